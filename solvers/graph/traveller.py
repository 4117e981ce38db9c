"""An assembly as the graph sees it: what it has left, what it owes, and what it has agreed to."""

import math
from typing import NamedTuple

from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.sufficient import covering, due
from railspec.solvers.graph.stands import Leg, Stands

Left = tuple[float, ...]
"""Per limit, the metres or running minutes left, or the instant at which elapsed time runs out."""

DISTANCE, RUNNING, ELAPSED = Gauge


class Limit(NamedTuple):
    level: str
    gauge: Gauge
    amount: int
    ample: float
    """So much left that no way through the period could use it up."""


class Debt(NamedTuple):
    """An order, or a type that is due: a booking must cover `level`, and start by `by`."""

    level: str
    by: Instant


class Agreed(NamedTuple):
    type: str
    station: str
    time: Interval


class Extremes(NamedTuple):
    """The most that any way could ask of an assembly."""

    metres: float
    last_arrival: Instant
    reserves: dict[tuple[str, Gauge], int]


def extremes(stands: Stands) -> Extremes:
    problem, legs = stands.problem, list(filter(None, stands.leg))
    last_arrival = max(problem.period.end, *(leg.arrives for leg in legs), problem.period.end)
    speed = max(run.metres / run.minutes for run in (*legs, *problem.net.lines))  # type: ignore[attr-defined]
    reserves: dict[tuple[str, Gauge], int] = {}
    for assembly in problem.assemblies:
        for level, gauges in assembly.reserve.items():
            for gauge, amount in gauges.named():
                reserves[level, gauge] = max(amount, reserves.get((level, gauge), 0))
    return Extremes(speed * (last_arrival - problem.period.start) + 1, last_arrival, reserves)


class Traveller:
    """Limits that can never be met are left out, and one that a booking puts out of reach is infinite."""

    def __init__(self, stands: Stands, name: str, most: Extremes) -> None:
        self.stands, self.name, self.source = stands, name, stands.source[name]
        problem, start = stands.problem, stands.problem.period.start
        self.covers = problem.covers
        asked = {DISTANCE: most.metres, RUNNING: most.last_arrival - start, ELAPSED: most.last_arrival}
        self.limits: list[Limit] = []
        left = []
        for level, requirement in problem.type_of(name).requires.items():
            for gauge, amount in requirement.named():
                ample = asked[gauge] + most.reserves.get((level, gauge), 0)
                have = amount - problem.assembly[name].worn(level, gauge) + (start if gauge is ELAPSED else 0)
                if have < ample:
                    self.limits.append(Limit(level, gauge, amount, ample))
                    left.append(have)
        self.left: Left = tuple(left)
        self._gauges = [limit.gauge for limit in self.limits]

        bookings = sorted(problem.agreed_for(name), key=lambda booking: booking.at)
        agreed = (Agreed(b.type, problem.workshop[b.workshop].station, problem.time_of(b)) for b in bookings)
        self.agreed = [booking for booking in agreed if booking.time.end > start]
        debts = [Debt(order.type, order.by) for order in problem.orders_of(name)]
        self.needs_a_way = False
        if not self.lasts(self.left, self.source):
            debts += [Debt(level, FOREVER) for level in due(problem, name)]
            self.needs_a_way = True
        self.debts = [
            d
            for d in sorted(set(debts))
            if not any(b.at <= d.by for b in covering(problem, d.level, bookings))
        ]
        self.needs_a_way |= bool(self.debts)

    @property
    def is_carefree(self) -> bool:
        """Whether it suffices on any way at all."""
        return not (self.limits or self.debts or self.agreed)

    def ride(self, left: Left, leg: Leg) -> Left | None:
        """What is left after a leg, or None if a limit is passed."""
        after = []
        for have, gauge in zip(left, self._gauges, strict=True):
            if gauge is not ELAPSED:
                have -= leg.metres if gauge is DISTANCE else leg.minutes
            if have < (leg.arrives if gauge is ELAPSED else 0):
                return None
            after.append(have)
        return tuple(after)

    def reset(self, left: Left, level: str, end: Instant) -> Left:
        """What is left after a booking that ends at `end`."""
        covered, after = self.covers[level], list(left)
        for index, limit in enumerate(self.limits):
            if limit.level in covered:
                fresh = limit.amount + (end if limit.gauge is ELAPSED else 0)
                after[index] = math.inf if fresh >= limit.ample else fresh
        return tuple(after)

    def reserve(self, limit: Limit, node: int) -> int | None:
        """The reserve that the duty of a node names for a limit."""
        stands = self.stands
        return stands.problem.duties[stands.duty[node]].reserve.get(limit.level, NO_GAUGES)[limit.gauge]

    def lasts(self, left: Left, node: int) -> bool:
        """Whether what is left suffices, with no booking, for the rest of a node's duty and its reserve."""
        if not left:
            return True
        stands = self.stands
        legs = list(filter(None, stands.leg[node : stands.sink[stands.duty[node]]]))
        rest: Left | None = left
        if legs:
            metres, minutes, arrivals = zip(*legs, strict=True)
            rest = self.ride(left, Leg(sum(metres), sum(minutes), arrivals[-1]))
        return rest is not None and all(
            (reserve := self.reserve(limit, node)) is None
            or have >= reserve + (stands.problem.period.end if limit.gauge is ELAPSED else 0)
            for have, limit in zip(rest, self.limits, strict=True)
        )

    def keeps(self, agreed: Agreed, node: int) -> bool:
        """Whether an agreed booking can be kept in a stand or, if it lies after the period, in a sink."""
        stands, time = self.stands, agreed.time
        if node in stands.sinks:
            is_then = time.start >= stands.end[node]
        else:
            is_then = (
                stands.station[node] is not None
                and time.start < stands.end[node]
                and time.end > stands.start[node]
            )
        return is_then and stands.problem.duties[stands.duty[node]].is_idle_at(agreed.station, time)
