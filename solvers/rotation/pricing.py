"""Column generation on the linear relaxation. It picks the connections that the integer programs get."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import compress
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.mip import Floats, Ints, Program
from railspec.solvers.rotation.connections import Connections, waste
from railspec.solvers.rotation.hypergraph import Hypergraph
from railspec.solvers.rotation.nodes import NONE
from railspec.solvers.rotation.prices import Duals, Lagrangian, Prices
from railspec.solvers.rotation.program import Hyperflow
from railspec.solvers.rotation.regions import REGIONS, Region, kinds_of

LINEAR_BOUND = Shortcut("rotation.linear-bound")
"""The duals of a linear program on a few connections bound the rotations over all of them.

Neither GLOP's objective nor its status is believed. `Lagrangian` prices every connection of the graph, and
its bound holds for any duals. If it is above 0 when nothing costs anything, there is no rotation. This
assumes only that the rows hold for every rotation.
"""

FIRST_WIDTH, NEW_WIDTH = 4, 3
"""How many connections of a kind each port starts with, and gains in a round of pricing."""
KEPT_WIDTH = 6
"""How many it keeps from round to round, once regions make the rows dense."""
PATIENCE = 8
"""A region is dropped after so many rounds without a price."""
MOST_SLOTS_FOR_REGIONS = 4000
SHARE = 0.5
"""After this share of the time limit, pricing ends as soon as its columns cover the trips."""
TOLERANCE = 1e-4
"""It decides only when pricing ends, and enters no bound."""


class Optimum(NamedTuple):
    objective: float
    values: Floats
    duals: Floats


class Pricing:
    """The linear relaxation of the whole graph, solved on the few columns and regions that matter."""

    def __init__(self, graph: Hypergraph, clock: Clock, starts: Iterable[Connections] = ()) -> None:
        self.graph, self.clock = graph, clock
        self.waste = waste(graph.nodes, graph.connections)
        clock.tick()
        self.columns = best_of_each_port(graph, self.waste, FIRST_WIDTH)
        clock.tick()
        for start in starts:
            self.columns = np.union1d(self.columns, graph.between(start.tail, start.head)[1])
        self.regions: list[Region] = []
        self._idle = np.zeros(0)
        self._lagrangian = Lagrangian(graph)
        self._penalty = 4 * (graph.connections.cost.max(initial=0) + graph.nodes.run_costs.max()) + graph.unit

    def first(self, gap: float) -> Prices | None:
        """Solve the relaxation with (10) alone to within `gap`. None means that it has no solution.

        If GLOP fails, the plain costs serve as prices. The integer programs then need more connections.
        """
        prices = Prices(0, self.graph.connections.cost, self.columns)
        with suppress(CannotGoOnError):
            prices, covered = self._generate(gap, costs=True) if LINEAR_BOUND else (prices, True)
            if not covered:
                cover, _ = self._generate(0, costs=False)
                return None if cover.bound > 0 else evolve(prices, support=cover.support)
        return prices

    def tightened(self) -> Iterator[Prices]:
        """Prices round by round, as overloaded regions are bounded, until there is none."""
        kinds = kinds_of(self.graph.nodes)
        changed = bool(LINEAR_BOUND and REGIONS) and self.graph.nodes.count <= MOST_SLOTS_FOR_REGIONS
        while changed:
            model, optimum, prices, new = self._round(costs=True)
            yield prices
            found = list(model.loads.overloaded(optimum.values, kinds))
            changed, kept = bool(found) or len(new) > 0, self._idle < PATIENCE
            self.regions = [*compress(self.regions, kept), *found]
            self._idle = np.append(self._idle[kept], np.zeros(len(found)))
            cheap = best_of_each_port(self.graph, prices.reduced, KEPT_WIDTH, model.columns)
            self.columns = np.unique(np.concatenate([prices.support, cheap, new]))

    def _generate(self, gap: float, *, costs: bool) -> tuple[Prices, bool]:
        """The prices, and whether every trip was covered rather than paid for with the penalty."""
        while True:
            model, optimum, prices, new = self._round(costs=costs)
            covered = bool(optimum.values[model.runs[-1] + 1 :].sum() < TOLERANCE)
            late = covered and self.clock.elapsed > SHARE * self.clock.limit
            if late or not len(new) or optimum.objective - prices.bound <= gap * optimum.objective:
                return prices, covered
            self.columns = np.union1d(self.columns, new)

    def _round(self, *, costs: bool) -> tuple[Hyperflow, Optimum, Prices, Ints]:
        """Solve the program once, and find the columns that would improve it."""
        model = Hyperflow(self.graph, self.columns, costs=costs, upper=math.inf)
        bounds, unit = model.bound_regions(self.regions), self.graph.unit if costs else 1
        for rows, sign in ((model.leaving, 1), (model.reaching, 1), (model.mileage, -1), (bounds, -1)):
            gaps = model.program.variables(len(rows), self._penalty / unit if costs else 1, upper=math.inf)
            model.program.put(rows, gaps, sign)
        optimum = _optimum(model.program, unit, self.clock)
        duals = Duals.of(model, bounds, optimum.duals)
        self._idle = np.where(duals.regions > 0, 0, self._idle + 1)
        support = model.columns[optimum.values[: len(model.columns)] > 1e-9]
        prices, reduced = self._lagrangian.prices(model, self.regions, duals, support, costs=costs)
        self.clock.tick()
        reduced[self.columns] = 0
        improving = np.flatnonzero(reduced < -TOLERANCE * unit - 8 * prices.step)
        new = best_of_each_port(self.graph, reduced, NEW_WIDTH, improving)
        return model, optimum, prices, new


def best_of_each_port(graph: Hypergraph, keys: Floats, width: int, among: Ints | None = None) -> Ints:
    """The connections that are among the `width` least of their kind, out of a port or into one."""
    table = graph.connections
    among = np.arange(len(table)) if among is None else among
    keys, serviced, best = keys[among], table.workshop[among] != NONE, np.zeros(len(among), dtype=bool)
    for ports in (table.tail, table.head):
        groups = ports[among] * 2 + serviced
        near = _shortlist(groups, keys, width)
        best[near[_ranks(groups[near], keys[near]) < width]] = True
    return among[best]


def _shortlist(groups: Ints, keys: Floats, width: int) -> Ints:
    """A few places that include the `width` least keys of each group, found without sorting them all.

    Each group is dealt into `width` hands. Nothing above the greatest of their minima can be among the least.
    """
    least = np.full((int(groups.max(initial=0)) + 1, width), np.inf)
    hands = (np.arange(len(keys)) * 2654435761 >> 8) % width
    np.minimum.at(least.ravel(), groups * width + hands, keys)
    return np.flatnonzero(keys <= least.max(axis=1)[groups])


def _ranks(groups: Ints, keys: Floats) -> Ints:
    """The place of each key among those of its group, from 0 for the least."""
    order = np.lexsort((keys, groups))
    sizes = np.bincount(groups)
    places = np.empty(len(groups), dtype=np.int64)
    places[order] = np.arange(len(groups)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return places


def _optimum(program: Program, unit: int, clock: Clock) -> Optimum:
    """In money. GLOP's doubts about precision do not matter, since the bound is worked out anew."""
    for method in ("use_dual_simplex:true", "use_preprocessing:false"):
        with suppress(CannotGoOnError):
            solution = program.solve("glop", clock, parameters=f"{method} change_status_to_imprecise:false")
            if solution.values is not None and solution.duals is not None:
                return Optimum(solution.objective * unit, solution.values, solution.duals * unit)
        clock.tick()
    raise CannotGoOnError("GLOP could not solve the linear relaxation")
