"""Overdue assemblies, the handover and the time to shunt, on both sides of their edges."""

import pytest
from attrs import evolve

from railspec.domain import AxiomError, Gauge, Gauges, Schedule
from railspec.planning import check
from railspec.planning.generate import best_plan
from railspec.planning.rules import features_of
from railspec.planning.search.bookings import find_bookings
from tests import tiny as t
from tests.planning.test_round_trips import EXAM, TRIP, depot
from tests.tiny import CHECK, KM, SWAP, booking, broken, plan, span, tiny

overdue_runs_empty = t.rules(overdue_runs_empty=True)


def running_empty(*trains):
    def emptied(journey):
        return evolve(journey, rides=[evolve(ride, empty=journey.train in trains) for ride in journey.rides])

    return lambda p: evolve(p, schedule=Schedule(list(map(emptied, p.schedule.journeys))))


def test_an_overdue_assembly_runs_empty_to_its_exam_only_if_the_rules_say_so():
    assert broken(depot(t.worn("u", 500)), TRIP, EXAM) == ["limit-exceeded"]
    assert broken(depot(t.worn("u", 500), overdue_runs_empty), TRIP, EXAM) == []
    assert best_plan(depot(t.worn("u", 500))) is None
    assert len(best_plan(depot(t.worn("u", 500), overdue_runs_empty)).changes) == 1


def test_an_excused_ride_still_wears_and_the_first_passenger_ride_is_the_breach():
    problem = tiny(overdue_runs_empty, t.rules(maintain_due=False), running_empty("x60"))
    (violation,) = check(problem, plan()).violations
    assert (violation.at, violation.amount) == (t.at(150), 40 * KM)


def test_an_assembly_that_is_over_only_on_empty_rides_is_not_due():
    assert broken(tiny(overdue_runs_empty, running_empty("x60", "x120"))) == []
    assert broken(tiny(running_empty("x60", "x120"))) == ["limit-exceeded", "due-not-maintained"]


def test_a_breach_names_the_diagram_of_its_ride():
    journeys = [evolve(j, rides=[evolve(j.rides[0], diagrams=["12"])]) for j in tiny().schedule.journeys]
    violation = check(tiny(schedule=Schedule(journeys)), plan()).violations[0]
    assert "when train x60 of diagram 12 reaches End" in violation.message


@pytest.mark.parametrize(
    ("gauge", "limit", "left"),
    [("metres", 100 * KM, 10 * KM), ("running_minutes", 99, 9), ("elapsed_minutes", 240, 0)],
)
def test_a_handover_may_be_met_exactly_on_each_gauge(gauge, limit, left):
    def asking(amount):
        return tiny(t.nothing_due, t.limits(**{gauge: limit}, handover=Gauges(**{gauge: amount})))

    assert broken(asking(left)) == []
    assert broken(asking(left + 1))[:2] == ["handover-short", "due-not-maintained"]


def test_a_handover_of_nothing_has_an_idle_overdue_spare_serviced():
    fleet = t.nothing_due, t.spare_at_works, t.worn("w", 101)
    assert best_plan(tiny(*fleet)) == plan()
    strict = tiny(*fleet, t.limits(metres=100 * KM, handover=Gauges(0)))
    assert [b.assembly for b in best_plan(strict).bookings] == ["w"]


def test_a_handover_counts_the_grace_and_is_not_added_to_a_reserve():
    graced = t.limits(metres=90 * KM, grace=Gauges(10 * KM), handover=Gauges(10 * KM))
    assert broken(tiny(t.nothing_due, graced, t.reserve("x", 10))) == []


@pytest.mark.parametrize(
    ("before", "after", "start", "is_possible"),
    [(10, 0, 90, True), (11, 0, 90, False), (0, 10, 130, True), (0, 11, 130, False), (30, 30, 110, True)],
)
def test_the_shunting_fits_between_two_rides(before, after, start, is_possible):
    problem = tiny(t.shop(minutes_before=before, minutes_after=after))
    assert broken(problem, SWAP, booking("x", start)) == ([] if is_possible else ["no-time-to-shunt"])


def test_exhaustive_search_finds_the_one_start_that_leaves_time_to_shunt():
    assert best_plan(tiny(t.shop(minutes_before=21, minutes_after=21))).bookings == (booking("x", 110),)
    assert best_plan(tiny(t.shop(minutes_before=21, minutes_after=31))) is None


def test_the_shunting_of_a_planned_booking_lies_within_the_period():
    problem = tiny(t.nothing_due, t.spare_at_works, t.shop(minutes_before=10, minutes_after=10))
    assert [broken(problem, booking("w", start)) for start in (0, 10, 170, 180)] == [
        ["no-time-to-shunt"],
        [],
        [],
        ["no-time-to-shunt"],
    ]
    assert broken(evolve(problem, bookings=[booking("w", 0)])) == []


def test_each_of_two_bookings_has_its_own_shunting():
    problem = tiny(t.nothing_due, t.spare_at_works, t.shop(minutes_before=4, minutes_after=6))
    assert broken(problem, booking("w", 10), booking("w", 80, "clean")) == []
    assert broken(problem, booking("w", 10), booking("w", 70, "clean")) == ["no-time-to-shunt"]


def test_shunting_takes_no_track_and_no_opening_hours():
    shop = t.shop(minutes_before=10, minutes_after=10, tracks=1, open=[span(30, 150)])
    assert broken(tiny(t.spare_at_works, shop), SWAP, booking("w", 30), booking("x", 90)) == []


def test_an_agreed_booking_needs_its_shunting_too():
    shop = t.shop(minutes_after=5), t.station("Works", day_change=t.ChangeTerms(10, 1))
    problem = tiny(t.nothing_due, t.spare_at_works, *shop, bookings=[booking("y", 80)])
    assert broken(problem, t.swap("yw", 140, "Works")) == ["no-time-to-shunt"]
    with pytest.raises(AxiomError, match="07:20 to 2026-03-02 09:21, which includes the time to shunt"):
        tiny(t.shop(minutes_after=61), bookings=[evolve(CHECK, assembly="y")])


@pytest.mark.parametrize(
    ("name", "minutes", "faults"),
    [
        ("w", 0, [("no-time-to-shunt", 7)]),
        ("w", 180, [("no-time-to-shunt", 3)]),
        ("y", 80, [("no-time-to-shunt", 7)]),
    ],
)
def test_the_amount_is_the_time_to_shunt_that_is_lacking(name, minutes, faults):
    problem = tiny(t.nothing_due, t.spare_at_works, t.shop(minutes_before=7, minutes_after=3))
    found = check(problem, plan(booking(name, minutes))).violations
    assert [(violation.rule.value, violation.amount) for violation in found] == faults


def test_work_that_does_not_fit_even_without_shunting_is_not_blamed_on_that():
    problem = tiny(t.nothing_due, t.spare_at_works, t.shop(minutes_before=7))
    for bookings in [booking("y", 70)], [booking("w", 10), booking("w", 20, "clean")]:
        assert broken(problem, *bookings)
        assert "no-time-to-shunt" not in broken(problem, *bookings)
    assert "shunting-time" in features_of(problem)


@pytest.mark.parametrize(("reserve", "left"), [(None, 20), (10, 20), (30, 30)])
def test_the_larger_of_reserve_and_handover_must_be_left(reserve, left):
    problem = tiny(t.limits(metres=100 * KM, handover=Gauges(20 * KM)), t.reserve("x", reserve))
    assert problem.left_at_end("x", problem.duties["x"], "check", Gauge.DISTANCE) == left * KM
    assert problem.left_at_end("x", problem.duties["x"], "clean", Gauge.DISTANCE) is None


@pytest.mark.parametrize(("ends", "found"), [(140, True), (139, False)])
def test_the_search_leaves_time_to_shunt_between_two_bookings(ends, found):
    """A check and a clean take 80 minutes, and their shunting 60."""
    problem = tiny(
        t.nothing_due,
        t.every_minute,
        t.joined_by("w", "Works", t.ride("w", "Works", ends, "Hub", 200)),
        t.shop(minutes_before=20, minutes_after=10),
        maintenance_types=(t.MaintenanceType("check"), t.MaintenanceType("clean")),
        orders=[t.order("w", 200), t.order("w", 200, "clean")],
    )
    assert (find_bookings(problem, {"w": problem.duties["w"]}, ()) is not None) is found
