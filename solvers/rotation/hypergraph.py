"""The hypergraph G of Grimm et al."""

import math
from collections.abc import Sequence

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from railspec.domain.rotation import Rotation
from railspec.planning.rotation.problem import RotationProblem
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.exact import whole
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.rotation.arcs import Arcs, arcs_of, rotation_of
from railspec.solvers.rotation.connections import Connections, Group, connections_of, groups_of
from railspec.solvers.rotation.nodes import NONE, UNLIMITED, Nodes

MOST_CONNECTIONS = 6_000_000
"""A larger graph is pruned."""
NO_WAY = 2**53
"""The metres to a workshop that cannot be reached."""

SHORTEST_WAYS = Shortcut("rotation.shortest-ways")
"""A unit has come at least the shortest way from a workshop, and has at least the shortest way to one ahead.

A connection is left out if those ways take it over the limit, and the cuts and the flow count on them. The
ways run over all trips and, if empty rides are allowed, all lines, and units move in no other way. This
assumes that a cycle with any km has a service. One of no length needs none, so trips of no length get 0.
"""

COMMON_UNIT = Shortcut("rotation.common-unit")
"""A bound is rounded up to a multiple of the greatest common divisor of the costs of all hyperarcs.

The best rotation costs a sum of those. Programs count in this unit, so that they stay the same when all those
costs are multiplied.
"""


class Hypergraph:
    """Connections are known by their place in `connections`, and a choice of them is an array of places.

    On any feasible rotation, a unit has run at least `least_since[slot]` since its service when it arrives,
    and runs at least `least_until[slot]` from its departure to the next. Every hyperarc costs a multiple
    of `unit`, and at most `dearest`.
    """

    def __init__(
        self,
        problem: RotationProblem,
        clock: Clock,
        most: int = MOST_CONNECTIONS,
        groups: Sequence[Group] = (),
    ) -> None:
        self.problem, self.groups = problem, groups or groups_of(Nodes(problem), clock)
        self.nodes = self.groups[0].nodes
        self.connections: Connections
        self.connections, self.pruned = connections_of(self.groups, clock, most)
        clock.tick()
        self.least_since, self.least_until = self._least_metres()
        if SHORTEST_WAYS and not (possible := self._within_limits()).all():
            clock.tick()
            self.connections = self.connections[possible]
        clock.tick()
        self._keys = self.connections.tail * len(self.nodes.ports) + self.connections.head
        costs = np.concatenate([self.connections.cost, self.nodes.run_costs]).astype(np.int64)
        self.unit, self.dearest = max(1, int(np.gcd.reduce(costs))) if COMMON_UNIT else 1, int(costs.max())

    def in_units(self, costs: Floats) -> Ints:
        return costs.astype(np.int64) // self.unit

    def rounded_up(self, bound: float) -> float:
        """The least cost that an exact bound leaves to the best rotation."""
        return -(-whole(bound) // self.unit) * self.unit if math.isfinite(bound) else bound

    @property
    def least_stretch(self) -> Ints:
        """For each slot, the least metres between the services before and after it."""
        return np.asarray(self.least_since + self.least_until - self.nodes.metres)

    def arcs(self, chosen: Ints) -> Arcs:
        return arcs_of(self.nodes, self.connections, chosen)

    def brings(self, arcs: Arcs) -> Ints:
        """The least metres since a service with which a unit comes over each arc."""
        return np.where(arcs.serviced, arcs.after, self.least_since[arcs.tail] + arcs.before)

    def needs(self, arcs: Arcs) -> Ints:
        """The least metres until a service that a unit has before it as it takes each arc."""
        return arcs.before + np.where(arcs.serviced, 0, self.least_until[arcs.head])

    def between(self, tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
        """The connections from each tail port to its head port: the place of the pair, and the connection.

        Those of one pair are maintenance equivalent (Definition 2).
        """
        keys = tails * len(self.nodes.ports) + heads
        first = np.searchsorted(self._keys, keys)
        counts = np.searchsorted(self._keys, keys, side="right") - first
        pair = np.repeat(np.arange(len(keys)), counts)
        return pair, np.arange(len(pair)) + (first - np.cumsum(counts) + counts)[pair]

    def locate(self, some: Connections) -> Ints:
        """For each connection, the cheapest here that can stand in for it. A pruned graph may have none."""
        pair, found = self.between(some.tail, some.head)
        ours, theirs = self.connections[found], some[pair]
        fits = (ours.workshop == NONE) == (theirs.workshop == NONE)
        fits &= (ours.before <= theirs.before) & (ours.after <= theirs.after)
        order = np.flatnonzero(fits)[np.argsort(ours.cost[fits])]
        return found[order[np.unique(pair[order], return_index=True)[1]]]

    def rotation(self, chosen: Ints) -> Rotation:
        return rotation_of(self.nodes, self.connections[chosen])

    def _least_metres(self) -> tuple[Ints, Ints]:
        if not SHORTEST_WAYS:
            return self.nodes.metres, self.nodes.metres
        since, until = (_distances(self.nodes, backwards) for backwards in (False, True))
        return since + self.nodes.metres, until + self.nodes.metres

    def _within_limits(self) -> NDArray[np.bool_]:
        table, limit, ports = self.connections, self.nodes.limit, self.nodes.ports
        since, until = (
            np.where(self.least_stretch <= limit, least, limit + 1)
            for least in (self.least_since, self.least_until)
        )
        left, ahead = (np.append(limit - least, UNLIMITED)[ports] for least in (since, until))
        by_service = (table.before <= left.min(axis=1)[table.tail]) & (
            table.after <= ahead.min(axis=1)[table.head]
        )
        direct = table.workshop == NONE
        for unit, slots in enumerate(ports.T):
            direct &= table.before + np.append(until, 0)[slots][table.head] <= left[table.tail, unit]
        possible: NDArray[np.bool_] = np.where(table.workshop == NONE, direct, by_service)
        return possible


def _distances(nodes: Nodes, backwards: bool) -> Ints:
    """For each slot, the metres from a workshop to its origin, or from its destination to a workshop.

    They are 0 where no service is needed: without a limit, or on a trip of no length, which may be part of
    a cycle of no length.
    """
    problem = nodes.problem
    net: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    net.add_nodes_from(problem.net.station)
    net.add_weighted_edges_from((trip.origin, trip.destination, trip.metres) for trip in problem.trips)
    for line in problem.net.lines if problem.terms.empty_rides else ():
        net.add_weighted_edges_from((*ends, line.metres) for ends in (line.between, line.between[::-1]))
    reach = {}
    for fleet in problem.fleets:
        sites = {offer.station for offer in problem.offers if offer.fleet == fleet.id}
        lengths = (
            nx.multi_source_dijkstra_path_length(net.reverse() if backwards else net, sites) if sites else {}
        )
        reach[fleet.id] = lengths
    metres = [
        reach[slot.fleet].get(slot.trip.destination if backwards else slot.trip.origin, NO_WAY)
        for slot in nodes.slots
    ]
    return np.where((nodes.limit == UNLIMITED) | (nodes.metres == 0), 0, metres).astype(np.int64)
