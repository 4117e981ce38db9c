"""The values of the Scenario Model. Tasks and duties are the domain's own.

Three things go beyond the paper, and do nothing unless they are used: maintenance that is optional,
workshops with a capacity, and units with a limit on their wear.
"""

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from attrs import field, frozen

from railspec.domain.axioms import FrozenMap
from railspec.domain.duty import Duty
from railspec.domain.network import Route
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import NO_GAUGES, Gauges

BUFFER_MINUTES = 10


class Objective(Enum):
    """How often a change is paid for."""

    PER_UNIT = "per-unit"
    """Once for each urgent unit that it moves: the paper's (8)."""
    PER_CHANGE = "per-change"
    """Once, as in the cost of a plan."""


class Stay(NamedTuple):
    """A regular transition: a duty's wait from the arrival of one task to the departure of its next."""

    duty: str
    station: str
    arrives: Instant
    departs: Instant


class Transition(NamedTuple):
    """The unit that arrives for one stay leaves with the task that ends another."""

    source: Stay
    target: Stay

    def is_allowed(self, buffer: int = BUFFER_MINUTES) -> bool:
        """Whether it is regular, or stays at one station and leaves the buffer."""
        here, there = self
        return here == there or (here.station == there.station and here.arrives + buffer <= there.departs)


@frozen
class Scenario:
    """An elementary scenario: any number of units that stand for `minutes` together, and trade duties.

    `starts` is when it may begin: by default every minute from α to ω less the buffer. With a `ride` the
    units stand at different stations, and `minutes` includes their empty ride.
    """

    transitions: tuple[Transition, ...]
    cost: int
    minutes: int = BUFFER_MINUTES
    starts: range = field()
    ride: Route | None = None

    @starts.default
    def _every_start(self) -> range:
        alpha = max((source.arrives for source, _ in self.transitions), default=0)
        omega = min((target.departs for _, target in self.transitions), default=0)
        return range(alpha, omega - self.minutes + 1)

    def __attrs_post_init__(self) -> None:
        sources = {source for source, _ in self.transitions}
        if sources != {target for source, target in self.transitions if source != target}:
            raise ValueError("a scenario must give each of its units the next task of another of them")
        if not 2 <= len({stay.duty for stay in sources}) == len(self.transitions):
            raise ValueError("a scenario has one transition for each of two or more duties")
        if self.ride is None and len({stay.station for stay in sources}) > 1:
            raise ValueError("a scenario at more than one station needs an empty ride")
        if self.cost < 0 or self.minutes < max(1, self.ride.minutes if self.ride else 0):
            raise ValueError("a scenario takes time, at least that of its ride, and has no negative cost")
        starts, room = self.starts, self._every_start()
        if not starts or starts.step < 0 or starts[0] not in room or starts[-1] not in room:
            raise ValueError(f"the units must stand together for {self.minutes} minutes from every start")

    @staticmethod
    def cycle(stays: Sequence[Stay]) -> tuple[Transition, ...]:
        """The transitions by which each unit takes the duty of the next, and the last that of the first."""
        return tuple(map(Transition, stays, (*stays[1:], *stays[:1])))


@frozen
class TimedScenario:
    """The paper's change: a scenario, and the minute at which it starts."""

    scenario: Scenario
    at: Instant

    @property
    def time(self) -> Interval:
        return Interval(self.at, self.at + self.scenario.minutes)

    @property
    def successor(self) -> dict[str, str]:
        """For each duty in it, the duty that its unit runs afterwards."""
        return {source.duty: target.duty for source, target in self.scenario.transitions}


def independent(one: TimedScenario, other: TimedScenario) -> bool:
    """Whether both can be carried out: they share no duty, or no minute."""
    return one.successor.keys().isdisjoint(other.successor) or not one.time.overlaps(other.time)


class Maintenance(NamedTuple):
    """A maintenance task of a duty, for one unit.

    If it is among the duty's tasks, no urgent unit passes it unmaintained. If it lies in a stay instead, it
    is optional, and takes that time only when it is used.
    """

    duty: str
    start: Instant
    end: Instant
    workshop: str = ""


@frozen
class Capacity:
    """A workshop's tracks, and the times for which one is already taken."""

    tracks: int
    taken: tuple[Interval, ...] = ()


@frozen
class UrgentUnit:
    """The unit that starts on `duty`, and must reach one of the maintenance tasks in `maintenance`: M(u).

    Until then it may wear no more than is `left`. Instead of being maintained it may end the period on a
    duty in `may_end_on`, if it has the wear given there to spare.
    """

    duty: str
    maintenance: frozenset[Maintenance]
    left: Gauges = NO_GAUGES
    may_end_on: Mapping[str, Gauges] = FrozenMap()

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "maintenance", frozenset(self.maintenance))


@frozen
class ScenarioModel:
    """The regular plan, the scenarios that may change it, and the units to route."""

    period: Interval
    duties: Mapping[str, Duty]
    scenarios: Sequence[Scenario]
    maintenance: Sequence[Maintenance]
    urgent: Sequence[UrgentUnit]
    capacity: Mapping[str, Capacity] = FrozenMap()

    def __attrs_post_init__(self) -> None:
        tasks, units = set(self.maintenance), [unit.duty for unit in self.urgent]
        if len(tasks) < len(self.maintenance) or len(set(units)) < len(units):
            raise ValueError("a maintenance task or an urgent unit is listed twice")
        if not all(unit.maintenance <= tasks for unit in self.urgent):
            raise ValueError("an urgent unit names a maintenance task that the model does not list")
        if not all(self.period.start <= task.start < task.end <= self.period.end for task in tasks):
            raise ValueError("a maintenance task must take time, and lie within the period")
        named = {*units, *(task.duty for task in tasks)}.union(*(unit.may_end_on for unit in self.urgent))
        if unknown := named.difference(self.duties):
            raise ValueError(f"unknown duty {min(unknown)!r}")


@frozen
class Solution:
    """Independent changes in time order, and for each urgent unit that is maintained, where."""

    changes: tuple[TimedScenario, ...]
    maintenance: Mapping[str, Maintenance]
    cost: int

    def way(self, duty: str) -> Iterator[tuple[TimedScenario, str]]:
        """The changes that move the unit which starts on `duty`, each with the duty that it leads to."""
        for change in self.changes:
            if duty in change.successor:
                duty = change.successor[duty]
                yield change, duty
