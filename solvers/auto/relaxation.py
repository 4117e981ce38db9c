"""Column generation: the linear program's prices find new ways, and the ways' prices give a bound."""

import math

from railspec.solvers.auto.distances import Distances
from railspec.solvers.auto.labelling import Labelling
from railspec.solvers.auto.master import TINY, Duals, Master
from railspec.solvers.auto.prices import Prices
from railspec.solvers.auto.sharing import Sharing
from railspec.solvers.graph.standing import Standing, whole
from railspec.solvers.graph.tracking import Tracked
from railspec.solvers.graph.ways import Objective, Way, Ways

WAYS_PER_SEARCH = 8
REBALANCINGS = 1
STEPS_A_DIVE = 3


class Relaxation:
    """After `step`, no plan has a value below `bound`, and `prices` and `least` show why."""

    def __init__(
        self, standing: Standing, distances: Distances, tracked: Tracked, objective: Objective, penalty: float
    ) -> None:
        self.graph, self.clock, self.distances = standing.graph, standing.clock, distances
        self.tracked, self.objective = dict(tracked), objective
        self.master = Master(self.graph, objective, penalty)
        self.sharing = Sharing(self.graph, objective, distances)
        self.bound = -math.inf
        self.least: dict[str, float] = {}
        self.prices: Prices
        self.fixed: set[str] = set()
        for name in tracked:
            self.master.track(name)

    def add(self, name: str, way: Way) -> bool:
        """Add a way, if it is one that its assembly could take here."""
        if name not in self.tracked:
            return False
        return (self.graph.is_whole(way) or not self.tracked[name]) and self.master.add(name, way)

    def step(self) -> bool:
        """Solve the linear program, and search once for each assembly. False when that can gain no more."""
        duals = self.master.solve(self.clock)
        prices = self._prices(duals)
        least, added = {}, 0
        for name, worth in duals.assemblies.items():
            if name in self.fixed:
                continue
            ends = self.search(name, prices, worth - TINY).cheapest(WAYS_PER_SEARCH)
            least[name] = ends[0].price if ends else worth - TINY
            added += sum(self.master.add(name, end.way()) for end in ends)
        bound = sum(least.values()) - duals.worth
        if self.fixed:
            return added > 0
        if bound > self.bound:
            self.bound, self.least, self.prices = bound, least, prices
        return added > 0 and whole(self.bound) < whole(self.master.value)

    def dive(self) -> None:
        """Insist on one way after another, and let the rest adapt, until each assembly has a whole one."""
        while shared := [
            (share, c) for c, share in self.master.chosen if 0.01 < share < 0.99 and c.name not in self.fixed
        ]:
            column = max(shared, key=lambda pair: pair[0])[1]
            self.master.fix(column)
            self.fixed.add(column.name)
            before = self.master.value
            for _ in range(STEPS_A_DIVE):
                self.master.solve(self.clock)
                if whole(self.master.value) <= whole(before) or not self.step():
                    break
            self.master.solve(self.clock)

    def search(self, name: str, prices: Prices, below: float) -> Labelling:
        """The distances must be weighed with `prices`."""
        traveller, to_the_end = self.graph.travellers[name], self.tracked[name]
        potential = self.distances.potential(traveller, to_the_end, prices)
        return Labelling(self.graph, traveller, to_the_end, prices, potential, self.clock, below)

    def leading_ways(self) -> Ways:
        """The way with the greatest share of each assembly."""
        return {column.name: column.way for column, _ in sorted(self.master.chosen, key=lambda pair: pair[1])}

    def left_out(self) -> list[str]:
        """The assemblies that go without a way, wholly or in part."""
        shares = dict.fromkeys(self.tracked, 0.0)
        for column, share in self.master.chosen:
            shares[column.name] += share
        return [name for name, share in shares.items() if share < 0.99]

    def _prices(self, duals: Duals) -> Prices:
        for done in range(REBALANCINGS + 1):
            self.clock.tick()
            prices = Prices(self.graph, self.objective, duals, self.sharing.prices(duals))
            self.distances.weigh(prices.leg_prices, prices.arc_prices)
            if done < REBALANCINGS:
                self.sharing.rebalance(self.tracked, prices)
        return prices
