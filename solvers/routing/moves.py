"""The inner loop of annealing: moves on paths that do every job, but may miss their windows at a price."""

import math
from typing import NamedTuple

from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.compiled import Kernel
from railspec.solvers.routing.network import LEAST, MOST, NONE, Arcs, Bools, held_after, wear_price

COST, FAULT = range(2)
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


class Mood(NamedTuple):
    heat: float
    strictness: float
    """What a fault counts for."""
    thrift: float
    """How many times the hire of a vehicle counts again. Once hired, a vehicle is hard to get rid of."""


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


def _draw(state: State, sides: int) -> int:
    state.dice[0] = state.dice[0] * 48271 % MODULUS
    return int(state.dice[0] * sides >> 31)


def _score(
    arcs: Arcs, setting: Setting, state: State, vehicle: int, row: int, strictness: float, most: float
) -> None:
    """What the path in a row would cost this vehicle, and how badly it would miss its windows.

    It stops counting once the two together weigh more than `most`.
    """
    size, path = state.length[row], state.paths[row]
    path[size] = setting.endings[vehicle, arcs.lane[_since(arcs, setting, state, vehicle, row, size)]]
    cost, fault = setting.hire[vehicle] if size else 0.0, 0.0
    for i in range(size + 1):
        cost += setting.cost[path[i]]
        fault += setting.barred[vehicle, path[i]] * setting.weight[-1]
    for counter in range(len(arcs.gauge)):
        if not setting.matters[vehicle, counter] or cost + strictness * fault > most:
            continue
        held, gauge = setting.worn[vehicle, counter], arcs.gauge[counter]
        for i in range(size + 1):
            rule, reading = arcs.rule[path[i]], held + arcs.wear[path[i], gauge]
            miss = max(arcs.terms[rule, counter, LEAST] - reading, reading - arcs.terms[rule, counter, MOST])
            if miss > 0:
                fault += setting.weight[counter] * (0.25 + min(miss * setting.scale[counter], 1.0))
            cost += wear_price(arcs.terms, rule, counter, reading)
            held = held_after(arcs, path[i], counter, held)
    state.score[row, COST], state.score[row, FAULT] = cost, fault


def _since(arcs: Arcs, setting: Setting, state: State, vehicle: int, row: int, gap: int) -> int:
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
    since = _since(arcs, setting, state, vehicle, vehicle, low)
    return low if since <= node and arcs.lane[since] == arcs.lane[node] else NONE


def _append(state: State, row: int, source: int, start: int, stop: int) -> None:
    for i in range(start, stop):
        state.paths[row, state.length[row] + i - start] = state.paths[source, i]
    state.length[row] += stop - start


def _trade(arcs: Arcs, setting: Setting, state: State, one: int) -> int:
    """Draft a trade of futures with a vehicle that `one` meets, perhaps until they meet again."""
    count, size = len(setting.start), state.length[one]
    i, first = _draw(state, size), _draw(state, count)
    other = j = NONE
    for turn in range(count if size else 0):
        other = (first + turn) % count
        j = NONE if other == one else _gap_at(arcs, setting, state, other, arcs.tail[state.paths[one, i]])
        if j != NONE:
            break
    if j == NONE:
        return NONE
    back_i, back_j = size, state.length[other]
    for later in range(i + 1, size if _draw(state, 2) else 0):
        met = _gap_at(arcs, setting, state, other, arcs.tail[state.paths[one, later]])
        if met != NONE and _draw(state, 3):
            back_i, back_j = later, met
            break
    _splice(state, count, one, i, back_i, other, j, back_j)
    _splice(state, count + 1, other, j, back_j, one, i, back_i)
    return other


def _cross(arcs: Arcs, setting: Setting, state: State, one: int) -> int:
    """Draft `one` and another vehicle taking a pair of twins, or no longer taking one."""
    count, size, path = len(setting.start), state.length[one], state.paths[one]
    is_undone = _draw(state, 4) == 0
    i = _some_crossing(setting, state, one) if is_undone else _draw(state, size)
    if i == NONE:
        return NONE
    arc = path[i]
    if not is_undone:
        first = setting.first_crossing[_since(arcs, setting, state, one, one, i)]
        choices = setting.first_crossing[arcs.tail[arc]] - first
        if choices <= 0:
            return NONE
        arc = setting.crossings[first + _draw(state, choices)]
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
            place = place if _draw(state, seen) else i
    return place


def _join(state: State, row: int, own: int, leave: int, arc: int, other: int, start: int) -> None:
    state.length[row] = 0
    _append(state, row, own, 0, leave)
    if arc != NONE:
        state.paths[row, leave], state.length[row] = arc, leave + 1
    _append(state, row, other, start, state.length[other])


def _splice(
    state: State, row: int, own: int, leave: int, back: int, other: int, start: int, stop: int
) -> None:
    state.length[row] = 0
    _append(state, row, own, 0, leave)
    _append(state, row, other, start, stop)
    _append(state, row, own, back, state.length[own])


def _is_optional(arcs: Arcs, setting: Setting, arc: int) -> bool:
    """Whether an arc is an extra, or a dearer way to do its job than some other."""
    is_extra = arcs.job[arc] == NONE and setting.twin[arc] == NONE
    return bool(is_extra or setting.cost[arc] > setting.cost[setting.variants[arc]])


def _drop(arcs: Arcs, setting: Setting, state: State, row: int) -> tuple[int, int]:
    """Take an optional arc out of a draft, and return its place and kind."""
    size, path = state.length[row], state.paths[row]
    first = _draw(state, size)
    for turn in range(size):
        i = (first + turn) % size
        arc = path[i]
        if _is_optional(arcs, setting, arc):
            if arcs.job[arc] != NONE:
                path[i] = setting.variants[arc]
            else:
                state.length[row] = i
                _append(state, row, row, i + 1, size)
            return int(i), int(setting.kind[arc])
    return NONE, NONE


def _insert(arcs: Arcs, setting: Setting, state: State, vehicle: int, row: int, gap: int, kind: int) -> bool:
    """Put an extra into a wait of a draft, or do the job before the wait in another way."""
    size, path = state.length[row], state.paths[row]
    since = _since(arcs, setting, state, vehicle, row, gap)
    until = arcs.tail[path[gap] if gap < size else setting.endings[vehicle, arcs.lane[since]]]
    choices = setting.first_extra[until] - setting.first_extra[since]
    if gap and setting.variants[path[gap - 1]] != path[gap - 1] and (choices <= 0 or _draw(state, 2)):
        arc = setting.variants[path[gap - 1]]
        arc = setting.variants[arc] if _draw(state, 2) else arc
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
    last = first + (choices - 1 if kind != NONE and _draw(state, 2) else _draw(state, choices))
    for place in range(last, max(first, last - MOST_LOOKS) - 1, -1):
        arc = setting.extras[place]
        is_like = kind == NONE or setting.kind[arc] == kind
        if is_like and arcs.head[arc] <= until and not setting.barred[vehicle, arc]:
            return int(arc)
    return NONE


def _rebook(arcs: Arcs, setting: Setting, state: State, vehicle: int, row: int) -> bool:
    """Drop an optional arc from a draft, add one, or both."""
    way, near, kind = _draw(state, 5), NONE, NONE
    if way < 4:
        near, kind = _drop(arcs, setting, state, row)
        if way == 0:
            return near != NONE
    kind = kind if _draw(state, 4) else NONE
    for turn in range(8):
        gap = _draw(state, state.length[row] + 1)
        if near != NONE and way > 1:
            gap = min(max(near + _draw(state, 2 * turn + 3) - turn - 1, 0), state.length[row])
        if _insert(arcs, setting, state, vehicle, row, gap, kind):
            return True
    return False


def _occupy(setting: Setting, state: State, row: int, amount: int) -> bool:
    """Take or give back the room that a path needs, and say whether there is enough."""
    fits = True
    for i in range(state.length[row]):
        arc = state.paths[row, i]
        for entry in range(setting.first_row[arc], setting.first_row[arc + 1]):
            state.room[setting.rows[entry]] -= amount
            fits = fits and state.room[setting.rows[entry]] >= 0
    return fits


def _swap_room(setting: Setting, state: State, one: int, other: int, sign: int) -> bool:
    """Move the room from the paths of one or two vehicles to their drafts, or with -1 back again."""
    draft = len(setting.start)
    _occupy(setting, state, one, -sign)
    if other != NONE:
        _occupy(setting, state, other, -sign)
    fits = _occupy(setting, state, draft, sign)
    return (other == NONE or _occupy(setting, state, draft + 1, sign)) and fits


def _rise(
    arcs: Arcs, setting: Setting, state: State, vehicle: int, row: int, mood: Mood, most: float
) -> float:
    """How much more a draft weighs than the vehicle's path. It is exact only up to `most`."""
    hire = setting.hire[vehicle] * (min(state.length[row], 1) - min(state.length[vehicle], 1))
    before = state.score[vehicle, COST] + mood.strictness * state.score[vehicle, FAULT] - mood.thrift * hire
    _score(arcs, setting, state, vehicle, row, mood.strictness, before + most + 1)
    return float(state.score[row, COST] + mood.strictness * state.score[row, FAULT] - before)


def _adopt(state: State, vehicle: int, row: int) -> None:
    state.length[vehicle] = 0
    _append(state, vehicle, row, 0, state.length[row])
    state.score[vehicle, COST], state.score[vehicle, FAULT] = state.score[row, COST], state.score[row, FAULT]


def _remember(state: State, count: int) -> None:
    cost = 0.0
    for vehicle in range(count):
        if state.score[vehicle, FAULT]:
            return
        cost += state.score[vehicle, COST]
    if cost < state.best_cost[0]:
        state.best_cost[0] = cost
        for vehicle in range(count):
            state.best_length[vehicle] = state.length[vehicle]
            for i in range(state.length[vehicle]):
                state.best[vehicle, i] = state.paths[vehicle, i]


def _draft(arcs: Arcs, setting: Setting, state: State, one: int) -> int:
    """Draft a move. Returns the other vehicle in it, `one` if there is none, or NONE if it failed."""
    row, other = len(setting.start), one
    if _draw(state, 5) < 3:
        if len(setting.crossings):
            other = _cross(arcs, setting, state, one)
        else:
            other = _trade(arcs, setting, state, one)
        if other == NONE or _draw(state, 2):
            return other
    else:
        _splice(state, row, one, 0, 0, one, 0, 0)
    return other if _rebook(arcs, setting, state, one, row) or other != one else NONE


def _anneal(arcs: Arcs, setting: Setting, state: State, moves: int, mood: Mood) -> None:
    count = len(setting.start)
    for vehicle in range(count):
        _score(arcs, setting, state, vehicle, vehicle, 0.0, math.inf)
    _remember(state, count)
    for _ in range(moves):
        one = _draw(state, count)
        other = _draft(arcs, setting, state, one)
        if other == NONE:
            continue
        other = NONE if other == one else other
        leeway = -mood.heat * math.log((_draw(state, MODULUS) + 1) / MODULUS)
        if other != NONE:
            leeway -= _rise(arcs, setting, state, other, count + 1, mood, math.inf)
        if _rise(arcs, setting, state, one, count, mood, leeway) > leeway:
            continue
        if len(setting.rows) and not _swap_room(setting, state, one, other, 1):
            _swap_room(setting, state, one, other, -1)
            continue
        for side in range(1 if other == NONE else 2):
            _adopt(state, other if side else one, count + side)
        _remember(state, count)


ANNEAL = Kernel(
    _anneal,
    *(_draft, _remember, _adopt, _rise, _swap_room, _occupy, _rebook, _insert, _drop, _is_optional, _splice),
    *(
        _cross,
        _some_crossing,
        _join,
        _extra,
        _trade,
        _append,
        _gap_at,
        _since,
        _score,
        _draw,
        held_after,
        wear_price,
    ),
)
