"""The heuristic: route one assembly after another by shortest path, then those that this lets down."""

import math
import random
from collections import Counter, deque
from collections.abc import Collection, Sequence

import numpy as np

from railspec.domain.time import FOREVER
from railspec.solvers.auto.distances import Distances
from railspec.solvers.auto.labelling import Labelling
from railspec.solvers.auto.reservations import Reservations
from railspec.solvers.graph.standing import Standing
from railspec.solvers.graph.tracking import first_tracked
from railspec.solvers.graph.ways import Way, Ways

PATIENCE = 50_000
"""The labels that one search may use before its assembly is given up for this attempt."""

EVICTIONS = 4
"""How often, at least, one attempt may take ways out again to make room."""

HINTED = 2**-10
"""The share of its cost that a change has when a guide suggests it."""


class Router:
    def __init__(self, standing: Standing, distances: Distances, seed: int) -> None:
        self.standing, self.graph, self.distances = standing, standing.graph, distances
        self.random = random.Random(seed)
        self.costs = np.repeat(self.graph.options.cost.astype(float), 2)
        self.needy = first_tracked(self.graph)
        self.failures: Counter[str] = Counter()

    def construct(self) -> None:
        """Route everyone afresh: first those that were stuck before, last those that may need no change."""
        self.distances.weigh(np.zeros(len(self.graph.stands)), self.costs)

        def priority(name: str) -> tuple[float, ...]:
            traveller = self.graph.travellers[name]
            is_free = not self.distances.potential(traveller, to_the_end=False).before[traveller.source]
            target = self.distances.target(traveller)
            deadline = min((debt.by for debt in traveller.debts), default=FOREVER)
            return (
                -self.failures[name],
                is_free,
                deadline,
                len(target.slots) if target else 0,
                self.random.random(),
            )

        self._complete({}, sorted(self.needy | dict.fromkeys(self.failures), key=priority))

    def improve(self) -> None:
        """Give an assembly with a dear way the pick of the graph, and route those in its path again."""
        if not (self.standing.best and (ways := self.standing.best[1])):
            self.construct()
            return
        names = list(ways)
        name = self.random.choices(
            names, [1 + sum(self.costs[arc] for arc, _ in ways[n].arcs) for n in names]
        )[0]
        # Whoever shares a change with it goes too, or the change would stay.
        crossing = {(arc ^ 1, at) for arc, at in ways[name].arcs}
        out = [other for other in names if not crossing.isdisjoint(ways[other].arcs)]
        out += self.random.choices(names, k=self.random.randint(0, 2))
        rest = Reservations(self.graph, {n: ways[n] for n in names if n != name and n not in out}, self.costs)
        if name in self.needy and (
            room := self._make_room(name, rest, False, (self.random.choice((0.1, 0.3, 0.6, 1)),))
        ):
            rest = self._without(rest, room[1])
            rest.add(name, room[0])
            out += room[1]
        self.random.shuffle(out)
        again = [
            other for other in dict.fromkeys((*out, name)) if other in self.needy and other not in rest.ways
        ]
        self._complete(rest.ways, again, give_up_at=self.standing.best[0].changes)

    def realise(self, guide: Ways) -> list[str]:
        """Make a plan as near to the ways of a relaxation as can be. Returns those that they let down."""
        reservations = Reservations(self.graph, {}, self.costs)
        names = sorted(guide, key=lambda name: (-self.failures[name], self.random.random()))
        for name in names:
            if reservations.admits(name, guide[name]):
                reservations.add(name, guide[name])
        rest = [name for name in dict.fromkeys((*names, *self.needy)) if name not in reservations.ways]
        return self._complete(reservations.ways, rest, guide)

    def _complete(
        self, kept: Ways, names: Sequence[str], guide: Ways | None = None, give_up_at: float = math.inf
    ) -> list[str]:
        """Route some assemblies around the ways of others, and then whoever is let down.

        Returns those that were let down at first. One that finds no way has the ways in its path taken out.
        """
        reservations = Reservations(self.graph, kept, self.costs)
        waiting, first_let_down = deque(names), None
        followed = {name for name, way in (guide or {}).items() if self.graph.is_whole(way)}
        evictions = EVICTIONS + len(self.needy) // 4
        while True:
            while waiting:
                name = waiting.popleft()
                if name in reservations.ways:
                    reservations = self._without(reservations, {name})
                way = self._route(name, reservations, name in followed, guide or {})
                if way is None:
                    self.failures[name] += 1
                    evictions -= 1
                    if (
                        evictions < 0
                        or (room := self._make_room(name, reservations, name in followed)) is None
                    ):
                        return first_let_down or []
                    way, evicted = room
                    reservations = self._without(reservations, evicted)
                    waiting += (other for other in evicted if other not in waiting)
                reservations.add(name, way)
                if reservations.cost > give_up_at:
                    return []
            let_down = self.graph.let_down(reservations.ways)
            first_let_down = let_down if first_let_down is None else first_let_down
            if not let_down:
                self.standing.offer(reservations.ways)
                return first_let_down
            # One that is let down a second time is followed to the end, where nothing can do so again.
            followed.update(name for name in let_down if name in reservations.ways)
            waiting += let_down

    def _without(self, reservations: Reservations, names: Collection[str]) -> Reservations:
        return Reservations(
            self.graph,
            {name: way for name, way in reservations.ways.items() if name not in names},
            self.costs,
        )

    def _make_room(
        self,
        name: str,
        reservations: Reservations,
        to_the_end: bool,
        shares: Sequence[float] = (0.25, 0.5, 1),
    ) -> tuple[Way, list[str]] | None:
        """A way that fits around at least some of the others, and the others that it does not fit."""
        others = sorted(
            reservations.ways, key=lambda other: self.random.random() * (1 + self.failures[other])
        )
        for share in shares:
            lifted = others[: math.ceil(share * len(others))]
            rest = self._without(reservations, lifted)
            if way := self._route(name, rest, to_the_end, {}):
                rest.add(name, way)
                for other in reversed(lifted):
                    if rest.admits(other, reservations.ways[other]):
                        rest.add(other, reservations.ways[other])
                return way, [other for other in lifted if other not in rest.ways]
        return None

    def _route(self, name: str, reservations: Reservations, to_the_end: bool, guide: Ways) -> Way | None:
        self.standing.clock.tick()
        to_the_end |= bool(self.graph.travellers[name].watched)
        traveller, hinted = (
            self.graph.travellers[name],
            [arc for arc, _ in guide[name].arcs] if name in guide else [],
        )
        reservations.arc_prices[hinted] *= HINTED
        self.distances.weigh(reservations.leg_prices, reservations.hopeful_prices())
        potential = self.distances.potential(traveller, to_the_end)
        search = Labelling(self.graph, traveller, to_the_end, reservations, potential, self.standing.clock)
        search.patience = PATIENCE
        end = next(search.ends(), None)
        reservations.arc_prices[hinted] = self.costs[hinted]
        return None if end is None else end.way()

    def best_ways(self) -> Ways:
        """The ways of the best plan, each continued to the period's end."""
        ways = self.standing.best[1] if self.standing.best else {}
        reservations = Reservations(self.graph, ways, self.costs)
        return {name: reservations.to_the_end(way) for name, way in ways.items()}
