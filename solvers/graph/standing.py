"""Where a search stands: its best plan so far, and what has been proved."""

import math

from railspec.planning.generate import urgent_first
from railspec.planning.judge import cost_of
from railspec.planning.plan import Answer, Cost, Status
from railspec.solvers.clock import Clock
from railspec.solvers.graph.ways import Graph, Objective, Ways
from railspec.solvers.trim import trimmed

CHANGES_ONLY = Objective(1, 0)


def whole(bound: float) -> float:
    """The least whole number that a bound, computed in floats, allows."""
    return math.ceil(bound - 1e-4 - 1e-9 * abs(bound)) if math.isfinite(bound) else bound


class Standing:
    """The ranking is proved in two stages: first the cost of the changes, then that of maintenance."""

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.graph, self.clock = graph, clock
        self.best: tuple[Cost, Ways] | None = None
        self.bound = Cost(0, _least_maintenance(graph))
        self.why_infeasible: str | None = None
        self._least_maintenance = self.bound.maintenance

    @property
    def is_settled(self) -> bool:
        return self.why_infeasible is not None or (self.best is not None and self.best[0] <= self.bound)

    @property
    def objective(self) -> Objective:
        """The objective of the present stage. In the second, one more change outweighs all maintenance."""
        if self.best is None or self.best[0].changes > self.bound.changes:
            return CHANGES_ONLY
        return Objective(self.best[0].maintenance + 1, 1)

    def to_beat(self, objective: Objective) -> int | None:
        return None if self.best is None else objective.value(self.best[0])

    def is_proved(self, objective: Objective) -> bool:
        """Whether the stage of this objective is over."""
        return self.is_settled or (objective == CHANGES_ONLY and self.objective != CHANGES_ONLY)

    def offer(self, ways: Ways) -> None:
        """Consider ways that let nobody down."""
        cost = self.graph.cost(ways)
        if self.best is None or cost <= self.best[0]:  # one that is as good lets a local search move on
            self.best = cost, dict(ways)
            self._report()

    def prove(self, objective: Objective, bound: float) -> None:
        """Record that no plan better than the best so far has a value below `bound`."""
        if self.best is None and bound == math.inf:
            self.why_infeasible = self.why_infeasible or "an exact search shows that no plan passes"
            return
        if bound <= 0:
            return
        value = int(min(whole(bound), math.inf if self.best is None else objective.value(self.best[0])))
        if objective == CHANGES_ONLY:
            proved = Cost(value, self._least_maintenance)
        else:
            proved = Cost(self.bound.changes, value - objective.changes * self.bound.changes)
        if proved > self.bound:
            self.bound = proved
            self._report()

    def answer(self) -> Answer:
        """Unless it is proved, the answer says why the search stopped."""
        why_stopped = self.clock.why_stopped
        problem, pinned = self.graph.problem, self.graph.pinned_cost
        bound = self.bound + pinned
        if self.best is None:
            if self.why_infeasible:
                return Answer(Status.INFEASIBLE, reason=self.why_infeasible)
            return Answer(Status.UNKNOWN, bound=bound, reason=why_stopped or "the search ended without a plan")
        cost, plan = self.best[0] + pinned, self.graph.plan(self.best[1])
        if cost.changes > bound.changes:
            plan = trimmed(problem, plan)
            cost = cost_of(problem, plan)
        if cost <= bound:
            return Answer(Status.OPTIMAL, urgent_first(plan), cost, bound)
        return Answer(Status.FEASIBLE, urgent_first(plan), cost, bound, why_stopped)

    def _report(self) -> None:
        pinned = self.graph.pinned_cost
        self.clock.report(self.best and self.best[0] + pinned, self.bound + pinned)


def _least_maintenance(graph: Graph) -> int:
    """Every assembly pays at least for the cheapest service that covers its dearest debt."""
    problem = graph.problem
    cheapest: dict[tuple[str, str], int] = {}
    for service in sorted((s for shop in problem.workshops for s in shop.services), key=lambda s: s.cost):
        for level in problem.covers[service.type]:
            cheapest.setdefault((service.assembly_type, level), service.cost)
    return sum(
        max(
            (cheapest.get((problem.assembly[name].type, debt.level), 0) for debt in traveller.debts),
            default=0,
        )
        for name, traveller in graph.travellers.items()
    )
