"""Rotations laid out on the calendar, to the minute and the metre, with no solver."""

import pytest
from attrs import evolve

from railspec.domain import (
    Assembly,
    Booking,
    Gauges,
    Interval,
    MaintenanceType,
    Pin,
    Requirement,
    Service,
    Shift,
)
from railspec.domain.rotation import Fleet, Step, Terms
from railspec.domain.time import DAY
from railspec.planning.rotation.lanes import Visit
from railspec.planning.rotation.timetable import (
    rotation_problem,
)
from railspec.planning.rotation.unroll import lay_out
from railspec.planning.rotation.visits import book_visits
from tests.planning.test_rotation_edges import FREE, IDLE
from tests.rotation.small import (
    BACK,
    DAILY,
    KM,
    MIDNIGHT,
    OFFER,
    OUT,
    rotation,
    shuttle,
    source_of,
    trip,
)
from tests.rotation.test_unrolling import BOTH, PAIRS, SOURCE, berlin, hours, requiring, timetable, with_shop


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


def test_an_exact_fit_leaves_no_minute_to_spare_on_the_calendar():
    fits = evolve(OFFER, minutes=1212)
    assert visits(laid(shuttle(offers=[fits]))) == [(-756, 456), (684, 1896)]
    shops = [evolve(OFFER, station="B"), evolve(OFFER, workshop="shed")]
    tight = shuttle(trips=[OUT], fleets=FREE, offers=shops, terms=Terms(turn_minutes=660))
    assert ("empty u-r01", "B", 1200, "A", 1260, 1) in rides(laid(tight, rotation([Step("out", wraps=1)])))


def test_a_unit_waits_at_any_workshop_but_not_on_its_way_to_a_service():
    shops = [OFFER, evolve(OFFER, workshop="shed", station="A")]
    assert visits(laid(shuttle(offers=shops))) == [(684, 1896)]
    lone = shuttle(trips=[BACK], fleets=FREE, offers=shops)
    assert ("empty u-r01", "A", 536, "B", 596, 1) in rides(laid(lone, rotation([Step("back", wraps=1)])))


def test_the_vehicles_of_a_cycle_are_one_round_apart():
    steps = [Step("out", wraps=1), Step("back", 0, "works", 2)]
    layout = laid(shuttle(), rotation(steps), rounds=3)
    runners = [
        run.assemblies for j in layout.problem.schedule.journeys for run in j.rides if j.train == "out"
    ]
    assert runners == [("u-r01",), ("u-r03",), ("u-r02",)]


def test_rides_keep_their_train_and_only_working_ones_are_fixed():
    layout = laid(shuttle(trips=[evolve(x, train="7", fixed=True) for x in (OUT, BACK)]))
    found = [(j.train, j.rides[0].fixed) for j in layout.problem.schedule.journeys]
    assert found == [("empty u-r01", False), ("7", True), ("7", True), ("empty u-r01", False)]


def test_a_roster_in_real_time_keeps_its_departures_and_says_how_often_it_repeats():
    runs = ("A", berlin(3, 28, 1, 50), "B"), ("B", berlin(3, 28, 3), "A")
    source = timetable(*runs, period=Interval(berlin(3, 28), berlin(3, 29)), timezone="Europe/Berlin")
    problem = rotation_problem(source)
    given = rotation([evolve(step, trip=run.id) for step, run in zip(DAILY, problem.trips, strict=True)])
    layout = laid(problem, given, source, 2)
    assert "exactly 24 hours" in layout.notes[0]
    assert berlin(3, 28, 3) + DAY in [run.departs for run in layout.problem.schedule.rides()]


def test_opening_hours_after_a_clock_change_keep_their_local_time():
    runs = ("A", berlin(3, 29, 8), "B"), ("B", berlin(3, 29, 10), "A")
    source = timetable(*runs, period=Interval(berlin(3, 29), berlin(3, 30)), timezone="Europe/Berlin")
    problem = rotation_problem(source)
    given = rotation([evolve(step, trip=run.id) for step, run in zip(DAILY, problem.trips, strict=True)])
    source = with_shop(source, open=[Interval(berlin(3, 29, 12), berlin(3, 29, 12, 1))])
    later = laid(problem, given, source, 2).problem.workshops[0].open[1:]
    assert later == (Interval(berlin(3, 30, 12), berlin(3, 30, 12, 1)),)


def test_the_visit_that_ends_first_is_booked_first_and_one_without_a_service_is_counted():
    problem = laid(PAIRS, BOTH, with_shop(source_of(PAIRS), tracks=1)).problem

    def booked(offer, *times):
        wanted = {f"u-r0{n}": [Visit(offer, MIDNIGHT + a, MIDNIGHT + b)] for n, (a, b) in enumerate(times, 1)}
        found, missed = book_visits(problem, wanted)
        return [(booking.assembly, booking.at - MIDNIGHT) for booking in found.bookings], missed

    assert booked(OFFER, (701, 999), (711, 831)) == ([("u-r02", 711), ("u-r01", 831)], 0)
    assert booked(evolve(OFFER, type="oil"), (701, 999)) == ([], 1)
