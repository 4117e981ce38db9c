"""Which rides and opening hours fill the time that is added to the period, and what is told of it."""

from railspec.domain import EmptyRideTerms, Schedule
from railspec.domain.time import DAY
from railspec.planning import Plan
from railspec.planning.rolling import Repeat, roll
from tests import tiny as t
from tests.rolling.test_events import topics
from tests.rolling.test_timetable import shuttle, tomorrow, trains
from tests.tiny import PLAN, at, ride, span, tiny


def test_a_ride_at_the_new_end_does_not_fill_the_added_time():
    assert topics(roll(tiny(period=span(-2 * DAY, -DAY)), Plan())) == ["timetable"]


def test_appended_rides_that_count_as_run_are_told_at_the_first_of_them():
    source = tomorrow(ride("a", "Hub", 300, "End", 330), ride("b", "Hub", 250, "End", 280), period=(240, DAY))
    (notice,) = roll(tiny(), PLAN, to=at(310), timetable=source).notices
    assert (notice.at, notice.message.endswith("count as run: 2.")) == (at(250), True)


def test_a_ride_that_is_under_way_at_the_end_of_the_day_is_repeated():
    after = roll(shuttle("2026-03-02T05:00", leaves=DAY - 50), Plan(), timetable=Repeat()).problem
    assert [run.departs - after.period.start for run in after.schedule.rides()] == [-10, DAY - 50, DAY - 10]


def test_the_empty_rides_of_a_change_with_no_buffer_are_not_repeated():
    no_buffer = t.rules(empty_rides=EmptyRideTerms(1000))
    two = tiny(no_buffer, schedule=Schedule([*t.X_RIDES[:2], *t.Y_RIDES[:2]]))
    agreed = roll(two, t.plan(t.empty_ride("xy", 90)), days=0, to=at(1)).problem
    following = roll(agreed, Plan(), timetable=Repeat()).problem
    assert [train for train, _ in trains(following)] == ["x0", "x60", "y10", "y60"]


def test_hours_are_repeated_no_further_than_the_new_end():
    after = roll(shuttle("2026-03-02T05:00", days=2), Plan(), timetable=Repeat(2)).problem
    assert [hours.start - after.period.start for hours in after.workshops[0].open] == [300, DAY + 300]


def test_hours_are_repeated_into_the_night_by_which_a_timetable_sticks_out():
    ours = tiny(t.shop(open=[span(80, 200)]), period=span(0, DAY))
    source = tomorrow(ride("a", "Hub", DAY, "End", DAY + 30), period=(DAY, 2 * DAY + 300))
    hours = roll(ours, PLAN, timetable=source).problem.workshops[0].open
    assert hours == (span(DAY + 80, DAY + 200), span(2 * DAY + 80, 2 * DAY + 200))


def test_appended_hours_are_not_cut_short_by_others_that_lie_within_them():
    nested = t.shop(open=[span(DAY + 50, DAY + 60), span(DAY, DAY + 200)])
    source = tomorrow(ride("a", "Hub", DAY, "End", DAY + 30), variants=[nested])
    after = roll(tiny(t.shop(open=[span(80, 200)])), PLAN, timetable=source).problem
    assert after.workshops[0].open == (span(DAY, DAY + 200),)
