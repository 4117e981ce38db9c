"""Rosters that are taken from, or laid out over, a night on which the clock changes."""

import pytest
from attrs import evolve

from railspec.domain import Gauges, Interval, Service
from railspec.domain.rotation import Step
from railspec.domain.time import DAY
from railspec.planning.rotation.timetable import rotation_problem
from railspec.planning.rotation.unroll import lay_out
from tests.rotation.small import DAILY, KM, rotation
from tests.rotation.test_unrolling import berlin, timetable, with_shop


def shuttling(start, end, out, back):
    return timetable(("A", out, "B"), ("B", back, "A"), period=Interval(start, end), timezone="Europe/Berlin")


def laid(source, rounds, steps=DAILY):
    problem = rotation_problem(source)
    steps = [evolve(step, trip=trip.id) for step, trip in zip(steps, problem.trips, strict=True)]
    return lay_out(source, problem, rotation(steps), rounds)


def departures(layout):
    return [ride.departs for ride in layout.problem.schedule.rides() if not ride.empty]


def test_the_night_after_the_last_day_is_measured_on_the_local_clock():
    source = shuttling(berlin(10, 25), berlin(10, 26, 11, 30), berlin(10, 25, 8), berlin(10, 25, 10))
    assert rotation_problem(source).days == 1


@pytest.mark.parametrize(("month", "day", "hour"), [(3, 29, 1), (10, 25, 2)])
def test_a_train_that_is_under_way_as_the_clock_changes_keeps_its_time_of_departure(month, day, hour):
    wanted = [berlin(month, date, *time) for date in (day, day + 1) for time in ((hour, 30), (10,))]
    source = shuttling(berlin(month, day), berlin(month, day + 1), *wanted[:2])
    assert departures(laid(source, 2)) == wanted


def test_a_clock_change_just_before_the_period_moves_no_earlier_ride_into_it():
    start, out, back = berlin(3, 29, 3, 30), berlin(3, 29, 8), berlin(3, 30, 2, 45)
    assert departures(laid(shuttling(start, start + DAY, out, back), 1)) == [back - DAY, out, back]


def test_an_hour_that_is_lost_after_the_period_changes_neither_the_roster_nor_its_reserve():
    source = shuttling(berlin(3, 28), berlin(3, 29), berlin(3, 28, 1, 50), berlin(3, 28, 4))
    source = with_shop(source, station="B", services=[Service("u", "check", 60)])
    layout = laid(source, 1, [Step("out", 0, "works"), Step("back", wraps=1)])
    assert (layout.notes, layout.problem.assemblies[0].reserve) == ((), {"check": Gauges(100 * KM)})


def test_opening_hours_that_end_in_the_skipped_hour_are_cut_short():
    source = shuttling(berlin(3, 28), berlin(3, 29), berlin(3, 28, 8), berlin(3, 28, 10))
    source = with_shop(source, open=[Interval(berlin(3, 28, 1, 30), berlin(3, 28, 2, 15))])
    _, repeated = laid(source, 2).problem.workshops[0].open
    assert Interval(berlin(3, 29, 1, 30), berlin(3, 29, 3)).encloses(repeated)


def test_a_reserve_ends_at_the_coming_service_even_if_a_lost_hour_then_cuts_that_short():
    source = shuttling(berlin(3, 28), berlin(3, 29), berlin(3, 28, 23, 30), berlin(3, 28, 3, 30))
    source = with_shop(source, station="B", services=[Service("u", "check", 150)])
    (assembly,) = laid(source, 1, [Step("out", 0, "works", 1), Step("back")]).problem.assemblies
    assert assembly.reserve == {}


def test_a_trip_in_the_skipped_hour_is_named_in_a_note():
    source = shuttling(berlin(3, 28), berlin(3, 29), berlin(3, 28, 2, 20), berlin(3, 28, 12))
    out, back = (trip.id for trip in rotation_problem(source).trips)
    (note,) = laid(source, 3).notes
    assert (out in note, back in note, laid(source, 1).notes) == (True, False, ())


@pytest.mark.parametrize(("month", "day"), [(3, 28), (3, 29), (10, 24), (10, 25)])
def test_a_later_ride_of_a_journey_over_the_change_is_named_in_a_note(month, day):
    times = berlin(month, day, 0, 30), berlin(month, day, 6)
    source = shuttling(berlin(month, day), berlin(month, day + 1), *times)
    through = evolve(source.schedule.journeys[0], rides=tuple(source.schedule.rides()))
    source = evolve(source, schedule=evolve(source.schedule, journeys=(through,)))
    out, back = (trip.id for trip in rotation_problem(source).trips)
    (note,) = laid(source, 2).notes
    assert (out in note, back in note) == (False, True)
