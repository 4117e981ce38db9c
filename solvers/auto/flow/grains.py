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

ARCS_IN_A_SECOND, GROWTH, MOST_ARCS = 37_000, 1.4, 1_000_000
"""About how fast a flow is solved: the time grows with this power of its size."""

FIRST_ARCS, STRIDE = 65_000, 3
"""The first flow of a ladder should have about so many arcs, and each later one so many times as many."""


class Grain(NamedTuple):
    """The minutes of a cell, and into how many parts a limit is cut. The finest leaves deadlines exact."""

    cell: int
    parts: int

    def refines(self, other: "Grain") -> bool:
        return self.cell <= other.cell and self.parts >= other.parts


def grains(graph: Graph) -> list[Grain]:
    """From the worst to the best: exact wear gains more than short cells.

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
    cells = [coarse] * (coarse > 2 * shortest) + [shortest]
    middle = [Grain(cell, parts) for parts in (12, FINEST) for cell in cells]
    return [Grain(cells[0], 6), *middle, Grain(max(shortest // 2, 1), FINEST)]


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
    """The grains that are still worth a try."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._room = graph, FIRST_ARCS
        self.grains = grains(graph)

    def climb(self, weights: Objective, most: float, seconds: float, clock: Clock) -> Network | None:
        """The finest network of the next size, or else any that could be solved in so many seconds.

        If there would be no time for another after it, it is as fine as can be.
        """
        most_arcs = min(ARCS_IN_A_SECOND * seconds ** (1 / GROWTH), MOST_ARCS)
        chosen, too_large, room = None, list[Grain](), most_arcs
        for grain in self.grains:
            if any(map(grain.refines, too_large)):
                continue
            try:
                chosen = grain, network_of(self._graph, grain, weights, most, room, clock)
            except TooLargeError:
                too_large.append(grain)
            else:
                self._room = max(self._room, chosen[1].size)
                room = self._room if 2 * self._room < most_arcs else most_arcs
        self.grains = [grain for grain in self.grains if chosen and not chosen[0].refines(grain)]
        self._room *= STRIDE
        return chosen and chosen[1]
