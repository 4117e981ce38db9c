"""The master: a set-partitioning program with capacity rows, relaxed, over the paths found so far."""

import math
from array import array
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from railspec.solvers.back_ends.incremental import ATTEMPTS
from railspec.solvers.clock import Clock
from railspec.solvers.common.master import LazyProgram
from railspec.solvers.mip import Floats
from railspec.solvers.routing.branches import TINY, Branch, allows
from railspec.solvers.routing.network import Network, Path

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


class Master(LazyProgram[tuple[int, Path]]):
    """Any row may be missed at the price `penalty`.

    A row for room enters only once a solution breaks it, and any other that is no job with its first path.
    """

    attempts, tiny = UNSCALED, TINY / 10

    def __init__(self, network: Network, clock: Clock, penalty: float) -> None:
        super().__init__(penalty)
        self.network, self.clock = network, clock
        self._costs, self._firsts, self._arcs = array("d"), array("q"), array("q")
        self._own: list[list[int]] = [[] for _ in network.vehicles]
        self._verdicts: dict[tuple[type, Branch], list[bool]] = {}
        self._vehicles = [self._constraint(1, 1) for _ in network.vehicles]
        self._rows = {job: self._constraint(1, 1) for job in range(network.jobs)}
        self._waiting: dict[int, list[tuple[Any, float]]] = defaultdict(list)

    def add(self, vehicle: int, path: Path, cost: float) -> bool:
        """Whether the path is new."""
        if (vehicle, path) in self.columns:
            return False
        variable = self._column((vehicle, path), cost)
        self._own[vehicle].append(len(self._costs))
        self._costs.append(cost)
        self._firsts.append(len(self._arcs))
        self._arcs.extend(path)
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
        columns = list(self.columns)
        best = [own[values[own].argmin()] for own in self._own]
        return [columns[i][1] for i in best], float(prices @ self.network.upper + values[best].sum())

    @property
    def has_paths_for_all(self) -> bool:
        return all(self._own)

    def restrict(self, branches: Sequence[Branch]) -> None:
        columns, allowed = list(self.columns), np.ones(len(self.columns), dtype=bool)
        for branch in branches:
            self.clock.tick()
            verdicts = self._verdicts.setdefault((type(branch), branch), [])
            verdicts += [allows(self.network, branch, *column) for column in columns[len(verdicts) :]]
            allowed &= np.array(verdicts, dtype=bool)
        self.allow(allowed.tolist())

    def raise_penalty(self) -> None:
        self.multiply_penalty(8)

    def solve(self) -> Relaxed:
        report = self.optimise(self.clock)
        duals, values = np.array(report.dual_value), np.array(report.variable_value)
        prices, count = np.zeros(len(self.network.lower)), len(self._vehicles)
        prices[list(self._rows)] = duals[count:]
        mixture = [(*column, share) for column, share in self.chosen]
        shortfall = values.sum() - values[self._indices].sum()
        return Relaxed(report.objective_value, prices, duals[:count], mixture, shortfall)

    def _add_broken_rows(self) -> bool:
        if not self._waiting:
            return False
        load = self.network.load([path for (_, path), _ in self.chosen], [share for _, share in self.chosen])
        over = np.flatnonzero(load > self.network.upper + TINY).tolist()
        broken = [row for row in over if row in self._waiting]
        for row in broken:
            self._enter(row)
        return bool(broken)

    def _enter(self, row: int) -> None:
        self._rows[row] = self._constraint(self.network.lower[row], self.network.upper[row])
        for variable, amount in self._waiting.pop(row):
            self._rows[row].SetCoefficient(variable, amount)

    def _constraint(self, lower: float, upper: float) -> Any:
        return self._row(lower, upper, slack=(-1, 1) if lower > -math.inf else (-1,))
