"""What `roll` promises, whatever the events."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from attrs import evolve, fields

from railspec.domain.events import NO_EVENTS, Events
from railspec.domain.schedule import Ride
from railspec.domain.time import FOREVER, Interval
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.core.sufficient import all_are_maintained
from railspec.planning.laws.recorded import Life, is_named, rides_are_as_recorded, tasks_as_planned
from railspec.planning.laws.splicing import wear_on
from railspec.planning.meters import covering
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.rules import is_excused
from railspec.planning.verdict import Rule

if TYPE_CHECKING:
    from railspec.planning.rolling.outcome import Notice, Rolled


MAY_CHANGE = {
    "period",
    "maintenance_types",
    "assembly_types",
    "workshops",
    "assemblies",
    "schedule",
    "orders",
    "bookings",
    "occupied",
    "pins",
    "bans",
}

MOVED = {
    "delayed",
    "held-up",
    "swap-proposed",
    "turned-short",
    "extra-train",
    "spare-sent",
    "failed",
    "change-missed",
}
"""The topics that say of an assembly that its rides are no longer the planned ones."""


def all_else_stays_the_same(problem: Problem, result: "Rolled", events: Events = NO_EVENTS) -> bool:
    """The net, the rules, the limits and the fleet stay, and so do the workshops but for their calendars.

    Only a recorded repair adds a maintenance type or a service, and a handover moves only with a notice.
    """
    repairs = {fault.needs_repair for fault in events.faults() if getattr(fault, "minutes", None)}
    handed = any(notice.topic == "handover" for notice in result.notices)
    closed = {closure.workshop for closure in events.closures}
    closed |= {shop.id for shop in problem.workshops if _is_open_for_good(shop.open, result)}

    def is_old(work: str) -> bool:
        return not any(is_named(work, repair) for repair in repairs)

    def lasting(each: Problem) -> object:
        return (
            [getattr(each, field.name) for field in fields(Problem) if field.name not in MAY_CHANGE],
            [work for work in each.maintenance_types if is_old(work.id)],
            [
                evolve(kind, requires={k: evolve(v, handover=NO_GAUGES) for k, v in kind.requires.items()})
                if handed
                else kind
                for kind in each.assembly_types
            ],
            [
                evolve(
                    shop,
                    open=None if shop.open is None or shop.id in closed else (),
                    shifts=(),
                    services=tuple(service for service in shop.services if is_old(service.type)),
                )
                for shop in each.workshops
            ],
            [(assembly.id, assembly.type) for assembly in each.assemblies],
        )

    return lasting(result.problem) == lasting(problem)


def no_restriction_is_lost(problem: Problem, result: "Rolled", events: Events = NO_EVENTS) -> bool:
    """For the rest of the old period, stations keep their bans, and workshops their shifts and hours.

    Those lose only what is recorded as closed.
    """

    def times(each: Problem) -> Iterator[tuple[object, Interval]]:
        yield from ((("ban", ban.station, len(ban.duties)), ban) for ban in each.bans)
        for shop in each.workshops:
            closures = [closure for closure in events.closures if closure.workshop == shop.id]
            for time in [Interval(-FOREVER, FOREVER)] if shop.open is None else shop.open:
                yield from ((("open", shop.id), part) for part in time.without(closures))
            yield from ((("shift", shop.id), time) for time in shop.shifts)

    old, new, start = list(times(problem)), list(times(result.problem)), result.problem.period.start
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
    for life in _lives(problem, plan, events, result):
        for maintenance_type, requirement in problem.type_of(life.name).requires.items():
            for gauge, _ in requirement.named():
                least, most = life.reading(maintenance_type, gauge, result.problem.period.start)
                worn = result.problem.assembly[life.name].worn(maintenance_type, gauge)
                if worn < least or (worn > most and not _ran_other_rides(problem, result, life.name)):
                    return False
    return True


def odometers_follow_the_rides(problem: Problem, plan: Plan, events: Events, result: "Rolled") -> bool:
    """Each odometer shows what it last showed, plus the km of the rides run since."""
    start = result.problem.period.start
    for life in _lives(problem, plan, events, result):
        known = life.odometers(start)[-1:]
        tasks = result.runs[life.name] if _ran_other_rides(problem, result, life.name) else life.tasks
        counted = [metres + wear_on(tasks, Gauge.DISTANCE, at, start) for at, metres in known]
        if result.problem.assembly[life.name].odometer != next(iter(counted), None):
            return False
    return True


def no_breach_is_lost(problem: Problem, plan: Plan, events: Events, result: "Rolled") -> bool:
    """Each planned ride that was run over a limit or broken down is told, and each deadline that passed."""
    told = {(breach.rule, name, breach.at) for breach in result.breaches for name in breach.assemblies}
    owed = set()
    for life in _lives(problem, plan, events, result):
        name = life.name
        for task in (t for t in life.tasks if t.departs in result.elapsed and t.departs in problem.period):
            for work, limits in problem.type_of(name).requires.items():
                for gauge, _ in limits.named():
                    is_over = life.reading(work, gauge, task.arrives)[0] > (limits.ceiling(gauge) or 0)
                    if is_over and not is_excused(problem, task):
                        owed.add((Rule.LIMIT_EXCEEDED, name, task.arrives))
            if not task.empty and life.is_broken(task.departs):
                owed.add((Rule.NOT_REPAIRED, name, task.departs))
        for order in problem.orders_of(name):
            if all(start > order.by for start, _ in life.works(order.type)) and order.by < result.elapsed.end:
                owed.add((Rule.ORDER_MISSED, name, order.by))
    return owed <= told


def every_event_is_taken_in(problem: Problem, plan: Plan, events: Events, result: "Rolled") -> bool:
    """Rides run as recorded, missed work is not counted, and defects, overruns and closures still bind."""
    after, start = result.problem, result.problem.period.start
    lives = {life.name: life for life in _lives(problem, plan, events, result)}
    tasks = {name: (*result.runs.get(name, ()), *duty.tasks) for name, duty in after.duties.items()}
    booked = {(b.assembly, b.at) for b in (*result.done.bookings, *result.agreed_bookings, *after.bookings)}
    made = {(frozenset(change.assemblies), change.at) for change in result.done.changes}

    def is_owed(name: str, repair: str) -> bool:
        owed = [after.assembly[name].needs_repair, *(order.type for order in after.orders_of(name))]
        owed += [booking.type for booking in after.agreed_for(name)]
        return any(is_named(part, repair) for work in owed if work for part in after.covers[work])

    def is_taken_until(name: str, end: int) -> bool:
        return any(after.time_of(booking).end == end for booking in after.agreed_for(name))

    return (
        rides_are_as_recorded(problem, _since(problem.period.start, events), tasks)
        and not any((missed.assembly, missed.at) in booked for missed in events.missed_bookings)
        and not any((frozenset(missed.assemblies), missed.at) in made for missed in events.missed_changes)
        and all(is_taken_until(late.assembly, late.ends) for late in events.overruns if late.ends > start)
        and all(
            is_owed(e.assembly, e.needs_repair) or lives[e.assembly].is_repaired(e.needs_repair, e.at, start)
            for e in events.faults()
        )
        and not any(
            closure.end > start and any(map(closure.overlaps, [closure] if hours is None else hours))
            for closure in events.closures
            for hours in [after.workshop[closure.workshop].open]
        )
    )


def breaches_have_a_cause(problem: Problem, plan: Plan, events: Events, result: "Rolled") -> bool:
    """An assembly breaks no rule if the plan suffices for it, and nothing unplanned has happened to it."""
    duties = carry_out(problem, plan.changes).duties
    disturbed = {name for exchange in events.exchanges for name in exchange.assemblies}
    disturbed |= {reading.assembly for reading in events.readings} | {f.assembly for f in events.faults()}
    disturbed |= {late.assembly for late in events.overruns}
    disturbed |= _moved(events, result)

    def has_a_cause(name: str) -> bool:
        return (
            name in disturbed
            or any(_tells(notice, "booking-released", name) for notice in result.notices)
            or _ran_other_rides(problem, result, name)
            or not all_are_maintained(problem, {name: duties[name]}, plan.bookings)
        )

    return all(any(map(has_a_cause, breach.assemblies)) for breach in result.breaches)


def no_ride_is_lost(problem: Problem, events: Events, result: "Rolled") -> bool:
    """Every ride that has not arrived is still in the schedule, with its diagrams, unless it was cancelled.

    Only an event that moves rides, and has its notice, excuses another time or another way.
    """
    after = Counter(_run(j.train, ride) for j in result.problem.schedule.journeys for ride in j.rides)
    missing = Counter(
        _run(journey.train, ride)
        for journey in problem.schedule.journeys
        for ride in journey.rides
        if ride.arrives > result.elapsed.end
        and not any(c.train == journey.train and c.strikes(ride) for c in events.cancellations)
    )
    missing -= after
    if not missing or not _moves_rides(events):
        return not missing
    told = {notice.at for notice in result.notices if notice.topic in {*MOVED, "cancelled"}}
    trains = {delay.train for delay in events.delays} | {turn.train for turn in events.short_turns}
    failed = [failure.at for failure in events.failures]
    return all(
        ride.departs in told
        or train in trains
        or any(ride.departs < at for at in failed)
        or (ride.empty and bool(events.missed_changes))
        for train, ride in missing
    )


def no_work_is_lost(problem: Problem, plan: Plan, result: "Rolled", events: Events = NO_EVENTS) -> bool:
    """Every booking that has not ended is agreed, or open again, or its work is ordered."""
    after, late = result.problem, {(event.assembly, event.at) for event in events.overruns}
    return all(
        booking in (*after.bookings, *result.reopened.bookings)
        or (booking.assembly, booking.at) in late
        or any(booking.type in after.covers[order.type] for order in after.orders_of(booking.assembly))
        for booking in (*problem.bookings, *plan.bookings)
        if problem.time_of(booking).end > after.period.start
    )


def no_order_is_lost(problem: Problem, result: "Rolled", events: Events = NO_EVENTS) -> bool:
    """Every order is still open, or its work has begun."""
    after = result.problem
    begun = [b for b in (*problem.bookings, *result.done.bookings) if b.at < after.period.start]
    return all(
        any(order.type in after.covers[other.type] for other in after.orders_of(order.assembly))
        or any(booking.assembly == order.assembly for booking in covering(problem, order.type, begun))
        or any(
            w.assembly == order.assembly and order.type in after.covers[w.type] for w in events.unbooked_work
        )
        for order in problem.orders
    )


def the_past_is_dropped(result: "Rolled") -> bool:
    """Nothing that is over stays, but for the last rides if there are no others."""
    after, start = result.problem, result.problem.period.start
    arrivals = {ride.arrives for ride in after.schedule.rides()}
    hours = [time for shop in after.workshops for time in shop.open or ()]
    times = (*after.occupied, *after.bans, *hours, *map(after.stay_of, after.bookings))
    return (
        (min(arrivals) > start or len(arrivals) == 1)
        and all(time.end > start for time in times)
        and all(order.by >= start for order in after.orders)
    )


def _lives(problem: Problem, plan: Plan, events: Events, result: "Rolled") -> Iterator[Life]:
    """Each assembly on its planned rides or, if an event has moved those, on those of the result."""
    moved = _moved(events, result)
    for name, planned in tasks_as_planned(problem, plan, events).items():
        released = [notice.at for notice in result.notices if _tells(notice, "booking-released", name)]
        kept = [b for b in (*problem.agreed_for(name), *plan.bookings_of(name)) if b.at not in released]
        tasks = result.runs[name] if name in moved else planned
        yield Life(problem, events, result.problem.covers, name, tasks, kept)


def _moves_rides(events: Events) -> bool:
    moves = events.delays, events.short_turns, events.extra_trains, events.spares, events.failures
    return any((*moves, events.missed_changes, events.overruns))


def _moved(events: Events, result: "Rolled") -> set[str]:
    """Those that a notice names as moved, and any that may have traded with them or lost a ride by it."""
    topics = {*MOVED, "cancelled"} if _moves_rides(events) else set()
    names = {name for notice in result.notices if notice.topic in topics for name in notice.assemblies}
    return names and names | {name for exchange in events.exchanges for name in exchange.assemblies}


def _since(start: int, events: Events) -> Events:
    """Without the events of rides that left before `start`, which may be in neither problem."""
    return evolve(
        events,
        delays=tuple(delay for delay in events.delays if delay.departs >= start),
        short_turns=tuple(turn for turn in events.short_turns if turn.departs >= start),
    )


def _is_open_for_good(hours: tuple[Interval, ...] | None, result: "Rolled") -> bool:
    """Whether the hours go on for decades, as they do after a closure of a workshop that had none."""
    return any(time.end > result.elapsed.end + 10**7 for time in hours or ())


def _ran_other_rides(problem: Problem, result: "Rolled", name: str) -> bool:
    """Whether the elapsed time holds an empty ride that it was given, or part of an appended timetable."""
    return result.elapsed.end > problem.period.end or any(
        notice.at < result.elapsed.end and (notice.topic == "timetable" or _tells(notice, "empty-ride", name))
        for notice in result.notices
    )


def _tells(notice: "Notice", topic: str, name: str) -> bool:
    return notice.topic == topic and name in notice.assemblies


def _run(train: str, ride: Ride) -> tuple[str, Ride]:
    """A ride, whoever runs it."""
    return train, evolve(ride, assemblies=tuple(map(str, range(len(ride.assemblies)))), fixed=False)
