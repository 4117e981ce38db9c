"""The optional rules once more, minute by minute. A plan that passes keeps them, and pays what they ask.

The core and the checker both read `planning.rules`, so only this second statement can notice a fault there.
"""

from collections.abc import Iterator

from railspec.domain.maintenance import Booking, Requirement
from railspec.domain.network import ShuntingWindow
from railspec.domain.time import Instant, Interval, clock_time, weekday
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.laws.splicing import Made, Spliced, wear_on
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.verdict import Rule


def makes_it_impossible(problem: Problem, plan: Plan, after: Spliced) -> Iterator[Rule]:
    """The rules that a plan breaks with its changes, its bookings or its duties."""
    for pin in problem.pins:
        if not any(
            (m.change.kind, m.change.at, m.change.station, m.change.back, {*m.runs})
            == (pin.kind, pin.at, pin.station, pin.back, {*pin.duties})
            for m in after.made
        ):
            yield Rule.PIN_MISSED
    for made in after.made:
        if any(ban.forbids(made.time, made.stations, made.runs) for ban in problem.bans):
            yield Rule.CHANGE_BANNED
        if any(window.forbidden for window in _windows(problem, made)):
            yield Rule.SHUNTING_FORBIDDEN
    for name, duty in problem.duties.items():
        if any(task.fixed_to and task not in after.rides_of(name) for task in duty.tasks):
            yield Rule.FIXED_RIDE_LOST
    for booking in plan.bookings:
        yield from _broken_by(problem, plan, after, booking)
    asks_for_time = any(shop.minutes_before or shop.minutes_after for shop in problem.workshops)
    for name in problem.assembly:
        if asks_for_time and _lacks_time_to_shunt(problem, plan, after, name):
            yield Rule.NO_TIME_TO_SHUNT


def _lacks_time_to_shunt(problem: Problem, plan: Plan, after: Spliced, name: str) -> bool:
    """Nothing else falls into a booking with its shunting, and a planned one lies within the period."""
    busy = [(ride.departs, ride.arrives) for ride in after.rides_of(name)]
    busy += [(part.start, part.end) for _, part in after.timelines[name] if isinstance(part, Interval)]
    for booking in (*problem.agreed_for(name), *plan.bookings_of(name)):
        shop = problem.workshop[booking.workshop]
        first, last = booking.at - shop.minutes_before, problem.time_of(booking).end + shop.minutes_after
        is_outside = booking in plan.bookings and (first < problem.period.start or last > problem.period.end)
        if is_outside or any(start < last and first < end for start, end in busy):
            return True
        busy.append((first, last))
    return False


def _broken_by(problem: Problem, plan: Plan, after: Spliced, booking: Booking) -> Iterator[Rule]:
    shop, time = problem.workshop[booking.workshop], problem.time_of(booking)
    there = [(b, problem.time_of(b)) for b in (*problem.bookings, *plan.bookings) if b.workshop == shop.id]
    if not shop.is_open(time):
        yield Rule.WORKSHOP_CLOSED
    if not problem.service_of(booking).may_start_on(weekday(booking.at, problem.timezone)):
        yield Rule.WRONG_WEEKDAY
    if not shop.keeps_shifts(time):
        yield Rule.SHIFT_CROSSED
    for shift in shop.shifts:
        if shift.overlaps(time) and not shift.takes(b.assembly for b, its in there if its.overlaps(shift)):
            yield Rule.SHIFT_FULL
    starts = (b.at for b, _ in there if b.at in time)
    if shop.tracks is not None and any(sum(at in its for _, its in there) > shop.tracks for at in starts):
        yield Rule.WORKSHOP_FULL
    limits = problem.type_of(booking.assembly).requires.get(booking.type, Requirement())
    for gauge, lower in limits.not_before.named():
        if _reading(problem, plan, after, booking.assembly, booking.type, gauge, booking.at) < lower:
            yield Rule.TOO_EARLY


def makes_it_insufficient(problem: Problem, plan: Plan, after: Spliced) -> Iterator[Rule]:
    """The orders, repairs, limits, reserves and handovers that a plan leaves wanting."""
    for order in problem.orders:
        if all(booking.at > order.by for booking in _doing(problem, plan, order.assembly, order.type)):
            yield Rule.ORDER_MISSED
    for name, assembly in problem.assembly.items():
        rides = [t for t in after.rides_of(name) if t.departs in problem.period and not t.empty]
        if repair := assembly.needs_repair:
            ends = [problem.time_of(booking).end for booking in _doing(problem, plan, name, repair)]
            if any(all(ride.departs < end for end in ends) for ride in rides):
                yield Rule.NOT_REPAIRED
        for work, limits, gauge in _limited(problem, name):
            reserve = problem.duties[after.runs[name]].reserve.get(work, NO_GAUGES)[gauge]
            at_the_end = _reading(problem, plan, after, name, work, gauge, problem.period.end)
            ceiling = limits.ceiling(gauge) or 0
            if reserve is not None and at_the_end + reserve > ceiling:
                yield Rule.RESERVE_SHORT
            if (wanted := limits.handover[gauge]) is not None and at_the_end + wanted > ceiling:
                yield Rule.HANDOVER_SHORT
            for ride in rides if problem.rules.overdue_runs_empty else ():  # it excuses none of these
                if _reading(problem, plan, after, name, work, gauge, ride.arrives) > ceiling:
                    yield Rule.LIMIT_EXCEEDED


def price_of_shunting(problem: Problem, after: Spliced) -> int:
    return sum(window.extra_cost for made in after.made for window in _windows(problem, made))


def price_of_wear(problem: Problem, plan: Plan, after: Spliced) -> int:
    """Unused life and grace are paid at each planned booking, and grace again at the end of the period."""
    total = 0
    for name in problem.assembly:
        for work, limits, gauge in _limited(problem, name):
            starts = [b.at for b in plan.bookings_of(name) if work in problem.covers[b.type]]
            *served, last = (
                _reading(problem, plan, after, name, work, gauge, at) for at in (*starts, problem.period.end)
            )
            total += sum(limits.service_price(gauge, r) for r in served) + limits.grace_price(gauge, last)
    return total


def _windows(problem: Problem, made: Made) -> Iterator[ShuntingWindow]:
    for station in set(made.stations):
        for window in problem.net.station[station].shunting_windows:
            if any(
                clock_time(at, problem.timezone) in window for at in range(made.time.start, made.time.end)
            ):
                yield window


def _limited(problem: Problem, name: str) -> Iterator[tuple[str, Requirement, Gauge]]:
    for work, limits in problem.type_of(name).requires.items():
        yield from ((work, limits, gauge) for gauge, _ in limits.named())


def _doing(problem: Problem, plan: Plan, name: str, work: str) -> list[Booking]:
    own = (*problem.agreed_for(name), *plan.bookings_of(name))
    return [
        b for b in own if work in problem.covers[b.type] and problem.time_of(b).end > problem.period.start
    ]


def _reading(
    problem: Problem, plan: Plan, after: Spliced, name: str, work: str, gauge: Gauge, at: Instant
) -> int:
    ends = (problem.time_of(booking).end for booking in _doing(problem, plan, name, work))
    if resets := [end for end in ends if end <= at]:
        return wear_on(after.rides_of(name), gauge, max(resets), at)
    before = problem.assembly[name].worn(work, gauge)
    return before + wear_on(after.rides_of(name), gauge, problem.period.start, at)
