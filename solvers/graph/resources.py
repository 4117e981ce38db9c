"""An assembly as the graph sees it: what it has left, what it owes, and what it has agreed to."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking, Requirement
from railspec.domain.network import Line
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.wear import Gauge
from railspec.planning.meters import covering, meter
from railspec.planning.search.shortfalls import due
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.graph.stands import Leg, Stands
from railspec.solvers.graph.trips import Trip

Left = tuple[float, ...]
"""Per limit, the metres or running minutes left, or the instant at which elapsed time runs out."""

DISTANCE, RUNNING, ELAPSED = Gauge

NO_LIMIT = 10**15

AMPLE_LIMITS = Shortcut("graph.ample-limits")
"""A limit is forgotten once so much is left of it that no path could use it up.

No path runs faster than the fastest leg or line, or past the last arrival, or ends on a duty with more than
the greatest reserve or handover. This assumes that only the ceiling depends on the reading, so a gauge with a
lower end or a price is never forgotten.
"""


class Limit(NamedTuple):
    """A ceiling on a gauge. With no gauge, it is a breakdown: no passenger ride is left until a repair."""

    type: str
    gauge: Gauge | None
    amount: int
    ample: float
    """So much left that no path through the period could use it up, and nothing else depends on it."""
    requirement: Requirement = Requirement()

    def use(self, leg: Leg) -> int:
        """What a leg takes from what is left. Elapsed time is kept as a deadline, which does not move."""
        if self.gauge is None:
            return leg.passenger_rides
        return leg.metres if self.gauge is DISTANCE else leg.minutes if self.gauge is RUNNING else 0

    def excused(self, leg: Leg) -> int:
        """The part of that which comes after the leg's last ride that is judged."""
        return leg.excused_metres if self.gauge is DISTANCE else leg.excused_minutes * (self.gauge is RUNNING)

    def is_passed(self, left: float, leg: Leg) -> bool:
        """Whether a leg breaches it, if so much is left at the leg's end."""
        return leg.is_judged and left + self.excused(leg) < (leg.judged_at if self.gauge is ELAPSED else 0)

    def reading(self, left: float, at: Instant) -> int:
        return self.amount - int(left) + (at if self.gauge is ELAPSED else 0)


class Debt(NamedTuple):
    """An order, or a type that is due: a booking must cover `type`, and start by `by`."""

    type: str
    by: Instant


class Agreed(NamedTuple):
    """`time` includes the time to shunt. `resets` is the end of the work, if that lies in the period."""

    type: str
    station: str
    time: Interval
    resets: Instant | None


class Extremes(NamedTuple):
    """The most that any path could ask of an assembly."""

    metres: int
    last_arrival: Instant
    reserves: dict[tuple[str, Gauge], int]


def extremes(stands: Stands) -> Extremes:
    problem, legs = stands.problem, list(filter(None, stands.leg))
    last_arrival = max([problem.period.end, *(leg.arrives for leg in legs)])
    runs: list[Leg | Line] = [*legs, *problem.net.lines]
    metres = max(run.metres * (last_arrival - problem.period.start) // run.minutes for run in runs)
    reserves: dict[tuple[str, Gauge], int] = {}
    for assembly in problem.assemblies:
        for maintenance_type, gauges in assembly.reserve.items():
            for gauge, amount in gauges.named():
                reserves[maintenance_type, gauge] = max(amount, reserves.get((maintenance_type, gauge), 0))
    return Extremes(metres, last_arrival, reserves)


class Resources:
    """Limits that can never be met are left out, and one that a booking puts out of reach is infinite."""

    def __init__(self, stands: Stands, name: str, most: Extremes) -> None:
        self.stands, self.name, self.source = stands, name, stands.source[name]
        problem, start = stands.problem, stands.problem.period.start
        self.covers = problem.covers
        self.asked = {DISTANCE: most.metres, RUNNING: most.last_arrival - start, ELAPSED: most.last_arrival}
        """The most that a path can add to each gauge or, for elapsed time, its last instant."""
        gauges = dict(self._limits(most))
        self.limits: list[Limit] = list(gauges)
        self.left: Left = tuple(gauges.values())
        self.watched = [
            (index, limit.gauge, limit)
            for index, limit in enumerate(self.limits)
            if limit.gauge and limit.requirement.watches(limit.gauge)
        ]
        """The limits whose reading has a lower end or a price."""

        bookings = sorted(problem.agreed_for(name), key=lambda booking: booking.at)
        self.agreed = [agreed for agreed in map(self._agreed, bookings) if agreed.time.end > start]
        self.fixed_legs = sorted(stands.fixed_legs.get(name, ()), key=stands.end.__getitem__)
        debts = {Debt(order.type, order.by) for order in problem.orders_of(name)}
        lasts = self.lasts(self.left, self.source)
        if not lasts or problem.pins:
            debts.update(Debt(maintenance_type, FOREVER) for maintenance_type in due(problem, name))
        self.debts = [
            d for d in sorted(debts) if not any(b.at <= d.by for b in covering(problem, d.type, bookings))
        ]
        self.needs_a_path = bool(self.debts) or not lasts or self.pays_grace(stands.duties[name], ())

    def _agreed(self, booking: Booking) -> Agreed:
        problem = self.stands.problem
        end, station = problem.time_of(booking).end, problem.workshop[booking.workshop].station
        resets = end if problem.period.start < end <= problem.period.end else None
        return Agreed(booking.type, station, problem.stay_of(booking), resets)

    def _limits(self, most: Extremes) -> Iterator[tuple[Limit, int]]:
        """Each limit that matters, with what is left of it."""
        problem = self.stands.problem
        assembly, start = problem.assembly[self.name], problem.period.start
        for maintenance_type, requirement in problem.type_of(self.name).requires.items():
            for gauge in Gauge:
                ceiling, is_watched = requirement.ceiling(gauge), requirement.watches(gauge)
                if ceiling is None and not is_watched:
                    continue
                amount, enough = NO_LIMIT if ceiling is None else ceiling, self.asked[gauge]
                enough += max(
                    most.reserves.get((maintenance_type, gauge), 0), requirement.handover[gauge] or 0
                )
                ample = enough if AMPLE_LIMITS and not is_watched else math.inf
                left = amount - assembly.worn(maintenance_type, gauge) + (start if gauge is ELAPSED else 0)
                if left < ample:
                    yield Limit(maintenance_type, gauge, amount, ample, requirement), left
        if assembly.needs_repair is not None:
            yield Limit(assembly.needs_repair, None, 0, 0), 0

    @property
    def is_bound(self) -> bool:
        """Whether it has agreed bookings or fixed rides, so that not just any duty will do."""
        return bool(self.agreed or self.fixed_legs)

    def pays_grace(self, duty: Duty, planned: Sequence[Booking]) -> bool:
        """Whether it would end the period in grace that has a price."""
        problem = self.stands.problem
        bookings = [*problem.agreed_for(self.name), *planned] if self.watched else []
        return any(
            limit.requirement.grace_price(
                gauge,
                meter(problem, self.name, duty, bookings, limit.type, gauge).reading(problem.period.end),
            )
            for _, gauge, limit in self.watched
        )

    def wear_price(self, left: Left, at: Instant, booked: str | None = None) -> int:
        """The price of the readings at the start of a booking or, with none, at the period's end."""
        price = 0
        for index, gauge, limit in self.watched:
            if booked is None or limit.type in self.covers[booked]:
                reading = limit.reading(left[index], at)
                price += limit.requirement.grace_price(gauge, reading)
                price += limit.requirement.unused_price(gauge, reading) if booked else 0
        return price

    def not_before(self, left: Left, booked: str) -> Instant:
        """When the lower ends of a type let a standing assembly be booked: maybe never."""
        earliest = -FOREVER
        for index, gauge, limit in self.watched:
            short = (limit.requirement.not_before[gauge] or 0) - limit.reading(left[index], 0)
            if limit.type == booked and (gauge is ELAPSED or short > 0):
                earliest = max(earliest, short if gauge is ELAPSED else FOREVER)
        return earliest

    def ride(self, left: Left, leg: Leg) -> Left | None:
        """What is left after a leg, or None if a limit is passed."""
        after = []
        for have, limit in zip(left, self.limits, strict=True):
            after.append(have := have - limit.use(leg))
            if have < (leg.arrives if limit.gauge is ELAPSED else 0) and limit.is_passed(have, leg):
                return None
        return tuple(after)

    def reset(self, left: Left, maintenance_type: str, end: Instant) -> Left:
        """What is left after a booking that ends at `end`."""
        covered, after = self.covers[maintenance_type], list(left)
        for index, limit in enumerate(self.limits):
            if limit.type in covered:
                fresh = limit.amount + (end if limit.gauge is ELAPSED else 0)
                after[index] = math.inf if fresh >= limit.ample else fresh
        return tuple(after)

    def reserve(self, limit: Limit, node: int) -> int | None:
        """What must be left of a limit at the end of a node's duty: its reserve, or the handover."""
        stands = self.stands
        duty = stands.duties[stands.duty[node]]
        return (
            None
            if limit.gauge is None
            else stands.problem.left_at_end(self.name, duty, limit.type, limit.gauge)
        )

    def lasts(self, left: Left, node: int) -> bool:
        """Whether what is left suffices, with no booking, for the rest of a node's duty and its reserve."""
        if not left:
            return True
        stands = self.stands
        rest = self.ride(left, leg) if (leg := stands.rest_of_duty(node)) else left
        return rest is not None and all(
            (reserve := self.reserve(limit, node)) is None
            or have >= reserve + (stands.problem.period.end if limit.gauge is ELAPSED else 0)
            for have, limit in zip(rest, self.limits, strict=True)
        )

    def keeps(self, agreed: Agreed, node: int, away: Trip | None = None) -> bool:
        """Whether an agreed booking can be kept in a stand, on a trip or, after the period, in a sink."""
        stands, time = self.stands, agreed.time
        if away:
            return away.station == agreed.station and away.arrives <= time.start and time.end <= away.leaves
        if node in stands.sinks:
            is_then = time.start >= stands.end[node]
        else:
            is_then = (
                stands.station[node] is not None
                and time.start < stands.end[node]
                and time.end > stands.start[node]
            )
        return is_then and stands.duties[stands.duty[node]].is_idle_at(agreed.station, time)
