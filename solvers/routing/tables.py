"""The inner loop of the completion bounds: the cheapest path from each node, if only one counter limited it.

The counter is rounded down to an edge. Unused life is priced for all counters of its level, since that price
is linear: each reset pays in full, and all wear up to the last reset earns a refund. So there are two layers,
for paths that have a reset to come and for those that have none.
"""

from typing import NamedTuple

import numpy as np

from railspec.solvers.clock import Clock
from railspec.solvers.common.compiled import Kernel
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.network import (
    CLOCK,
    GRACE,
    GRACE_COST,
    LIMIT,
    MOST,
    NONE,
    RESETS,
    UNUSED_COST,
    Arcs,
    held_after,
)


class Layout(NamedTuple):
    """Where the cells of each counter lie in a table, and what they stand for."""

    offset: Ints
    size: Ints
    second: Ints
    """How much further the layer with no reset to come lies. Where one layer serves for both, it is 0."""
    spacing: Ints
    """The distance between edges. A clock has its edges at values that it can hold, and 0 here."""
    edges: Ints
    level: Ints
    """Counters that the same arcs reset have the same level."""
    slope: Floats
    """The most that one more unit on a counter saves in unused life."""
    share: Floats
    """By arc and level, the part of the arc's cost that only this level counts, with refunds."""
    refund: Floats
    """By arc and level, what the wear on it refunds if a reset is to come."""
    fresh_refund: Floats
    """By arc and level, what the counters refund as a reset leaves them."""


class Table(NamedTuple):
    counters: Ints
    plain: Floats
    """By node, with no counter at all."""
    cells: Floats


def fill(table: Table, layout: Layout, arcs: Arcs, costs: Floats, clock: Clock) -> None:
    """`costs` are those of the arcs beyond the shares of the levels."""
    node = len(arcs.lane) - 1
    while node >= 0:
        node = FILL(clock, arcs, table, layout, costs, node, FILL.steps)


def cell_of(layout: Layout, counter: int, held: int) -> int:
    """The cell of the last edge that is not above what a counter holds."""
    low: int = layout.offset[counter]
    high: int = low + layout.size[counter] - 1
    if layout.spacing[counter]:
        return int(min(low + held // layout.spacing[counter], high))
    while low < high:
        middle = (low + high + 1) // 2
        if layout.edges[middle] <= held:
            low = middle
        else:
            high = middle - 1
    return low


def _fill(arcs: Arcs, table: Table, layout: Layout, costs: Floats, node: int, steps: int) -> int:
    """Fill in the nodes from `node` backwards, and return the next one to do."""
    while node >= 0 and steps > 0:
        is_sink, onward = node == len(arcs.lane) - 1, arcs.onward[node]
        table.plain[node] = 0 if is_sink else np.inf if onward == NONE else table.plain[onward]
        for counter in table.counters:
            _wait(table, layout, counter, node, onward, is_sink)
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            table.plain[node] = min(table.plain[node], costs[arc] + table.plain[arcs.head[arc]])
            for counter in table.counters:
                _take(table, layout, arcs, arc, counter, costs[arc])
        steps -= (1 + len(layout.edges)) * (1 + arcs.first[node + 1] - arcs.first[node])
        node -= 1
    return node


def _wait(table: Table, layout: Layout, counter: int, node: int, onward: int, is_sink: bool) -> None:
    low, second = layout.offset[counter], layout.second[counter]
    high = low + second + layout.size[counter]
    here, there = table.cells[node, low:high], table.cells[onward, low:high]
    if onward == NONE:
        for cell in range(len(here)):
            here[cell] = 0 if is_sink and cell >= second else np.inf
    else:
        for cell in range(len(here)):
            here[cell] = there[cell]


def _take(table: Table, layout: Layout, arcs: Arcs, arc: int, counter: int, cost: float) -> None:
    term, gauge, level = arcs.terms[arcs.rule[arc], counter], arcs.gauge[counter], layout.level[counter]
    low, count, second, wear = (
        layout.offset[counter],
        layout.size[counter],
        layout.second[counter],
        arcs.wear[arc, gauge],
    )
    here, there, edges = (
        table.cells[arcs.tail[arc], low:],
        table.cells[arcs.head[arc], low:],
        layout.edges[low:],
    )
    if term[MOST] - wear < edges[0]:
        return
    stop = cell_of(layout, counter, term[MOST] - wear) - low + 1
    cost += layout.share[arc, level]
    if term[RESETS]:
        fresh = cell_of(layout, counter, held_after(arcs, arc, counter, 0)) - low
        cost += min(there[fresh] - layout.fresh_refund[arc, level], there[fresh + second])
        is_priced = term[GRACE_COST] or term[UNUSED_COST]
        for cell in range(stop):
            over = edges[cell] + wear - term[LIMIT] if is_priced else 0
            here[cell] = min(
                here[cell], cost + (_beyond(term, over, layout.slope[counter]) if over > 0 else 0)
            )
        return
    shift = 0 if gauge == CLOCK else min(wear // layout.spacing[counter], count)
    _carry(here[:stop], there[:count], edges, shift, cost - layout.refund[arc, level], term, wear)
    if second:
        _carry(here[second : second + stop], there[second : second + count], edges, shift, cost, term, wear)


def _carry(here: Floats, there: Floats, edges: Ints, shift: int, cost: float, term: Ints, wear: int) -> None:
    quick, shifted = 0 if term[GRACE_COST] else max(min(len(here), len(there) - shift), 0), there[shift:]
    for cell in range(quick):
        here[cell] = min(here[cell], cost + shifted[cell])
    for cell in range(quick, len(here)):
        price = _beyond(term, max(edges[cell] + wear - term[LIMIT], 0), 0.0)
        here[cell] = min(here[cell], cost + price + there[min(cell + shift, len(there) - 1)])


def _beyond(term: Ints, over: int, slope: float) -> float:
    """Wear beyond the limit earns no refund, and pays for its grace."""
    return float(
        slope * over + (term[GRACE_COST] / term[GRACE] * min(over, term[GRACE]) if term[GRACE] else 0)
    )


FILL = Kernel(_fill, _wait, _take, _carry, _beyond, cell_of, held_after)
