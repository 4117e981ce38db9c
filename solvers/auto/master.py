"""The linear program over whole paths.

Each assembly takes one path. No two leave a stand on the same leg or are in one stand at the same minute,
and workshops keep to their tracks; those rows are added only once they are broken. An option is paid once
for each pair of paths that cross in it, and a round trip by its own path. It is a relaxation, since two
changes may overlap in one stand.
"""

import math
from bisect import insort
from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

from railspec.domain.time import Instant
from railspec.solvers.auto.weights import GRID, Weights
from railspec.solvers.back_ends.incremental import Solver, solve_with_glop
from railspec.solvers.clock import Clock
from railspec.solvers.graph.paths import Graph, Path
from railspec.solvers.mip import Floats

TINY = 2**-20

NUDGE = 1e-4
"""Many prices are optimal in this program, and extreme ones mislead the search for paths. Asking each
assembly for this much less than a whole path, and giving each arc a little room, picks the lowest."""

Place = int | str
"""What paths compete for, minute by minute: a stand or a workshop."""


class Column(NamedTuple):
    name: str
    path: Path
    variable: Any
    spans: list[tuple[Place, Instant, Instant]]


class Duals(NamedTuple):
    assemblies: dict[str, float]
    arcs: dict[int, float]
    """The least that each arc must be priced at. Opposite arcs add up to no more than their option."""
    legs: dict[int, float]
    moments: dict[Place, list[tuple[Instant, float]]]
    worth: Fraction
    """What the legs, stands and tracks are worth at these prices."""


class Master:
    """An assembly may also go without a path, at a penalty. All prices that it gives lie on the grid."""

    def __init__(self, graph: Graph, weights: Weights, option_costs: Floats) -> None:
        self.graph, self.weights, self.option_costs = graph, weights, option_costs
        self.solver = Solver.CreateSolver("GLOP")
        self.columns: list[Column] = []
        self.value = math.inf
        self.chosen: list[tuple[Column, float]] = []
        self._known: set[tuple[str, Path]] = set()
        self._assemblies: dict[str, Any] = {}
        self._arcs: dict[int, Any] = {}
        self._legs: dict[int, Any] = {}
        self._moments: dict[Place, list[tuple[Instant, Any]]] = defaultdict(list)
        self._on_leg: dict[int, list[Any]] = defaultdict(list)
        self._at_place: dict[Place, list[tuple[Instant, Instant, Any]]] = defaultdict(list)

    def track(self, name: str) -> None:
        if name not in self._assemblies:
            self._assemblies[name] = row = self.solver.Constraint(1 - NUDGE, math.inf)
            row.SetCoefficient(self._variable(self.weights.penalty), 1)

    def add(self, name: str, path: Path) -> bool:
        """Add a path. False if it is there already."""
        if (name, path) in self._known:
            return False
        self._known.add((name, path))
        variable = self._variable(
            sum(self.weights.of_service(slot.service.cost) for slot, _ in path.bookings)
            + sum(self.weights.of_change(movement.cost) for movement, _ in path.movements)
        )
        spans: list[tuple[Place, Instant, Instant]] = list(self.graph.stays(path))
        spans += [
            (slot.workshop.id, at, at + slot.service.minutes)
            for slot, at in path.bookings
            if slot.workshop.tracks is not None
        ]
        column = Column(name, path, variable, spans)
        rows = [self._assemblies[name], *(self._arc_row(arc) for arc, _ in path.arcs)]
        for node in path.legs:
            self._on_leg[node].append(variable)
            if node in self._legs:
                rows.append(self._legs[node])
        for place, start, end in column.spans:
            self._at_place[place].append((start, end, variable))
            rows += [row for at, row in self._moments.get(place, ()) if start <= at < end]
        for row in rows:
            row.SetCoefficient(variable, row.GetCoefficient(variable) + 1)
        self.columns.append(column)
        return True

    def fix(self, column: Column) -> None:
        """Insist on a path. The program then bounds nothing any more."""
        column.variable.SetLb(1 - NUDGE)

    def solve(self, clock: Clock) -> Duals:
        while True:
            solve_with_glop(self.solver, clock)
            self.chosen = [(c, share) for c in self.columns if (share := c.variable.solution_value()) > TINY]
            rows = self.solver.NumConstraints()
            self._add_broken_leg_rows()
            if rows == self.solver.NumConstraints():
                self._add_broken_minute_rows()
            if rows == self.solver.NumConstraints():
                return self._duals()

    def _duals(self) -> Duals:
        legs = {node: price for node, row in self._legs.items() if (price := _toll(row))}
        worth, moments = sum(map(Fraction, legs.values()), Fraction()), defaultdict(list)
        for place, rows in self._moments.items():
            for at, row in rows:
                if price := _toll(row):
                    moments[place].append((at, price))
                    worth += Fraction(price) * int(row.ub())
        most = self.weights.penalty
        assemblies = {name: GRID.round(min(row.dual_value(), most)) for name, row in self._assemblies.items()}
        arcs = {arc: max(-row.dual_value(), 0) for arc, row in self._arcs.items()}
        self.value = sum(assemblies.values()) - float(worth)
        return Duals(assemblies, arcs, legs, moments, worth)

    def _variable(self, cost: float) -> Any:
        variable = self.solver.NumVar(0, math.inf, "")
        self.solver.Objective().SetCoefficient(variable, cost)
        return variable

    def _arc_row(self, arc: int) -> Any:
        if arc not in self._arcs:
            made = self._variable(self.option_costs.item(arc >> 1))
            for direction in (arc, arc ^ 1):
                self._arcs[direction] = row = self.solver.Constraint(-math.inf, NUDGE / 100)
                row.SetCoefficient(made, -1)
        return self._arcs[arc]

    def _add_broken_leg_rows(self) -> None:
        users: dict[int, list[int]] = defaultdict(list)
        for index, (column, _) in enumerate(self.chosen):
            for node in column.path.legs:
                users[node].append(index)
        for indices, node in {
            tuple(indices): node for node, indices in users.items() if len(indices) > 1
        }.items():
            if node not in self._legs and sum(self.chosen[index][1] for index in indices) > 1 + TINY:
                self._legs[node] = row = self.solver.Constraint(-math.inf, 1)
                for variable in self._on_leg[node]:
                    row.SetCoefficient(variable, 1)

    def _add_broken_minute_rows(self) -> None:
        spans: dict[Place, list[tuple[Instant, Instant, float]]] = defaultdict(list)
        for column, share in self.chosen:
            for place, start, end in column.spans:
                spans[place].append((start, end, share))
        problem = self.graph.problem
        for place, running in spans.items():
            if isinstance(place, int) and len(running) == 1:
                continue
            room, agreed = 1, []
            if isinstance(place, str):
                room, agreed = (
                    problem.workshop[place].tracks or 0,
                    list(problem.times_at(place, problem.bookings)),
                )
            # The last minute of a span is the one that another can least easily step round.
            lasts = {end - 1 for _, end, _ in running} | {time.end - 1 for time in agreed}
            for at in sorted(lasts.difference(at for at, _ in self._moments[place])):
                free = room - sum(at in time for time in agreed)
                if sum(share for start, end, share in running if start <= at < end) > free + TINY:
                    row = self.solver.Constraint(-math.inf, free)
                    insort(self._moments[place], (at, row), key=lambda moment: moment[0])
                    for start, end, variable in self._at_place[place]:
                        if start <= at < end:
                            row.SetCoefficient(variable, 1)


def _toll(row: Any) -> float:
    price: float = -row.dual_value()
    return GRID.round(price) if price > TINY else 0
