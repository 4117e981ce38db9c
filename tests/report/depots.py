"""A fleet that is too large to take in at a glance, with two depots and a plan for it."""

from datetime import UTC, datetime

from railspec.domain import (
    Assembly,
    AssemblyType,
    Booking,
    Change,
    ChangeKind,
    ChangeTerms,
    Gauges,
    Interval,
    Journey,
    Line,
    MaintenanceType,
    Net,
    Requirement,
    Ride,
    Schedule,
    Service,
    Station,
    Workshop,
    instant,
)
from railspec.planning import Plan, Problem, Rules

MONDAY = instant(datetime(2026, 3, 2, tzinfo=UTC))
KM, HOUR, DAY = 1000, 60, 1440
HUB, NORTH, SOUTH, COAST = "8001", "8002", "8003", "8004"
NAMES = {HUB: "Köln, Hbf", NORTH: "Northam", SOUTH: "Southby", COAST: "Seacombe"}
DUE, FLEET = 24, 60


def unit(number):
    return f"unit-{number:03}"


def two_depots():
    """Each morning every unit runs to the hub, and each afternoon home: 200 km a day, for four days.

    The odd units up to 47 live at the coast, where there is no workshop, and each is due. The next even one
    lives at a depot. The two change at the hub, eight pairs at the same minute of each of the first three
    days, and each depot takes four of them that night on its two tracks. Unit n starts on diagram Dn.
    """
    journeys, assemblies, changes, bookings = [], [], [], []
    for number in range(1, FLEET + 1):
        pair = (number - 1) // 2
        day, place = divmod(pair, 8)
        depot = (NORTH, SOUTH)[place % 2]
        is_due = number % 2 == 1 and pair < DUE
        worn = 9750 - 200 * day if is_due else 10 * number
        assemblies.append(Assembly(unit(number), "emu", since={"exam": Gauges(worn * KM)}))
        journeys += _journeys(number, COAST if number % 2 else depot)
        if is_due:
            noon = MONDAY + day * DAY + 12 * HOUR
            changes.append(Change(ChangeKind.DAY, (unit(number), unit(number + 1)), noon, HUB))
            bookings.append(
                Booking(unit(number), "exam", f"shed-{depot}", noon + (10 + place // 4 * 3) * HOUR)
            )
    service = Service("emu", "exam", 3 * HOUR, 100)
    problem = Problem(
        period=Interval(MONDAY, MONDAY + 4 * DAY),
        rules=Rules(step_minutes=10),
        net=Net(
            [Station(key, name=name, day_change=ChangeTerms(10, 40)) for key, name in NAMES.items()],
            [Line((HUB, end), 100 * KM, 3 * HOUR) for end in (NORTH, SOUTH, COAST)],
        ),
        maintenance_types=(MaintenanceType("exam"),),
        assembly_types=(AssemblyType("emu", {"exam": Requirement(metres=10_000 * KM)}),),
        workshops=[Workshop(f"shed-{depot}", depot, (service,), tracks=2) for depot in (NORTH, SOUTH)],
        assemblies=assemblies,
        schedule=Schedule(journeys),
    )
    return problem, Plan(changes, bookings)


def _journeys(number, home):
    """IC 1001 is the morning train of unit 1, and IC 2001 its afternoon train. Their ids say nothing."""
    for day in range(4):
        for way, (origin, destination, hour) in enumerate([(home, HUB, 8), (HUB, home, 15)], start=1):
            at = MONDAY + day * DAY + hour * HOUR
            ride = Ride(
                origin, at, destination, at + 3 * HOUR, 100 * KM, (unit(number),), diagrams=(f"D{number}",)
            )
            yield Journey(f"trip{day}{way}{number}", (ride,), f"IC {way}{number:03}")
