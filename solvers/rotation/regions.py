"""The km bound (10), for a part of the graph: what units gather in a region must be serviced or leave it.

These rows follow from the resource flow. They give part of its bound at the size of the relaxation, above
all where whole lines run far from any workshop.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.rotation.hypergraph import Hypergraph
from railspec.solvers.rotation.nodes import Nodes

REGIONS = Shortcut("rotation.regions")
"""The row of a region cuts off no rotation, whatever slots the region has.

Count each unit's reading on arrival above the least that it can be, which is never negative. Over a cycle,
all that the arcs into a region add to that reading leaves it again, by a service or an arc out of it, and no
arc carries more than the limit leaves room for. This assumes one km limit for a fleet, reset by a service.
"""

Region = NDArray[np.bool_]
"""Whether each slot belongs to it."""

SCALE = 10**5
"""Whole units to a limit, for the maximum flow."""
VIOLATION = 0.02


class Loads:
    """For the arcs of some connections, in limits: what each adds to the flow, and the most it can carry."""

    def __init__(self, graph: Hypergraph, columns: Ints) -> None:
        nodes = graph.nodes
        self.arcs = arcs = graph.arcs(columns)
        self.count, share = nodes.count, nodes.share[arcs.tail]
        self.gain = (graph.brings(arcs) + nodes.metres[arcs.head] - graph.least_since[arcs.head]) * share
        self.room = (nodes.limit[arcs.tail] - graph.least_since[arcs.tail] - graph.needs(arcs)) * share

    def row(self, region: Region) -> Floats:
        """The coefficient of each arc in the row of a region, which may be at most 0."""
        ends_inside = region[self.arcs.head]
        escapes = region[self.arcs.tail] & (self.arcs.serviced | ~ends_inside)
        row: Floats = self.gain * ends_inside - self.room * escapes
        return row

    def priced(self, regions: list[Region], prices: Floats) -> Floats:
        """For each connection, the sum of its coefficients in the rows of regions, each times its price."""
        arcs, members = self.arcs, np.array(regions, dtype=float)
        shared = (members.T * prices) @ members
        own = shared.diagonal()
        escapes = own[arcs.tail] - shared[arcs.tail, arcs.head] * ~arcs.serviced
        return np.bincount(arcs.owner, self.gain * own[arcs.head] - self.room * escapes).astype(float)

    def overloaded(self, values: Floats, kinds: Ints) -> Iterator[Region]:
        """Regions of whole `kinds` of slots whose rows these values break, found by a minimum cut."""
        arcs, used, source = self.arcs, values[self.arcs.owner], int(kinds.max()) + 1
        sink = source + 1
        tails = np.concatenate([kinds[arcs.tail], np.full(len(used), source)])
        heads = np.concatenate([np.where(arcs.serviced, sink, kinds[arcs.head]), kinds[arcs.head]])
        amounts = np.concatenate([self.room * used, self.gain * used]).clip(0) * (tails != heads)
        net = coo_matrix(((amounts * SCALE).astype(np.int32), (tails, heads)), (sink + 1, sink + 1)).tocsr()
        net.eliminate_zeros()
        rest = (net - maximum_flow(net, source, sink).flow) > 0
        stuck = np.setdiff1d(breadth_first_order(rest, source, return_predecessors=False), [source])
        parts, part = connected_components(net[stuck][:, stuck], directed=False)
        for index in range(parts):
            if self.row(region := np.isin(kinds, stuck[part == index])) @ used > VIOLATION:
                yield region


def kinds_of(nodes: Nodes) -> Ints:
    """Slots are of one kind if one fleet runs them between the same stations."""
    kinds: dict[object, int] = {}
    keys = ((slot.fleet, slot.trip.origin, slot.trip.destination) for slot in nodes.slots)
    return np.array([kinds.setdefault(key, len(kinds)) for key in keys])
