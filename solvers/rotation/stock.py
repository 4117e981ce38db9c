"""The rotations that a run has met. It has its first before there is a hypergraph."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen

from railspec.planning.rotation.answer import Choice
from railspec.planning.rotation.check import check_rotation
from railspec.planning.rotation.unavoidable import unavoidable_cost
from railspec.solvers.clock import Clock
from railspec.solvers.rotation.arcs import rotation_of
from railspec.solvers.rotation.connections import Connections, Group
from railspec.solvers.rotation.exchanges import anneal

STEPS_PER_TRIP = 3
MOST_STEPS_TO_MEND = 1000
"""By then the price of excess km can rise no further."""
PAIRS_PER_STEP = 2000
"""The hypergraph takes time by the pair of trips, so the first rotation is improved for as long."""

OnProgress = Callable[[float, int | None, int], None]
"""Is told the seconds so far, the least cost met, and a bound that holds for all rotations."""


@frozen(eq=False)
class Found:
    chosen: Connections
    choice: Choice


class Stock:
    """Valid rotations, the cheapest first. `bound` is the one to report, and holds for all rotations."""

    def __init__(self, groups: Sequence[Group], clock: Clock, seed: int, progress: OnProgress) -> None:
        self._groups, self._nodes, self._clock, self._progress = groups, groups[0].nodes, clock, progress
        self._random = np.random.default_rng(seed % 2**32)
        self.found: list[Found] = []
        self.bound = self.unavoidable = unavoidable_cost(self._nodes.problem)

    @property
    def cost(self) -> float:
        """A whole number, or infinity."""
        return self.found[0].choice.cost if self.found else math.inf

    def keep(self, chosen: Connections) -> None:
        """Have the checker judge some connections, and remember their rotation if it is valid."""
        rotation = rotation_of(self._nodes, chosen)
        figures = check_rotation(self._nodes.problem, rotation).figures
        if figures is not None and all(rotation != other.choice.rotation for other in self.found):
            found = [*self.found, Found(chosen, Choice(rotation, figures))]
            self.found = sorted(found, key=lambda each: each.choice.cost)
            if self.found[0] is found[-1]:
                self.report()

    def begin(self, matched: Connections) -> None:
        """Anneal services into connections that have none, until there is a rotation, and then improve it."""
        first = self.anneal(matched, math.inf, min(STEPS_PER_TRIP * len(matched), MOST_STEPS_TO_MEND))
        if first is not None:
            self.anneal(first, 0, min(STEPS_PER_TRIP * len(first), len(first) ** 2 // PAIRS_PER_STEP))

    def anneal(self, start: Connections, enough: float, steps: int | None = None) -> Connections | None:
        """Keep the best few that annealing meets, and return the very best."""
        steps = STEPS_PER_TRIP * len(start) if steps is None else steps
        met = anneal(self._groups, start, steps, enough, self._random, self._clock)
        for each in reversed(met):
            if each is met[-1] or self._clock.left:
                self.keep(each)
        return met[-1] if met else None

    def report(self) -> None:
        cost = int(self.cost) if self.found else None
        self._progress(self._clock.elapsed, cost, int(min(self.bound, self.cost)))
