"""Splitting the cost of each change between its two arcs.

Two paths may cross in one change and pay for it once, so a bound may charge the two arcs only the change's
cost between them. Any split is sound. An even one is weak, since it halves every path; so the cost is moved
to the direction in which some assembly wants to go, as far as nobody wants to go in the other.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from railspec.solvers.common.digraph import Digraph
from railspec.solvers.mip import Floats, Ints

Group = tuple[dict[int, float], Floats]
"""Assemblies with the same goal: the fare of each, by the node where it starts, and the distances onward."""


class Split:
    """Change c has the arcs 2c and 2c + 1. Neither is ever priced below 0, whatever GLOP says."""

    def __init__(self, costs: Floats, tails: Ints, heads: Ints) -> None:
        self.costs, self._tails, self._heads = costs, tails, heads
        self.first = costs / 2
        """The price of each change's first arc. The other arc has the rest."""

    def prices(self) -> Floats:
        return np.column_stack((self.first, self.costs - self.first)).ravel()

    def uphold(self, least: Mapping[int, float]) -> None:
        """Move the split until each arc has its `least`, which is given for both arcs of some changes."""
        changes = [arc >> 1 for arc in least if not arc & 1]
        low, other = (np.array([least[2 * change + side] for change in changes]) for side in (0, 1))
        self.first[changes] = np.clip(self.first[changes], low, self.costs[changes] - other)
        self.first = np.clip(self.first, 0, self.costs)

    def rebalance(self, forward: Digraph, groups: Iterable[Group]) -> None:
        """Move the split so that, as far as can be, no path costs less than the fare of its assembly.

        Distances that ignore time and wear tell how far, and must be weighed with the present prices.
        """
        spare = np.zeros(len(self._tails))
        for fares, onward in groups:
            most = max(fares.values())
            head_starts = most - np.array(list(fares.values()), dtype=float)
            so_far = forward.from_any(np.array(list(fares)), head_starts, most) - most
            np.minimum(spare, so_far[self._tails] + onward[self._heads], out=spare)
        spare += self.prices()
        one, other = spare[::2], spare[1::2]
        short = np.minimum(one, other) < 0
        self.first[short] += (other[short] - one[short]) / 2
