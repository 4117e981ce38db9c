"""The primal heuristic for timetables: simulated annealing over whole sets of paths."""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np
from attrs import define

from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.marks import concern_of, marks_of
from railspec.solvers.routing.moves import ANNEAL, COST, FAULT, MODULUS, Mood, Setting, State
from railspec.solvers.routing.network import FAR, MOST, NONE, RESETS, Network, Path
from railspec.solvers.routing.record import Record

STAGES, STRICTER_STAGES, FIRST_MOVES_PER_JOB, GROWTH, THRIFT = 40, 10, 300.0, 3, 1e3
LAST_SHARE = 0.7
"""A cooling takes at most this share of the time that is left, since one that is cut short gains nothing."""
BARRED = 1e4
"""A barred arc outweighs any saving, so that fixed jobs stay with their vehicles once they have them."""


class _Recipe(NamedTuple):
    """From the first stage of a cooling to the last. Heat is in units of the cheapest booking."""

    heat: tuple[float, float]
    strictness: tuple[float, float]


STRICT = _Recipe((0.5, 0.06), (1, 10))
"""Hot and strict finds a way where few bookings fit."""


def _mild(jobs: float) -> _Recipe:
    """At first a booking is not worth its price even if each job of a path misses a window without it.

    So the work is spread until bookings can be saved, and only those come back that cannot.
    """
    return _Recipe((0.1, 0.003), (0.6 / (jobs + 1), 4))


def anneal(record: Record, clock: Clock, seed: int) -> None:
    """Ever longer coolings by each recipe in turn, until the time is up. The better recipe gets most."""
    network, count = record.network, len(record.network.start)
    setting = _setting(network, clock)
    if (state := _first_state(network, setting, seed)) is None:
        return
    cooler = _Cooler(record, clock, setting, state)
    least, fewest = dict.fromkeys((_mild(network.jobs / count), STRICT), math.inf), cooler.in_service
    moves = FIRST_MOVES_PER_JOB * (network.jobs + count)
    for cooling, recipe in enumerate(cycle(least), start=1):
        is_best = least[recipe] == min(least.values())
        met = cooler.cool(recipe, min(moves if is_best else moves / GROWTH**2, cooler.affordable))
        least[recipe] = min(least[recipe], cooler.cost)
        if is_best:
            moves = min(moves * (GROWTH if record.paths else 1.3), cooler.affordable)
            record.promising = met
        if network.hire.any() and cooler.in_service > fewest:
            cooler.state = _first_state(network, setting, seed + cooling) or cooler.state


@define
class _Cooler:
    record: Record
    clock: Clock
    setting: Setting
    state: State
    pace: float = math.inf
    """Moves a second."""

    @property
    def in_service(self) -> int:
        return int(np.count_nonzero(self.state.length[:-2]))

    @property
    def cost(self) -> float:
        cost, fault = self.state.score[:-2].sum(axis=0)
        return math.inf if fault else float(cost)

    @property
    def affordable(self) -> float:
        return self.pace * LAST_SHARE * max(self.clock.left, 0.1)

    def cool(self, recipe: _Recipe, moves: float) -> dict[tuple[int, Path], float]:
        """Returns the sound paths that it met once the worst heat was over, with their costs."""
        network, state, met = self.record.network, self.state, {}
        for stage, mood in enumerate(_moods(recipe, float(self.setting.weight.min()))):
            if stage >= STAGES and self.cost < math.inf:
                break
            self._stay(mood, math.ceil(moves / STAGES))
            if state.best_cost[0] < self.record.cost:
                self.record.offer(_paths(network, state.best, state.best_length))
            for vehicle, path in enumerate(_paths(network, state.paths, state.length)):
                if stage >= STAGES // 3 and not state.score[vehicle, FAULT]:
                    met[vehicle, path] = float(state.score[vehicle, COST])
        return met

    def _stay(self, mood: Mood, moves: int) -> None:
        network = self.record.network
        work = 10 + (network.jobs // len(network.start) + 1) * (len(network.arcs.gauge) + 1)
        while moves > 0:
            moves -= (batch := min(moves, 2 * ANNEAL.steps // work + 1))
            started = self.clock.elapsed
            ANNEAL(self.clock, network.arcs, self.setting, self.state, batch, mood)
            self.pace = batch / max(self.clock.elapsed - started, 1e-9)


def _moods(recipe: _Recipe, unit: float) -> Iterator[Mood]:
    """After the stages of the recipe come ever stricter ones, for a cooling that ends with a fault."""
    heats, strictnesses = np.geomspace(*recipe.heat, STAGES) * unit, np.geomspace(*recipe.strictness, STAGES)
    for stage, (heat, strictness) in enumerate(zip(heats.tolist(), strictnesses.tolist(), strict=True)):
        yield Mood(heat, strictness, THRIFT if stage < STAGES * 3 // 4 else 0.0)
    for stage in range(1, STRICTER_STAGES + 1):
        yield Mood(heat, strictness * 3**stage, 0.0)


def _paths(network: Network, table: Ints, lengths: Ints) -> list[Path]:
    """Each vehicle's row of a table, with its last arc."""
    paths = []
    for vehicle in network.vehicles:
        path = table[vehicle, : lengths[vehicle]].tolist()
        node = network.arcs.head[path[-1]] if path else network.start[vehicle]
        paths.append((*path, int(network.endings[vehicle, network.arcs.lane[node]])))
    return paths


def _setting(network: Network, clock: Clock) -> Setting:
    arcs, nodes = network.arcs, network.sink + 1
    extras = np.flatnonzero((arcs.job == NONE) & (arcs.head != network.sink))
    keys = arcs.lane[arcs.tail[extras]] * nodes + arcs.tail[extras]
    rooms = network.usage[:, network.jobs :].tocsr()
    marks = marks_of(network, clock)
    concerns = [concern_of(network, marks, vehicle) for vehicle in network.vehicles]
    return Setting(
        network.cost,
        network.start,
        network.worn,
        network.hire,
        np.array([concern.barred for concern in concerns]),
        np.array([concern.matters for concern in concerns]),
        np.unique(arcs.terms[:, :, RESETS], axis=0, return_inverse=True)[1].ravel()[arcs.rule],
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
