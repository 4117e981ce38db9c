"""Rolling on the edges of its rules, to the minute."""

from types import SimpleNamespace

import pytest
from attrs import evolve

from railspec.domain import Ban, Gauges, Interval, Occupation, Requirement, Schedule, ShuntingWindow
from railspec.domain.events import NO_EVENTS, Breakdown, Cancellation, Events, Reading, UnplannedExchange
from railspec.domain.time import DAY
from railspec.formats.quantities import parse_time
from railspec.planning import Plan, Rule, Violation
from railspec.planning.rolling import Repeat, RollError, laws, roll
from railspec.planning.rolling.advance import moves_on
from railspec.planning.rolling.board import Board
from railspec.planning.rolling.calendar import continued, moved, period_later
from railspec.planning.rolling.joining import join
from railspec.planning.rolling.outcome import Notice, Topic
from tests import tiny as t
from tests.rolling.test_events import breaches, cancel, exchange, km, reading, rolled, topics
from tests.rolling.test_timetable import ZONE, shuttle, tomorrow, trains
from tests.tiny import CHECK, KM, PLAN, SWAP, at, booking, order, pin, plan, ride, shift, span, swap, tiny


def said(result):
    return [(notice.at - t.START, notice.message, *notice.assemblies) for notice in result.notices]


def broke(name, minutes, repair="clean"):
    return Breakdown(name, at(minutes), repair)


def test_events_on_the_edge_of_their_axioms():
    same = [Reading("x", 0, {"check": Gauges(1), "clean": Gauges()})] * 2
    assert (
        len(Events(readings=same, exchanges=[UnplannedExchange(("x", "y"), n) for n in (0, 1)]).readings) == 2
    )
    with pytest.raises(ValueError, match="two different"):
        UnplannedExchange(("x", "y", "x"), 0)
    departures = [evolve(t.X_RIDES[0].rides[0], departs=at(n)) for n in (0, 1, 2, 3)]
    assert [cancel("7", 1).strikes(run) for run in departures] == [False, True, False, False]
    assert [Cancellation("7", at(1), at(3)).strikes(run) for run in departures] == [False, True, True, False]
    assert [moves_on(tiny(), days, at(1)) for days in (-1, 0, 366, 367)] == [False, True, True, False]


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


def test_what_starts_at_the_new_start_is_not_yet_done():
    assert [rolled(n).done for n in (30, 31, 80, 81)] == [Plan(), plan(SWAP), plan(SWAP), PLAN]
    reopened = [rolled(n, reopen=True) for n in (30, 31, 80, 81)]
    assert [result.reopened for result in reopened] == [PLAN, plan(CHECK), plan(CHECK), Plan()]
    assert [result.problem.bookings for result in reopened[2:]] == [(), (CHECK,)]


def test_only_as_many_later_changes_stay_agreed_as_are_needed():
    problem = tiny(t.spare, t.joined_by("r", "Hub"), bookings=[booking("y")])
    result = rolled(40, problem, plan(SWAP, swap(minutes=50), swap("rs", 60)), reopen=True)
    assert result.reopened == plan(swap("rs", 60))


def test_what_ends_at_the_new_start_is_dropped():
    problem = tiny(t.shop(open=[span(0, 40), span(80, 200)], shifts=[shift(0, 40), shift(80, 200)]))
    problem = evolve(problem, bans=[Ban(at(0), at(40), "End")])

    def left(minutes):
        after = rolled(minutes, problem).problem
        return [
            len(x) for x in (after.occupied, after.bans, after.workshops[0].open, after.workshops[0].shifts)
        ]

    assert (left(39), left(40)) == ([2, 1, 2, 2], [0, 0, 1, 1])
    assert rolled(200, problem).problem.workshops[0].shifts == (shift(80, 200),)
    limited = tiny(t.shop(shifts=[shift(0, 200, 2)]))
    assert [rolled(n, limited).problem.workshops[0].shifts[0].assemblies for n in (139, 140)] == [2, 1]


def test_once_all_have_arrived_only_the_last_ride_stays_and_its_assembly_stands_before_it():
    after = rolled(230).problem
    assert (trains(after), [a.station for a in after.assemblies]) == ([("y200", "x")], ["Works", "Hub"])
    assert [rolled(n).problem.assembly["y"].station for n in (89, 90)] == ["Hub", "End"]


def test_an_order_is_missed_once_its_deadline_has_passed():
    def outcome(by, minutes):
        result = rolled(minutes, tiny(orders=[order("x", by)]))
        return [(b.rule.value, b.amount) for b in result.breaches], result.problem.orders

    assert outcome(80, 80) == ([], (order("x", 80),))
    assert outcome(80, 81) == ([], ())
    assert outcome(79, 81) == ([("order-missed", 1)], ())
    assert outcome(79, 80) == ([("order-missed", None)], (order("x", 240),))
    twice = rolled(230, tiny(orders=[order("x", 80)]), plan(SWAP, CHECK, booking("x", 140)))
    assert breaches(twice) == []


def test_each_assembly_gets_its_own_new_order_for_each_type():
    late = [order("x", 0, "clean"), order("y", 0), order("x", 0), order("y", 0, "clean"), order("y", 5)]
    result = rolled(10, tiny(orders=late))
    assert result.problem.orders == (order("x", 240, "clean"), order("y", 240), order("x", 240))
    assert (10, "y has a new order for check by 2026-03-02 10:00: its deadline has passed.", "y") in said(
        result
    )


def test_a_limit_with_its_grace_may_be_met_exactly():
    def over(grace):
        return rolled(100, tiny(t.limits(metres=100 * KM, grace=Gauges(grace))), Plan()).breaches

    assert over(10 * KM) == ()
    (breach,) = over(10 * KM - 1)
    assert (breach.station, breach.amount, breach.at) == ("End", 1, at(90))
    assert breaches(rolled(5, tiny(t.worn("x", 0), t.limits(metres=0)), Plan())) == [
        ("limit-exceeded", "x", 30)
    ]


def test_every_gauge_that_was_given_or_matters_is_carried_over():
    requires = {"check": Requirement(100 * KM, not_before=Gauges(running_minutes=1))}
    shown = Reading("y", at(50), {"clean": Gauges(elapsed_minutes=40)})
    result = rolled(100, tiny(t.unit(requires=requires)), readings=[shown])
    assert result.problem.assembly["y"].since == {
        "check": Gauges(40 * KM, 50),
        "clean": Gauges(None, None, 90),
    }
    assert said(result)[0][1].endswith("at 2026-03-02 06:50: 10 elapsed minutes less than was counted.")


def test_a_reading_is_compared_with_the_count_from_the_reading_before():
    result = rolled(100, readings=[reading("y", 100, 41), reading("y", 0, 0), reading("y", 50, 11)])
    assert [minute for minute, *_ in said(result)] == [50]
    assert (km(result, "y"), km(result, "x")) == (41, 90)
    assert "0.001 km more" in said(rolled(9, readings=[Reading("y", at(0), {"check": Gauges(1)})]))[0][1]


def test_an_earlier_breakdown_is_not_told_again_but_its_breaches_are():
    result = rolled(100, tiny(t.assembly("x", needs_repair="clean")), breakdowns=[broke("y", 60)])
    assert said(result) == [(60, "y broke down at 2026-03-02 07:00, and still needs its clean.", "y")]
    assert breaches(result) == [
        ("not-repaired", "x", 0),
        ("not-repaired", "x", 60),
        ("not-repaired", "y", 60),
    ]
    assert result.breaches[0] == Violation(
        Rule.NOT_REPAIRED, result.breaches[0].message, ("x",), at(0), "End", type="clean"
    )


def test_a_repair_counts_from_the_minute_that_it_ends():
    def outcome(minutes, *steps):
        result = rolled(minutes, plan=plan(SWAP, *steps), breakdowns=[broke("x", 80)])
        return result.problem.assembly["x"].needs_repair, "has had" in said(result)[0][1], breaches(result)

    assert outcome(139, CHECK) == ("clean", False, [])
    assert outcome(140, CHECK, booking("x", 140)) == outcome(230, booking("x", 140)) == (None, True, [])
    assert rolled(100, plan=plan(SWAP, booking("x", 140)), breakdowns=[broke("x", 80)]).problem.bookings


def test_a_breakdown_stops_no_empty_ride():
    to_works = evolve(t.Y_RIDES[1], rides=[evolve(t.Y_RIDES[1].rides[0], empty=True, fixed=True)])
    problem = tiny(t.nothing_due, schedule=Schedule((*t.X_RIDES, t.Y_RIDES[0], to_works, t.Y_RIDES[2])))
    for minutes in 40, 100:
        result = rolled(minutes, problem, plan(booking("y")), breakdowns=[broke("y", 35)])
        assert (topics(result), breaches(result)) == (["broken-down"], [])


def test_a_breakdown_releases_only_the_bookings_beyond_the_next_passenger_ride():
    problem = tiny(t.nothing_due, t.shop(station="Hub"), t.fixed("y60"), t.fixed("y10"))
    steps = plan(booking("y", 30, "clean"), booking("y", 220, "clean"))
    result = rolled(30, problem, steps, breakdowns=[broke("y", 25, "check")])
    assert result.problem.bookings == steps.bookings[:1]
    assert [(minute, message.partition(": ")[2]) for minute, message, _ in said(result)[2:]] == [
        (60, "it has broken down."),
        (220, "it has broken down, and would get there on train y60."),
    ]
    mended = rolled(
        30, problem, plan(booking("y", 40, "clean"), steps.bookings[1]), breakdowns=[broke("y", 25)]
    )
    assert (topics(mended), len(mended.problem.fixed_tasks["y"])) == (["broken-down"], 1)


def test_a_fixed_ride_that_another_runs_is_a_breach_if_it_has_left_and_otherwise_set_free():
    def outcome(minutes):
        return rolled(minutes, tiny(t.nothing_due, t.fixed("x60")), Plan(), exchanges=[exchange("xy", 50)])

    assert said(outcome(60))[1] == (
        60,
        "x is no longer fixed to train x60 at 2026-03-02 07:00: y has that duty now.",
        "x",
    )
    assert not any(run.fixed for run in outcome(60).problem.schedule.rides())
    assert [(b.at, b.station, b.assemblies) for b in outcome(61).breaches] == [(at(60), "Hub", ("x",))]


@pytest.mark.parametrize("minutes", [30, 60])
def test_an_exchange_may_be_made_on_arrival_or_at_departure(minutes):
    result = rolled(60, tiny(t.nothing_due), Plan(), exchanges=[exchange("xy", minutes)])
    assert (trains(result.problem)[0], topics(result), result.breaches) == (("x60", "y"), ["exchanged"], ())


def test_exchanges_are_made_in_time_order_also_beyond_the_period():
    problem = tiny(t.nothing_due, t.spare, period=span(0, 50))
    result = roll(problem, Plan(), Events(exchanges=[exchange("ys", 55), exchange("xy", 40)]), to=at(60))
    assert trains(result.problem)[0] == ("x60", "s")


def test_an_exchange_breaks_only_the_rules_of_its_own_minute():
    windows = [ShuntingWindow(0, 1440, 5), ShuntingWindow(0, 60, forbidden=True)]
    by_night_only = t.station("Hub", shunting_windows=windows, day_change=None)
    problem = tiny(t.nothing_due, t.night, by_night_only, bans=[Ban(at(0), at(50)), Ban(at(51), at(99))])
    assert rolled(55, problem, Plan(), exchanges=[exchange("xy", 50)]).breaches == ()
    banned = evolve(problem, bans=[*problem.bans, Ban(at(50), at(51))])
    assert len(rolled(55, banned, Plan(), exchanges=[exchange("xy", 50)]).breaches) == 1


def test_bans_and_pins_pass_to_the_new_runner_from_the_minute_of_a_change():
    bans = [
        Ban(at(a), at(b), "End", (name,))
        for a, b, name in [(0, 30, "x"), (0, 99, "x"), (30, 99, "y"), (0, 99, "s")]
    ]
    after = rolled(10, tiny(t.spare, bans=bans)).problem
    assert [(b.start - t.START, b.end - t.START, *b.duties) for b in after.bans] == [
        (0, 30, "x"),
        (0, 30, "x"),
        (30, 99, "y"),
        (30, 99, "x"),
        (0, 99, "s"),
    ]
    problem = tiny(t.spare, pins=[pin("xs", 40)])
    result = rolled(40, problem, plan(swap("xs", 40)), reopen=True, exchanges=[exchange("xy", 40)])
    assert result.problem.pins == (pin("ys", 40),)


def test_a_pin_is_dropped_if_its_duties_no_longer_meet_there():
    problem, steps = tiny(t.spare, pins=[pin("xs", 150)]), plan(swap("xs", 150))
    result = rolled(130, problem, steps, reopen=True, cancellations=[cancel("x120", 120)])
    assert said(result)[-1][1].endswith("is dropped: the two no longer meet at Hub.")
    apart = tiny(t.spare, t.spare_at_works, t.empty_rides, pins=[t.Pin("empty_ride", ("s", "w"), at(50))])
    assert rolled(10, apart, plan(t.empty_ride("sw", 50)), reopen=True).problem.pins == apart.pins


def test_a_cancellation_is_told_once_with_all_the_assemblies_of_its_ride():
    legs = ride("ab", "Hub", 0, "End", 30), ride("a", "End", 30, "Hub", 60)
    journey = t.Journey("7", [leg.rides[0] for leg in legs])
    problem = tiny(t.joined_by("b", "Hub"), t.joined_by("a", "Hub", journey))
    assert said(rolled(10, problem, cancellations=[Cancellation("7", at(0), at(99))])) == [
        (0, "Train 7 from Hub to End at 2026-03-02 06:00 is cancelled.", "b", "a"),
        (30, "Train 7 from End to Hub at 2026-03-02 06:30 is cancelled.", "a"),
    ]
    with pytest.raises(RollError, match="did you mean 2026-03-02 06:30"):
        rolled(10, problem, cancellations=[cancel("7", 16)])


def test_a_ride_that_only_touches_a_change_can_be_cancelled():
    occupied = [Occupation(at(50), at(60), "x"), Occupation(at(90), at(100), "x")]
    result = rolled(10, tiny(occupied=occupied), Plan(), cancellations=[cancel("x60", 60)])
    assert said(result)[1] == (
        60,
        "x is taken to ride empty from Hub to End (30 km) at 2026-03-02 07:00, to rejoin its duty.",
        "x",
    )


def test_the_way_of_several_cancelled_rides_is_taken_together():
    legs = [("Works", 0, "Hub", 5, 3), ("Hub", 5, "End", 9, 4), ("End", 9, "Hub", 39, 30)]
    problem = tiny(t.joined_by("q", "Works", *(ride("q", *leg) for leg in legs)))
    result = rolled(100, problem, cancellations=[cancel("q0", 0), cancel("q5", 5)])
    assert km(result, "q") == 37


@pytest.mark.parametrize(
    ("events", "words"),
    [
        (
            {"readings": [reading("x", -1, 1)]},
            "05:59 is not in the elapsed time, 2026-03-02 06:00 to 2026-03-02 07:40",
        ),
        ({"exchanges": [exchange("xq", 50)]}, "unknown assembly 'q'"),
        ({"breakdowns": [broke("q", 0)]}, "unknown assembly 'q'"),
        ({"breakdowns": [broke("x", 0, "oil")]}, "unknown maintenance type 'oil'"),
        ({"exchanges": [exchange("xs", 70)]}, "on its way to Works, where it arrives at 2026-03-02 07:20"),
    ],
)
def test_an_event_is_refused_for_one_reason(events, words):
    with pytest.raises(RollError, match=words) as caught:
        rolled(100, tiny(t.spare), **events)
    assert (len(caught.value.faults), caught.value.culprit) == (1, "events")


def test_a_repair_may_be_offered_only_within_a_larger_service():
    assert (
        rolled(160, tiny(t.on_days("monday")), breakdowns=[broke("y", 155)])
        .problem.assembly["y"]
        .needs_repair
    )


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
        assembly={"x": t.Assembly("x", "unit", reserve={"check": Gauges(1), "oil": Gauges(1)})}
    )
    board = Board(tiny())
    join(board, source, runs, (), with_reserves=True)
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


def test_each_pin_is_judged_on_the_new_grid():
    problem = tiny(
        t.spare, t.joined_by("r", "Hub"), t.rules(step_minutes=7), pins=[pin("rs", 70), pin("rs", 140)]
    )
    result = rolled(7, problem, plan(swap("rs", 70), swap("rs", 140)), reopen=True)
    assert result.problem.pins == problem.pins


def test_a_fixed_ride_is_set_free_from_the_new_start_on():
    def freed(minutes):
        return "ride-unfixed" in topics(
            rolled(minutes, tiny(t.fixed("y60")), Plan(), breakdowns=[broke("y", 35)])
        )

    assert [freed(60), freed(61)] == [True, False]


def test_a_reading_does_not_count_before_it_was_taken():
    assert breaches(rolled(100, readings=[reading("y", 95, 101)])) == []


def test_an_exchange_by_day_needs_the_terms_of_a_day_change():
    result = rolled(55, tiny(t.station("Hub", day_change=None)), Plan(), exchanges=[exchange("xy", 50)])
    assert breaches(result) == [("change-not-allowed", "x", "y", 50)]


def test_an_exchange_can_fall_in_the_time_of_a_change():
    assert topics(rolled(40, tiny(t.spare), plan(SWAP), exchanges=[exchange("xs", 35)])) == ["exchanged"]


def test_a_repair_must_be_covered_by_what_is_offered():
    with pytest.raises(RollError, match="no workshop offers check"):
        rolled(
            9,
            tiny(t.shop(services=[t.Service("unit", "clean", 1)])),
            Plan(),
            breakdowns=[broke("x", 0, "check")],
        )


ORDERED = tiny(orders=[order("x", 100)])
AT_20 = rolled(20, ORDERED)


def but(result=AT_20, **fields):
    return evolve(result, problem=evolve(result.problem, **fields))


def test_the_laws_of_a_plan_hold_only_while_it_runs_as_planned():
    wrong = evolve(AT_20, problem=t.worn("x", 50)(AT_20.problem), breaches=("a breach",))

    def excused(events=NO_EVENTS, **fields):
        case = ORDERED, PLAN, events, evolve(wrong, **fields)
        return {laws.gauges_are_the_checkers(*case), laws.breaches_have_a_cause(*case)}

    def told(minutes, topic=Topic.TIMETABLE):
        return excused(notices=(Notice(at(minutes), topic, ""), Notice(at(0), Topic.READING, "")))

    assert excused(Events(note="rain")) == excused(elapsed=span(0, 241)) == told(19) == {True}
    assert excused(elapsed=span(0, 240)) == told(20) == told(19, Topic.CANCELLED) == {False}


def test_a_ride_is_lost_unless_it_was_cancelled_itself():
    first, *rest = AT_20.problem.schedule.journeys
    without = but(schedule=Schedule(rest), assemblies=[t.Assembly(name, "unit") for name in "xy"])
    cancellations = cancel("x0", 0), cancel("x0", 1), cancel("y10", 0)
    verdicts = [
        laws.no_ride_is_lost(ORDERED, Events(cancellations=[c, cancel("q", 9)]), without)
        for c in cancellations
    ]
    assert verdicts == [True, False, False]
    for edit in {"origin": "Works"}, {"destination": "Works"}, {"departs": at(1)}, {"arrives": at(29)}:
        runs = Schedule([evolve(first, rides=[evolve(first.rides[0], **edit)]), *rest])
        result = SimpleNamespace(problem=SimpleNamespace(schedule=runs), elapsed=AT_20.elapsed)
        assert not laws.no_ride_is_lost(ORDERED, NO_EVENTS, result)


def test_work_and_orders_are_kept_only_by_what_covers_them():
    cleaning = but(bookings=(), orders=[order("x", 240, "clean")])
    assert not laws.no_work_is_lost(ORDERED, plan(SWAP, CHECK, booking("x", 140, "clean")), cleaning)
    assert not laws.no_order_is_lost(
        evolve(ORDERED, orders=[*ORDERED.orders, *cleaning.problem.orders]), cleaning
    )
    done = [plan(booking("x", 19), booking("y", 0)), plan(booking("x", 20)), plan(booking("y", 0))]
    assert [laws.no_order_is_lost(ORDERED, evolve(cleaning, done=d)) for d in done] == [True, False, False]


def test_the_past_is_what_ends_by_the_new_start():
    assert laws.the_past_is_dropped(but(orders=[order("x", 20)], period=span(20, 240)))
    assert not laws.the_past_is_dropped(but(orders=[order("x", 19), order("x", 99)]))
    assert not laws.the_past_is_dropped(but(period=span(30, 240)))
    assert not laws.the_past_is_dropped(but(workshops=tiny(t.shop(open=[span(0, 20)])).workshops))
