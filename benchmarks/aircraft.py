"""The adapter from an aircraft instance to the network of `branch-and-price`, and back.

The instances are taken as published. `benchmarks.aircraft_instances` scores the result without railspec.
"""

from collections.abc import Iterator, Sequence

from benchmarks.aircraft_instances import MAINTENANCE_COST, RUSH_COST, Flight, Instance, Routes
from railspec.solvers.routing.builder import Builder, Link
from railspec.solvers.routing.network import CLOCK, Network, Path, Term


def network_of(instance: Instance) -> Network:
    """Airports are lanes. A flight is a job with an arc for each way of spending the time after it."""
    builder = Builder([CLOCK])
    zero = min(flight.start for flight in instance.flights.values())
    owners = {instance.first[aircraft]: vehicle for vehicle, aircraft in enumerate(instance.first)}
    for number, flight in instance.flights.items():
        job, landed = builder.job(), flight.end - zero
        tail = (("before", number) if number in owners else flight.origin, flight.start - zero)
        for ground, cost, maintained in _turns(instance, flight):
            term = (
                Term(resets=maintained) if number in owners else Term(most=instance.limit, resets=maintained)
            )
            head, rule = (flight.destination, landed + ground), builder.rule({0: term})
            builder.add(Link(tail, head, rule, cost, job, 0, 0, landed, landed, meaning=(number, maintained)))
    for aircraft, number in instance.first.items():
        flight = instance.flights[number]
        builder.vehicle((("before", number), -1), [instance.used[aircraft] - (flight.end - zero)])
    for airport in {flight.destination for flight in instance.flights.values()}:
        builder.end(airport, builder.rule({}))
    return builder.build(is_timetable=True)


def _turns(instance: Instance, flight: Flight) -> Iterator[tuple[int, int, bool]]:
    """The least time on the ground, its cost, and whether it holds maintenance."""
    for maintained in (False, True) if flight.destination in instance.bases else (False,):
        least, cost = instance.length * maintained, MAINTENANCE_COST * maintained
        yield max(least, flight.turn), cost, maintained
        if least < flight.turn:
            yield least, cost + RUSH_COST, maintained


def routes_of(instance: Instance, network: Network, paths: Sequence[Path]) -> Routes:
    return {
        aircraft: [network.meaning[arc] for arc in path[:-1]]
        for aircraft, path in zip(instance.first, paths, strict=True)
    }
