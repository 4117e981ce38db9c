"""The timetable for the time that is added to the period: from another problem, or our own again."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve, frozen

from railspec.domain.axioms import Faults, Lawful, axiom, unknown
from railspec.domain.maintenance import Workshop
from railspec.domain.schedule import Journey, Ride
from railspec.domain.time import DAY, FOREVER, Instant, Interval, clock_time
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import Board, is_one_off, with_rides
from railspec.planning.rolling.calendar import MOST_DAYS, NEARLY, continued, days_later, moved, period_later
from railspec.planning.rolling.joining import join
from railspec.planning.rolling.outcome import RollError, Topic


@frozen
class Repeat(Lawful):
    """Our own timetable comes round again after so many `days`."""

    days: int = 1

    @axiom("repeat")
    def _comes_round(self) -> Faults:
        if self.days < 1:
            yield ("days",), f"a timetable repeats after at least 1 day, not {self.days}"


def extend(board: Board, timetable: Problem | Repeat | None, start: Instant, days: int) -> Instant:
    """Append the timetable, opening hours and shifts of some more days. The result is the new end."""
    problem = board.problem
    end = period_later(problem.period, days, problem.timezone).end
    if not days:
        return end
    if isinstance(timetable, Problem):
        return _take(board, timetable, start, end)
    if timetable is not None:
        for day in range(days):
            _repeat(board, timetable.days, day, last=day == days - 1)
        _outlast_closures(board, timetable.days, end)
    elif not any(problem.period.end <= ride.departs < end for ride in problem.schedule.rides()):
        span = f"{problem.when(problem.period.end)} to {problem.when(end)}"
        board.tell(problem.period.end, Topic.TIMETABLE, f"No ride departs in the added time, {span}.")
    return end


def _take(board: Board, source: Problem, start: Instant, end: Instant) -> Instant:
    problem, theirs = board.problem, source.period
    seam, whole = problem.period.end, theirs.end < end + NEARLY
    first = max(theirs.start, problem.period.start) if seam - NEARLY < theirs.start < seam else seam
    if not theirs.overlaps(Interval(max(seam, start), end)):
        raise RollError.of_timetable(
            f"it runs from {problem.when(theirs.start)} to {problem.when(theirs.end)}, but the timetable "
            f"from {problem.when(max(seam, start))} to {problem.when(end)} is needed"
        )
    added = Interval(seam, theirs.end if whole else end)
    journeys = _new(board, source.schedule.journeys, Interval(first, FOREVER if whole else end))
    _refuse_strangers(problem, source, journeys)
    join(board, source, journeys, with_reserves=whole)
    if early := [ride.departs for journey in journeys for ride in journey.rides if ride.departs < start]:
        message = f"Appended rides that depart before the new start, and count as run: {len(early):,}."
        board.tell(min(early), Topic.TIMETABLE, message)
    board.workshops = tuple(
        _calendar(shop, source.workshop.get(shop.id), added, problem.timezone) for shop in board.workshops
    )
    left_out = {
        "orders": source.orders,
        "bookings": source.bookings,
        "pins": source.pins,
        "bans": source.bans,
    }
    if names := ", ".join(name for name, things in left_out.items() if things):
        board.tell(seam, Topic.TIMETABLE, f"Left out of the appended timetable: its {names}.")
    return added.end


def _repeat(board: Board, cycle: int, day: int, *, last: bool) -> None:
    """Add one day, as a copy of the day in the old period that lies a whole number of cycles before it."""
    problem, zone, end = board.problem, board.problem.timezone, board.problem.period.end
    shift = cycle * (day // cycle + 1)
    pattern = Interval(days_later(end, day - shift, zone), days_later(end, day - shift + 1, zone))
    if pattern.end <= problem.period.start:
        raise RollError.of_timetable(f"the period is too short to repeat after {cycle} days")
    copies = [
        copy
        for journey in problem.schedule.journeys
        if not is_one_off(problem, journey)
        for copy in _copied(board, journey, pattern, shift)
    ]
    fresh = _new(board, copies, Interval(-FOREVER, FOREVER))
    join(board, problem, fresh, with_reserves=last and pattern.end == end, cycle=cycle)
    added = Interval(days_later(end, day, zone), days_later(end, day + 1, zone))
    board.workshops = tuple(_continued(shop, _moved(shop, cycle, zone), added) for shop in board.workshops)


def _outlast_closures(board: Board, cycle: int, end: Instant) -> None:
    """Carry a workshop's hours a whole cycle past its closures, so that no later day is a copy of one."""
    zone = board.problem.timezone
    for closure in board.events.closures:
        beyond = min(closure.end, end + MOST_DAYS * DAY) + (cycle + 1) * DAY
        for start in range(end, beyond, cycle * DAY):
            added = Interval(start, start + cycle * DAY)
            board.workshops = tuple(
                _continued(shop, _moved(shop, cycle, zone), added) if shop.id == closure.workshop else shop
                for shop in board.workshops
            )


def _copied(board: Board, journey: Journey, pattern: Interval, days: int) -> Iterator[Journey]:
    """Rides keep their local departure and their length. A clock change may cut a journey in two."""
    zone = board.problem.timezone
    rides: list[Ride] = []
    for ride in (ride for ride in journey.rides if ride.departs in pattern):
        at = days_later(ride.departs, days, zone)
        if clock_time(at, zone) != clock_time(ride.departs, zone):
            train = board.problem.names.train(journey.train, journey.rides[0].departs)
            message = f"The clock change moves train {train} to {board.problem.when(at)}."
            board.tell(at, Topic.TIMETABLE, message)
        if rides and at < rides[-1].arrives:
            yield evolve(journey, rides=tuple(rides))
            rides = []
        rides.append(evolve(ride, departs=at, arrives=at + ride.arrives - ride.departs, fixed=False))
    if rides:
        yield evolve(journey, rides=tuple(rides))


def _new(board: Board, journeys: Sequence[Journey], time: Interval) -> list[Journey]:
    """The journeys, cut to `time`, from after the last of their rides that we already have."""
    ours = {(j.train, ride.origin, ride.departs) for j in board.journeys for ride in j.rides}
    found = []
    for journey in journeys:
        rides: tuple[Ride, ...] = ()
        for ride in (ride for ride in journey.rides if ride.departs in time):
            rides = () if (journey.train, ride.origin, ride.departs) in ours else (*rides, ride)
        if rides:
            found.append(with_rides(journey, rides))
    return found


def _refuse_strangers(problem: Problem, source: Problem, journeys: Sequence[Journey]) -> None:
    rides = [ride for journey in journeys for ride in journey.rides]
    names = {name for ride in rides for name in ride.assemblies}
    used: Mapping[str, tuple[set[str], Mapping[str, object]]] = {
        "station": ({end for ride in rides for end in (ride.origin, ride.destination)}, problem.net.station),
        "assembly type": ({source.assembly[name].type for name in names}, problem.assembly_type),
    }
    if faults := [
        f"in the problem that is rolled, this is an {message}"
        for what, (theirs, known) in used.items()
        for name in sorted(theirs)
        for _, message in unknown(what, name, known)
    ]:
        raise RollError.of_timetable(*faults)


def _calendar(shop: Workshop, theirs: Workshop | None, added: Interval, timezone: str) -> Workshop:
    """A workshop with the hours that the other problem gives it, or else with its own again, day by day."""
    if theirs is not None:
        shop = _continued(shop, theirs, added)
    for _ in range(added.start, added.end + NEARLY, DAY):
        again = _moved(shop, 1, timezone)
        if theirs is not None:
            hours, shifts = again.open if theirs.open is None else (), () if theirs.shifts else again.shifts
            again = evolve(again, open=hours, shifts=shifts)
        shop = _continued(shop, again, added)
    return shop


def _moved(shop: Workshop, days: int, timezone: str) -> Workshop:
    hours = None if shop.open is None else tuple(moved(shop.open, days, timezone))
    shifts = continued((), moved(shop.shifts, days, timezone), Interval(-FOREVER, FOREVER))
    return evolve(shop, open=hours, shifts=shifts)


def _continued(shop: Workshop, further: Workshop, added: Interval) -> Workshop:
    """One that is always open, or works without shifts, stays so."""
    return evolve(
        shop,
        open=None if shop.open is None else continued(shop.open, further.open or (), added),
        shifts=shop.shifts and continued(shop.shifts, further.shifts, added),
    )
