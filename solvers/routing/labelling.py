"""The inner loop of pricing: one sweep over the nodes, in which each lane keeps its undominated labels.

A lane keeps at most `width` labels, the most promising. The least promise of a label that had to go is
remembered, so the sweep always gives a lower bound, and is exact if that bound meets its best path.
"""

import math
from typing import NamedTuple

from railspec.solvers.common.compiled import Kernel
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.completion_bounds import CompletionBounds
from railspec.solvers.routing.marks import LOST, RIPE, SAFE, UNRIPE
from railspec.solvers.routing.network import FAR, LEAST, MOST, NONE, Arcs, Bools, held_after, wear_price
from railspec.solvers.routing.tables import cell_of

PARENT, ARC, AFTER, NEXT = range(4)
"""The fields of a label: whence it came, its last job if a branch is about that, and the next in its list."""
USED, FREE, BEST, STEPS, LENGTH = range(5)
CUTOFF, DROPPED = range(2)


class Query(NamedTuple):
    """What one vehicle may do, and at what cost."""

    costs: Floats
    barred: Bools
    gates: Bools
    """The nodes that no label may wait or go past."""
    live: Ints
    """The counters that can matter to this vehicle, level by level. Labels hold only these."""
    levels: Ints
    """Where in `live` each level starts, and at last where `live` stops."""
    chains: Ints
    """The same for chains, in `levels`."""
    slope: Floats
    successor: Ints
    """For each job, the one that must follow it, if any."""
    predecessor: Ints
    apart: Ints
    """Pairs of jobs that must not follow each other."""
    watched: Bools
    width: int
    """The most labels in a lane. With 0, only one label is followed."""
    margin: float
    """The most that rounding can have added to a promise."""
    looks_ahead: bool
    compares: bool


class Labels(NamedTuple):
    links: Ints
    held: Ints
    cell: Ints
    cost: Floats
    promise: Floats
    arriving: Ints
    """By node, the first of a list."""
    waiting: Ints
    """By lane, the first of a list."""
    parts: Floats
    """Room to work out a promise in."""
    trail: Ints
    """The arcs of the best path, from its end."""
    counts: Ints
    values: Floats


def promise(completion: CompletionBounds, query: Query, labels: Labels, label: int, node: int) -> float:
    """No path that goes on from a label costs less. One chain, whichever gives most, counts the prices."""
    if not query.looks_ahead:
        return -float(FAR)
    for level in range(len(query.levels) - 1):
        _look_up(completion, query, labels, label, node, level)
    total, gain = labels.cost[label], completion.priced.plain[node]
    for chain in range(len(query.chains) - 1):
        own = priced = math.inf
        for resets in range(query.chains[chain], query.chains[chain + 1] + 1):
            shares, rest = _add_up(query, labels, chain, resets, completion.priced.plain[node])
            own, priced = min(own, shares), min(priced, shares + rest)
        if own == math.inf:
            return math.inf
        total, gain = total + own, max(gain, priced - own)
    return float(total + gain - query.margin)


def _look_up(
    completion: CompletionBounds, query: Query, labels: Labels, label: int, node: int, level: int
) -> None:
    """What the counters of one level say of the rest, in each table, with and without a reset to come."""
    first, stop, refund = query.levels[level], query.levels[level + 1], 0.0
    for i in range(first, stop):
        refund += completion.layout.slope[query.live[i]] * labels.held[label, i]
    for which in range(2):
        cells = completion.priced.cells if which else completion.own.cells
        is_filled = completion.is_priced[query.live[first]] if which else len(completion.own.counters) > 0
        resetting = lasting = -math.inf if which else 0.0
        for i in range(first, stop if is_filled else 0):
            cell = labels.cell[label, i]
            resetting = max(resetting, cells[node, cell] - refund)
            lasting = max(lasting, cells[node, cell + completion.layout.second[query.live[i]]])
        labels.parts[level, which, 0], labels.parts[level, which, 1] = resetting, lasting


def _add_up(query: Query, labels: Labels, chain: int, resets: int, rest: float) -> tuple[float, float]:
    """The shares of a chain, and the most that its tables say of all else, if only `resets` levels are reset.

    To reset one level is to reset those before it in its chain, so these cases leave no path out.
    """
    shares = 0.0
    for level in range(query.chains[chain], query.chains[chain + 1]):
        own = labels.parts[level, 0, int(level >= resets)]
        if own == math.inf:
            return math.inf, 0.0
        shares, rest = shares + own, max(rest, labels.parts[level, 1, int(level >= resets)] - own)
    return shares, rest


def _dominates(
    completion: CompletionBounds, query: Query, labels: Labels, one: int, other: int, node: int
) -> bool:
    """Whether `one` can go on in every way that `other` can, and for no more.

    A lower counter is not simply better: it may miss a lower window end, and it leaves more life unused.
    """
    lead = labels.cost[other] - labels.cost[one]
    if lead < 0 or not query.compares or labels.links[one, AFTER] != labels.links[other, AFTER]:
        return False
    for i in range(len(query.live)):
        mine, theirs, counter = labels.held[one, i], labels.held[other, i], query.live[i]
        if mine > theirs:
            if (
                mine > completion.marks[node, counter, SAFE]
                and theirs <= completion.marks[node, counter, LOST]
            ):
                return False
        elif mine < theirs:
            if (
                mine < completion.marks[node, counter, RIPE]
                and theirs >= completion.marks[node, counter, UNRIPE]
            ):
                return False
            lead -= math.ceil(query.slope[i] * (theirs - mine) * (1 + 1e-15))  # never rounded too low
            if lead < 0:
                return False
    return True


def _review(completion: CompletionBounds, query: Query, labels: Labels, lane: int, node: int) -> None:
    """Bring the promise of the labels in a lane up to date, and forget those that have waited too long."""
    label, labels.waiting[lane] = labels.waiting[lane], NONE
    while label != NONE:
        following = labels.links[label, NEXT]
        labels.promise[label] = promise(completion, query, labels, label, node)
        if labels.promise[label] < labels.values[CUTOFF]:
            labels.links[label, NEXT], labels.waiting[lane] = labels.waiting[lane], label
        labels.counts[STEPS] -= 1 + len(query.live)
        label = following


def _unlink(labels: Labels, lane: int, before: int, label: int) -> None:
    if before == NONE:
        labels.waiting[lane] = labels.links[label, NEXT]
    else:
        labels.links[before, NEXT] = labels.links[label, NEXT]


def _admit(
    completion: CompletionBounds, query: Query, labels: Labels, new: int, lane: int, node: int
) -> bool:
    """Put a label into its lane, unless it is dominated or the least promising in a full one."""
    label, before, size, worst, before_worst = labels.waiting[lane], NONE, 0, new, NONE
    while label != NONE:
        labels.counts[STEPS] -= 2
        if _dominates(completion, query, labels, label, new, node):
            return False
        if _dominates(completion, query, labels, new, label, node):
            _unlink(labels, lane, before, label)
        else:
            if labels.promise[label] > labels.promise[worst]:
                worst, before_worst = label, before
            before, size = label, size + 1
        label = labels.links[label, NEXT]
    if size >= query.width:
        labels.values[DROPPED] = min(labels.values[DROPPED], labels.promise[worst])
        if worst == new:
            return False
        _unlink(labels, lane, before_worst, worst)
    labels.links[new, NEXT], labels.waiting[lane] = labels.waiting[lane], new
    return True


def _may_follow(query: Query, after: int, job: int) -> bool:
    """Whether the branches let a job come next. The end of the path counts as a job of the number NONE."""
    if job != NONE and query.predecessor[job] != NONE and query.predecessor[job] != after:
        return False
    if after == NONE:
        return True
    for pair in range(len(query.apart)):
        if query.apart[pair, 0] == after and query.apart[pair, 1] == job:
            return False
    return bool(query.successor[after] == NONE or query.successor[after] == job)


def _carry(
    arcs: Arcs, completion: CompletionBounds, query: Query, labels: Labels, label: int, arc: int, new: int
) -> bool:
    """Work out the counters and the cost of a label after an arc. False if it misses a window."""
    rule, cost = arcs.rule[arc], labels.cost[label] + query.costs[arc]
    for i in range(len(query.live)):
        counter, held = query.live[i], labels.held[label, i]
        reading = held + arcs.wear[arc, arcs.gauge[counter]]
        if reading < arcs.terms[rule, counter, LEAST] or reading > arcs.terms[rule, counter, MOST]:
            return False
        cost += wear_price(arcs.terms, rule, counter, reading)
        labels.held[new, i] = after = held_after(arcs, arc, counter, held)
        labels.cell[new, i] = (
            labels.cell[label, i] if after == held else cell_of(completion.layout, counter, after)
        )
    labels.cost[new] = cost
    return True


def _extend(
    arcs: Arcs, completion: CompletionBounds, query: Query, labels: Labels, label: int, arc: int
) -> None:
    head, job, after = arcs.head[arc], arcs.job[arc], labels.links[label, AFTER]
    ends = head == len(arcs.lane) - 1
    least = labels.cost[label] + query.costs[arc] + completion.priced.plain[head]
    if query.looks_ahead and least >= labels.values[CUTOFF]:
        return
    if job != NONE or ends:
        if not _may_follow(query, after, job):
            return
        after = job if job != NONE and query.watched[job] else NONE
    new = labels.counts[FREE] if labels.counts[FREE] != NONE else labels.counts[USED]
    if new == len(labels.cost):
        labels.values[DROPPED] = min(labels.values[DROPPED], labels.promise[label])
        return
    if not _carry(arcs, completion, query, labels, label, arc, new):
        return
    labels.promise[new] = labels.cost[new] if ends else promise(completion, query, labels, new, head)
    if labels.promise[new] >= labels.values[CUTOFF]:
        return
    if new == labels.counts[FREE]:
        labels.counts[FREE] = labels.links[new, NEXT]
    else:
        labels.counts[USED] += 1
    labels.links[new, PARENT], labels.links[new, ARC], labels.links[new, AFTER] = label, arc, after
    labels.links[new, NEXT], labels.arriving[head] = labels.arriving[head], new
    if ends:
        labels.counts[BEST], labels.values[CUTOFF] = new, labels.cost[new]


def _sweep(arcs: Arcs, completion: CompletionBounds, query: Query, labels: Labels, node: int) -> int:
    """Go on from `node` until the steps are used up, and return the next node to do."""
    if not query.width:
        node = _dive(arcs, completion, query, labels, node)
    while query.width and node < len(arcs.lane) - 1 and labels.counts[STEPS] > 0:
        lane = arcs.lane[node]
        labels.counts[STEPS] -= 1
        if labels.waiting[lane] == labels.arriving[node] == NONE and not query.gates[node]:
            node += 1
            continue
        if labels.arriving[node] != NONE or arcs.first[node] < arcs.first[node + 1]:
            _review(completion, query, labels, lane, node)
        while labels.arriving[node] != NONE:
            if labels.counts[STEPS] < -len(labels.cost):
                return node
            label = labels.arriving[node]
            labels.arriving[node] = labels.links[label, NEXT]
            if not _admit(completion, query, labels, label, lane, node):
                labels.links[label, NEXT], labels.counts[FREE] = labels.counts[FREE], label
        _leave(arcs, completion, query, labels, node)
        node += 1
    label, labels.counts[LENGTH] = labels.counts[BEST], 0
    while label > 0:
        labels.trail[labels.counts[LENGTH]], label = labels.links[label, ARC], labels.links[label, PARENT]
        labels.counts[LENGTH] += 1
    return node


def _dive(arcs: Arcs, completion: CompletionBounds, query: Query, labels: Labels, node: int) -> int:
    """Follow one label, always along the most promising arc or wait. It heeds no branches."""
    sink = len(arcs.lane) - 1
    while node < sink and labels.counts[STEPS] > 0:
        label, best, chosen = labels.counts[USED] - 1, math.inf, NONE
        if arcs.first[node] < arcs.first[node + 1] and arcs.onward[node] != NONE:
            best = promise(completion, query, labels, label, arcs.onward[node])
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            labels.counts[STEPS] -= 2 + 2 * len(query.live)
            if not query.barred[arc] and _carry(arcs, completion, query, labels, label, arc, label + 1):
                ahead = promise(completion, query, labels, label + 1, arcs.head[arc])
                ahead = labels.cost[label + 1] if arcs.head[arc] == sink else ahead
                best, chosen = (ahead, arc) if ahead < best else (best, chosen)
        if chosen == NONE:
            node = sink if arcs.onward[node] == NONE else arcs.onward[node]
            continue
        _carry(arcs, completion, query, labels, label, chosen, label + 1)
        labels.links[label + 1, PARENT], labels.links[label + 1, ARC], node = label, chosen, arcs.head[chosen]
        labels.counts[USED] += 1
        if node == sink and best < labels.values[CUTOFF]:
            labels.counts[BEST], labels.values[CUTOFF] = label + 1, best
    labels.values[DROPPED] = -math.inf
    return node


def _leave(arcs: Arcs, completion: CompletionBounds, query: Query, labels: Labels, node: int) -> None:
    lane = arcs.lane[node]
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        label = NONE if query.barred[arc] else labels.waiting[lane]
        while label != NONE:
            _extend(arcs, completion, query, labels, label, arc)
            labels.counts[STEPS] -= 1 + len(query.live)
            label = labels.links[label, NEXT]
    if arcs.onward[node] == NONE:
        labels.waiting[lane] = NONE
    if query.gates[node]:
        for other in range(len(labels.waiting)):
            labels.waiting[other] = NONE


SWEEP = Kernel(
    _sweep,
    *(_dive, _leave, _extend, _carry, _may_follow, _admit, _unlink, _review, _dominates),
    *(promise, _look_up, _add_up, cell_of, held_after, wear_price),
)
