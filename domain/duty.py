"""A duty: all that one assembly does, apart from maintenance. Changes trade the rest of it."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import accumulate
from operator import attrgetter
from typing import cast

from attrs import evolve, field, frozen

from railspec.domain.axioms import FrozenMap
from railspec.domain.schedule import Ride
from railspec.domain.time import Instant, Interval
from railspec.domain.train import Position, position
from railspec.domain.wear import Gauge, Gauges

_DEPARTS = attrgetter("departs")


@frozen
class Task:
    """One place in one ride, whichever assembly fills it. `place` counts from the front, from 0."""

    train: str
    origin: str
    departs: Instant
    destination: str
    arrives: Instant
    metres: int
    place: int = 0
    position: Position = Position.SOLO
    empty: bool = False
    fixed_to: str | None = None
    diagram: str | None = None

    def __str__(self) -> str:
        return f"train {self.train}" + (f" of diagram {self.diagram}" if self.diagram else "")


def tasks_of(train: str, ride: Ride) -> Iterator[tuple[str, Task]]:
    """Each assembly of a ride, with its task."""
    run = (train, ride.origin, ride.departs, ride.destination, ride.arrives, ride.metres)
    for place, assembly in enumerate(ride.assemblies):
        where = cast(Position, position(ride.assemblies, assembly))
        diagram = ride.diagrams[place] if place < len(ride.diagrams) else None
        yield assembly, Task(*run, place, where, ride.empty, assembly if ride.fixed else None, diagram)


@frozen
class Stand:
    """A longest time in which an assembly is idle at one station."""

    station: str
    time: Interval


@frozen
class Duty:
    """AP, over all time: it starts at `station` and runs `tasks` in time order.

    `occupied` holds the times that changes take, and `reserve` is what it runs after the period.
    `name` is the assembly whose original duty this one ends as. `away` holds the times of the round trips
    that a plan has added, in which the assembly may be booked but not changed.
    """

    station: str
    tasks: tuple[Task, ...] = ()
    occupied: tuple[Interval, ...] = ()
    reserve: Mapping[str, Gauges] = FrozenMap()
    name: str = field(default="", eq=False)
    away: tuple[Interval, ...] = field(default=(), eq=False)

    def tasks_in(self, time: Interval) -> tuple[Task, ...]:
        """The tasks that depart in `time`."""
        return self.tasks[self._departed(time.start) : self._departed(time.end)]

    def next_task(self, at: Instant) -> Task | None:
        """The first task that departs at or after `at`."""
        index = self._departed(at)
        return self.tasks[index] if index < len(self.tasks) else None

    def station_at(self, at: Instant) -> str:
        """Where the duty is at `at`, or will be once the ride under way arrives."""
        index = self._departed(at)
        return self.tasks[index - 1].destination if index else self.station

    def is_idle(self, time: Interval) -> bool:
        """Whether no ride and no change takes any minute of `time`."""
        index = self._departed(time.end)
        riding = index > 0 and self.tasks[index - 1].arrives > time.start
        return not riding and not any(map(time.overlaps, self.occupied))

    def is_free(self, time: Interval) -> bool:
        """Whether a change may take `time`: the duty is idle, and not away on a round trip."""
        return self.is_idle(time) and not any(map(time.overlaps, self.away))

    def is_idle_at(self, station: str, time: Interval) -> bool:
        return self.is_idle(time) and self.station_at(time.start) == station

    def stands(
        self, during: Interval, also_busy: Iterable[Interval] = (), only_at: str | None = None
    ) -> Iterator[Stand]:
        """The stands, everywhere or at one station, cut to `during`, in time order."""
        busy = list(filter(during.overlaps, (*self.occupied, *also_busy)))
        for index in range(self._departed(during.start), self._departed(during.end) + 1):
            station = self.tasks[index - 1].destination if index else self.station
            if only_at in (None, station):
                start = max(during.start, self.tasks[index - 1].arrives) if index else during.start
                end = min(during.end, self.tasks[index].departs) if index < len(self.tasks) else during.end
                if start < end:
                    gap = Interval(start, end)
                    for time in gap.without(busy) if busy else (gap,):
                        yield Stand(station, time)

    def wear(self, gauge: Gauge, start: Instant, end: Instant) -> int:
        """obs_Km, for any gauge: the wear from `start` to `end`. A ride counts in full as it departs."""
        if gauge is Gauge.ELAPSED:
            return end - start
        odometer = self._metres if gauge is Gauge.DISTANCE else self._running_minutes
        return odometer[self._departed(end)] - odometer[self._departed(start)]

    def splice(self, other: "Duty", time: Interval, between: tuple[Task, ...] = ()) -> "Duty":
        """This duty until `time`, which is occupied and may hold a ride, and then the rest of `other`."""
        return self.joined(other, time, between, (time,))

    def with_round_trip(self, time: Interval, rides: tuple[Task, ...], busy: tuple[Interval, ...]) -> "Duty":
        """This duty, away for `time` on two rides. Only the times of those, in `busy`, are occupied."""
        return evolve(self.joined(self, time, rides, busy), away=(*self.away, time))

    def joined(
        self, other: "Duty", gap: Interval, tasks: tuple[Task, ...] = (), occupied: tuple[Interval, ...] = ()
    ) -> "Duty":
        """This duty before `gap` and `other` after it, with only `tasks` and `occupied` in between."""
        return Duty(
            self.station,
            self.tasks[: self._departed(gap.start)] + tasks + other.tasks[other._departed(gap.end) :],
            _around(gap, self.occupied, occupied, other.occupied),
            other.reserve,
            other.name,
            _around(gap, self.away, (), other.away),
        )

    def _departed(self, at: Instant) -> int:
        """How many tasks depart before `at`."""
        return bisect_left(self.tasks, at, key=_DEPARTS)

    @cached_property
    def _metres(self) -> list[int]:
        return [0, *accumulate(map(attrgetter("metres"), self.tasks))]

    @cached_property
    def _running_minutes(self) -> list[int]:
        return [0, *accumulate(task.arrives - task.departs for task in self.tasks)]


def _around(
    gap: Interval, earlier: Iterable[Interval], during: Iterable[Interval], later: Iterable[Interval]
) -> tuple[Interval, ...]:
    return (*(t for t in earlier if t.start < gap.start), *during, *(t for t in later if t.start >= gap.end))
