"""FlowBound: a lower bound from one minimum-cost flow for each group of urgent units."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from railspec.solvers.clock import Clock
from railspec.solvers.common.digraph import Digraph
from railspec.solvers.exact import MOST_EXACT, TooDearError
from railspec.solvers.mip import Ints
from railspec.solvers.scenario.graph import Graph
from railspec.solvers.scenario.model import Objective
from railspec.solvers.scenario.paths import Ways, ways_of

PARTS = 60
"""A cost is cut into so many parts when units share it. Rounding a share down keeps the bound valid."""


def flow_bound(
    graph: Graph, objective: Objective = Objective.PER_UNIT, *, clock: Clock | None = None
) -> int | None:
    """No solution costs less than this. None means that there is no solution.

    Units with the same maintenance tasks, in the paper those of one day, get paths that share no node.
    When a change is paid for once, each arc bears only its share: that many urgent units could meet in it.
    Raises TooDearError if floats cannot add up the costs exactly.
    """
    clock = clock or Clock(math.inf)
    return bound_by_flows(graph, ways_of(graph, clock), objective, clock)


def bound_by_flows(graph: Graph, ways: Sequence[Ways], objective: Objective, clock: Clock) -> int | None:
    _hold(int(graph.cost_in_units.max(initial=0)) * PARTS, graph.cost_unit)
    sharing = np.ones_like(graph.cost)
    if objective is Objective.PER_CHANGE:
        moves = graph.move[graph.node_count :]
        sharing[graph.node_count :] = np.minimum(np.bincount(moves)[moves], max(1, len(ways)))
    groups = defaultdict(list)
    for way in ways:
        groups[way.unit.maintenance, frozenset(way.unit.may_end_on)].append(way)
    total = 0
    for group in groups.values():
        clock.tick()
        if (cost := _cheapest_flow(graph, group, graph.cost_in_units * PARTS // sharing, clock)) is None:
            return None
        total += cost
    return -(-total // PARTS) * graph.cost_unit


def _hold(parts: int, unit: int) -> None:
    if parts >= MOST_EXACT:
        raise TooDearError("FlowBound", parts * unit / PARTS, MOST_EXACT * unit / PARTS)


def _cheapest_flow(graph: Graph, group: Sequence[Ways], cost: Ints, clock: Clock) -> int | None:
    """Each node `v` is split into `2v` and `2v + 1`, with room for one unit between them."""
    on_a_way, is_goal = np.zeros((2, graph.arc_count), dtype=bool)
    for way in group:
        on_a_way[way.arcs] = is_goal[way.goals] = True
    arcs, goals = np.flatnonzero(on_a_way), np.flatnonzero(is_goal)
    firsts = np.array([graph.first[way.unit.duty] for way in group])
    inner, source, sink = 2 * np.arange(graph.node_count), 2 * graph.node_count, 2 * graph.node_count + 1
    tails = (2 * graph.tail[arcs] + 1, 2 * graph.tail[goals] + 1, inner, np.full_like(firsts, source))
    heads = (2 * graph.head[arcs], np.full_like(goals, sink), inner + 1, 2 * firsts)
    costs = (cost[arcs], cost[goals], np.zeros_like(inner), np.zeros_like(firsts))
    network = _Network(np.concatenate(tails), np.concatenate(heads), np.concatenate(costs), sink + 1)
    total = 0
    for _ in group:
        clock.tick()
        if (more := network.augment(source, sink)) is None:
            return None
        total += more
        # No potential is above that of the sink, which is `more`. So no number that counted was rounded.
        _hold(more + int(network.costs.max()), graph.cost_unit)
    return total


class _Network:
    """A minimum-cost flow on arcs of capacity 1, by successive shortest paths.

    Only a few units flow, so this is far quicker than cost scaling, and it can stop between them.
    """

    def __init__(self, tails: Ints, heads: Ints, costs: Ints, size: int) -> None:
        self.tails, self.heads = np.concatenate((tails, heads)), np.concatenate((heads, tails))
        self.costs = np.concatenate((costs, -costs))
        self.is_open = np.arange(len(self.costs)) < len(costs)
        self.residual = Digraph(size, self.tails, self.heads)
        self.potential = np.zeros(size)

    def augment(self, source: int, sink: int) -> int | None:
        """Send one more unit, and give what that adds to the cost. None if no more can flow."""
        reduced = self.costs + self.potential[self.tails] - self.potential[self.heads]
        self.residual.weigh(np.where(self.is_open, reduced, np.inf))
        distances, arcs = self.residual.shortest_path(source, sink)
        if not np.isfinite(distances[sink]):
            return None
        self.potential += np.minimum(distances, distances[sink])
        self.is_open[arcs] = False
        self.is_open[(np.array(arcs) + len(self.costs) // 2) % len(self.costs)] = True
        return sum(self.costs[arcs].tolist())
