"""MAINTENANCE_S, the values: what must be done to assemblies, where it can be done, and what is booked."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

import networkx as nx
from attrs import frozen

from railspec.domain.axioms import Count, Faults, FrozenMap, Lawful, Price, axiom, repeated, unknown
from railspec.domain.time import Instant, Interval, Minutes, PositiveMinutes, Start, Weekday, peak
from railspec.domain.train import Position
from railspec.domain.wear import NO_GAUGES, NO_PRICES, Gauge, GaugePrices, Gauges, share_of

MAX_IMPORTANCE = math.inf
"""max_imp. Only the urgency of an assembly with nothing left reaches it."""


@frozen
class MaintenanceType(Lawful):
    """MT: one sort of maintenance. Doing it also does every type that it `includes`."""

    id: str
    includes: tuple[str, ...] = ()


def coverage(types: Iterable[MaintenanceType]) -> Mapping[str, frozenset[str]]:
    """For each maintenance type, itself and all that it includes, directly or not."""
    includes: dict[str, Iterable[str]] = {
        maintenance_type.id: list(maintenance_type.includes) for maintenance_type in types
    }
    graph = nx.DiGraph(includes)
    return {name: frozenset({name, *nx.descendants(graph, name)}) for name in graph}


@frozen
class Requirement(Gauges):
    """mnt_lim and mnt_imp: the limits between two services of one type, and how much that type matters.

    The service may not start before the gauges reach `not_before`. A limit may be passed by its `grace`.
    `grace_cost` is the price of using all that grace, and `unused_cost` of using none of the limit.
    `handover` is what every assembly must have left at the period's end.
    """

    importance: float = 1
    not_before: Gauges = NO_GAUGES
    grace: Gauges = NO_GAUGES
    grace_cost: GaugePrices = NO_PRICES
    unused_cost: GaugePrices = NO_PRICES
    handover: Gauges = NO_GAUGES

    def ceiling(self, gauge: Gauge) -> int | None:
        """The highest reading allowed: the limit with its grace."""
        limit = self[gauge]
        return None if limit is None else limit + (self.grace[gauge] or 0)

    def unused_price(self, gauge: Gauge, reading: int) -> int:
        """The price of the life that is thrown away by a service at this reading."""
        limit = self[gauge] or 0
        return share_of(self.unused_cost[gauge], limit - reading, limit) if reading < limit else 0

    def grace_price(self, gauge: Gauge, reading: int) -> int:
        """The price of the grace that is used at this reading."""
        grace = self.grace[gauge] or 0
        used = min(reading - (self[gauge] or 0), grace)
        return share_of(self.grace_cost[gauge], used, grace) if used > 0 else 0

    def service_price(self, gauge: Gauge, reading: int) -> int:
        """What a gauge adds to the cost of a service that starts at this reading."""
        return self.unused_price(gauge, reading) + self.grace_price(gauge, reading)

    def watches(self, gauge: Gauge) -> bool:
        """Whether more depends on a gauge's reading than that it stays within the ceiling."""
        return bool(self.not_before[gauge] or self.grace_cost[gauge] or self.unused_cost[gauge])

    @property
    def is_priced(self) -> bool:
        return self.grace_cost != NO_PRICES or self.unused_cost != NO_PRICES

    @axiom("window")
    def _opens_before_it_closes(self) -> Faults:
        for gauge, lower in self.not_before.named():
            if (ceiling := self.ceiling(gauge)) is not None and lower > ceiling:
                yield ("not_before", gauge.value), f"must not be above the limit of {gauge.spell(ceiling)}"

    @axiom("window")
    def _prices_only_what_it_has(self) -> Faults:
        for gauge in Gauge:
            if self[gauge] is None and self.grace[gauge] is not None:
                yield ("grace", gauge.value), "there is no limit on this gauge to go beyond"
            if self[gauge] is None and self.unused_cost[gauge]:
                yield ("unused_cost", gauge.value), "there is no limit on this gauge to leave unused"
            if self.grace[gauge] is None and self.grace_cost[gauge]:
                yield ("grace_cost", gauge.value), "there is no grace on this gauge to pay for"

    @axiom("handover")
    def _hands_over_no_more_than_it_has(self) -> Faults:
        for gauge, wanted in self.handover.named():
            if (ceiling := self.ceiling(gauge)) is None:
                yield ("handover", gauge.value), "there is no limit on this gauge to keep some of"
            elif wanted > ceiling:
                yield ("handover", gauge.value), f"must not be above the limit of {gauge.spell(ceiling)}"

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
    """AT: assemblies that can stand in for each other. The keys of `requires` are req_mnt."""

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
    weekdays: tuple[Weekday, ...] | None = None

    @axiom("weekdays")
    def _names_only_weekdays(self) -> Faults:
        for day in self.weekdays or ():
            yield from unknown("weekday", day, [known.value for known in Weekday], "weekdays")

    def may_start_on(self, day: Weekday) -> bool:
        return self.weekdays is None or day in self.weekdays


@frozen
class Shift(Interval):
    """The time of one crew, which can work on at most so many different `assemblies`."""

    assemblies: Count | None = None

    def takes(self, assemblies: Iterable[str]) -> bool:
        return self.assemblies is None or len(set(assemblies)) <= self.assemblies


@frozen
class Workshop(Lawful):
    """A maintenance station. Without `tracks` it has room for all, and without `open` it never closes.

    An assembly is shunted for `minutes_before` and `minutes_after` each booking, but takes no track then.
    """

    id: str
    station: str
    services: tuple[Service, ...]
    tracks: Count | None = None
    open: tuple[Interval, ...] | None = None
    shifts: tuple[Shift, ...] = ()
    minutes_before: Minutes = 0
    minutes_after: Minutes = 0

    @axiom("shifts")
    def _has_one_shift_at_a_time(self) -> Faults:
        in_order = sorted(enumerate(self.shifts), key=lambda entry: entry[1].start)
        for (_, one), (index, other) in pairwise(in_order):
            if one.overlaps(other):
                yield ("shifts", index), f"two shifts of {self.id} overlap"

    @axiom("α6")
    def _offers_each_service_once(self) -> Faults:
        offers = (f"{service.type} for {service.assembly_type}" for service in self.services)
        yield from repeated("service", offers, "services")

    def service(self, assembly_type: str, maintenance_type: str) -> Service | None:
        wanted = (assembly_type, maintenance_type)
        return next((offer for offer in self.services if (offer.assembly_type, offer.type) == wanted), None)

    def with_shunting(self, time: Interval) -> Interval:
        """The time for which work during `time` takes its assembly."""
        if not (self.minutes_before or self.minutes_after):
            return time
        return Interval(time.start - self.minutes_before, time.end + self.minutes_after)

    def is_open(self, time: Interval) -> bool:
        """Whether all of `time` lies inside one opening interval."""
        return self.open is None or any(hours.encloses(time) for hours in self.open)

    def keeps_shifts(self, time: Interval) -> bool:
        """Whether work starts in a shift and, unless it is longer than that shift, ends in it too."""
        return not self.shifts or any(
            shift.encloses(time) or (time.start in shift and time.end - time.start > shift.end - shift.start)
            for shift in self.shifts
        )

    def limited_shifts(self, time: Interval) -> list[Shift]:
        """The shifts in which work during `time` counts towards a number of assemblies."""
        return [shift for shift in self.shifts if shift.assemblies is not None and shift.overlaps(time)]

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
