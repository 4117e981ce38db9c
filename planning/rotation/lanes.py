"""A rotation on the calendar: what each of its vehicles does during a period."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, count

from attrs import frozen

from railspec.domain.rotation import Offer, Trip
from railspec.domain.time import Instant, Interval
from railspec.planning.rotation.check import Link
from railspec.planning.rotation.problem import NO_WAY, RotationProblem

Calendar = Callable[[Trip, int], Instant]
"""When a trip departs in a round of the timetable. The first round is 0."""


class NoTimeError(Exception):
    """A calendar leaves a connection less time than it needs."""


@frozen
class Leg:
    """One unit's part in a ride: of `trip` in a `round`, or, if it has a `detour` number, empty after it."""

    trip: Trip
    round: int
    place: int
    origin: str
    departs: Instant
    destination: str
    arrives: Instant
    metres: int
    detour: int = 0
    alone: bool = False
    """Whether the unit has left its pair to ride empty."""


@frozen
class Visit:
    """The minutes from `start` up to `end`, which a unit has at a workshop for its service."""

    offer: Offer
    start: Instant
    end: Instant


@frozen
class Lane:
    """One vehicle, from its last service before the period to its first one after it."""

    cycle: Sequence[Link]
    legs: Sequence[Leg]
    visits: Sequence[Visit]


def lanes(
    problem: RotationProblem, cycle: Sequence[Link], period: Interval, when: Calendar
) -> Iterator[Lane]:
    """The vehicles of a cycle, each one round further along it than the last."""
    *rounds, vehicles = accumulate((link.step.wraps for link in cycle), initial=0)
    for vehicle in range(vehicles):
        yield _Walk(problem, cycle, [n - vehicle for n in rounds], vehicles, period, when).lane()


@frozen
class _Walk:
    """The links that one vehicle takes, numbered on without end in both directions."""

    problem: RotationProblem
    cycle: Sequence[Link]
    rounds: Sequence[int]
    vehicles: int
    period: Interval
    when: Calendar

    def lane(self) -> Lane:
        serviced, middle = any(link.offer for link in self.cycle), bisect_left(self.rounds, 0)
        past, future = (
            (n for n in count(middle, step) if self._link(n).offer or not serviced) for step in (-1, 1)
        )
        first = next(n for n in past if self._departs(n + 1) <= self.period.start)
        last = next(n for n in future if self._departs(n) >= self.period.end)
        events = [event for n in range(first, last + 1) for event in self._events(n)]
        legs, visits = [e for e in events if isinstance(e, Leg)], [e for e in events if isinstance(e, Visit)]
        return Lane(self.cycle, legs, visits)

    def _link(self, n: int) -> Link:
        return self.cycle[n % len(self.cycle)]

    def _round(self, n: int) -> int:
        laps, index = divmod(n, len(self.cycle))
        return self.rounds[index] + laps * self.vehicles

    def _departs(self, n: int) -> Instant:
        return self.when(self._link(n).trip, self._round(n))

    def _events(self, n: int) -> Iterator[Leg | Visit]:
        """A unit hurries to its workshop and leaves it late. Without a service, it waits at one if it can."""
        link, terms, departs = self._link(n), self.problem.terms, self._departs(n)
        trip, way, key = link.trip, link.way, (link.trip, self._round(n), link.step.place)
        arrives = departs + trip.arrives - trip.departs
        yield Leg(*key, trip.origin, departs, trip.destination, arrives, trip.metres)

        spare = link.spare(self.problem) + self._departs(n + 1) - arrives - link.wait
        if spare < 0 and self._departs(n + 1) in self.period:
            raise NoTimeError(f"trip {trip.id} to trip {link.next.id}")
        start = arrives + link.uncouples * terms.coupling_minutes
        end = start + way.minutes + max(spare, 0)
        stop = link.offer.station if link.offer else link.next.origin
        if way.before != NO_WAY:
            waits = not link.offer and any(x.station == trip.destination for x in self.problem.offers)
            leaves = start + terms.turn_minutes + waits * max(spare, 0)
            start = leaves + way.before.minutes
            yield Leg(*key, trip.destination, leaves, stop, start, way.before.metres, 1, link.uncouples)
        if way.after != NO_WAY:
            back = end - terms.turn_minutes
            end = back - way.after.minutes
            yield Leg(*key, stop, end, link.next.origin, back, way.after.metres, 2, link.uncouples)
        if link.offer:
            yield Visit(link.offer, start, end)
