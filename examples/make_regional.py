"""Writes regional.json, an invented regional railway: ``python examples/make_regional.py``.

Only the Valley service calls at the workshop, so a worn assembly elsewhere needs a change to get there:

    Dunmere ── Aldermouth ── Brackenfield ── Cindervale (workshop) ┄┄ Foxhollow ── Greywick
    Elmstead ──┘
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from railspec.formats import problem_from_json, write_problem
from railspec.planning import Problem

Json = dict[str, Any]

MONDAY = datetime(2026, 3, 2)
DAYS = 3
HOUR, DAY = 60, 24 * 60
NOTE = (
    "An invented railway of our own making: its stations, timetable, limits and wear are not real data. "
    "Written by make_regional.py."
)

LINES = {  # km, minutes
    ("Aldermouth", "Brackenfield"): (31.4, 30),
    ("Brackenfield", "Cindervale"): (38.2, 35),
    ("Aldermouth", "Dunmere"): (96.5, 85),
    ("Aldermouth", "Elmstead"): (74.0, 75),
    ("Cindervale", "Foxhollow"): (22.8, 30),
    ("Foxhollow", "Greywick"): (47.3, 70),
}


class Service(NamedTuple):
    """Trains that shuttle between two terminals, seven trips a day, and so sleep at each in turn."""

    name: str
    stops: tuple[str, ...]
    type: str
    first_number: int
    trains: tuple[int, ...]  # how many assemblies each has


SERVICES = (
    Service("Valley", ("Aldermouth", "Brackenfield", "Cindervale"), "regio", 101, (1, 1, 1, 1, 1, 1, 1, 1)),
    Service("Coast", ("Aldermouth", "Dunmere"), "regio", 201, (2, 2, 2, 2, 2, 1)),
    Service("Moor", ("Aldermouth", "Elmstead"), "regio", 301, (1, 1, 1, 1, 1, 1)),
    Service("Heath", ("Foxhollow", "Greywick"), "railcar", 401, (1, 1, 1, 1)),
)
JUST_OVERHAULED = {"inspection": {"km": 0, "elapsed_minutes": 0}, "overhaul": {"km": 0}}
SPARE = {"id": "405", "type": "railcar", "station": "Cindervale", "since": JUST_OVERHAULED}

WORN = {
    "103": {"inspection": {"km": 9_050, "elapsed_minutes": 19 * DAY}},  # passes the workshop anyway
    "202": {"inspection": {"km": 6_900, "elapsed_minutes": 28 * DAY - 12 * HOUR}},  # runs out of time
    "204": {"overhaul": {"km": 58_500}},  # sleeps where a night change is cheap
    "302": {"inspection": {"km": 9_400, "elapsed_minutes": 21 * DAY}},  # cannot wait for the night
    "402": {"inspection": {"km": 9_250, "elapsed_minutes": 27 * DAY}},  # no train leaves its branch
}


def at(minutes: int) -> str:
    """So many minutes after the start of Monday."""
    return f"{MONDAY + timedelta(minutes=minutes):%Y-%m-%dT%H:%M}"


def trains_of(service: Service) -> Iterator[list[str]]:
    number = service.first_number
    for length in service.trains:
        yield [str(number + place) for place in range(length)]
        number += length


def rides(stops: tuple[str, ...], departs: int, train: list[str]) -> Iterator[Json]:
    for here, there in pairwise(stops):
        _, minutes = LINES.get((here, there)) or LINES[there, here]
        arrives = departs + minutes
        yield {"from": here, "departs": at(departs), "to": there, "arrives": at(arrives), "assemblies": train}
        departs = arrives + 5


def journeys(service: Service) -> Iterator[Json]:
    """Trains leave both terminals in pairs, evenly spaced, and turn round every two hours."""
    for index, train in enumerate(trains_of(service)):
        pair, terminal = divmod(index, 2)
        offset = 240 // len(service.trains) * pair
        for day in range(DAYS):
            for trip in range(7):
                way = -1 if (terminal + day + trip) % 2 else 1
                departs = day * DAY + 6 * HOUR + offset + trip * 2 * HOUR
                number = str(service.first_number // 100 * 1000 + 10 * (trip + 1) + index)
                legs = list(rides(service.stops[::way], departs, train[::way]))
                yield {"train": number, "name": service.name, "rides": legs}


def assembly(name: str, kind: str) -> Json:
    """Wear that follows from the number, and leaves enough for the period unless WORN says otherwise."""
    age = int(name) * 7 % 17
    usual = {
        "inspection": {"km": 600 + 410 * age, "elapsed_minutes": (2 + age) * DAY},
        "overhaul": {"km": 600 + 410 * age + 9_500 * (int(name) % 5)},
    }
    since = usual | WORN.get(name, {})
    since["overhaul"] = {"km": max(since["overhaul"]["km"], since["inspection"]["km"])}
    return {"id": name, "type": kind, "since": since}


def stations() -> Iterator[Json]:
    by_day, by_night = {"minutes": 15, "cost": 40}, {"minutes": 30, "cost": 10}
    yield {"id": "Aldermouth", "day_change": by_day, "night_change": by_night}
    yield {"id": "Cindervale", "night_change": by_night}
    yield from ({"id": name} for name in ("Brackenfield", "Dunmere", "Elmstead", "Foxhollow", "Greywick"))


def workshop() -> Json:
    nights = [(day * DAY + 20 * HOUR, (day + 1) * DAY + 5 * HOUR) for day in range(DAYS)]
    return {
        "id": "Works",
        "station": "Cindervale",
        "tracks": 2,
        "open": [{"start": at(start), "end": at(end)} for start, end in nights],
        "services": [
            {"assembly_type": "regio", "type": "inspection", "minutes": 240, "cost": 100},
            {"assembly_type": "regio", "type": "overhaul", "minutes": 420, "cost": 450},
            {"assembly_type": "railcar", "type": "inspection", "minutes": 180, "cost": 80},
            {"assembly_type": "railcar", "type": "overhaul", "minutes": 360, "cost": 380},
        ],
    }


def regional() -> Problem:
    requires = {
        "inspection": {"km": 10_000, "elapsed_minutes": 30 * DAY},
        "overhaul": {"km": 60_000, "importance": 3},
    }
    difficulty = {"last": 5, "first": 10, "middle": 50}
    fleet = [assembly(name, s.type) for s in SERVICES for train in trains_of(s) for name in train]
    document = {
        "format": "railspec/1",
        "note": NOTE,
        "timezone": "Europe/Amsterdam",
        "period": {"start": at(5 * HOUR), "end": at(DAYS * DAY + 5 * HOUR)},
        "rules": {"step_minutes": 5, "empty_rides": {"cost": 300, "cost_per_km": 2, "buffer_minutes": 10}},
        "stations": list(stations()),
        "lines": [{"between": list(ends), "km": km, "minutes": time} for ends, (km, time) in LINES.items()],
        "maintenance_types": [{"id": "inspection"}, {"id": "overhaul", "includes": ["inspection"]}],
        "assembly_types": [
            {"id": "regio", "requires": requires, "exchange_difficulty": difficulty},
            {"id": "railcar", "requires": requires},
        ],
        "workshops": [workshop()],
        "assemblies": [*fleet, SPARE],
        "journeys": [journey for service in SERVICES for journey in journeys(service)],
        "orders": [{"assembly": "106", "type": "inspection", "by": at(2 * DAY + 2 * HOUR)}],
        "bookings": [{"assembly": "101", "type": "inspection", "workshop": "Works", "at": at(20 * HOUR)}],
    }
    return problem_from_json(document)


if __name__ == "__main__":
    write_problem(regional(), Path(__file__).with_name("regional.json"))
