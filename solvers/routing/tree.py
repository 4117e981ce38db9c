"""Branch and price: column generation at every node of a tree of follow-on branches."""

import heapq
import math
from collections.abc import Generator, Iterator
from itertools import count

from attrs import define, evolve

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.mip import Floats
from railspec.solvers.routing.ascent import FIRST_EFFORT, MOST_EFFORT, Ascent, Point, probe
from railspec.solvers.routing.branches import TINY, Branch, Takes, choose
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.master import Master, Relaxed
from railspec.solvers.routing.pricing import Pricer

PULLS = (0.6, 0.3, 0.0)
"""How far the master's prices are pulled towards the best so far (Wentges), in one try after another."""
MOST_PENALTY = 1000
"""The price of missing a row rises to this many times the cost of the dearest paths."""
DOUBT = 16
"""Pricing gets more effort once what it leaves open is this many times what the master can still gain."""
MARGIN = 32
"""More effort lowers an estimate by about this fraction of what it left open."""
LATE = 0.2
"""In this last share of the time, a bound is worth more than better prices."""

PRUNING = Shortcut("routing.pruning")
"""A node is closed once its bound leaves no room for better paths, and split once pricing cannot raise it.

The two branches of a decision share out all whole solutions, and the bound of a node is Lagrangian, so it
holds for all below it whatever the linear program said. Even a closed node's bound caps that of the tree.
"""


@define
class _Node:
    branches: tuple[Branch, ...]
    bound: float
    centre: Floats
    estimate: float
    """What the bound would be at the centre, if pricing were exact."""


class Tree:
    """It dives along the branches that hold, and then goes back to the node with the lowest bound."""

    def __init__(self, incumbent: PathIncumbent, pricer: Pricer, clock: Clock) -> None:
        self.incumbent, self.network, self.pricer, self.clock = incumbent, incumbent.network, pricer, clock
        dearest_step = self.network.cost.max(initial=0) + self.network.hire.max(initial=0)
        self.master = Master(self.network, clock, 2 * float(dearest_step) + 1)
        self._open: list[tuple[float, int, _Node]] = []
        self._known: object = None
        self._promising: object = None
        self._closed_at = math.inf
        """The lowest bound of any node that was closed."""
        self._why_open = "GLOP cannot prove costs of this size to the unit. Give the costs in a larger unit"

    def search(self, ascent: Ascent) -> Iterator[None]:
        """Pauses after each round of pricing. If it ends without a proof, an error says why."""
        for point in ascent.recent:
            self._add(point)
            yield
        order = count()
        node: _Node | None = _Node((), self.incumbent.bound, ascent.centre.prices, ascent.centre.estimate)
        while node:
            branch = None if self._is_closed(node) else (yield from self._relax(node))
            if branch:
                other = evolve(node, branches=(*node.branches, branch._replace(holds=False)))
                heapq.heappush(self._open, (self.incumbent.rounded(node.bound), -next(order), other))
                node = evolve(node, branches=(*node.branches, branch))
                if self.network.overspends(b.arc for b in node.branches if isinstance(b, Takes) and b.holds):
                    node.bound = math.inf
            else:
                self._closed_at = min(self._closed_at, node.bound)
                node = heapq.heappop(self._open)[2] if self._open else None
            self._prove(node.bound if node else math.inf)
        if not self.incumbent.is_done:
            raise CannotGoOnError(self._why_open)

    def _is_closed(self, node: _Node) -> bool:
        return self.incumbent.settles(node.bound) if PRUNING else node.bound > self.network.dearest

    def _prove(self, bound: float) -> None:
        self.incumbent.prove(min(bound, self._closed_at, self._open[0][0] if self._open else math.inf))

    def _relax(self, node: _Node) -> Generator[None, None, Branch | None]:
        """Generate columns until the bound meets the master's value. Returns the branch to take, if any."""
        self.master.restrict(node.branches)
        self.pricer.restrict(node.branches)
        effort = FIRST_EFFORT
        while True:
            relaxed = self._solve(node)
            is_whole = relaxed.shortfall < TINY
            paths = [path for _, path, share in sorted(relaxed.mixture) if share > 1 - TINY]
            if is_whole and len(paths) == len(self.network.start):
                self.incumbent.offer(paths)
            if self._is_closed(node):
                return None
            is_met = is_whole and self.incumbent.rounded(node.bound) >= relaxed.value * (1 - 1e-9) - TINY
            if is_met and PRUNING and (branch := choose(self.network, relaxed.mixture, node.branches)):
                return branch
            for pull in PULLS:
                point = self._probe(node, pull * node.centre + (1 - pull) * relaxed.prices, effort)
                yield
                if self._is_closed(node):
                    return None
                if is_new := self._add(point, relaxed):
                    break
            doubt = point.estimate - point.bound
            is_near = is_whole and doubt > max(DOUBT * (relaxed.value - node.estimate), 1)
            if effort < MOST_EFFORT and doubt > 1e-3 and (not is_new or is_near or self._is_urgent(node)):
                yield from self._sharpen(node, effort := effort * 4)
            elif not is_new:
                if is_whole or self.master.penalty > MOST_PENALTY * (self.network.dearest + 1):
                    if doubt > 1e-3 and effort >= MOST_EFFORT:
                        self._why_open = f"exact pricing would take more than {effort:,} labels in a lane"
                    return choose(self.network, relaxed.mixture, node.branches)
                self.master.raise_penalty()

    def _sharpen(self, node: _Node, effort: int) -> Iterator[None]:
        """Price the centre again with more effort, and with ever more while its bound is urgent."""
        while True:
            node.estimate = -math.inf
            self._add(point := self._probe(node, node.centre, effort))
            yield
            if not (point.estimate - point.bound > 1 and effort < MOST_EFFORT and self._is_urgent(node)):
                return
            effort *= 4

    def _is_urgent(self, node: _Node) -> bool:
        """Whether exact pricing at the root would probably end the search, or time for it runs out."""
        if node.branches or not node.bound + 1 < node.estimate < math.inf:
            return False
        hope = node.estimate - (node.estimate - node.bound) / MARGIN
        return self.incumbent.settles(hope) or self.clock.left < LATE * self.clock.limit

    def _solve(self, node: _Node) -> Relaxed:
        """The root takes in what the heuristic has met. Such paths know nothing of branches."""
        if not node.branches:
            if (promising := self.incumbent.promising) is not self._promising:
                self._promising = promising
                for (vehicle, path), cost in promising.items():
                    self.master.add(vehicle, path, cost)
            if (paths := self.incumbent.paths) and paths is not self._known:
                self._known = paths
                for vehicle, path in enumerate(paths):
                    self.master.add(vehicle, path, self.network.cost_of(vehicle, path))
        return self.master.solve()

    def _probe(self, node: _Node, prices: Floats, effort: int) -> Point:
        """The columns so far save the pricer work, and show up an estimate that it made too high."""
        if not node.branches and self.master.has_paths_for_all:
            self.pricer.remember(self.master.cheapest(prices)[0])
            node.estimate = min(node.estimate, self.master.cheapest(node.centre)[1])
        point = probe(self.network, self.pricer, prices, effort)
        if point.estimate < math.inf and not point.estimate <= node.estimate < math.inf:
            node.estimate, node.centre = point.estimate, point.prices
        node.bound = max(node.bound, point.bound)
        self._prove(node.bound)
        return point

    def _add(self, point: Point, relaxed: Relaxed | None = None) -> bool:
        """Add the paths on offer, or only those that could improve a solution. Whether there were any."""
        earned, added = self.network.usage @ (relaxed.prices if relaxed else point.prices), False
        for vehicle, (path, cost, *_) in enumerate(point.offers):
            if path and (
                not relaxed or cost - earned[list(path)].sum() < relaxed.vehicle_prices[vehicle] - TINY
            ):
                added |= self.master.add(vehicle, path, cost)
        return added
