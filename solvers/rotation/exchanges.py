"""Our own addition to both methods: match trips, and anneal by letting units trade their futures.

A step takes connections from around one moment and place, no two of which touch the same stretch between
services, and matches their ends anew, with or without services, by a linear assignment. Km over the limit are
allowed on the way, at a price that rises for as long as there are any. None of this needs the hypergraph.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.rotation.arcs import arcs_of
from railspec.solvers.rotation.connections import Connections, Group
from railspec.solvers.rotation.nodes import DEAREST, NONE, UNLIMITED, Nodes

MOST_TO_MATCH = 2500
"""A larger assignment would keep Ctrl-C waiting."""
MOST_AT_ONCE = 40
"""Connections that are matched anew in one step."""
NOISE = 0.03
"""The temperature at the start, in services."""
HEATING = 1.05
"""The factor by which the price of excess km moves in one step."""
MOST_MET = 5


class Wear(NamedTuple):
    """By slot: its stretch, the metres since a service on arrival, and those until one from departure.

    Each has an extra entry, at NONE, that stands for the missing second unit of a port. A cycle that lacks a
    service counts as one stretch, with -1 metres on either side.
    """

    stretch: Ints
    since: Ints
    until: Ints
    feasible: bool


def matching(groups: Sequence[Group], clock: Clock) -> Connections | None:
    """The cheapest connections without services for each trip's first composition, if all can be made.

    A long timetable is matched in parts, each of which closes on itself. Then the parts are joined.
    """
    nodes, parts = groups[0].nodes, []
    first = np.flatnonzero([slot.composition == slot.trip.compositions[0] for slot in nodes.slots])
    first = first[np.argsort(nodes.departs[first], kind="stable")]
    try:
        for group in groups:
            if len(slots := first[np.isin(first, group.ports)]):
                shares = np.array_split(slots, -(-len(slots) // MOST_TO_MATCH))
                parts.append(table := Connections.joined([_match(group, x, x, clock) for x in shares]))
                if len(shares) > 1:
                    ends = np.argsort(-table.wraps, kind="stable")[:MOST_TO_MATCH]
                    table[ends] = _match(group, table.tail[ends], table.head[ends], clock)
    except ValueError:  # there is no assignment
        return None
    return Connections.joined(parts)


def _match(group: Group, tails: Ints, heads: Ints, clock: Clock) -> Connections:
    rows = []
    for block in group.blocks(tails):
        clock.tick()
        rows.append(group.waste(block, heads))
    ends = tails[:, None], heads[linear_sum_assignment(np.vstack(rows))[1], None]
    zeros = np.zeros_like(tails)
    return group.picked(*ends, group.options(*ends, 1), (zeros, np.arange(len(tails)), zeros))


def anneal(
    groups: Sequence[Group],
    start: Connections,
    steps: int,
    enough: float,
    random: np.random.Generator,
    clock: Clock,
) -> list[Connections]:
    """The last few feasible choices met, each cheaper than the one before.

    It stops early at a cost of `enough`, at the time limit, and on Ctrl-C.
    """
    nodes, chosen = groups[0].nodes, Connections.joined([start])
    scale = float(max([1, *(offer.cost for offer in nodes.problem.offers)]))
    met: deque[Connections] = deque(maxlen=MOST_MET)
    least, price = np.inf, 4 * scale
    member = np.zeros(len(nodes.ports), dtype=np.int64)
    for index, group in enumerate(groups):
        member[group.ports] = index
    with clock.until_stopped():
        for step in range(steps + 1):
            wear = _wear(nodes, chosen)
            if wear.feasible and (cost := chosen.cost.sum()) < least:
                met.append(Connections.joined([chosen]))
                least = cost
            if met and least <= enough:
                break
            clock.tick()
            price = max(scale, price / HEATING) if wear.feasible else min(DEAREST, price * HEATING)
            group = groups[index := member[random.choice(chosen.tail)]]
            places = _apart(group, chosen, np.flatnonzero(member[chosen.tail] == index), wear, random)
            noise = scale * NOISE * (1 - step / (steps + 1))
            chosen[places] = _rematch(group, chosen[places], wear, price, noise, random)
    return list(met)


def _wear(nodes: Nodes, chosen: Connections) -> Wear:
    arcs = arcs_of(nodes, chosen, np.arange(len(chosen)))
    ends = arcs.serviced | (nodes.limit[arcs.tail] == UNLIMITED)
    brought = np.where(arcs.serviced, arcs.after, arcs.before)
    since, _ = _along(nodes, arcs.head, np.where(ends, NONE, arcs.tail), brought)
    until, stretch = _along(nodes, arcs.tail, np.where(ends, NONE, arcs.head), arcs.before)
    unserved = (stretch >= 0) & (until > 0)
    since[unserved] = until[unserved] = -1
    too_long = since[arcs.tail] + arcs.before > nodes.limit[arcs.tail]
    return Wear(stretch, since, until, not (unserved.any() or too_long.any()))


def _along(nodes: Nodes, slots: Ints, onto: Ints, empty: Ints) -> tuple[Ints, Ints]:
    """The metres from each slot to the end of its path, by doubling, and a name for the path.

    The name is negative if the path ends, and otherwise the least slot of its cycle.
    """
    onwards, metres = np.full(nodes.count + 1, NONE), np.zeros(nodes.count + 1, dtype=np.int64)
    onwards[slots], metres[slots] = onto, nodes.metres[slots] + empty
    name = np.arange(nodes.count + 1) - (nodes.count + 1) * (onwards == NONE)
    for _ in range(nodes.count.bit_length()):
        if onwards.max() == NONE:
            break
        metres, name, onwards = metres + metres[onwards], np.minimum(name, name[onwards]), onwards[onwards]
    return metres, name


def _apart(group: Group, chosen: Connections, among: Ints, wear: Wear, random: np.random.Generator) -> Ints:
    """Places in `chosen` of connections near a random one, each in stretches of its own."""
    length, tails, heads = group.problem.minutes, chosen.tail[among], chosen.head[among]
    starts = group.arrives[tails]
    waits = group.departs[heads] + chosen.wraps[among] * length - starts
    seed = random.integers(len(among))
    since = (starts[seed] + random.integers(waits[seed] + 1) - starts) % length
    detour = np.minimum(group.minutes(tails[seed], heads), group.minutes(tails, heads[seed]))
    distance = np.minimum(since - waits, length - since).clip(0) + detour + random.exponential(60, len(among))
    order = np.argsort(distance)[: 3 * MOST_AT_ONCE]
    slots = np.hstack([group.nodes.ports[ends[order], : len(group.fleets)] for ends in (tails, heads)])
    places: list[int] = []
    taken: set[int] = set()
    for place, touched in zip(among[order].tolist(), wear.stretch[slots].tolist(), strict=True):
        if taken.isdisjoint(touched):
            taken.update(touched)
            places.append(place)
    return np.array(places[:MOST_AT_ONCE])


def _rematch(
    group: Group, old: Connections, wear: Wear, price: float, noise: float, random: np.random.Generator
) -> Connections:
    tails, heads, nodes = old.tail[:, None], old.head, group.nodes
    _, before, after, cost = options = group.options(tails, heads)
    costs = cost + noise * np.log(random.standard_exponential(cost.shape))
    serviced = group.workshop[:, None, None] != NONE
    for unit, fleet in enumerate(group.fleets):
        if limit := fleet.metres:
            tail, head = nodes.ports[tails, unit], nodes.ports[heads, unit]
            since, until = wear.since[tail], wear.until[head]
            behind = np.where(since < 0, nodes.metres[tail], since) + before
            ahead = np.where(until < 0, nodes.metres[head], until) + after
            excess = _over(behind + ahead * ~serviced, limit) + serviced * _over(ahead, limit)
            costs += price * (excess + ((since < 0) & (until < 0) & ~serviced))
    rows, columns = linear_sum_assignment(costs.min(axis=0))
    return group.picked(tails, heads, options, (costs[:, rows, columns].argmin(axis=0), rows, columns))


def _over(metres: Floats, limit: int) -> Floats:
    """How far a stretch is over the limit: a tenth for any, plus the share."""
    return (metres > limit) * (metres / limit - 0.9)
