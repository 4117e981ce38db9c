"""From a problem to its timetable, and from a rotation back to a problem."""

from datetime import datetime

import pytest
from attrs import evolve

from railspec.domain import (
    Assembly,
    AssemblyType,
    AxiomError,
    Ban,
    Gauges,
    Interval,
    Journey,
    MaintenanceType,
    Order,
    Requirement,
    Ride,
    Schedule,
    Service,
    Shift,
    Weekday,
    instant,
)
from railspec.domain.rotation import Fleet, Step
from railspec.domain.time import DAY
from railspec.domain.zones import time_zone
from railspec.planning import Plan, check
from railspec.planning.rotation.timetable import FleetOptions, RotationOptions, rotation_problem
from railspec.solvers.rotation import rotate, unroll, unrolling
from tests.rotation.small import (
    BACK,
    DAILY,
    KM,
    MIDNIGHT,
    OFFER,
    OUT,
    PAIR,
    rotation,
    shuttle,
    source_of,
    trip,
)

SOURCE = source_of(shuttle())
PAIRS = shuttle(trips=[evolve(x, compositions=[PAIR]) for x in (OUT, BACK)])
BOTH = rotation(DAILY, [evolve(step, place=1) for step in DAILY])


def hours(start, end, kind=Interval, **more):
    return kind(MIDNIGHT + 60 * start, MIDNIGHT + 60 * end, **more)


def with_shop(source=SOURCE, **changes):
    return evolve(source, workshops=[evolve(source.workshops[0], **changes)])


def requiring(source=SOURCE, **requires):
    return evolve(source, assembly_types=[AssemblyType("u", requires)])


def unrolled(source, rounds=2, problem=None, given=None):
    result = unroll(source, problem or shuttle(), given or rotation(DAILY), rounds, time_limit=60)
    assert result.problem is None or check(result.problem, Plan()).valid
    return result


def starts(result):
    return sorted((booking.at - MIDNIGHT) / 60 for booking in result.problem.bookings)


def timetable(*runs, period, timezone="UTC"):
    rides = [Ride(a, at, b, at + 60, 100 * KM, (f"x{n}",)) for n, (a, at, b) in enumerate(runs)]
    return evolve(
        SOURCE,
        timezone=timezone,
        period=period,
        assemblies=[Assembly(ride.assemblies[0], "u") for ride in rides],
        schedule=Schedule([Journey(f"t{n}", [ride]) for n, ride in enumerate(rides)]),
    )


def test_wear_reserve_and_bookings_are_those_of_the_steady_state():
    trips = [OUT, BACK, trip("out2", "A", 1920, "B"), trip("back2", "B", 2040, "A")]
    problem = shuttle(days=2, trips=trips, fleets=[Fleet("u", 420 * KM)])
    steps = [Step("out"), Step("back", 0, "works"), Step("out2"), Step("back2", wraps=1)]
    result = unrolled(source_of(problem), 2, problem, rotation(steps))
    worn = {"check": Gauges(210 * KM)}
    assert result.problem.assemblies == (Assembly("u-r01", "u", "A", worn, worn),)
    assert starts(result) == [11.4, 59.4]
    assert not check(evolve(result.problem, bookings=result.problem.bookings[:1]), Plan())


def test_a_service_under_way_at_midnight_is_agreed_at_both_ends():
    problem = shuttle(trips=[OUT, trip("back", "B", 1300, "A")])
    result = unrolled(source_of(problem), 1, problem)
    assert [booking.at - MIDNIGHT for booking in result.problem.bookings] == [-56, 1384]
    assert result.problem.assemblies[0].since == {"check": Gauges(220 * KM)}


def test_a_journey_of_several_rides_stays_one_and_keeps_what_is_fixed():
    rides = [Ride("A", MIDNIGHT + 1380, "B", MIDNIGHT + 1440, 100 * KM, ["x"], fixed=True)]
    rides.append(Ride("B", MIDNIGHT + 1440, "A", MIDNIGHT + 1500, 100 * KM, ["x"]))
    schedule = Schedule([Journey("7", rides, "Owl")])
    source = evolve(SOURCE, period=hours(0, 25), assemblies=[Assembly("x", "u")], schedule=schedule)
    problem = rotation_problem(source)
    best = rotate(problem, gap=0).choices[0]
    journeys = unrolled(source, 2, problem, best.rotation).problem.schedule.journeys
    assert best.figures.vehicles == 1
    assert [[x.fixed for x in j.rides] for j in journeys if j.name == "Owl"] == [
        [False],
        [True, False],
        [True],
    ]


def test_services_queue_for_a_track():
    assert starts(unrolled(with_shop(source_of(PAIRS), tracks=1), 1, PAIRS, BOTH)) == [11.4, 13.4]


def test_opening_hours_and_shifts_repeat():
    assert starts(unrolled(with_shop(open=[hours(15, 17)]), 3)) == [15, 39, 63]
    shifts = [hours(12, 14, Shift, assemblies=1), hours(14, 22, Shift, assemblies=1)]
    assert starts(unrolled(with_shop(source_of(PAIRS), shifts=shifts), 2, PAIRS, BOTH)) == [12, 14, 36, 38]


def test_a_service_waits_for_its_weekday():
    service = evolve(SOURCE.workshops[0].services[0], weekdays=[Weekday("tuesday"), Weekday("wednesday")])
    assert starts(unrolled(with_shop(services=[service]))) == [24, 35.4]


def test_the_routing_solvers_book_a_rule_that_the_rotation_does_not_know():
    source = evolve(SOURCE, maintenance_types=[MaintenanceType("check"), MaintenanceType("clean")])
    source = with_shop(source, services=[*SOURCE.workshops[0].services, Service("u", "clean", 30, 5)])
    result = unrolled(
        requiring(source, check=Requirement(220 * KM), clean=Requirement(running_minutes=400)), 3
    )
    assert sorted(booking.type for booking in result.problem.bookings) == ["check"] * 3 + ["clean"]
    assert result.notes == ("The routing solver added bookings: 1, and changes: 0.",)


def test_services_that_are_too_few_for_a_limit_on_time_are_not_tried(monkeypatch):
    def solve(case, *arguments, solve=unrolling.solve, **options):
        tried.append(case.bookings)
        return solve(case, *arguments, **options)

    monkeypatch.setattr(unrolling, "solve", solve)
    trips, tried = [OUT, BACK, trip("out2", "A", 1920, "B"), trip("back2", "B", 2040, "A")], []
    offers = [evolve(OFFER, station="A")]
    problem = shuttle(days=2, trips=trips, fleets=[Fleet("u", 400 * KM)], offers=offers)
    steps = [Step("out"), Step("back", 0, "works"), Step("out2"), Step("back2", wraps=1)]
    source = requiring(source_of(problem), check=Requirement(400 * KM, elapsed_minutes=DAY))
    result = unrolled(source, 2, problem, rotation(steps))
    assert (tried, result.changes, len(result.problem.bookings)) == ([()], 0, 3)
    assert "keep only the km of most assemblies" in result.notes[0]


@pytest.mark.parametrize(
    ("source", "rule"),
    [
        (with_shop(tracks=0), "the number of tracks of workshop works"),
        (with_shop(open=[hours(8, 11)], tracks=1), "the opening hours of workshop works"),
        (with_shop(shifts=[hours(0, 24, Shift, assemblies=0)]), "the shifts of workshop works"),
        (
            with_shop(services=[Service("u", "check", 120, weekdays=[Weekday("sunday")])]),
            "the weekdays of workshop works",
        ),
        (
            with_shop(requiring(check=Requirement(220 * KM, running_minutes=100)), tracks=1),
            "the check limit of 1 h 40 min of running for u",
        ),
        (
            requiring(check=Requirement(220 * KM, not_before=Gauges(running_minutes=999))),
            "the least wear before a check for u",
        ),
    ],
)
def test_the_rule_that_cannot_be_met_is_named(source, rule):
    result = unrolled(source)
    assert result.problem is None
    assert f"keep {rule}" in result.unmet


@pytest.mark.parametrize("step", [1, 120])
def test_a_limit_that_the_roster_keeps_off_the_grid_is_not_blamed(step):
    source = evolve(
        SOURCE,
        rules=evolve(SOURCE.rules, step_minutes=step),
        maintenance_types=[MaintenanceType("check"), MaintenanceType("big")],
    )
    source = with_shop(source, station="B", services=[Service("u", "check", 30), Service("u", "big", 90)])
    source = requiring(source, check=Requirement(200 * KM), big=Requirement(450 * KM))
    problem = shuttle(fleets=[Fleet("u", 200 * KM)], offers=[evolve(OFFER, station="B", minutes=30)])
    result = unrolled(source, 3, problem, rotation([Step("out", 0, "works"), Step("back", wraps=1)]))
    assert result.unmet.startswith("No bookings and changes can keep the big limit of 450 km")


def test_what_concerns_the_old_assemblies_is_named_and_a_general_ban_is_kept():
    bans = [hours(1, 2, Ban), hours(3, 4, Ban, duties=("out.0",))]
    result = unrolled(evolve(SOURCE, orders=[Order("out.0", "check", MIDNIGHT + 600)], bans=bans))
    assert [note.partition(": ")[2] for note in result.notes] == [
        "the order of check for out.0 by 2026-03-02 10:00.",
        "the ban on changes of out.0.",
    ]
    assert result.problem.bans == (bans[0],)


def berlin(month, day, hour=0, minute=0):
    return instant(datetime(2026, month, day, hour, minute, tzinfo=time_zone("Europe/Berlin")))


@pytest.mark.parametrize(("month", "first"), [(3, 27), (3, 28), (3, 29), (10, 23), (10, 24), (10, 25)])
def test_trains_keep_their_local_time_across_a_clock_change(month, first):
    runs = ("A", berlin(month, first, 8), "B"), ("B", berlin(month, first, 22, 30), "A")
    period = Interval(berlin(month, first), berlin(month, first + 1))
    source = timetable(*runs, period=period, timezone="Europe/Berlin")
    problem = rotation_problem(source)
    result = unrolled(source, 2, problem, rotate(problem).choices[0].rotation).problem
    departures = [x.departs for x in result.schedule.rides() if not x.empty and x.departs in result.period]
    assert departures == [berlin(month, day, *at) for day in (first, first + 1) for at in ((8,), (22, 30))]
    assert result.period.end == berlin(month, first + 2)


def test_a_roster_that_cannot_spare_the_lost_hour_repeats_in_real_time_and_says_so():
    runs = ("A", berlin(3, 28, 1, 50), "B"), ("B", berlin(3, 28, 3), "A")
    source = timetable(*runs, period=Interval(berlin(3, 28), berlin(3, 29)), timezone="Europe/Berlin")
    problem = rotation_problem(source)
    result = unrolled(source, 2, problem, rotate(problem).choices[0].rotation)
    assert "cannot spare the hour" in result.notes[0]
    assert result.problem.period.end == berlin(3, 28) + 2 * DAY


def test_the_night_after_the_last_day_folds_onto_the_first_without_doubles():
    runs = [("A", MIDNIGHT + at, "B") for at in (30, 1470, 1500, 1560)]
    problem = rotation_problem(timetable(*runs, period=hours(0, 26)))
    assert (problem.days, [trip.departs - MIDNIGHT for trip in problem.trips]) == (1, [30, 60])


@pytest.mark.parametrize("length", [23, 36])
def test_a_period_of_no_whole_days_needs_the_days(length):
    source = timetable(("A", MIDNIGHT, "B"), ("B", MIDNIGHT + 1500, "A"), period=hours(0, length))
    with pytest.raises(AxiomError, match=f"lasts {length} hours"):
        rotation_problem(source)
    assert len(rotation_problem(source, RotationOptions(days=1)).trips) == 1


def test_the_lowest_km_limit_is_rostered_with_the_shortest_service_that_covers_it():
    types = [MaintenanceType("check"), MaintenanceType("heavy", ["check"])]
    source = with_shop(evolve(SOURCE, maintenance_types=types), services=[Service("u", "heavy", 300)])
    source = requiring(source, heavy=Requirement(900 * KM), check=Requirement(220 * KM))
    problem = rotation_problem(source)
    assert (problem.fleets, problem.offers[0].type) == ((Fleet("u", 220 * KM),), "heavy")
    options = RotationOptions(fleets=[FleetOptions("u", "heavy", cost_per_day=0)])
    assert rotation_problem(source, options).fleets == (Fleet("u", 900 * KM, 0),)


def test_a_trip_over_midnight_is_named_for_the_day_that_it_departs():
    (late,) = rotation_problem(timetable(("A", MIDNIGHT + DAY - 30, "B"), period=hours(0, 24))).trips
    assert late.id == "t0 03-02 23:30"
