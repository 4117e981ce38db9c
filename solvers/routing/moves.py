"""The moves of annealing. Each drafts new paths for one vehicle or two, which still do every job."""

from typing import NamedTuple

from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.network import NONE, Arcs, Bools

MODULUS = 2**31 - 1
MOST_LOOKS = 60


class Setting(NamedTuple):
    cost: Floats
    start: Ints
    worn: Ints
    hire: Floats
    barred: Bools
    matters: Bools
    """By vehicle and counter."""
    kind: Ints
    """Arcs that reset the same counters are of one kind."""
    endings: Ints
    extras: Ints
    """The arcs that are no job and stay in their lane, lane by lane."""
    first_extra: Ints
    """By node, the place in `extras` of the first that leaves its lane then or later."""
    crossings: Ints
    """The arcs that have a twin, lane by lane. If there are any, vehicles trade futures only along them."""
    first_crossing: Ints
    twin: Ints
    variants: Ints
    """For each arc, the next of a ring of those that do the same job."""
    first_row: Ints
    rows: Ints
    weight: Floats
    """By counter, what a missed window weighs; the last entry is for a barred arc."""
    scale: Floats


class State(NamedTuple):
    """Paths lack their last arc. The two rows after the vehicles' hold the paths that a move would give."""

    paths: Ints
    length: Ints
    score: Floats
    room: Floats
    best: Ints
    best_length: Ints
    best_cost: Floats
    dice: Ints


def draw(state: State, sides: int) -> int:
    state.dice[0] = state.dice[0] * 48271 % MODULUS
    return int(state.dice[0] * sides >> 31)


def wait_start(arcs: Arcs, setting: Setting, state: State, vehicle: int, row: int, gap: int) -> int:
    """The node at which the wait before the arc at place `gap` starts."""
    return int(arcs.head[state.paths[row, gap - 1]] if gap else setting.start[vehicle])


def _gap_at(arcs: Arcs, setting: Setting, state: State, vehicle: int, node: int) -> int:
    """The place of the arc for which a vehicle waits at a node, or NONE if it is elsewhere."""
    low, high = 0, int(state.length[vehicle])
    while low < high:
        middle = (low + high) // 2
        if arcs.tail[state.paths[vehicle, middle]] < node:
            low = middle + 1
        else:
            high = middle
    since = wait_start(arcs, setting, state, vehicle, vehicle, low)
    return low if since <= node and arcs.lane[since] == arcs.lane[node] else NONE


def append(state: State, row: int, source: int, start: int, stop: int) -> None:
    for i in range(start, stop):
        state.paths[row, state.length[row] + i - start] = state.paths[source, i]
    state.length[row] += stop - start


def _trade(arcs: Arcs, setting: Setting, state: State, one: int) -> int:
    """Draft a trade of futures with a vehicle that `one` meets, perhaps until they meet again."""
    count, size = len(setting.start), state.length[one]
    i, first = draw(state, size), draw(state, count)
    other = j = NONE
    for turn in range(count if size else 0):
        other = (first + turn) % count
        j = NONE if other == one else _gap_at(arcs, setting, state, other, arcs.tail[state.paths[one, i]])
        if j != NONE:
            break
    if j == NONE:
        return NONE
    back_i, back_j = size, state.length[other]
    for later in range(i + 1, size if draw(state, 2) else 0):
        met = _gap_at(arcs, setting, state, other, arcs.tail[state.paths[one, later]])
        if met != NONE and draw(state, 3):
            back_i, back_j = later, met
            break
    _splice(state, count, one, i, back_i, other, j, back_j)
    _splice(state, count + 1, other, j, back_j, one, i, back_i)
    return other


def _cross(arcs: Arcs, setting: Setting, state: State, one: int) -> int:
    """Draft `one` and another vehicle taking a pair of twins, or no longer taking one."""
    count, size, path = len(setting.start), state.length[one], state.paths[one]
    is_undone = draw(state, 4) == 0
    i = _some_crossing(setting, state, one) if is_undone else draw(state, size)
    if i == NONE:
        return NONE
    arc = path[i]
    if not is_undone:
        first = setting.first_crossing[wait_start(arcs, setting, state, one, one, i)]
        choices = setting.first_crossing[arcs.tail[arc]] - first
        if choices <= 0:
            return NONE
        arc = setting.crossings[first + draw(state, choices)]
    twin, other, j = setting.twin[arc], NONE, NONE
    while j == NONE and other + 1 < count:
        other += 1
        j = _gap_at(arcs, setting, state, other, arcs.tail[twin])
    if j == NONE or j == state.length[other] or (is_undone and state.paths[other, j] != twin):
        return NONE
    if not is_undone and (
        arcs.head[twin] > arcs.tail[path[i]] or arcs.head[arc] > arcs.tail[state.paths[other, j]]
    ):
        return NONE
    _join(state, count, one, i, NONE if is_undone else arc, other, j + is_undone)
    _join(state, count + 1, other, j, NONE if is_undone else twin, one, i + is_undone)
    return other


def _some_crossing(setting: Setting, state: State, vehicle: int) -> int:
    """The place of a crossing in a path, each with the same chance."""
    place, seen = NONE, 0
    for i in range(state.length[vehicle]):
        if setting.twin[state.paths[vehicle, i]] != NONE:
            seen += 1
            place = place if draw(state, seen) else i
    return place


def _join(state: State, row: int, own: int, leave: int, arc: int, other: int, start: int) -> None:
    state.length[row] = 0
    append(state, row, own, 0, leave)
    if arc != NONE:
        state.paths[row, leave], state.length[row] = arc, leave + 1
    append(state, row, other, start, state.length[other])


def _splice(
    state: State, row: int, own: int, leave: int, back: int, other: int, start: int, stop: int
) -> None:
    state.length[row] = 0
    append(state, row, own, 0, leave)
    append(state, row, other, start, stop)
    append(state, row, own, back, state.length[own])


def _is_optional(arcs: Arcs, setting: Setting, arc: int) -> bool:
    """Whether an arc is an extra, or a dearer way to do its job than some other."""
    is_extra = arcs.job[arc] == NONE and setting.twin[arc] == NONE
    return bool(is_extra or setting.cost[arc] > setting.cost[setting.variants[arc]])


def _drop(arcs: Arcs, setting: Setting, state: State, row: int) -> tuple[int, int]:
    """Take an optional arc out of a draft, and return its place and kind."""
    size, path = state.length[row], state.paths[row]
    first = draw(state, size)
    for turn in range(size):
        i = (first + turn) % size
        arc = path[i]
        if _is_optional(arcs, setting, arc):
            if arcs.job[arc] != NONE:
                path[i] = setting.variants[arc]
            else:
                state.length[row] = i
                append(state, row, row, i + 1, size)
            return int(i), int(setting.kind[arc])
    return NONE, NONE


def _insert(arcs: Arcs, setting: Setting, state: State, vehicle: int, row: int, gap: int, kind: int) -> bool:
    """Put an extra into a wait of a draft, or do the job before the wait in another way."""
    size, path = state.length[row], state.paths[row]
    since = wait_start(arcs, setting, state, vehicle, row, gap)
    until = arcs.tail[path[gap] if gap < size else setting.endings[vehicle, arcs.lane[since]]]
    choices = setting.first_extra[until] - setting.first_extra[since]
    if gap and setting.variants[path[gap - 1]] != path[gap - 1] and (choices <= 0 or draw(state, 2)):
        arc = setting.variants[path[gap - 1]]
        arc = setting.variants[arc] if draw(state, 2) else arc
        if arc == path[gap - 1] or arcs.head[arc] > until:
            return False
        path[gap - 1] = arc
        return True
    arc = _extra(arcs, setting, state, vehicle, setting.first_extra[since], choices, until, kind)
    if arc == NONE:
        return False
    for i in range(size, gap, -1):
        path[i] = path[i - 1]
    path[gap], state.length[row] = arc, size + 1
    return True


def _extra(
    arcs: Arcs, setting: Setting, state: State, vehicle: int, first: int, choices: int, until: int, kind: int
) -> int:
    """One of some extras that is over by a node, and of a kind if one is given. The latest is favoured."""
    if choices <= 0:
        return NONE
    last = first + (choices - 1 if kind != NONE and draw(state, 2) else draw(state, choices))
    for place in range(last, max(first, last - MOST_LOOKS) - 1, -1):
        arc = setting.extras[place]
        is_like = kind == NONE or setting.kind[arc] == kind
        if is_like and arcs.head[arc] <= until and not setting.barred[vehicle, arc]:
            return int(arc)
    return NONE


def _rebook(arcs: Arcs, setting: Setting, state: State, vehicle: int, row: int) -> bool:
    """Drop an optional arc from a draft, add one, or both."""
    way, near, kind = draw(state, 5), NONE, NONE
    if way < 4:
        near, kind = _drop(arcs, setting, state, row)
        if way == 0:
            return near != NONE
    kind = kind if draw(state, 4) else NONE
    for turn in range(8):
        gap = draw(state, state.length[row] + 1)
        if near != NONE and way > 1:
            gap = min(max(near + draw(state, 2 * turn + 3) - turn - 1, 0), state.length[row])
        if _insert(arcs, setting, state, vehicle, row, gap, kind):
            return True
    return False


def draft_move(arcs: Arcs, setting: Setting, state: State, one: int) -> int:
    """Draft a move. Returns the other vehicle in it, `one` if there is none, or NONE if it failed."""
    row, other = len(setting.start), one
    if draw(state, 5) < 3:
        if len(setting.crossings):
            other = _cross(arcs, setting, state, one)
        else:
            other = _trade(arcs, setting, state, one)
        if other == NONE or draw(state, 2):
            return other
    else:
        _splice(state, row, one, 0, 0, one, 0, 0)
    return other if _rebook(arcs, setting, state, one, row) or other != one else NONE


HELPERS = (
    *(draft_move, _trade, _splice, _cross, _some_crossing, _join, _rebook, _drop, _is_optional, _insert),
    *(_extra, draw, wait_start, _gap_at, append),
)
