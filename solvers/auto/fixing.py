"""Reduced-cost fixing: the part of the graph that a plan below some value can use."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from functools import cached_property

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.auto.labelling import Choices, Labelling
from railspec.solvers.auto.labels import Label
from railspec.solvers.auto.relaxation import Relaxation
from railspec.solvers.cp_sat.model import Corridor, everywhere
from railspec.solvers.graph.paths import Path
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.trips import Movement

CORRIDORS = Shortcut("auto.corridors")
"""The exact model sees only the steps of paths whose price is near that of their assembly's cheapest.

A plan's value is at least the relaxation's bound, plus what each of its paths costs beyond the cheapest. So
in a plan of at most some value, no path exceeds the cheapest by more than the gap.

The search meets every step of such a path. By induction, after each step some label dominates the path so
far, and that label is extended by the path's next step. For this, a label must also try the bookings that
only a worse one needs. Only a booking that covers no debt or limit of the assembly is left out: any plan
does as well without it.
"""


class _Gathering(Labelling):
    """A search that notes every step that it takes."""

    @cached_property
    def steps(self) -> dict[object, None]:
        return {}

    @cached_property
    def _types(self) -> set[str]:
        return {debt.type for debt in self.resources.debts} | {limit.type for limit in self.resources.limits}

    def _gains_from(self, label: Label, slot: Slot) -> bool:
        return not self._types.isdisjoint(self.resources.covers[slot.service.type])

    def _queue(self, least: float, label: Label, choices: Choices | None = None, index: int = 0) -> None:
        step = label.step
        self.steps[("leg", step) if isinstance(step, int) else step and step[0]] = None
        super()._queue(least, label, choices, index)


def corridors(relaxation: Relaxation, most: float) -> dict[str, Corridor]:
    """For each tracked assembly, every step that it needs in any plan whose value is at most `most`."""
    if not CORRIDORS:
        return everywhere(relaxation.graph, relaxation.tracked)
    prices, found = relaxation.prices, {}
    relaxation.distances.weigh(prices.leg_prices, prices.arc_prices)
    for name in relaxation.least:
        below = relaxation.price_above(name, int(most)) if math.isfinite(most) else math.inf
        search = relaxation.search(name, prices, below, _Gathering)
        deque(search.ends(), maxlen=0)
        found[name] = Corridor(
            [step[1] for step in search.steps if isinstance(step, tuple)],
            [step for step in search.steps if isinstance(step, int)],
            [step for step in search.steps if isinstance(step, Slot)],
            [step for step in search.steps if isinstance(step, Movement)],
        )
    return found


def corridors_of(paths: Iterable[tuple[str, Path]]) -> dict[str, Corridor]:
    """For each assembly, the steps of its paths."""
    own = defaultdict(list)
    for name, path in paths:
        own[name].append(path)
    return {
        name: Corridor(
            {node for path in some for node in path.legs},
            {arc for path in some for arc, _ in path.arcs},
            dict.fromkeys(slot for path in some for slot, _ in path.bookings),
            dict.fromkeys(movement for path in some for movement, _ in path.movements),
        )
        for name, some in own.items()
    }
