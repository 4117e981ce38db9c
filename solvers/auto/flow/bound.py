"""Solving flows for as long as the time allows, always where the bound is weakest."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import pairwise

from attrs import define

from railspec.planning.plan import Cost
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.auto.flow.grains import Ladder
from railspec.solvers.auto.flow.network import MOST_COST, Network
from railspec.solvers.auto.flow.program import Flow
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.common.background import awaited
from railspec.solvers.exact import TooDearError
from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent
from railspec.solvers.graph.paths import Graph, Objective

START_SECONDS, SHARE = 1.5, 12
"""Flows start so far into a run, and take at most so many times as long as the rest of the search."""

LAST_SHARE = 0.7
"""A flow should take at most this share of the time left."""

JUMP, MOST_CASES = 3, 4
PENALTY, PENALTY_WITHOUT_COSTS = 20, 2**20
"""An assembly that stays out costs so many times the value to beat, or else so much."""

TOO_FEW = "the duties and tracks cannot get every assembly maintained in time"

CASES = Shortcut("auto.dearest-change")
"""Plans are sorted into cases by their dearest change, and the weakest bound of any case holds for all.

A round trip counts with the least that it can cost. The flow of a case has no dearer change, and must make
one that is dear enough, so it holds each of the case's plans. Together the cases hold every plan that beats
the best, since no cost is negative. Without them, a flow pays for only a fraction of a needed empty ride.
"""


@define
class Case:
    """No plan whose dearest change costs from `least` to `most` has a value below `bound`."""

    least: int
    most: float
    ladder: Ladder
    bound: Fraction | float


def cases(graph: Graph, weights: Objective) -> list[Case]:
    """A new one starts where the costs of changes jump."""
    trips = (trip.least_out + trip.least_back for trip in graph.trips.at.values())
    costs = sorted({*graph.options.cost.tolist(), *trips}) if CASES else []
    jumps = [cost for before, cost in pairwise(costs) if cost >= JUMP * before][: MOST_CASES - 1]
    return [
        Case(least, following - 1, Ladder(graph, weights), weights.changes * least)
        for least, following in zip([0, *jumps], [*jumps, math.inf], strict=True)
    ]


def flow_bound(network: Network, dear: int, to_beat: int, clock: Clock) -> Fraction:
    """The least value of the network's plans with a change that is so dear."""
    if PENALTY * to_beat > MOST_COST:
        raise TooDearError("the flow", PENALTY * to_beat, MOST_COST)
    flow = Flow(network, dear, PENALTY * to_beat)
    duals = flow.solve(clock).duals
    return network.offset + (Fraction() if duals is None else flow.bound(duals, clock))


def is_refuted(network: Network, clock: Clock) -> bool:
    """Whether a network without costs has no plan. An assembly starts at most one change at a time."""
    problem, flow = network.graph.problem, Flow(network, 0, PENALTY_WITHOUT_COSTS)
    starts = (problem.period.end - problem.period.start) // problem.rules.step_minutes + 1
    duals = flow.solve(clock).duals
    return duals is not None and flow.has_no_plan(duals, starts * len(problem.assemblies), clock)


class Flows:
    """The flows of one stage. Each runs in another thread, and this one does what is wanted `meanwhile`."""

    def __init__(self, incumbent: Incumbent, objective: Objective, meanwhile: Callable[[], None]) -> None:
        self._incumbent, self._objective, self._clock = incumbent, objective, incumbent.clock
        self._meanwhile, self._seconds = meanwhile, 0.0
        self._cases, self._refuter = (
            cases(incumbent.graph, objective),
            Ladder(incumbent.graph, Objective(0, 0)),
        )

    def raise_the_bound(self) -> None:
        """Solve as many as their share of the time allows. If one fails, no more are tried."""
        incumbent, clock = self._incumbent, self._clock
        while (
            self._cases
            and not incumbent.is_proved(self._objective)
            and clock.elapsed - self._seconds >= max(START_SECONDS, self._seconds / SHARE)
        ):
            started, case = clock.elapsed, min(self._cases, key=lambda case: case.bound)
            seconds = LAST_SHARE * clock.left
            if not (case.ladder if incumbent.best else self._refuter).may_climb(seconds):
                return
            try:
                if incumbent.best:
                    self._work_on(case, incumbent.best[0], seconds)
                elif awaited(partial(self._refute, seconds), clock, self._goes_on_without_a_plan):
                    incumbent.why_infeasible = TOO_FEW
            except CannotGoOnError:
                self._cases = []
            self._seconds += clock.elapsed - started

    def _work_on(self, case: Case, best: Cost, seconds: float) -> None:
        incumbent, objective = self._incumbent, self._objective
        most = min(case.most, best.changes - (objective == CHANGES_ONLY))

        def solve(clock: Clock) -> Fraction:
            network = case.ladder.climb(most, seconds, clock)
            return flow_bound(network, case.least, objective.value(best), clock) if network else Fraction()

        case.bound = max(case.bound, awaited(solve, self._clock, self._goes_on) or 0)
        incumbent.prove(objective, min(each.bound for each in self._cases))

    def _refute(self, seconds: float, clock: Clock) -> bool:
        network = self._refuter.climb(math.inf, seconds, clock)
        return network is not None and is_refuted(network, clock)

    def _goes_on(self) -> bool:
        self._meanwhile()
        return not self._incumbent.is_proved(self._objective)

    def _goes_on_without_a_plan(self) -> bool:
        return self._goes_on() and not self._incumbent.best
