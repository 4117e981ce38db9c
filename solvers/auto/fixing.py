"""Reduced-cost fixing: the part of the graph that a plan below some value can use.

A plan's value is at least the relaxation's bound, plus what each of its ways costs beyond the cheapest of
its assembly. So no way of such a plan exceeds the cheapest by more than the gap.
"""

from collections import defaultdict, deque
from collections.abc import Iterable

from railspec.solvers.auto.relaxation import Relaxation
from railspec.solvers.cp_sat.model import Corridor
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.ways import Way


def corridors(relaxation: Relaxation, below: float) -> dict[str, Corridor]:
    """For each tracked assembly, every step that it takes in any plan whose value is less than `below`."""
    prices, found = relaxation.prices, {}
    relaxation.distances.weigh(prices.leg_prices, prices.arc_prices)
    gap = below - 1 - relaxation.bound + 1e-3
    for name, least in relaxation.least.items():
        search = relaxation.search(name, prices, least + gap)
        deque(search.ends(), maxlen=0)
        found[name] = Corridor(
            [step[1] for step in search.steps if isinstance(step, tuple)],
            [step for step in search.steps if isinstance(step, int)],
            [step for step in search.steps if isinstance(step, Slot)],
        )
    return found


def corridors_of(ways: Iterable[tuple[str, Way]]) -> dict[str, Corridor]:
    """For each assembly, the steps of its ways."""
    own = defaultdict(list)
    for name, way in ways:
        own[name].append(way)
    return {
        name: Corridor(
            {node for way in some for node in way.legs},
            {arc for way in some for arc, _ in way.arcs},
            dict.fromkeys(slot for way in some for slot, _ in way.bookings),
        )
        for name, some in own.items()
    }
