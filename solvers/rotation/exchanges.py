"""Our own addition to both methods: anneal a choice of connections by letting units trade their futures.

A step takes connections from around one moment, no two of which touch the same stretch between services,
and matches their ends anew, with or without services, by a linear assignment. Km over the limit are
allowed on the way, at a price that rises for as long as there are any.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.rotation.hypergraph import Hypergraph, cycles
from railspec.solvers.rotation.nodes import NONE, UNLIMITED

MOST_AT_ONCE = 48
"""Connections that are matched anew in one step."""
NOISE = 0.1
"""The temperature at the start, in services."""
HEATING = 1.05
"""The factor by which the price of excess km moves in one step."""


class Wear(NamedTuple):
    """By slot: its stretch, the metres since a service on arrival, and those until one from departure.

    Each has an extra entry, at NONE, that stands for the missing second unit of a port.
    """

    stretch: list[int]
    since: Ints
    until: Ints
    feasible: bool


def anneal(
    graph: Hypergraph, chosen: Ints, steps: int, enough: float, random: np.random.Generator, clock: Clock
) -> list[Ints]:
    """The feasible choices met, each cheaper than the last.

    It stops early at a cost of `enough`, at the time limit, and on Ctrl-C.
    """
    table, chosen = graph.connections, chosen.copy()
    scale = float(max([graph.unit, *(offer.cost for offer in graph.problem.offers)]))
    met, least, price, highest = [], np.inf, 4 * scale, max(1e12, 100.0 * graph.dearest)
    with clock.until_stopped():
        for step in range(steps + 1):
            wear = _wear(graph, chosen)
            if wear.feasible and (cost := table.cost[chosen].sum()) < least:
                met.append(chosen.copy())
                least = cost
            if least <= enough:
                break
            clock.tick()
            price = max(scale, price / HEATING) if wear.feasible else min(highest, price * HEATING)
            places = _apart(graph, chosen, wear, random)
            noise = scale * NOISE * (1 - step / (steps + 1))
            chosen[places] = _rematch(graph, chosen[places], wear, price, noise, random)
    return met


def _wear(graph: Hypergraph, chosen: Ints) -> Wear:
    """A cycle without a service counts as one stretch, with a limit's worth of metres on either side."""
    nodes, arcs = graph.nodes, graph.arcs(chosen)
    stretch, since, until = [NONE] * (nodes.count + 1), [0] * (nodes.count + 1), [0] * (nodes.count + 1)
    tails, serviced, before, after = (x.tolist() for x in (arcs.tail, arcs.serviced, arcs.before, arcs.after))
    lengths, feasible = nodes.metres[arcs.tail].tolist(), True
    for cycle in cycles(arcs):
        limit = int(nodes.limit[tails[cycle[0]]])
        last = next((place for place, arc in enumerate(cycle) if serviced[arc]), None)
        if last is None:
            unserved = limit != UNLIMITED and any(lengths[arc] + before[arc] for arc in cycle)
            feasible &= not unserved
            for arc in cycle:
                stretch[tails[arc]] = tails[cycle[0]]
                since[tails[arc]] = until[tails[arc]] = -1 if unserved else 0
            continue
        metres, run = after[cycle[last]], []
        for arc in cycle[last + 1 :] + cycle[: last + 1]:
            run.append(arc)
            since[tails[arc]] = metres = metres + lengths[arc]
            metres += before[arc]
            if serviced[arc]:
                feasible &= metres <= limit
                for each in run:
                    slot = tails[each]
                    stretch[slot], until[slot] = tails[arc], metres - since[slot] + lengths[each]
                metres, run = after[arc], []
    return Wear(stretch, np.array(since), np.array(until), feasible)


def _apart(graph: Hypergraph, chosen: Ints, wear: Wear, random: np.random.Generator) -> Ints:
    """Places in `chosen` of connections near a random moment, each in stretches of its own."""
    nodes, table, length = graph.nodes, graph.connections, graph.problem.minutes
    tails, heads = nodes.ports[table.tail[chosen]], nodes.ports[table.head[chosen]]
    starts = nodes.arrives[tails[:, 0]]
    waits = nodes.departs[heads[:, 0]] + table.wraps[chosen] * length - starts
    since = (random.integers(length) - starts) % length
    distance = np.clip(np.minimum(since - waits, length - since), 0, None) + random.exponential(
        60, len(chosen)
    )
    order = np.argsort(distance)[: 3 * MOST_AT_ONCE]
    places: list[int] = []
    taken: set[int] = set()
    for place, slots in zip(order.tolist(), np.hstack([tails, heads])[order].tolist(), strict=True):
        touched = {wear.stretch[slot] for slot in slots if slot != NONE}
        if taken.isdisjoint(touched):
            taken |= touched
            places.append(place)
    return np.array(places[:MOST_AT_ONCE])


def _rematch(
    graph: Hypergraph, old: Ints, wear: Wear, price: float, noise: float, random: np.random.Generator
) -> Ints:
    table, count = graph.connections, len(old)
    pair, options = graph.between(np.repeat(table.tail[old], count), np.tile(table.head[old], count))
    costs = table.cost[options] + price * _excess(graph, options, wear)
    costs -= noise * random.gumbel(size=len(options))
    matrix = np.full(count * count, np.inf)
    np.minimum.at(matrix, pair, costs)
    cheapest = np.zeros(count * count, dtype=np.int64)
    wins = costs == matrix[pair]
    cheapest[pair[wins]] = options[wins]
    rows, columns = linear_sum_assignment(matrix.reshape(count, count))
    new: Ints = cheapest[rows * count + columns]
    return new


def _excess(graph: Hypergraph, options: Ints, wear: Wear) -> Floats:
    """How far each connection would take its stretches over the limit: a tenth for any, plus the share."""
    nodes, table = graph.nodes, graph.connections
    tails, heads = nodes.ports[table.tail[options]], nodes.ports[table.head[options]]
    serviced, total = table.workshop[options] != NONE, np.zeros(len(options))
    for tail, head in zip(tails.T, heads.T, strict=True):
        if (tail == NONE).all():
            continue
        limit, since, until = nodes.limit[tail], wear.since[tail], wear.until[head]
        unserved = since < 0
        behind = np.where(since < 0, graph.least_since[tail], since) + table.before[options]
        ahead = np.where(until < 0, graph.least_until[head], until) + table.after[options]
        over = _over(np.where(serviced, behind, behind + ahead), limit) + serviced * _over(ahead, limit)
        total += (tail != NONE) * (over + (unserved & (until < 0) & ~serviced))
    return total


def _over(metres: Ints, limit: Ints) -> Floats:
    return np.where(metres > limit, metres / limit - 0.9, 0)
