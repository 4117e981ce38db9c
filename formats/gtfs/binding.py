"""A timetable and a regime together make a problem."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from random import Random

from attrs import evolve

from railspec.domain.axioms import AxiomError, Fault, Place, likely
from railspec.domain.maintenance import AssemblyType, Service, Workshop, coverage
from railspec.domain.network import Line, Net, Station
from railspec.domain.train import Assembly
from railspec.domain.wear import Gauges
from railspec.formats.errors import InputError
from railspec.formats.gtfs.regime import AssemblyEntry, Regime, TypeEntry, WorkshopEntry
from railspec.formats.gtfs.routes import FeedRoute
from railspec.formats.gtfs.siting import workshop_sites
from railspec.formats.gtfs.timetable import Timetable
from railspec.formats.keys import in_file
from railspec.planning.problem import Problem

LISTED = 20
KEPT_IN_ORDER = ("maintenance_types", "assembly_types", "orders", "bookings")
"""The lists whose items stand at the same place in the regime and in the problem."""


def check_routes(
    regime: Regime, rail: Sequence[FeedRoute], running: Collection[FeedRoute], source: str
) -> None:
    """Refuse a regime that names a route which the feed lacks, or has no type for one that runs."""
    names = [name for route in rail for name in route.names]
    faults = [
        Fault("unknown-id", ("assembly_types", i, "routes"), f"unknown route {name!r}{likely(name, names)}")
        for i, kind in enumerate(regime.assembly_types)
        for name in kind.routes or ()
        if not any(route.is_called(name) for route in rail)
    ]
    if idle := [str(route) for route in rail if route in running and regime.type_of(route) is None]:
        faults.append(Fault("regime", ("assembly_types",), f"no type runs these routes: {_some(idle)}"))
    if faults:
        raise InputError(source, faults)


def bind(timetable: Timetable, regime: Regime, source: str, note: str | None = None) -> Problem:
    """The problem, or InputError with every way in which the regime does not fit the timetable."""
    binder = _Binder(timetable, regime)
    try:
        stations, lines = binder.stations(), binder.lines()
        workshops = tuple(
            shop for i, entry in enumerate(regime.workshops) for shop in binder.workshops(i, entry)
        )
        assemblies = binder.assemblies()
        if binder.faults:
            raise InputError(source, binder.faults)
        return Problem(
            note=note,
            timezone=timetable.timezone,
            period=timetable.period,
            rules=regime.rules,
            net=Net(stations, lines),
            maintenance_types=regime.levels,
            assembly_types=tuple(
                AssemblyType(kind.id, kind.requires, kind.exchange_difficulty)
                for kind in regime.assembly_types
            ),
            workshops=workshops,
            assemblies=assemblies,
            schedule=timetable.schedule,
            orders=regime.orders,
            bookings=regime.bookings,
        )
    except AxiomError as error:
        placed = (
            evolve(fault, place=in_file(fault.place) if {*fault.place[:1]} <= {*KEPT_IN_ORDER} else ())
            for fault in error.faults
        )
        raise InputError(source, [*binder.faults, *placed]) from None


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:LISTED]) + (f" and {len(names) - LISTED:,} more" if len(names) > LISTED else "")


class _Binder:
    """Looks up what the regime names, and remembers what it could not find."""

    def __init__(self, timetable: Timetable, regime: Regime) -> None:
        self.timetable, self.regime = timetable, regime
        self.faults: list[Fault] = []
        ends = {end for line in regime.lines for end in line.between}
        self.added = [s.id for s in regime.stations if s.id in ends and not timetable.called(s.id)]

    def stations(self) -> tuple[Station, ...]:
        terms = self.regime.day_change, self.regime.night_change
        stations = {
            station.id: Station(station.id, station.name, *terms) for station in self.timetable.stations
        }
        listed = set()
        for i, entry in enumerate(self.regime.stations):
            name = self._station(entry.id, ("stations", i, "id"))
            if name in listed:
                self.faults.append(Fault("α6", ("stations", i), f"station {name!r} appears twice"))
            listed.add(name)
            stations[name] = evolve(entry, id=name, name=entry.name or stations.get(name, entry).name)
        return tuple(stations.values())

    def lines(self) -> tuple[Line, ...]:
        lines = list(self.timetable.lines)
        for i, line in enumerate(self.regime.lines):
            one, other = (self._station(end, ("lines", i, "between")) for end in line.between)
            if evolve(line, between=(min(one, other), max(one, other))) not in self.timetable.lines:
                lines.append(evolve(line, between=(one, other)))
        return tuple(lines)

    def workshops(self, index: int, entry: WorkshopEntry) -> Iterator[Workshop]:
        services = tuple(
            Service(kind.id, service.type, service.minutes, service.cost, service.weekdays)
            for service in entry.services
            for kind in self.regime.assembly_types
            if service.assembly_type in (None, kind.id)
        )
        shunting = entry.minutes_before, entry.minutes_after
        if entry.station is not None:
            sites = [self._station(entry.station, ("workshops", index, "station"))]
        else:
            minutes = max((service.minutes for service in services), default=1) + sum(shunting)
            served = (f for f in self.timetable.fleets if any(s.assembly_type == f.type for s in services))
            sites = sorted({workshop_sites(fleet, self.timetable, minutes)[0] for fleet in served})
        for site in sites:
            name = entry.id if len(sites) == 1 else f"{entry.id}-{site}"
            yield Workshop(name, site, services, entry.tracks, entry.open, entry.shifts, *shunting)

    def assemblies(self) -> tuple[Assembly, ...]:
        types = {name: fleet.type for fleet in self.timetable.fleets for name in fleet.duties}
        vehicles = {name for name, run in self.timetable.runs() if run.trip and run.trip.vehicles}
        entries: dict[str, AssemblyEntry] = {}
        for i, entry in enumerate(self.regime.assemblies):
            if entry.station is None:
                name = self._assembly(entry, ("assemblies", i))
            else:
                name = entry.id
                entry = evolve(entry, station=self._station(entry.station, ("assemblies", i, "station")))
            if name in entries or (entry.station and name in types and name not in vehicles):
                self.faults.append(Fault("α6", ("assemblies", i), f"assembly {name!r} appears twice"))
            elif name is not None:
                entries[name] = entry
                types.setdefault(name, entry.type or self.regime.assembly_types[0].id)
        kinds = {kind.id: kind for kind in self.regime.assembly_types}
        assemblies = []
        for name, kind in types.items():
            entry = entries.get(name) or AssemblyEntry(name)
            since = {**self._random_wear(name, kinds[kind]), **entry.since}
            assemblies.append(Assembly(name, kind, entry.station, since, entry.reserve, entry.needs_repair))
        return tuple(assemblies)

    def _random_wear(self, name: str, kind: TypeEntry) -> Mapping[str, Gauges]:
        """No gauge shows more than that of a maintenance type which includes its own."""
        if (wear := self.regime.wear) is None:
            return {}
        random, covers = Random(f"{wear.seed} {name}"), coverage(self.regime.levels)
        drawn = {}
        for maintenance_type, limits in sorted(kind.requires.items()):
            share = random.random() * wear.up_to_percent / 100
            drawn[maintenance_type] = {gauge.value: int(share * limit) for gauge, limit in limits.named()}
        return {
            maintenance_type: Gauges(
                **{
                    g: min(drawn[o].get(g, amount) for o in drawn if maintenance_type in covers[o])
                    for g, amount in own.items()
                }
            )
            for maintenance_type, own in drawn.items()
        }

    def _station(self, name: str, place: Place) -> str:
        found = self.timetable.called(name)
        if len(found) == 1 or name in self.added:
            return found[0].id if found else name
        stations = self.timetable.stations
        if found:
            message = f"{name!r} is the name of stations {_some([s.id for s in found])}; give its id"
        else:
            hint = likely(name, [*self.added, *(str(x) for s in stations for x in (s.id, s.name))]) or "."
            terminals = _some([f"{station.name} ({station.id})" for station in stations])
            message = f"no trip starts or ends at {name!r}{hint} The terminals are {terminals}"
        self.faults.append(Fault("unknown-id", place, message))
        return name

    def _assembly(self, entry: AssemblyEntry, place: Place) -> str | None:
        """The assembly with an id, or the first to run a trip or a block."""
        key = "trip" if entry.trip is not None else "block" if entry.block is not None else "id"
        known: dict[str, str] = {}
        for name, run in sorted(self.timetable.runs(), key=lambda pair: pair[1].first.departs):
            if run.trip:
                labels = {"id": [name], "trip": [run.train, run.trip.id], "block": [run.trip.block]}
                for label in filter(None, labels[key]):
                    known.setdefault(label, name)
        if (wanted := getattr(entry, key)) not in known:
            what = "assembly" if key == "id" else key
            message = f"no {what} {wanted!r} runs on these days{likely(wanted, known)}"
            self.faults.append(Fault("unknown-id", (*place, key), message))
        return known.get(wanted)
