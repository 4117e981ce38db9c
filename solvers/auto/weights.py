"""Costs as the relaxation sees them: of moderate size, and on a grid on which their sums are exact.

The linear program and the search for paths compute in floats. Both count in `unit`s of the objective, so that
multiplying all costs changes nothing that they see. Costs are rounded down and prices to the nearest point
of the grid, so a bound on these terms holds exactly.
"""

from fractions import Fraction

import numpy as np

from railspec.solvers.exact import PriceGrid
from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent
from railspec.solvers.graph.paths import Objective
from railspec.solvers.mip import Floats, Ints

MOST_PENALTY = 2**20
"""In units. GLOP fails on programs with costs that are much greater."""

EXACT_UP_TO = 2**8 * MOST_PENALTY
GRID = PriceGrid.up_to(EXACT_UP_TO, "auto")

MOST_RATIO = 2**12
"""In the second stage, all changes weigh at most this many times as much as all maintenance."""


def objective_of(incumbent: Incumbent) -> Objective:
    """One more change outweighs all maintenance, unless the linear program would then lose sight of that.

    A lighter weight gives a bound too, though it may be weaker.
    """
    if incumbent.best is None or incumbent.objective == CHANGES_ONLY:
        return CHANGES_ONLY
    cost = incumbent.best[0]
    weight = Fraction(cost.maintenance + incumbent.step(Objective(0, 1)), incumbent.step(CHANGES_ONLY))
    if cost.changes:
        weight = min(weight, Fraction(MOST_RATIO * cost.maintenance, cost.changes))
    return Objective(weight.numerator, weight.denominator)


class Weights:
    """`penalty` is what it costs an assembly to go without a path."""

    def __init__(self, objective: Objective, step: int, penalty: int) -> None:
        self.objective = objective
        self.unit = step << (penalty // (step * MOST_PENALTY)).bit_length()
        self.penalty = penalty / self.unit
        self._services: dict[int, float] = {}
        self._changes: dict[int, float] = {}

    def of_service(self, cost: int) -> float:
        if cost not in self._services:
            self._services[cost] = self._rounded(self.objective.maintenance * cost)
        return self._services[cost]

    def of_change(self, cost: int) -> float:
        if cost not in self._changes:
            self._changes[cost] = self._rounded(self.objective.changes * cost)
        return self._changes[cost]

    def of_options(self, costs: Ints) -> Floats:
        distinct, places = np.unique(costs, return_inverse=True)
        return np.array([self.of_change(cost) for cost in distinct.tolist()])[places]

    def _rounded(self, value: int) -> float:
        """No path that costs more than the penalty is of use, so very great costs can be cut short."""
        return GRID.round_down(min(Fraction(value, self.unit), Fraction(EXACT_UP_TO // 4)))
