"""Deriving the handover from the next days."""

import pytest
from attrs import evolve

from railspec.domain import Assembly, Gauges, Schedule, Service, Workshop
from railspec.domain.time import DAY
from railspec.planning.rolling import Repeat, RollError, roll, with_handover
from railspec.planning.rolling.calendar import MOST_DAYS, NEARLY
from railspec.planning.rolling.handover import holds_next_days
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


def with_y(*journeys, variants=()):
    """Beside x, which runs 60 km from 0 to 120."""
    problem = days(60)
    for variant in variants:
        problem = variant(problem)
    return evolve(problem, schedule=Schedule((*problem.schedule.journeys, *journeys)))


SHORT_AND_LATE = (
    ride("y", "Works", 100, "Hub", 120),
    ride("y", "Hub", 200, "End", 230),
    ride("y", "End", 300, "Hub", 330, 1),
)


def test_each_gauge_has_its_own_hardest_duty():
    daily = t.limits(metres=1000 * KM, elapsed_minutes=DAY)
    problem = with_y(*SHORT_AND_LATE, variants=[daily])
    assert handover(with_handover(problem, 1)) == Gauges(70 * KM, elapsed_minutes=330 + 20)


def test_the_duties_of_another_type_do_not_count():
    problem = with_y(ride("o", "Hub", 0, "End", 900, 500), variants=[t.other_type])
    assert handover(with_handover(problem, 1)) == handover(with_handover(days(60), 1))


@pytest.mark.parametrize(("work", "km"), [("check", 60), ("clean", 70)])
def test_the_way_leads_to_the_nearest_workshop_that_does_the_work(work, km):
    problem, near = days(60), Workshop("near", "Hub", [Service("unit", work, 20)])
    assert handover(with_handover(evolve(problem, workshops=[*problem.workshops, near]), 1)).metres == km * KM


def test_the_busiest_day_is_what_a_limit_leaves_unasked():
    assert (
        handover(with_handover(t.limits(metres=500 * KM)(EXCUSED(days(100, 20))), MOST_DAYS)).metres
        == 400 * KM
    )
    assert handover(with_handover(t.limits(metres=150 * KM)(days(100, 20)), 2)).metres == 110 * KM


@pytest.mark.parametrize(("late", "km"), [(NEARLY - 1, 220), (NEARLY, 140)])
def test_a_first_day_that_is_mostly_over_is_not_repeated(late, km):
    """Its 100 km lie at its end. The second day has 20 km."""
    rides = ride("x", "End", DAY - 30, "Hub", DAY - 1, 100), ride("x", "Hub", DAY, "End", DAY + 30, 20)
    problem = evolve(EXCUSED(days(0, 0)), schedule=Schedule(rides), period=span(late, 2 * DAY))
    assert handover(with_handover(problem, 3)).metres == km * KM


@pytest.mark.parametrize(
    ("start", "end", "holds"),
    [(NEARLY - 1, DAY, True), (NEARLY, DAY, False), (0, DAY - NEARLY + 1, True), (0, DAY - NEARLY, False)],
)
def test_a_timetable_holds_a_day_give_or_take_the_length_of_a_service_day(start, end, holds):
    timetable = evolve(days(60, first=1), period=span(DAY + start, DAY + end))
    assert holds_next_days(days(60), 1, timetable) is holds


def test_a_timetable_with_a_smaller_handover_lowers_nothing():
    problem, timetable = with_handover(days(200), 1), with_handover(days(20, first=1), 1)
    assert handover(roll(problem, t.plan(), timetable=timetable).problem) == handover(problem)


def test_a_timetable_that_ends_with_the_new_period_leaves_the_handover_to_that_period():
    one_gauge = t.limits(metres=1000 * KM)
    result = roll(one_gauge(days(20)), t.plan(), timetable=one_gauge(days(200, first=1)), handover=1)
    ((when, message),) = ((each.at, each.message) for each in result.notices if each.topic == "handover")
    assert when == result.problem.period.end
    assert message == "Each assembly of type unit must now end with 210 km left before its check."
