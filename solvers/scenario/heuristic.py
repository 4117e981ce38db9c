"""Shortest paths: exact for one urgent unit (Theorem 3), and iterated for several (ISPH)."""

import math
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.scenario.graph import Graph
from railspec.solvers.scenario.model import Objective, Solution
from railspec.solvers.scenario.paths import Ways, ways_of

USUAL_ORDERS = 52
"""The most that the paper tries."""


def route_one_unit(graph: Graph, unit: int = 0) -> Solution | None:
    """A solution for one of the urgent units alone. It is optimal, unless the unit's wear rules that out."""
    found = _in_order(graph, [Ways(graph, graph.model.urgent[unit])], Objective.PER_UNIT, Clock(math.inf))
    return found if isinstance(found, Solution) else None


def iterated_shortest_paths(
    graph: Graph,
    objective: Objective = Objective.PER_UNIT,
    *,
    orders: int = USUAL_ORDERS,
    seed: int = 0,
    clock: Clock | None = None,
) -> Solution | None:
    """ISPH: the best solution over some orders of the urgent units, or None if every order gets stuck.

    The time limit and Ctrl-C give the best solution so far, and raise their errors only if there is none.
    """
    clock, found = clock or Clock(math.inf), []
    try:
        for solution in solutions_by_order(graph, ways_of(graph, clock), objective, orders, seed, clock):
            found.append(solution)
    except (OutOfTimeError, KeyboardInterrupt):
        if not found:
            raise
    return min(found, key=lambda solution: solution.cost, default=None)


def solutions_by_order(
    graph: Graph, ways: Sequence[Ways], objective: Objective, orders: int, seed: int, clock: Clock
) -> Iterator[Solution]:
    """The solution of each order that has one. No order is tried twice.

    The first order is the model's own. A unit that got stuck goes first in the next, and the rest are drawn.
    """
    if not all(len(way.goals) for way in ways):
        return
    random, order = Random(seed), list(ways)
    tried: set[tuple[Ways, ...]] = set()
    for _ in range(min(orders, math.factorial(len(ways)))):
        while tuple(order) in tried:
            random.shuffle(order)
        tried.add(tuple(order))
        found = _in_order(graph, order, objective, clock)
        if isinstance(found, Solution):
            yield found
        else:
            order.sort(key=lambda way: way is not found)


def _in_order(graph: Graph, order: Sequence[Ways], objective: Objective, clock: Clock) -> Solution | Ways:
    """A solution, or the first unit that has no path."""
    rest, paths = _Remainder(graph, objective), {}
    for way in order:
        clock.tick()
        path = way.cheapest(rest.costs(), clock)
        if path is None:
            return way
        rest.take(path)
        paths[way.unit.duty] = path
    return graph.solution(paths, objective)


class _Remainder:
    """The graph, less all that conflicts with the paths taken so far: step 2 of ISPH."""

    def __init__(self, graph: Graph, objective: Objective) -> None:
        self.graph, self.objective = graph, objective
        self.used = np.zeros(graph.arc_count, dtype=bool)
        self.chosen = np.zeros(graph.move_count, dtype=bool)
        self.claimed = np.zeros(graph.node_count, dtype=bool)
        """For the arc along its duty from each node: whether a path uses it, or a chosen move skips it."""
        self.move, self.tail, self.rejoins = (
            column[graph.node_count :] for column in (graph.move, graph.tail, graph.rejoins)
        )

    def take(self, path: Ints) -> None:
        nodes = self.graph.node_count
        self.used[path] = True
        self.claimed[path[path < nodes]] = True
        self.chosen[self.graph.move[path[path >= nodes]]] = True
        for arc in np.flatnonzero(self.chosen[self.move]):
            self.claimed[self.tail[arc] : self.rejoins[arc]] = True

    def costs(self) -> Floats:
        """The cost of each arc for the next unit. It may take the other arcs of a chosen change."""
        graph = self.graph
        claimed_before = np.concatenate(([0], np.cumsum(self.claimed)))
        barred = np.zeros_like(self.chosen)
        barred[self.move[claimed_before[self.rejoins] > claimed_before[self.tail]]] = True
        full = graph.crowds @ self.chosen[graph.change_count :] >= graph.room
        barred[graph.change_count :] |= graph.crowds.T @ full > 0
        cost = graph.cost_in_units.astype(float)
        if self.objective is Objective.PER_CHANGE:
            cost[graph.node_count :][self.chosen[self.move]] = 0
        cost[self.used | np.concatenate((self.claimed, (barred & ~self.chosen)[self.move]))] = np.inf
        return cost
