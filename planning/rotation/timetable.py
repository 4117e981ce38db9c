"""From a problem to the rotation problem of its timetable."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta
from fnmatch import fnmatchcase

from attrs import evolve, frozen

from railspec.domain.axioms import AxiomError, Count, Fault, Faults, Lawful, Price, axiom, repeated, unknown
from railspec.domain.network import Metres
from railspec.domain.rotation import (
    MOST_UNITS,
    USUAL_TERMS,
    Composition,
    Fleet,
    Offer,
    Terms,
    Trip,
    composition_faults,
)
from railspec.domain.schedule import Journey, Ride
from railspec.domain.time import DAY, Instant, clock_time, local_time, spell_clock
from railspec.planning.problem import Problem
from railspec.planning.rotation.problem import RotationProblem

HOUR = 60
LONGEST_NIGHT = 12 * HOUR
"""A period may run less than this past whole days, as when the last day's trains leave after midnight."""
MOST_DAYS = 1000


@frozen
class FleetOptions(Lawful):
    """What overrules the defaults for one assembly type. `maintenance` is the type whose km are rostered."""

    id: str
    maintenance: str | None = None
    metres: Metres | None = None
    cost_per_day: Price | None = None
    cost_per_km: Price | None = None

    @axiom("quantity")
    def _can_run_some_way(self) -> Faults:
        if self.metres == 0:
            yield ("metres",), "a limit must be more than 0 km"


@frozen
class TrainOptions(Lawful):
    """The compositions for the journeys whose train or name is one of `trains`. ``*`` is any text."""

    compositions: tuple[Composition, ...]
    trains: tuple[str, ...] = ("*",)

    @axiom("composition")
    def _has_compositions_of_one_or_two_units(self) -> Faults:
        yield from composition_faults(self.compositions)


@frozen
class RotationOptions(Lawful):
    """What a problem does not say about its roster. The first entry of `trains` that fits a journey holds."""

    note: str | None = None
    days: Count | None = None
    terms: Terms = USUAL_TERMS
    fleets: tuple[FleetOptions, ...] = ()
    trains: tuple[TrainOptions, ...] = ()

    @axiom("quantity")
    def _has_some_days(self) -> Faults:
        if self.days is not None and not 1 <= self.days <= MOST_DAYS:
            yield ("days",), f"must be from 1 to {MOST_DAYS:,}"

    @axiom("α6")
    def _has_each_fleet_once(self) -> Faults:
        yield from repeated("fleet", (fleet.id for fleet in self.fleets), "fleets")


NO_OPTIONS = RotationOptions()


def rotation_problem(problem: Problem, options: RotationOptions = NO_OPTIONS) -> RotationProblem:
    """The working rides of a problem's period as a repeating timetable, or AxiomError if they are none."""
    faults = [Fault("options", place, message) for place, message in option_faults(problem, options)]
    if faults:
        raise AxiomError(faults)
    days = options.days or _whole_days(problem)
    trips = tuple(_trips(problem, options, days))
    if not trips:
        raise AxiomError([Fault("timetable", ("journeys",), "no working ride departs in the period")])
    given = {fleet.id: fleet for fleet in options.fleets}
    used = {fleet for trip in trips for units in trip.compositions for fleet in units}
    chosen = [given.get(each.id, FleetOptions(each.id)) for each in problem.assembly_types if each.id in used]
    return RotationProblem(
        start=problem.period.start,
        days=days,
        net=problem.net,
        fleets=tuple(_fleet(problem, fleet) for fleet in chosen),
        offers=tuple(offer for fleet in chosen for offer in _offers(problem, fleet)),
        trips=trips,
        terms=options.terms,
    )


def option_faults(problem: Problem, options: RotationOptions) -> Faults:
    """Where options name what the problem does not have."""
    for index, fleet in enumerate(options.fleets):
        yield from unknown("assembly type", fleet.id, problem.assembly_type, "fleets", index, "id")
        if fleet.id not in problem.assembly_type:
            continue
        if fleet.maintenance is not None:
            required, place = problem.assembly_type[fleet.id].requires, ("fleets", index, "maintenance")
            yield from unknown("required maintenance type", fleet.maintenance, required, *place)
        elif fleet.metres is not None and _maintenance(problem, fleet) is None:
            yield ("fleets", index, "metres"), f"{fleet.id} requires no maintenance that could reset its km"
    for index, entry in enumerate(options.trains):
        for name in sorted({name for units in entry.compositions for name in units}):
            yield from unknown("assembly type", name, problem.assembly_type, "trains", index, "compositions")
        for pattern in entry.trains:
            if not any(_is_called(journey, pattern) for journey in problem.schedule.journeys):
                yield ("trains", index, "trains"), f"no journey has the train or name {pattern!r}"


def clock_shift(problem: Problem, at: Instant) -> int:
    """By how many minutes the local clock has been put forward since the period's start."""
    then, now = (
        local_time(x, problem.timezone).utcoffset() or timedelta() for x in (problem.period.start, at)
    )
    return (now - then) // timedelta(minutes=1)


def _local_minutes(problem: Problem) -> int:
    return problem.period.end + clock_shift(problem, problem.period.end) - problem.period.start


def _whole_days(problem: Problem) -> int:
    """An hour may be missing, for a period given in real time across a clock change."""
    minutes = _local_minutes(problem)
    days = (minutes + (HOUR if clock_shift(problem, problem.period.end) else 0)) // DAY
    if not days or minutes - days * DAY >= LONGEST_NIGHT:
        lasts = f"it lasts {minutes / HOUR:g} hours, which is not whole days"
        raise AxiomError([Fault("timetable", ("period",), f"{lasts}; say with --days how often it repeats")])
    return days


def _trips(problem: Problem, options: RotationOptions, days: int) -> Iterator[Trip]:
    """Rides of the night after the last day move to the first, unless they already run there.

    An hour that a clock change takes away is taken from the roster too. One that it adds is not counted on.
    """
    start, minutes = problem.period.start, days * DAY
    end = start + minutes + (LONGEST_NIGHT if _local_minutes(problem) - minutes < LONGEST_NIGHT else 0)
    rides = [
        (journey, ride, ride.departs + clock_shift(problem, journey.rides[0].departs))
        for journey in problem.schedule.journeys
        for ride in journey.rides
        if not ride.empty and ride.departs in problem.period
    ]
    early = Counter((ride.origin, ride.destination, at) for _, ride, at in rides if at < start + minutes)
    names: Counter[str] = Counter()
    previous: tuple[Journey, Trip] | None = None
    for journey, ride, at in (entry for entry in rides if entry[2] < end):
        if early[twin := (ride.origin, ride.destination, at - minutes)]:
            early[twin] -= 1
            continue
        name = f"{journey.train} {local_time(ride.departs, problem.timezone):%m-%d} "
        name += spell_clock(clock_time(ride.departs, problem.timezone))
        names[name] += 1
        departs = start + (at - start if at >= start + minutes else min(at, ride.departs) - start) % minutes
        trip = Trip(
            name if names[name] == 1 else f"{name} #{names[name]}",
            ride.origin,
            departs,
            ride.destination,
            departs + ride.arrives - ride.departs,
            ride.metres,
            _compositions(problem, options.trains, journey, ride),
            train=journey.train,
            name=journey.name,
            fixed=ride.fixed,
        )
        if previous and previous[0] is journey and previous[1].destination == ride.origin:
            trip = evolve(trip, follows=previous[1].id)
        previous = journey, trip
        yield trip


def _compositions(
    problem: Problem, entries: Sequence[TrainOptions], journey: Journey, ride: Ride
) -> tuple[Composition, ...]:
    for entry in entries:
        if any(_is_called(journey, pattern) for pattern in entry.trains):
            return entry.compositions
    if len(ride.assemblies) > MOST_UNITS:
        has = (
            f"train {journey.train} has {len(ride.assemblies)} assemblies, and a rotation couples at most two"
        )
        raise AxiomError([Fault("composition", ("journeys",), f"{has}; give its compositions in --options")])
    return (tuple(problem.assembly[name].type for name in ride.assemblies),)


def _is_called(journey: Journey, pattern: str) -> bool:
    literal = pattern.casefold().replace("[", "[[]")
    return any(fnmatchcase(name.casefold(), literal) for name in (journey.train, journey.name or ""))


def _maintenance(problem: Problem, fleet: FleetOptions) -> str | None:
    """The maintenance type that is rostered: unless one is named, that with the lowest km limit."""
    requires = problem.assembly_type[fleet.id].requires
    ranked = ((limits.metres is None, limits.metres or 0, name) for name, limits in requires.items())
    return fleet.maintenance or (min(ranked)[-1] if requires else None)


def _limit(problem: Problem, fleet: FleetOptions) -> int | None:
    maintenance_type = _maintenance(problem, fleet)
    return fleet.metres or (
        None
        if maintenance_type is None
        else problem.assembly_type[fleet.id].requires[maintenance_type].metres
    )


def _fleet(problem: Problem, fleet: FleetOptions) -> Fleet:
    costs = {"cost_per_day": fleet.cost_per_day, "cost_per_km": fleet.cost_per_km}
    return Fleet(fleet.id, _limit(problem, fleet), **{k: v for k, v in costs.items() if v is not None})


def _offers(problem: Problem, fleet: FleetOptions) -> Iterator[Offer]:
    """At each workshop, the shortest service that covers the rostered type, with its time to shunt."""
    maintenance_type = _maintenance(problem, fleet)
    for workshop in problem.workshops if _limit(problem, fleet) else ():
        own = (
            x
            for x in workshop.services
            if x.assembly_type == fleet.id and maintenance_type in problem.covers[x.type]
        )
        if best := min(own, key=lambda service: (service.minutes, service.cost), default=None):
            minutes = workshop.minutes_before + best.minutes + workshop.minutes_after
            yield Offer(fleet.id, workshop.id, workshop.station, best.type, minutes, best.cost)
