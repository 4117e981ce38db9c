"""One urgent unit's paths through the graph."""

import numpy as np

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.common.digraph import Digraph, reached
from railspec.solvers.exact import MOST_EXACT
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.scenario.graph import Graph, Mask
from railspec.solvers.scenario.model import UrgentUnit

WEAR_PRICES = (1e-3, 10, 100, 1e3, 1e4, 1e6, 1e12)
"""What it costs to use up all that a unit has left, in the searches for a path within its limits."""

ONLY_ARCS_ON_A_WAY = Shortcut("scenario.only-arcs-on-a-way")
"""A unit is not offered an arc that it cannot reach, or after which it can reach none of its goals.

Its path runs from its first node to a goal, forwards in time, so it holds no such arc under any rules.
"""

ONLY_GAUGES_AT_RISK = Shortcut("scenario.only-gauges-at-risk")
"""A limit that even the longest path keeps is not imposed. That allows no path which was not allowed."""


class Ways:
    """The part of a graph that lies on some path of a unit: from its first node to one of its goals.

    A goal is the arc of a maintenance task in M(u), or the loop at a last node where the unit may end.
    """

    def __init__(self, graph: Graph, unit: UrgentUnit) -> None:
        self.graph, self.unit = graph, unit
        self.source = graph.first[unit.duty]
        tasks = sorted(unit.maintenance, key=lambda task: (task.start, task))
        goals = [graph.last[duty] for duty in unit.may_end_on] + [graph.maintenance_arc[t] for t in tasks]
        spare = [(wear.metres or 0, wear.running_minutes or 0) for wear in unit.may_end_on.values()]

        usable = graph.passable.copy()
        if unit.left.elapsed_minutes is not None:
            arrives = graph.time[graph.tail] + graph.wear[1] - graph.model.period.start
            usable &= (graph.wear[1] == 0) | (arrives <= unit.left.elapsed_minutes)
        if ONLY_ARCS_ON_A_WAY:
            arcs, in_reach = _on_a_way(graph, usable, self.source, graph.tail[goals])
        else:
            arcs, in_reach = np.flatnonzero(usable), np.ones(len(goals), dtype=bool)
        self.goals = np.array(goals, dtype=np.int64)[in_reach]
        self.goal_wear = np.array(spare + [(0, 0)] * len(tasks), dtype=np.int64).reshape(-1, 2)[in_reach].T
        self.arcs: Ints = arcs[np.argsort(graph.tail[arcs], kind="stable")]
        limits = (unit.left.metres, unit.left.running_minutes)
        self.left = np.array([np.inf if limit is None else limit for limit in limits])

    def distance(self) -> int | None:
        """What any path costs at least, whatever its wear. None if there is no path.

        It is the cost of the cheapest path, unless that is more than floats hold exactly.
        """
        distances, _ = self._search(self.graph.cost_in_units[self.arcs].astype(float))
        least = distances[self.graph.tail[self.goals]].min(initial=np.inf)
        return int(min(least, MOST_EXACT)) * self.graph.cost_unit if np.isfinite(least) else None

    def gauges_at_risk(self) -> list[int]:
        """The rows of the graph's wear on which some path would pass the unit's limit."""
        return [
            gauge
            for gauge, left in enumerate(self.left)
            if np.isfinite(left)
            and len(self.goals)
            and (not ONLY_GAUGES_AT_RISK or self._most_wear(gauge) > left)
        ]

    def _most_wear(self, gauge: int) -> float:
        """The longest path, as a shortest one: every arc is charged for the wear that it leaves out."""
        graph, arcs = self.graph, self.arcs
        wear, minutes = graph.wear[gauge, arcs], graph.time[graph.head[arcs]] - graph.time[graph.tail[arcs]]
        pace = (-(-wear // minutes)).max(initial=0)
        saved, _ = self._search((pace * minutes - wear).astype(float))
        ends = graph.tail[self.goals]
        most = pace * (graph.time[ends] - graph.time[self.source]) - saved[ends] + self.goal_wear[gauge]
        return float(most.max())

    def cheapest(self, cost: Floats, clock: Clock) -> Ints | None:
        """The arcs of a cheapest path at these costs, its goal included. An infinite cost bars an arc.

        If that path wears the unit too much, wear is given a price that rises until some path does not.
        """
        graph, weights = self.graph, cost[self.arcs]
        distances, tree = self._search(weights)
        totals = distances[graph.tail[self.goals]] + cost[self.goals]
        if not np.isfinite(totals).any():
            return None
        goal = int(totals.argmin())
        path = self._trace(tree, goal)
        if (graph.wear[:, path].sum(axis=1) + self.goal_wear[:, goal] <= self.left).all():
            return path
        share = (1 / (self.left + 1)) @ graph.wear[:, self.arcs]
        found = []
        for price in WEAR_PRICES:
            clock.tick()
            _, tree = self._search(weights + price * share)
            sums = self._sums(tree, np.vstack((cost, graph.wear)))[:, graph.tail[self.goals]]
            fits = np.isfinite(totals) & (sums[1:] + self.goal_wear <= self.left[:, None]).all(axis=0)
            if fits.any():
                goal = int(np.where(fits, sums[0], np.inf).argmin())
                found.append((sums[0, goal], self._trace(tree, goal)))
                if len(found) > 1:
                    break
        return min(found, key=lambda entry: entry[0])[1] if found else None

    def _search(self, weights: Floats) -> tuple[Floats, Ints]:
        """Each node's distance, and the arc by which it is reached, or -1."""
        size, tail, head = self.graph.node_count, self.graph.tail[self.arcs], self.graph.head[self.arcs]
        distances = Digraph(size, tail, head).weigh(weights).from_node(self.source)
        tight = np.flatnonzero((distances[tail] + weights == distances[head]) & np.isfinite(distances[head]))
        tree = np.full(size, -1)
        tree[head[tight]] = self.arcs[tight]  # the graph has no cycle, so any tight arc will do
        return distances, tree

    def _trace(self, tree: Ints, goal: int) -> Ints:
        path, tail = [self.goals[goal]], self.graph.tail
        while (arc := tree[tail[path[-1]]]) >= 0:
            path.append(arc)
        return np.array(path[::-1])

    def _sums(self, tree: Ints, amounts: Floats) -> Floats:
        """Each row of `amounts`, summed along the tree up to each node, by doubling the steps."""
        has_parent = tree >= 0
        sums = np.where(has_parent, amounts[:, tree], 0)
        parent = np.where(has_parent, self.graph.tail[tree], self.source)
        while (parent != self.source).any():
            sums, parent = sums + sums[:, parent], parent[parent]
        return sums


def _on_a_way(graph: Graph, usable: Mask, source: int, ends: Ints) -> tuple[Ints, Mask]:
    """The usable arcs that lie between the source and one of the ends, and which ends are in reach."""
    arcs = np.flatnonzero(usable & (graph.time[graph.head] <= graph.time[ends].max(initial=-(2**62))))
    ahead = reached(graph.node_count, graph.tail[arcs], graph.head[arcs], np.array([source]))
    arcs, in_reach = arcs[ahead[graph.tail[arcs]]], ahead[ends]
    useful = reached(graph.node_count, graph.head[arcs], graph.tail[arcs], ends[in_reach])
    return arcs[useful[graph.head[arcs]]], in_reach


def ways_of(graph: Graph, clock: Clock) -> list[Ways]:
    """The ways of every urgent unit, in the model's order."""
    found = []
    for unit in graph.model.urgent:
        clock.tick()
        found.append(Ways(graph, unit))
    return found
