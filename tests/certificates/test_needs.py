"""What the relaxation asks of one assembly, on both sides of each boundary."""

import pytest

from railspec.domain import Gauges, Schedule
from railspec.planning.certificates import Assumption
from railspec.planning.certificates.moves import Graph, Ride
from railspec.planning.certificates.needs import Needs
from railspec.planning.certificates.stands import Stand
from tests import tiny as t
from tests.tiny import KM, START, at, booking, tiny

EVERY_GAUGE = t.limits(metres=100 * KM, running_minutes=80, elapsed_minutes=300)


def needs(problem, name="x"):
    return Needs(Graph(problem), name, to_the_end=True)


def test_wear_starts_from_the_readings_and_elapsed_time_counts_back_from_the_present():
    worn = t.worn("x", 50, running_minutes=20, elapsed_minutes=100)
    problem = tiny(EVERY_GAUGE, worn, t.assembly("x", needs_repair="clean"))
    assert needs(problem).wear == (50 * KM, 20, 100 - START, 1)
    assert Needs(Graph(problem), "x", to_the_end=False).wear == ()


def test_a_ride_may_reach_each_limit_and_not_pass_it():
    def after(*ride):
        return needs(tiny(EVERY_GAUGE)).after_rides((0, 0, -START), (Ride(*ride),), at(200))

    assert after(100 * KM, 80, 100) == (100 * KM, 80, -START)
    assert after(100 * KM + 1, 80, 100) is after(100 * KM, 81, 100) is after(100 * KM, 80, 101) is None


@pytest.mark.parametrize("is_empty", [False, True])
@pytest.mark.parametrize("allowed", [False, True])
def test_only_an_empty_ride_is_excused_and_only_where_the_rules_allow_it(is_empty, allowed):
    own = needs(tiny(t.rules(overdue_runs_empty=allowed)))
    wear = own.after_rides((100 * KM,), (Ride(KM, 1, 1, is_empty),), START)
    assert wear == ((101 * KM,) if is_empty and allowed else None)


def test_work_resets_what_it_covers_as_of_its_end():
    own, wear = needs(tiny(EVERY_GAUGE)), (5, 6, -START)
    assert own.after_work(wear, "check", at(90)) == (0, 0, -at(90))
    assert own.after_work(wear, "clean", at(90)) == wear


def agreed(minutes=30, *variants):
    return needs(tiny(t.spare_at_works, *variants, bookings=[booking("w", minutes)]), "w")


@pytest.mark.parametrize(
    ("station", "since", "until", "wear"),
    [
        ("Hub", 0, 30, (5,)),
        ("Hub", 0, 31, None),
        ("Hub", 99, 120, None),
        ("Hub", 100, 120, (5,)),
        ("Works", 0, 89, (5,)),
        ("Works", 0, 90, (0,)),
        ("Works", 90, 120, (5,)),
    ],
)
def test_waiting_keeps_an_agreed_booking_or_fails(station, since, until, wear):
    """The work at Works lasts from 30 to 90, and shunting until 100."""
    stand = Stand("w", station, at(0), at(240))
    assert agreed(30, t.shop(minutes_after=10)).after_waiting((5,), stand, at(since), at(until)) == wear


@pytest.mark.parametrize(
    ("start", "end", "is_booked"),
    [(0, 30, False), (0, 31, True), (89, 99, True), (90, 99, False), (40, 40, False)],
)
def test_an_agreed_booking_takes_its_minutes_and_no_others(start, end, is_booked):
    assert agreed().is_booked(at(start), at(end)) is is_booked


def test_the_handover_of_elapsed_time_counts_from_the_end_of_the_period():
    problem = tiny(t.limits(elapsed_minutes=300, handover=Gauges(elapsed_minutes=60)))
    assert needs(problem).may_end_on(problem.duties["x"], (-START,))
    assert not needs(problem).may_end_on(problem.duties["x"], (1 - START,))


@pytest.mark.parametrize(("minutes", "duty", "may"), [(190, "w", True), (190, "x", False), (180, "x", True)])
def test_the_last_duty_must_keep_a_booking_that_outlasts_the_period(minutes, duty, may):
    own = agreed(minutes)
    assert own.may_end_on(own.problem.duties[duty], (0,)) is may


@pytest.mark.parametrize(
    ("assembly", "holds", "duties"),
    [("x", True, ["x", "s"]), ("x", False, ["y"]), ("s", True, ["y"]), ("s", False, [])],
)
def test_an_assumption_about_the_duty_of_y_bars_x_from(assembly, holds, duties):
    barred = needs(tiny(t.spare)).barred((Assumption(assembly, "y", at(50), holds),))
    assert sorted(barred) == sorted((duty, at(50)) for duty in duties)


def test_a_fixed_ride_after_the_period_binds_its_last_minute():
    schedule = Schedule((*t.X_RIDES, *t.Y_RIDES, t.ride("x", "Hub", 260, "End", 290)))
    assert list(needs(t.fixed("x260")(tiny(schedule=schedule))).barred(())) == [("y", at(239))]
