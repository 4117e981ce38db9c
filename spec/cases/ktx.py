"""A case in the shape of the one in Hong and Kim, "KTX Trainset Maintenance Routing and Allocation System".

From the paper come 46 trainsets, 33 one-day routings a day, two depots, and the eight maintenance types with
their cycles. The timetable, durations, prices, lower window ends, graces, capacities and wear are made up.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from random import Random
from typing import NamedTuple

from attrs import evolve

from railspec.domain.maintenance import AssemblyType, MaintenanceType, Requirement, Service, Shift, Workshop
from railspec.domain.network import ChangeTerms, Line, Net, Station
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import DAY, Interval, Weekday, instant
from railspec.domain.train import Assembly
from railspec.domain.wear import GaugePrices, Gauges
from railspec.domain.zones import time_zone
from railspec.planning.problem import Problem, Rules

HOUR, KM, KIND, ZONE = 60, 1000, "KTX", "Asia/Seoul"
START = instant(datetime(2026, 6, 1, tzinfo=time_zone(ZONE)))
"""A Monday, in a zone with no clock change."""


class _Activity(NamedTuple):
    days: int
    km: int
    hours: int
    cost: int
    earliest_day: int
    grace_days: int
    includes: tuple[str, ...] = ()


ACTIVITIES = {
    "FGI": _Activity(365, 600_000, 96, 20_000, 350, 7, ("GI",)),
    "GI": _Activity(180, 300_000, 48, 9_000, 170, 7, ("LI",)),
    "LI": _Activity(90, 150_000, 16, 4_000, 82, 4, ("SWW",)),
    "SWW": _Activity(30, 50_000, 8, 1_800, 25, 2, ("CE/RGI",)),
    "CE/RGI": _Activity(9, 15_000, 4, 700, 6, 1),
    "MC": _Activity(365, 600_000, 24, 3_000, 350, 7, ("DC",)),
    "DC": _Activity(30, 50_000, 6, 600, 25, 2, ("NC",)),
    "NC": _Activity(4, 7_000, 2, 200, 2, 1),
}
"""Each comes after the one that includes it."""

LINES = (
    ("Goyang", "Seoul", 15, 20),
    ("Seoul", "Daejeon", 160, 55),
    ("Daejeon", "Dongdaegu", 133, 50),
    ("Dongdaegu", "Busan", 115, 60),
    ("Busan", "Gaya", 5, 15),
    ("Daejeon", "Gwangju", 194, 115),
    ("Daejeon", "Mokpo", 248, 135),
)
DEPOTS = {"Goyang": "Seoul", "Gaya": "Busan"}
"""Each depot, and the station at which its trains take passengers."""
NIGHTS = {"Goyang": 18, "Gaya": 11, "Gwangju": 2, "Mokpo": 2}
"""How many routings start, and how many end, at each place."""
SPARES = {"Goyang": 9, "Gaya": 4}
SOUTH = ("Busan",) * 6 + ("Dongdaegu", "Gwangju", "Mokpo")
USUAL_KM_A_DAY = 1_200


def ktx_case(seed: int = 0, *, days: int = 7, scale: int = 1, step_minutes: int = 60) -> Problem:
    """Each journey is a one-day routing. The roster only covers them, and pays no heed to maintenance."""
    if not (1 <= days <= 28 and 1 <= scale <= 20 and step_minutes >= 1):
        raise ValueError("days must be from 1 to 28, the scale from 1 to 20, and the step at least 1")
    random, net = Random(seed), _net()
    period = Interval(START, START + days * DAY + 4 * HOUR)
    starts = [place for place, count in NIGHTS.items() for _ in range(count * scale)]
    places = starts + [place for place, count in SPARES.items() for _ in range(count * scale)]
    fleet = [_assembly(random, f"K{number:02}", place) for number, place in enumerate(places, start=1)]
    routings = [_routing(random, net, *ends) for ends in zip(starts, _ends(random, starts), strict=True)]
    return Problem(
        note=f"Generated from seed {seed} in the shape of Hong and Kim's KTX case. Only its size and its "
        "maintenance cycles are theirs.",
        timezone=ZONE,
        period=period,
        rules=Rules(step_minutes),
        net=net,
        maintenance_types=tuple(MaintenanceType(name, a.includes) for name, a in ACTIVITIES.items()),
        assembly_types=(AssemblyType(KIND, {name: _requirement(a) for name, a in ACTIVITIES.items()}),),
        workshops=(_depot("Goyang", period, 10 * scale), _depot("Gaya", period, 6 * scale)),
        assemblies=tuple(fleet),
        schedule=Schedule(tuple(_roster(fleet, routings, days))),
    )


def _net() -> Net:
    names = dict.fromkeys(name for line in LINES for name in line[:2])
    return Net(
        tuple(Station(name, None, ChangeTerms(20, 40), ChangeTerms(30, 5)) for name in names),
        tuple(Line((one, other), km * KM, minutes) for one, other, km, minutes in LINES),
    )


def _requirement(activity: _Activity) -> Requirement:
    """Time and distance weigh the same in unused life, and all of the grace costs as much as the work."""
    return Requirement(
        metres=activity.km * KM,
        elapsed_minutes=activity.days * DAY,
        not_before=Gauges(elapsed_minutes=activity.earliest_day * DAY),
        grace=Gauges(elapsed_minutes=activity.grace_days * DAY),
        grace_cost=GaugePrices(elapsed_minutes=activity.cost),
        unused_cost=GaugePrices(metres=activity.cost // 2, elapsed_minutes=activity.cost // 2),
    )


def _depot(name: str, period: Interval, crews: int) -> Workshop:
    """Only the main depot does work of more than a shift, and work of days starts early in the week."""
    early = (Weekday.MONDAY, Weekday.TUESDAY, Weekday.WEDNESDAY)
    services = (
        Service(KIND, maintenance_type, a.hours * HOUR, a.cost, weekdays=early if a.hours > 24 else None)
        for maintenance_type, a in ACTIVITIES.items()
        if a.hours <= 8 or name == "Goyang"
    )
    starts = range(period.start - 2 * HOUR, period.end, 8 * HOUR)
    shifts = tuple(Shift(start, start + 8 * HOUR, crews) for start in starts)
    return Workshop(name, name, tuple(services), crews - crews // 4, shifts=shifts)


def _assembly(random: Random, name: str, station: str) -> Assembly:
    """No type was done longer ago than the one that includes it. None may end the period beyond its grace."""
    ages: dict[str, int] = {}
    for maintenance_type, activity in ACTIVITIES.items():
        above = [ages[other] for other in ages if maintenance_type in ACTIVITIES[other].includes]
        ages[maintenance_type] = min([random.randrange(activity.days), *above])
    pace = random.randint(USUAL_KM_A_DAY * 8 // 10, USUAL_KM_A_DAY * 12 // 10) * KM
    since = {
        maintenance_type: Gauges(metres=age * pace, elapsed_minutes=age * DAY)
        for maintenance_type, age in ages.items()
    }
    return Assembly(name, KIND, station, since, dict.fromkeys(ACTIVITIES, Gauges(elapsed_minutes=0)))


def _ends(random: Random, starts: Sequence[str]) -> list[str]:
    """Where each routing ends. No trainset stays away from the depots for two nights running."""
    ends = random.sample(starts, len(starts))
    for i in (i for i, start in enumerate(starts) if start not in DEPOTS and ends[i] not in DEPOTS):
        j = next(j for j, start in enumerate(starts) if start in DEPOTS and ends[j] in DEPOTS)
        ends[i], ends[j] = ends[j], ends[i]
    return ends


def _routing(random: Random, net: Net, start: str, end: str) -> list[Ride]:
    """A day's rides to and from Seoul, with times from midnight and no assembly yet."""
    first, last = DEPOTS.get(start, start), DEPOTS.get(end, end)
    trips = 4 if (first == "Seoul") == (last == "Seoul") else random.choice((3, 5, 5))
    stops = [first]
    for _ in range(trips - 1):
        stops.append(random.choice(SOUTH) if stops[-1] == "Seoul" else "Seoul")
    stops = [start] * (start != first) + stops + [last] + [end] * (end != last)
    at, rides = 5 * HOUR + 5 * random.randrange(12 if trips == 5 else 48), []
    for origin, destination in pairwise(stops):
        route = net.route(origin, destination)
        assert route is not None
        is_empty = origin in DEPOTS or destination in DEPOTS
        rides.append(Ride(origin, at, destination, at + route.minutes, route.metres, ("any",), is_empty))
        at += route.minutes + (15 if is_empty else 5 * random.randint(5, 9))
    return rides


def _roster(fleet: Sequence[Assembly], routings: Sequence[Sequence[Ride]], days: int) -> Iterator[Journey]:
    """Each routing takes the trainset that has stood longest."""
    queues = {place: deque(a.id for a in fleet if a.station == place) for place in NIGHTS}
    for day in range(days):
        names, midnight = [queues[rides[0].origin].popleft() for rides in routings], START + day * DAY
        for number, (name, rides) in enumerate(zip(names, routings, strict=True), start=1):
            queues[rides[-1].destination].append(name)
            dated = (
                evolve(r, departs=midnight + r.departs, arrives=midnight + r.arrives, assemblies=(name,))
                for r in rides
            )
            yield Journey(f"ODR-{day + 1}-{number:02}", tuple(dated))
