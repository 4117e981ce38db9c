"""Solving flows for as long as the time allows, always where the bound is weakest."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from railspec.planning.plan import Cost
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.auto.flow.grains import Ladder
from railspec.solvers.auto.flow.network import Network
from railspec.solvers.auto.flow.program import Flow
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.common.background import awaited
from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.paths import Graph, Objective

START_SECONDS, SHARE = 1.5, 12
"""Flows start so far into a run, and take at most so many times as long as the rest of the search."""

LAST_SHARE = 0.7
"""A flow should take at most this share of the time left."""

JUMP, FEW = 3, 4
"""Changes are dear from where their costs jump by this factor, if the best plan can afford only so few."""

TOO_FEW = "the duties and tracks cannot get every assembly maintained in time"

CASES = Shortcut("auto.dearest-change")
"""Plans are sorted into cases by their dearest change, and the weakest bound of any case holds for all.

A round trip counts with the least that it can cost. The flow of a case has no dearer change, and must make
one that is dear enough, so it holds each of the case's plans. Together the cases hold every plan that beats
the best, since no cost is negative. Without them, a flow pays for only a fraction of a needed empty ride.
"""


class Case(NamedTuple):
    """The plans whose dearest change costs from `least` to `most`."""

    least: int
    most: float


def cases(graph: Graph, best: int) -> list[Case]:
    """With no dear change and with some or, if a plan of this change cost can afford many, all in one."""
    trips = (trip.least_out + trip.least_back for trip in graph.trips.at.values())
    costs = sorted({*graph.options.cost.tolist(), *trips}) if CASES else []
    jumps = [cost for before, cost in pairwise(costs) if JUMP * before <= cost <= best <= FEW * cost]
    return [Case(0, jumps[-1] - 1), Case(jumps[-1], math.inf)] if jumps else [Case(0, math.inf)]


def flow_bounds(network: Network, dear: int, to_beat: int, clock: Clock) -> Iterator[Fraction]:
    """Bounds on the network's plans with a change that is so dear, until one reaches `to_beat`."""
    flow = Flow(network, dear)
    for prices in flow.prices(clock):
        yield (bound := network.offset + flow.bound(prices, clock))
        if bound > to_beat - 1:
            return


def is_refuted(network: Network, clock: Clock) -> bool:
    """Whether a network without costs has no plan. An assembly starts at most one change at a time."""
    problem, flow = network.graph.problem, Flow(network, 0)
    starts = (problem.period.end - problem.period.start) // problem.rules.step_minutes + 1
    return any(flow.has_no_plan(each, starts * len(problem.assemblies), clock) for each in flow.prices(clock))


class Flows:
    """The flows of one stage. Each runs in another thread, and this one does what is wanted `meanwhile`."""

    def __init__(self, incumbent: Incumbent, objective: Objective, meanwhile: Callable[[], None]) -> None:
        self._incumbent, self._objective, self._clock = incumbent, objective, incumbent.clock
        self._meanwhile, self._seconds = meanwhile, 0.0
        self._ladders = defaultdict[Case | None, Ladder](partial(Ladder, incumbent.graph))
        self._bounds: dict[Case, Fraction] = {}
        self._has_failed = False

    def inherit(self, first_stage: "Flows") -> None:
        """A case without dear changes was bounded whole, and not only in its plans that beat the best."""
        for case, bound in first_stage._bounds.items():
            if case.most < math.inf:
                self._bounds[case] = self._objective.changes * bound

    def raise_the_bound(self) -> None:
        """Solve as many as their share of the time allows. If one fails, no more are tried."""
        incumbent, clock = self._incumbent, self._clock
        while (
            not self._has_failed
            and not incumbent.is_proved(self._objective)
            and clock.elapsed - self._seconds >= max(START_SECONDS, self._seconds / SHARE)
        ):
            started, seconds, best = clock.elapsed, LAST_SHARE * clock.left, incumbent.best
            every = cases(incumbent.graph, best[0].changes) if best else []
            weakest = min(every, key=self._bound, default=None)
            if not self._ladders[weakest].grains:
                return
            try:
                if best and weakest:
                    self._work_on(weakest, every, best[0], seconds)
                elif awaited(partial(self._refute, seconds), clock, self._goes_on_without_a_plan):
                    incumbent.why_infeasible = TOO_FEW
            except CannotGoOnError:
                self._has_failed = True
            self._seconds += clock.elapsed - started

    def _bound(self, case: Case) -> Fraction:
        return self._bounds.get(case, Fraction(self._objective.changes * case.least))

    def _work_on(self, case: Case, every: list[Case], best: Cost, seconds: float) -> None:
        objective, to_beat = self._objective, self._objective.value(best)
        most = min(case.most, best.changes - (objective == CHANGES_ONLY))

        def solve(clock: Clock) -> None:
            network = self._ladders[case].climb(objective, most, seconds, clock)
            with suppress(TooLargeError):  # another grain may have a smaller factor
                for bound in flow_bounds(network, case.least, to_beat, clock) if network else ():
                    self._bounds[case] = max(self._bound(case), bound)

        def goes_on() -> bool:
            self._incumbent.prove(objective, min(map(self._bound, every)))
            return self._goes_on()

        awaited(solve, self._clock, goes_on)
        goes_on()

    def _refute(self, seconds: float, clock: Clock) -> bool:
        network = self._ladders[None].climb(Objective(0, 0), math.inf, seconds, clock)
        return network is not None and is_refuted(network, clock)

    def _goes_on(self) -> bool:
        self._meanwhile()
        return not self._incumbent.is_proved(self._objective)

    def _goes_on_without_a_plan(self) -> bool:
        return self._goes_on() and not self._incumbent.best
