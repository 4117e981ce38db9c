"""Where a workshop serves a fleet best."""

from collections import Counter

from railspec.formats.gtfs.fleets import Fleet
from railspec.formats.gtfs.timetable import Timetable


def workshop_sites(fleet: Fleet, timetable: Timetable, minutes: int) -> list[str]:
    """The fleet's stations: depots first, and then those where most stands are long enough for a service."""
    period, depots = timetable.period, timetable.depots
    stands: Counter[str] = Counter()
    visits: Counter[str] = Counter()
    for duty in fleet.duties.values():
        arrivals = [
            (duty[0].first.origin, period.start),
            *((r.last.destination, r.last.arrives) for r in duty),
        ]
        departures = [*(run.first.departs for run in duty), period.end]
        for (station, arrives), departs in zip(arrivals, departures, strict=True):
            stands[station] += departs - arrives >= minutes
            visits[station] += 1
    return sorted(
        visits, key=lambda station: (station not in depots, -stands[station], -visits[station], station)
    )
