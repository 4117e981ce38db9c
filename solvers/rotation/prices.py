"""From the inexact duals of a linear program to an exact bound on every rotation of the graph."""

import math
from functools import cached_property
from itertools import compress

import numpy as np
from attrs import frozen

from railspec.solvers.exact import MOST_EXACT, PriceGrid
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.rotation.hypergraph import Hypergraph
from railspec.solvers.rotation.nodes import NONE
from railspec.solvers.rotation.program import Hyperflow
from railspec.solvers.rotation.regions import Loads, Region

ROUNDINGS = 16
"""At least as many as floats make in a connection's cost with its terms of the km rows."""


@frozen(eq=False)
class Prices:
    """Every rotation of the graph costs at least `bound` plus the `reduced` costs of its connections.

    Both are multiples of `step`, and add up exactly. `support` is the connections that the relaxation uses.
    """

    bound: float
    reduced: Floats
    support: Ints
    step: float = 0

    def bound_without(self, columns: Ints) -> float:
        """The least cost of a rotation that does not keep to `columns`."""
        return self.bound + float(np.delete(self.reduced, columns).min(initial=math.inf))


@frozen(eq=False)
class Duals:
    """In money: a price for each row of cover and conservation, and one of at least 0 for each km row."""

    cover: Floats
    leaving: Floats
    reaching: Floats
    mileage: Floats
    regions: Floats

    @classmethod
    def of(cls, model: Hyperflow, region_rows: Ints, duals: Floats) -> "Duals":
        equations = (duals[rows] for rows in (model.cover, model.leaving, model.reaching))
        return cls(*equations, *(np.maximum(0, -duals[rows]) for rows in (model.mileage, region_rows)))

    def on(self, grid: PriceGrid) -> "Duals":
        parts = (self.cover, self.leaving, self.reaching, self.mileage, self.regions)
        return Duals(*map(grid.round_all, parts))


class Lagrangian:
    """The rows of the relaxation, moved into its costs. What is left is that a port is left at most once.

    The bound holds for any duals. They are rounded to a grid on which floats add exactly. The km rows have
    fractions for coefficients, so their terms are rounded down to the grid, by a step more than their error.
    """

    def __init__(self, graph: Hypergraph) -> None:
        self.graph = graph
        nodes, table = graph.nodes, graph.connections
        metres = 2 * nodes.metres.max() + table.before.max(initial=0) + table.after.max(initial=0)
        self._reach = 4 * (1 + metres * nodes.share.max())
        """No connection has a greater coefficient in a km row."""

    @cached_property
    def _loads(self) -> Loads:
        return Loads(self.graph, np.arange(len(self.graph.connections)))

    def prices(
        self, model: Hyperflow, regions: list[Region], duals: Duals, support: Ints, *, costs: bool
    ) -> tuple[Prices, Floats]:
        """The prices, and the reduced costs before the least of each port went into the bound."""
        nodes, table = self.graph.nodes, self.graph.connections
        grid = self._grid(model, duals, costs)
        duals = duals.on(grid)
        reduced = _floor(table.cost * costs + self._km_terms(regions, duals), grid) - grid.unit
        reduced -= self._by_port(duals.leaving)[table.tail] + self._by_port(duals.reaching)[table.head]
        least = np.zeros(len(nodes.ports))
        np.minimum.at(least, table.tail, reduced)
        (run, slot), (coverer, trip) = model.run_slots, model.run_trips
        runs = _floor(nodes.run_costs * costs, grid) - np.bincount(coverer, duals.cover[trip])
        runs += np.bincount(run, duals.leaving[slot] + duals.reaching[slot])
        bound = duals.cover.sum() + np.minimum(runs, 0).sum() + least.sum()
        return Prices(float(bound), reduced - least[table.tail], support, grid.unit), reduced

    def _grid(self, model: Hyperflow, duals: Duals, costs: bool) -> PriceGrid:
        """Fine enough for the greatest sum. As costs are rounded down, its step may be more than 1."""
        greatest = max(np.abs(prices).max() for prices in (duals.cover, duals.leaving, duals.reaching))
        term = greatest + self._reach * (duals.mileage.max() + duals.regions.sum())
        terms = len(self.graph.nodes.ports) + model.run_slots.size
        most = ROUNDINGS * (self.graph.dearest * costs + terms * term + 1)
        return PriceGrid(2.0 ** math.ceil(math.log2(most)) / MOST_EXACT)

    def _km_terms(self, regions: list[Region], duals: Duals) -> Floats:
        nodes, table = self.graph.nodes, self.graph.connections
        per_service = duals.mileage[nodes.fleet]
        per_metre = per_service * nodes.share
        terms: Floats = self._by_port(per_metre * nodes.metres)[table.tail]
        terms += self._by_port(per_metre)[table.tail] * (table.before + table.after)
        terms -= self._by_port(per_service)[table.tail] * (table.workshop != NONE)
        if (priced := duals.regions > 0).any():
            terms += self._loads.priced(list(compress(regions, priced)), duals.regions[priced])
        return terms

    def _by_port(self, by_slot: Floats) -> Floats:
        sums: Floats = np.append(by_slot, 0)[self.graph.nodes.ports].sum(axis=1)
        return sums


def _floor(costs: Floats, grid: PriceGrid) -> Floats:
    return np.floor(costs / grid.unit) * grid.unit
