"""The inner loop of annealing: it weighs drafts, which may miss windows at a price, and takes some."""

import math
from typing import NamedTuple

from railspec.solvers.common.compiled import Kernel
from railspec.solvers.routing.moves import (
    HELPERS,
    MODULUS,
    Setting,
    State,
    append,
    draft_move,
    draw,
    wait_start,
)
from railspec.solvers.routing.network import LEAST, MOST, NONE, Arcs, held_after, wear_price

COST, FAULT = range(2)


class Mood(NamedTuple):
    heat: float
    strictness: float
    """What a fault counts for."""
    thrift: float
    """How many times the hire of a vehicle counts again. Once hired, a vehicle is hard to get rid of."""


def _score(
    arcs: Arcs, setting: Setting, state: State, vehicle: int, row: int, strictness: float, most: float
) -> None:
    """What the path in a row would cost this vehicle, and how badly it would miss its windows.

    It stops counting once the two together weigh more than `most`.
    """
    size, path = state.length[row], state.paths[row]
    path[size] = setting.endings[vehicle, arcs.lane[wait_start(arcs, setting, state, vehicle, row, size)]]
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
    append(state, vehicle, row, 0, state.length[row])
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


def _anneal(arcs: Arcs, setting: Setting, state: State, moves: int, mood: Mood) -> None:
    count = len(setting.start)
    for vehicle in range(count):
        _score(arcs, setting, state, vehicle, vehicle, 0.0, math.inf)
    _remember(state, count)
    for _ in range(moves):
        one = draw(state, count)
        other = draft_move(arcs, setting, state, one)
        if other == NONE:
            continue
        other = NONE if other == one else other
        leeway = -mood.heat * math.log((draw(state, MODULUS) + 1) / MODULUS)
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
    _anneal, _remember, _adopt, _rise, _swap_room, _occupy, _score, held_after, wear_price, *HELPERS
)
