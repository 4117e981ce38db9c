"""Which of our assemblies gets which duty of an appended timetable."""

import pytest

from railspec.domain.events import Breakdown, Events
from railspec.domain.time import DAY
from railspec.planning.rolling import roll
from tests import tiny as t
from tests.rolling.test_timetable import tomorrow, trains
from tests.tiny import PLAN, at, ride, tiny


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
