"""Where a workshop serves a fleet best."""

from collections import Counter

from railspec.domain.time import Interval
from railspec.formats.gtfs.fleets import Fleet


def workshop_sites(fleet: Fleet, period: Interval, minutes: int) -> list[str]:
    """The fleet's stations, those first where most stands are long enough for a service."""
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
    return sorted(visits, key=lambda station: (-stands[station], -visits[station], station))
