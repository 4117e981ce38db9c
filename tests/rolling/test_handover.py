"""Deriving the handover from the next days."""

import pytest
from attrs import evolve

from railspec.domain import Assembly, Gauges, Schedule
from railspec.domain.time import DAY
from railspec.planning.rolling import Repeat, RollError, roll, with_handover
from tests import tiny as t
from tests.tiny import KM, ride, span, tiny

ROOMY = t.limits(metres=1000 * KM, running_minutes=1000, elapsed_minutes=5 * DAY)
EXCUSED = t.rules(overdue_runs_empty=True)


def days(*lengths, first=0):
    """x runs from Hub to End and back each day, in two hours and so many km."""
    journeys = [
        journey
        for day, km in enumerate(lengths, start=first)
        for journey in (
            ride("x", "Hub", day * DAY, "End", day * DAY + 60, km // 2),
            ride("x", "End", day * DAY + 60, "Hub", day * DAY + 120, km // 2),
        )
    ]
    fleet = Assembly("x", "unit"), Assembly("y", "unit", "Works")
    period = span(first * DAY, (first + len(lengths)) * DAY)
    return ROOMY(tiny(period=period, assemblies=fleet, schedule=Schedule(journeys)))


def handover(problem):
    return problem.assembly_types[0].requires["check"].handover


def test_each_gauge_gets_the_hardest_duty_and_the_way_to_a_workshop():
    assert handover(with_handover(days(60), 1)) == Gauges(70 * KM, 140, DAY)
    assert handover(with_handover(EXCUSED(days(60)), 2)) == Gauges(120 * KM, 240, 2 * DAY)


@pytest.mark.parametrize("week", [(200, 100, 20, 20), (20, 20, 200, 100), (100, 20, 20, 200)])
def test_the_amount_does_not_depend_on_the_day_on_which_the_period_ends(week):
    assert handover(with_handover(EXCUSED(days(*week)), 2)).metres == 300 * KM


def test_a_busier_timetable_to_come_counts():
    weekend, week = EXCUSED(days(20, 20)), days(200, 100, first=2)
    assert handover(with_handover(weekend, 2, week)).metres == 300 * KM


@pytest.mark.parametrize(("limit", "wanted"), [(500, 400), (150, 100), (80, 80)])
def test_a_days_wear_is_left_unasked_unless_one_day_needs_more(limit, wanted):
    problem = t.limits(metres=limit * KM)(EXCUSED(days(100)))
    assert handover(with_handover(problem, 9)) == Gauges(wanted * KM)


def test_under_a_daily_exam_time_counts_until_the_last_arrival():
    problem = t.limits(elapsed_minutes=DAY)(EXCUSED(days(100)))
    assert handover(with_handover(problem, 1)) == Gauges(elapsed_minutes=120)


def test_the_empty_rides_of_changes_are_no_part_of_the_timetable():
    problem = EXCUSED(days(60))
    (run,) = ride("y", "Works", 0, "End", 300, 500).rides
    once = t.Journey("extra-Works-End", [evolve(run, empty=True)])
    longer = evolve(problem, schedule=Schedule([*problem.schedule.journeys, once]))
    assert handover(with_handover(longer, 1)) == handover(with_handover(problem, 1))


def test_days_that_are_not_there_are_refused():
    with pytest.raises(RollError, match="the handover needs 2026-03-03 06:00 to 2026-03-05 06:00"):
        with_handover(days(60), 2, days(60, first=1))
    with pytest.raises(ValueError, match="1 to 366 days, not 0"):
        with_handover(days(60), 0)


def test_rolling_keeps_the_handover_and_derives_it_anew_when_asked():
    problem = with_handover(EXCUSED(days(200, 20)), 1)
    kept = roll(problem, t.plan(), timetable=Repeat(2))
    assert (handover(kept.problem), kept.notices) == (handover(problem), ())
    longer = roll(problem, t.plan(), timetable=Repeat(2), handover=2)
    assert handover(longer.problem) == Gauges(220 * KM, 240, 2 * DAY)
    assert "must now end with 220 km, 4 h of running and 2 days left" in longer.notices[0].message


def test_a_handover_looks_beyond_the_new_period_if_the_timetable_does():
    weekend, coming = EXCUSED(days(20, 20)), days(20, 200, first=2)
    assert handover(roll(weekend, t.plan(), timetable=coming, handover=1).problem).metres == 200 * KM


def test_the_handover_of_an_appended_timetable_raises_ours_but_starts_none():
    weekend, monday = EXCUSED(days(20, 20)), with_handover(EXCUSED(days(200, first=2)), 1)
    assert handover(roll(with_handover(weekend, 1), t.plan(), timetable=monday).problem).metres == 200 * KM
    assert handover(roll(weekend, t.plan(), timetable=monday).problem) == Gauges()
