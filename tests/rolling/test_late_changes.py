"""Agreed changes that events make late, and the counting of those that were made."""

import pytest
from attrs import evolve

from railspec.domain import Gauge, Journey, Schedule, Service, Workshop
from railspec.domain import events as e
from railspec.domain.time import DAY, FOREVER
from railspec.planning.rolling import roll
from railspec.planning.rolling.agreed import agreed_changes
from railspec.planning.rolling.board import Step
from railspec.planning.rolling.fitness import Fitness
from tests import tiny as t
from tests.rolling.test_real_day import SHUTTLE, delay, depot, duty, rolled
from tests.rolling.test_trains import notices
from tests.tiny import KM, at, edited, ride, span


def agreed(problem, *changes):
    return roll(problem, t.plan(*changes), days=0, to=at(10)).problem


def occupied(result, name):
    return [(each.start - t.START, each.end - t.START) for each in result.problem.duties[name].occupied]


def test_a_round_trip_that_waits_for_its_assembly_takes_its_occupied_time_along():
    problem = agreed(depot(t.round_trips), t.trip("x", 150, 250))
    result = rolled(140, problem, delays=[delay(120, 15)])
    assert duty(result, "x")[1:3] == [("Hub", 165, "Works", 185), ("Works", 250, "Hub", 270)]
    assert occupied(result, "x") == [(165, 185), (250, 280)]


@pytest.mark.parametrize(("late", "left"), [(5, [(155, 160)]), (10, [])])
def test_a_change_at_a_station_is_made_late_and_its_partner_does_not_wait(late, left):
    result = rolled(140, agreed(depot(), t.swap("xs", 150)), delays=[delay(120, late)])
    assert (occupied(result, "x"), occupied(result, "s")) == (left, [(150, 160)])
    ((when, message, _),) = notices(result, "held-up")
    assert (when, message.partition(", so ")[2]) == (
        150,
        "its change at 2026-03-02 08:30 is taken to be made late.",
    )


def test_each_agreed_change_counts_once_at_its_start():
    others = t.empty_rides, t.joined_by("q", "Hub"), t.joined_by("r", "Hub"), t.joined_by("v", "Works")
    problem = depot(*others, t.joined_by("p", "Works", edited(ride("p", "Works", 30, "Hub", 50), empty=True)))
    changes = t.swap("qr", 20), t.empty_ride("sw", 100), t.empty_ride("qv", 100), t.trip("r", 200, 240)
    problem = agreed(problem, *changes)
    times = (10, 20), (20, 21), (21, 100), (100, 101), (101, 200), (200, 201), (201, 480)
    assert [agreed_changes(problem, span(*time)) for time in times] == [0, 1, 0, 2, 0, 1, 0]


def test_two_missed_changes_in_a_row_are_both_taken_back():
    problem = agreed(depot(t.joined_by("q", "Hub")), t.swap("xs", 160), t.swap("sq", 200))
    missed = [e.MissedChange(("x", "s"), at(160)), e.MissedChange(("s", "q"), at(200))]
    result = rolled(220, problem, missed_changes=missed)
    assert (len(duty(result, "x")), duty(result, "q"), result.agreed_changes) == (2, [], 0)


def test_missing_a_change_of_the_plan_does_not_uncount_an_agreed_one():
    problem = agreed(depot(t.joined_by("q", "Hub")), t.swap("sq", 100))
    missed = [e.MissedChange(("x", "s"), at(160))]
    for now in 160, 170:
        result = rolled(now, problem, t.plan(t.swap("xs", 160)), reopen=False, missed_changes=missed)
        assert result.agreed_changes == 1


def test_a_spare_that_has_had_unbooked_work_is_fit_for_a_swap():
    worn = depot(t.worn("s", 490))
    done = [e.UnbookedWork("s", "check", at(20))]
    assert duty(rolled(50, worn, delays=[delay(40, 20)], unbooked_work=done), "s")[0][:2] == ("Hub", 80)
    others = [e.UnbookedWork("w", "check", at(20))]
    assert duty(rolled(50, worn, delays=[delay(40, 20)], unbooked_work=others), "s") == []


def test_a_journey_that_loses_its_middle_becomes_two():
    problem = depot(schedule=Schedule([Journey("day", [each.rides[0] for each in SHUTTLE])]))
    result = rolled(10, problem, cancellations=[e.Cancellation("day", at(80), at(121))])
    assert [len(journey.rides) for journey in result.problem.schedule.journeys] == [2, 2]


def steps(*journeys):
    rides = (journey.rides[0] for journey in journeys)
    return [Step(each.departs, each.arrives, each.origin, each.destination, each) for each in rides]


@pytest.mark.parametrize(("departs", "fails"), [(DAY - 1, at(DAY - 1)), (DAY, FOREVER)])
def test_fitness_looks_one_day_ahead(departs, fails):
    fitness = Fitness(at(0), {Gauge.DISTANCE: 59 * KM, Gauge.RUNNING: DAY}, is_broken=False)
    assert fitness.fails_at(steps(SHUTTLE[0], ride("x", "End", departs, "Hub", departs + 30))) == fails


@pytest.mark.parametrize(("left", "fails"), [(70, FOREVER), (69, at(40))])
def test_fitness_counts_elapsed_time_until_a_passenger_ride_arrives(left, fails):
    rides = *SHUTTLE[:2], edited(SHUTTLE[2], empty=True)
    assert Fitness(at(0), {Gauge.ELAPSED: left}, is_broken=False).fails_at(steps(*rides)) == fails


def test_a_spare_whose_exam_ends_before_the_train_leaves_is_fit_for_a_swap():
    wash = Workshop("wash", "Hub", [Service("unit", "check", 60)])
    problem = depot(t.worn("s", 490))
    problem = evolve(
        problem, workshops=[*problem.workshops, wash], bookings=[t.booking("s", 20, "check", "wash")]
    )
    assert duty(rolled(50, problem, delays=[delay(40, 20)]), "s")[:1] == [("Hub", 80, "End", 110)]
