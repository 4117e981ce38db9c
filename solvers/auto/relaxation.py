"""Column generation: the linear program's prices find new paths, and the paths' prices give a bound.

The bound is Lagrangian. Charge each path of a plan for the legs, stands and tracks that it takes, and for its
side of each change. Together the paths pay no more than the plan's value, plus what all those things are
worth. So that value is at least the sum of the cheapest paths, less that worth. This holds for any prices
that are not negative: an error of the linear program can weaken the bound, but cannot make it false.
"""

import math
from fractions import Fraction
from typing import TypeVar

from railspec.solvers.auto.distances import Distances
from railspec.solvers.auto.labelling import Labelling
from railspec.solvers.auto.master import TINY, Duals, Master
from railspec.solvers.auto.prices import Prices
from railspec.solvers.auto.weights import EXACT_UP_TO, GRID, Weights
from railspec.solvers.common.split import Group, Split
from railspec.solvers.graph.incumbent import Incumbent
from railspec.solvers.graph.paths import Objective, Path, Paths
from railspec.solvers.graph.tracking import Tracked

WAYS_PER_SEARCH = 8
STEPS_A_DIVE = 3

BOX, WIDENING = 3, 4
"""Early prices are extreme, and send the searches far afield. So no assembly is priced above about `BOX`
times its even share of the best plan, until the program is solved. Then that box grows by `WIDENING`."""

NOISE = 1e-4
"""In units: about how far the linear program's value may be off."""

Search = TypeVar("Search", bound=Labelling)


class Relaxation:
    """After `step`, no plan has a value below `bound`, and `prices` and `least`, in units, show why."""

    def __init__(
        self, incumbent: Incumbent, distances: Distances, tracked: Tracked, objective: Objective, penalty: int
    ) -> None:
        self.incumbent, self.graph, self.clock = incumbent, incumbent.graph, incumbent.clock
        self.distances, self.tracked, self.objective = distances, dict(tracked), objective
        self.penalty, self.weights = penalty, Weights(objective, incumbent.step(objective), penalty)
        costs = self.weights.of_options(self.graph.options.cost)
        self.master = Master(self.graph, self.weights, costs)
        self.split = Split(costs, self.graph.options.tail, self.graph.options.head)
        self.bound = Fraction()
        self.least: dict[str, float] = {}
        self.prices: Prices
        self.fixed: set[str] = set()
        for name in tracked:
            self.master.track(name)

    @property
    def estimate(self) -> int:
        """The linear program's value, rounded up. It steers the search, and proves nothing."""
        return self.incumbent.rounded(self.objective, Fraction(self.master.value - NOISE) * self.weights.unit)

    def add(self, name: str, path: Path) -> bool:
        """Add a path, if it is one that its assembly could take here."""
        if name not in self.tracked:
            return False
        return (self.graph.is_whole(path) or not self.tracked[name]) and self.master.add(name, path)

    def step(self) -> bool:
        """Solve the linear program, and search once for each assembly. False when that can gain no more."""
        if self.incumbent.best and self.master.value == math.inf:
            self.master.multiply_penalty(2 / 2 ** max(len(self.tracked) // BOX, 1).bit_length())
        duals = self.master.solve(self.clock)
        prices = self._prices(duals)
        least, added = {}, 0
        for name, worth in duals.assemblies.items():
            if name in self.fixed:
                continue
            ends = self.search(name, prices, worth - TINY, Labelling).cheapest(WAYS_PER_SEARCH)
            least[name] = ends[0].price if ends else worth - TINY
            added += sum(self.master.add(name, end.path()) for end in ends)
        if self.fixed:
            return added > 0
        bound = (sum(map(Fraction, least.values())) - duals.worth) * self.weights.unit
        if bound > self.bound or not self.least:
            self.bound, self.least, self.prices = bound, least, prices
        is_open = added > 0 and self.incumbent.rounded(self.objective, self.bound) < self.estimate
        return is_open or self._widen_the_box(duals)

    def _widen_the_box(self, duals: Duals) -> bool:
        """False if it holds no price down."""
        box, widest = self.master.penalty, self.weights.penalty
        if box == widest or max(duals.assemblies.values()) < box - NOISE:
            return False
        self.master.multiply_penalty(min(WIDENING, widest / box))
        return True

    def price_above(self, name: str, value: int) -> float:
        """A price that is more than that of an assembly's path in any plan of at most this value."""
        price = Fraction(self.least[name]) + (value - self.bound) / self.weights.unit
        return GRID.round_down(price) + GRID.unit if price < EXACT_UP_TO // 2 else math.inf

    def dive(self) -> None:
        """Insist on one path after another, and let the rest adapt, until each assembly has a whole one."""
        while shared := [
            (share, c) for c, share in self.master.chosen if 0.01 < share < 0.99 and c.name not in self.fixed
        ]:
            column = max(shared, key=lambda pair: pair[0])[1]
            self.master.fix(column)
            self.fixed.add(column.name)
            before = self.estimate
            for _ in range(STEPS_A_DIVE):
                self.master.solve(self.clock)
                if self.estimate <= before or not self.step():
                    break
            self.master.solve(self.clock)

    def search(self, name: str, prices: Prices, below: float, kind: type[Search]) -> Search:
        """The distances must be weighed with `prices`."""
        resources, to_the_end = self.graph.resources_of[name], self.tracked[name]
        potential = self.distances.potential(resources, to_the_end, prices)
        return kind(self.graph, resources, to_the_end, prices, potential, self.clock, below)

    def leading_paths(self) -> Paths:
        """The path with the greatest share of each assembly."""
        return {
            column.name: column.path for column, _ in sorted(self.master.chosen, key=lambda pair: pair[1])
        }

    def left_out(self) -> list[str]:
        """The assemblies that go without a path, wholly or in part."""
        shares = dict.fromkeys(self.tracked, 0.0)
        for column, share in self.master.chosen:
            shares[column.name] += share
        return [name for name, share in shares.items() if share < 0.99]

    def has_no_path(self, name: str) -> bool:
        """Whether an assembly would find no path even if it had the railway to itself."""
        self.distances.weigh(self.prices.leg_prices, self.prices.arc_prices)
        return not self.search(name, self.prices, math.inf, Labelling).cheapest(1)

    def _prices(self, duals: Duals) -> Prices:
        groups: dict[int, Group] = {}
        prices = self._weighed(duals)
        for name, value in duals.assemblies.items():
            resources = self.graph.resources_of[name]
            potential = self.distances.potential(resources, self.tracked[name], prices)
            if value > 0 and potential.debt is not None:
                fares, _ = groups.setdefault(id(potential.before), ({}, potential.before))
                fares[resources.source] = value
        self.split.rebalance(self.distances.forward(), groups.values())
        return self._weighed(duals)

    def _weighed(self, duals: Duals) -> Prices:
        """The prices of the present split, on the grid. The distances are weighed with them."""
        self.clock.tick()
        self.split.uphold(duals.arcs)
        self.split.first = GRID.round_all(self.split.first)
        prices = Prices(self.graph, self.weights, duals, self.split.prices())
        self.distances.weigh(prices.leg_prices, prices.arc_prices)
        return prices
