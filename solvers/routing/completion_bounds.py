"""What lies ahead of a label: lower bounds on the rest of its path.

The cost of each reset is shared out among the levels that it resets, so that their bounds add up. One level,
whichever gives most, also counts all other costs and the prices of the rows.
"""

from typing import NamedTuple

import numpy as np

from railspec.solvers.clock import Clock
from railspec.solvers.exact import MOST_EXACT
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.marks import SAFE, marks_of, slopes
from railspec.solvers.routing.network import (
    CLOCK,
    FAR,
    MOST,
    RESETS,
    UNUSED_COST,
    Arcs,
    Bools,
    Network,
)
from railspec.solvers.routing.tables import Layout, Table, fill

MOST_CELLS, MOST_EDGES, FEWEST_EDGES = 28_000_000, 1500, 8
SMALL_TABLE = 1_000_000


class CompletionBounds(NamedTuple):
    layout: Layout
    own: Table
    """With only the share of each level. It is left empty if there is one level, and nothing to add up."""
    priced: Table
    """With everything but the shares of the other levels."""
    is_priced: Bools
    chain: Ints
    """By counter. In a chain of levels, whatever resets one also resets those with a lower number."""
    marks: Ints
    """By node and counter: SAFE, LOST, RIPE and UNRIPE."""
    unshared: Floats
    """The cost of each arc, less all shares."""
    most_refund: float


def completion_bounds_of(network: Network, clock: Clock) -> CompletionBounds:
    arcs, nodes, counters = network.arcs, network.sink + 1, np.arange(len(network.arcs.gauge))
    room = int(np.clip(MOST_CELLS // (nodes * max(len(counters), 1)), FEWEST_EDGES, MOST_EDGES))
    marks = marks_of(network, clock)
    edges = [
        _edges(network, counter, min(room, max(network.jobs, FEWEST_EDGES))) for counter in counters.tolist()
    ]
    level, chain = _levels(arcs)
    layout, unshared = _layout(network, level, chain, edges)
    is_priced = np.ones(len(counters), dtype=bool)
    if nodes * len(layout.edges) > SMALL_TABLE:  # keep up only the levels that many vehicles must heed
        pressing = (network.worn > marks[network.start, counters[:, None], SAFE].T).mean(axis=0) > 0.5
        is_priced = np.isin(layout.level, layout.level[pressing & _is_forced(arcs)])
    adds_up = len(set(layout.level)) > 1
    own, priced = (
        Table(counters[which], np.zeros(nodes), np.zeros((nodes, len(layout.edges))))
        for which in (np.full(len(counters), adds_up), is_priced)
    )
    fill(own, layout, arcs, np.zeros(len(unshared)), clock)
    return CompletionBounds(
        layout, own, priced, is_priced, chain, marks, unshared, _most_refund(network, layout.slope)
    )


def rounding_error(network: Network, completion: CompletionBounds, prices: Floats) -> float:
    """The most by which a promise can be off. Unless wear has a price, all its terms lie on the grid.

    It is the number of operations that lead to a promise, times the error of one at the greatest size.
    """
    if not network.prices_wear:
        return 0.0
    counters = len(network.arcs.gauge)
    operations = (network.depth + 2) * (10 + 3 * counters) * (3 * counters + 1)
    return operations * (network.reach(prices) + completion.most_refund) / MOST_EXACT


def _most_refund(network: Network, slope: Floats) -> float:
    arcs = network.arcs
    ahead = np.array([network.wear_ahead[gauge].max() for gauge in arcs.gauge])
    times = (arcs.gauge == CLOCK) * (np.abs(arcs.wear[:, CLOCK]).max() + np.abs(arcs.fresh).max())
    return float(slope @ (np.abs(network.worn).max(axis=0) + ahead + times))


def _is_forced(arcs: Arcs) -> Bools:
    """For each counter, whether any arc that does not reset it has an upper end for it."""
    return np.asarray(((arcs.terms[:, :, MOST] < FAR) & (arcs.terms[:, :, RESETS] == 0)).any(axis=0))


def _levels(arcs: Arcs) -> tuple[Ints, Ints]:
    """The level and the chain of each counter."""
    rules = [frozenset(np.flatnonzero(resets).tolist()) for resets in arcs.terms[:, :, RESETS].T]
    forced = {resets for resets, is_forced in zip(rules, _is_forced(arcs), strict=True) if is_forced}
    chains: list[list[frozenset[int]]] = []
    for resets in sorted(dict.fromkeys(rules), key=len, reverse=True):
        if wider := [chain for chain in chains if resets < chain[-1] and chain[-1] in forced]:
            min(wider, key=lambda chain: len(chain[-1])).append(resets)
        else:
            chains.append([resets])
    order = [(resets, number) for number, chain in enumerate(chains) for resets in chain]
    places = {resets: (level, number) for level, (resets, number) in enumerate(order)}
    level, chain = np.array([places[resets] for resets in rules], dtype=np.int64).reshape(-1, 2).T.copy()
    return level, chain


def _layout(
    network: Network, level: Ints, chain: Ints, edges: list[tuple[Ints, int]]
) -> tuple[Layout, Floats]:
    arcs, slope = network.arcs, slopes(network.arcs.terms)
    members = (level[:, None] == np.unique(level)).astype(float)
    resets = arcs.terms[:, :, RESETS][arcs.rule] > 0
    is_clock, wear = arcs.gauge == CLOCK, arcs.wear[:, arcs.gauge]
    share = (resets * (arcs.terms[:, :, UNUSED_COST][arcs.rule] - slope * wear)) @ members
    unshared, level_resets, is_forced = (
        network.cost.copy(),
        resets @ members > 0,
        _is_forced(arcs) @ members > 0,
    )
    for which in np.argsort(-level_resets.sum(axis=0), kind="stable"):
        if is_forced[which] and (paying := level_resets[:, which] & (network.cost > 0)).any():
            part = unshared[paying].min()
            share[paying, which] += part
            unshared[paying] -= part
    count = np.array([len(found) for found, _ in edges], dtype=np.int64)
    is_deep = ((chain[:, None] == chain) & (level[:, None] > level)).any(axis=1)
    second = count * ((slope @ members > 0)[level] | is_deep)
    layers = [np.tile(found, 2 if twice else 1) for (found, _), twice in zip(edges, second, strict=True)]
    layout = Layout(
        np.cumsum(count + second) - count - second,
        count,
        second,
        np.array([spacing for _, spacing in edges], dtype=np.int64),
        np.concatenate([np.zeros(0, dtype=np.int64), *layers]),
        level,
        slope,
        np.ascontiguousarray(share),
        np.ascontiguousarray((wear * slope * ~is_clock) @ members),
        np.ascontiguousarray((arcs.fresh[:, None] * slope * is_clock) @ members),
    )
    return layout, unshared


def _edges(network: Network, counter: int, room: int) -> tuple[Ints, int]:
    arcs, worn = network.arcs, network.worn[:, counter]
    terms, wear = arcs.terms[arcs.rule, counter], arcs.wear[:, arcs.gauge[counter]]
    if arcs.gauge[counter] == CLOCK:
        fresh = np.unique(arcs.fresh[terms[:, RESETS] > 0])
        return np.union1d(fresh[:: len(fresh) // room + 1], worn), 0
    ahead = int(network.wear_ahead[arcs.gauge[counter]].max())
    top = min(int(worn.max()) + ahead, int(terms[:, MOST].max(where=terms[:, MOST] < FAR, initial=0)) + 1)
    amounts, times = np.unique(wear, return_counts=True)
    finest = max(top, 0) // room + 1
    spacings = np.unique(np.linspace(finest, 1.5 * finest, 200).astype(np.int64))
    spacing = int(spacings[((amounts % spacings[:, None]) @ times).argmin()])  # the least is rounded away
    return np.arange(0, max(top, 0) + 1, spacing), spacing
