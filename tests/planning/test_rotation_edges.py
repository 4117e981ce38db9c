"""Rotations and their timetables on the edges of their rules, with no solver."""

import pytest
from attrs import astuple, evolve

from railspec.domain import (
    Assembly,
    AssemblyType,
    AxiomError,
    Interval,
    Journey,
    MaintenanceType,
    Requirement,
    Ride,
    Schedule,
    Service,
)
from railspec.domain.changes import distance_cost
from railspec.domain.rotation import Fleet, Offer, Step, Terms
from railspec.domain.time import DAY
from railspec.planning import Status
from railspec.planning.rotation.answer import Choice, RotationAnswer
from railspec.planning.rotation.check import RotationCost, check_rotation
from railspec.planning.rotation.timetable import (
    FleetOptions,
    RotationOptions,
    TrainOptions,
    option_faults,
    rotation_problem,
)
from tests.rotation.small import (
    BACK,
    DAILY,
    KM,
    MIDNIGHT,
    OFFER,
    OUT,
    PAIR,
    SOLO,
    rotation,
    shuttle,
    trip,
)
from tests.rotation.test_unrolling import PAIRS, SOURCE, berlin, hours, requiring, timetable, with_shop

IDLE = Step("out"), Step("back", wraps=1)


FREE = [Fleet("u")]


def figures(problem, given=None):
    return check_rotation(problem, given or rotation(DAILY)).figures


def test_defaults_and_the_edges_of_the_axioms():
    assert astuple(Terms()) == (4, 6, 20, 10, 50, True, 4, 50)
    assert (Offer("u", "w", "A", "check", 1).cost, OUT.fixed) == (0, False)
    assert Terms(turn_minutes=DAY).turn_minutes == RotationOptions(days=1000).days + 440
    assert [distance_cost(2, metres) for metres in (0, 1, 500, 501, 10**6)] == [0, 1, 1, 2, 2000]
    assert len(shuttle(trips=[trip("first", "A", 0, "B"), trip("last", "A", 1439, "B")]).trips) == 2


def test_the_gap_is_a_share_of_the_best_cost():
    def answer(*costs, **more):
        priced = (evolve(figures(shuttle()), cost=RotationCost(cost, *[0] * 6)) for cost in costs)
        return RotationAnswer(Status.FEASIBLE, tuple(Choice(rotation(DAILY), x) for x in priced), **more)

    assert [answer(8, 9, bound=6).gap, answer(1, bound=0).gap, answer(0, bound=0).gap] == [0.25, 1, 0]
    assert (answer(8).gap, answer(bound=1).gap, answer().pruned) == (None, None, False)


def test_a_turn_is_short_if_it_spares_less_than_the_margin():
    costs = [figures(shuttle(terms=Terms(short_turn_minutes=n))).cost.short_turns for n in (56, 57)]
    assert costs == [0, 20]


def test_a_series_pays_if_its_compositions_differ():
    def irregularity(second):
        again = [trip("out2", "A", 480 + DAY, "B", second), trip("back2", "B", 610 + DAY, "A", second)]
        problem = shuttle(days=2, trips=[OUT, BACK, *again], fleets=[Fleet("u"), Fleet("v")])
        cycles = (
            rotation(IDLE).cycles + rotation([Step("out2"), Step("back2", wraps=1)], fleet=second[0]).cycles
        )
        cost = figures(problem, evolve(rotation(), cycles=cycles)).cost
        return cost.irregularity, cost.vehicles

    assert [irregularity(SOLO), irregularity(("v",))] == [(0, 8000), (100, 8000)]
    assert shuttle(trips=[OUT, evolve(OUT, id="twin")]).series == ()


def test_a_pair_stays_coupled_only_if_both_do_the_same():
    rear = [Step("out", 1), Step("back", 1, wraps=1)]
    cost = figures(evolve(PAIRS, fleets=FREE), rotation(DAILY, rear)).cost
    assert cost.coupling == 4 * 50
    shifted = evolve(PAIRS, fleets=FREE, trips=[PAIRS.trips[0], BACK, evolve(BACK, id="twin")])
    found = figures(shifted, rotation(IDLE, [Step("out", 1), Step("twin", wraps=1)]))
    assert (found.cost.coupling, found.services, found.vehicles) == (4 * 50, 0, 2)


def running(*journeys, length=24, **fields):
    names = dict.fromkeys(name for journey in journeys for run in journey.rides for name in run.assemblies)
    fleet = [Assembly(name, "u") for name in names]
    return evolve(SOURCE, period=hours(0, length), assemblies=fleet, schedule=Schedule(journeys), **fields)


def run(origin, departs, destination, train="x", **more):
    return Ride(origin, MIDNIGHT + departs, destination, MIDNIGHT + departs + 60, KM, tuple(train), **more)


def test_trips_are_the_working_rides_of_the_period_and_follow_each_other_in_a_journey():
    first = [run("B", -60, "A"), run("A", 0, "B"), run("B", 60, "A"), run("A", 120, "Works", empty=True)]
    journeys = [
        Journey("7", [*first, run("Works", 180, "A")], "Owl"),
        Journey("7", [run("A", 0, "B", "yz", fixed=True)]),
        Journey("8", [run("B", 300, "A", "y")]),
    ]
    trips = rotation_problem(running(*journeys)).trips
    assert [(x.id, x.follows, x.compositions, x.name, x.fixed) for x in trips] == [
        ("7 03-02 00:00", None, (SOLO,), "Owl", False),
        ("7 03-02 01:00", "7 03-02 00:00", (SOLO,), "Owl", False),
        ("7 03-02 03:00", None, (SOLO,), "Owl", False),
        ("7 03-02 00:00 #2", None, (PAIR,), None, True),
        ("8 03-02 05:00", None, (SOLO,), None, False),
    ]
    assert [x.arrives - MIDNIGHT for x in trips] == [60, 120, 240, 60, 360]


def test_each_early_ride_stands_for_one_twin_of_the_night_after():
    runs = [("A", MIDNIGHT + at, "B") for at in (0, DAY, DAY, DAY + 718)]
    period = Interval(MIDNIGHT, MIDNIGHT + DAY + 719)
    trips = rotation_problem(timetable(*runs, period=period)).trips
    assert [(x.train, x.departs - MIDNIGHT) for x in trips] == [("t0", 0), ("t2", 0), ("t3", 718)]
    longer = timetable(*runs, period=hours(0, 36))
    assert len(rotation_problem(longer, RotationOptions(days=1)).trips) == 1
    assert rotation_problem(timetable(*runs, period=hours(0, 48))).days == 2


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (lambda: running(Journey("7", [run("A", 0, "B", empty=True)])), "no working ride"),
        (lambda: running(Journey("7", [run("A", 0, "B", "xyz")])), "7 has 3 assemblies"),
        (lambda: running(Journey("7", [run("A", 0, "B")]), length=5), "lasts 5 hours"),
    ],
)
def test_a_timetable_that_makes_no_roster_is_refused(source, words):
    with pytest.raises(AxiomError, match=words):
        rotation_problem(source())


def test_24_real_hours_are_a_day_although_the_clock_goes_back():
    period = Interval(berlin(10, 25), berlin(10, 25) + DAY)
    source = timetable(("A", berlin(10, 25, 8), "B"), period=period, timezone="Europe/Berlin")
    assert rotation_problem(source).days == 1


def test_the_first_entry_that_fits_a_train_or_its_name_gives_the_compositions():
    names = ("7", "Owl [N]"), ("8", None), ("9", None)
    journeys = [Journey(train, [run("A", 0, "B", train)], name) for train, name in names]
    entries = [TrainOptions([PAIR], ["9", "OWL [*"]), TrainOptions([PAIR, SOLO], ["7"])]
    trips = rotation_problem(running(*journeys), RotationOptions(trains=entries)).trips
    assert [x.compositions for x in trips] == [(PAIR,), (SOLO,), (PAIR,)]


def test_options_must_name_what_the_problem_has():
    source = evolve(SOURCE, assembly_types=[*SOURCE.assembly_types, AssemblyType("v"), AssemblyType("w")])
    fleets = [
        FleetOptions("q", "oil"),
        FleetOptions("v", metres=1),
        FleetOptions("u", "oil"),
        FleetOptions("w"),
    ]
    options = RotationOptions(fleets=fleets, trains=[TrainOptions([("q",)], ["out", "none"])])
    assert [place for place, _ in option_faults(source, options)] == [
        ("fleets", 0, "id"),
        ("fleets", 1, "metres"),
        ("fleets", 2, "maintenance"),
        ("trains", 0, "compositions"),
        ("trains", 0, "trains"),
    ]
    with pytest.raises(AxiomError, match="no journey has the train or name 'none'"):
        rotation_problem(source, options)
    assert rotation_problem(source, RotationOptions(fleets=[FleetOptions("u", metres=7)])).fleets == (
        Fleet("u", 7),
    )


def test_only_a_limit_in_km_is_rostered_and_only_with_the_fleets_own_services():
    kinds = [MaintenanceType("check"), MaintenanceType("heavy", ["check"]), MaintenanceType("clean")]
    services = [
        Service("v", "check", 1),
        Service("u", "clean", 2),
        Service("u", "heavy", 9),
        Service("u", "check", 8),
    ]
    source = evolve(
        SOURCE, maintenance_types=kinds, assembly_types=[*SOURCE.assembly_types, AssemblyType("v")]
    )

    def rostered(*offered, **requires):
        types = [AssemblyType("u", requires), AssemblyType("v")]
        problem = rotation_problem(evolve(with_shop(source, services=offered), assembly_types=types))
        return problem.fleets[0].metres, [offer.minutes for offer in problem.offers]

    assert rostered(*services, clean=Requirement(running_minutes=1), check=Requirement(5)) == (5, [8])
    assert rostered(*services[:2], check=Requirement(5)) == (5, [])
    assert rostered(*services, check=Requirement(running_minutes=1)) == rostered(*services) == (None, [])


def test_any_one_of_the_allowed_compositions_will_do():
    assert figures(shuttle(trips=[evolve(OUT, compositions=[PAIR, SOLO]), BACK]))


def test_a_cycle_without_a_service_counts_its_empty_rides():
    (breach,) = check_rotation(shuttle(trips=[OUT]), rotation([Step("out", wraps=1)])).breaches
    assert breach.amount == 200 * KM


def test_a_unit_that_is_serviced_does_not_stay_in_its_train():
    at_b = evolve(OFFER, station="B", minutes=60)
    problem = shuttle(trips=[OUT, evolve(BACK, follows="out")], offers=[at_b])
    assert figures(problem, rotation([Step("out", 0, "works"), IDLE[1]])).cost.short_turns == 20


def test_every_service_of_a_cycle_ends_one_stretch():
    problem = shuttle(fleets=[Fleet("u", 1)], offers=[evolve(OFFER, station="B", minutes=1)])
    breaches = check_rotation(problem, rotation([Step("out", 0, "works"), IDLE[1]])).breaches
    assert [breach.amount for breach in breaches] == [200 * KM - 1]


def test_a_series_has_the_same_stations_and_time_of_departure():
    def series(**edit):
        again = evolve(trip("again", "A", 480 + DAY, "B"), **edit)
        return len(shuttle(days=2, trips=[OUT, again]).series)

    assert [series(arrives=MIDNIGHT + 2 * DAY), series(origin="Works"), series(destination="Works")] == [
        1,
        0,
        0,
    ]
    assert shuttle(trips=[OUT, evolve(OUT, id="slow", arrives=OUT.arrives + 1)]).series == ()


def test_a_transfer_needs_both_its_empty_rides():
    problem = shuttle(terms=Terms(empty_rides=False))
    assert [problem.transfer(*ends, OFFER) for ends in (("A", "Works"), ("Works", "A"))] == [None, None]


def test_the_lowest_limit_in_km_is_rostered_whatever_its_name():
    source = evolve(SOURCE, maintenance_types=[MaintenanceType(name) for name in ("a", "b", "c", "check")])
    source = requiring(source, a=Requirement(), b=Requirement(), c=Requirement(9), check=Requirement(8))
    assert rotation_problem(source).fleets == (Fleet("u", 8),)


def test_a_period_that_is_a_minute_short_is_not_a_day():
    with pytest.raises(AxiomError, match="not whole days"):
        rotation_problem(evolve(SOURCE, period=Interval(MIDNIGHT, MIDNIGHT + DAY - 1)))


def test_a_ride_of_the_night_after_keeps_its_local_time():
    runs = ("A", berlin(3, 29, 8), "B"), ("B", berlin(3, 30, 0), "A"), ("B", berlin(3, 30, 0, 30), "A")
    source = timetable(*runs, period=Interval(berlin(3, 29), berlin(3, 30, 1)), timezone="Europe/Berlin")
    assert [x.departs - berlin(3, 29) for x in rotation_problem(source).trips] == [420, 0, 30]
