"""MAINTENANCE_S, the values: what must be done to assemblies, where it can be done, and what is booked."""

import math
from collections.abc import Iterable, Mapping

import networkx as nx
from attrs import frozen

from railspec.domain.axioms import Count, Faults, FrozenMap, Lawful, Price, axiom, repeated
from railspec.domain.time import Instant, Interval, PositiveMinutes, Start, peak
from railspec.domain.train import Position
from railspec.domain.wear import Gauges

MAX_IMPORTANCE = math.inf
"""max_imp. Only the urgency of an assembly with nothing left reaches it."""


@frozen
class MaintenanceType(Lawful):
    """MT. Doing it also does every type that it `includes`."""

    id: str
    includes: tuple[str, ...] = ()


def coverage(types: Iterable[MaintenanceType]) -> Mapping[str, frozenset[str]]:
    """For each maintenance type, itself and all that it includes, directly or not."""
    includes: dict[str, Iterable[str]] = {kind.id: list(kind.includes) for kind in types}
    graph = nx.DiGraph(includes)
    return {name: frozenset({name, *nx.descendants(graph, name)}) for name in graph}


@frozen
class Requirement(Gauges):
    """mnt_lim and mnt_imp: the limits between two services of one type, and how much that type matters."""

    importance: float = 1

    @axiom("α10")
    def _is_below_the_greatest_importance(self) -> Faults:
        if not self.importance < MAX_IMPORTANCE:
            yield ("importance",), f"an importance must be finite, not {self.importance}"

    @axiom("α12")
    def _has_some_importance(self) -> Faults:
        if self.importance <= 0:
            yield ("importance",), f"a required type must have a positive importance, not {self.importance}"


@frozen
class ExchangeDifficulty(Lawful):
    """exc_dif: what it adds to a change to take an assembly from each position in its train."""

    solo: Price = 0
    last: Price = 0
    first: Price = 0
    middle: Price = 0

    @axiom("α14")
    def _rises_towards_the_middle(self) -> Faults:
        if not self.solo <= self.last <= self.first <= self.middle:
            found = f"{self.solo}, {self.last}, {self.first}, {self.middle}"
            yield (), f"difficulty must rise as solo ≤ last ≤ first ≤ middle, and here it is {found}"

    def __getitem__(self, position: Position) -> int:
        difficulty: int = getattr(self, position.value)
        return difficulty


NO_DIFFICULTY = ExchangeDifficulty()


@frozen
class AssemblyType(Lawful):
    """AT. The keys of `requires` are req_mnt."""

    id: str
    requires: Mapping[str, Requirement] = FrozenMap()
    exchange_difficulty: ExchangeDifficulty = NO_DIFFICULTY

    def importance(self, maintenance_type: str) -> float:
        """mnt_imp. α13 holds by construction: a type that is not required has no place to state one."""
        return self.requires[maintenance_type].importance if maintenance_type in self.requires else 0


@frozen
class Service(Lawful):
    """mnt_dur and obs_MntCost: one maintenance type for one assembly type, at one workshop."""

    assembly_type: str
    type: str
    minutes: PositiveMinutes
    cost: Price = 0


@frozen
class Workshop(Lawful):
    """A maintenance station. Without `tracks` it has room for all, and without `open` it never closes."""

    id: str
    station: str
    services: tuple[Service, ...]
    tracks: Count | None = None
    open: tuple[Interval, ...] | None = None

    @axiom("α6")
    def _offers_each_service_once(self) -> Faults:
        offers = (f"{service.type} for {service.assembly_type}" for service in self.services)
        yield from repeated("service", offers, "services")

    def service(self, assembly_type: str, maintenance_type: str) -> Service | None:
        wanted = (assembly_type, maintenance_type)
        return next((offer for offer in self.services if (offer.assembly_type, offer.type) == wanted), None)

    def is_open(self, time: Interval) -> bool:
        """Whether all of `time` lies inside one opening interval."""
        return self.open is None or any(hours.encloses(time) for hours in self.open)

    def has_room(self, time: Interval, taken: Iterable[Interval]) -> bool:
        """Whether a track is free throughout `time`, beside the bookings that run in `taken`."""
        return self.tracks is None or peak(taken, time) < self.tracks


@frozen
class Order(Lawful):
    """A demand that maintenance of some type starts no later than `by`, whatever the gauges show."""

    assembly: str
    type: str
    by: Instant


@frozen(order=True)
class Booking(Lawful):
    """MNT: one service for one assembly. It lasts the service's minutes from `at`."""

    assembly: str
    type: str
    workshop: str
    at: Start
