"""Bookings, orders, fixed rides and pins: which still hold, and what becomes of the others."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from railspec.domain.changes import Pin
from railspec.domain.maintenance import Booking, Order
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import Board
from railspec.planning.rolling.history import History
from railspec.planning.rolling.outcome import Topic
from railspec.planning.search.impossibilities import has_room
from railspec.planning.verdict import Rule, Violation


def keepable(
    board: Board, actual: Problem, bookings: Sequence[Booking], over: Sequence[Booking]
) -> list[Booking]:
    """The bookings that the duties, as they turned out, still have room for, after those that are `over`."""
    kept: list[Booking] = []
    for booking in bookings:
        if not actual.can_keep(actual.duties[booking.assembly], booking):
            _release(
                board, booking, f"it does not stand at {actual.workshop[booking.workshop].station} throughout"
            )
        elif not has_room(actual, booking, [*over, *kept]):
            _release(board, booking, "the shift is full")
        else:
            kept.append(booking)
    return kept


def within_reach(board: Board, history: History) -> History:
    """The history without the bookings that the assembly could reach only by riding while broken down."""
    now, bookings = history.elapsed.end, history.bookings
    for task in history.problem.duties[history.name].tasks_in(Interval(now, FOREVER)):
        if not task.empty:
            if any(history.repaired(breakdown) > task.departs for breakdown in history.new_breakdowns):
                for booking in (booking for booking in bookings if booking.at > task.departs):
                    _release(board, booking, f"it has broken down, and would get there on train {task.train}")
                bookings = [booking for booking in bookings if booking.at <= task.departs]
            break
    return evolve(history, bookings=bookings)


def open_orders(
    board: Board, histories: Mapping[str, History], released: Sequence[Booking], period: Interval
) -> list[Order]:
    """The orders whose work has not begun. Work that has lost its time is ordered for the period's end."""
    problem = board.problem
    waiting = [order for order in problem.orders if histories[order.assembly].started(order) is None]
    orders = [order for order in waiting if order.by >= period.start]
    owed = [(o.assembly, o.type, "its deadline has passed") for o in waiting if o.by < period.start]
    owed += [(booking.assembly, booking.type, "its booking is released") for booking in released]
    for name, history in histories.items():
        owed += [
            (name, maintenance_type, "it needs more than one repair")
            for maintenance_type in history.repairs_needed()[1:]
        ]
    for name, maintenance_type, why in owed:
        if not any(
            order.assembly == name and maintenance_type in problem.covers[order.type] for order in orders
        ):
            orders.append(Order(name, maintenance_type, period.end))
            message = f"{name} has a new order for {maintenance_type} by {problem.when(period.end)}: {why}."
            board.tell(period.start, Topic.ORDER_ADDED, message, name)
    return orders


def lost_fixed_rides(board: Board, elapsed: Interval) -> Iterator[Violation]:
    """The fixed rides that another assembly ran. Those that are still to come are merely fixed no more."""
    for name in board.rows:
        for step in board.run(name):
            if step.ride and step.ride.fixed and (meant := step.ride.assemblies[step.seat[2]]) != name:
                what = f"train {board.journeys[step.seat[0]].train} at {board.problem.when(step.start)}"
                if step.start in elapsed:
                    message = f"{meant} was fixed to {what}, but {name} ran it."
                    yield Violation(Rule.FIXED_RIDE_LOST, message, (meant,), step.start, step.origin)
                else:
                    message = f"{meant} is no longer fixed to {what}: {name} has that duty now."
                    board.tell(step.start, Topic.RIDE_UNFIXED, message, meant)


def unfixed_by_breakdowns(board: Board, history: History) -> Iterator[tuple[str, Instant]]:
    """The departures of fixed passenger rides that an assembly may not run, since it has broken down."""
    name, problem = history.name, history.problem
    repaired = max(map(history.repaired, history.new_breakdowns), default=-FOREVER)
    for task in problem.fixed_tasks[name]:
        if not task.empty and history.elapsed.end <= task.departs < repaired:
            what = f"train {task.train} at {problem.when(task.departs)}"
            message = f"{name} is no longer fixed to {what}: it has broken down."
            board.tell(task.departs, Topic.RIDE_UNFIXED, message, name)
            yield name, task.departs


def open_pins(board: Board, actual: Problem, period: Interval) -> Iterator[Pin]:
    """The pins that are still to be made, unless the new grid or the events have put that out of reach."""
    for pin in actual.pins:
        stations = {actual.duties[name].station_at(pin.at) for name in pin.duties}
        if (pin.at - period.start) % actual.rules.step_minutes:
            why = "it is off the new period's grid"
        elif pin.station is not None and stations != {pin.station}:
            why = f"the two no longer meet at {pin.station}"
        else:
            yield pin
            continue
        message = f"The pin of {' and '.join(pin.duties)} at {actual.when(pin.at)} is dropped: {why}."
        board.tell(pin.at, Topic.PIN_DROPPED, message, *pin.duties)


def _release(board: Board, booking: Booking, why: str) -> None:
    what = (
        f"The {booking.type} of {booking.assembly} at {booking.workshop} at {board.problem.when(booking.at)}"
    )
    board.tell(booking.at, Topic.BOOKING_RELEASED, f"{what} is released: {why}.", booking.assembly)
