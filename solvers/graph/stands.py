"""The nodes: every stand of every original duty, with the leg that leaves it and the bookings it can host."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from attrs import frozen

from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import Service, Workshop
from railspec.domain.time import Instant, Interval
from railspec.domain.train import Position
from railspec.planning.problem import Problem
from railspec.solvers.clock import Clock


class Leg(NamedTuple):
    """Rides run one after the other. Wear only grows on the way, so the last arrival decides."""

    metres: int
    minutes: int
    arrives: Instant


@frozen(eq=False)
class Slot:
    """The first and last grid point at which a service can start in a stand."""

    node: int
    workshop: Workshop
    service: Service
    first: Instant
    last: Instant


class Stands:
    """The nodes of a duty are consecutive: its source, its stands in the period, and its sink.

    A node's leg leads to the next node, and is None if it has no ride. Sources and sinks take no time.
    """

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem = problem
        self.duty: list[str] = []
        self.station: list[str | None] = []
        self.start: list[Instant] = []
        self.end: list[Instant] = []
        self.difficulty: list[int] = []
        self.leg: list[Leg | None] = []
        self.source: dict[str, int] = {}
        self.sink: dict[str, int] = {}
        self._origin, self._step = problem.period.start, problem.rules.step_minutes
        for name, duty in problem.duties.items():
            clock.tick()
            self._add_duty(name, duty)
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
            if task is None or task.departs >= period.end:
                break
            if task.departs >= period.start:
                metres, minutes, _ = self.leg[-1] or (0, 0, 0)
                self.leg[-1] = Leg(metres + task.metres, minutes + task.arrives - task.departs, task.arrives)
            station, free = task.destination, max(free, task.arrives)
        self.sink[name] = len(self)
        self._add(name, None, period.end, period.end, 0)

    def _add(self, name: str, station: str | None, start: Instant, end: Instant, difficulty: int) -> None:
        self.duty.append(name)
        self.station.append(station)
        self.start.append(start)
        self.end.append(end)
        self.difficulty.append(difficulty)
        self.leg.append(None)

    def _slots(self) -> Iterator[Slot]:
        problem = self.problem
        offers: dict[tuple[str | None, str], list[tuple[Workshop, Service, Instant, Instant]]] = defaultdict(
            list
        )
        for shop in problem.workshops:
            for hours in (problem.period,) if shop.open is None else shop.open:
                for service in shop.services if shop.tracks != 0 else ():
                    offers[shop.station, service.assembly_type].append(
                        (shop, service, hours.start, hours.end)
                    )
        for node, (name, station) in enumerate(zip(self.duty, self.station, strict=True)):
            for shop, service, opens, closes in offers.get((station, problem.assembly[name].type), ()):
                start, end = max(self.start[node], opens), min(self.end[node], closes) - service.minutes
                if start <= end and (first := self.ceil(start)) <= end:
                    yield Slot(node, shop, service, first, self.floor(end))
