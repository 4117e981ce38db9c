"""The heuristic: route one assembly after another by shortest path, then those that this lets down."""

import math
import random
from collections import Counter, deque
from collections.abc import Callable, Collection, Sequence

import numpy as np

from railspec.domain.time import FOREVER
from railspec.solvers.auto.distances import Distances
from railspec.solvers.auto.labelling import Labelling
from railspec.solvers.auto.reservations import Reservations
from railspec.solvers.graph.incumbent import Incumbent
from railspec.solvers.graph.paths import Path, Paths
from railspec.solvers.graph.tracking import first_tracked

PATIENCE, HASTE = 50_000, 3_000
"""The labels that one search may use before its assembly is given up for this attempt, and in a hasty one."""

EVICTIONS = 4
"""How often, at least, one attempt may take paths out again to make room."""

HINTED = 2**-10
"""The share of its cost that a change has when a guide suggests it."""


class Router:
    def __init__(self, incumbent: Incumbent, distances: Distances, seed: int) -> None:
        self.incumbent, self.graph, self.distances = incumbent, incumbent.graph, distances
        self.random = random.Random(seed)
        self.costs = np.repeat(self.graph.options.cost.astype(float), 2)
        self.needy = first_tracked(self.graph)
        self.failures: Counter[str] = Counter()
        self._patience = PATIENCE

    def construct(self, is_overtaken: Callable[[], bool] = lambda: False) -> None:
        """Route everyone afresh: first those that were stuck before, last those that may need no change.

        It gives up once `is_overtaken`, which is asked after each path.
        """
        self.distances.weigh(np.zeros(len(self.graph.stands)), self.costs)

        def priority(name: str) -> tuple[float, ...]:
            resources = self.graph.resources_of[name]
            is_free = not self.distances.potential(resources, to_the_end=False).before[resources.source]
            target = self.distances.target(resources)
            deadline = min((debt.by for debt in resources.debts), default=FOREVER)
            return (
                -self.failures[name],
                is_free,
                deadline,
                len(target.slots) if target else 0,
                self.random.random(),
            )

        names = sorted(self.needy | dict.fromkeys(self.failures), key=priority)
        self._complete({}, names, gives_up=lambda _: is_overtaken())

    def improve(self) -> None:
        """Give an assembly with a dear path the pick of the graph, and route again those that block it."""
        if not (self.incumbent.best and (paths := self.incumbent.best[1])):
            self.construct()
            return
        names = list(paths)
        name = self.random.choices(
            names, [1 + paths[n].trip_cost + sum(self.costs[arc] for arc, _ in paths[n].arcs) for n in names]
        )[0]
        # Whoever shares a change with it goes too, or the change would stay.
        crossing = {(arc ^ 1, at) for arc, at in paths[name].arcs}
        out = [other for other in names if not crossing.isdisjoint(paths[other].arcs)]
        out += self.random.choices(names, k=self.random.randint(0, 2))
        rest = Reservations(
            self.graph, {n: paths[n] for n in names if n != name and n not in out}, self.costs
        )
        if name in self.needy and (
            room := self._make_room(name, rest, False, (self.random.choice((0.1, 0.3, 0.6, 1)),))
        ):
            rest = self._without(rest, room[1])
            rest.add(name, room[0])
            out += room[1]
        self.random.shuffle(out)
        again = [
            other for other in dict.fromkeys((*out, name)) if other in self.needy and other not in rest.paths
        ]
        to_beat = self.incumbent.best[0].changes
        self._complete(rest.paths, again, gives_up=lambda cost: cost > to_beat)

    def realise(self, guide: Paths) -> list[str]:
        """Make a plan as near to the paths of a relaxation as can be. Returns those that they let down."""
        reservations = Reservations(self.graph, {}, self.costs)
        names = sorted(guide, key=lambda name: (-self.failures[name], self.random.random()))
        for name in names:
            if reservations.admits(name, guide[name]):
                reservations.add(name, guide[name])
        rest = [name for name in dict.fromkeys((*names, *self.needy)) if name not in reservations.paths]
        return self._complete(reservations.paths, rest, guide)

    def try_out(self, guide: Paths) -> None:
        """Realise the paths of an unfinished relaxation. With a plan at hand, that is not worth long."""
        self._patience = HASTE if self.incumbent.best else PATIENCE
        try:
            self.realise(guide)
        finally:
            self._patience = PATIENCE

    def _complete(
        self,
        kept: Paths,
        names: Sequence[str],
        guide: Paths | None = None,
        gives_up: Callable[[int], bool] = lambda cost: False,
    ) -> list[str]:
        """Route some assemblies around the paths of others, and then whoever is let down.

        Returns those that were let down at first. One that finds no path has those that block it taken out.
        """
        reservations = Reservations(self.graph, kept, self.costs)
        waiting, first_let_down = deque(names), None
        followed = {name for name, path in (guide or {}).items() if self.graph.is_whole(path)}
        evictions = EVICTIONS + len(self.needy) // 4
        while True:
            while waiting:
                name = waiting.popleft()
                if name in reservations.paths:
                    reservations = self._without(reservations, {name})
                path = self._route(name, reservations, name in followed, guide or {})
                if path is None:
                    self.failures[name] += 1
                    evictions -= 1
                    if (
                        evictions < 0
                        or (room := self._make_room(name, reservations, name in followed)) is None
                    ):
                        return first_let_down or []
                    path, evicted = room
                    reservations = self._without(reservations, evicted)
                    waiting += (other for other in evicted if other not in waiting)
                reservations.add(name, path)
                if gives_up(reservations.cost):
                    return []
            let_down = self.graph.let_down(reservations.paths)
            first_let_down = let_down if first_let_down is None else first_let_down
            if not let_down:
                self.incumbent.offer(reservations.paths)
                return first_let_down
            # One that is let down a second time is followed to the end, where nothing can do so again.
            followed.update(name for name in let_down if name in reservations.paths)
            waiting += let_down

    def _without(self, reservations: Reservations, names: Collection[str]) -> Reservations:
        return Reservations(
            self.graph,
            {name: path for name, path in reservations.paths.items() if name not in names},
            self.costs,
        )

    def _make_room(
        self,
        name: str,
        reservations: Reservations,
        to_the_end: bool,
        shares: Sequence[float] = (0.25, 0.5, 1),
    ) -> tuple[Path, list[str]] | None:
        """A path that fits around at least some of the others, and the others that it does not fit."""
        others = sorted(
            reservations.paths, key=lambda other: self.random.random() * (1 + self.failures[other])
        )
        for share in shares:
            lifted = others[: math.ceil(share * len(others))]
            rest = self._without(reservations, lifted)
            if path := self._route(name, rest, to_the_end, {}):
                rest.add(name, path)
                for other in reversed(lifted):
                    if rest.admits(other, reservations.paths[other]):
                        rest.add(other, reservations.paths[other])
                return path, [other for other in lifted if other not in rest.paths]
        return None

    def _route(self, name: str, reservations: Reservations, to_the_end: bool, guide: Paths) -> Path | None:
        self.incumbent.clock.tick()
        to_the_end |= bool(self.graph.resources_of[name].watched)
        resources, hinted = (
            self.graph.resources_of[name],
            [arc for arc, _ in guide[name].arcs] if name in guide else [],
        )
        reservations.arc_prices[hinted] *= HINTED
        self.distances.weigh(reservations.leg_prices, reservations.hopeful_prices())
        potential = self.distances.potential(resources, to_the_end)
        search = Labelling(self.graph, resources, to_the_end, reservations, potential, self.incumbent.clock)
        search.patience = self._patience
        end = next(search.ends(), None)
        reservations.arc_prices[hinted] = self.costs[hinted]
        return None if end is None else end.path()

    def best_paths(self) -> Paths:
        """The paths of the best plan, each continued to the period's end."""
        paths = self.incumbent.best[1] if self.incumbent.best else {}
        reservations = Reservations(self.graph, paths, self.costs)
        return {name: reservations.to_the_end(path) for name, path in paths.items()}
