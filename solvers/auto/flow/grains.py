"""How fine a flow can be, for the time that there is."""

from typing import NamedTuple

from railspec.solvers.auto.flow.links import Links
from railspec.solvers.auto.flow.network import Network
from railspec.solvers.auto.flow.wear import Rounding, tightest
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.paths import Graph, Objective
from railspec.solvers.graph.resources import ELAPSED

LONGEST_CELL, FINEST = 12 * 60, 48

ARCS_IN_A_SECOND, GROWTH, MOST_ARCS = 28_000, 1.6, 1_000_000
"""About how fast a flow is solved: the time grows with this power of its size."""

FIRST_SECONDS, STRIDE = 4.0, 5
"""The first flow of a ladder should take about so long, and each later one so many times as long."""


class Grain(NamedTuple):
    """The minutes of a cell, and into how many parts a limit is cut. The finest leaves deadlines exact."""

    cell: int
    parts: int

    def refines(self, other: "Grain") -> bool:
        return self.cell <= other.cell and self.parts >= other.parts


def grains(graph: Graph) -> list[Grain]:
    """In order of preference: exact wear gains more than short cells.

    Only a cell that is no longer than a service sees the tracks fill.
    """
    problem, limits = graph.problem, tightest(graph)
    services = [
        service.minutes
        for shop in problem.workshops
        for service in shop.services
        if (limit := limits.get(service.assembly_type)) and limit.type in problem.covers[service.type]
    ]
    shortest = min(max(min(services, default=0), problem.rules.step_minutes), LONGEST_CELL)
    coarse = min([LONGEST_CELL, *(limit.amount // 6 for limit in limits.values() if limit.gauge is ELAPSED)])
    cells = [coarse] * (coarse > 2 * shortest) + [shortest, max(shortest // 2, 1)]
    return [Grain(cell, parts) for cell in cells for parts in (FINEST, 12, 6)]


def network_of(
    graph: Graph, grain: Grain, weights: Objective, most: float, most_arcs: float, clock: Clock
) -> Network:
    """It holds every plan in which no change costs more than `most`."""
    links, roundings = Links(graph, grain.cell, most, clock), {}
    for assembly_type, limit in tightest(graph).items():
        is_exact = limit.gauge is ELAPSED and grain.parts == FINEST
        unit = 1 if is_exact else max(limit.amount // grain.parts, 1)
        roundings[assembly_type] = Rounding(links, assembly_type, limit, unit)
    return Network(links, roundings, weights, most_arcs, clock)


class Ladder:
    """The grains that are still worth a try, each with a number of arcs that it is known to pass."""

    def __init__(self, graph: Graph, weights: Objective) -> None:
        self._graph, self._weights = graph, weights
        self._sizes, self._seconds = dict.fromkeys(grains(graph), 0.0), FIRST_SECONDS

    def may_climb(self, seconds: float) -> bool:
        return any(2 * size < _arcs_in(seconds) for size in self._sizes.values())

    def climb(self, most: float, seconds: float, clock: Clock) -> Network | None:
        """The next network, if one adds to those before and could be solved in so many seconds."""
        while self.may_climb(seconds):
            room, self._seconds = _arcs_in(min(self._seconds, seconds)), STRIDE * self._seconds
            if network := self._best_within(room, most, clock):
                return network
        return None

    def _best_within(self, room: float, most: float, clock: Clock) -> Network | None:
        for grain in [grain for grain, size in self._sizes.items() if 2 * size < room]:
            if self._sizes[grain] >= room:
                continue
            try:
                network = network_of(self._graph, grain, self._weights, most, room, clock)
            except TooLargeError:
                self._sizes.update((finer, room) for finer in self._sizes if finer.refines(grain))
            else:
                self._sizes = {other: size for other, size in self._sizes.items() if not grain.refines(other)}
                return network
        return None


def _arcs_in(seconds: float) -> float:
    return float(min(ARCS_IN_A_SECOND * seconds ** (1 / GROWTH), MOST_ARCS))
