"""Pricing: each vehicle's cheapest path, when the rows have prices."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.branches import Branch, FollowOn, Takes, allows
from railspec.solvers.routing.completion_bounds import completion_bounds_of, rounding_error
from railspec.solvers.routing.labelling import (
    CUTOFF,
    DROPPED,
    LENGTH,
    NEXT,
    STEPS,
    SWEEP,
    Labels,
    Query,
    promise,
)
from railspec.solvers.routing.marks import concern_of
from railspec.solvers.routing.network import NONE, Bools, Network, Path
from railspec.solvers.routing.tables import cell_of, fill

MOST_LABELS = 400_000

DOMINANCE = Shortcut("routing.dominance")
"""A label is dropped if another in its lane can go on in every way that it can, and for no more.

Both must have the same last job, if a branch is about it. A higher counter does no harm if it cannot reach an
upper end or a grace before its reset, or if the other's is past every upper end too. A lower one does none if
it meets every lower end, or the other's meets none, and if its label leads by the most that it can lose in
unused life. After a reset both are equal. Rows reach a path only through the prices of its arcs.
"""

COMPLETION_BOUNDS = Shortcut("routing.completion-bounds")
"""A label is dropped if its cost, plus a lower bound on the rest of its path, reaches a known path's.

These are the `completion_bounds`. Each comes from a relaxation: it heeds one counter, rounded down, and no
lower end, barred arc or branch. It assumes that the price of unused life is linear, so a limit of 0 must have
none. Only prices of wear are inexact in floats, and the most that their rounding can add is taken off.
"""

NARROW_LANES = Shortcut("routing.narrow-lanes")
"""A full lane drops its least promising label. That promise caps the bound, which so holds for any rules."""


class Offer(NamedTuple):
    """The best path found, its own cost and its `value` at the prices. No path has a value below `bound`."""

    path: Path | None
    cost: float
    value: float
    bound: float


NO_OFFER = Offer(None, math.inf, math.inf, math.inf)


class Pricer(Protocol):
    def restrict(self, branches: Sequence[Branch]) -> None:
        """Keep to these branches from now on."""

    def remember(self, paths: Sequence[Path]) -> None:
        """Take note of a path for each vehicle, which its offers are to be no worse than."""

    def offers(self, prices: Floats, effort: int) -> list[Offer]:
        """An offer for each vehicle. With enough effort, each bound meets its value."""


class LabellingPricer:
    """Resource-constrained labelling. `effort` is the number of labels that a lane may keep."""

    def __init__(self, network: Network, clock: Clock) -> None:
        self.network, self.clock = network, clock
        self.completion = completion_bounds_of(network, clock)
        counters, whole = len(network.arcs.gauge), np.int64
        self._labels = Labels(
            np.zeros((MOST_LABELS, 4), whole),
            np.zeros((MOST_LABELS, counters), whole),
            np.zeros((MOST_LABELS, counters), whole),
            np.zeros(MOST_LABELS),
            np.zeros(MOST_LABELS),
            np.zeros(network.sink + 1, whole),
            np.zeros(network.arcs.lane.max() + 1, whole),
            np.zeros((counters, 2, 2)),
            np.zeros(network.sink + 1, whole),
            np.zeros(5, whole),
            np.zeros(2),
        )
        self._free = [self._free_query(vehicle) for vehicle in network.vehicles]
        self._known: list[list[tuple[Path, float]]] = [[] for _ in network.vehicles]
        self._hopes = [1.0 for _ in network.vehicles]
        self._firsts = [
            (
                worn[query.live],
                [cell_of(self.completion.layout, counter, worn[counter]) for counter in query.live],
            )
            for worn, query in zip(network.worn, self._free, strict=True)
        ]
        self.restrict(())

    def restrict(self, branches: Sequence[Branch]) -> None:
        network = self.network
        successor, predecessor = np.full((2, network.jobs + len(network.start)), NONE)
        watched = np.zeros(len(successor), dtype=bool)
        follow_ons = [branch for branch in branches if isinstance(branch, FollowOn)]
        for first, second, holds in follow_ons:
            watched[first] = True
            if holds:
                successor[first], predecessor[second] = second, first
        apart = np.array([pair[:2] for pair in follow_ons if not pair.holds], dtype=np.int64).reshape(-1, 2)
        self._queries = [
            query._replace(successor=successor, predecessor=predecessor, apart=apart, watched=watched)
            for query in self._free
        ]
        for branch in branches:
            if isinstance(branch, Takes):
                self._queries[branch.vehicle] = self._narrowed(self._queries[branch.vehicle], branch)
        self._last: tuple[Floats | None, list[Offer]] = None, []
        self._idle = []
        for vehicle in network.vehicles:
            self.clock.tick()
            ending = network.idle_arc(vehicle)
            idle: list[tuple[Path, float]] = (
                [((ending,), network.cost_of(vehicle, (ending,)))] if ending != NONE else []
            )
            for paths in (idle, self._known[vehicle]):
                paths[:] = [p for p in paths if all(allows(network, b, vehicle, p[0]) for b in branches)]
            self._idle.append(idle)

    def remember(self, paths: Sequence[Path]) -> None:
        for vehicle, path in enumerate(paths):
            self._known[vehicle][1:] = [(path, self.network.cost_of(vehicle, path))]

    def offers(self, prices: Floats, effort: int) -> list[Offer]:
        """At the prices of the last call, only the offers that were not exact are sought again."""
        completion, earned = self.completion, self.network.usage @ prices
        costs, (before, last), self._last = self.network.cost - earned, self._last, (None, [])
        if before is None or not np.array_equal(before, prices):
            last = []
            fill(
                completion.priced,
                completion.layout,
                self.network.arcs,
                completion.unshared - earned,
                self.clock,
            )
        width, margin = (
            effort if NARROW_LANES else MOST_LABELS,
            rounding_error(self.network, completion, prices),
        )
        found = [
            last[vehicle]
            if last and last[vehicle].bound == last[vehicle].value
            else self._offer(vehicle, query._replace(costs=costs, width=width, margin=margin), earned)
            for vehicle, query in enumerate(self._queries)
        ]
        self._last = prices.copy(), found
        return found

    def _offer(self, vehicle: int, query: Query, earned: Floats) -> Offer:
        """The search need only beat staying idle, which saves the hire, and the path that it found last.

        It first tries a lower cutoff, as far above the promise of the start as the answer lay last time.
        """
        best, labels = NO_OFFER, self._labels
        for path, cost in (*self._idle[vehicle], *self._known[vehicle]):
            if (value := cost - earned.take(path).sum()) < best.value:
                best = Offer(path, cost, value, value)
        least, hope = self._begin(vehicle, query), self._hopes[vehicle]
        tries = (1, 4, math.inf) if query.width else (math.inf,)
        for cutoff in sorted({min(least + hope * times, best.value) for times in tries}):
            if least < cutoff and self._sweep(vehicle, query, cutoff):
                value, arcs = labels.values[CUTOFF], labels.trail[: labels.counts[LENGTH]][::-1]
                path, cost = tuple(arcs.tolist()), round(value + earned[arcs].sum())
                best, self._known[vehicle][:1] = Offer(path, cost, value, value), [(path, cost)]
                self._hopes[vehicle] = 0.7 * hope + 0.45 * (value - least) + 1e-3
                break
        return best._replace(bound=min(best.value, max(least, labels.values[DROPPED])))

    def _begin(self, vehicle: int, query: Query) -> float:
        """Make the first label, and return its promise."""
        network, labels, origin = self.network, self._labels, self.network.jobs + vehicle
        labels.links[0, :NEXT] = NONE, NONE, origin if query.watched[origin] else NONE
        labels.cost[0], labels.values[DROPPED] = network.hire[vehicle], math.inf
        held, cells = self._firsts[vehicle]
        labels.held[0, : len(held)], labels.cell[0, : len(held)] = held, cells
        labels.promise[0] = least = promise(self.completion, query, labels, 0, network.start[vehicle])
        return least

    def _sweep(self, vehicle: int, query: Query, cutoff: float) -> bool:
        """Whether the labelling finds a path with a value below the cutoff."""
        network, labels, node = self.network, self._labels, int(self.network.start[vehicle])
        labels.arriving[:] = labels.waiting[:] = labels.links[0, NEXT] = NONE
        labels.counts[:], labels.values[:], labels.arriving[node] = (
            (1, NONE, NONE, 0, 0),
            (cutoff, math.inf),
            0,
        )
        while node < network.sink:
            labels.counts[STEPS] = SWEEP.steps
            node = int(SWEEP(self.clock, network.arcs, self.completion, query, labels, node))
        return bool(labels.counts[LENGTH])

    def _free_query(self, vehicle: int) -> Query:
        self.clock.tick()
        network, layout = self.network, self.completion.layout
        barred, matters, slope = concern_of(network, self.completion.marks, vehicle)
        matters |= (layout.slope > 0) & np.isin(layout.level, layout.level[matters])  # the refund needs them
        live = np.flatnonzero(matters)[np.argsort(layout.level[matters], kind="stable")]
        levels = _runs(layout.level[live])
        chains = _runs(self.completion.chain[live[levels[:-1]]])
        gates: Bools = np.zeros(network.sink + 1, dtype=bool)
        free = network.cost, barred, gates, live, levels, chains, slope[live], live, live, live, gates
        return Query(*free, 1, 0.0, looks_ahead=bool(COMPLETION_BOUNDS), compares=bool(DOMINANCE))

    def _narrowed(self, query: Query, branch: Takes) -> Query:
        arcs, barred, gates = self.network.arcs, query.barred.copy(), query.gates.copy()
        if branch.holds:
            node = arcs.tail[branch.arc]
            barred |= (arcs.tail <= node) & (node < arcs.head) & (np.arange(len(barred)) != branch.arc)
            gates[node] = True
        else:
            barred[branch.arc] = True
        return query._replace(barred=barred, gates=gates)


def _runs(numbers: Ints) -> Ints:
    """Where each run of equal numbers starts in a sorted array, and at last where the array stops."""
    return np.cumsum([0, *np.unique(numbers, return_counts=True)[1]])
