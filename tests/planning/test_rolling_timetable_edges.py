"""Appending and repeating a timetable, to the minute."""

from types import SimpleNamespace

import pytest
from attrs import evolve

from railspec.domain import Gauges, Interval, Schedule
from railspec.domain.events import Events
from railspec.domain.time import DAY
from railspec.formats.quantities import parse_time
from railspec.planning import Plan
from railspec.planning.rolling import Repeat, RollError, roll
from railspec.planning.rolling.board import Board
from railspec.planning.rolling.calendar import continued, moved, period_later
from railspec.planning.rolling.joining import join
from tests import tiny as t
from tests.planning.test_rolling_edges import said
from tests.rolling.test_events import cancel
from tests.rolling.test_timetable import ZONE, shuttle, tomorrow, trains
from tests.tiny import KM, PLAN, at, booking, order, ride, shift, span, tiny


@pytest.mark.parametrize(
    ("ours", "further", "wanted"),
    [
        ([], [(0, 10), (10, 20), (30, 40)], [(10, 20)]),
        ([(0, 10)], [(10, 20), (15, 35)], [(0, 10), (10, 35)]),
        ([(0, 15), (2, 3)], [(0, 20)], [(0, 20), (2, 3)]),
        ([(5, 15)], [(4, 20)], [(5, 15)]),
        ([(5, 15)], [(6, 14)], [(5, 15)]),
        ([(5, 30)], [(20, 40)], [(5, 30)]),
        ([], [(20, 25), (10, 22)], [(10, 25)]),
    ],
)
def test_a_calendar_goes_on_from_where_it_stops(ours, further, wanted):
    ours, further, wanted = ([Interval(*ends) for ends in times] for times in (ours, further, wanted))
    assert list(continued(ours, further, Interval(10, 30))) == wanted


def test_an_hour_that_the_clock_skips_is_lost():
    start = parse_time("2026-03-28T02:00", ZONE)
    assert moved([Interval(start, start + 60)], 1, ZONE) == []
    assert period_later(Interval(start, start + 60), 1, ZONE) == Interval(start + DAY, start + DAY + 60)


def test_added_time_without_a_ride_is_told():
    def told(end):
        return said(roll(tiny(t.nothing_due, period=span(-DAY, end)), Plan()))

    assert told(200) == told(1 - DAY) == []
    assert told(201) == [(201, "No ride departs in the added time, 2026-03-02 09:21 to 2026-03-03 09:21.")]


def appended(*journeys, period, to=240):
    return roll(tiny(), PLAN, to=at(to), timetable=tomorrow(*journeys, period=period))


@pytest.mark.parametrize(("end", "whole"), [(DAY + 959, True), (DAY + 960, False)])
def test_a_timetable_that_sticks_out_by_less_than_half_a_day_is_taken_whole(end, whole):
    runs = ride("a", "Hub", DAY, "End", DAY + 30), ride("a", "End", DAY + 240, "Hub", DAY + 270)
    after = appended(*runs, period=(DAY, end)).problem
    assert (after.period.end, len(trains(after))) == ((at(end), 2) if whole else (at(DAY + 240), 1))
    assert any(assembly.reserve for assembly in after.assemblies) == whole


@pytest.mark.parametrize(
    ("start", "early"), [(-479, True), (-480, False), (230, True), (231, False), (240, False)]
)
def test_a_timetable_that_starts_less_than_half_a_day_early_brings_its_early_rides(start, early):
    runs = (
        ride("a", "Hub", 230, "End", 260),
        ride("b", "Hub", 240, "End", 270),
        ride("c", "Hub", -9, "End", 9),
    )
    result = appended(*runs, period=(start, DAY + 240))
    told = (230, "Appended rides that depart before the new start, and count as run: 1.")
    assert said(result) == [told] * early


def test_what_is_left_out_of_an_appended_timetable_is_told():
    source = evolve(tomorrow(ride("a", "Hub", DAY, "End", DAY + 30)), orders=[order("a", DAY)])
    assert said(roll(tiny(), PLAN, timetable=source)) == [
        (240, "Left out of the appended timetable: its orders.")
    ]


def test_a_timetable_must_reach_past_both_the_old_end_and_the_new_start():
    for to, end, needed in (10, 240, "10:00"), (300, 300, "11:00"):
        with pytest.raises(
            RollError, match=f"06:00 to 2026-03-02 {needed}, but the timetable from 2026-03-02 {needed}"
        ):
            appended(ride("a", "Hub", 0, "End", 30), period=(0, end), to=to)


def test_a_duty_goes_to_its_namesake_or_else_to_one_that_has_had_time_to_turn():
    def runner(name, departs, *more):
        source = tomorrow(ride(name, "Hub", departs, "End", 300), *more, period=(200, DAY + 240))
        return dict(trains(roll(tiny(), PLAN, to=at(210), timetable=source).problem))[f"{name}{departs}"]

    assert [runner("a", minutes) for minutes in (224, 225)] == ["y", "x"]
    assert [runner("x", minutes) for minutes in (219, 220)] == ["y", "x"]
    assert runner("a", 250, ride("x", "Hub", 260, "End", 300)) == "y"


def test_shifts_come_from_the_other_problem_or_else_are_repeated():
    ours, runs = tiny(t.shop(shifts=[shift(80, 200)])), ride("a", "Hub", DAY + 10, "End", DAY + 40)
    stated = tomorrow(runs, variants=[t.shop(shifts=[shift(DAY + 5, DAY + 70)])])
    assert roll(ours, PLAN, timetable=stated).problem.workshops[0].shifts == (shift(DAY + 5, DAY + 70),)
    assert roll(ours, PLAN, timetable=tomorrow(runs)).problem.workshops[0].shifts == (
        shift(DAY + 80, DAY + 200),
    )
    assert roll(tiny(), PLAN, timetable=stated).problem.workshops[0].shifts == ()


def test_a_repeated_ride_is_not_fixed_and_an_empty_one_of_the_timetable_is_repeated():
    out, back = shuttle("2026-03-02T05:00").schedule.journeys[0].rides
    journeys = [t.Journey("out", [evolve(out, empty=True, fixed=True)]), t.Journey("back", [back])]
    problem = t.reserve("x", 50)(evolve(shuttle("2026-03-02T05:00"), schedule=Schedule(journeys)))
    result = roll(problem, Plan(), timetable=Repeat())
    assert (trains(result.problem), result.notices) == ([("out", "x"), ("back", "x")], ())
    assert not result.problem.fixed_tasks["x"]
    assert result.problem.assembly["x"].reserve == {"check": Gauges(50 * KM)}


def test_a_reserve_that_is_just_used_up_stays():
    after = roll(tiny(t.reserve("x", 30), period=span(0, 100)), Plan()).problem
    assert after.assembly["x"].reserve == {"check": Gauges(0)}


@pytest.mark.parametrize(
    ("second", "runners"),
    [(("End", 40, "Hub", 70), "xx"), (("End", 39, "Hub", 70), "xy"), (("Hub", 45, "End", 75), "xy")],
)
def test_a_new_duty_is_cut_where_it_does_not_chain(second, runners):
    origin, departs, destination, arrives = second
    runs = (
        ride("x", "Hub", DAY + 10, "End", DAY + 40),
        ride("x", origin, DAY + departs, destination, DAY + arrives),
    )
    source = SimpleNamespace(
        assembly={"x": t.Assembly("x", "unit", reserve={"check": Gauges(1), "oil": Gauges(1)})},
        duties={},
        timezone="UTC",
    )
    board = Board(tiny(t.limits(metres=1000 * KM)))
    join(board, source, runs, with_reserves=True)
    names = [
        name
        for seat in (6, 7)
        for name, row in board.rows.items()
        if any(s.seat[0] == seat for s in row.steps)
    ]
    assert "".join(names) == runners
    assert {name: row.next_reserve for name, row in board.rows.items() if row.next_reserve} == {
        names[1]: {"check": Gauges(1)}
    }


def test_one_assembly_runs_two_new_duties_that_chain():
    runs = ride("a", "Hub", DAY, "End", DAY + 30), ride("b", "End", DAY + 40, "Hub", DAY + 70)
    result = roll(tiny(), PLAN, timetable=tomorrow(*runs))
    assert (trains(result.problem), result.notices) == ([("a1440", "x"), ("b1480", "x")], ())


def test_only_a_reachable_assembly_of_the_type_can_be_sent_for():
    source = tomorrow(ride("abc", "End", DAY, "Hub", DAY + 30))
    with pytest.raises(RollError, match="at End for train abc1440 at 2026-03-03 06:00"):
        roll(tiny(t.other_type, t.island), PLAN, timetable=source)


def test_a_ride_that_is_appended_can_be_cancelled():
    source = tomorrow(ride("a", "Hub", DAY, "End", DAY + 30), ride("b", "Hub", DAY, "End", DAY + 30))
    result = roll(tiny(), PLAN, Events(cancellations=[cancel("a1440", DAY)]), timetable=source)
    assert [train for train, _ in trains(result.problem)] == ["b1440"]


def test_a_booking_is_released_if_an_appended_shift_cannot_take_it():
    agreed = [booking("w", DAY), booking("v", DAY)]
    ours = tiny(
        t.spare_at_works, t.joined_by("v", "Works"), t.shop(shifts=[shift(0, 240, 1)]), bookings=agreed
    )
    assert "is released: the shift is full." in "".join(
        m for _, m, *_ in said(roll(ours, PLAN, timetable=Repeat()))
    )


def test_a_period_keeps_the_local_times_of_both_its_ends():
    start = parse_time("2026-03-27T05:00", ZONE)
    assert period_later(Interval(start, start + DAY), 1, ZONE) == Interval(start + DAY, start + 2 * DAY - 60)
    second_time = parse_time("2026-10-25T02:30+01:00", ZONE)
    assert period_later(Interval(start, second_time), 0, ZONE).end == second_time


def test_a_reserve_shrinks_by_all_of_the_added_time_and_no_more():
    problem = tiny(t.reserve("x", elapsed_minutes=DAY + 1))
    assert roll(problem, Plan(), to=at(10)).problem.assembly["x"].reserve == {"check": Gauges(None, None, 1)}


def test_hours_are_repeated_for_each_added_day_also_at_a_workshop_that_the_other_problem_lacks():
    ours, shed = tiny(t.shop(open=[span(80, 200)])), evolve(tiny().workshops[0], id="shed")
    source = evolve(
        tomorrow(ride("a", "Hub", DAY, "End", DAY + 30), period=(DAY, 3 * DAY + 240)), workshops=[shed]
    )
    hours = roll(ours, PLAN, days=3, to=at(240), timetable=source).problem.workshops[0].open
    assert hours == tuple(span(day * DAY + 80, day * DAY + 200) for day in (1, 2, 3))


@pytest.mark.parametrize(("back", "lengths"), [(180, [1, 1]), (210, [2])])
def test_a_clock_change_cuts_a_journey_whose_rides_would_overlap(back, lengths):
    problem = t.joined_by("e", "End")(shuttle("2026-03-28T00:00"))
    start = problem.period.start
    runs = (
        t.Ride("Hub", start + 100, "End", start + 150, KM, ["x"]),
        t.Ride("End", start + back, "Hub", start + 300, KM, ["x"]),
    )
    result = roll(evolve(problem, schedule=Schedule([t.Journey("7", runs)])), Plan(), timetable=Repeat())
    assert [len(journey.rides) for journey in result.problem.schedule.journeys] == lengths


def test_an_empty_ride_that_rolling_added_is_not_repeated():
    out, back = shuttle("2026-03-02T05:00").schedule.journeys[0].rides

    def repeated(**edit):
        journeys = [t.Journey("out", [out]), t.Journey("extra-End-Hub", [evolve(back, **edit)])]
        problem = evolve(shuttle("2026-03-02T05:00"), schedule=Schedule(journeys))
        return [train for train, _ in trains(roll(problem, Plan(), timetable=Repeat()).problem)]

    assert [repeated(empty=True), repeated()] == [["out"], ["out", "extra-End-Hub"]]


def test_reserves_are_repeated_only_with_the_last_day_of_the_period():
    problem = t.reserve("x", 50)(shuttle("2026-03-02T05:00", days=2))
    reserves = [
        roll(problem, Plan(), days=n, timetable=Repeat(2)).problem.assembly["x"].reserve for n in (1, 2, 3)
    ]
    assert [reserve["check"].metres // KM for reserve in reserves] == [48, 50, 44]
    with pytest.raises(RollError, match="too short"):
        roll(shuttle("2026-03-02T05:00"), Plan(), timetable=Repeat(2))


def test_both_ends_of_an_appended_ride_must_be_known():
    with pytest.raises(RollError, match="unknown station 'Cape'"):
        roll(tiny(), PLAN, timetable=tomorrow(ride("a", "Isle", DAY, "Cape", DAY + 1), variants=[t.island]))
