"""The nodes of the hypergraph, and the hyperarcs that cover trips.

A **slot** is one place in one composition of one trip: the paper's departure and arrival node with the
standard arc between them. A **port** is what a connection leaves or reaches: one slot, or both of a pair.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railspec.domain.changes import distance_cost
from railspec.domain.rotation import Composition, Trip
from railspec.planning.rotation.problem import RotationProblem

NONE = -1
UNLIMITED = 2**55
"""The limit of a fleet that has none."""
DEAREST = 2**52
"""A dearer hyperarc counts as costing this. So every cost is exact in floats, and no bound is too high."""


class Slot(NamedTuple):
    trip: Trip
    composition: Composition
    place: int

    @property
    def fleet(self) -> str:
        return self.composition[self.place]


class Run(NamedTuple):
    """A hyperarc that covers a trip, or a regularity hyperarc that covers a whole series."""

    trips: list[int]
    slots: list[int]
    cost: int


class Nodes:
    """Slots and ports by number. Port n is slot n alone, and the ports of pairs come after those."""

    def __init__(self, problem: RotationProblem) -> None:
        self.problem = problem
        self.slots = [
            Slot(trip, units, place)
            for trip in problem.trips
            for units in trip.compositions
            for place in range(len(units))
        ]
        self.count = len(self.slots)
        fleets = {fleet.id: index for index, fleet in enumerate(problem.fleets)}
        self.fleet = np.array([fleets[slot.fleet] for slot in self.slots])
        self.limit = np.array([fleet.metres or UNLIMITED for fleet in problem.fleets])[self.fleet]
        self.share = np.where(self.limit == UNLIMITED, 0, 1 / self.limit)
        """The share of its limit that a metre takes."""
        self.metres = np.array([slot.trip.metres for slot in self.slots])
        self.departs = np.array([slot.trip.departs for slot in self.slots])
        self.arrives = np.array([slot.trip.arrives for slot in self.slots])
        pairs = [(index - 1, index) for index, slot in enumerate(self.slots) if slot.place]
        self.ports = np.array([*((index, NONE) for index in range(self.count)), *pairs])
        self._first = {(s.trip.id, s.composition): n for n, s in enumerate(self.slots) if not s.place}
        self._trips = {trip.id: index for index, trip in enumerate(problem.trips)}
        self.runs = list(self._runs())
        self.run_costs = np.array([min(run.cost, DEAREST) for run in self.runs], dtype=float)

    def units(self, port: int) -> Composition:
        """The fleets that pass through a port."""
        return tuple(self.slots[slot].fleet for slot in self.ports[port] if slot != NONE)

    def _runs(self) -> Iterator[Run]:
        alone = dict.fromkeys(self._trips, 0)
        for series in self.problem.series:
            if len({units for trip in series for units in trip.compositions}) > 1:
                alone.update((trip.id, self.problem.terms.irregular_cost) for trip in series)
                for units in series[0].compositions:
                    if all(units in trip.compositions for trip in series):
                        yield self._run(series, units, 0)
        for trip in self.problem.trips:
            yield from (self._run((trip,), units, alone[trip.id]) for units in trip.compositions)

    def _run(self, trips: tuple[Trip, ...], units: Composition, extra: int) -> Run:
        rates = [self.problem.fleet[fleet].cost_per_km for fleet in units]
        return Run(
            [self._trips[trip.id] for trip in trips],
            [self._first[trip.id, units] + place for trip in trips for place in range(len(units))],
            extra + sum(distance_cost(rate, trip.metres) for trip in trips for rate in rates),
        )
