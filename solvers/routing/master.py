"""The master: a set-partitioning program with capacity rows, relaxed, over the paths found so far."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2  # type: ignore[attr-defined]
from ortools.linear_solver.pywraplp import Solver

from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.mip import Floats
from railspec.solvers.routing.branches import TINY, Branch, allows
from railspec.solvers.routing.network import Network, Path


class Relaxed(NamedTuple):
    value: float
    prices: Floats
    vehicle_prices: Floats
    mixture: list[tuple[int, Path, float]]
    """Each vehicle and path that has a share, with that share."""
    shortfall: float
    """By how much the rows are missed."""


class Master:
    """Any row may be missed at the price `penalty`. A row that is no job enters with its first path."""

    def __init__(self, network: Network, clock: Clock, penalty: float) -> None:
        self.network, self.clock, self.penalty = network, clock, penalty
        self._solver = Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing:false")
        self._slacks: list[Any] = []
        self._columns: dict[tuple[int, Path], Any] = {}
        self._places: list[int] = []
        self._verdicts: dict[tuple[type, Branch], list[bool]] = {}
        self._vehicles = [self._constraint(1, 1) for _ in network.vehicles]
        self._rows = {job: self._constraint(1, 1) for job in range(network.jobs)}

    def add(self, vehicle: int, path: Path, cost: float) -> bool:
        """Whether the path is new."""
        if (vehicle, path) in self._columns:
            return False
        network, load = self.network, self.network.load([path])
        variable = self._columns[vehicle, path] = self._solver.NumVar(0, math.inf, "")
        self._places.append(variable.index())
        self._solver.Objective().SetCoefficient(variable, float(cost))
        self._vehicles[vehicle].SetCoefficient(variable, 1)
        for row in np.flatnonzero(load).tolist():
            if row not in self._rows:
                self._rows[row] = self._constraint(network.lower[row], network.upper[row])
            self._rows[row].SetCoefficient(variable, load[row])
        return True

    def restrict(self, branches: Sequence[Branch]) -> None:
        columns, allowed = list(self._columns), np.ones(len(self._columns), dtype=bool)
        for branch in branches:
            self.clock.tick()
            verdicts = self._verdicts.setdefault((type(branch), branch), [])
            verdicts += [allows(self.network, branch, *column) for column in columns[len(verdicts) :]]
            allowed &= np.array(verdicts, dtype=bool)
        for variable, is_allowed in zip(self._columns.values(), allowed.tolist(), strict=True):
            variable.SetUb(math.inf if is_allowed else 0)

    def raise_penalty(self) -> None:
        self.penalty *= 8
        for slack in self._slacks:
            self._solver.Objective().SetCoefficient(slack, self.penalty)

    def solve(self) -> Relaxed | None:
        """None if the simplex method fails."""
        self.clock.tick()
        self._solver.SetTimeLimit(math.ceil(min(self.clock.left, 1e6) * 1000))
        if self._solver.Solve() != Solver.OPTIMAL:
            if self.clock.left < 0.05:
                raise OutOfTimeError
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        duals, values = np.array(response.dual_value), np.array(response.variable_value)
        prices, count = np.zeros(len(self.network.lower)), len(self._vehicles)
        prices[list(self._rows)] = duals[count:]
        shares, columns = values[self._places], list(self._columns)
        mixture = [(*columns[i], float(shares[i])) for i in np.flatnonzero(shares > TINY / 10)]
        return Relaxed(response.objective_value, prices, duals[:count], mixture, values.sum() - shares.sum())

    def _constraint(self, lower: float, upper: float) -> Any:
        constraint = self._solver.Constraint(float(lower), float(upper))
        for sign in (-1, 1) if lower > -math.inf else (-1,):
            self._slacks.append(slack := self._solver.NumVar(0, math.inf, ""))
            self._solver.Objective().SetCoefficient(slack, self.penalty)
            constraint.SetCoefficient(slack, sign)
        return constraint
