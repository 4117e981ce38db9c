"""The weeks of `benchmarks.weeks`: supplied ones, and public timetables under made-up regimes."""

import json
import tempfile
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from railspec import import_gtfs, read_problem
from railspec.formats import problem_from_json, problem_to_json
from railspec.planning import Problem
from tests.shared import SHARED

RECURRING = SHARED / "cases" / "recurring"
SUPPLIED = (
    *("six-units-7", "caltrain-3-daily", "caltrain-14", "madrid-3-daily"),
    *("madrid-7", "seattle-7", "la-5", "ktx-7"),
)
MONDAYS = {
    "caltrain_2017": date(2017, 7, 24),
    "cercanias_madrid_2018": date(2018, 2, 19),
    "db_fernverkehr_2019": date(2019, 3, 25),
    "la_metro_rail_2022": date(2022, 10, 10),
    "seattle_2017": date(2017, 12, 4),
}


class Week(NamedTuple):
    """An exam of two hours is due by `limits`. A `depot` allows round trips and overdue empty rides."""

    feed: str
    routes: Sequence[str]
    limits: dict[str, int]
    tracks: int
    depot: bool = False
    days: int = 7
    copies: int = 1


OWN = {
    "caltrain-km": Week("caltrain_2017", (), {"km": 1200}, tracks=2),
    "madrid-c5-2-days": Week("cercanias_madrid_2018", ("C5",), {"elapsed_minutes": 2 * 1440}, tracks=5),
    "la-expo-depot": Week("la_metro_rail_2022", ("806",), {"km": 2000}, tracks=2, depot=True),
    "seattle-4-days": Week("seattle_2017", (), {"km": 3000, "elapsed_minutes": 4 * 1440}, tracks=3),
    "ice-16xx-depot": Week("db_fernverkehr_2019", ("ICE 16??",), {"km": 6000}, tracks=3, depot=True),
}

DOUBLED = {
    f"{name}, twice the {what}": (week, week._replace(**twice))
    for name in ("caltrain-km", "madrid-c5-2-days")
    for week in [OWN[name]]
    for what, twice in (("days", {"days": 2 * week.days}), ("fleet", {"copies": 2}))
}


def problem_of(case: str | Week) -> Problem:
    if isinstance(case, str):
        return problem_of(OWN[case]) if case in OWN else read_problem(RECURRING / f"{case}.json")
    feed = SHARED / "data" / "gtfs" / f"{case.feed}.zip"
    with tempfile.TemporaryDirectory() as folder:
        (regime := Path(folder) / "regime.json").write_text(json.dumps(_regime(case)), encoding="utf-8")
        problem = import_gtfs(feed, MONDAYS[case.feed], days=case.days, routes=case.routes, regime=regime)
    return _copied(problem.problem, case.copies)


def _regime(week: Week) -> dict:
    ride = {"cost": 400, "cost_per_km": 1, "buffer_minutes": 10}
    depot = {"round_trips": ride | {"cost": 200}, "overdue_runs_empty": True} if week.depot else {}
    services = [{"type": "exam", "minutes": 120, "cost": 100}]
    return {
        "format": "railspec-regime/1",
        "rules": {"step_minutes": 5, "empty_rides": ride, **depot},
        "day_change": {"minutes": 10, "cost": 30},
        "night_change": {"minutes": 20, "cost": 10},
        "assembly_types": [{"id": "unit", "requires": {"exam": week.limits}}],
        "workshops": [{"id": "works", "tracks": week.tracks * week.copies, "services": services}],
        "wear": {"up_to_percent": 50, "seed": 3},
    }


def _copied(problem: Problem, copies: int) -> Problem:
    """Each train runs so many times, with assemblies of its own."""
    document = problem_to_json(problem)
    document["assemblies"] = [
        assembly | {"id": f"{assembly['id']}/{n}"}
        for assembly in document["assemblies"]
        for n in range(copies)
    ]
    document["journeys"] = [
        journey
        | {
            "train": f"{journey['train']}/{n}",
            "rides": [
                ride | {"assemblies": [f"{name}/{n}" for name in ride["assemblies"]]}
                for ride in journey["rides"]
            ],
        }
        for journey in document["journeys"]
        for n in range(copies)
    ]
    return problem_from_json(document)
