"""The best paths so far, and the best bound."""

import math
from collections.abc import Callable, Mapping, Sequence

from railspec.solvers.exact import whole
from railspec.solvers.routing.network import NONE, Network, Path


class PathIncumbent:
    """A search is done when its cost exceeds its bound by no more than `gap` of that cost plus `offset`.

    `listener` hears of every improvement. An infinite bound says that there are no paths that fit together.
    """

    def __init__(
        self,
        network: Network,
        listener: Callable[["PathIncumbent"], None] = lambda _: None,
        gap: float = 0,
        offset: int = 0,
    ) -> None:
        self.network, self.listener, self.gap, self.offset = network, listener, gap, offset
        self.paths: Sequence[Path] | None = None
        self.cost, self.bound = math.inf, 0.0
        self.promising: Mapping[tuple[int, Path], float] = {}
        """Paths that a heuristic met on its way to good solutions, by vehicle, with their costs."""

    @property
    def is_done(self) -> bool:
        return self.settles(self.bound)

    def settles(self, bound: float) -> bool:
        """Whether paths that cost at least `bound` are not worth looking for."""
        if self.paths is None:
            return self.rounded(bound) == math.inf
        return self.cost - self.rounded(bound) <= self.gap * (self.cost + self.offset)

    def rounded(self, bound: float) -> float:
        """The least total that an exact bound allows. It is infinite if no paths can cost that much."""
        step, dearest = self.network.step, self.network.dearest
        least = -(-whole(min(max(bound, 0), dearest + 1)) // step) * step
        return math.inf if least > dearest else least

    def offer(self, paths: Sequence[Path]) -> bool:
        """Consider one path for each vehicle, and say whether they fit together. No method is trusted."""
        cost = self.network.total(paths)
        if cost < self.cost:
            tidy = [self._tidy(vehicle, path) for vehicle, path in enumerate(paths)]
            self.paths, self.cost = tidy, self.network.total(tidy)
            self.listener(self)
        return cost < math.inf

    def adopt(self, other: "PathIncumbent") -> None:
        """Take what another search of the same network has found."""
        if other.paths and other.cost < self.cost:
            self.offer(other.paths)
        self.promising = other.promising

    def prove(self, bound: float) -> None:
        bound = min(self.rounded(bound), self.cost)
        if bound > self.bound:
            self.bound = bound
            self.listener(self)

    def _tidy(self, vehicle: int, path: Path) -> Path:
        """A path without the free bookings that it does not need."""
        network, arcs = self.network, self.network.arcs
        for arc in path:
            stays = arcs.lane[arcs.tail[arc]] == arcs.lane[arcs.head[arc]]
            if stays and arcs.job[arc] == NONE and not network.cost[arc]:
                shorter = tuple(other for other in path if other != arc)
                if network.cost_of(vehicle, shorter) <= network.cost_of(vehicle, path):
                    path = shorter
        return path
