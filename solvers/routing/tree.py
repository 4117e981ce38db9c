"""Branch and price: column generation at every node of a tree of follow-on branches."""

import heapq
import math
from collections.abc import Generator, Iterator
from itertools import count

from attrs import define

from railspec.solvers.clock import Clock
from railspec.solvers.graph.standing import whole
from railspec.solvers.mip import Floats
from railspec.solvers.routing.ascent import FIRST_EFFORT, MOST_EFFORT, Ascent, Point, probe
from railspec.solvers.routing.branches import TINY, Branch, choose
from railspec.solvers.routing.master import Master, Relaxed
from railspec.solvers.routing.pricing import Pricer
from railspec.solvers.routing.record import Record

PULLS = (0.8, 0.4, 0.0)
"""How far the master's prices are pulled towards the best so far (Wentges), in one try after another."""
MOST_PENALTY = 1e13


@define
class _Node:
    branches: tuple[Branch, ...]
    bound: float
    centre: Floats


class Tree:
    """It dives along the branches that hold, and then goes back to the node with the lowest bound."""

    def __init__(self, record: Record, pricer: Pricer, clock: Clock) -> None:
        self.record, self.network, self.pricer = record, record.network, pricer
        dearest_step = self.network.cost.max(initial=0) + self.network.hire.max(initial=0)
        self.master = Master(self.network, clock, 2 * float(dearest_step) + 1)
        self._open: list[tuple[float, int, _Node]] = []
        self._closed_at = math.inf
        """The lowest bound of any node that was closed."""

    def search(self, ascent: Ascent) -> Iterator[None]:
        """Pauses after each round of pricing."""
        for point in ascent.recent:
            self._add(point)
            yield
        order = count()
        node: _Node | None = _Node((), self.record.bound, ascent.centre.prices)
        while node:
            relaxed = None if self.record.settles(node.bound) else (yield from self._relax(node))
            branch = relaxed and choose(self.network, relaxed.mixture)
            if relaxed and not branch and relaxed.shortfall < TINY:
                self.record.offer([path for _, path, share in sorted(relaxed.mixture) if share > 0.5])
            if branch and not self.record.settles(node.bound):
                other = _Node((*node.branches, branch._replace(holds=False)), node.bound, node.centre)
                heapq.heappush(self._open, (whole(node.bound), -next(order), other))
                node = _Node((*node.branches, branch), node.bound, node.centre)
            else:
                self._closed_at = min(self._closed_at, node.bound)
                node = heapq.heappop(self._open)[2] if self._open else None
            self._prove(node.bound if node else math.inf)

    def _prove(self, bound: float) -> None:
        self.record.prove(min(bound, self._closed_at, self._open[0][0] if self._open else math.inf))

    def _relax(self, node: _Node) -> Generator[None, None, Relaxed | None]:
        """Generate columns until the bound meets the master's value. None if there is no more to do here."""
        for vehicle, path in enumerate(self.record.paths or ()):
            self.master.add(vehicle, path, self.network.cost_of(vehicle, path))
        self.master.restrict(node.branches)
        self.pricer.restrict(node.branches)
        best, effort = -math.inf, FIRST_EFFORT
        while relaxed := self.master.solve():
            if relaxed.shortfall < TINY and whole(node.bound) >= whole(relaxed.value):
                return relaxed
            for pull in PULLS:
                prices = pull * node.centre + (1 - pull) * relaxed.prices
                point = probe(self.network, self.pricer, prices, effort)
                if point.estimate > best and point.estimate < math.inf:
                    best, node.centre = point.estimate, point.prices
                node.bound = max(node.bound, point.bound)
                self._prove(node.bound)
                yield
                if self.record.settles(node.bound):
                    return None
                if self._add(point, relaxed):
                    break
            else:
                if point.estimate - point.bound > 1e-3 and effort < MOST_EFFORT:
                    best, effort = -math.inf, effort * 4
                elif relaxed.shortfall < TINY or self.master.penalty > MOST_PENALTY:
                    return relaxed
                else:
                    self.master.raise_penalty()
        return None

    def _add(self, point: Point, relaxed: Relaxed | None = None) -> bool:
        """Add the paths on offer, or only those that could improve a solution. Whether there were any."""
        earned, added = self.network.usage @ (relaxed.prices if relaxed else point.prices), False
        for vehicle, (path, cost, *_) in enumerate(point.offers):
            if path and (
                not relaxed or cost - earned[list(path)].sum() < relaxed.vehicle_prices[vehicle] - TINY
            ):
                added |= self.master.add(vehicle, path, cost)
        return added
