"""The terms of the relaxation: every path is allowed, and pays for what it takes from others."""

from collections.abc import Iterator, Sequence

import numpy as np

from railspec.domain.time import Instant
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.auto.labels import Start, Stop
from railspec.solvers.auto.master import Duals
from railspec.solvers.auto.weights import Weights
from railspec.solvers.graph.options import Arc
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.resources import Left, Resources
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.trips import Movement
from railspec.solvers.mip import Floats

Tolls = list[tuple[Instant, Instant, float]]
"""The first and last start that pays each toll, and the toll."""

FEW_STARTS = Shortcut("auto.few-starts")
"""An action is tried at its earliest start, and at the first start after each toll.

Any other start pays all the tolls of the last of these before it, and ends later. A later booking may leave
more elapsed time, so each start that is tried resets as late as any that it stands for. This assumes that
no cost depends on the start within an option, movement or slot, which is why the terms leave out the prices
of wear.
"""


class Prices:
    """No real path pays less than the cheapest that a search finds on these terms.

    They leave out lower ends, the prices of wear and the room in shifts: only the exact model has those.
    """

    def __init__(self, graph: Graph, weights: Weights, duals: Duals, arc_prices: Floats) -> None:
        self.stands, self.weights, self.duals, self.arc_prices = graph.stands, weights, duals, arc_prices
        self._tries_all, self._trips = not FEW_STARTS, graph.trips.at
        self.leg_prices = np.zeros(len(graph.stands))
        self.leg_prices[list(duals.legs)] = list(duals.legs.values())
        self._tolls = duals.moments
        self._least: dict[tuple[Slot, Instant], float] = {}

    def next_stop(self, node: int, at: Instant) -> Stop | None:
        for minute, toll in self._tolls.get(node, ()):
            if minute >= at:
                return Stop(minute, None, toll)
        return None

    def arc_starts(self, arc: Arc, earliest: Instant, latest: Instant) -> Sequence[tuple[Instant, float]]:
        if (tolls := self._tolls.get(arc.head, ())) or self._tries_all:
            return self._starts(_paid_by(tolls, 0, arc.minutes), earliest, latest)
        return ((earliest, 0),)

    def price_of(self, cost: int) -> float:
        return self.weights.of_change(cost)

    def movement_starts(
        self, movement: Movement, earliest: Instant, latest: Instant
    ) -> Sequence[tuple[Instant, float]]:
        if (tolls := self._tolls.get(movement.node, ())) or self._tries_all:
            return self._starts(_paid_by(tolls, 0, movement.minutes), earliest, latest)
        return ((earliest, 0),)

    def booking_starts(
        self, resources: Resources, left: Left, slot: Slot, earliest: Instant, latest: Instant
    ) -> Iterator[Start]:
        """A start stands for those up to the next: it ends as the first of them, and resets as the last."""
        starts = self._booking_starts(slot, earliest, latest)
        for (at, price), following in zip(starts, (*(at for at, _ in starts[1:]), latest + 1), strict=True):
            yield Start(at, self.stands.floor(following - 1) + slot.service.minutes, price)

    def least_price(self, slot: Slot, by: Instant) -> float:
        if (slot, by) not in self._least:
            starts = self._booking_starts(slot, slot.first, self.stands.floor(min(slot.last, by)))
            trip = self._trips.get(slot.place)
            riding = self.price_of(trip.least_out) + self.price_of(trip.least_back) if trip else 0
            self._least[slot, by] = min(price for _, price in starts) + riding
        return self._least[slot, by]

    def mark(self, resources: Resources, left: Left) -> object:
        return None

    def may_end(self, resources: Resources, left: Left, node: int) -> bool:
        return True

    def _booking_starts(self, slot: Slot, earliest: Instant, latest: Instant) -> list[tuple[Instant, float]]:
        tolls = _paid_by(self._tolls.get(slot.node, ()), *slot.stay(0))
        tolls += _paid_by(self._tolls.get(slot.workshop.id, ()), 0, slot.service.minutes)
        cost = self.weights.of_service(slot.service.cost)
        return [(at, toll + cost) for at, toll in self._starts(tolls, earliest, latest)]

    def _starts(self, tolls: Tolls, earliest: Instant, latest: Instant) -> list[tuple[Instant, float]]:
        """The earliest start and the first after each toll, with the tolls that each pays."""
        starts = {earliest, *(self.stands.ceil(last + 1) for _, last, _ in tolls if earliest <= last)}
        if self._tries_all:
            starts.update(range(earliest, latest + 1, self.stands.problem.rules.step_minutes))
        return [
            (start, sum(toll for first, last, toll in tolls if first <= start <= last))
            for start in sorted(starts)
            if start <= latest
        ]


def _paid_by(tolls: Sequence[tuple[Instant, float]], since: int, until: int) -> Tolls:
    """The tolls of a place, for an action that takes it from `since` to `until` minutes after its start."""
    return [(at - until + 1, at - since, toll) for at, toll in tolls]
