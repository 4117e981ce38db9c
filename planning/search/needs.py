"""Sufficiency turned round: on a given duty, what must be booked, and when?

Bookings make an assembly sufficient exactly when they meet all its needs. The checker reads gauges
instead; a law tests that the two agree.
"""

from bisect import bisect_left
from collections.abc import Iterator

from attrs import frozen

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.time import FOREVER, Instant
from railspec.planning.meters import Meter, covering, meters
from railspec.planning.problem import Problem
from railspec.planning.rules.breakdowns import rides_while_broken
from railspec.planning.search.shortfalls import breaching_rides, due


@frozen
class Need:
    """An assembly needs a booking that covers `type`, starts by `starts_by` and ends in a window."""

    assembly: str
    type: str
    ends_from: Instant = -FOREVER
    ends_by: Instant = FOREVER
    starts_by: Instant = FOREVER

    def starts(self, minutes: int) -> range:
        """The starts at which a service of this length meets the need."""
        return range(self.ends_from - minutes, min(self.ends_by - minutes, self.starts_by) + 1)

    def is_met_by(self, problem: Problem, booking: Booking) -> bool:
        return (
            booking.assembly == self.assembly
            and bool(covering(problem, self.type, [booking]))
            and booking.at in self.starts(problem.service_of(booking).minutes)
        )


def needs_of(problem: Problem, name: str, duty: Duty) -> list[Need]:
    """What an assembly needs on a duty, beyond its agreed bookings."""
    agreed = problem.agreed_for(name)
    needs = [Need(name, order.type, starts_by=order.by) for order in problem.orders_of(name)]
    needs += [Need(name, maintenance_type) for maintenance_type in due(problem, name)]
    for task in rides_while_broken(problem, name, duty, agreed)[:1]:
        needs.append(Need(name, str(problem.assembly[name].needs_repair), ends_by=task.departs))
    for maintenance_type, meter, limit in meters(problem, name, duty, agreed):
        needs += _resets_needed(problem, name, maintenance_type, meter, limit)
    return [need for need in needs if not any(need.is_met_by(problem, booking) for booking in agreed)]


def _resets_needed(
    problem: Problem, name: str, maintenance_type: str, meter: Meter, limit: int
) -> Iterator[Need]:
    """Wherever a reading would be too high, a reset must come before it, and recently enough."""
    period, duty = problem.period, meter.duty
    readings = [
        (t.departs, t.arrives, limit) for over in breaching_rides(problem, meter, limit) for t in over
    ]
    reserve = problem.left_at_end(name, duty, maintenance_type, meter.gauge)
    if reserve is not None and meter.reading(period.end) + reserve > limit:
        readings.append((period.end, period.end, limit - reserve))
    for last_chance, at, allowed in readings:
        earliest = _earliest_reset(meter, range(period.start, last_chance + 1), at, allowed)
        yield Need(name, maintenance_type, earliest, last_chance)


def _earliest_reset(meter: Meter, resets: range, at: Instant, allowed: int) -> Instant:
    """The first of `resets` that leaves no more than `allowed` on the meter at `at`, or else the stop."""
    fresh = bisect_left(resets, True, key=lambda reset: meter.duty.wear(meter.gauge, reset, at) <= allowed)
    return resets.start + fresh
