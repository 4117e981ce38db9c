"""The cost that every rotation pays, however it is put together. Gaps are stated on the rest."""

from collections import Counter
from itertools import accumulate

from railspec.domain.changes import distance_cost
from railspec.domain.rotation import Fleet
from railspec.planning.rotation.problem import RotationProblem


def unavoidable_cost(problem: RotationProblem) -> int:
    """No valid rotation pays less for its trips, its vehicles or its services, and no cost is negative."""
    return _trips(problem) + _vehicles(problem) + sum(_services(problem, fleet) for fleet in problem.fleets)


def _trips(problem: RotationProblem) -> int:
    """Every trip is run, at best in the composition whose km are cheapest."""
    return sum(
        min(
            sum(distance_cost(problem.fleet[name].cost_per_km, trip.metres) for name in units)
            for units in trip.compositions
        )
        for trip in problem.trips
    )


def _vehicles(problem: RotationProblem) -> int:
    """The trips that are under way at one moment each have vehicles of their own. This takes the dearest one.

    A trip that runs past the end of the round is also under way at its start.
    """
    rises: Counter[int] = Counter()
    for trip in problem.trips:
        price = min(sum(problem.fleet[name].cost_per_day for name in units) for units in trip.compositions)
        wraps, arrives = divmod(trip.arrives - problem.start, problem.minutes)
        rises[0] += wraps * price
        rises[trip.departs - problem.start] += price
        rises[arrives] -= price
    return problem.days * max(accumulate(rises[minute] for minute in sorted(rises)))


def _services(problem: RotationProblem, fleet: Fleet) -> int:
    """A service lasts for one limit at most, of the km that a fleet runs in any choice of compositions."""
    if fleet.metres is None:
        return 0
    metres = sum(trip.metres * min(x.count(fleet.id) for x in trip.compositions) for trip in problem.trips)
    price = min((offer.cost for offer in problem.offers if offer.fleet == fleet.id), default=0)
    return price * -(-metres // fleet.metres)
