"""The terms of a real plan in the making: a new way must fit around those already chosen."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from railspec.domain.maintenance import Shift
from railspec.domain.time import Instant
from railspec.solvers.auto.labelling import Start, Stop
from railspec.solvers.graph.options import Arc
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.traveller import ELAPSED, Left, Traveller
from railspec.solvers.graph.ways import Graph, Way, Ways
from railspec.solvers.mip import Floats

Span = tuple[Instant, Instant]

MARKS = 4


class Reservations:
    """A stand that a way holds cannot be exchanged. A chosen change takes whoever is in its other stand."""

    def __init__(self, graph: Graph, ways: Ways, arc_prices: Floats) -> None:
        self.graph, self.stands = graph, graph.stands
        self.ways: dict[str, Way] = {}
        self.leg_prices = np.zeros(len(graph.stands))
        self.arc_prices = arc_prices.copy()
        self._held: dict[int, list[Span]] = defaultdict(list)
        self._changes: dict[int, list[tuple[Instant, int]]] = defaultdict(list)
        problem = graph.problem
        self._booked: dict[str, list[Span]] = {
            name: [(time.start, time.end) for time in problem.times_at(name, problem.bookings)]
            for name in problem.workshop
        }
        for name, way in ways.items():
            self.add(name, way)

    def add(self, name: str, way: Way) -> None:
        self.ways[name] = way
        self.leg_prices[list(way.legs)] = math.inf
        for node, start, end in self.graph.stays(way):
            self._held[node].append((start, end))
        for number, at in way.arcs:
            arc = self.graph.options[number]
            self._held[arc.tail].append((at, at + arc.minutes))
            for node, outward in ((arc.tail, number), (arc.head, number ^ 1)):
                self._changes[node] = sorted({*self._changes[node], (at, outward)})
        for slot, at in way.bookings:
            self._booked[slot.workshop.id].append((at, at + slot.service.minutes))

    def hopeful_prices(self) -> Floats:
        """The prices of arcs, with those of chosen changes free: a way may be sent along them."""
        prices = self.arc_prices.copy()
        prices[[arc for changes in self._changes.values() for _, arc in changes]] = 0
        return prices

    def next_stop(self, node: int, at: Instant) -> Stop | None:
        for start, arc in self._changes.get(node, ()):
            if start >= at:
                return Stop(start, arc)
        return None

    def arc_starts(self, arc: Arc, earliest: Instant, latest: Instant) -> Iterator[tuple[Instant, float]]:
        """The first start in each time that the other stand is free."""
        at = earliest
        for start, end in sorted(self._held.get(arc.head, ())):
            if at + arc.minutes <= start and at <= latest:
                yield at, 0
            at = max(at, self.stands.ceil(end))
        if at <= latest:
            yield at, 0

    def booking_starts(
        self, traveller: Traveller, left: Left, slot: Slot, earliest: Instant, latest: Instant
    ) -> Iterator[Start]:
        """The first start with a free track and, if an elapsed limit gains by it, the last."""
        stands, service, shop = self.stands, slot.service, slot.workshop
        if not all(shift.takes({traveller.name, *self._served(shop.id, shift)}) for shift in slot.shifts):
            return
        earliest, minutes = (
            max(earliest, stands.ceil(traveller.not_before(left, service.type))),
            service.minutes,
        )
        taken = [] if shop.tracks is None else self._booked[shop.id]
        taken = [(start, end) for start, end in taken if start < latest + minutes and earliest < end]
        starts = {earliest, latest, *(stands.ceil(end) for _, end in taken)}
        starts.update(stands.floor(start - minutes) for start, _ in taken)
        fitting = [
            at
            for at in sorted(starts)
            if earliest <= at <= latest and _peak(taken, at, at + minutes) < (shop.tracks or 1)
        ]
        covered = traveller.covers[service.type]
        gains = any(limit.gauge is ELAPSED and limit.level in covered for limit in traveller.limits)
        for at in dict.fromkeys(fitting[:1] + (fitting[-1:] if gains else [])):
            yield Start(at, at + minutes, 0, traveller.wear_price(left, at, service.type))

    def mark(self, traveller: Traveller, left: Left) -> object:
        """How far each watched gauge has come towards its lower end, in a few steps."""
        return tuple(
            min(MARKS * limit.reading(left[index], 0) // lower, MARKS)
            for index, gauge, limit in traveller.watched
            if (lower := limit.requirement.not_before[gauge])
        )

    def may_end(self, traveller: Traveller, left: Left, node: int) -> bool:
        return not traveller.is_bound and traveller.lasts(left, node)

    def _served(self, workshop: str, shift: Shift) -> set[str]:
        problem = self.graph.problem
        return problem.served_in(workshop, shift, problem.bookings).union(
            name
            for name, way in self.ways.items()
            for slot, _ in way.bookings
            if slot.workshop.id == workshop and shift in slot.shifts
        )


def _peak(taken: Sequence[Span], start: Instant, end: Instant) -> int:
    moments = [start, *(begins for begins, _ in taken if start < begins < end)]
    return max(sum(begins <= moment < ends for begins, ends in taken) for moment in moments)
