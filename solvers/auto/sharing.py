"""Splitting the cost of each option between its two arcs.

Two paths may cross in one change and pay for it once, so a bound may charge the two arcs only the option's
cost between them. Any split is sound. An even one is weak, since it halves every path; so the cost is moved
to the direction in which some assembly wants to go, as far as nobody wants to go in the other.
"""

import numpy as np

from railspec.solvers.auto.distances import Distances
from railspec.solvers.auto.master import Duals
from railspec.solvers.auto.prices import Prices
from railspec.solvers.auto.weights import GRID
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.tracking import Tracked
from railspec.solvers.mip import Floats


class Sharing:
    def __init__(self, graph: Graph, costs: Floats, distances: Distances) -> None:
        self.graph, self.distances = graph, distances
        self.costs = costs
        self.forward = self.costs / 2
        """The price of each option's first arc. The other arc has the rest."""

    def prices(self, duals: Duals) -> Floats:
        """The price of every arc: the present split, moved as far as the linear program demands."""
        options = np.array([arc >> 1 for arc in duals.arcs if not arc & 1], dtype=np.int64)
        least = np.array(
            [(duals.arcs[2 * option], duals.arcs[2 * option + 1]) for option in options.tolist()]
        )
        if len(options):
            self.forward[options] = np.clip(
                self.forward[options], least[:, 0], self.costs[options] - least[:, 1]
            )
        self.forward = np.clip(GRID.round_all(self.forward), 0, self.costs)
        return np.column_stack((self.forward, self.costs - self.forward)).ravel()

    def rebalance(self, tracked: Tracked, terms: Prices) -> None:
        """Move the split so that, as far as can be, no path of an assembly costs less than its dual value.

        The distances must be weighed with these terms.
        """
        options, prices = self.graph.options, terms.arc_prices
        spare = np.full(len(prices), np.inf)
        for name, value in terms.duals.assemblies.items():
            resources = self.graph.resources_of[name]
            potential = self.distances.potential(resources, tracked[name], terms)
            if value > 0 and potential.debt is not None:
                to_tail = self.distances.from_source(resources, value)[options.tail]
                np.minimum(spare, to_tail + potential.before[options.head] - value, out=spare)
        spare = np.minimum(spare + prices, prices)
        one, other = spare[::2], spare[1::2]
        short = np.minimum(one, other) < 0
        self.forward[short] += (other[short] - one[short]) / 2
