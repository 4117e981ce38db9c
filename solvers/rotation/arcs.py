"""The way back from chosen hyperarcs to the arcs of their units, and to a rotation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec.domain.rotation import Cycle, Rotation, Step
from railspec.solvers.mip import Ints
from railspec.solvers.rotation.connections import Connections, workshops_of
from railspec.solvers.rotation.nodes import NONE, Nodes


class Arcs(NamedTuple):
    """The standard arcs of some connections, one for each unit. `owner` is a place in that selection."""

    owner: Ints
    tail: Ints
    head: Ints
    serviced: NDArray[np.bool_]
    before: Ints
    after: Ints


def arcs_of(nodes: Nodes, table: Connections, chosen: Ints) -> Arcs:
    owner, unit = np.nonzero(nodes.ports[table.tail[chosen]] != NONE)
    each = chosen[owner]
    ends = nodes.ports[table.tail[each], unit], nodes.ports[table.head[each], unit]
    return Arcs(owner, *ends, table.workshop[each] != NONE, table.before[each], table.after[each])


def cycles(arcs: Arcs, starts: list[int] | None = None) -> Iterator[list[int]]:
    """The cycles of arcs that leave and reach each of their slots once, as places in `arcs`."""
    leaving = dict(zip(arcs.tail.tolist(), range(len(arcs.tail)), strict=True))
    tails, heads = arcs.tail.tolist(), arcs.head.tolist()
    for start in range(len(tails)) if starts is None else starts:
        cycle, slot = [], tails[start]
        while slot in leaving:
            cycle.append(leaving.pop(slot))
            slot = heads[cycle[-1]]
        if cycle:
            yield cycle


def rotation_of(nodes: Nodes, chosen: Connections) -> Rotation:
    """The cycles that connections form, each from its earliest trip."""
    arcs, slots, names = (
        arcs_of(nodes, chosen, np.arange(len(chosen))),
        nodes.slots,
        workshops_of(nodes.problem),
    )

    def step(arc: int) -> Step:
        slot, connection = slots[arcs.tail[arc]], arcs.owner[arc]
        workshop = names[chosen.workshop[connection]] if arcs.serviced[arc] else None
        return Step(slot.trip.id, slot.place, workshop, int(chosen.wraps[connection]))

    found = cycles(arcs, np.lexsort((arcs.tail, nodes.departs[arcs.tail])).tolist())
    return Rotation(tuple(Cycle(slots[arcs.tail[c[0]]].fleet, tuple(map(step, c))) for c in found))
