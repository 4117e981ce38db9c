"""Where a search stands: its best plan so far, and what has been proved."""

import math
from fractions import Fraction

from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.search.ranking import urgent_first
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.graph.paths import Graph, Objective, Paths
from railspec.solvers.trim import AtHand

CHANGES_ONLY = Objective(1, 0)

Bound = Fraction | float

WHOLE_STEPS = Shortcut("graph.whole-steps")
"""A bound is rounded up to the next cost that a plan could have.

A change cost is a sum of the costs of options and movements, so a multiple of their greatest common divisor.
So is a maintenance cost of the services' costs, unless wear has a price.
"""

DEBTS_COST = Shortcut("graph.debts-cost")
"""Every assembly pays at least for the cheapest service that covers its dearest debt.

A debt is one that no agreed booking meets, a booking serves one assembly, and no cost is negative.
"""


class Incumbent:
    """The ranking is proved in two stages: first the cost of the changes, then that of maintenance."""

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.graph, self.clock = graph, clock
        self.best: tuple[Cost, Paths] | None = None
        self.bound = Cost(0, _least_maintenance(graph) if DEBTS_COST else 0)
        self.why_infeasible: str | None = None
        self._least_maintenance, self._divisor = self.bound.maintenance, _maintenance_divisor(graph)
        self.at_hand = AtHand(graph.problem, clock, self._plan)

    @property
    def is_settled(self) -> bool:
        return self.why_infeasible is not None or (self.best is not None and self.best[0] <= self.bound)

    @property
    def has_round_trips(self) -> bool:
        """Whether the best plan has any. They make a first plan easy to find, and often a dear one."""
        return self.best is not None and any(path.movements for path in self.best[1].values())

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

    def offer(self, paths: Paths) -> None:
        """Consider paths that let nobody down."""
        cost = self.graph.cost(paths)
        if self.best is None or cost <= self.best[0]:  # one that is as good lets a local search move on
            self.at_hand.is_behind |= self.best is None or cost < self.best[0]
            self.best = cost, dict(paths)
            self._report()
        self._keep_a_plan_at_hand()

    def step(self, objective: Objective) -> int:
        """The least difference in value between two plans, in the stage of an objective."""
        changes, maintenance = (self.graph.divisor, self._divisor) if WHOLE_STEPS else (1, 1)
        return objective.maintenance * maintenance or objective.changes * changes or 1

    def rounded(self, objective: Objective, bound: Bound) -> int:
        """The least value at or above a finite bound that a plan of this stage could have."""
        step, settled = self.step(objective), self._settled_part(objective)
        return settled + step * math.ceil((Fraction(bound) - settled) / step)

    def prove(self, objective: Objective, bound: Bound) -> None:
        """Record that no plan better than the best so far has a value below `bound`, which is exact.

        Any weights will do in the second stage, since every plan that counts then has the same change cost.
        """
        if self.best is None and bound == math.inf:
            self.why_infeasible = self.why_infeasible or "an exact search shows that no plan passes"
            return
        if bound <= 0:
            return
        value = self.rounded(objective, min(bound, objective.value(self.best[0])) if self.best else bound)
        if objective.maintenance:
            proved = Cost(
                self.bound.changes, (value - self._settled_part(objective)) // objective.maintenance
            )
        else:
            proved = Cost(value // objective.changes, self._least_maintenance)
        if proved > self.bound:
            self.bound = proved
            self._report()
        self._keep_a_plan_at_hand()

    def _keep_a_plan_at_hand(self) -> None:
        """A plan whose change cost is proved least has no change to spare."""
        if self.best is not None and self.best[0].changes > self.bound.changes:
            self.at_hand.keep_up()

    def _plan(self) -> Plan:
        return self.graph.plan(self.best[1] if self.best else {})

    def _settled_part(self, objective: Objective) -> int:
        """What the change cost adds to every value in the second stage."""
        return objective.changes * self.bound.changes if objective.maintenance else 0

    def answer(self) -> Answer:
        """Unless it is proved, the answer says why the search stopped."""
        why_stopped = self.clock.why_stopped
        pinned = self.graph.pinned_cost
        bound = self.bound + pinned
        if self.best is None:
            if self.why_infeasible:
                return Answer(Status.INFEASIBLE, reason=self.why_infeasible)
            return Answer(
                Status.UNKNOWN, bound=bound, reason=why_stopped or "the search ended without a plan"
            )
        cost = self.best[0] + pinned
        cost, plan = self.at_hand.final() if cost.changes > bound.changes else (cost, self._plan())
        if cost <= bound:
            return Answer(Status.OPTIMAL, urgent_first(plan), cost, bound)
        return Answer(Status.FEASIBLE, urgent_first(plan), cost, bound, why_stopped)

    def _report(self) -> None:
        pinned = self.graph.pinned_cost
        self.clock.report(self.best and self.best[0] + pinned, self.bound + pinned)


def _maintenance_divisor(graph: Graph) -> int:
    problem = graph.problem
    if any(limits.is_priced for kind in problem.assembly_types for limits in kind.requires.values()):
        return 1
    return math.gcd(*(service.cost for shop in problem.workshops for service in shop.services)) or 1


def _least_maintenance(graph: Graph) -> int:
    problem = graph.problem
    cheapest: dict[tuple[str, str], int] = {}
    for service in sorted((s for shop in problem.workshops for s in shop.services), key=lambda s: s.cost):
        for maintenance_type in problem.covers[service.type]:
            cheapest.setdefault((service.assembly_type, maintenance_type), service.cost)
    return sum(
        max(
            (cheapest.get((problem.assembly[name].type, debt.type), 0) for debt in resources.debts),
            default=0,
        )
        for name, resources in graph.resources_of.items()
    )
