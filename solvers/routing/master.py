"""The master: a set-partitioning program with capacity rows, relaxed, over the paths found so far."""

import math
from array import array
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from railspec.solvers.back_ends.incremental import ATTEMPTS, Solver, solve_with_glop
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats
from railspec.solvers.or_tools import loading_or_tools
from railspec.solvers.routing.branches import TINY, Branch, allows
from railspec.solvers.routing.network import Network, Path

with loading_or_tools():
    from ortools.linear_solver import linear_solver_pb2  # type: ignore[attr-defined]

UNSCALED = (*(f"{attempt} cost_scaling:NO_COST_SCALING" for attempt in ATTEMPTS[:2]), *ATTEMPTS[1:])
"""GLOP's tolerance is on the scaled costs, where it would hide a difference of a few units in 10⁹."""


class Relaxed(NamedTuple):
    value: float
    prices: Floats
    vehicle_prices: Floats
    mixture: list[tuple[int, Path, float]]
    """Each vehicle and path that has a share, with that share."""
    shortfall: float
    """By how much the rows are missed."""


class Master:
    """Any row may be missed at the price `penalty`.

    A row for room enters only once a solution breaks it, and any other that is no job with its first path.
    """

    def __init__(self, network: Network, clock: Clock, penalty: float) -> None:
        self.network, self.clock, self.penalty = network, clock, penalty
        self._solver = Solver.CreateSolver("GLOP")
        self._slacks: list[Any] = []
        self._columns: dict[tuple[int, Path], Any] = {}
        self._places: list[int] = []
        self._costs, self._firsts, self._arcs = array("d"), array("q"), array("q")
        self._own: list[list[int]] = [[] for _ in network.vehicles]
        self._verdicts: dict[tuple[type, Branch], list[bool]] = {}
        self._vehicles = [self._constraint(1, 1) for _ in network.vehicles]
        self._rows = {job: self._constraint(1, 1) for job in range(network.jobs)}
        self._waiting: dict[int, list[tuple[Any, float]]] = defaultdict(list)

    def add(self, vehicle: int, path: Path, cost: float) -> bool:
        """Whether the path is new."""
        if (vehicle, path) in self._columns:
            return False
        variable = self._columns[vehicle, path] = self._solver.NumVar(0, math.inf, "")
        self._own[vehicle].append(len(self._costs))
        self._costs.append(cost)
        self._firsts.append(len(self._arcs))
        self._arcs.extend(path)
        self._places.append(variable.index())
        self._solver.Objective().SetCoefficient(variable, float(cost))
        self._vehicles[vehicle].SetCoefficient(variable, 1)
        load = self.network.load([path])
        for row in np.flatnonzero(load).tolist():
            if row in self._rows:
                self._rows[row].SetCoefficient(variable, load[row])
            else:
                self._waiting[row].append((variable, load[row]))
                if self.network.lower[row] > -math.inf:
                    self._enter(row)
        return True

    def cheapest(self, prices: Floats) -> tuple[list[Path], float]:
        """Each vehicle's cheapest column, whatever the branches, and the bound if there were no others."""
        earned = (self.network.usage @ prices)[np.array(self._arcs)]
        values = np.array(self._costs) - np.add.reduceat(earned, np.array(self._firsts))
        columns = list(self._columns)
        best = [own[values[own].argmin()] for own in self._own]
        return [columns[i][1] for i in best], float(prices @ self.network.upper + values[best].sum())

    @property
    def has_paths_for_all(self) -> bool:
        return all(self._own)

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

    def solve(self) -> Relaxed:
        """Its numbers are inexact. They guide the search, and prove nothing."""
        while (relaxed := self._solve()) and self._waiting:
            _, paths, shares = zip(*relaxed.mixture, strict=True) if relaxed.mixture else ((), (), ())
            over = self.network.load(paths, shares) > self.network.upper + TINY
            if not (broken := [row for row in np.flatnonzero(over).tolist() if row in self._waiting]):
                break
            for row in broken:
                self._enter(row)
        return relaxed

    def _enter(self, row: int) -> None:
        self._rows[row] = self._constraint(self.network.lower[row], self.network.upper[row])
        for variable, amount in self._waiting.pop(row):
            self._rows[row].SetCoefficient(variable, amount)

    def _solve(self) -> Relaxed:
        solve_with_glop(self._solver, self.clock, UNSCALED)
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
