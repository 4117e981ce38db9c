"""The inner loop: it weighs drafts, which may pass limits at a price, and keeps some."""

import math
from typing import NamedTuple

from railspec.solvers.auto.annealing import booking, moves, walk
from railspec.solvers.auto.annealing.booking import fill, occupy
from railspec.solvers.auto.annealing.moves import MODULUS, draft, draft_a_removal, draw, keep, take_back
from railspec.solvers.auto.annealing.records import NEVER, NONE, Layout, Sheet, State


class Mood(NamedTuple):
    """All are in units of change cost."""

    heat: float
    strictness: float
    """What a fault of 1 counts for."""
    thrift: float
    """What a unit of maintenance cost counts for."""


def anneal(layout: Layout, state: State, count: int, mood: Mood) -> None:
    """Try so many moves. A best state then loses each change that it can do without."""
    counts = state.counts[0]
    while count > 0 or counts.untried:
        if counts.untried:
            draft_a_removal(layout, state)
            now = Mood(0.0, float(NEVER), 0.0)
        else:
            draft(layout, state)
            now, count = mood, count - 1
        leeway = -now.heat * math.log((draw(state, MODULUS) + 1) / MODULUS) - counts.drafted
        if counts.touched and _is_worth_it(layout, state, now, leeway):
            settle(layout, state)
        else:
            take_back(state)


def settle(layout: Layout, state: State) -> None:
    """Keep the draft, whose sheets are filled, and remember the state if it is the best so far."""
    counts = state.counts[0]
    keep(state)
    for place in range(counts.touched):
        assembly = state.assemblies[state.touched[place]]
        old, new = state.sheets[assembly.sheet], state.sheets[assembly.sheet ^ 1]
        counts.faulty += int(new.fault > 0) - int(old.fault > 0)
        counts.maintenance += new.cost - old.cost
        assembly.sheet ^= 1
    if not counts.faulty and (counts.cost, counts.maintenance) < (counts.best_cost, counts.best_maintenance):
        if counts.cost < counts.best_cost and not counts.untried:
            counts.untried = len(state.halves)
        _remember(layout, state)


def _is_worth_it(layout: Layout, state: State, mood: Mood, leeway: float) -> bool:
    """Most drafts fail even with the workshops empty, which is quicker to find out."""
    touched, sheets = state.counts[0].touched, state.sheets
    for place in range(touched):
        leeway += _weight(sheets[state.assemblies[state.touched[place]].sheet], mood)
    if _filled(layout, state, mood, leeway, False) != NONE:
        return False
    for place in range(touched):
        occupy(layout, state, sheets[state.assemblies[state.touched[place]].sheet], -1)
    filled = _filled(layout, state, mood, leeway, True)
    if filled == NONE:
        return True
    for place in range(touched):
        sheet = state.assemblies[state.touched[place]].sheet
        occupy(layout, state, sheets[sheet], 1)
        if place < filled:
            occupy(layout, state, sheets[sheet ^ 1], -1)
    return False


def _filled(layout: Layout, state: State, mood: Mood, most: float, takes_room: bool) -> int:
    """Fill the draft sheets. If they come to weigh more than `most`, stop and say how many were filled."""
    for place in range(state.counts[0].touched):
        if most < 0:
            return place
        sheet = state.sheets[state.assemblies[state.touched[place]].sheet ^ 1]
        fill(layout, state, state.touched[place], sheet, takes_room)
        most -= _weight(sheet, mood)
    return state.counts[0].touched if most < 0 else NONE


def _weight(sheet: Sheet, mood: Mood) -> float:
    return mood.strictness * sheet.fault + mood.thrift * sheet.cost


def _remember(layout: Layout, state: State) -> None:
    counts, halves = state.counts[0], state.halves
    counts.best_cost, counts.best_maintenance, counts.steps = counts.cost, counts.maintenance, 0
    for assembly in range(len(state.assemblies)):
        half = halves[2 * assembly].later
        while halves[half].way != NONE:
            step = state.best[counts.steps]
            step.assembly, step.way, step.offer = assembly, halves[half].way, half & 1
            step.at, step.back = halves[half].at, halves[half ^ 1].at
            half, counts.steps = halves[half ^ 1].later, counts.steps + 1
        sheet = state.sheets[state.assemblies[assembly].sheet]
        for row in range(sheet.bookings, sheet.bookings + sheet.count):
            if layout.offers[state.bookings[row].offer].owner == NONE:
                step = state.best[counts.steps]
                step.assembly, step.way, step.offer = assembly, NONE, state.bookings[row].offer
                step.at, counts.steps = state.bookings[row].at, counts.steps + 1


HELPERS = (
    *(settle, _is_worth_it, _filled, _weight, _remember),
    *(*walk.HELPERS, *booking.HELPERS, *moves.HELPERS),
)
