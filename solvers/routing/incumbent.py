"""The best paths so far, and the best bound."""

import math
from collections.abc import Callable, Mapping, Sequence

from railspec.solvers.common.keeper import Keeper, in_whole_steps
from railspec.solvers.routing.network import NONE, Network, Path


class PathIncumbent(Keeper[float, Sequence[Path]]):
    """A search is done when its cost exceeds its bound by no more than `gap` of that cost plus `offset`.

    `listener` hears of every improvement. An infinite bound says that there are no paths that fit together.
    """

    bound: float

    def __init__(
        self,
        network: Network,
        listener: Callable[["PathIncumbent"], None] = lambda _: None,
        gap: float = 0,
        offset: int = 0,
    ) -> None:
        super().__init__(0.0)
        self.network, self.listener, self.gap, self.offset = network, listener, gap, offset
        self.promising: Mapping[tuple[int, Path], float] = {}
        """Paths that a heuristic met on its way to good solutions, by vehicle, with their costs."""

    @property
    def paths(self) -> Sequence[Path] | None:
        return self.best[1] if self.best else None

    @property
    def cost(self) -> float:
        return self.best[0] if self.best else math.inf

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
        dearest = self.network.dearest
        least = in_whole_steps(min(max(bound, 0), dearest + 1), self.network.step)
        return math.inf if least > dearest else least

    def offer(self, paths: Sequence[Path]) -> bool:
        """Consider one path for each vehicle, and say whether they fit together. No method is trusted."""
        cost = self.network.total(paths)
        if cost < self.cost:
            tidy = [self._tidy(vehicle, path) for vehicle, path in enumerate(paths)]
            self.keep(self.network.total(tidy), tidy)
        return cost < math.inf

    def adopt(self, other: "PathIncumbent") -> None:
        """Take what another search of the same network has found."""
        if other.paths and other.cost < self.cost:
            self.offer(other.paths)
        self.promising = other.promising

    def prove(self, bound: float) -> None:
        self.raise_bound(min(self.rounded(bound), self.cost))

    def _report(self) -> None:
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
