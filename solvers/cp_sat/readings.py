"""Exact readings of the gauges that have a lower end or a price, and the rows that rest on them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable

from railspec.domain.time import Instant
from railspec.domain.wear import Gauge
from railspec.solvers.cp_sat.wear import Steps, resets_of
from railspec.solvers.graph.resources import ELAPSED, Limit, Resources
from railspec.solvers.mip import Program

Priced = Callable[[int], int]
"""Makes a variable for a maintenance cost of at most so much."""


class Readings:
    """One gauge of one assembly: `before[t]` is its reading just before any reset that ends at t."""

    def __init__(
        self, program: Program, resources: Resources, steps: Steps, index: int, gauge: Gauge
    ) -> None:
        self.program, self.resources, self.steps, self.gauge = program, resources, steps, gauge
        self.limit: Limit = resources.limits[index]
        self.period = period = resources.stands.problem.period
        since = self.limit.reading(resources.left[index], period.start)
        if gauge is ELAPSED:
            self.most = since + period.end - period.start
        else:
            worn = since + min(sum(self.limit.use(leg) for *_, leg in steps.rides), resources.asked[gauge])
            may_pass = any(leg.excused_minutes for *_, leg in steps.rides)
            self.most = worn if may_pass else max(since, min(self.limit.amount, worn))
        self.before: dict[Instant, int] = {}
        self.final = self._add_up(since)

    def _add_up(self, since: int) -> int:
        program, most = self.program, self.most
        resets = resets_of(self.resources, self.limit, self.steps)
        ends = sorted({*resets, self.period.end})
        rides: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for variable, leaves, leg in self.steps.rides:
            rides[min(bisect_right(ends, leaves), len(ends) - 1)].append((variable, self.limit.use(leg)))
        worn, previous = program.variable(lower=since, upper=since), self.period.start
        for stretch, end in enumerate(ends):
            passed = end - previous if self.gauge is ELAPSED else 0
            self.before[end] = reading = program.variable(upper=most)
            program.row([(reading, -1), (worn, 1), *rides[stretch]], -passed, -passed)
            worn, previous, reset = (
                program.variable(upper=most),
                end,
                [(variable, most) for variable in resets[end]],
            )
            program.row([(worn, 1), (reading, -1)], upper=0)
            program.row([(worn, 1), (reading, -1), *reset], lower=0)
            program.row([(worn, 1), *reset], upper=most)
        return worn

    def keep_lower_end(self) -> None:
        if lower := self.limit.requirement.not_before[self.gauge]:
            for variable, at, service in self.steps.bookings:
                if service.type == self.limit.type:
                    reading, shift = self._at_start(at, service.minutes)
                    self.program.row([(reading, 1), (variable, -lower - shift)], lower=0)

    def pay(self, priced: Priced) -> None:
        """Price the reading at each booking and, if the path goes that far, at the period's end."""
        for variable, at, service in self.steps.bookings:
            if self.limit.type in self.resources.covers[service.type]:
                self._pay_unused(priced, variable, *self._at_start(at, service.minutes))
                self._pay_grace(priced, variable, *self._at_start(at, service.minutes))
        is_whole = self.program.variable()
        self.program.row([(is_whole, -1), *((variable, 1) for variable, _ in self.steps.sinks)], 0, 0)
        self._pay_grace(priced, is_whole, self.final, 0)

    def _at_start(self, at: Instant, minutes: int) -> tuple[int, int]:
        """The reading at the start of a booking is this variable, less this number."""
        return self.before[at + minutes], minutes if self.gauge is ELAPSED else 0

    def _pay_unused(self, priced: Priced, booked: int, reading: int, shift: int) -> None:
        """limit × price ≥ rate × (limit − reading), if booked."""
        rate, limit = self.limit.requirement.unused_cost[self.gauge], self.limit.requirement[self.gauge]
        if rate and limit:
            self.program.row(
                [(priced(rate), limit), (reading, rate), (booked, -rate * (limit + shift))], lower=0
            )

    def _pay_grace(self, priced: Priced, booked: int, reading: int, shift: int) -> None:
        """grace × price ≥ rate × (reading − limit), if booked, unless the whole rate is paid."""
        requirement, gauge = self.limit.requirement, self.gauge
        rate, grace, limit = requirement.grace_cost[gauge], requirement.grace[gauge], requirement[gauge] or 0
        if rate and grace and (over := rate * (self.most - limit - shift)) > 0:
            price, in_full = priced(rate), self.program.variable()
            self.program.row([(price, 1), (in_full, -rate)], lower=0)
            terms = [(price, grace), (reading, -rate), (booked, -over), (in_full, over)]
            self.program.row(terms, lower=-rate * self.most)
