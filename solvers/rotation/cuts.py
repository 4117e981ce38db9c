"""Infeasible-path cuts (11), made as short and as wide as they can be."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

import numpy as np
from attrs import frozen

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.mip import Ints
from railspec.solvers.rotation.arcs import Arcs, cycles
from railspec.solvers.rotation.hypergraph import Hypergraph
from railspec.solvers.rotation.nodes import UNLIMITED

WIDE_CUTS = Shortcut("rotation.wide-cuts")
"""A cut forbids more than the stretch or the cycle that was too long.

A part of a stretch is too long already if the least that its first arc brings, its own metres, and the least
that its last arc needs are over the limit. Then so is every way that brings and needs as much, because the
empty ride between two trips always takes the same route. And if as many arcs without a service join some
slots as there are slots, they form cycles without one, in any order. That is allowed only without any km.
"""


@frozen
class PathCut:
    """No unit runs `slots` in turn without a service, if it brings that many metres and needs that many."""

    slots: tuple[int, ...]
    brings: int
    needs: int


@frozen
class CycleCut:
    """No unit runs round `slots` without a service. If their trips have length, it holds in any order."""

    slots: tuple[int, ...]


Cut = PathCut | CycleCut


def separate(graph: Hypergraph, chosen: Ints) -> list[Cut]:
    """The cuts that chosen connections break. There are none exactly if they are maintenance feasible."""
    arcs, nodes = graph.arcs(chosen), graph.nodes
    brings, needs = graph.brings(arcs), graph.needs(arcs)
    found: list[Cut] = []
    for cycle in cycles(arcs):
        slots = arcs.tail[cycle]
        services = np.flatnonzero(arcs.serviced[cycle]).tolist()
        if nodes.limit[slots[0]] == UNLIMITED:
            continue
        if services:
            for first, last in pairwise([*services, services[0] + len(cycle)]):
                found += _path_cuts(graph, arcs, (cycle * 2)[first : last + 1], brings, needs)
        elif nodes.metres[slots].any() or arcs.before[cycle].any():
            found.append(CycleCut(tuple(slots.tolist())))
            found += _path_cuts(graph, arcs, [*cycle, cycle[0]], brings, needs) if WIDE_CUTS else ()
    return found


def _path_cuts(graph: Hypergraph, arcs: Arcs, path: list[int], brings: Ints, needs: Ints) -> Iterator[Cut]:
    """The least parts of a path of arcs that are too long. Only its ends may be services."""
    slots = arcs.head[path[:-1]].tolist()
    limit, lengths = int(graph.nodes.limit[slots[0]]), graph.nodes.metres[slots].tolist()
    departs = [0, *accumulate(map(sum, zip(lengths, arcs.before[path[1:]].tolist(), strict=True)))]
    latest, wide = -1, bool(WIDE_CUTS)
    for last in range(0 if wide else len(slots) - 1, len(slots)):
        for first in range(last if wide else 0, latest, -1):
            left = limit - int(brings[path[first]]) - (departs[last] + lengths[last] - departs[first])
            if needs[path[last + 1]] > left:
                yield PathCut(tuple(slots[first : last + 1]), int(brings[path[first]]), left + 1)
                latest = first
                break


def rows_of(graph: Hypergraph, arcs: Arcs, cuts: Iterable[Cut]) -> Iterator[tuple[Ints, int]]:
    """Each cut as the arcs that it counts, and how many of them a feasible rotation can have."""
    brings, needs = graph.brings(arcs), graph.needs(arcs)
    leaving, reaching = (_by_slot(ends, graph.nodes.count) for ends in (arcs.tail, arcs.head))

    def direct(tail: int, heads: Iterable[int]) -> Ints:
        out = leaving[tail]
        return np.compress((arcs.head[out, None] == list(heads)).any(axis=1) & ~arcs.serviced[out], out)

    for cut in cuts:
        if isinstance(cut, PathCut):
            into, out = reaching[cut.slots[0]], leaving[cut.slots[-1]]
            parts = [direct(tail, [head]) for tail, head in pairwise(cut.slots)]
            parts += [into[brings[into] >= cut.brings], out[needs[out] >= cut.needs]]
        elif WIDE_CUTS and graph.nodes.metres[list(cut.slots)].any():
            parts = [direct(tail, cut.slots) for tail in cut.slots]
        else:
            parts = [direct(tail, [head]) for tail, head in pairwise((*cut.slots, cut.slots[0]))]
        yield np.concatenate(parts), len(parts) - 1


def _by_slot(ends: Ints, count: int) -> list[Ints]:
    return np.split(np.argsort(ends, kind="stable"), np.cumsum(np.bincount(ends, minlength=count))[:-1])
