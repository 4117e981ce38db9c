"""The terms of a real plan in the making: a new path must fit around those already chosen."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from railspec.domain.time import Instant
from railspec.solvers.auto.labels import Start, Stop
from railspec.solvers.graph.options import Arc
from railspec.solvers.graph.paths import Graph, Path, Paths
from railspec.solvers.graph.resources import ELAPSED, Left, Resources
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.trips import Movement
from railspec.solvers.mip import Floats

Span = tuple[Instant, Instant]

MARKS = 4


class Reservations:
    """A stand that a path holds cannot be exchanged. A chosen change takes whoever is in its other stand."""

    def __init__(self, graph: Graph, paths: Paths, arc_prices: Floats) -> None:
        self.graph, self.stands = graph, graph.stands
        self.paths: dict[str, Path] = {}
        self.cost = 0
        self.leg_prices = np.zeros(len(graph.stands))
        self.arc_prices = arc_prices.copy()
        self._held: dict[int, list[Span]] = defaultdict(list)
        self._changes: dict[int, list[tuple[Instant, int]]] = defaultdict(list)
        problem = graph.problem
        self._booked: dict[str, list[Span]] = {
            name: [(time.start, time.end) for time in problem.times_at(name, problem.bookings)]
            for name in problem.workshop
        }
        for name, path in paths.items():
            self.add(name, path)

    def add(self, name: str, path: Path) -> None:
        self.paths[name] = path
        self.cost += path.trip_cost
        self.leg_prices[list(path.legs)] = math.inf
        for node, start, end in self.graph.stays(path):
            self._held[node].append((start, end))
        for number, at in path.arcs:
            arc = self.graph.options[number]
            self.cost += 0 if (at, number) in self._changes[arc.tail] else arc.cost
            self._held[arc.tail].append((at, at + arc.minutes))
            for node, outward in ((arc.tail, number), (arc.head, number ^ 1)):
                self._changes[node] = sorted({*self._changes[node], (at, outward)})
        for slot, at in path.bookings:
            self._booked[slot.workshop.id].append((at, at + slot.service.minutes))

    def admits(self, name: str, path: Path) -> bool:
        """Whether a path fits, just as it is, around those already chosen."""
        if not np.isfinite(self.leg_prices[list(path.legs)]).all():
            return False
        own = {(at, arc ^ 1) for arc, at in path.arcs}
        for node, start, end in self.graph.stays(path):
            if any(start <= at < end and (at, arc) not in own for at, arc in self._changes.get(node, ())):
                return False
        for number, at in path.arcs:
            arc = self.graph.options[number]
            held = (*self._held.get(arc.tail, ()), *self._held.get(arc.head, ()))
            is_new = (at, number) not in self._changes.get(arc.tail, ())
            if is_new and any(start < at + arc.minutes and at < end for start, end in held):
                return False
        return all(self._shifts_take(name, slot) and self._has_track(slot, at) for slot, at in path.bookings)

    def to_the_end(self, path: Path) -> Path:
        """A path, continued to the period's end along the changes that are chosen."""
        if self.graph.is_whole(path) or (last := path.last_work()) is None:
            return path
        (at, node), legs, arcs = last, list(path.legs), list(path.arcs)
        while node not in self.stands.sinks:
            if (stop := self.next_stop(node, at)) and stop.arc is not None:
                arcs.append((stop.arc, stop.at))
                node, at = self.graph.options[stop.arc].head, stop.at + 1
            else:
                legs.append(node)
                node, at = node + 1, self.stands.start[node + 1]
        return path._replace(legs=tuple(legs), arcs=tuple(arcs))

    def hopeful_prices(self) -> Floats:
        """The prices of arcs, with those of chosen changes free: a path may be sent along them."""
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

    def price_of(self, cost: int) -> float:
        return cost

    def movement_starts(
        self, movement: Movement, earliest: Instant, latest: Instant
    ) -> Iterator[tuple[Instant, float]]:
        yield earliest, 0

    def booking_starts(
        self, resources: Resources, left: Left, slot: Slot, earliest: Instant, latest: Instant
    ) -> Iterator[Start]:
        """The first start with a free track and, if an elapsed limit gains by it, the last."""
        stands, service = self.stands, slot.service
        if not self._shifts_take(resources.name, slot):
            return
        earliest, minutes = (
            max(earliest, stands.ceil(resources.not_before(left, service.type))),
            service.minutes,
        )
        taken = self._taken(slot, earliest, latest + minutes)
        starts = {earliest, latest, *(stands.ceil(end) for _, end in taken)}
        starts.update(stands.floor(start - minutes) for start, _ in taken)
        fitting = [at for at in sorted(starts) if earliest <= at <= latest and self._has_track(slot, at)]
        covered = resources.covers[service.type]
        gains = any(limit.gauge is ELAPSED and limit.type in covered for limit in resources.limits)
        for at in dict.fromkeys(fitting[:1] + (fitting[-1:] if gains else [])):
            yield Start(at, at + minutes, 0, resources.wear_price(left, at, service.type))

    def mark(self, resources: Resources, left: Left) -> object:
        """How far each watched gauge has come towards its lower end, in a few steps."""
        return tuple(
            min(MARKS * limit.reading(left[index], 0) // lower, MARKS)
            for index, gauge, limit in resources.watched
            if (lower := limit.requirement.not_before[gauge])
        )

    def may_end(self, resources: Resources, left: Left, node: int) -> bool:
        return not resources.is_bound and resources.lasts(left, node)

    def _taken(self, slot: Slot, start: Instant, end: Instant) -> list[Span]:
        """The bookings that take tracks of a slot's workshop, between two times."""
        booked = () if slot.workshop.tracks is None else self._booked[slot.workshop.id]
        return [span for span in booked if span[0] < end and start < span[1]]

    def _has_track(self, slot: Slot, at: Instant) -> bool:
        taken, tracks = self._taken(slot, at, at + slot.service.minutes), slot.workshop.tracks or 1
        moments = (max(start, at) for start, _ in taken)
        return len(taken) < tracks or all(
            sum(start <= moment < end for start, end in taken) < tracks for moment in moments
        )

    def _shifts_take(self, name: str, slot: Slot) -> bool:
        problem, shop = self.graph.problem, slot.workshop
        for shift in slot.shifts:
            there = (
                other
                for other, path in self.paths.items()
                for s, _ in path.bookings
                if s.workshop is shop and shift in s.shifts
            )
            if not shift.takes({name, *there, *problem.served_in(shop.id, shift, problem.bookings)}):
                return False
        return True
