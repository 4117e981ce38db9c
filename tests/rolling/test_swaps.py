"""Who takes the train of a late assembly, and when the train waits instead.

The depot is that of test_real_day.py. x reaches Hub at 90, twenty minutes late, and its train leaves at 80.
"""

import pytest
from attrs import evolve

from railspec.domain import Journey, Schedule, Service, Workshop
from railspec.domain import events as e
from railspec.planning.rolling import RollError
from railspec.planning.rolling.board import TURNAROUND
from railspec.planning.rolling.mending import LONGEST_WAIT
from tests import tiny as t
from tests.rolling.test_real_day import SHUTTLE, delay, depot, duty, rolled, told
from tests.tiny import at, booking, edited, ride

LATE = [delay(40, 20)]


def taker(problem, now=50, delays=LATE):
    """The assembly on the train from Hub at 80. It is x if the train waits."""
    tasks = (
        (name, task)
        for name, own in rolled(now, problem, delays=delays).problem.duties.items()
        for task in own.tasks
    )
    return next(name for name, task in tasks if task.train == "x80")


def beside(*others, **fields):
    """A depot whose other assemblies are each given by a name, a station and their rides."""
    return depot(*(t.joined_by(*other) for other in others), spares=(), **fields)


def with_wash(problem, *bookings):
    wash = Workshop("wash", "Hub", [Service("unit", "clean", 20)])
    booked = [booking(name, minutes, "clean", "wash") for name, minutes in bookings]
    return evolve(problem, workshops=[*problem.workshops, wash], bookings=booked)


def test_an_assembly_of_another_type_takes_nothing():
    assert taker(depot(t.other_type, spares=())) == "x"


def test_an_assembly_that_no_line_leads_from_takes_nothing():
    assert taker(depot(t.island, spares=())) == "x"


@pytest.mark.parametrize(("now", "name"), [(80, "s"), (81, "x")])
def test_a_train_that_has_left_keeps_its_assembly(now, name):
    assert taker(depot(), now) == name


def test_a_fixed_ride_keeps_its_assembly_on_either_side():
    assert taker(depot(t.fixed("x80"))) == "x"
    other = "q", "Hub", ride("q", "Hub", 200, "Works", 220)
    assert (taker(beside(other)), taker(t.fixed("q200")(beside(other)))) == ("q", "x")


def test_a_through_train_keeps_its_assembly():
    through = Journey("x40", (*SHUTTLE[1].rides, *SHUTTLE[2].rides))
    result = rolled(50, depot(schedule=Schedule((SHUTTLE[0], through, *SHUTTLE[3:]))), delays=LATE)
    assert duty(result, "x")[1] == ("Hub", 90, "End", 120)
    assert duty(result, "s") == []


@pytest.mark.parametrize(("now", "name"), [(60, "w"), (61, "x")])
def test_an_assembly_from_elsewhere_must_have_time_for_the_way(now, name):
    assert taker(depot(spares=("w",)), now) == name


@pytest.mark.parametrize(("late", "name"), [(0, "q"), (1, "x")])
def test_the_other_must_have_time_to_turn(late, name):
    arrival = ride("q", "Works", 10, "Hub", 80 - TURNAROUND + late)
    assert taker(beside(("q", "Works", arrival))) == name


@pytest.mark.parametrize(("early", "name"), [(0, "q"), (1, "x")])
def test_the_late_one_must_have_time_to_turn_for_the_duty_that_it_gets(early, name):
    departure = ride("q", "Hub", 90 + TURNAROUND - early, "Works", 200)
    assert taker(beside(("q", "Hub", departure))) == name


@pytest.mark.parametrize(("departs", "name"), [(110, "q"), (109, "x")])
def test_the_late_one_must_be_able_to_reach_the_duty_that_it_gets(departs, name):
    assert taker(beside(("q", "Works", ride("q", "Works", departs, "Hub", 200)))) == name


@pytest.mark.parametrize(("minutes", "name"), [(60, "s"), (70, "x"), (80, "s")])
def test_the_other_finishes_work_that_has_begun_and_gives_up_work_that_has_not(minutes, name):
    assert taker(with_wash(depot(spares=("s",)), ("s", minutes))) == name


def test_of_two_spares_the_one_without_a_booking_is_taken():
    problem = beside(("q", "Hub"), ("s", "Hub"))
    assert (taker(problem), taker(with_wash(problem, ("q", 80)))) == ("q", "s")


def test_the_one_that_is_needed_latest_is_taken():
    soon, later = (
        ("q", "Hub", ride("q", "Hub", 200, "End", 300)),
        ("s", "Hub", ride("s", "Hub", 210, "End", 240)),
    )
    assert taker(beside(soon, later)) == "s"


def test_a_duty_that_the_late_one_can_run_is_preferred():
    far, near = (
        ("q", "Hub", ride("q", "Hub", 210, "End", 240, km=450)),
        ("s", "Hub", ride("s", "Hub", 200, "End", 230)),
    )
    assert taker(beside(far, near)) == "s"


@pytest.mark.parametrize(("worn", "name"), [(20, "q"), (21, "s")])
def test_a_spare_that_would_pass_its_running_limit_on_the_duty_comes_second(worn, name):
    problem = t.limits(running_minutes=140)(beside(("q", "Hub"), ("s", "Hub")))
    assert taker(t.worn("q", running_minutes=worn)(problem)) == name


def test_the_ride_that_fetches_a_spare_and_the_diagram_are_told():
    problem = depot(spares=("w",), schedule=Schedule([edited(each, diagrams=("7",)) for each in SHUTTLE]))
    result = rolled(50, problem, delays=LATE)
    assert "too late for train x80 of diagram 7." in told(result, "swap-proposed")
    assert told(result, "empty-ride").endswith("(10 km) at 2026-03-02 07:00, to run train x80 for x.")


def test_a_train_waits_for_two_hours_at_the_most_unless_the_record_says_so():
    def first_departure(wait, *recorded):
        result = rolled(
            50, depot(spares=(), schedule=Schedule(SHUTTLE[:3])), delays=[delay(40, 10 + wait), *recorded]
        )
        return duty(result, "x")[1][1]

    assert first_departure(LONGEST_WAIT) == 200
    with pytest.raises(RollError, match=r"2 h 1 min after train x80 .* cancelled, delayed or run by another"):
        first_departure(LONGEST_WAIT + 1)
    assert first_departure(LONGEST_WAIT + 1, delay(80, 100)) == 201


def test_a_train_cannot_arrive_as_its_assembly_becomes_free():
    with pytest.raises(
        RollError, match=r"x is not free at Hub until 2026-03-02 07:55, so train x80 .* cannot arrive"
    ):
        rolled(50, depot(spares=()), delays=[delay(40, 45), delay(80, 5)])


def test_a_long_wait_of_an_empty_ride_is_taken_for_granted_only_while_it_is_to_come():
    problem = depot(spares=(), schedule=Schedule((*SHUTTLE[:2], edited(SHUTTLE[2], empty=True))))
    assert duty(rolled(80, problem, delays=[delay(40, 140)]), "x")[1] == ("Hub", 210, "End", 240)
    with pytest.raises(RollError, match="cancelled, delayed or run by another"):
        rolled(81, problem, delays=[delay(40, 140)])


def test_a_broken_assembly_is_refused_only_for_a_passenger_train_that_is_to_come():
    events = {"delays": LATE, "breakdowns": [e.Breakdown("x", at(45), "clean")]}
    with pytest.raises(RollError, match=r"has broken down\. No other can take train x80"):
        rolled(80, depot(spares=()), **events)
    empty = depot(spares=(), schedule=Schedule((*SHUTTLE[:2], edited(SHUTTLE[2], empty=True))))
    for result in rolled(81, depot(spares=()), **events), rolled(80, empty, **events):
        assert duty(result, "x")[1] == ("Hub", 90, "End", 120)


def test_a_train_waits_for_its_part_that_another_assembly_runs():
    through = Journey("x40", (*SHUTTLE[1].rides, *ride("s", "Hub", 80, "End", 110).rides))
    result = rolled(50, depot(schedule=Schedule((SHUTTLE[0], through))), delays=LATE)
    assert told(result, "held-up").startswith("The train is not in at Hub until 2026-03-02 07:30, so")
    assert duty(result, "s") == [("Hub", 90, "End", 120)]


def test_a_broken_assembly_at_a_workshop_stays_there_for_as_long_as_it_can():
    rides = ride("x", "Works", 100, "Hub", 120), ride("x", "Hub", 200, "End", 230)
    events = {
        "cancellations": [e.Cancellation("x100", at(100))],
        "breakdowns": [e.Breakdown("x", at(5), "clean")],
    }
    result = rolled(10, with_wash(depot(spares=(), schedule=Schedule(rides))), **events)
    assert duty(result, "x")[0] == ("Works", 180, "Hub", 200)
