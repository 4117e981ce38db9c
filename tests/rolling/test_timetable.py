"""Appending a timetable, and moving the period across clock changes."""

import pytest
from attrs import evolve

from railspec.domain import Gauges, Interval, Journey, Ride, Schedule, Shift
from railspec.domain.events import Breakdown, Cancellation, Events
from railspec.domain.time import DAY
from railspec.formats import problem_to_json
from railspec.formats.quantities import parse_time
from railspec.planning import Plan
from railspec.planning.rolling import Repeat, RollError, roll
from tests import tiny as t
from tests.tiny import KM, PLAN, at, ride, span, tiny

ZONE = "Europe/Amsterdam"


def tomorrow(*journeys, variants=(), period=(DAY, DAY + 240)):
    """Another problem, with assemblies of other names."""
    names = sorted({name for journey in journeys for name in journey.rides[0].assemblies})
    fleet = [t.Assembly(name, "unit", reserve={"check": Gauges(9 * KM)}) for name in names]
    return tiny(*variants, period=span(*period), assemblies=fleet, schedule=Schedule(journeys))


def shuttle(start, days=1, leaves=120):
    """One assembly runs out and back on each day, so many minutes after `start`."""
    first = parse_time(start, ZONE)
    rides = [
        Journey(
            f"{day}",
            [Ride("Hub", at, "End", at + 30, KM, ["x"]), Ride("End", at + 40, "Hub", at + 70, KM, ["x"])],
        )
        for day in range(days)
        for at in [first + day * DAY + leaves]
    ]
    hours = [Interval(first + day * DAY + 300, first + day * DAY + 400) for day in range(days)]
    return tiny(
        t.shop(open=hours, shifts=[Shift(h.start, h.end, 1) for h in hours]),
        timezone=ZONE,
        period=Interval(first, first + days * DAY),
        assemblies=[t.Assembly("x", "unit", since={"check": Gauges(0, elapsed_minutes=0)})],
        schedule=Schedule(rides),
    )


def trains(problem):
    return [(j.train, "".join(r.assemblies)) for j in problem.schedule.journeys for r in j.rides]


def test_duties_are_joined_by_station_and_bring_their_reserves():
    source = tomorrow(
        ride("a", "Hub", DAY + 10, "End", DAY + 40), ride("b", "End", DAY + 20, "Hub", DAY + 50)
    )
    result = roll(tiny(t.joined_by("e", "End")), PLAN, timetable=source)
    assert trains(result.problem) == [("a1450", "x"), ("b1460", "e")]
    assert [bool(a.reserve) for a in result.problem.assemblies] == [True, False, True]
    assert (result.problem.period, result.notices) == (source.period, ())


def test_where_duties_do_not_meet_the_nearest_assembly_of_the_type_rides_empty():
    source = tomorrow(ride("a", "Works", DAY + 60, "Hub", DAY + 80))
    result = roll(tiny(t.joined_by("e", "End"), t.other_type), PLAN, timetable=source)
    (notice,) = result.notices
    assert notice.message.endswith(
        "Hub to Works (10 km) at 2026-03-03 06:40, to run train a1500 of the appended timetable."
    )
    assert trains(result.problem) == [
        ("a1500", notice.assemblies[0]),
        ("extra-Hub-Works", notice.assemblies[0]),
    ]


def test_an_assembly_makes_way_at_its_own_station_if_only_it_can_reach_another():
    problem = tiny(
        assemblies=[t.Assembly("x", "unit"), t.Assembly("y", "unit")],
        schedule=Schedule([ride("x", "End", 210, "Hub", 240), ride("y", "Hub", 220, "Works", 240)]),
    )
    source = tomorrow(
        ride("a", "Hub", 260, "Works", 280), ride("b", "End", 270, "Hub", 300), period=(240, 400)
    )
    assert trains(roll(problem, Plan(), to=at(240), timetable=source).problem)[:2] == [
        ("a260", "y"),
        ("b270", "x"),
    ]


def test_the_join_starts_from_where_events_left_the_fleet_and_spares_what_broke_down():
    source = tomorrow(
        ride("a", "Hub", DAY + 10, "End", DAY + 40), ride("b", "End", DAY + 20, "Hub", DAY + 50)
    )
    events = Events(
        cancellations=[Cancellation("x120", at(120))], breakdowns=[Breakdown("x", at(230), "clean")]
    )
    assert trains(roll(tiny(t.spare), PLAN, events, timetable=source).problem) == [
        ("a1450", "s"),
        ("b1460", "y"),
    ]


def test_an_assembly_in_the_workshop_is_taken_only_if_there_is_no_other():
    held = tiny(t.spare_at_works, bookings=[t.booking("w", DAY)])
    one = tomorrow(ride("a", "Works", DAY + 30, "Hub", DAY + 50))
    assert roll(held, PLAN, timetable=one).problem.bookings == held.bookings
    every = roll(held, PLAN, timetable=tomorrow(ride("abc", "Works", DAY + 30, "Hub", DAY + 50))).problem
    assert (every.bookings, every.orders) == ((), (t.order("w", DAY + 240),))


def test_a_long_timetable_gives_one_day_and_no_ride_twice():
    week = shuttle("2026-03-02T05:00", days=7)
    ours = evolve(shuttle("2026-03-02T05:00", days=2), period=shuttle("2026-03-02T05:00").period)
    following = roll(ours, Plan(), timetable=week).problem
    assert trains(following) == [("1", "x")] * 2
    assert trains(roll(following, Plan(), timetable=week).problem) == [("2", "x")] * 2


def test_hours_come_from_the_other_problem_or_else_are_repeated():
    ours, runs = tiny(t.shop(open=[span(80, 200)])), ride("a", "Hub", DAY + 10, "End", DAY + 40)
    stated = tomorrow(runs, variants=[t.shop(open=[span(DAY + 5, DAY + 70)])])
    assert roll(ours, PLAN, timetable=stated).problem.workshops[0].open == (span(DAY + 5, DAY + 70),)
    assert roll(ours, PLAN, timetable=tomorrow(runs)).problem.workshops[0].open == (
        span(DAY + 80, DAY + 200),
    )


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (
            tomorrow(ride("abc", "Hub", DAY, "End", DAY + 30)),
            "no assembly of type unit is left that can be at Hub",
        ),
        (
            tomorrow(ride("a", "Hub", 0, "End", 30), period=(9 * DAY, 10 * DAY)),
            "but the timetable from 2026-03-03",
        ),
        (tomorrow(ride("a", "Isle", DAY, "Cape", DAY + 1), variants=[t.island]), "unknown station 'Isle'"),
        (Repeat(7), "too short to repeat after 7 days"),
    ],
)
def test_a_timetable_that_does_not_fit_is_refused(source, words):
    with pytest.raises(RollError, match=words) as caught:
        roll(tiny(), PLAN, timetable=source)
    assert caught.value.culprit == "timetable"


@pytest.mark.parametrize(("eve", "minutes"), [("2026-03-28", 23 * 60), ("2026-10-24", 25 * 60)])
def test_a_day_with_a_clock_change_keeps_local_times_and_counts_real_minutes(eve, minutes):
    following = roll(shuttle(f"{eve}T05:00"), Plan(), timetable=Repeat()).problem
    (shop,) = following.workshops
    times = (
        following.period.start,
        following.duties["x"].tasks[0].departs,
        shop.open[0].start,
        shop.shifts[0].end,
    )
    assert [following.when(time)[11:] for time in times] == ["05:00", "07:00", "10:00", "11:40"]
    assert following.assembly["x"].since["check"].elapsed_minutes == minutes


def test_a_ride_in_the_skipped_hour_is_moved_and_reported():
    result = roll(shuttle("2026-03-28T00:00", leaves=130), Plan(), timetable=Repeat())
    assert result.notices[0].message == "The clock change moves train 0 to 2026-03-29 03:10."


def test_a_short_period_across_the_repeated_hour_keeps_its_length():
    start = parse_time("2026-10-25T02:55+02:00", ZONE)
    period = roll(tiny(timezone=ZONE, period=Interval(start, start + 10)), Plan()).problem.period
    assert period == Interval(start + 25 * 60, start + 25 * 60 + 10)


def test_a_week_repeats_weekday_by_weekday():
    following = roll(shuttle("2026-03-02T05:00", days=7), Plan(), days=9, timetable=Repeat(7)).problem
    assert [journey.train for journey in following.schedule.journeys] == list("2345601")


def test_repeating_twice_is_repeating_two_days_and_the_file_does_not_grow():
    problems = [shuttle("2026-03-20T05:00", days=3)]
    for _ in range(20):
        problems.append(roll(problems[-1], Plan(), timetable=Repeat()).problem)
    assert problems[20] == roll(problems[0], Plan(), days=20, timetable=Repeat()).problem
    assert len(str(problem_to_json(problems[20]))) < len(str(problem_to_json(problems[1]))) + 5


def test_the_empty_rides_of_changes_and_joins_are_not_repeated():
    two = tiny(t.empty_rides, schedule=Schedule([*t.X_RIDES[:2], *t.Y_RIDES[:2]]))
    agreed = roll(two, t.plan(t.empty_ride("xy", 90)), days=0, to=at(1)).problem
    following = roll(agreed, Plan(), timetable=Repeat()).problem
    assert not [train for train, _ in trains(following) if train.startswith("empty")]


def test_a_reserve_shrinks_by_what_the_duty_runs_in_the_added_time():
    def left(km):
        problem = tiny(t.reserve("x", km), period=span(0, 100))
        return roll(problem, Plan()).problem.assembly["x"].reserve

    assert (left(35), left(29)) == ({"check": Gauges(5 * KM)}, {})
