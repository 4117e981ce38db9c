"""The linear program over whole paths.

Each assembly takes one path. No two leave a stand on the same leg or are in one stand at the same minute,
and workshops keep to their tracks; those rows are added only once they are broken. A round trip is paid by
its own path. It is a relaxation, since two changes may overlap in one stand.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from railspec.domain.time import Instant
from railspec.solvers.auto.weights import GRID, Weights
from railspec.solvers.clock import Clock
from railspec.solvers.common.packing import Packing
from railspec.solvers.graph.paths import Graph, Path
from railspec.solvers.mip import Floats

TINY = 2**-20

Place = int | str
"""What paths compete for, minute by minute: a stand or a workshop."""


class Column(NamedTuple):
    name: str
    path: Path


class Duals(NamedTuple):
    assemblies: dict[str, float]
    arcs: dict[int, float]
    """The least that each arc must be priced at. Opposite arcs add up to no more than their option."""
    legs: dict[int, float]
    moments: dict[Place, list[tuple[Instant, float]]]
    worth: Fraction
    """What the legs, stands and tracks are worth at these prices."""


class Master(Packing[Column, Place, int]):
    """All prices that it gives lie on the grid."""

    tiny, nudge = TINY, 1e-4

    def __init__(self, graph: Graph, weights: Weights, option_costs: Floats) -> None:
        super().__init__(weights.penalty)
        self.graph, self.weights, self.option_costs = graph, weights, option_costs
        self.value = math.inf
        self._legs: dict[int, Any] = {}
        self._on_leg: dict[int, list[Any]] = defaultdict(list)
        problem = graph.problem
        self._agreed = {name: list(problem.times_at(name, problem.bookings)) for name in problem.workshop}

    def add(self, name: str, path: Path) -> bool:
        """Add a path. False if it is there already."""
        if (column := Column(name, path)) in self.columns:
            return False
        variable = self._column(
            column,
            sum(self.weights.of_service(slot.service.cost) for slot, _ in path.bookings)
            + sum(self.weights.of_change(movement.cost) for movement, _ in path.movements),
        )
        spans: list[tuple[Place, Instant, Instant]] = list(self.graph.stays(path))
        spans += [
            (slot.workshop.id, at, at + slot.service.minutes)
            for slot, at in path.bookings
            if slot.workshop.tracks is not None
        ]
        rows = [self.assemblies[name]]
        rows += [self._side(arc, (arc, arc ^ 1), self.option_costs.item(arc >> 1)) for arc, _ in path.arcs]
        for node in path.legs:
            self._on_leg[node].append(variable)
            if node in self._legs:
                rows.append(self._legs[node])
        self._enter(column, rows, spans)
        return True

    def fix(self, column: Column) -> None:
        """Insist on a path. The program then bounds nothing any more."""
        self.columns[column].SetLb(1 - self.nudge)

    def solve(self, clock: Clock) -> Duals:
        self.optimise(clock)
        legs = {node: price for node, row in self._legs.items() if (price := _toll(row))}
        worth, moments = sum(map(Fraction, legs.values()), Fraction()), defaultdict(list)
        for place, rows in self.minutes.items():
            for at, row in sorted(rows.items()):
                if price := _toll(row):
                    moments[place].append((at, price))
                    worth += Fraction(price) * int(row.ub())
        most = self.penalty
        assemblies = {name: GRID.round(min(row.dual_value(), most)) for name, row in self.assemblies.items()}
        arcs = {arc: max(-row.dual_value(), 0) for arc, row in self.sides.items()}
        self.value = sum(assemblies.values()) - float(worth)
        return Duals(assemblies, arcs, legs, moments, worth)

    def _add_broken_rows(self) -> bool:
        if self._add_broken_leg_rows():
            return True
        crowded = list(self._crowds())
        for place, crowds in crowded:
            for crowd in crowds:
                self._relieve(place, crowd)
        return bool(crowded)

    def _add_broken_leg_rows(self) -> bool:
        """Of the legs that the same paths take, only the last gets a row."""
        users: dict[int, list[int]] = defaultdict(list)
        for index, (column, _) in enumerate(self.chosen):
            for node in column.path.legs:
                users[node].append(index)
        shared = {tuple(indices): node for node, indices in users.items() if len(indices) > 1}
        known = len(self._legs)
        for indices, node in shared.items():
            if node not in self._legs and sum(self.chosen[index][1] for index in indices) > 1 + TINY:
                self._legs[node] = self._limit(self._on_leg[node], 1)
        return len(self._legs) > known

    def _room(self, place: Place, at: Instant) -> int:
        if isinstance(place, int):
            return 1
        return (self.graph.problem.workshop[place].tracks or 0) - sum(at in t for t in self._agreed[place])

    def _least_room(self, place: Place) -> int:
        return int(isinstance(place, int))

    def _agreed_ends(self, place: Place) -> Iterable[Instant]:
        return () if isinstance(place, int) else (time.end for time in self._agreed[place])


def _toll(row: Any) -> float:
    price: float = -row.dual_value()
    return GRID.round(price) if price > TINY else 0
