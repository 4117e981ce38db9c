"""The primal heuristic for timetables: simulated annealing over whole sets of paths."""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.moves import ANNEAL, MODULUS, Mood, Setting, State
from railspec.solvers.routing.network import FAR, MOST, NONE, RESETS, Network
from railspec.solvers.routing.record import Record

STAGES, FIRST_MOVES_PER_JOB, THRIFT = 40, 150, 1e3
BARRED = 1e4
"""A barred arc outweighs any saving, so that fixed jobs stay with their vehicles once they have them."""


class _Recipe(NamedTuple):
    """From the first stage of a cooling to the last. Heat is in units of the cheapest booking."""

    heat: tuple[float, float]
    strictness: tuple[float, float]


RECIPES = _Recipe((0.5, 0.06), (1, 10)), _Recipe((0.1, 0.008), (0.1, 5))
"""Hot and strict finds a way where few bookings fit. Cool and mild spreads the work until one is saved."""


def anneal(record: Record, clock: Clock, seed: int) -> Iterator[None]:
    """One cooling after another, each longer than the last, by each recipe in turn once one has succeeded."""
    network, count = record.network, len(record.network.start)
    setting = _setting(network)
    state = _first_state(network, setting, seed)
    if state is None:
        return
    work = 10 + 4 * (network.jobs // count + 1) * (len(network.arcs.gauge) + 1)
    moves, sternness = FIRST_MOVES_PER_JOB * (network.jobs + count) // STAGES, 1.0
    fewest = np.count_nonzero(state.length[:count])
    for cooling, recipe in enumerate(cycle(RECIPES), start=1):
        for mood in _moods(recipe if record.paths else RECIPES[0], float(setting.weight.min()), sternness):
            left = moves
            while left > 0:
                left -= (batch := min(left, 4 * ANNEAL.steps // work + 1))
                ANNEAL(clock, network.arcs, setting, state, batch, mood)
                if state.best_cost[0] < record.cost:
                    record.offer([_best_path(network, state, vehicle) for vehicle in network.vehicles])
                yield
        moves = moves * 3 // 2
        if not record.paths:
            sternness = min(sternness * 3, 1e6)
        if network.hire.any() and np.count_nonzero(state.length[:count]) > fewest:
            state = _first_state(network, setting, seed + cooling) or state


def _moods(recipe: _Recipe, unit: float, sternness: float) -> Iterator[Mood]:
    heats = np.geomspace(*recipe.heat, STAGES) * unit
    strictnesses = np.geomspace(recipe.strictness[0], recipe.strictness[1] * sternness, STAGES)
    for stage, (heat, strictness) in enumerate(zip(heats.tolist(), strictnesses.tolist(), strict=True)):
        yield Mood(heat, strictness, THRIFT if stage < STAGES * 3 // 4 else 0.0)


def _best_path(network: Network, state: State, vehicle: int) -> tuple[int, ...]:
    path = state.best[vehicle, : state.best_length[vehicle]].tolist()
    node = network.arcs.head[path[-1]] if path else network.start[vehicle]
    return (*path, int(network.endings[vehicle, network.arcs.lane[node]]))


def _setting(network: Network) -> Setting:
    arcs, nodes = network.arcs, network.sink + 1
    extras = np.flatnonzero((arcs.job == NONE) & (arcs.head != network.sink))
    keys = arcs.lane[arcs.tail[extras]] * nodes + arcs.tail[extras]
    rooms = network.usage[:, network.jobs :].tocsr()
    return Setting(
        network.cost,
        network.start,
        network.worn,
        network.hire,
        network.barred,
        _endings(network),
        extras[np.argsort(keys, kind="stable")],
        np.searchsorted(np.sort(keys), arcs.lane * nodes + np.arange(nodes)),
        _variants(network),
        rooms.indptr.astype(np.int64),
        rooms.indices.astype(np.int64),
        *_weights(network),
    )


def _endings(network: Network) -> Ints:
    """No path of a timetable ends in a lane that lacks an ending, but drafts ask where a wait stops."""
    return np.where(network.endings == NONE, network.endings.max(axis=0), network.endings)


def _variants(network: Network) -> Ints:
    """In each ring the costs fall, until the cheapest leads back to the dearest."""
    job, ring = network.arcs.job, np.arange(len(network.cost))
    doing = np.flatnonzero(job != NONE)
    doing = doing[np.lexsort((-network.cost[doing], job[doing]))]
    for same in np.split(doing, np.flatnonzero(np.diff(job[doing])) + 1):
        ring[same] = np.roll(same, -1)
    return ring


def _weights(network: Network) -> tuple[Floats, Floats]:
    """A missed window weighs about as much as the cheapest reset of its counter, and more the wider it is."""
    arcs, weights, scales = network.arcs, [], []
    unit = float(network.cost[network.cost > 0].min()) if network.cost.any() else 1.0
    for terms in arcs.terms.transpose(1, 0, 2):
        resetting = network.cost[(terms[arcs.rule, RESETS] > 0) & (network.cost > 0)]
        weights.append(resetting.min() if len(resetting) else unit)
        scales.append(4 / terms[:, MOST].max(where=terms[:, MOST] < FAR, initial=1))
    return np.array([*weights, BARRED * max(weights, default=unit)]), np.array(scales, dtype=float)


def _first_state(network: Network, setting: Setting, seed: int) -> State | None:
    """Give each job to a vehicle that is there, if possible one that may do it and is in service already."""
    arcs, count = network.arcs, len(network.start)
    room = network.upper[network.jobs :].copy()
    paths: list[list[int]] = [[] for _ in network.vehicles]
    at, doing = network.start.copy(), np.flatnonzero(arcs.job != NONE)
    doing = doing[np.lexsort((network.cost[doing], arcs.head[doing]))]
    for arc in np.sort(doing[np.unique(arcs.job[doing], return_index=True)[1]]).tolist():
        there = np.flatnonzero((at <= arcs.tail[arc]) & (arcs.lane[at] == arcs.lane[arcs.tail[arc]]))
        if not len(there):
            return None
        vehicle = min(there.tolist(), key=lambda v: (network.barred[v, arc], not paths[v], at[v]))
        paths[vehicle].append(arc)
        at[vehicle] = arcs.head[arc]
        room[setting.rows[setting.first_row[arc] : setting.first_row[arc + 1]]] -= 1
    table = np.zeros((count + 2, int(network.longest(np.ones(len(network.cost))).max()) + 2), dtype=np.int64)
    for vehicle, path in enumerate(paths):
        table[vehicle, : len(path)] = path
    length, dice = np.array([*map(len, paths), 0, 0]), np.array([(seed * 7919 + 12345) % (MODULUS - 1) + 1])
    scores, best_cost = np.zeros((count + 2, 2)), np.array([math.inf])
    return State(table, length, scores, room, table.copy(), length.copy(), best_cost, dice)
