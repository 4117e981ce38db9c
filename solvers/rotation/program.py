"""What the programs of both methods share: cover (1), (8), conservation (2), (9), and the km bound (10)."""

import math
from collections.abc import Sequence

import numpy as np

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.mip import Floats, Ints, Program
from railspec.solvers.rotation.hypergraph import Hypergraph
from railspec.solvers.rotation.regions import Loads, Region

KM_BOUND = Shortcut("rotation.km-bound")
"""The units of a fleet run at most one limit for each of their services, which is (10).

Every metre, empty ones too, lies in a stretch that ends with a service. This assumes one km limit for a
fleet, and that a cycle with any km has a service.
"""

PARTS = 2**20
"""A program in whole numbers counts a limit as so many."""


class Hyperflow:
    """The maintenance relaxation on some `columns` of the graph. Their variables come first, in order.

    It counts costs in the graph's unit. If it is `whole`, so are all its coefficients.
    """

    def __init__(
        self, graph: Hypergraph, columns: Ints, *, costs: bool = True, upper: float = 1, whole: bool = False
    ) -> None:
        nodes = graph.nodes
        self.graph, self.columns, self.loads = graph, columns, Loads(graph, columns)
        self.arcs, self._whole = self.loads.arcs, whole
        self.program = program = Program()
        program.variables(len(columns), graph.in_units(graph.connections.cost[columns]) * costs, upper=upper)
        self.runs = program.variables(len(nodes.runs), graph.in_units(nodes.run_costs) * costs, upper=upper)
        self.cover = program.rows(len(graph.problem.trips), 1, 1)
        self.leaving, self.reaching = (program.rows(nodes.count, 0, 0) for _ in range(2))
        self.mileage = program.rows(len(graph.problem.fleets), -math.inf, 0)
        self.run_slots = np.array([(n, slot) for n, run in enumerate(nodes.runs) for slot in run.slots]).T
        self.run_trips = np.array([(n, trip) for n, run in enumerate(nodes.runs) for trip in run.trips]).T
        self._cover_each_trip()
        self._conserve_units()
        if KM_BOUND:
            self._bound_mileage()

    def chosen(self, values: Floats) -> Ints:
        return self.columns[values[: len(self.columns)] > 0.5]

    def bound_regions(self, regions: Sequence[Region]) -> Ints:
        rows = self.program.rows(len(regions), -math.inf, 0)
        for row, region in zip(rows, regions, strict=True):
            counted = np.flatnonzero(coefficients := self.loads.row(region))
            self._put_shares(row, self.arcs.owner[counted], coefficients[counted])
        return rows

    def _cover_each_trip(self) -> None:
        run, trip = self.run_trips
        self.program.put(self.cover[trip], self.runs[run])

    def _conserve_units(self) -> None:
        run, slot = self.run_slots
        for rows, ends in ((self.leaving, self.arcs.tail), (self.reaching, self.arcs.head)):
            self.program.put(rows[ends], self.arcs.owner)
            self.program.put(rows[slot], self.runs[run], -1)

    def _bound_mileage(self) -> None:
        """For each fleet, all km, counted in limits, are at most the number of services."""
        arcs, nodes = self.arcs, self.graph.nodes
        metres = nodes.metres[arcs.tail] + arcs.before + arcs.after
        use = metres * nodes.share[arcs.tail] - arcs.serviced
        self._put_shares(self.mileage[nodes.fleet[arcs.tail]], arcs.owner, use)

    def _put_shares(self, rows: Ints, variables: Ints, shares: Floats) -> None:
        """In whole numbers, shares of a limit are rounded well down, which can only loosen their rows."""
        if self._whole:
            self.program.put(rows, variables, np.floor(shares * PARTS).astype(np.int64) - (shares != 0))
        else:
            self.program.put(rows, variables, shares)
