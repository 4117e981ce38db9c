"""Delays, short turns, failures and extra trains at their boundaries, in the depot of test_real_day.py."""

import re

import pytest
from attrs import evolve

from railspec.domain import AxiomError, Journey, Schedule
from railspec.domain import events as e
from railspec.planning.rolling import RollError
from tests import tiny as t
from tests.rolling.test_real_day import DUE, ROUND, SHUTTLE, delay, depot, duty, rolled
from tests.tiny import at, ride, span

ON_AN_ISLAND = depot(t.island)
LATER = depot(period=span(30, 480))
UNDER_WAY = depot(period=span(10, 480))
ACROSS = ride("x", "Works", 0, "End", 50), ride("x", "End", 100, "Works", 150)
LONG_LINE = depot(schedule=Schedule(ACROSS))
NAMED = depot(schedule=Schedule([evolve(each, name="RE 1") for each in SHUTTLE]))


def extra(departs, origin="Hub", destination="Works", names=("x",)):
    return e.ExtraTrain("E", origin, at(departs), destination, at(departs + 20), names)


def failure(minutes, station=None, name="x"):
    return e.LineFailure(name, at(minutes), "clean", at(minutes + 5), station)


def short_turn(arrives=None, departs=0):
    return e.ShortTurn(f"x{departs}", at(departs), "Hub", None if arrives is None else at(arrives))


def notices(result, topic):
    return [(n.at - t.START, n.message, n.assemblies) for n in result.notices if n.topic == topic]


@pytest.mark.parametrize(
    ("problem", "events", "words"),
    [
        (UNDER_WAY, {"delays": [delay(0, 5, 5)]}, "train x0 left before the period"),
        (LATER, {"delays": [delay(0, 5)]}, "train x0 at 2026-03-02 06:00 arrived before the period"),
        (depot(), {"delays": [e.Delay("x0", at(40), 5)]}, "train x0 does not depart at 2026-03-02 06:40"),
        (
            NAMED,
            {"delays": [e.Delay("RE 1", at(65), 5)]},
            "'RE 1' is a train's public name; give its id, 'x80'",
        ),
        (LONG_LINE, {"short_turns": [short_turn(departs=7)]}, "unknown train 'x7'"),
        (LONG_LINE, {"short_turns": [short_turn(0)]}, "train x0 leaves Works at 2026-03-02 06:00"),
        (depot(), {"failures": [failure(40)]}, "x is on no ride at 2026-03-02 06:40"),
        (ON_AN_ISLAND, {"failures": [failure(10, "Isle")]}, "no lines join Hub and Isle"),
        (
            ON_AN_ISLAND,
            {"extra_trains": [extra(200, "Hub", "Isle")]},
            "no lines join Hub and Isle, so the train",
        ),
        (depot(), {"extra_trains": [extra(80)]}, "x is on train x80 from"),
    ],
)
def test_what_cannot_have_happened_is_refused(problem, events, words):
    with pytest.raises(RollError, match=re.escape(words)):
        rolled(250, problem, **events)


def test_an_extra_train_cannot_take_an_assembly_from_a_change():
    with pytest.raises(RollError, match="x is in a change from"):
        rolled(200, DUE, ROUND, reopen=False, extra_trains=[extra(165)])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: extra(0, "Hub", "Hub"), "must end at another station"),
        (lambda: extra(0, names=()), "must name its assemblies, each once"),
        (lambda: extra(0, names=("x", "x")), "must name its assemblies, each once"),
        (lambda: e.ExtraTrain("E", "Hub", at(5), "End", at(5), ("x",)), "must arrive after it departs"),
        (lambda: e.SentSpare("s", at(5), "End", arrives=at(5)), "must arrive after it leaves"),
        (lambda: e.Events(readings=[e.Reading("x", at(5), odometer=n) for n in (1, 2)]), "another odometer"),
    ],
)
def test_an_event_that_contradicts_itself_cannot_be_made(make, words):
    with pytest.raises(AxiomError, match=words):
        make()


def test_a_train_under_way_at_the_start_may_arrive_late_and_one_that_leaves_then_may_leave_late():
    assert duty(rolled(20, UNDER_WAY, delays=[delay(0, 5)]), "x")[0] == ("Hub", 0, "End", 35)
    message = "Train x0 leaves Hub 2 min late, and reaches End at 2026-03-02 06:35, 5 min late."
    assert notices(rolled(20, delays=[delay(0, 5, 2)]), "delayed") == [(0, message, ("x",))]


def test_a_delay_on_arrival_says_nothing_of_the_departure():
    problem = depot(schedule=Schedule([Journey("x0", [evolve(SHUTTLE[0].rides[0], empty=True)])]))
    ((_, message, _),) = notices(rolled(20, problem, delays=[delay(0, 5)]), "delayed")
    assert message.endswith(" reaches End at 2026-03-02 06:35, 5 min late.")
    assert "leaves" not in message


def test_a_short_turn_is_told_at_both_ends():
    result = rolled(10, LONG_LINE, short_turns=[short_turn(15)])
    assert duty(result, "x") == [("Works", 0, "Hub", 15), ("Hub", 130, "Works", 150)]
    assert notices(result, "turned-short") == [
        (0, "Train x0 ends at Hub at 2026-03-02 06:15.", ("x",)),
        (100, "Train x100 starts at Hub at 2026-03-02 08:10.", ("x",)),
    ]


def test_the_last_train_of_a_duty_may_be_turned_short():
    assert duty(rolled(110, LONG_LINE, short_turns=[short_turn(departs=100)]), "x") == [
        ("End", 100, "Hub", 130)
    ]


def test_after_a_short_turn_a_train_that_ends_at_that_station_is_cancelled():
    rides = ACROSS[0], ride("x", "End", 100, "Hub", 130), ride("x", "Hub", 200, "Works", 220)
    result = rolled(10, depot(schedule=Schedule(rides)), short_turns=[short_turn()])
    assert duty(result, "x") == [("Works", 0, "Hub", 20), ("Hub", 200, "Works", 220)]
    assert [minutes for minutes, *_ in notices(result, "cancelled")] == [100]


def test_after_a_short_turn_a_through_train_starts_from_the_ride_that_passes_the_station():
    out = ride("x", "Works", 0, "End", 50)
    back = Journey(
        "back", (*ride("x", "End", 100, "Hub", 130).rides, *ride("x", "Hub", 140, "Works", 160).rides)
    )
    result = rolled(10, depot(schedule=Schedule((out, back))), short_turns=[short_turn()])
    assert duty(result, "x") == [("Works", 0, "Hub", 20), ("Hub", 140, "Works", 160)]
    assert notices(result, "turned-short")[1][1] == "Train back starts at Hub at 2026-03-02 08:20."


@pytest.mark.parametrize("minutes", [1, 2])
def test_a_ride_needs_two_minutes_to_be_cut_in_two(minutes):
    problem = depot(schedule=Schedule([ride("x", "Works", 0, "End", minutes)]), period=span(-10, 480))
    if minutes == 1:
        with pytest.raises(RollError, match="Hub is not on the way of train x0"):
            rolled(0, problem, short_turns=[short_turn()])
    else:
        assert duty(rolled(0, problem, short_turns=[short_turn()]), "x") == [("Works", 0, "Hub", 1)]


def test_a_failure_as_a_ride_arrives_is_of_that_ride_which_keeps_its_own_km():
    problem = depot(schedule=Schedule([ride("x", "Hub", 0, "End", 30, km=33)]))
    result = rolled(32, problem, failures=[failure(30)])
    assert [task.metres for task in result.problem.duties["x"].tasks] == [33 * t.KM]
    message = "x failed on train x0, which is brought to End at 2026-03-02 06:35."
    assert notices(result, "failed") == [(30, message, ("x",))]


def test_an_extra_train_may_leave_as_its_assembly_arrives_and_is_told():
    result = rolled(160, extra_trains=[extra(150)])
    assert duty(result, "x")[:2] == [("Hub", 150, "Works", 170), ("Works", 280, "Hub", 300)]
    message = "The extra train E runs from Hub to Works at 2026-03-02 08:30, with x."
    assert notices(result, "extra-train") == [(150, message, ("x",))]
