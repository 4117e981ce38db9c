"""Shortest distances and reachability in a graph that is given as arrays, in SciPy's compiled code."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from railspec.solvers.mip import Floats, Ints


class Digraph:
    """Fixed arcs, which may be parallel, with changing weights. An infinite weight bars an arc.

    One more node has an arc to every other, so that a search can start from several at once.
    """

    def __init__(self, size: int, tails: Ints, heads: Ints) -> None:
        self._size, self._order = size, np.argsort(tails, kind="stable")
        offsets = np.concatenate(([0], np.bincount(tails, minlength=size), [size])).cumsum(dtype=np.int32)
        targets = np.concatenate((heads[self._order], np.arange(size)), dtype=np.int32)
        self._matrix = csr_matrix((np.zeros(len(targets)), targets, offsets), shape=(size + 1, size + 1))

    def weigh(self, weights: Floats) -> "Digraph":
        weights.take(self._order, out=self._matrix.data[: -self._size], mode="clip")  # "clip" makes no copy
        return self

    def from_node(self, node: int, limit: float = math.inf) -> Floats:
        """The distance to each node. It is infinite if it is more than `limit`."""
        distances: Floats = dijkstra(self._matrix, indices=node, limit=limit)[:-1]
        return distances

    def from_any(self, nodes: Ints, fees: Floats, limit: float = math.inf) -> Floats:
        """The same from the best of some nodes, each with a fee to start there."""
        seeds = self._matrix.data[-self._size :]
        seeds[:] = math.inf
        np.minimum.at(seeds, nodes, fees)
        return self.from_node(self._size, limit)

    def shortest_path(self, source: int, sink: int) -> tuple[Floats, list[int]]:
        """The distance to each node, and the arcs that lead to the sink, last first. There may be none."""
        matrix, node, arcs = self._matrix, sink, []
        distances, previous = dijkstra(matrix, indices=source, return_predecessors=True)
        while (tail := previous[node]) >= 0:
            leaving = np.arange(matrix.indptr[tail], matrix.indptr[tail + 1])
            parallel = leaving[matrix.indices[leaving] == node]
            arcs.append(int(self._order[parallel[matrix.data[parallel].argmin()]]))
            node = tail
        return distances[:-1], arcs


def reached(size: int, tails: Ints, heads: Ints, sources: Ints) -> NDArray[np.bool_]:
    """For each node, whether these arcs lead to it from any of the sources."""
    tails, heads = np.concatenate((tails, np.full(len(sources), size))), np.concatenate((heads, sources))
    matrix = csr_matrix((np.ones(len(tails)), (tails, heads)), (size + 1, size + 1))
    is_reached = np.zeros(size + 1, dtype=bool)
    is_reached[breadth_first_order(matrix, size, return_predecessors=False)] = True
    return is_reached[:size]
