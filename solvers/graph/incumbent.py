"""Where a search of the graph stands: its best paths so far, and what has been proved."""

import math
from fractions import Fraction

from railspec.planning.plan import Answer, Cost, Plan
from railspec.planning.search.ranking import urgent_first
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.common.keeper import PlanKeeper, in_whole_steps, least_maintenance
from railspec.solvers.graph.paths import Graph, Objective, Paths
from railspec.solvers.trim import AtHand

CHANGES_ONLY = Objective(1, 0)

Bound = Fraction | float

WHOLE_STEPS = Shortcut("graph.whole-steps")
"""A bound is rounded up to the next cost that a plan could have.

A change cost is a sum of the costs of options and movements, so a multiple of their greatest common divisor.
So is a maintenance cost of the services' costs, unless wear has a price.
"""


class Incumbent(PlanKeeper[Paths]):
    """The ranking is proved in two stages: first the cost of the changes, then that of maintenance."""

    bound: Cost

    def __init__(self, graph: Graph, clock: Clock) -> None:
        least = least_maintenance(
            graph.problem, lambda name: (d.type for d in graph.resources_of[name].debts)
        )
        super().__init__(Cost(0, least))
        self.graph, self.clock = graph, clock
        self._least_maintenance, self._divisor = least, _maintenance_divisor(graph)
        self.at_hand = AtHand(graph.problem, clock, self._plan)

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
            self.at_hand.is_behind |= self.beats(cost)
            self.keep(cost, dict(paths))
        self._keep_a_plan_at_hand()

    def step(self, objective: Objective) -> int:
        """The least difference in value between two plans, in the stage of an objective."""
        changes, maintenance = (self.graph.divisor, self._divisor) if WHOLE_STEPS else (1, 1)
        return objective.maintenance * maintenance or objective.changes * changes or 1

    def rounded(self, objective: Objective, bound: Bound) -> int:
        """The least value at or above a finite bound that a plan of this stage could have."""
        settled = self._settled_part(objective)
        return settled + in_whole_steps(Fraction(bound) - settled, self.step(objective))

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
        self.raise_bound(proved)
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
        why_stopped, pinned, found = self.clock.why_stopped, self.graph.pinned_cost, None
        if self.best and self.best[0].changes > self.bound.changes:
            found = self.at_hand.final()
        elif self.best:
            found = self.best[0] + pinned, urgent_first(self._plan())
        return self._answer(found, self.bound + pinned, why_stopped)

    def _report(self) -> None:
        pinned = self.graph.pinned_cost
        self.clock.report(self.best and self.best[0] + pinned, self.bound + pinned)


def _maintenance_divisor(graph: Graph) -> int:
    problem = graph.problem
    if any(limits.is_priced for kind in problem.assembly_types for limits in kind.requires.values()):
        return 1
    return math.gcd(*(service.cost for shop in problem.workshops for service in shop.services)) or 1
