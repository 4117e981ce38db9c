"""What annealing starts from: a network as the moves need it, and paths that do every job."""

import math

import numpy as np

from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.marks import concern_of, marks_of
from railspec.solvers.routing.moves import MODULUS, Setting, State
from railspec.solvers.routing.network import FAR, MOST, NONE, RESETS, Arcs, Bools, Network

BARRED = 1e4
"""A barred arc outweighs any saving, so that fixed jobs stay with their vehicles once they have them."""


def setting_of(network: Network, clock: Clock) -> Setting:
    arcs, crosses = network.arcs, network.crosses
    is_extra = (arcs.job == NONE) & (arcs.head != network.sink) & ~crosses
    rooms = network.usage[:, network.lower == -math.inf].tocsr()
    marks = marks_of(network, clock)
    concerns = [concern_of(network, marks, vehicle) for vehicle in network.vehicles]
    return Setting(
        network.cost + _nuisance(network, is_extra),
        network.start,
        network.worn,
        network.hire,
        np.array([concern.barred for concern in concerns]),
        np.array([concern.matters for concern in concerns]),
        np.unique(arcs.terms[:, :, RESETS], axis=0, return_inverse=True)[1].ravel()[arcs.rule],
        _endings(network),
        *_by_lane(arcs, is_extra),
        *_by_lane(arcs, crosses),
        network.twin,
        _variants(network),
        rooms.indptr.astype(np.int64),
        rooms.indices.astype(np.int64),
        *_weights(network),
    )


def _by_lane(arcs: Arcs, which: Bools) -> tuple[Ints, Ints]:
    """Some arcs lane by lane, and for each node the place of the first that leaves its lane then or later."""
    chosen, nodes = np.flatnonzero(which), len(arcs.lane)
    keys = arcs.lane[arcs.tail[chosen]] * nodes + arcs.tail[chosen]
    return chosen[np.argsort(keys, kind="stable")], np.searchsorted(
        np.sort(keys), arcs.lane * nodes + np.arange(nodes)
    )


def _nuisance(network: Network, is_extra: Bools) -> Floats:
    """A price for extras that are free, which would otherwise fill all the room."""
    least = network.cost.min(where=network.cost > 0, initial=math.inf)
    return np.where(is_extra & (network.cost == 0), least / 2 if least < math.inf else 0.5, 0)


def _endings(network: Network) -> Ints:
    """No path of a timetable ends in a lane that lacks an ending, but drafts ask where a wait stops."""
    return np.where(network.endings == NONE, network.endings.max(axis=0), network.endings)


def _variants(network: Network) -> Ints:
    """In each ring the costs fall, until the cheapest leads back to the dearest."""
    job, ring = network.arcs.job, np.arange(len(network.cost))
    doing = np.flatnonzero((job != NONE) & network.is_timetable)
    doing = doing[np.lexsort((-network.cost[doing], job[doing]))]
    for same in np.split(doing, np.flatnonzero(np.diff(job[doing])) + 1):
        ring[same] = np.roll(same, -1)
    return ring


def _weights(network: Network) -> tuple[Floats, Floats]:
    """A missed window weighs about as much as mending it, and more the wider it is.

    That is the cheapest reset of its counter or, where there are crossings, one of the dearer pairs.
    """
    arcs, weights, scales = network.arcs, [], []
    unit = float(network.cost[network.cost > 0].min()) if network.cost.any() else 1.0
    dear = 2 * np.percentile(network.cost[network.crosses], 75) if network.crosses.any() else 0
    for terms in arcs.terms.transpose(1, 0, 2):
        resetting = network.cost[(terms[arcs.rule, RESETS] > 0) & (network.cost > 0)]
        weights.append(dear or (resetting.min() if len(resetting) else unit))
        scales.append(4 / terms[:, MOST].max(where=terms[:, MOST] < FAR, initial=1))
    return np.array([*weights, BARRED * max(weights, default=unit)]), np.array(scales, dtype=float)


def _first_paths(network: Network) -> list[list[int]] | None:
    """Give each job to a vehicle that is there, if possible one that may do it and is in service already."""
    arcs, at = network.arcs, network.start.copy()
    paths: list[list[int]] = [[] for _ in network.vehicles]
    doing = np.flatnonzero(arcs.job != NONE)
    doing = doing[np.lexsort((network.cost[doing], arcs.head[doing], arcs.tail[doing]))]
    undone = set(range(network.jobs))
    for arc in (arc for arc in doing.tolist() if arcs.job[arc] in undone):
        there = np.flatnonzero((at <= arcs.tail[arc]) & (arcs.lane[at] == arcs.lane[arcs.tail[arc]]))
        if not network.is_timetable and arcs.lane[arcs.tail[arc]] == arcs.lane[arcs.head[arc]]:
            there = there[~network.barred[there, arc]]  # such a job can be done in other lanes too
        if len(there):
            vehicle = min(there.tolist(), key=lambda v: (network.barred[v, arc], not paths[v], at[v]))
            paths[vehicle].append(arc)
            at[vehicle] = arcs.head[arc]
            undone.remove(arcs.job[arc])
    return None if undone else paths


def first_state(network: Network, seed: int) -> State | None:
    if (paths := _first_paths(network)) is None:
        return None
    count, room = (
        len(paths),
        (network.upper - network.load(list(map(tuple, paths))))[network.lower == -math.inf],
    )
    table = np.zeros((count + 2, network.depth + 2), dtype=np.int64)
    for vehicle, path in enumerate(paths):
        table[vehicle, : len(path)] = path
    length, dice = np.array([*map(len, paths), 0, 0]), np.array([(seed * 7919 + 12345) % (MODULUS - 1) + 1])
    scores, best_cost = np.zeros((count + 2, 2)), np.array([math.inf])
    return State(table, length, scores, room, table.copy(), length.copy(), best_cost, dice)
