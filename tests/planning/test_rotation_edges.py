"""Rotations on the edges of their rules, to the minute and the metre, with no solver."""

import pytest
from attrs import astuple, evolve

from railspec.domain import (
    Assembly,
    AssemblyType,
    AxiomError,
    Booking,
    Gauges,
    Interval,
    Journey,
    MaintenanceType,
    Pin,
    Requirement,
    Ride,
    Schedule,
    Service,
    Shift,
)
from railspec.domain.rotation import Fleet, Offer, Step, Terms, km_cost
from railspec.domain.time import DAY
from railspec.planning import Status
from railspec.planning.rotation_answer import Choice, RotationAnswer
from railspec.planning.rotation_check import RotationCost, check_rotation
from railspec.planning.rotation_timetable import (
    FleetOptions,
    RotationOptions,
    TrainOptions,
    option_faults,
    rotation_problem,
)
from railspec.planning.rotation_unroll import lay_out
from railspec.planning.rotation_visits import book_visits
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
    source_of,
    trip,
)
from tests.rotation.test_unrolling import BOTH, PAIRS, SOURCE, berlin, hours, requiring, timetable, with_shop

IDLE = Step("out"), Step("back", wraps=1)
FREE = [Fleet("u")]


def figures(problem, given=None):
    return check_rotation(problem, given or rotation(DAILY)).figures


def laid(problem, given=None, source=None, rounds=1):
    return lay_out(source or source_of(problem), problem, given or rotation(DAILY), rounds)


def rides(layout):
    return [
        (j.train, r.origin, r.departs - MIDNIGHT, r.destination, r.arrives - MIDNIGHT, len(r.assemblies))
        for j in layout.problem.schedule.journeys
        for r in j.rides
    ]


def visits(layout):
    return [(x.start - MIDNIGHT, x.end - MIDNIGHT) for found in layout.visits.values() for x in found]


def test_defaults_and_the_edges_of_the_axioms():
    assert astuple(Terms()) == (4, 6, 20, 10, 50, True, 4, 50)
    assert (Offer("u", "w", "A", "check", 1).cost, OUT.fixed) == (0, False)
    assert Terms(turn_minutes=DAY).turn_minutes == RotationOptions(days=1000).days + 440
    assert [km_cost(metres, 2) for metres in (0, 1, 500, 501, 10**6)] == [0, 1, 1, 2, 2000]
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


def test_a_unit_hurries_to_its_workshop_and_leaves_it_late():
    layout = laid(shuttle())
    assert rides(layout) == [
        ("empty u-r01", "Works", 456, "A", 476, 1),
        ("out", "A", 480, "B", 540, 1),
        ("back", "B", 600, "A", 660, 1),
        ("empty u-r01", "A", 664, "Works", 684, 1),
    ]
    assert visits(layout) == [(684, 1896)]
    assert [run.empty for run in layout.problem.schedule.rides()] == [True, False, False, True]


def test_units_that_part_uncouple_first_and_ride_empty_alone():
    crossed = rotation(
        [Step("out"), Step("back", 0, "works", 1), Step("out", 1), Step("back", 1, "works", 1)]
    )
    layout = laid(PAIRS, crossed)
    assert visits(layout) == [(694, 1886)] * 2
    assert [units for *_, units in rides(layout)] == [1, 1, 2, 2, 1, 1]
    assert {run.assemblies for run in layout.problem.schedule.rides() if not run.empty} == {
        ("u-r01", "u-r02")
    }
    assert [units for *_, units in rides(laid(PAIRS, BOTH))] == [2, 2, 2, 2]


@pytest.mark.parametrize(("station", "leaves"), [("Works", 544), ("B", 416)])
def test_without_a_service_a_unit_waits_where_there_is_a_workshop(station, leaves):
    problem = shuttle(trips=[OUT], fleets=FREE, offers=[evolve(OFFER, station=station)])
    layout = laid(problem, rotation([Step("out", wraps=1)]))
    assert ("empty u-r01", "B", leaves, "A", leaves + 60, 1) in rides(layout)
    assert layout.problem.assemblies == (Assembly("u-r01", "u", "A" if leaves == 544 else "B"),)


def test_a_ride_belongs_to_the_period_if_it_departs_in_it_or_is_under_way():
    def departures(back):
        problem = shuttle(trips=[OUT, trip("back", "B", back, "A")], fleets=FREE)
        layout = laid(problem, rotation(IDLE))
        return [departs for _, _, departs, *_ in rides(layout)], layout.problem.assemblies[0].station

    assert departures(1380) == ([480, 1380], "A")
    assert departures(1381) == ([-59, 480, 1381], "B")
    at_midnight = shuttle(trips=[trip("out", "A", 0, "B"), BACK], fleets=FREE)
    assert [departs for _, _, departs, *_ in rides(laid(at_midnight, rotation(IDLE)))] == [0, 600]


TWO_DAYS = shuttle(
    days=2,
    trips=[OUT, BACK, trip("out2", "A", 1920, "B"), trip("back2", "B", 2040, "A")],
    fleets=[Fleet("u", 420 * KM)],
)
EVERY_OTHER_DAY = rotation([Step("out"), Step("back", 0, "works"), Step("out2"), Step("back2", wraps=1)])


@pytest.mark.parametrize(
    ("gauge", "longest", "worn"),
    [("metres", 420 * KM, 210 * KM), ("running_minutes", 280, 140), ("elapsed_minutes", 2760, 984)],
)
def test_a_gauge_starts_worn_only_if_the_rosters_services_keep_its_limit(gauge, longest, worn):
    def unit(limit):
        source = requiring(source_of(TWO_DAYS), check=Requirement(**{gauge: limit}))
        return laid(TWO_DAYS, EVERY_OTHER_DAY, source).problem.assemblies[0]

    assert unit(longest).since == {"check": Gauges(**{gauge: worn})}
    assert bool(unit(longest).reserve) == (gauge == "metres")
    assert unit(longest - 1) == Assembly("u-r01", "u", "A")


def test_a_reserve_is_only_for_the_types_that_the_coming_service_covers():
    source = evolve(source_of(TWO_DAYS), maintenance_types=[MaintenanceType("check"), MaintenanceType("oil")])
    source = requiring(source, check=Requirement(999 * KM), oil=Requirement(999 * KM))
    assert list(laid(TWO_DAYS, EVERY_OTHER_DAY, source).problem.assemblies[0].reserve) == ["check"]
    assert laid(shuttle()).problem.assemblies == (Assembly("u-r01", "u", "Works"),)


@pytest.mark.parametrize(
    ("back", "starts"), [(1236, [1320]), (1237, [-119, 1321]), (1355, [-1, 1439]), (1356, [0])]
)
def test_a_visit_is_booked_if_its_service_could_fall_in_the_period(back, starts):
    layout = laid(shuttle(trips=[OUT, trip("back", "B", back, "A")]))
    assert [start for start, _ in visits(layout)] == starts
    booked, missed = book_visits(layout.problem, layout.visits)
    assert ([booking.at - MIDNIGHT for booking in booked.bookings], missed) == (starts, 0)


def test_visits_that_cannot_be_booked_are_counted():
    def booked(source, problem=PAIRS, given=BOTH, rounds=1):
        layout = laid(problem, given, source, rounds)
        found, missed = book_visits(layout.problem, layout.visits)
        return [booking.at - MIDNIGHT for booking in found.bookings], missed

    pairs = source_of(PAIRS)
    assert booked(with_shop(pairs, tracks=1, open=[hours(12, 16)])) == ([720, 840], 0)
    assert booked(with_shop(pairs, tracks=1, open=[hours(12, 15)])) == ([720], 1)
    assert booked(with_shop(pairs, open=[Interval(MIDNIGHT + DAY, MIDNIGHT + DAY + 120)])) == ([], 0)
    assert booked(with_shop(pairs, services=[Service("u", "check", 120)], tracks=0)) == ([], 2)
    eager = requiring(check=Requirement(999 * KM, not_before=Gauges(221 * KM)))
    assert booked(eager, shuttle(), rotation(DAILY), 3) == ([684 + DAY], 2)
    assert booked(evolve(pairs, rules=evolve(pairs.rules, step_minutes=10))) == ([684, 684], 0)


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ([(0, 2)], [(0, 2), (24, 26)]),
        ([(22, 26)], [(-2, 2), (22, 26), (46, 50)]),
        ([(22, 24)], [(22, 24), (46, 48)]),
        ([(2, 26)], [(-22, 2), (2, 26), (26, 50)]),
        ([(-1, 1), (22, 26)], [(-1, 1), (22, 26), (46, 50)]),
        ([(3, 4), (24, 30)], [(3, 4), (24, 30)]),
        ([], []),
    ],
)
def test_opening_hours_repeat_only_beyond_those_that_are_given(given, wanted):
    layout = laid(shuttle(), source=with_shop(open=[hours(*times) for times in given]), rounds=2)
    assert layout.problem.workshops[0].open == tuple(hours(*times) for times in wanted)


def test_a_repeated_shift_gives_way_to_one_that_is_given():
    shifts = [hours(1, 9, Shift), hours(24, 26, Shift)]
    assert laid(shuttle(), source=with_shop(shifts=shifts), rounds=2).problem.workshops[0].shifts == (
        *shifts,
    )


def test_opening_hours_keep_their_local_time():
    runs = ("A", berlin(3, 28, 8), "B"), ("B", berlin(3, 28, 10), "A")
    source = timetable(*runs, period=Interval(berlin(3, 28), berlin(3, 29)), timezone="Europe/Berlin")
    problem = rotation_problem(source)
    given = rotation([evolve(step, trip=run.id) for step, run in zip(DAILY, problem.trips, strict=True)])
    source = with_shop(source, open=[Interval(berlin(3, 28, 12), berlin(3, 28, 20))])
    later = laid(problem, given, source, 2).problem.workshops[0].open[1:]
    assert later == (Interval(berlin(3, 29, 12), berlin(3, 29, 20)),)


def test_the_note_and_all_that_is_left_out_are_told():
    source = evolve(
        with_shop(station="A"),
        note="Ours.",
        assemblies=[evolve(SOURCE.assemblies[0], needs_repair="check"), SOURCE.assemblies[1]],
        bookings=[Booking("out.0", "check", "works", MIDNIGHT)],
        pins=[Pin("day", ("out.0", "back.0"), MIDNIGHT, "A")],
    )
    layout = laid(shuttle(), source=source)
    assert [note.partition(": ")[2].split()[1] for note in layout.notes] == ["agreed", "check", "pinned"]
    assert layout.problem.note.endswith("with this note: Ours.")
    assert laid(shuttle()).problem.note.endswith("that of the roster.")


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
