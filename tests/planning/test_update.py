"""apply_changes."""

import pytest
from icontract import ViolationError

from railspec.domain import Gauges, Occupation, Ride, Schedule
from railspec.planning import Plan, apply_changes, check
from tests import tiny as t
from tests.tiny import CHECK, KM, PLAN, SWAP, at, booking, broken, empty_ride, order, plan, ride, swap, tiny


def trains(problem):
    return ["".join(run.assemblies) for run in problem.schedule.rides()]


def test_applying_a_plan_gives_the_next_problem():
    after = apply_changes(tiny(t.reserve("x", 5), bookings=[booking("y", -100)]), PLAN)
    assert trains(after) == ["x", "y", "y", "y", "x", "x"]
    assert [(a.station, a.reserve) for a in after.assemblies] == [
        ("End", {}),
        ("Works", {"check": Gauges(5 * KM)}),
    ]
    assert after.assembly["x"].since == tiny().assembly["x"].since
    assert after.bookings == (booking("y", -100), CHECK)
    assert after.occupied == (Occupation(at(30), at(40), "x"), Occupation(at(30), at(40), "y"))
    assert check(after, Plan()).valid
    assert apply_changes(after, Plan()) == after


def test_a_substitute_takes_the_place_in_a_coupled_train():
    coupled = Schedule((*t.X_RIDES[:1], ride("sx", "Hub", 60, "End", 90), *t.Y_RIDES))
    assert trains(apply_changes(tiny(t.spare, schedule=coupled), PLAN))[1] == "sy"


def test_a_refusal_says_why_the_plan_is_not_valid():
    with pytest.raises(ViolationError, match=r"not valid:\n.*x is riding"):
        apply_changes(tiny(), plan(CHECK))


def test_chained_changes_are_applied_in_time_order():
    problem = tiny(t.spare, t.rules(maintain_due=False), t.worn("y", 80), orders=[order("x", 80)])
    assert trains(apply_changes(problem, plan(swap("ys", 40), SWAP, CHECK))) == ["x", "s", "s", "y", "x", "x"]


def test_empty_rides_become_journeys_and_their_buffer_stays_taken():
    problem = tiny(t.nothing_due, t.empty_rides, t.spare_at_works, orders=[order("x", 180)])
    after = apply_changes(problem, plan(empty_ride("xw", 150), booking("x", 180)))
    assert list(after.schedule.rides())[6:] == [
        Ride("Hub", at(150), "Works", at(170), 10 * KM, ("x",), empty=True),
        Ride("Works", at(150), "Hub", at(170), 10 * KM, ("w",), empty=True),
    ]
    assert broken(t.spare(after), swap("ws", 170)) == ["not-idle"]
