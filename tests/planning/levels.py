"""Generated problems that are hard for the search for bookings."""

import random
from functools import cache

from railspec.domain import (
    Assembly,
    AssemblyType,
    Line,
    MaintenanceType,
    Net,
    Requirement,
    Schedule,
    Service,
    Station,
    Workshop,
)
from railspec.domain.time import DAY
from railspec.planning import Problem
from tests.tiny import KM, order, ride, span


def many_levels(seed, days, levels):
    """Two shuttles on a one-minute grid, with limits of about a day on each level.

    Both workshops have one track, and the services are so long that a night barely holds them.
    """
    dice = random.Random(seed)
    names = [f"level {number}" for number in range(levels)]
    nested = dice.random() < 0.4
    types = [
        MaintenanceType(name, (names[n - 1],) if n and nested and dice.random() < 0.6 else ())
        for n, name in enumerate(names)
    ]
    requires = {name: _daily_limit(dice) for name in names}
    usual = dice.uniform(0.5, 1.6) * 150 / levels
    minutes = {name: max(5, int(usual * dice.uniform(0.4, 1.6))) for name in names}
    workshops = [
        Workshop(
            station,
            station,
            [
                Service("unit", n, minutes[n], dice.randrange(9))
                for n in names
                if everything or dice.random() < 0.4
            ],
            tracks=1,
        )
        for station, everything in (("Works", True), ("Hub", False))
    ]
    return Problem(
        period=span(0, days * DAY),
        net=Net([Station("Works"), Station("Hub")], [Line(("Works", "Hub"), 40 * KM, 40)]),
        maintenance_types=types,
        assembly_types=[AssemblyType("unit", requires)],
        workshops=workshops,
        assemblies=[Assembly(name, "unit") for name in "xy"],
        schedule=Schedule(
            [run for name in "xy" for day in range(days) for run in _day(dice, name, day * DAY)]
        ),
    )


def _daily_limit(dice):
    by_time = Requirement(elapsed_minutes=dice.choice([1440, 1440, 1600, 2880]))
    by_distance = Requirement(metres=dice.randrange(600, 1500) * KM)
    by_both = Requirement(running_minutes=dice.randrange(600, 1400), elapsed_minutes=2000)
    return dice.choice([by_time, by_distance, by_both])


def _day(dice, name, morning):
    now, evening = morning + dice.randrange(60), morning + dice.randrange(1000, 1150)
    here, there = "Works", "Hub"
    while now < evening or here != "Works":
        yield ride(name, here, now, there, now + 40, 40)
        here, there = there, here
        now += 40 + dice.choice([5, 8, 12, 15, 20, 25, dice.randrange(10, 70)])


@cache
def contended(seed):
    """The same in miniature, so that plain backtracking can decide it: three shuttles, in 24 minutes."""
    dice = random.Random(seed)
    pick, names, journeys = dice.randint, ["a", "b"], []
    for name in "xyz":
        now, here, there = pick(1, 5), "Works", "Hub"
        while now < 24:
            journeys.append(ride(name, here, now, there, now + 1, 1))
            now, here, there = now + 1 + pick(1, 6), there, here
    services = [Service("unit", name, pick(1, 3), pick(0, 2)) for name in names]
    return Problem(
        period=span(0, 24),
        net=Net([Station("Works"), Station("Hub")], [Line(("Works", "Hub"), KM, 1)]),
        maintenance_types=map(MaintenanceType, names),
        assembly_types=[
            AssemblyType("unit", {name: Requirement(elapsed_minutes=pick(9, 15)) for name in names})
        ],
        workshops=[Workshop(station, station, services, tracks=1) for station in ("Works", "Hub")],
        assemblies=[Assembly(name, "unit") for name in "xyz"],
        schedule=Schedule(journeys),
        orders=[order(name, pick(4, 12), dice.choice(names)) for name in "xyz" if pick(0, 1)],
    )
