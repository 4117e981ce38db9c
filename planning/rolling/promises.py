"""Bookings, orders, fixed rides and pins: which still hold, and what becomes of the others."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from railspec.domain.axioms import Faults
from railspec.domain.changes import Occupation, Pin
from railspec.domain.exchange import Exchange
from railspec.domain.maintenance import Booking, Order
from railspec.domain.time import DAY, FOREVER, Instant, Interval
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import Board
from railspec.planning.rolling.history import History, Work
from railspec.planning.rolling.misfits import repair_stations
from railspec.planning.rolling.outcome import Topic, refuse
from railspec.planning.rolling.works import release
from railspec.planning.search.impossibilities import has_room
from railspec.planning.verdict import Rule, Violation


def keepable(board: Board, actual: Problem, over: Sequence[Booking]) -> list[Work]:
    """The work that the duties, as they turned out, still have room for, after the bookings that are `over`.

    A booking that overran is a fact, so the others yield to it.
    """
    refuse(_work_on_the_move(board, actual))
    kept: list[Work] = []
    overruns = {(event.assembly, event.at): index for index, event in enumerate(board.events.overruns)}
    for work in sorted(board.works, key=lambda work: work.booking == work.booked):
        others = [*over, *(other.booking for other in kept if other.booking)]
        if not (work.booking and work.booked and (why := _obstacle(actual, work.booking, others))):
            kept.append(work)
        elif work.booking == work.booked:
            release(board, work.booked, why)
        else:
            cause = (
                f"the {work.type} of {work.assembly} cannot have run until {actual.when(work.ends)}: {why}"
            )
            refuse([(("overruns", overruns[work.assembly, work.began]), cause)])
    return kept


def _obstacle(actual: Problem, booking: Booking, others: Sequence[Booking]) -> str | None:
    shop, name, stay = actual.workshop[booking.workshop], booking.assembly, actual.stay_of(booking)
    if not actual.can_keep(actual.duties[name], booking):
        return f"it does not stand at {actual.names.station(shop.station)} throughout"
    if any(other.assembly == name and actual.stay_of(other).overlaps(stay) for other in others):
        return "it is still in other work"
    if not shop.has_room(actual.time_of(booking), actual.times_at(shop.id, others)):
        return "no track is free"
    return None if has_room(actual, booking, others) else "the shift is full"


def _work_on_the_move(board: Board, actual: Problem) -> Faults:
    for index, done in enumerate(board.events.unbooked_work):
        for task in actual.duties[done.assembly].tasks:
            if task.departs < done.at < task.arrives:
                time = actual.spell(Interval(task.departs, task.arrives))
                riding = f"on {board.names.task(task)} from {time}"
                yield ("unbooked_work", index, "at"), f"{done.assembly} is {riding}"


def still_held(board: Board, actual: Problem, bookings: Sequence[Booking]) -> Iterator[Occupation]:
    """The times from the new start on in which an event holds an assembly, and no booking says so."""
    for hold in (hold for hold in board.holds if hold.time.end > board.now):
        stays = (actual.stay_of(booking) for booking in bookings if booking.assembly == hold.assembly)
        for time in hold.time.without(stays):
            if time.end > board.now:
                yield Occupation(time.start, time.end, hold.assembly)


def within_reach(board: Board, history: History) -> History:
    """The history without the bookings that the assembly could reach only by riding while broken down."""
    now, works = history.elapsed.end, history.works
    for task in history.duty.tasks_in(Interval(now, FOREVER)):
        if not task.empty:
            if any(history.repaired(breakdown) > task.departs for breakdown in history.new_breakdowns):
                for booking in (w.booked for w in works if w.booked and w.began > task.departs):
                    ride = board.names.task(task)
                    release(board, booking, f"it has broken down, and would get there on {ride}")
                works = [work for work in works if work.began <= task.departs]
            break
    return evolve(history, works=works)


def open_orders(
    board: Board, histories: Mapping[str, History], released: Sequence[Booking], period: Interval
) -> list[Order]:
    """The orders whose work has not begun. Work that has lost its time is ordered for the period's end."""
    problem = board.problem

    def is_made_up(booking: Booking) -> bool:
        order = Order(booking.assembly, booking.type, period.end)
        is_past = problem.time_of(booking).end <= period.start
        return is_past and histories[booking.assembly].started(order, booking.at) is not None

    unmet = [o for h in histories.values() for o, since in h.orders if h.started(o, since) is None]
    waiting = [order for order in problem.orders if order in unmet]
    waiting += [order for order in dict.fromkeys(unmet) if order not in waiting]
    orders = [order for order in waiting if order.by >= period.start]
    owed = [(o.assembly, o.type, "its deadline has passed") for o in waiting if o.by < period.start]
    owed += [(b.assembly, b.type, "its booking is released") for b in released if not is_made_up(b)]
    for name, history in histories.items():
        owed += [
            (name, maintenance_type, "it needs more than one repair")
            for maintenance_type in history.repairs_needed()[1:]
        ]
        if (repair := _repair_that_nothing_forces(history, period)) is not None:
            owed.append((name, repair, "it has broken down, and has no train that would force the repair"))
    for name, maintenance_type, why in owed:
        if not any(
            order.assembly == name and maintenance_type in problem.covers[order.type] for order in orders
        ):
            orders.append(Order(name, maintenance_type, period.end))
            message = f"{name} has a new order for {maintenance_type} by {problem.when(period.end)}: {why}."
            board.tell(period.start, Topic.ORDER_ADDED, message, name)
    return orders


def _repair_that_nothing_forces(history: History, period: Interval) -> str | None:
    """An assembly that is out of service would wait for ever. With a day left, a round trip can fetch it."""
    problem, duty, repair = history.problem, history.duty, next(iter(history.repairs_needed()), None)
    if repair is None or problem.rules.round_trips is None or period.end - period.start < DAY:
        return None
    shops = repair_stations(problem, problem.assembly[history.name].type, repair)
    can_get_there = any(problem.net.route(duty.station_at(period.start), shop) for shop in shops)
    is_idle = all(task.empty for task in duty.tasks_in(period))
    return repair if is_idle and can_get_there and history.is_broken(period.end) else None


def missed_pins(board: Board, missed: Sequence[Exchange]) -> Iterator[Violation]:
    """Those of the plan's `missed` changes that were pinned."""
    for exchange in missed:
        change = exchange.change
        if any(exchange.makes(pin) for pin in board.problem.pins):
            what = board.names.change(change)
            message = f"At {board.problem.when(change.at)}, {what} was pinned but not made."
            yield Violation(Rule.PIN_MISSED, message, change.assemblies, change.at, change.station)


def lost_fixed_rides(board: Board, elapsed: Interval) -> Iterator[Violation]:
    """The fixed rides that another assembly ran. Those that are still to come are merely fixed no more."""
    for name in board.rows:
        for step in board.run(name):
            if step.ride and step.ride.fixed and (meant := step.ride.assemblies[step.seat[2]]) != name:
                what = f"{board.called(step)} at {board.problem.when(step.start)}"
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
            what = f"{board.names.task(task)} at {problem.when(task.departs)}"
            message = f"{name} is no longer fixed to {what}: it has broken down."
            board.tell(task.departs, Topic.RIDE_UNFIXED, message, name)
            yield name, task.departs


def open_pins(board: Board, actual: Problem, period: Interval) -> Iterator[Pin]:
    """The pins that are still to be made, unless the new grid or the events have put that out of reach."""
    for pin in actual.pins:
        stations = {actual.duties[name].station_at(pin.at) for name in pin.duties}
        if (pin.at - period.start) % actual.rules.step_minutes:
            why = "it is off the new period's grid"
        elif pin.back is not None and pin.station is not None and stations == {pin.station}:
            why = f"it is at {board.names.station(pin.station)} by then"
        elif pin.back is None and pin.station is not None and stations != {pin.station}:
            why = f"the two no longer meet at {board.names.station(pin.station)}"
        else:
            yield pin
            continue
        message = f"The pin of {' and '.join(pin.duties)} at {actual.when(pin.at)} is dropped: {why}."
        board.tell(pin.at, Topic.PIN_DROPPED, message, *pin.duties)
