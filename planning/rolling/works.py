"""The workshops' day: bookings that were missed or overran, work without a booking, and closures."""

from collections.abc import Sequence
from datetime import UTC, datetime

from attrs import evolve

from railspec.domain.axioms import Faults
from railspec.domain.events import MissedBooking, Overrun
from railspec.domain.maintenance import Booking, Workshop
from railspec.domain.time import Instant, Interval, instant, spell_minutes
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import Board, Hold
from railspec.planning.rolling.history import Work
from railspec.planning.rolling.outcome import Topic, refuse

ALWAYS = instant(datetime(2100, 1, 1, tzinfo=UTC))
"""After a closure, a workshop that has no opening hours is open until then."""


def record_work(board: Board, bookings: Sequence[Booking], reopened: Sequence[Booking]) -> None:
    """Put the work on the board that is done or agreed, as far as the record of the workshops tells."""
    problem, events = board.problem, board.events
    booked = {(booking.assembly, booking.at): booking for booking in bookings}
    refuse(_misfits(board, booked, reopened))
    missed = {(event.assembly, event.at) for event in events.missed_bookings}
    overruns = {(event.assembly, event.at): event.ends for event in events.overruns}
    for booking in bookings:
        key, planned = (booking.assembly, booking.at), problem.time_of(booking)
        time = Interval(booking.at, overruns.get(key, planned.end))
        closed = [c for c in events.closures if c.workshop == booking.workshop and c.overlaps(planned)]
        if key in missed:
            release(board, booking, "it was missed")
        elif closed and key not in overruns:
            release(board, booking, f"the workshop is closed from {problem.spell(closed[0])}")
        else:
            as_run = evolve(booking, at=booking.at + time.end - planned.end)
            board.works.append(Work(booking.assembly, booking.type, time.start, time.end, booking, as_run))
        if key in overruns:
            shop = problem.workshop[booking.workshop]
            board.holds.append(Hold(booking.assembly, shop.station, shop.with_shunting(time)))
            late = f"ends at {problem.when(time.end)}, {spell_minutes(time.end - planned.end)} late"
            board.tell(booking.at, Topic.OVERRUN, f"{described(problem, booking)} {late}.", booking.assembly)
    for done in events.unbooked_work:
        board.works.append(Work(done.assembly, done.type, done.at, done.at))
        message = f"{done.assembly} had its {done.type} without a booking, by {problem.when(done.at)}."
        board.tell(done.at, Topic.WORK_DONE, message, done.assembly)
    for defect in (defect for defect in events.defects if defect.by is not None):
        due = f"its repair ({defect.needs_repair}) must start by {problem.when(defect.by or 0)}"
        message = f"{defect.assembly} has had a defect since {problem.when(defect.at)}: {due}."
        board.tell(defect.at, Topic.DEFECT, message, defect.assembly)


def close_workshops(board: Board, end: Instant) -> None:
    """Take each closure out of the opening hours. The new period lasts until `end`."""
    problem = board.problem
    for closure in board.events.closures:
        message = f"{problem.names.workshop(closure.workshop)} is closed from {problem.spell(closure)}."
        board.tell(closure.start, Topic.CLOSED, message)

    def closed(shop: Workshop) -> Workshop:
        closures = [closure for closure in board.events.closures if closure.workshop == shop.id]
        if not closures:
            return shop
        hours = [Interval(min(problem.period.start, ALWAYS - 1), ALWAYS)] if shop.open is None else shop.open
        known = max([end, *(time.end for time in hours)])
        for closure in closures:
            if closure.end > known:
                name = problem.names.workshop(shop.id)
                unknown = f"The hours of {name} are known only until {problem.when(known)}"
                message = f"{unknown}, so record its closure again when later days are appended."
                board.tell(closure.start, Topic.CLOSED, message)
        return evolve(shop, open=tuple(part for time in hours for part in time.without(closures)))

    board.workshops = tuple(map(closed, board.workshops))


def is_always_open(hours: Sequence[Interval], start: Instant) -> bool:
    """Whether these are the hours of a workshop that had none, and whose closures are over."""
    return len(hours) == 1 and hours[0].start <= start and hours[0].end == ALWAYS


def release(board: Board, booking: Booking, why: str) -> None:
    message = f"{described(board.problem, booking)} is released: {why}."
    board.tell(booking.at, Topic.BOOKING_RELEASED, message, booking.assembly)


def described(problem: Problem, booking: Booking) -> str:
    shop = problem.names.workshop(booking.workshop)
    return f"The {booking.type} of {booking.assembly} at {shop} at {problem.when(booking.at)}"


def _misfits(board: Board, booked: dict[tuple[str, Instant], Booking], reopened: Sequence[Booking]) -> Faults:
    problem, events = board.problem, board.events
    lists: dict[str, Sequence[MissedBooking | Overrun]] = {
        "missed_bookings": events.missed_bookings,
        "overruns": events.overruns,
    }
    for key, entries in lists.items():
        for index, event in enumerate(entries):
            name, at = event.assembly, event.at
            if any((booking.assembly, booking.at) == (name, at) for booking in reopened):
                advice = "; to keep work out of that time, record that the workshop is closed"
                cause = "this booking has not begun, so it is open again"
                yield (key, index, "at"), cause + advice * isinstance(event, MissedBooking)
            elif (booking := booked.get((name, at))) is None:
                starts = [start for other, start in booked if other == name]
                near = min(starts, key=lambda start: abs(start - at), default=None)
                hint = "" if near is None else f"; did you mean {problem.when(near)}?"
                yield (key, index, "at"), f"{name} has no agreed booking at {problem.when(at)}{hint}"
            elif isinstance(event, Overrun) and at >= board.now:
                yield (key, index, "at"), f"this booking has not begun by {problem.when(board.now)}"
            elif isinstance(event, Overrun) and event.ends <= (end := problem.time_of(booking).end):
                yield (key, index, "ends"), f"must be after the planned end, {problem.when(end)}"
