"""The regime file, ``railspec-regime/1``: what a timetable does not say, in the problem file's words."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated

from attrs import frozen

from railspec.domain.axioms import Count, Faults, FrozenMap, Lawful, Price, Whole, axiom, repeated, unknown
from railspec.domain.maintenance import AssemblyType, Booking, MaintenanceType, Order, Shift
from railspec.domain.network import ChangeTerms, Line, Station
from railspec.domain.time import Interval, Minutes, PositiveMinutes, Weekday
from railspec.domain.wear import Gauges
from railspec.formats.decode import decode, without_format
from railspec.formats.files import FilePath, read_json
from railspec.formats.gtfs.routes import FeedRoute
from railspec.planning.problem import USUAL_RULES, Rules

REGIME_FORMAT = "railspec-regime/1"
USUAL_TURN = 4


@frozen
class TypeEntry(AssemblyType):
    """An assembly type, and the routes that it runs. Without `routes`, it runs all that are left."""

    routes: tuple[str, ...] | None = None

    def runs(self, route: FeedRoute) -> bool:
        return self.routes is None or any(map(route.is_called, self.routes))


@frozen
class ServiceEntry(Lawful):
    """A service. Without `assembly_type`, it is offered for every type."""

    type: str
    minutes: PositiveMinutes
    cost: Price = 0
    assembly_type: str | None = None
    weekdays: tuple[Weekday, ...] | None = None


@frozen
class WorkshopEntry(Lawful):
    """A workshop. Without `station`, each fleet gets one, where its assemblies stand most."""

    id: str
    services: tuple[ServiceEntry, ...]
    station: str | None = None
    tracks: Count | None = None
    open: tuple[Interval, ...] | None = None
    shifts: tuple[Shift, ...] = ()
    minutes_before: Minutes = 0
    minutes_after: Minutes = 0


@frozen
class AssemblyEntry(Lawful):
    """The wear of one assembly, found by `id`, `trip` or `block`. With `station`, it is a new spare."""

    id: str | None = None
    trip: str | None = None
    block: str | None = None
    type: str | None = None
    station: str | None = None
    since: Mapping[str, Gauges] = FrozenMap()
    reserve: Mapping[str, Gauges] = FrozenMap()
    needs_repair: str | None = None

    @axiom("regime")
    def _names_one_assembly(self) -> Faults:
        if [self.id, self.trip, self.block].count(None) != 2:
            yield (), "give exactly one of the keys id, trip and block"
        elif self.station is not None and self.id is None:
            yield ("station",), "only a spare gives its station, and a spare needs an id"
        elif self.type is not None and self.station is None:
            yield ("type",), "only a spare, which has a station, gives its type; the others' routes decide it"


@frozen
class RandomWear(Lawful):
    """Each assembly has used a random share of its limits."""

    up_to_percent: Annotated[int, Whole("count", most=100)] = 100
    seed: int = 0


@frozen(kw_only=True)
class Regime(Lawful):
    """`day_change` and `night_change` hold at every station that `stations` does not list."""

    note: str | None = None
    rules: Rules = USUAL_RULES
    turn_minutes: Minutes = USUAL_TURN
    day_change: ChangeTerms | None = None
    night_change: ChangeTerms | None = None
    stations: tuple[Station, ...] = ()
    lines: tuple[Line, ...] = ()
    maintenance_types: tuple[MaintenanceType, ...] = ()
    assembly_types: tuple[TypeEntry, ...]
    workshops: tuple[WorkshopEntry, ...] = ()
    wear: RandomWear | None = None
    assemblies: tuple[AssemblyEntry, ...] = ()
    orders: tuple[Order, ...] = ()
    bookings: tuple[Booking, ...] = ()

    @cached_property
    def levels(self) -> tuple[MaintenanceType, ...]:
        """The maintenance types: as listed, or else those that are required."""
        required = dict.fromkeys(name for kind in self.assembly_types for name in kind.requires)
        return self.maintenance_types or tuple(map(MaintenanceType, required))

    def type_of(self, route: FeedRoute) -> str | None:
        """The first assembly type that runs a route."""
        return next((kind.id for kind in self.assembly_types if kind.runs(route)), None)

    @axiom("α6")
    def _has_unique_ids(self) -> Faults:
        yield from repeated("assembly type", (x.id for x in self.assembly_types), "assembly_types")
        yield from repeated("workshop", (x.id for x in self.workshops), "workshops")

    @axiom("unknown-id")
    def _names_only_its_own_types(self) -> Faults:
        levels, kinds = [level.id for level in self.levels], [kind.id for kind in self.assembly_types]
        for i, kind in enumerate(self.assembly_types):
            for name in kind.requires:
                yield from unknown("maintenance type", name, levels, "assembly_types", i, "requires")
        for i, workshop in enumerate(self.workshops):
            for s, service in enumerate(workshop.services):
                place = ("workshops", i, "services", s)
                yield from unknown("maintenance type", service.type, levels, *place, "type")
                if service.assembly_type is not None:
                    yield from unknown("assembly type", service.assembly_type, kinds, *place, "assembly_type")
        for i, entry in enumerate(self.assemblies):
            for key, name in [*(("since", n) for n in entry.since), *(("reserve", n) for n in entry.reserve)]:
                yield from unknown("maintenance type", name, levels, "assemblies", i, key)
            if entry.needs_repair is not None:
                yield from unknown(
                    "maintenance type", entry.needs_repair, levels, "assemblies", i, "needs_repair"
                )
            if entry.type is not None:
                yield from unknown("assembly type", entry.type, kinds, "assemblies", i, "type")

    @axiom("regime", last=True)
    def _tells_the_type_of_each_spare(self) -> Faults:
        for i, entry in enumerate(self.assemblies):
            if entry.station is not None and entry.type is None and len(self.assembly_types) != 1:
                yield ("assemblies", i), "there are several assembly types, so a spare must give its type"


def read_regime(path: FilePath, timezone: str) -> Regime:
    """Read a regime file, or raise InputError with all its faults. Its times are local to the feed."""
    return decode(Regime, without_format(read_json(path), REGIME_FORMAT, str(path)), str(path), timezone)
