"""The jobs of a work list: all that is to be done to each assembly, and where."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, assert_never

from railspec.domain.changes import DayChange, EmptyRide, NightChange, RoundTrip
from railspec.domain.duty import Duty, Task
from railspec.domain.exchange import Exchange, Roster
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval
from railspec.planning.diagram_names import diagrams_taken, next_diagram
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import extra_train

AGREED = " (agreed earlier)"


class Job(NamedTuple):
    """What is done to one assembly at one place. `change` is the number that the plan gives its change."""

    start: Instant
    end: Instant
    station: str
    assembly: str
    work: str
    change: int | None = None
    workshop: str | None = None
    booking: Booking | None = None


def jobs_of(problem: Problem, plan: Plan, roster: Roster) -> list[Job]:
    """The plan's work and the agreed work of the period, in time order."""
    jobs = [
        job._replace(change=number)
        for number, exchange in enumerate(roster.exchanges, start=1)
        for job in _of_change(problem, roster, exchange)
    ]
    jobs += (job for booking in plan.bookings for job in _of_booking(problem, booking))
    agreed = [*_of_agreed_changes(problem, roster), *_of_extra_moves(problem, roster)]
    agreed += (job for booking in problem.bookings for job in _of_booking(problem, booking))
    jobs += (job._replace(work=job.work + AGREED) for job in agreed if _is_in(problem.period, job))
    return sorted(jobs, key=lambda job: (job.start, job.end > job.start, job.station))


def _is_in(period: Interval, job: Job) -> bool:
    """An arrival takes no time, and may be the period's last moment."""
    if job.start == job.end:
        return period.start <= job.start <= period.end
    return period.overlaps(Interval(job.start, job.end))


def _of_change(problem: Problem, roster: Roster, exchange: Exchange) -> Iterator[Job]:
    change, time = exchange.change.variant, exchange.time
    taken = diagrams_taken(problem, change, exchange.runs)
    for name, other in zip(change.assemblies, change.assemblies[::-1], strict=True):
        duty, diagram = roster.duties[name], taken[name]
        then = f"take {diagram} from {other}" if diagram else f"take over the duty of {other}"
        match change:
            case DayChange() | NightChange():
                yield Job(time.start, time.end, change.station, name, f"{change.kind_in_words}: {then}")
            case EmptyRide():
                yield from _of_move(problem, name, duty.tasks_in(time)[0], time, then)
            case RoundTrip():
                (out, home), (there, back) = duty.tasks_in(time), exchange.movements()
                kept = f"keep {diagram}" if diagram else "keep its duty"
                yield from _of_move(problem, name, out, there.time, "round trip, outward")
                yield from _of_move(problem, name, home, back.time, f"round trip, return and {kept}")
            case _:
                assert_never(change)


def _of_move(problem: Problem, name: str, ride: Task, time: Interval, why: str = "") -> Iterator[Job]:
    """An empty ride is a job where it leaves, and another where it arrives. `time` includes the buffer."""
    (here, there), why = map(problem.names.station, (ride.origin, ride.destination)), why and f": {why}"
    yield Job(ride.departs, time.end, ride.origin, name, f"run empty to {there}{why}")
    yield Job(
        ride.arrives, max(ride.arrives, time.end), ride.destination, name, f"arrive empty from {here}{why}"
    )


def _of_booking(problem: Problem, booking: Booking) -> Iterator[Job]:
    """The work is the workshop's job, and any shunting the station's."""
    name, shop = booking.assembly, problem.workshop[booking.workshop]
    time, stay = problem.time_of(booking), problem.stay_of(booking)
    if stay.start < time.start:
        work = f"shunt into {problem.names.workshop(shop.id)} for {booking.type}"
        yield Job(stay.start, time.start, shop.station, name, work, booking=booking)
    yield Job(time.start, time.end, shop.station, name, booking.type, workshop=shop.id, booking=booking)
    if time.end < stay.end:
        yield Job(time.end, stay.end, shop.station, name, f"shunt out of {problem.names.workshop(shop.id)}")


def _of_agreed_changes(problem: Problem, roster: Roster) -> Iterator[Job]:
    """All that is left of an applied change is the time that it occupies, and its empty rides.

    An assembly that is occupied alone, and does not ride, is merely held by an event.
    """
    planned = {
        (name, movement.time)
        for exchange in roster.exchanges
        for movement in exchange.movements()
        for name in exchange.change.assemblies
    }
    together: defaultdict[tuple[Interval, str, str], list[str]] = defaultdict(list)
    for name, duty in roster.duties.items():
        for time in (time for time in duty.occupied if (name, time) not in planned):
            rides = [t for t in duty.tasks if t.empty and t.departs < time.end and time.start < t.arrives]
            for ride in rides:
                yield from _of_move(problem, name, ride, time)
            if not rides:
                together[time, duty.station_at(time.start), problem.assembly[name].type].append(name)
    for (time, station, _), names in together.items():
        for name in names if len(names) > 1 else ():
            work = _agreed_change(roster.duties[name], time, [other for other in names if other != name])
            yield Job(time.start, time.end, station, name, work)


def _of_extra_moves(problem: Problem, roster: Roster) -> Iterator[Job]:
    """The empty rides that rolling adds without a change, as for a spare that is sent or to join two days."""
    for name, duty in roster.duties.items():
        for ride in (t for t in duty.tasks if t.empty and t.train == extra_train(t.origin, t.destination)):
            if not any(map((time := Interval(ride.departs, ride.arrives)).overlaps, duty.occupied)):
                yield from _of_move(problem, name, ride, time)


def _agreed_change(duty: Duty, time: Interval, others: list[str]) -> str:
    """Of several changes at one time and place, it is no longer known who changes with whom."""
    partner, diagram = f" with {others[0]}" if len(others) == 1 else "", next_diagram(duty, time.end)
    return f"change duties{partner}{f': take diagram {diagram}' if diagram else ''}"
