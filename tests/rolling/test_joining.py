"""Which of our assemblies gets which duty of an appended timetable."""

from functools import reduce
from itertools import product

import pytest
from attrs import evolve

from railspec.domain.events import Breakdown, Events, Overrun, UnbookedWork
from railspec.domain.time import DAY
from railspec.planning import Plan
from railspec.planning.rolling import Repeat, roll
from tests import tiny as t
from tests.rolling.test_timetable import tomorrow, trains
from tests.tiny import KM, PLAN, at, ride, tiny

ROOMY = t.limits(metres=1000 * KM)


def run(name, origin, departs, destination, arrives):
    return ride(name, origin, DAY + departs, destination, DAY + arrives)


def runners(*journeys, problem=None, broken=""):
    """Who runs each journey. x and y are at Hub by then."""
    events = Events(breakdowns=[Breakdown(name, at(230), "clean") for name in broken])
    found = dict(trains(roll(problem or tiny(), PLAN, events, timetable=tomorrow(*journeys)).problem))
    return "".join(found[journey.train] for journey in journeys)


@pytest.mark.parametrize(("name", "wanted"), [("x", "xy"), ("y", "yx")])
def test_a_duty_stays_with_its_namesake_although_another_needs_an_empty_ride(name, wanted):
    assert runners(run(name, "Hub", 0, "Works", 200), run("a", "End", 0, "Hub", 30)) == wanted


def test_a_duty_that_turns_at_once_is_not_broken_up_for_another():
    rival = run("b", "End", 30, "Hub", 60)
    assert runners(rival, run("x", "Hub", 0, "End", 30), run("x", "End", 30, "Hub", 60)) == "yxx"


def test_the_sound_assembly_goes_to_the_duty_that_leaves_first():
    assert runners(run("a", "Hub", 0, "End", 90), run("b", "Hub", 10, "Works", 30), broken="y") == "xy"


@pytest.mark.parametrize(("origin", "destination"), [("Hub", "End"), ("End", "Hub")])
def test_an_assembly_that_has_run_a_new_duty_goes_on_before_a_spare_is_taken(origin, destination):
    duties = run("a", origin, 0, destination, 30), run("b", destination, 40, origin, 70)
    first, second = runners(*duties, problem=tiny(t.joined_by("e", destination)))
    assert first == second


def test_a_broken_assembly_that_had_to_run_new_duties_gets_no_more_if_a_sound_one_is_free():
    duties = (
        run("a", "Hub", 0, "Works", 20),
        run("b", "Works", 30, "End", 80),
        run("c", "End", 90, "Hub", 120),
    )
    assert runners(*duties, problem=tiny(t.joined_by("e", "End")), broken="xy") == "xxe"


def test_a_long_duty_goes_to_the_assembly_that_will_last_it():
    """By then x has 90 km left, and y has 30 less what it starts with."""
    long, short = run("y", "Hub", 10, "End", 40), run("x", "Hub", 0, "Works", 20)
    spare = t.joined_by("s", "Hub")
    assert runners(long, problem=tiny(t.worn("y", 30))) == "x"
    assert runners(long, short, problem=tiny(spare, t.worn("y", 10))) == "sx"
    assert runners(long, short, problem=tiny(t.worn("y", 10))) == "xy"
    assert runners(long, short, problem=tiny(spare)) == "yx"


def test_a_broken_assembly_is_not_sent_empty_if_a_sound_one_can_be():
    assert [runners(run("a", "End", 0, "Hub", 30), broken=name, problem=tiny(ROOMY)) for name in "xy"] == [
        "y",
        "x",
    ]


def test_an_assembly_whose_repair_is_booked_counts_as_sound():
    events = Events(breakdowns=[Breakdown("x", at(80), "clean")])
    source = tomorrow(run("x", "Hub", 0, "End", 30))
    assert trains(roll(tiny(ROOMY), PLAN, events, timetable=source).problem) == [("x1440", "x")]


def rotation(days, names="abc", *variants):
    """Three diagrams from Hub and back, which follow each other in the order 1, 2, 3."""
    journeys = []
    for day, (place, name) in product(days, enumerate(names)):
        number = (place + day) % 3 + 1
        start = day * DAY + 60 * number
        legs = ride(name, "Hub", start, "End", start + 30), ride(name, "End", start + 40, "Hub", start + 70)
        journeys.append(t.Journey(str(number), [evolve(j.rides[0], diagrams=[str(number)]) for j in legs]))
    fleet = [t.Assembly(name, "unit") for name in names]
    period = t.span(days[0] * DAY, (days[-1] + 1) * DAY)
    problem = tiny(ROOMY, period=period, assemblies=fleet, schedule=t.Schedule(journeys))
    return reduce(lambda each, variant: variant(each), variants, problem)


def allocation(problem):
    return {name: "".join(task.diagram for task in duty.tasks[::2]) for name, duty in problem.duties.items()}


@pytest.mark.parametrize("timetable", [Repeat(), rotation(range(5), "cab")])
def test_each_assembly_goes_on_to_the_diagram_that_follows_its_own(timetable):
    following = roll(rotation(range(3)), Plan(), days=2, timetable=timetable).problem
    assert allocation(following) == {"a": "312", "b": "123", "c": "231"}


@pytest.mark.parametrize("timetable", [Repeat(), rotation(range(5))])
def test_a_change_moves_assemblies_between_diagrams_and_leaves_their_order_alone(timetable):
    problem = roll(rotation(range(3)), t.plan(t.swap("ab", 2 * DAY)), timetable=timetable).problem
    following = roll(problem, Plan(), timetable=timetable).problem
    assert allocation(following) == {"a": "123", "b": "312", "c": "231"}


def test_a_diagram_is_left_only_for_an_assembly_that_cannot_run_it_tomorrow():
    broken, spare = Events(breakdowns=[Breakdown("a", at(DAY - 1), "clean")]), t.joined_by("s", "Hub")
    result = roll(rotation([0], "abc", spare), Plan(), broken, timetable=rotation(range(2)))
    assert allocation(result.problem) == {"a": "", "b": "3", "c": "1", "s": "2"}
    assert result.notices[-1].message == "s takes diagram 2, as a has broken down."
    later = roll(rotation(range(2), "abc", spare), Plan(), broken, timetable=rotation(range(3)))
    assert allocation(later.problem)["a"] == "23"


def test_a_diagram_is_left_for_an_assembly_that_would_pass_a_limit_on_it():
    problem = rotation([0], "abc", t.joined_by("s", "Hub"), t.worn("a", 900))
    result = roll(problem, Plan(), timetable=rotation(range(2)))
    assert (result.notices[-1].at, result.notices[-1].message) == (
        at(DAY + 120),
        "s takes diagram 2, as a would pass a limit on it.",
    )


def test_what_has_left_by_the_new_start_ran_as_the_timetable_has_it():
    problem = rotation([0], "abc", t.joined_by("s", "Hub"), t.worn("a", 900))
    result = roll(problem, Plan(), to=at(DAY + 130), timetable=rotation(range(2)))
    assert allocation(result.problem)["s"] == ""


def test_an_assembly_that_an_overrun_holds_gets_no_new_duty_meanwhile():
    problem = tiny(ROOMY, t.spare_at_works, t.joined_by("v", "Works"), bookings=[t.booking("w", 100)])
    events = Events(overruns=[Overrun("w", at(100), at(DAY + 60))])
    source = tomorrow(run("w", "Works", 10, "Hub", 30))
    assert trains(roll(problem, Plan(), events, timetable=source).problem) == [("w1450", "v")]


def test_a_broken_assembly_that_must_ride_empty_takes_the_later_duty():
    duties = run("a", "End", 0, "Hub", 200), run("b", "End", 100, "Hub", 130)
    assert [runners(*duties, broken=name, problem=tiny(ROOMY)) for name in "xy"] == ["yx", "xy"]


def test_unbooked_work_after_its_last_ride_keeps_an_assembly_on_its_diagram():
    problem = rotation([0], "abc", t.joined_by("s", "Hub"), t.worn("a", 900))
    events = Events(unbooked_work=[UnbookedWork("a", "check", at(600))])
    assert allocation(roll(problem, Plan(), events, timetable=rotation(range(2))).problem)["a"] == "2"
