"""The heuristic: route one assembly after another by shortest path, then those that this lets down."""

import random
from collections import Counter
from collections.abc import Sequence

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

HINTED = 1e-3
"""The share of its cost that a change has when a guide suggests it."""


class Router:
    def __init__(self, standing: Standing, distances: Distances, seed: int) -> None:
        self.standing, self.graph, self.distances = standing, standing.graph, distances
        self.random = random.Random(seed)
        self.costs = np.repeat(self.graph.options.cost.astype(float), 2)
        self.needy = first_tracked(self.graph)
        self.failures: Counter[str] = Counter()

    def construct(self) -> None:
        """Route everyone afresh: first those that were stuck before, then by deadline and choice."""

        def priority(name: str) -> tuple[float, ...]:
            traveller = self.graph.travellers[name]
            target = self.distances.target(traveller)
            deadline = min((debt.by for debt in traveller.debts), default=FOREVER)
            return -self.failures[name], deadline, len(target.slots) if target else 0, self.random.random()

        self._complete({}, sorted(self.needy | dict.fromkeys(self.failures), key=priority))

    def improve(self) -> None:
        """Take a few ways out of the best plan, and route those assemblies again in another order."""
        if self.standing.best is None:
            self.construct()
            return
        ways = self.standing.best[1]
        names = list(ways)
        weights = [1 + sum(self.costs[arc] for arc, _ in ways[name].arcs) for name in names]
        chosen = self.random.choices(names, weights)
        near = self._neighbours(ways, chosen[0])
        chosen += self.random.sample(near, min(len(near), 2)) + self.random.choices(
            names, k=self.random.randint(1, 3)
        )
        kept = {name: way for name, way in ways.items() if name not in chosen}
        self._complete(kept, [name for name in dict.fromkeys(chosen) if name in self.needy])

    def realise(self, guide: Ways) -> list[str]:
        """Make a plan as near to the ways of a relaxation as can be. Returns those that they let down."""
        names = sorted(
            guide, key=lambda name: ([at for _, at in guide[name].bookings[:1]], self.random.random())
        )
        return self._complete({}, names, guide)

    def _complete(self, kept: Ways, names: Sequence[str], guide: Ways | None = None) -> list[str]:
        reservations = Reservations(self.graph, kept, self.costs)
        first_let_down: list[str] | None = None
        to_the_end = False
        while True:
            for name in names:
                if name in reservations.ways:
                    others = {other: way for other, way in reservations.ways.items() if other != name}
                    reservations = Reservations(self.graph, others, self.costs)
                way = self._route(name, reservations, to_the_end or self.needy.get(name, True), guide or {})
                if way is None:
                    self.failures[name] += 1
                    return first_let_down or []
                reservations.add(name, way)
            # The first of these is then followed to the end, where nothing can let it down again.
            names, to_the_end = self.graph.let_down(reservations.ways)[:1], True
            if first_let_down is None:
                first_let_down = list(names)
            if not names:
                self.standing.offer(reservations.ways)
                return first_let_down

    def _route(self, name: str, reservations: Reservations, to_the_end: bool, guide: Ways) -> Way | None:
        self.standing.clock.tick()
        traveller, hinted = (
            self.graph.travellers[name],
            [arc for arc, _ in guide[name].arcs] if name in guide else [],
        )
        reservations.arc_prices[hinted] *= HINTED
        self.distances.weigh(reservations.leg_prices, reservations.hopeful_prices())
        potential = self.distances.potential(traveller, to_the_end)
        search = Labelling(self.graph, traveller, to_the_end, reservations, potential, self.standing.clock)
        end = next(search.ends(PATIENCE), None)
        reservations.arc_prices[hinted] = self.costs[hinted]
        return None if end is None else end.way()

    def _neighbours(self, ways: Ways, name: str) -> list[str]:
        """The assemblies whose ways use a duty that this one's uses."""
        duty = self.graph.stands.duty
        duties = {other: {duty[node] for node in way.legs} for other, way in ways.items()}
        return [other for other in ways if other != name and duties[other] & duties[name]]
