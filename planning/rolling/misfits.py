"""Events that cannot belong to a problem: they name what does not exist, or lie outside the elapsed time."""

from collections.abc import Collection, Iterator, Mapping

from attrs import asdict

from railspec.domain.axioms import Faults, unknown
from railspec.domain.events import Events
from railspec.domain.network import in_km
from railspec.domain.time import Interval
from railspec.domain.urgency import maintenance_stations
from railspec.planning.problem import Problem

IN_THE_PAST = (
    "readings",
    "exchanges",
    "breakdowns",
    "missed_changes",
    "spares",
    "failures",
    "defects",
    "unbooked_work",
)
"""The events that must have happened by the new start. The others may also be announced."""


def misfits(problem: Problem, events: Events, elapsed: Interval) -> Faults:
    """All but those of maintenance types, which a defect may still add."""
    for key, entries in asdict(events, recurse=False).items():
        for index, event in enumerate(entries if isinstance(entries, tuple) else ()):
            if key in IN_THE_PAST and not elapsed.start <= event.at <= elapsed.end:
                when = problem.when(event.at)
                yield (key, index, "at"), f"{when} is not in the elapsed time, {problem.spell(elapsed)}"
            for field, what, name, known in _ids(problem, asdict(event, recurse=False)):
                place = (key, index) if what == "assembly" else (key, index, field)
                if name not in known and (meant := _ids_called(problem, what, name)):
                    yield place, f"{name!r} is a {what}'s name; give its id, {' or '.join(map(repr, meant))}"
                else:
                    yield from unknown(what, name, known, *place)
    for index, extra in enumerate(events.extra_trains):
        if extra.departs < elapsed.start:
            yield ("extra_trains", index, "departs"), f"{problem.when(extra.departs)} is before the period"
    for index, closure in enumerate(events.closures):
        if closure.end <= elapsed.start:
            yield ("closures", index, "start"), f"{problem.spell(closure)} is over before the period"
    yield from _odometers_that_fall(problem, events)


def unknown_work(problem: Problem, events: Events) -> Faults:
    """The maintenance types that do not exist, and the repairs that no workshop does."""
    for index, reading in enumerate(events.readings):
        for work in reading.since:
            yield from unknown("maintenance type", work, problem.covers, "readings", index, "since")
    for index, done in enumerate(events.unbooked_work):
        yield from unknown("maintenance type", done.type, problem.covers, "unbooked_work", index, "type")
    for key in "breakdowns", "failures", "defects":
        for index, event in enumerate(getattr(events, key)):
            place, repair = (key, index, "needs_repair"), event.needs_repair
            hint = "" if key == "breakdowns" else " (a new kind of repair needs its minutes)"
            faults = unknown("maintenance type", repair, problem.covers, *place)
            yield from ((place, message + hint) for _, message in faults)
            assembly = problem.assembly.get(event.assembly)
            if assembly and repair in problem.covers and not repair_stations(problem, assembly.type, repair):
                yield place, f"no workshop offers {repair} for type {assembly.type}"


def repair_stations(problem: Problem, assembly_type: str, repair: str) -> set[str]:
    """Where a type of maintenance can be had, by itself or as part of another."""
    services = (service for service, covered in problem.covers.items() if repair in covered)
    return {
        at for service in services for at in maintenance_stations(problem.workshops, assembly_type, service)
    }


def _ids(problem: Problem, event: Mapping[str, object]) -> Iterator[tuple[str, str, str, Collection[str]]]:
    kinds: Mapping[str, tuple[tuple[str, ...], Collection[str]]] = {
        "assembly": (("assembly", "assemblies", "relieves"), problem.assembly),
        "station": (("station", "origin", "destination"), problem.net.station),
        "workshop": (("workshop",), problem.workshop),
    }
    for what, (fields, known) in kinds.items():
        for field in fields:
            named = event.get(field)
            for name in named if isinstance(named, tuple) else (named,):
                if isinstance(name, str):
                    yield field, what, name, known


def _ids_called(problem: Problem, what: str, name: str) -> list[str]:
    """What a planner may mean who writes a name as our sentences give it."""
    if what == "station":
        return [s.id for s in problem.net.stations if name in (s.name, problem.names.station(s.id))]
    return [shop for shop in problem.workshop if what == "workshop" and problem.names.workshop(shop) == name]


def _odometers_that_fall(problem: Problem, events: Events) -> Faults:
    """The problem's own may have been counted, so a reading may lie below it, but not below the last exam."""
    least = {
        a.id: (a.odometer - min(worn), "that it showed at its last maintenance")
        for a in problem.assemblies
        if a.odometer is not None
        and (worn := [gauges.metres for gauges in a.since.values() if gauges.metres is not None])
    }
    for index, reading in sorted(enumerate(events.readings), key=lambda entry: entry[1].at):
        if reading.odometer is not None:
            metres, then = least.get(reading.assembly, (0, ""))
            if reading.odometer < metres:
                yield ("readings", index, "odometer"), f"is below the {in_km(metres)} {then}"
            else:
                least[reading.assembly] = reading.odometer, f"of {problem.when(reading.at)}"
