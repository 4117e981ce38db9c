"""What `roll` promises, whatever the events."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from attrs import evolve, fields

from railspec.domain.duty import Task
from railspec.domain.events import Events
from railspec.domain.maintenance import Booking
from railspec.domain.schedule import Ride
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.core.sufficient import all_are_maintained
from railspec.planning.laws.splicing import wear_on
from railspec.planning.meters import covering
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.verdict import Rule

if TYPE_CHECKING:
    from railspec.planning.rolling.outcome import Notice, Rolled


MAY_CHANGE = {
    "period",
    "workshops",
    "assemblies",
    "schedule",
    "orders",
    "bookings",
    "occupied",
    "pins",
    "bans",
}


def all_else_stays_the_same(problem: Problem, result: "Rolled") -> bool:
    """The net, the rules, the limits and the fleet stay, and so do the workshops but for their calendars."""

    def lasting(each: Problem) -> object:
        return (
            [getattr(each, field.name) for field in fields(Problem) if field.name not in MAY_CHANGE],
            [evolve(shop, open=None if shop.open is None else (), shifts=()) for shop in each.workshops],
            [(assembly.id, assembly.type) for assembly in each.assemblies],
        )

    return lasting(result.problem) == lasting(problem)


def no_restriction_is_lost(problem: Problem, result: "Rolled") -> bool:
    """For the rest of the old period, stations keep their bans, and workshops their hours and shifts."""

    def times(each: Problem) -> list[tuple[object, Interval]]:
        return [
            *((("ban", ban.station, len(ban.duties)), ban) for ban in each.bans),
            *((("open", shop.id), time) for shop in each.workshops for time in shop.open or ()),
            *((("shift", shop.id), time) for shop in each.workshops for time in shop.shifts),
        ]

    old, new, start = times(problem), times(result.problem), result.problem.period.start
    edges = {start, *(edge for _, time in (*old, *new) for edge in (time.start, time.end))}
    return all(
        {what for what, time in old if at in time} <= {what for what, time in new if at in time}
        for at in edges
        if start <= at < problem.period.end
    )


def gauges_follow_the_record(problem: Problem, plan: Plan, events: Events, result: "Rolled") -> bool:
    """Each limited gauge starts at its last reset or recorded reading, plus the wear of the rides run since.

    It may be higher only for an assembly that has run rides of which the problem and the plan know nothing.
    """
    start = result.problem.period.start
    for name, tasks in _tasks_as_run(problem, plan, events).items():
        kept = _kept(problem, plan, result, name)
        for maintenance_type, requirement in problem.type_of(name).requires.items():
            for gauge, _ in requirement.named():
                least = _reading(problem, events, name, tasks, kept, maintenance_type, gauge, start)
                worn = result.problem.assembly[name].worn(maintenance_type, gauge)
                if worn < least or (worn > least and not _ran_other_rides(problem, result, name)):
                    return False
    return True


def no_breach_is_lost(problem: Problem, plan: Plan, events: Events, result: "Rolled") -> bool:
    """Each planned ride that was run over a limit or broken down is told, and each deadline that passed."""
    told = {(breach.rule, name, breach.at) for breach in result.breaches for name in breach.assemblies}
    owed = set()
    for name, tasks in _tasks_as_run(problem, plan, events).items():
        kept, requires = _kept(problem, plan, result, name), problem.type_of(name).requires
        broke = [(b.at, b.needs_repair) for b in events.breakdowns if b.assembly == name]
        if repair := problem.assembly[name].needs_repair:
            broke.append((problem.period.start, repair))
        for task in (t for t in tasks if t.departs in result.elapsed and t.departs in problem.period):
            for work, limits in requires.items():
                for gauge, _ in limits.named():
                    reading = _reading(problem, events, name, tasks, kept, work, gauge, task.arrives)
                    if reading > (limits.ceiling(gauge) or 0):
                        owed.add((Rule.LIMIT_EXCEEDED, name, task.arrives))
            for at, work in broke:
                ends = (problem.time_of(booking).end for booking in covering(problem, work, kept))
                if at <= task.departs and not task.empty and not any(at < e <= task.departs for e in ends):
                    owed.add((Rule.NOT_REPAIRED, name, task.departs))
        for order in problem.orders_of(name):
            is_missed = all(booking.at > order.by for booking in covering(problem, order.type, kept))
            if is_missed and order.by < result.elapsed.end:
                owed.add((Rule.ORDER_MISSED, name, order.by))
    return owed <= told


def breaches_have_a_cause(problem: Problem, plan: Plan, events: Events, result: "Rolled") -> bool:
    """An assembly breaks no rule if the plan suffices for it, and nothing unplanned has happened to it."""
    duties = carry_out(problem, plan.changes).duties
    disturbed = {name for exchange in events.exchanges for name in exchange.assemblies}
    disturbed |= {reading.assembly for reading in events.readings} | {b.assembly for b in events.breakdowns}

    def has_a_cause(name: str) -> bool:
        return (
            name in disturbed
            or any(_tells(notice, "booking-released", name) for notice in result.notices)
            or _ran_other_rides(problem, result, name)
            or not all_are_maintained(problem, {name: duties[name]}, plan.bookings)
        )

    return all(any(map(has_a_cause, breach.assemblies)) for breach in result.breaches)


def no_ride_is_lost(problem: Problem, events: Events, result: "Rolled") -> bool:
    """Every ride that has not arrived is still in the schedule, unless it was cancelled."""
    after = Counter(_run(j.train, ride) for j in result.problem.schedule.journeys for ride in j.rides)
    return after >= Counter(
        _run(journey.train, ride)
        for journey in problem.schedule.journeys
        for ride in journey.rides
        if ride.arrives > result.elapsed.end
        and not any(c.train == journey.train and c.strikes(ride) for c in events.cancellations)
    )


def no_work_is_lost(problem: Problem, plan: Plan, result: "Rolled") -> bool:
    """Every booking that has not ended is agreed, or open again, or its work is ordered."""
    after = result.problem
    return all(
        booking in (*after.bookings, *result.reopened.bookings)
        or any(booking.type in after.covers[order.type] for order in after.orders_of(booking.assembly))
        for booking in (*problem.bookings, *plan.bookings)
        if problem.time_of(booking).end > after.period.start
    )


def no_order_is_lost(problem: Problem, result: "Rolled") -> bool:
    """Every order is still open, or its work has begun."""
    after = result.problem
    begun = [b for b in (*problem.bookings, *result.done.bookings) if b.at < after.period.start]
    return all(
        any(order.type in after.covers[other.type] for other in after.orders_of(order.assembly))
        or any(booking.assembly == order.assembly for booking in covering(problem, order.type, begun))
        for order in problem.orders
    )


def the_past_is_dropped(result: "Rolled") -> bool:
    """Nothing that is over stays, but for the last rides if there are no others."""
    after, start = result.problem, result.problem.period.start
    arrivals = {ride.arrives for ride in after.schedule.rides()}
    hours = [time for shop in after.workshops for time in shop.open or ()]
    times = (*after.occupied, *after.bans, *hours, *map(after.time_of, after.bookings))
    return (
        (min(arrivals) > start or len(arrivals) == 1)
        and all(time.end > start for time in times)
        and all(order.by >= start for order in after.orders)
    )


def _tasks_as_run(problem: Problem, plan: Plan, events: Events) -> dict[str, list[Task]]:
    """The planned duties without the cancelled rides, and traded at each unplanned exchange."""
    struck = {
        (cancellation.train, ride.departs)
        for cancellation in events.cancellations
        for ride in problem.schedule.rides()
        if cancellation.strikes(ride)
    }
    duties = carry_out(problem, plan.changes).duties
    tasks = {
        name: [t for t in duty.tasks if (t.train, t.departs) not in struck] for name, duty in duties.items()
    }
    for exchange in sorted(events.exchanges, key=lambda exchange: exchange.at):
        (x, y), at = exchange.assemblies, exchange.at
        tasks[x], tasks[y] = (
            [task for task in tasks[own] if task.departs < at] + [t for t in tasks[other] if t.departs >= at]
            for own, other in ((x, y), (y, x))
        )
    return tasks


def _kept(problem: Problem, plan: Plan, result: "Rolled", name: str) -> list[Booking]:
    released = [notice.at for notice in result.notices if _tells(notice, "booking-released", name)]
    return [b for b in (*problem.agreed_for(name), *plan.bookings_of(name)) if b.at not in released]


def _reading(
    problem: Problem,
    events: Events,
    name: str,
    tasks: Sequence[Task],
    kept: Sequence[Booking],
    work: str,
    gauge: Gauge,
    at: Instant,
) -> int:
    known = [(problem.period.start, False, problem.assembly[name].worn(work, gauge))]
    known += [(problem.time_of(booking).end, False, 0) for booking in covering(problem, work, kept)]
    known += [
        (reading.at, True, shown)
        for reading in events.readings
        if reading.assembly == name and (shown := reading.since.get(work, NO_GAUGES)[gauge]) is not None
    ]
    since, _, least = max(entry for entry in known if entry[0] <= at)
    return least + wear_on(tasks, gauge, since, at)


def _ran_other_rides(problem: Problem, result: "Rolled", name: str) -> bool:
    """Whether the elapsed time holds an empty ride that it was given, or part of an appended timetable."""
    return result.elapsed.end > problem.period.end or any(
        notice.at < result.elapsed.end and (notice.topic == "timetable" or _tells(notice, "empty-ride", name))
        for notice in result.notices
    )


def _tells(notice: "Notice", topic: str, name: str) -> bool:
    return notice.topic == topic and name in notice.assemblies


def _run(train: str, ride: Ride) -> object:
    return train, ride.origin, ride.departs, ride.destination, ride.arrives, ride.metres, len(ride.assemblies)
