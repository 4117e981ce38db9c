"""Shortest distances over the whole graph, blind to gauges and to the time within a stand.

They are lower bounds, computed in compiled code, that steer the labelling straight to its target.
"""

import math
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from railspec.domain.time import Instant
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.common.digraph import Digraph
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.resources import DISTANCE, ELAPSED, NO_LIMIT, RUNNING, Debt, Resources
from railspec.solvers.graph.stands import NO_RIDE, Slot
from railspec.solvers.mip import Floats

POTENTIALS = Shortcut("auto.potentials")
"""A label is dropped if its price, and the shortest distance still ahead of it, reach the search's ceiling.

A path must pass a slot that pays its hardest debt and, if it is followed to the end, reach a sink. The
distances ignore limits, times and the tolls of stands, all of which can only make that dearer. A slot on a
round trip lies at the trip's stand, and costs the cheapest ways out and back as well. A label that is away
has paid for a way out, so the cheapest of those is taken off again.
"""

REACHABLE_SLOTS = Shortcut("auto.reachable-slots")
"""A debt is paid in a slot that the assembly can reach on what it has left for the debt's own type.

The first booking that covers that type pays the debt, so nothing resets those limits before it. An agreed
booking does not either: one that came in time would have left no debt. Rides that are excused, and those of
round trips, count as no wear, which can only let it reach more.
"""


class Target(NamedTuple):
    """The debt of an assembly that is hardest to pay, and the slots in which it could be paid."""

    debt: int
    slots: tuple[Slot, ...]


class Potential(NamedTuple):
    """Lower bounds on what is still to pay from each node, before and after the target is reached."""

    debt: int | None
    before: Floats
    after: Floats
    service: int = 0
    """The cost of the cheapest service at the target."""


class BookingTerms(Protocol):
    def least_price(self, slot: Slot, by: Instant) -> float: ...


class Distances:
    """Call `weigh` with the prices of legs and arcs; the other methods answer for those prices."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.size = graph, len(graph.stands)
        self._sinks = tuple(sorted(graph.stands.sinks))
        self.legs = np.setdiff1d(np.arange(self.size), self._sinks)
        self._tails = np.concatenate((self.legs, graph.options.tail))
        self._heads = np.concatenate((self.legs + 1, graph.options.head))
        self._backward = Digraph(self.size, self._heads, self._tails)
        self._targets: dict[str, Target | None] = {}
        self._weights = self._zeros = np.zeros(self.size)
        self._known: dict[object, Floats] = {}
        self._legs_cost = False

    def weigh(self, leg_prices: Floats, arc_prices: Floats) -> None:
        self._weights = np.concatenate((leg_prices[self.legs], arc_prices))
        self._backward.weigh(self._weights)
        self._known, self._legs_cost = {}, bool(leg_prices.any())

    def potential(
        self, resources: Resources, to_the_end: bool, terms: BookingTerms | None = None
    ) -> Potential:
        """With `terms`, it counts the price of the booking at the target too, and not only of its trip."""
        if not POTENTIALS:
            return Potential(None, self._zeros, self._zeros)
        after = (
            self._to(self._sinks, (0,) * len(self._sinks), self._zeros)
            if to_the_end and self._legs_cost
            else self._zeros
        )
        target = self.target(resources)
        if target is None:
            return Potential(None, after, after)
        by = resources.debts[target.debt].by
        prices = tuple(
            terms.least_price(slot, by) if terms else self._trip_cost(slot) for slot in target.slots
        )
        before = self._to(tuple(slot.node for slot in target.slots), prices, after)
        return Potential(
            target.debt, before, after, min((slot.service.cost for slot in target.slots), default=0)
        )

    def forward(self) -> Digraph:
        """The graph in the direction of travel. The next target may weigh it anew."""
        return self._forward.weigh(self._weights)

    def target(self, resources: Resources) -> Target | None:
        if resources.name not in self._targets:
            targets = (Target(i, self._can_pay(resources, debt)) for i, debt in enumerate(resources.debts))
            self._targets[resources.name] = min(targets, key=lambda target: len(target.slots), default=None)
        return self._targets[resources.name]

    def _trip_cost(self, slot: Slot) -> int:
        trip = self.graph.trips.at.get(slot.place)
        return trip.least_out + trip.least_back if trip else 0

    def _to(self, nodes: tuple[int, ...], prices: tuple[float, ...], then: Floats) -> Floats:
        """The distance to the best of some nodes, with its price and what follows from there."""
        key = (nodes, prices, then is self._zeros)
        if key not in self._known:
            there = np.array(nodes, dtype=np.int64)
            self._known[key] = self._backward.from_any(there, then[there] + prices)
        return self._known[key]

    def _can_pay(self, resources: Resources, debt: Debt) -> tuple[Slot, ...]:
        """The slots for a debt that the assembly could reach on what it has left."""
        slots = [
            slot
            for slots in (
                *self.graph.stands.slots.values(),
                *(trip.slots for trip in self.graph.trips.at.values()),
            )
            for slot in slots
            if slot.first <= debt.by and debt.type in resources.covers[slot.service.type]
        ]
        for limit, left in zip(resources.limits, resources.left, strict=True):
            if limit.type == debt.type and slots and limit.amount != NO_LIMIT and REACHABLE_SLOTS:
                rides = self._rides
                if limit.gauge is ELAPSED or left < 0:
                    deadline = left if limit.gauge is ELAPSED else -math.inf
                    weights, left = np.where(rides[ELAPSED] > deadline, math.inf, 0), 0
                else:
                    weights = rides[limit.gauge]
                reached = self._forward.weigh(weights).from_node(resources.source, left + 0.5)
                slots = [slot for slot in slots if reached[slot.node] <= left]
        return tuple(slots)

    @cached_property
    def _forward(self) -> Digraph:
        return Digraph(self.size, self._tails, self._heads)

    @cached_property
    def _rides(self) -> dict[object, Floats]:
        """For each leg and arc: the metres, running minutes, earliest arrival and passenger rides judged."""
        options, stands = self.graph.options, self.graph.stands
        legs = np.array([leg or NO_RIDE for leg in stands.leg], dtype=float)[self.legs]
        metres, minutes, _, passengers, judged_at, excused_metres, excused_minutes = legs.T
        legs = np.column_stack((metres - excused_metres, minutes - excused_minutes, judged_at, passengers))
        riding = options.column("ride_minutes")
        arcs = np.column_stack(
            (options.column("metres"), riding, options.column("first") + riding, 0 * riding)
        )
        arcs *= not stands.problem.rules.overdue_runs_empty
        metres, running, arrives, passengers = np.concatenate((legs, np.repeat(arcs, 2, axis=0))).T
        return {
            None: passengers,
            DISTANCE: metres,
            RUNNING: running,
            ELAPSED: np.where(running > 0, arrives, -math.inf),
        }
