"""The nodes: every stand of every original duty, with the leg that leaves it and the bookings it can host."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from attrs import frozen

from railspec.domain.duty import Duty, Task
from railspec.domain.exchange import Roster
from railspec.domain.maintenance import Service, Shift, Workshop
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.train import Position
from railspec.planning.problem import Problem
from railspec.planning.search.openings import start_ranges
from railspec.solvers.clock import Clock


class Leg(NamedTuple):
    """Rides run one after the other. Wear only grows along them, so the last arrival that is judged decides.

    That is at `judged_at`. The rides after it are excused: they wear an assembly, but breach no limit.
    """

    metres: int
    minutes: int
    arrives: Instant
    passenger_rides: int
    judged_at: Instant
    excused_metres: int
    excused_minutes: int

    @property
    def is_judged(self) -> bool:
        """Whether any of its rides can breach a limit."""
        return self.excused_minutes < self.minutes

    def then(self, later: "Leg") -> "Leg":
        metres, minutes, arrives, passenger_rides, judged_at, excused_metres, excused_minutes = later
        if not later.is_judged:
            judged_at = self.judged_at
            excused_metres, excused_minutes = self.excused_metres + metres, self.excused_minutes + minutes
        metres, minutes, rides = self.metres + metres, self.minutes + minutes, self.passenger_rides
        return Leg(
            metres, minutes, arrives, rides + passenger_rides, judged_at, excused_metres, excused_minutes
        )


NO_RIDE = Leg(0, 0, 0, 0, -FOREVER, 0, 0)


def one_ride(problem: Problem, metres: int, departs: Instant, minutes: int, is_empty: bool = True) -> Leg:
    arrives = departs + minutes
    if is_empty and problem.rules.overdue_runs_empty:
        return Leg(metres, minutes, arrives, 0, -FOREVER, metres, minutes)
    return Leg(metres, minutes, arrives, int(not is_empty), arrives, 0, 0)


@frozen(eq=False)
class Slot:
    """The first and last grid point at which a service can start in a stand, or on a round trip from it."""

    node: int
    place: int
    """The node itself, or the place of the round trip."""
    workshop: Workshop
    service: Service
    first: Instant
    last: Instant
    shifts: tuple[Shift, ...]
    """The shifts in which a booking here counts towards a number of assemblies."""

    def stay(self, at: Instant) -> tuple[Instant, Instant]:
        """From when and until when a booking takes its assembly, with the time to shunt."""
        return at - self.workshop.minutes_before, at + self.service.minutes + self.workshop.minutes_after


class _Offer(NamedTuple):
    workshop: Workshop
    service: Service
    first: Instant
    last: Instant
    shifts: tuple[Shift, ...]


class Stands:
    """The nodes of a duty are consecutive: its source, its stands in the period, and its sink.

    A node's leg leads to the next node, and is None if it has no ride. Sources and sinks take no time.
    The pinned changes, in `roster`, are made beforehand: a duty here is what its assembly runs after them.
    That loses no plan, since a pin names duties: no other change alters its time, place or cost.
    """

    def __init__(self, problem: Problem, roster: Roster, clock: Clock) -> None:
        self.problem, self.duties = problem, roster.duties
        self.ride = partial(one_ride, problem)
        self.fixed_legs: dict[str, set[int]] = defaultdict(set)
        self.duty: list[str] = []
        self.station: list[str | None] = []
        self.start: list[Instant] = []
        self.end: list[Instant] = []
        self.difficulty: list[int] = []
        self.leg: list[Leg | None] = []
        self.away: set[int] = set()
        """The stands of pinned round trips, in which an assembly can be booked but not changed."""
        self.source: dict[str, int] = {}
        self.sink: dict[str, int] = {}
        self._origin, self._step = problem.period.start, problem.rules.step_minutes
        for name in problem.assembly:
            clock.tick()
            self._add_duty(name, self.duties[name])
        self.original = list(self.duty)
        """For each node, the original duty that it is part of."""
        self._look_behind_pins(roster)
        self.sinks = frozenset(self.sink.values())
        self.slots: dict[int, list[Slot]] = defaultdict(list)
        self._offers, self._rests = self._offered(), dict[int, Leg | None]()
        for node, station in enumerate(self.station):
            if station is not None and (station, self.type_at(node)) in self._offers:
                for slot in self.slots_in(node, node, station, self.start[node], self.end[node]):
                    self.slots[node].append(slot)

    def __len__(self) -> int:
        return len(self.duty)

    def ceil(self, at: Instant) -> Instant:
        """The first grid point at or after `at`."""
        return at + (self._origin - at) % self._step

    def floor(self, at: Instant) -> Instant:
        return at - (at - self._origin) % self._step

    def type_at(self, node: int) -> str:
        return self.problem.assembly[self.duty[node]].type

    def rest_of_duty(self, node: int) -> Leg | None:
        """All the rides that follow a node on its duty, as one leg."""
        if node not in self._rests:
            name, rest = self.duty[node], None
            for each in range(self.sink[name], self.source[name] - 1, -1):
                leg = self.leg[each]
                rest = self._rests[each] = leg.then(rest) if leg and rest else leg or rest
        return self._rests[node]

    def slots_in(self, node: int, place: int, station: str, start: Instant, end: Instant) -> Iterator[Slot]:
        """The slots for the assembly of a node, if it is idle at a station from `start` to `end`."""
        for shop, service, first, last, shifts in self._offers.get((station, self.type_at(node)), ()):
            since = max(start + shop.minutes_before, first)
            until = min(end - service.minutes - shop.minutes_after, last)
            if since <= until and self.ceil(since) <= until:
                yield Slot(node, place, shop, service, self.ceil(since), self.floor(until), shifts)

    def _add_duty(self, name: str, duty: Duty) -> None:
        period, difficulty = self.problem.period, self.problem.type_of(name).exchange_difficulty
        hardness = {position: difficulty[position] for position in Position}
        self.source[name] = len(self)
        self._add(name, None, period.start, period.start, 0)
        station, free = duty.station, period.start
        upcoming: tuple[Task | None, ...] = (*duty.tasks, None)
        for task in upcoming:
            until = min(task.departs, period.end) if task else period.end
            if free < until:
                hard = hardness[task.position if task else Position.SOLO]
                if not duty.occupied:
                    self._add(name, station, free, until, hard)
                else:
                    for piece in Interval(free, until).without(duty.occupied):
                        self._add(name, station, piece.start, piece.end, hard)
            if task and task.fixed_to and task.departs >= period.start:
                self.fixed_legs[task.fixed_to].add(len(self) - 1)
            if task and task.departs in period:
                ride = self.ride(task.metres, task.departs, task.arrives - task.departs, task.empty)
                self.leg[-1] = so_far.then(ride) if (so_far := self.leg[-1]) else ride
            if task:
                station, free = task.destination, max(free, task.arrives)
        for time in duty.away:
            self.away.update(n for n in range(self.source[name] + 1, len(self)) if self.start[n] in time)
        self.sink[name] = len(self)
        self._add(name, None, period.end, period.end, 0)

    def _look_behind_pins(self, roster: Roster) -> None:
        """A change is priced by the next ride of the original duty, whatever is pinned before that ride."""
        problem, pinned = self.problem, set[int]()
        for exchange in roster.exchanges:
            for name, takes in zip(exchange.change.assemblies, reversed(exchange.runs), strict=False):
                nodes = range(self.source[name], self.sink[name] + 1)
                pinned.update(nodes)
                for node in (node for node in nodes if self.start[node] >= exchange.time.end):
                    self.original[node] = takes
        for node in pinned:
            task = problem.duties[self.original[node]].next_task(self.start[node])
            position = task.position if task else Position.SOLO
            self.difficulty[node] = problem.type_of(self.duty[node]).exchange_difficulty[position]

    def _add(self, name: str, station: str | None, start: Instant, end: Instant, difficulty: int) -> None:
        self.duty.append(name)
        self.station.append(station)
        self.start.append(start)
        self.end.append(end)
        self.difficulty.append(difficulty)
        self.leg.append(None)

    def _offered(self) -> dict[tuple[str, str], list[_Offer]]:
        """When each service may start, by station and assembly type."""
        problem, offers = self.problem, defaultdict(list)
        for shop in (shop for shop in problem.workshops if shop.tracks != 0):
            for service in shop.services:
                for first, last in start_ranges(problem, shop, service, problem.period):
                    shifts = tuple(shop.limited_shifts(Interval(first, first + service.minutes)))
                    offers[shop.station, service.assembly_type].append(
                        _Offer(shop, service, first, last, shifts)
                    )
        return offers
