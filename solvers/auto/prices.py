"""The terms of the relaxation: every way is allowed, and pays for what it takes from others."""

from collections.abc import Iterator

import numpy as np

from railspec.domain.time import Instant
from railspec.solvers.auto.labelling import Start
from railspec.solvers.auto.master import Duals
from railspec.solvers.graph.options import Arc
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.traveller import Left, Traveller
from railspec.solvers.graph.ways import Graph, Objective
from railspec.solvers.mip import Floats


class Prices:
    """No real way pays less than the cheapest that a search finds on these terms."""

    def __init__(self, graph: Graph, objective: Objective, duals: Duals, arc_prices: Floats) -> None:
        self.stands, self.objective, self.duals, self.arc_prices = graph.stands, objective, duals, arc_prices
        self.leg_prices = np.zeros(len(graph.stands))
        self.leg_prices[list(duals.legs)] = list(duals.legs.values())
        self._least: dict[tuple[Slot, Instant], float] = {}

    def forced(self, node: int, at: Instant) -> tuple[int, Instant] | None:
        return None

    def arc_start(self, arc: Arc, earliest: Instant, latest: Instant) -> Instant | None:
        return earliest

    def booking_starts(
        self, traveller: Traveller, slot: Slot, earliest: Instant, latest: Instant
    ) -> Iterator[Start]:
        """The earliest start, and the first after each priced minute.

        Each stands for the starts up to the next: it ends as the first of them, and resets as the last.
        """
        return self._starts(slot, earliest, latest)

    def least_price(self, slot: Slot, by: Instant) -> float:
        if (slot, by) not in self._least:
            self._least[slot, by] = min(
                start.price for start in self._starts(slot, slot.first, self.stands.floor(min(slot.last, by)))
            )
        return self._least[slot, by]

    def _starts(self, slot: Slot, earliest: Instant, latest: Instant) -> Iterator[Start]:
        minutes, moments = slot.service.minutes, self.duals.moments
        priced = [*moments.get(slot.node, ()), *moments.get(slot.workshop.id, ())]
        starts = sorted(
            {earliest, *(self.stands.ceil(at + 1) for at, _ in priced if earliest <= at < latest)}
        )
        for start, following in zip(starts, (*starts[1:], latest + 1), strict=True):
            price = sum(price for at, price in priced if start <= at < start + minutes)
            resets = self.stands.floor(following - 1) + minutes
            yield Start(start, resets, price + self.objective.maintenance * slot.service.cost)

    def may_end(self, traveller: Traveller, left: Left, node: int) -> bool:
        return True
