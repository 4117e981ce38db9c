"""The weeks that the rotation benchmark rosters: real trips, under an assumed regime.

Only the trips are real: Caltrain's from 2017-07-24, and five sets of DB Fernverkehr's ICE trains, chosen by
their numbers, from 2019-03-25. In one ICE week, some trains are assumed to run as pairs. A service takes 180
minutes at cost 500, and all other costs are the defaults. Each week has a loose and a tight limit.

- Caltrain has limits of 4,000 and 1,500 km, a workshop in San Jose, and the default turns.
- The ICE weeks have limits of 8,000 and 4,000 km, and a workshop at the busiest terminal in each of
  `WORKS_CITIES`. A turn takes 15 minutes, and is short with less than 10 to spare.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from attrs import evolve, frozen

from railspec.domain import AssemblyType, MaintenanceType, Requirement, Service, Workshop
from railspec.domain.rotation import Terms
from railspec.formats.gtfs import import_gtfs
from railspec.planning import Problem
from railspec.planning.rotation.timetable import RotationOptions, TrainOptions

WORKS_CITIES = ("Berlin", "Dortmund", "Frankfurt", "Hamburg", "Köln", "München", "Basel")
SERVICE_MINUTES, SERVICE_COST = 180, 500
ICE_TERMS = Terms(turn_minutes=15, short_turn_minutes=10)


@frozen
class Week:
    """`limits` are the loose and the tight one, in km. Trains in `pairs` run with two units."""

    feed: str
    monday: date
    routes: Sequence[str]
    cities: Sequence[str]
    limits: tuple[int, int]
    terms: Terms
    pairs: Sequence[str] = ()


def _ice(*numbers: str, pairs: Sequence[str] = ()) -> Week:
    routes = [f"ICE {number}" for number in numbers]
    return Week(
        "db_fernverkehr_2019.zip", date(2019, 3, 25), routes, WORKS_CITIES, (8000, 4000), ICE_TERMS, pairs
    )


WEEKS = {
    "caltrain": Week("caltrain_2017.zip", date(2017, 7, 24), (), ("San Jose",), (4000, 1500), Terms()),
    "ice-1-199": _ice("?", "??", "1??"),
    "ice-2xx-9xx": _ice("2??", "9??"),
    "ice-6xx-9xx": _ice("6??", "9??"),
    "ice-16xx-17xx": _ice("16??", "17??"),
    "ice-15xx-pairs": _ice("15??", pairs=("ICE 150?", "ICE 151?")),
}
CASES = {
    f"{name}-{kind}": (week, km)
    for name, week in WEEKS.items()
    for kind, km in zip(("loose", "tight"), week.limits, strict=True)
}


WHOLE_ICE = {"whole-ice-loose": (_ice("*"), 8000), "whole-ice-tight": (_ice("*"), 4000)}
"""All ICE trains of the week. They are too many for either method alone."""


def build(case: str, feeds: Path) -> tuple[Problem, RotationOptions]:
    """Each city of the week has a workshop, at its terminal with the most arrivals."""
    week, km = (CASES | WHOLE_ICE)[case]
    problem = import_gtfs(feeds / week.feed, week.monday, days=7, routes=week.routes).problem
    arrivals = Counter(ride.destination for ride in problem.schedule.rides() if not ride.empty)
    sites = {
        city: station
        for station, _ in reversed(arrivals.most_common())
        for city in week.cities
        if (problem.net.station[station].name or "").startswith(city)
    }
    types = [kind.id for kind in problem.assembly_types]
    services = tuple(Service(kind, "inspection", SERVICE_MINUTES, SERVICE_COST) for kind in types)
    problem = evolve(
        problem,
        note="Real trips, with an assumed regime.",
        maintenance_types=(MaintenanceType("inspection"),),
        assembly_types=tuple(AssemblyType(kind, {"inspection": Requirement(km * 1000)}) for kind in types),
        workshops=tuple(Workshop(city, station, services) for city, station in sorted(sites.items())),
    )
    trains = (TrainOptions(((types[0], types[0]),), tuple(week.pairs)),) if week.pairs else ()
    return problem, RotationOptions(terms=week.terms, trains=trains)
