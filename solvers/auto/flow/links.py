"""What any assembly can do, with time cut into cells. Within a cell, things may happen in any order."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railspec.domain.time import FOREVER, Instant
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.stands import NO_RIDE, Leg, Slot
from railspec.solvers.graph.trips import Movement

NONE = -1
MOST_CHANGES = 300_000
LONG_STAND = 12 * 60
"""A stand with no slot is cut only if it is longer than this, and then into cells of at most half of it."""


class Point(NamedTuple):
    """A cell of a stand or a trip. It ends with the cut of the same number."""

    place: int
    cell: int


class Link(NamedTuple):
    """A ride, a wait, a booking, or one side of a change.

    The sides 2c and 2c + 1 make a change, whose whole `cost` the first bears. That side, or the way out of a
    round trip, `starts` a change that costs at least so much. A change `leaves`, and a booking of `service`
    `ends`, no later than that. A booking surely holds a track of `workshop` at each of `cuts`.
    """

    head: Point
    leg: Leg = NO_RIDE
    cost: int = 0
    side: int = NONE
    starts: int = 0
    leaves: Instant = FOREVER
    service: str | None = None
    ends: Instant = 0
    workshop: str = ""
    cuts: range = range(0)


class Links:
    """The links that leave each point. It leaves out each change that alone costs more than `most`.

    Every action of a real assembly has a link that leaves from its cell or a later one, and enters its cell
    or an earlier one, with rides that arrive no later. So, with waits between them, a plan is a set of paths.
    """

    def __init__(self, graph: Graph, cell: int, most: float, clock: Clock) -> None:
        self.graph, self.stands, self.cell = graph, graph.stands, cell
        self.leaving: dict[Point, list[Link]] = defaultdict(list)
        self.changes = 0
        stands, options = graph.stands, np.flatnonzero(graph.options.cost <= most).tolist()
        trips = [trip for trip in graph.trips.at.values() if trip.least_out + trip.least_back <= most]
        nodes = {node for option in options for node in graph.options[2 * option][:2]}
        nodes.update(stands.slots, stands.source.values(), stands.sinks, (trip.node for trip in trips))
        self.node = {node: node for node in nodes} | {trip.place: trip.node for trip in trips}
        """The node of each place."""
        self._times = {node: (stands.start[node], stands.end[node]) for node in nodes}
        self._times |= {trip.place: (trip.arrives, trip.leaves) for trip in trips}
        slots = {**stands.slots, **{trip.place: trip.slots for trip in trips}}
        self._with_slots = {place for place in slots if slots[place]}
        self._cuts = {place: self._cut(place, slots.get(place, ())) for place in self.node}
        for place in sorted(self.node):
            clock.tick()
            self._add_stay(place, slots.get(place, ()))
        for option in options:
            clock.tick()
            self._add_change(option)
            if self.changes > MOST_CHANGES:
                raise TooLargeError(f"the flow would have more than {MOST_CHANGES:,} changes")
        for trip in trips:
            clock.tick()
            for movement in (*trip.out, *trip.back):
                self._add_movement(movement, 0 if movement.is_back else trip.least_out + trip.least_back)

    def is_a_goal(self, place: int) -> bool:
        """Whether an assembly that comes to a place can be booked there, or stay until the period's end."""
        return place in self._with_slots or self._times[place][1] >= self.stands.problem.period.end

    def since(self, point: Point) -> Instant:
        """No assembly is in a cell before this."""
        return self._cuts[point.place][point.cell - 1] if point.cell else self._times[point.place][0]

    def _at(self, place: int, at: Instant) -> Point:
        return Point(place, bisect_left(self._cuts[place], at))

    def _cut(self, place: int, slots: Sequence[Slot]) -> Sequence[Instant]:
        """Two cuts keep out of the workshop whoever comes too late for any booking, or leaves too soon."""
        start, end = self._times[place]
        if slots:
            too_soon = min(slot.stay(slot.first)[1] for slot in slots) - 1
            in_time = max(slot.stay(slot.last)[0] for slot in slots)
            return sorted({too_soon, in_time, *self._multiples(start, end, self.cell)})
        if end - start > LONG_STAND:
            return self._multiples(start, end, self.cell * max(LONG_STAND // 2 // self.cell, 1))
        return range(0)

    def _multiples(self, start: Instant, end: Instant, length: int) -> range:
        return range(start + (self.stands.problem.period.start - start) % length, end, length)

    def _pieces(self, first: Instant, last: Instant, *places: int) -> Iterator[tuple[Instant, Instant]]:
        """The first and last start of a window in each cell of some places."""
        cuts = (cut for place in places for cut in self._cuts[place] if first <= cut < last)
        starts = sorted({first, *(self.stands.ceil(cut + 1) for cut in cuts)})
        return zip(starts, [*(self.stands.floor(start - 1) for start in starts[1:]), last], strict=True)

    def _add_stay(self, place: int, slots: Sequence[Slot]) -> None:
        stands, cells = self.stands, len(self._cuts[place])
        for cell in range(cells):
            self.leaving[Point(place, cell)].append(Link(Point(place, cell + 1)))
        for slot in slots:
            for tail, link in self._bookings(slot):
                self.leaving[tail].append(link)
        if self.node[place] == place and place not in stands.sinks:
            leg, node = NO_RIDE, place
            while node == place or node not in self.node:
                leg, node = leg.then(later) if (later := stands.leg[node]) else leg, node + 1
            self.leaving[Point(place, cells)].append(Link(Point(node, 0), leg))

    def _bookings(self, slot: Slot) -> Iterator[tuple[Point, Link]]:
        place, minutes = slot.place, slot.service.minutes
        for first, last in self._pieces(slot.first, slot.last, place):
            head, cuts = (
                self._at(place, slot.stay(first)[1]),
                self._multiples(last, first + minutes, self.cell),
            )
            link = Link(
                head, service=slot.service.type, ends=last + minutes, workshop=slot.workshop.id, cuts=cuts
            )
            yield self._at(place, slot.stay(last)[0]), link

    def _add_change(self, option: int) -> None:
        arc = self.graph.options[2 * option]
        for at, last in self._pieces(arc.first, arc.last, arc.tail, arc.head):
            ride = self.stands.ride(arc.metres, at, arc.ride_minutes) if arc.ride_minutes else NO_RIDE
            for side, (tail, head) in enumerate(((arc.tail, arc.head), (arc.head, arc.tail))):
                cost, number = 0 if side else arc.cost, 2 * self.changes + side
                link = Link(self._at(head, at + arc.minutes), ride, cost, number, cost, last)
                self.leaving[self._at(tail, at)].append(link)
            self.changes += 1

    def _add_movement(self, movement: Movement, starts: int) -> None:
        for at, last in self._pieces(movement.first, movement.last, movement.tail):
            ride = self.stands.ride(movement.route.metres, at, movement.route.minutes)
            link = Link(
                self._at(movement.head, at + movement.minutes), ride, movement.cost, NONE, starts, last
            )
            self.leaving[self._at(movement.tail, at)].append(link)
