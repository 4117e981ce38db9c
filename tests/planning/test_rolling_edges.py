"""Rolling through a plan and its events, to the minute."""

import pytest
from attrs import evolve

from railspec.domain import Ban, Gauges, Occupation, Requirement, Schedule, ShuntingWindow
from railspec.domain.events import Breakdown, Cancellation, Events, Reading, UnplannedExchange
from railspec.planning import Plan, Rule, Violation
from railspec.planning.rolling import RollError, roll
from railspec.planning.rolling.advance import moves_on
from tests import tiny as t
from tests.rolling.test_events import breaches, cancel, exchange, km, reading, rolled, topics
from tests.rolling.test_timetable import trains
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
    assert said(result)[0][1].endswith("at 2026-03-02 06:50: 10 min less than was counted.")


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


def test_a_booking_counts_if_it_was_under_way_at_the_old_start_and_not_if_it_was_over():
    def outcome(minutes, **events):
        problem = tiny(t.spare_at_works, t.worn("w", 9), bookings=[booking("w", minutes)])
        return rolled(100, problem, **events)

    assert [km(outcome(minutes), "w") for minutes in (-60, -59)] == [9, 0]
    shifts = t.shop(shifts=[shift(-99, 200, 3)])
    over = rolled(10, tiny(t.spare_at_works, shifts, bookings=[booking("w", -60)]), Plan())
    assert (over.notices, over.problem.orders) == ((), ())


def test_an_order_that_is_still_open_is_not_ordered_again():
    result = rolled(10, tiny(orders=[order("x", 10), order("y", 9)]))
    assert [notice[2:] for notice in said(result)] == [("y",)]


def test_a_coupled_ride_is_set_free_until_the_last_repair_of_either_assembly():
    problem = tiny(t.joined_by("b", "Works"), t.joined_by("a", "Works", ride("ab", "Works", 50, "Hub", 70)))
    problem, cleaned = t.fixed("ab50")(problem), plan(booking("a", 10, "clean"))
    assert rolled(5, problem, cleaned).problem.fixed_tasks["b"]
    result = rolled(5, problem, cleaned, breakdowns=[broke("a", 0), broke("a", 1, "check")])
    assert not result.problem.fixed_tasks["b"]


def test_the_last_ride_to_arrive_stays_even_by_a_minute():
    long = t.joined_by("e", "End", ride("e", "End", 0, "Hub", 221))
    after = rolled(230, tiny(long)).problem
    assert (trains(after), after.assembly["x"].station) == ([("e0", "e")], "Hub")
