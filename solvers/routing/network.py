"""The space-time network that every method here works on. It knows nothing of railways.

A node is a moment in a lane, and waiting in a lane is free. A path is the arcs that one vehicle takes from
its start to the sink, without the waits. It carries counters, which arcs raise, test, price and reset.
Rows tie the paths together; the first of them are the jobs, each of which must be done exactly once.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.mip import Floats, Ints

Bools = NDArray[np.bool_]
Path = tuple[int, ...]

FAR = 2**60
NONE = -1

METRES, MINUTES, CLOCK, FLAG = range(4)
"""What a counter counts. A clock holds minus the time of its last reset, so waiting does not change it."""

WHOLE_STEPS = Shortcut("routing.whole-steps")
"""A bound is rounded up to a multiple of the greatest common divisor of all costs.

A total is a sum of hires, of arcs, and of pairs of twins. Wear can cost any whole amount, so where it has a
price the step is 1.
"""


class Term(NamedTuple):
    """What an arc does with the reading of one counter, which includes the arc's own wear."""

    least: int = -FAR
    most: int = FAR
    resets: int = 0
    limit: int = 0
    unused_cost: int = 0
    grace: int = 0
    grace_cost: int = 0


LEAST, MOST, RESETS, LIMIT, UNUSED_COST, GRACE, GRACE_COST = range(len(Term._fields))


class Arcs(NamedTuple):
    """Nodes are in time order, and arcs in the order of their tails. The last node is the sink."""

    lane: Ints
    onward: Ints
    """The node that waiting leads to, if any."""
    first: Ints
    """The first arc that leaves each node."""
    tail: Ints
    head: Ints
    job: Ints
    rule: Ints
    wear: Ints
    """By arc and gauge: what is added to a counter to read it. Only metres and minutes stay on it."""
    fresh: Ints
    """What a clock holds after the arc has reset it."""
    gauge: Ints
    terms: Ints
    """By rule and counter, the fields of a `Term`."""


def wear_price(terms: Ints, rule: int, counter: int, reading: int) -> int:
    """The price of the life that a reading leaves unused, or of the grace that it takes."""
    limit, grace = terms[rule, counter, LIMIT], terms[rule, counter, GRACE]
    price: int = 0
    if reading < limit and terms[rule, counter, UNUSED_COST]:
        price = -(-terms[rule, counter, UNUSED_COST] * (limit - reading) // limit)
    elif reading > limit and grace:
        price = -(-terms[rule, counter, GRACE_COST] * min(reading - limit, grace) // grace)
    return price


def held_after(arcs: Arcs, arc: int, counter: int, held: int) -> int:
    """What a counter holds at the head of an arc."""
    gauge = arcs.gauge[counter]
    if arcs.terms[arcs.rule[arc], counter, RESETS]:
        held = arcs.fresh[arc] if gauge == CLOCK else 0
    elif gauge != CLOCK:
        held += arcs.wear[arc, gauge]
    return held


@frozen(eq=False, slots=False)
class Network:
    """Every cost is a whole number, none is negative, and floats hold every total exactly."""

    arcs: Arcs
    cost: Floats
    start: Ints
    worn: Ints
    hire: Floats
    """What each vehicle costs unless its path is a single arc, straight to the sink."""
    barred: Bools
    """By vehicle and arc."""
    usage: csr_matrix
    """By arc and row."""
    lower: Floats
    upper: Floats
    jobs: int
    first_prices: Floats
    """Prices of the rows from which a search for a bound does well to start."""
    is_timetable: bool
    """Whether only jobs lead to another lane, so that vehicles which meet can freely trade their futures."""
    twin: Ints
    """For each arc, the one that some vehicle takes exactly if another takes this, if any."""
    meaning: Sequence[object]
    """For each arc, whatever its builder wants to be told when a path takes it."""
    link: Ints
    """For each arc, the number that its builder gave it."""
    spend: Ints
    budget: int
    """The most that the arcs of all paths together may spend."""

    @property
    def vehicles(self) -> range:
        return range(len(self.start))

    @property
    def sink(self) -> int:
        return len(self.arcs.lane) - 1

    @property
    def crosses(self) -> Bools:
        """For each arc, whether it has a twin."""
        return np.asarray(self.twin != NONE)

    @cached_property
    def endings(self) -> Ints:
        """By vehicle and lane, the arc to the sink, if there is one."""
        arcs = self.arcs
        found = np.full((len(self.start), arcs.lane.max() + 1), NONE)
        for arc in np.flatnonzero(arcs.head == self.sink):
            found[~self.barred[:, arc], arcs.lane[arcs.tail[arc]]] = arc
        return found

    @cached_property
    def stretch(self) -> Ints:
        """Waiting leads from a node to the later ones that have the same number."""
        found = list(range(self.sink + 1))
        for node, onward in enumerate(self.arcs.onward.tolist()):
            if onward != NONE:
                found[onward] = found[node]
        return np.array(found)

    @cached_property
    def dearest(self) -> float:
        """No set of paths costs more, so a bound above this shows that there is none."""
        return float(self._dearest_from[self.start].sum() + self.hire.sum())

    @cached_property
    def _dearest_from(self) -> Floats:
        """A reading pays for unused life or for grace, and never more than the full price."""
        prices = self.arcs.terms[:, :, [UNUSED_COST, GRACE_COST]].max(axis=2, initial=0).sum(axis=1)
        return self.longest(self.cost + prices[self.arcs.rule])

    @cached_property
    def prices_wear(self) -> bool:
        return bool(self.arcs.terms[:, :, [UNUSED_COST, GRACE_COST]].any())

    @cached_property
    def step(self) -> int:
        """Every total is a multiple of this."""
        if self.prices_wear or not WHOLE_STEPS:
            return 1
        costs = np.append(self.cost + self.crosses * self.cost[self.twin], self.hire)
        return int(np.gcd.reduce(costs.astype(np.int64))) or 1

    @cached_property
    def depth(self) -> int:
        """The most arcs in a path."""
        return int(self.longest(np.ones(len(self.cost))).max())

    def reach(self, prices: Floats) -> float:
        """At these prices of the rows, no part of a path has a value that is further from 0."""
        earned = np.partition(self._usage_size @ np.abs(prices), -self.depth)[-self.depth :]
        return float(self._dearest_from.max() + self.hire.max() + earned.sum())

    @cached_property
    def _usage_size(self) -> csr_matrix:
        return abs(self.usage)

    @cached_property
    def wear_ahead(self) -> dict[int, Ints]:
        """By gauge and node, the most that any path from there adds to a counter."""
        wear, gauges = self.arcs.wear, set(self.arcs.gauge.tolist())
        return {gauge: self.longest(wear[:, gauge] * (gauge != CLOCK)).astype(np.int64) for gauge in gauges}

    def idle_arc(self, vehicle: int) -> int:
        """The arc that ends the lane in which a vehicle starts, if there is one."""
        return int(self.endings[vehicle, self.arcs.lane[self.start[vehicle]]])

    def reached(self, vehicle: int) -> Bools:
        """The nodes that a vehicle could get to if it had no counters."""
        arcs, found = self.arcs, [False] * (self.sink + 1)
        first, head, onward, barred = (
            x.tolist() for x in (arcs.first, arcs.head, arcs.onward, self.barred[vehicle])
        )
        found[self.start[vehicle]] = True
        for node in (node for node in range(self.sink) if found[node]):
            found[onward[node]] = True  # NONE is the place of the sink
            for arc in range(first[node], first[node + 1]):
                found[head[arc]] |= not barred[arc]
        return np.array(found)

    def longest(self, length: Floats | Ints) -> Floats:
        """From each node, the most that the lengths of a path's arcs add up to."""
        arcs, most = self.arcs, [0.0] * (self.sink + 1)
        first, head, onward, lengths = (x.tolist() for x in (arcs.first, arcs.head, arcs.onward, length))
        for node in reversed(range(self.sink)):
            most[node] = most[onward[node]]
            for arc in range(first[node], first[node + 1]):
                most[node] = max(most[node], lengths[arc] + most[head[arc]])
        return np.array(most)

    def cost_of(self, vehicle: int, path: Path) -> float:
        """The cost of a path by the definition: infinite if the vehicle cannot take it."""
        return self._known_costs(vehicle, path)

    @cached_property
    def _known_costs(self) -> Callable[[int, Path], float]:
        return lru_cache(8 * len(self.start))(self._cost_of)

    def _cost_of(self, vehicle: int, path: Path) -> float:
        arcs, taken = self.arcs, np.array(path)
        before, tails = np.append(self.start[vehicle], arcs.head[taken[:-1]]), arcs.tail[taken]
        chains = (before <= tails).all() and (self.stretch[before] == self.stretch[tails]).all()
        if not chains or arcs.head[path[-1]] != self.sink or self.barred[vehicle, taken].any():
            return math.inf
        total = self.cost[taken].sum() + (self.hire[vehicle] if len(path) > 1 else 0)
        for counter, held in enumerate(self.worn[vehicle]):
            for arc in path:
                rule, reading = arcs.rule[arc], held + arcs.wear[arc, arcs.gauge[counter]]
                if not arcs.terms[rule, counter, LEAST] <= reading <= arcs.terms[rule, counter, MOST]:
                    return math.inf
                total += wear_price(arcs.terms, rule, counter, reading)
                held = held_after(arcs, arc, counter, held)
        return float(total)

    def load(self, paths: Sequence[Path], shares: Sequence[float] | None = None) -> Floats:
        """What some paths put on each row, each wholly or with its share."""
        weights = None if shares is None else np.repeat(shares, [len(path) for path in paths])
        times = np.bincount([arc for path in paths for arc in path], weights, len(self.cost))
        return np.asarray(self._usage_by_row @ times, dtype=float)

    @cached_property
    def _usage_by_row(self) -> csr_matrix:
        return self.usage.T

    def overspends(self, arcs: Iterable[int]) -> bool:
        return int(self.spend[list(arcs)].sum()) > self.budget

    def total(self, paths: Sequence[Path]) -> float:
        """The cost of one path for each vehicle: infinite unless all can be taken, and all fit together."""
        load = self.load(paths)
        if (load < self.lower).any() or (load > self.upper).any() or self.overspends(chain(*paths)):
            return math.inf
        return sum(self.cost_of(vehicle, path) for vehicle, path in zip(self.vehicles, paths, strict=True))
