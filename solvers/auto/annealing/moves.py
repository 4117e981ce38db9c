"""Drafting a move: a few changes are removed and added, each near the one before. It can be taken back."""

from railspec.solvers.auto.annealing.records import NONE, Layout, State
from railspec.solvers.auto.annealing.walk import ceil, floor, occupant

MODULUS = 2**31 - 1
MOST_EDITS = 6
TRIES = 6
"""How many ways are drawn before a draft does without."""


def draw(state: State, below: int) -> int:
    counts = state.counts[0]
    counts.seed = counts.seed * 48_271 % MODULUS
    return counts.seed % below


def draft(layout: Layout, state: State) -> None:
    """Edit the changes. `counts.drafted` is what that adds to their cost."""
    counts = state.counts[0]
    counts.touched = counts.edits = counts.drafted = 0
    assembly = draw(state, len(state.assemblies))
    since, until = 0, layout.end
    is_focused = counts.faulty > 0 and draw(state, 2) == 0
    while is_focused and not state.sheets[state.assemblies[assembly].sheet].fault:
        assembly = draw(state, len(state.assemblies))
    if is_focused:
        sheet = state.sheets[state.assemblies[assembly].sheet]
        since, until = sheet.since - draw(state, 2) * (sheet.until - sheet.since), sheet.until
    kind = draw(state, 16)
    if kind == 0:
        touch(state, assembly)
        for _ in range(1 + draw(state, 3)):
            touch(state, draw(state, len(state.assemblies)))
        return
    edits = 1 if kind < 3 else 2 if kind < 10 else 3 if kind < 14 else 4
    removals = (draw(state, edits + 1) + draw(state, edits + 1) + draw(state, 2)) // 2
    removed, reach = NONE, layout.end >> draw(state, 6)
    for edit in range(edits):
        if edit < removals:
            removed = _remove_one(layout, state, assembly, since, until)
        elif removed != NONE and draw(state, 4) == 0:
            _add_again(layout, state, removed)
            removed = NONE
        else:
            _add_one(layout, state, assembly, since, until)
        if counts.touched:
            assembly = state.touched[draw(state, counts.touched)]
            since, until = counts.at - reach, counts.at + reach


def draft_a_removal(layout: Layout, state: State) -> None:
    """Remove the next change that is untried, if any."""
    counts, halves = state.counts[0], state.halves
    counts.touched = counts.edits = counts.drafted = 0
    while counts.untried > 0 and not counts.edits:
        counts.untried -= 2
        half = counts.untried
        if halves[half].way != NONE:
            _remove(layout, state, half)


def take_back(state: State) -> None:
    for place in range(state.counts[0].edits - 1, -1, -1):
        half = state.edits[place]
        if half > 0:
            _unlink(state, half + 1)
            _unlink(state, half)
            state.halves[half].way = NONE
            state.counts[0].used -= 1
        else:
            _link(state, -half)
            _link(state, -half + 1)


def keep(state: State) -> None:
    counts = state.counts[0]
    counts.cost += counts.drafted
    for place in range(counts.edits):
        if state.edits[place] < 0:
            counts.used -= 1
            state.spare[counts.used] = -state.edits[place]
            state.halves[-state.edits[place]].way = NONE


def touch(state: State, assembly: int) -> None:
    counts = state.counts[0]
    for place in range(counts.touched):
        if state.touched[place] == assembly:
            return
    state.touched[counts.touched] = assembly
    counts.touched += 1


def _remove_one(layout: Layout, state: State, assembly: int, since: int, until: int) -> int:
    """Remove one of an assembly's changes between two times, and return its way."""
    halves, chosen, seen = state.halves, NONE, 0
    half = halves[2 * assembly].later
    while halves[half].way != NONE and halves[half].at <= until:
        if halves[half].at >= since:
            seen += 1
            if draw(state, seen) == 0:
                chosen = half & ~1
        half = halves[half ^ 1].later
    if chosen == NONE:
        return NONE
    _remove(layout, state, chosen)
    return halves[chosen].way


def _remove(layout: Layout, state: State, half: int) -> None:
    _note(state, -half, -layout.ways[state.halves[half].way].cost)
    _unlink(state, half + 1)
    _unlink(state, half)


def _add_one(layout: Layout, state: State, assembly: int, since: int, until: int) -> None:
    """Add a change to an assembly's path, between two times."""
    halves, nodes = state.halves, layout.nodes
    for _ in range(TRIES):
        half, chosen, way, seen = 2 * assembly, NONE, NONE, 0
        while halves[half].end <= until:
            leave = halves[halves[half].later]
            first, end = nodes[halves[half].node].ways, nodes[leave.node + 1].ways
            if leave.at > since and first < end:
                seen += end - first
                drawn = draw(state, seen)
                if drawn < end - first:
                    chosen, way = half, first + drawn
            if leave.way == NONE:
                break
            half = halves[half].later ^ 1
        if chosen == NONE:
            return
        is_near = layout.ways[way].first <= until and layout.ways[way].last >= since
        if is_near and add(layout, state, chosen, way):
            return


def _add_again(layout: Layout, state: State, number: int) -> None:
    way = layout.ways[number]
    at = _draw_time(layout, state, way.first, way.last)
    add(layout, state, _half_before(state, layout.nodes[way.tail].duty, at), number)


def add(layout: Layout, state: State, after: int, number: int) -> bool:
    """Take a way between the half `after` and the next, at some time when its other stand is free."""
    way, halves = layout.ways[number], state.halves
    until = halves[halves[after].later].at
    first = max(way.first, ceil(layout, halves[after].end))
    last = min(way.last, floor(layout, until - way.minutes))
    if first > last or _is_away(state, after) or state.counts[0].used == len(state.spare):
        return False
    if way.head == way.tail:
        at = first if draw(state, 2) else _draw_time(layout, state, first, last)
        first = max(way.back_first, ceil(layout, at + way.minutes))
        last = min(way.back_last, floor(layout, until - way.back_minutes))
        if first > last:
            return False
        back = last if draw(state, 2) else _draw_time(layout, state, first, last)
        put(layout, state, number, after, at, NONE, back)
        return True
    other = _half_before(state, layout.nodes[way.head].duty, _draw_time(layout, state, first, last))
    first = max(first, ceil(layout, halves[other].end))
    last = min(last, floor(layout, halves[halves[other].later].at - way.minutes))
    if first > last or _is_away(state, other):
        return False
    at = _draw_time(layout, state, first, last)
    put(layout, state, number, after, at, other, at)
    return True


def put(layout: Layout, state: State, number: int, after: int, at: int, other: int, back: int) -> None:
    """Link a change in, behind the halves `after` and `other`. A round trip has no `other`."""
    way, halves, counts = layout.ways[number], state.halves, state.counts[0]
    half = state.spare[counts.used]
    counts.used += 1
    one, two = halves[half], halves[half + 1]
    one.way, one.node, one.at, one.end = number, way.tail, at, at + way.minutes
    one.earlier, one.later = after, halves[after].later
    _link(state, half)
    two.way, two.node, two.at = number, way.head, back
    two.end = back + (way.back_minutes if other == NONE else way.minutes)
    two.earlier = half if other == NONE else other
    two.later = halves[two.earlier].later
    _link(state, half + 1)
    _note(state, half, way.cost)


def _note(state: State, edit: int, cost: int) -> None:
    """Record that a pair of halves, which is linked in, is added or about to be removed."""
    counts, half = state.counts[0], abs(edit)
    state.edits[counts.edits] = edit
    counts.edits += 1
    counts.drafted += cost
    counts.at = state.halves[half].at
    touch(state, occupant(state, half + 1))
    if not _is_away(state, half):
        touch(state, occupant(state, half))


def _is_away(state: State, half: int) -> bool:
    """Whether a half is the way out of a round trip."""
    return state.halves[half].way != NONE and state.halves[half].later == half ^ 1


def _half_before(state: State, duty: int, at: int) -> int:
    halves, half = state.halves, 2 * duty
    while halves[halves[half].later].at <= at:
        half = halves[half].later
    return half


def _draw_time(layout: Layout, state: State, first: int, last: int) -> int:
    """The ends of a window are drawn often, since they leave most time for a booking."""
    kind = draw(state, 3)
    if kind < 2:
        return last if kind else first
    return first + layout.step * draw(state, (last - first) // layout.step + 1)


def _link(state: State, half: int) -> None:
    halves = state.halves
    halves[halves[half].earlier].later = halves[halves[half].later].earlier = half


def _unlink(state: State, half: int) -> None:
    halves, gone = state.halves, state.halves[half]
    halves[gone.earlier].later, halves[gone.later].earlier = gone.later, gone.earlier


HELPERS = (
    *(
        draw,
        draft,
        draft_a_removal,
        _remove,
        take_back,
        keep,
        touch,
        add,
        put,
        _remove_one,
        _add_one,
        _add_again,
        _note,
    ),
    *(_is_away, _half_before, _draw_time, _link, _unlink),
)
