"""What rolling promises, stated with the checker's own functions."""

from collections import Counter

from railspec.domain.events import NO_EVENTS, Events
from railspec.domain.schedule import Ride
from railspec.planning.exchange import carry_out
from railspec.planning.meters import covering, meters
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.rolling.outcome import Rolled, Topic
from railspec.planning.sufficient import shortfalls


def gauges_are_the_checkers(problem: Problem, plan: Plan, events: Events, result: Rolled) -> bool:
    """With no events, each limited gauge starts at what the checker reads at that minute."""
    start = result.problem.period.start
    if events != NO_EVENTS or _leaves_the_plan(problem, result):
        return True
    duties = carry_out(problem, plan.changes).duties
    return all(
        result.problem.assembly[name].worn(kind, meter.gauge) == meter.reading(start)
        for name, duty in duties.items()
        for kind, meter, _ in meters(problem, name, duty, problem.agreed_for(name) + plan.bookings_of(name))
    )


def breaches_have_a_cause(problem: Problem, plan: Plan, events: Events, result: Rolled) -> bool:
    """A sufficient plan that runs as planned breaks no rule."""
    as_planned = events == NO_EVENTS and not _leaves_the_plan(problem, result)
    return not (as_planned and result.breaches) or any(shortfalls(problem, plan))


def no_ride_is_lost(problem: Problem, events: Events, result: Rolled) -> bool:
    """Every ride that has not arrived is still in the schedule, unless it was cancelled."""
    after = Counter(_run(j.train, ride) for j in result.problem.schedule.journeys for ride in j.rides)
    return after >= Counter(
        _run(journey.train, ride)
        for journey in problem.schedule.journeys
        for ride in journey.rides
        if ride.arrives > result.elapsed.end
        and not any(c.train == journey.train and c.strikes(ride) for c in events.cancellations)
    )


def no_work_is_lost(problem: Problem, plan: Plan, result: Rolled) -> bool:
    """Every booking that has not ended is agreed, or open again, or its work is ordered."""
    after = result.problem
    return all(
        booking in (*after.bookings, *result.reopened.bookings)
        or any(booking.type in after.covers[order.type] for order in after.orders_of(booking.assembly))
        for booking in (*problem.bookings, *plan.bookings)
        if problem.time_of(booking).end > after.period.start
    )


def no_order_is_lost(problem: Problem, result: Rolled) -> bool:
    """Every order is still open, or its work has begun."""
    after = result.problem
    begun = [b for b in (*problem.bookings, *result.done.bookings) if b.at < after.period.start]
    return all(
        any(order.type in after.covers[other.type] for other in after.orders_of(order.assembly))
        or any(booking.assembly == order.assembly for booking in covering(problem, order.type, begun))
        for order in problem.orders
    )


def the_past_is_dropped(result: Rolled) -> bool:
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


def _leaves_the_plan(problem: Problem, result: Rolled) -> bool:
    """Whether time beyond the plan's period has elapsed, or an appended timetable reached back into it."""
    reach_back = any(
        notice.topic in (Topic.EMPTY_RIDE, Topic.BOOKING_RELEASED, Topic.TIMETABLE)
        and notice.at < result.elapsed.end
        for notice in result.notices
    )
    return reach_back or result.elapsed.end > problem.period.end


def _run(train: str, ride: Ride) -> object:
    return train, ride.origin, ride.departs, ride.destination, ride.arrives, ride.metres, len(ride.assemblies)
