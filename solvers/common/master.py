"""The linear program of column generation. It grows by the columns that pricing finds, and by lazy rows."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from railspec.solvers.back_ends.incremental import ATTEMPTS, Solver, solve_with_glop
from railspec.solvers.clock import Clock
from railspec.solvers.or_tools import loading_or_tools

with loading_or_tools():
    from ortools.linear_solver import linear_solver_pb2  # type: ignore[attr-defined]

Column = TypeVar("Column", bound=Hashable)


class LazyProgram(Generic[Column]):
    """A row with slack may be missed at the price `penalty`.

    Its numbers are inexact. They guide a search, and prove nothing.
    """

    attempts: Sequence[str] = ATTEMPTS
    tiny = 1e-7
    """A share of no more than this counts as none."""

    def __init__(self, penalty: float) -> None:
        self.penalty = penalty
        self.columns: dict[Column, Any] = {}
        self.chosen: list[tuple[Column, float]] = []
        """The columns of the last solution, with their shares."""
        self._solver = Solver.CreateSolver("GLOP")
        self._objective = self._solver.Objective()
        self._slacks: list[Any] = []
        self._indices: list[int] = []

    def allow(self, verdicts: Iterable[bool]) -> None:
        """Say of each column whether it may have a share."""
        for variable, is_allowed in zip(self.columns.values(), verdicts, strict=True):
            variable.SetUb(math.inf if is_allowed else 0)

    def multiply_penalty(self, factor: float) -> None:
        self.penalty *= factor
        for slack in self._slacks:
            self._objective.SetCoefficient(slack, self.penalty)

    def optimise(self, clock: Clock) -> Any:
        """Solve until the solution breaks no lazy row. Returns GLOP's report of that solution."""
        while True:
            solve_with_glop(self._solver, clock, self.attempts)
            self._solver.FillSolutionResponseProto(report := linear_solver_pb2.MPSolutionResponse())
            shares, columns = np.array(report.variable_value)[self._indices], list(self.columns)
            self.chosen = [(columns[i], shares.item(i)) for i in np.flatnonzero(shares > self.tiny)]
            if not self._add_broken_rows():
                return report

    def _add_broken_rows(self) -> bool:
        """Add some rows that the chosen columns break. False if there are none."""
        raise NotImplementedError

    def _variable(self, cost: float) -> Any:
        variable = self._solver.NumVar(0, math.inf, "")
        self._objective.SetCoefficient(variable, float(cost))
        return variable

    def _column(self, column: Column, cost: float) -> Any:
        self.columns[column] = variable = self._variable(cost)
        self._indices.append(variable.index())
        return variable

    def _row(self, lower: float, upper: float, slack: Iterable[int] = ()) -> Any:
        """`slack` has the signs of the variables that make up for missing it."""
        row = self._solver.Constraint(float(lower), float(upper))
        for sign in slack:
            self._slacks.append(self._variable(self.penalty))
            row.SetCoefficient(self._slacks[-1], sign)
        return row

    def _limit(self, variables: Iterable[Any], most: float) -> Any:
        """A row that keeps the sum of some variables down."""
        row = self._row(-math.inf, most)
        for variable in variables:
            row.SetCoefficient(variable, 1)
        return row
