"""A rotation as an ordinary problem of some rounds. Its services are booked by `visits`."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from attrs import evolve, frozen
from icontract import require

from railspec.domain.maintenance import Workshop
from railspec.domain.rotation import Rotation, Trip
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import Instant, Interval, clock_time
from railspec.domain.train import Assembly
from railspec.domain.wear import Gauge, Gauges
from railspec.planning.problem import Problem
from railspec.planning.rotation.check import Link, check_rotation, links_of
from railspec.planning.rotation.lanes import Calendar, Lane, Leg, NoTimeError, Visit, lanes
from railspec.planning.rotation.problem import RotationProblem
from railspec.planning.rotation.timetable import clock_shift

Hours = TypeVar("Hours", bound=Interval)


@frozen
class Layout:
    """A problem without bookings, the workshop visits of each assembly, and what a planner should know."""

    problem: Problem
    visits: Mapping[str, Sequence[Visit]]
    notes: tuple[str, ...]


@require(lambda rounds: rounds >= 1, "there is a round", enabled=True)
@require(lambda problem, rotation: check_rotation(problem, rotation).valid, "it is valid", enabled=True)
def lay_out(source: Problem, problem: RotationProblem, rotation: Rotation, rounds: int) -> Layout:
    """Run a rotation for `rounds` from its start, under the rules of the problem that it was made from."""
    end, notes = problem.start + rounds * problem.minutes, list(_left_out(source))
    try:
        period = Interval(problem.start, end - clock_shift(source, end))
        fleet = _vehicles(problem, rotation, period, _by_the_clock(source, problem))
        notes += _moved(source, period, fleet)
    except NoTimeError as error:
        period = Interval(problem.start, end)
        fleet = _vehicles(problem, rotation, period, lambda trip, n: trip.departs + n * problem.minutes)
        notes.append(
            f"The connection from {error} cannot spare the hour that a clock change takes, so each round "
            f"starts exactly {problem.days * 24} hours after the last, whatever the local clock shows."
        )
    origin = "A roster, unrolled. Its assemblies are new, and their wear is that of the roster."
    unrolled = evolve(
        source,
        note=f"{origin} It was made from a problem with this note: {source.note}" if source.note else origin,
        period=period,
        workshops=tuple(_kept_open(source, problem, rounds, workshop) for workshop in source.workshops),
        assemblies=tuple(_assembly(source, period, name, lane) for name, lane in fleet.items()),
        schedule=Schedule(tuple(_journeys(problem, period, fleet))),
        orders=(),
        bookings=(),
        occupied=(),
        pins=(),
        bans=tuple(ban for ban in source.bans if not ban.duties),
    )
    visits = {
        name: [x for x in lane.visits if _done(source, x) > period.start and x.start < period.end]
        for name, lane in fleet.items()
    }
    return Layout(unrolled, visits, tuple(notes))


def _done(source: Problem, visit: Visit) -> Instant:
    """When the work of a visit can be over. The minutes of its offer include the time to shunt."""
    return visit.start + visit.offer.minutes - source.workshop[visit.offer.workshop].minutes_after


def _left_out(source: Problem) -> Iterator[str]:
    """What concerns the assemblies or duties of the source, which the roster replaces."""
    things = [
        *(f"the order of {x.type} for {x.assembly} by {source.when(x.by)}" for x in source.orders),
        *(f"the agreed {x.type} of {x.assembly} at {source.when(x.at)}" for x in source.bookings),
        *(f"the {x.needs_repair} that {x.id} needs as a repair" for x in source.assemblies if x.needs_repair),
        *(f"the pinned change of {' and '.join(x.duties)} at {source.when(x.at)}" for x in source.pins),
        *(f"the ban on changes of {' and '.join(x.duties)}" for x in source.bans if x.duties),
    ]
    return (f"Not carried over, as the roster has assemblies and duties of its own: {x}." for x in things)


def _by_the_clock(source: Problem, problem: RotationProblem) -> Calendar:
    """Each journey keeps its local time of departure."""

    def when(trip: Trip, round_: int) -> Instant:
        head, head_round = _head(problem, trip, round_)
        moved = clock_shift(source, head.departs + head_round * problem.minutes)
        moved -= max(0, clock_shift(source, head.departs))
        return trip.departs + round_ * problem.minutes - (moved if head_round >= 0 else 0)

    return when


def _moved(source: Problem, period: Interval, fleet: Mapping[str, Lane]) -> Iterator[str]:
    """A note if some trip does not depart at the same local time in each round."""
    times: defaultdict[str, set[int]] = defaultdict(set)
    for leg in (leg for lane in fleet.values() for leg in lane.legs):
        if not leg.detour and leg.departs in period:
            times[leg.trip.id].add(clock_time(leg.departs, source.timezone))
    if moved := sorted(trip for trip, own in times.items() if len(own) > 1):
        yield (
            "A journey under way at a clock change runs in real time, and none can start in a skipped hour. "
            f"So these trips do not depart at the same local time in each round: {', '.join(moved)}."
        )


def _head(problem: RotationProblem, trip: Trip, round_: int) -> tuple[Trip, int]:
    """The first trip of a trip's journey, and its round."""
    for _ in problem.trips:
        if trip.follows is None:
            break
        earlier = problem.trip[trip.follows]
        trip, round_ = earlier, round_ + (trip.departs - earlier.arrives) // problem.minutes
    return trip, round_


def _vehicles(
    problem: RotationProblem, rotation: Rotation, period: Interval, when: Calendar
) -> Mapping[str, Lane]:
    numbers: Counter[str] = Counter()
    found = {}
    for cycle in links_of(problem, rotation):
        for lane in lanes(problem, cycle, period, when):
            numbers[fleet := cycle[0].fleet.id] += 1
            found[f"{fleet}-r{numbers[fleet]:02}"] = lane
    return found


def _journeys(problem: RotationProblem, period: Interval, fleet: Mapping[str, Lane]) -> Iterator[Journey]:
    """Those rides that depart in the period, or are under way at its start."""
    trains: defaultdict[object, list[tuple[Leg, str]]] = defaultdict(list)
    for name, lane in fleet.items():
        for leg in (leg for leg in lane.legs if leg.arrives > period.start and leg.departs < period.end):
            trains[leg.trip.id, leg.round, leg.detour, name if leg.alone else None].append((leg, name))
    journeys: defaultdict[object, list[tuple[Leg, Ride]]] = defaultdict(list)
    for key, units in sorted(trains.items(), key=lambda train: train[1][0][0].departs):
        leg, names = units[0][0], tuple(name for _, name in sorted(units, key=lambda unit: unit[0].place))
        run = (leg.origin, leg.departs, leg.destination, leg.arrives, leg.metres, names)
        ride = Ride(*run, empty=bool(leg.detour), fixed=leg.trip.fixed and not leg.detour)
        journeys[key if leg.detour else _head(problem, leg.trip, leg.round)].append((leg, ride))
    for rides in journeys.values():
        trip, first = rides[0][0].trip, rides[0][1]
        train = f"empty {first.assemblies[0]}" if first.empty else trip.train or trip.id
        yield Journey(train, tuple(ride for _, ride in rides), None if first.empty else trip.name)


def _assembly(source: Problem, period: Interval, name: str, lane: Lane) -> Assembly:
    """A gauge starts at the wear since the last service of the roster, if those services keep its limit.

    Any other gauge starts at 0, and is left to further bookings.
    """
    assembly_type = source.assembly_type[lane.cycle[0].fleet.id]
    station = [leg for leg in lane.legs if leg.arrives <= period.start][-1].destination
    if not lane.visits:
        return Assembly(name, assembly_type.id, station)
    served = max(min(x.end, period.start) for x in lane.visits if _done(source, x) <= period.start)
    coming = next(visit for visit in lane.visits if visit.end > period.end)
    worn, longest = _wear(lane.legs, served, period.start), _longest(lane.cycle)
    ahead = _wear(lane.legs, period.end, coming.start)[Gauge.DISTANCE]
    since, reserve = {}, {}
    for type_, limits in assembly_type.requires.items():
        kept = [gauge for gauge, limit in limits.named() if longest[gauge] <= limit]
        if readings := {gauge.value: worn[gauge] for gauge in kept if worn[gauge]}:
            since[type_] = Gauges(**readings)
        if ahead and Gauge.DISTANCE in kept and type_ in source.covers[coming.offer.type]:
            reserve[type_] = Gauges(ahead)
    return Assembly(name, assembly_type.id, station, since, reserve)


def _wear(legs: Sequence[Leg], start: Instant, end: Instant) -> Mapping[Gauge, int]:
    run = [leg for leg in legs if start <= leg.departs < end]
    return {
        Gauge.DISTANCE: sum(leg.metres for leg in run),
        Gauge.RUNNING: sum(leg.arrives - leg.departs for leg in run),
        Gauge.ELAPSED: end - start,
    }


def _longest(cycle: Sequence[Link]) -> Counter[Gauge]:
    """The most wear between two services of a cycle, on each gauge."""
    longest: Counter[Gauge] = Counter()
    wear: Counter[Gauge] = Counter()
    for link in (*cycle, *cycle):
        running, way = link.trip.arrives - link.trip.departs, link.way
        wear[Gauge.DISTANCE] += link.trip.metres + way.before.metres
        wear[Gauge.RUNNING] += running + way.before.minutes
        wear[Gauge.ELAPSED] += running + (way.before.minutes if link.offer else link.wait)
        longest |= wear
        if link.offer:
            wear = Counter({Gauge.DISTANCE: way.after.metres, Gauge.RUNNING: way.after.minutes})
            wear[Gauge.ELAPSED] = link.wait - way.before.minutes - link.offer.minutes
    return longest


def _kept_open(source: Problem, problem: RotationProblem, rounds: int, workshop: Workshop) -> Workshop:
    """Before the first and after the last that are given, opening hours and shifts repeat."""

    def repeated(given: Sequence[Hours]) -> tuple[Hours, ...]:
        usual = [hours for hours in given if 0 <= hours.start - problem.start < problem.minutes]
        copies = [moved(hours, n) for n in (-1, *range(1, rounds + 1)) for hours in usual]
        first, last = min((x.start for x in given), default=0), max((x.end for x in given), default=0)
        end = problem.start + rounds * problem.minutes
        earlier = (x for x in copies if problem.start < x.end <= first)
        return (*earlier, *given, *(x for x in copies if x.end > last and x.start < end))

    def moved(hours: Hours, n: int) -> Hours:
        start, end = (
            at + n * problem.minutes + clock_shift(source, at) - clock_shift(source, at + n * problem.minutes)
            for at in (hours.start, hours.end)
        )
        return evolve(hours, start=start, end=max(end, start + 1))

    hours = None if workshop.open is None else repeated(workshop.open)
    shifts = list(workshop.shifts)
    for shift in repeated(workshop.shifts):
        if not any(map(shift.overlaps, shifts)):
            shifts.append(shift)
    return evolve(workshop, open=hours, shifts=tuple(shifts))
