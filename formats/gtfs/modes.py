"""A regime's type without routes fits any feed. But a metro is no monorail, so each mode gets a type."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from attrs import evolve

from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.fleets import Fleet
from railspec.formats.gtfs.regime import AssemblyEntry, Regime, WorkshopEntry
from railspec.formats.gtfs.timetable import Timetable


def one_type_a_mode(timetable: Timetable, regime: Regime, findings: Findings) -> tuple[Timetable, Regime]:
    """Assemblies keep their ids. A type that lists its routes is the user's word, and stays whole."""
    kinds = list(regime.assembly_types)
    parts: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for index, kind in enumerate(regime.assembly_types):
        modes = sorted({fleet.mode for fleet in timetable.fleets if fleet.type == kind.id})
        if len(modes) > 1 and kind.routes is not None:
            what = (
                "the regime gives one type the routes of several modes, so their assemblies may be exchanged"
            )
            findings.doubtful(what, f"{kind.id} ({', '.join(modes)})")
        elif len(modes) > 1:
            parts[kind.id] = {mode: f"{kind.id}-{mode}" for mode in modes}
            kinds[index], *others = (evolve(kind, id=name) for name in parts[kind.id].values())
            kinds += others
            names = ", ".join(parts[kind.id].values())
            findings.note(
                "a type of the regime is split, as modes share no assemblies", f"{kind.id} ({names})"
            )
    if not parts:
        return timetable, regime
    fleets = [evolve(f, type=parts[f.type].get(f.mode, f.type)) for f in timetable.fleets]
    timetable = evolve(timetable, fleets=fleets)
    return timetable, evolve(
        regime,
        assembly_types=tuple(kinds),
        workshops=tuple(_serving(shop, parts) for shop in regime.workshops),
        assemblies=tuple(
            _spare(
                entry, list(parts[entry.type or regime.assembly_types[0].id].values()), timetable, findings
            )
            for entry in regime.assemblies
        ),
    )


def _serving(shop: WorkshopEntry, parts: Mapping[str, Mapping[str, str]]) -> WorkshopEntry:
    services = []
    for service in shop.services:
        kinds = parts.get(service.assembly_type or "", {}).values()
        services += [evolve(service, assembly_type=kind) for kind in kinds] or [service]
    return evolve(shop, services=tuple(services))


def _spare(
    entry: AssemblyEntry, kinds: Sequence[str], timetable: Timetable, findings: Findings
) -> AssemblyEntry:
    """A spare of a split type joins the largest fleet at its station."""
    if entry.station is None or not kinds:
        return entry
    here = {station.id for station in timetable.called(entry.station)}

    def claim(fleet: Fleet) -> tuple[bool, int]:
        return any(end in here for line in fleet.lines for end in line.between), len(fleet.duties)

    kind = max((fleet for fleet in timetable.fleets if fleet.type in kinds), key=claim).type
    findings.guessed("a spare is given the mode of the largest fleet at its station", f"{entry.id} ({kind})")
    return evolve(entry, type=kind)
