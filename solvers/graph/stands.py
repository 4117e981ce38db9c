"""The nodes: every stand of every original duty, with the leg that leaves it and the bookings it can host."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from attrs import frozen

from railspec.domain.duty import Duty, Task
from railspec.domain.exchange import Roster
from railspec.domain.maintenance import Service, Shift, Workshop
from railspec.domain.time import Instant, Interval
from railspec.domain.train import Position
from railspec.planning.problem import Problem
from railspec.planning.search.openings import start_ranges
from railspec.solvers.clock import Clock


class Leg(NamedTuple):
    """Rides run one after the other. Wear only grows along them, so the last arrival decides."""

    metres: int
    minutes: int
    arrives: Instant
    passenger_rides: int = 0


@frozen(eq=False)
class Slot:
    """The first and last grid point at which a service can start in a stand."""

    node: int
    workshop: Workshop
    service: Service
    first: Instant
    last: Instant
    shifts: tuple[Shift, ...]
    """The shifts in which a booking here counts towards a number of assemblies."""


class Stands:
    """The nodes of a duty are consecutive: its source, its stands in the period, and its sink.

    A node's leg leads to the next node, and is None if it has no ride. Sources and sinks take no time.
    The pinned changes, in `roster`, are made beforehand: a duty here is what its assembly runs after them.
    That loses no plan, since a pin names duties: no other change alters its time, place or cost.
    """

    def __init__(self, problem: Problem, roster: Roster, clock: Clock) -> None:
        self.problem, self.duties = problem, roster.duties
        self.fixed_legs: dict[str, set[int]] = defaultdict(set)
        self.duty: list[str] = []
        self.station: list[str | None] = []
        self.start: list[Instant] = []
        self.end: list[Instant] = []
        self.difficulty: list[int] = []
        self.leg: list[Leg | None] = []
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
        for slot in self._slots():
            self.slots[slot.node].append(slot)

    def __len__(self) -> int:
        return len(self.duty)

    def ceil(self, at: Instant) -> Instant:
        """The first grid point at or after `at`."""
        return at + (self._origin - at) % self._step

    def floor(self, at: Instant) -> Instant:
        return at - (at - self._origin) % self._step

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
                metres, minutes, _, rides = self.leg[-1] or (0, 0, 0, 0)
                minutes += task.arrives - task.departs
                self.leg[-1] = Leg(metres + task.metres, minutes, task.arrives, rides + (not task.empty))
            if task:
                station, free = task.destination, max(free, task.arrives)
        self.sink[name] = len(self)
        self._add(name, None, period.end, period.end, 0)

    def _look_behind_pins(self, roster: Roster) -> None:
        """A change is priced by the next ride of the original duty, whatever is pinned before that ride."""
        problem, pinned = self.problem, set[int]()
        for exchange in roster.exchanges:
            for name, takes in zip(exchange.change.assemblies, reversed(exchange.runs), strict=True):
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

    def _slots(self) -> Iterator[Slot]:
        problem, offers = self.problem, defaultdict(list)
        for shop in (shop for shop in problem.workshops if shop.tracks != 0):
            for service in shop.services:
                for first, last in start_ranges(problem, shop, service, problem.period):
                    shifts = tuple(shop.limited_shifts(Interval(first, first + service.minutes)))
                    offers[shop.station, service.assembly_type].append((shop, service, first, last, shifts))
        for node, (name, station) in enumerate(zip(self.duty, self.station, strict=True)):
            for shop, service, first, last, shifts in offers.get(
                (station or "", problem.assembly[name].type), ()
            ):
                start, end = max(self.start[node], first), min(self.end[node] - service.minutes, last)
                if start <= end and self.ceil(start) <= end:
                    yield Slot(node, shop, service, self.ceil(start), self.floor(end), shifts)
