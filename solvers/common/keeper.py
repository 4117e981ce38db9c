"""Where a search stands: its best solution so far, and what has been proved."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Generic, TypeVar

from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.shortcuts import Shortcut

Value = TypeVar("Value", float, Cost)
Solution = TypeVar("Solution")

DEBTS_COST = Shortcut("common.debts-cost")
"""Every assembly pays at least for the cheapest service that covers its dearest debt.

A debt is an order or a due type that no agreed booking meets. No change removes it, a booking serves one
assembly, and no cost is negative.
"""


class Keeper(Generic[Value, Solution]):
    """The best solution with its cost, and the best bound. `_report` is called when either moves."""

    def __init__(self, bound: Value | None) -> None:
        self.best: tuple[Value, Solution] | None = None
        self.bound: Value | None = bound

    def beats(self, cost: Value) -> bool:
        """Whether a solution of this cost would be the best yet."""
        return self.best is None or cost < self.best[0]

    def keep(self, cost: Value, solution: Solution) -> None:
        self.best = cost, solution
        self._report()

    def raise_bound(self, bound: Value) -> None:
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self._report()

    def _report(self) -> None:
        raise NotImplementedError


class PlanKeeper(Keeper[Cost, Solution]):
    """The keeper of a search whose solutions stand for plans."""

    why_infeasible: str | None = None

    @property
    def is_settled(self) -> bool:
        if self.best is None or self.bound is None:
            return self.why_infeasible is not None
        return self.why_infeasible is not None or self.best[0] <= self.bound

    def _answer(
        self, found: tuple[Cost, Plan] | None, bound: Cost | None, why_unproved: str | None
    ) -> Answer:
        if found is None and self.why_infeasible:
            return Answer(Status.INFEASIBLE, reason=self.why_infeasible)
        if found is None:
            return Answer(
                Status.UNKNOWN, bound=bound, reason=why_unproved or "the search ended without a plan"
            )
        cost, plan = found
        if bound is not None and cost <= bound:
            return Answer(Status.OPTIMAL, plan, cost, bound)
        return Answer(Status.FEASIBLE, plan, cost, bound, why_unproved)


def in_whole_steps(bound: Fraction | float, step: int) -> int:
    """The least multiple of `step` at or above an exact and finite bound."""
    return -(-math.ceil(bound) // step) * step


def least_maintenance(problem: Problem, debts_of: Callable[[str], Iterable[str]]) -> int:
    """What the bookings of any valid plan cost at least, given the types of each assembly's debts."""
    if not DEBTS_COST:
        return 0
    cheapest: dict[tuple[str, str], int] = {}
    for service in sorted((s for shop in problem.workshops for s in shop.services), key=lambda s: s.cost):
        for maintenance_type in problem.covers[service.type]:
            cheapest.setdefault((service.assembly_type, maintenance_type), service.cost)
    return sum(
        max((cheapest.get((assembly.type, debt), 0) for debt in debts_of(assembly.id)), default=0)
        for assembly in problem.assemblies
    )
