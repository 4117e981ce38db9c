"""What each kind of event does, on the tiny problem."""

import pytest

from railspec.domain import Ban, ChangeKind, Gauges, Pin, Schedule, Shift, ShuntingWindow
from railspec.domain.events import Breakdown, Cancellation, Events, Reading, UnplannedExchange
from railspec.planning import Plan, check, is_possible
from railspec.planning.rolling import RollError, roll
from tests import tiny as t
from tests.tiny import CHECK, KM, PLAN, SWAP, at, order, tiny


def rolled(minutes, problem=None, plan=PLAN, reopen=False, **events):
    return roll(problem or tiny(), plan, Events(**events), days=0, to=at(minutes), reopen=reopen)


def km(result, name):
    return result.problem.assembly[name].since["check"].metres / KM


def breaches(result):
    return [(b.rule.value, *b.assemblies, b.at - t.START) for b in result.breaches]


def topics(result):
    return [notice.topic.value for notice in result.notices]


def cancel(train, minutes):
    return Cancellation(train, at(minutes))


def exchange(pair, minutes):
    return UnplannedExchange(tuple(pair), at(minutes))


def reading(name, minutes, shown):
    return Reading(name, at(minutes), {"check": Gauges(shown * KM)})


def fixed(train):
    def fix(journey):
        return t.evolve(journey, rides=[t.evolve(journey.rides[0], fixed=journey.train == train)])

    return lambda p: t.evolve(p, schedule=Schedule([fix(j) for j in p.schedule.journeys]))


def test_a_running_booking_is_carried_over_and_resets_the_gauge_when_it_ends():
    during, after = rolled(139), rolled(140)
    assert (during.problem.bookings, km(during, "x")) == ((CHECK,), 90)
    assert (after.problem.bookings, km(after, "x")) == ((), 0)


def test_a_ride_and_a_change_under_way_are_carried_over():
    assert rolled(35).problem.duties["x"].occupied == (t.span(30, 40),)
    riding = rolled(70).problem
    assert (riding.assembly["y"].station, riding.duties["y"].tasks[0].train) == ("Hub", "x60")


def test_later_steps_stay_agreed_unless_they_are_reopened():
    kept, opened = rolled(20), rolled(20, reopen=True)
    assert (kept.problem.bookings, kept.reopened, check(kept.problem, Plan()).valid) == (
        (CHECK,),
        Plan(),
        True,
    )
    assert (opened.problem.bookings, opened.reopened, opened.done) == ((), PLAN, Plan())
    assert check(opened.problem, PLAN).valid
    assert rolled(40, reopen=True).reopened == t.plan(CHECK)


def test_a_later_change_is_not_reopened_if_an_agreed_booking_needs_it():
    there_and_back = t.plan(t.swap(minutes=30), t.swap(minutes=50))
    result = rolled(40, tiny(bookings=[t.booking("y")]), there_and_back, reopen=True)
    assert (result.reopened, result.problem.bookings) == (Plan(), (t.booking("y"),))


def test_a_reading_replaces_the_count_and_can_reveal_a_breach():
    result = rolled(160, readings=[reading("y", 90, 101)])
    assert km(result, "y") == 131
    assert breaches(result) == [("limit-exceeded", "y", 90), ("limit-exceeded", "y", 150)]
    assert "61 km more than was counted" in result.notices[0].message


def test_a_booking_resets_a_reading_before_its_end_but_not_one_at_its_end():
    assert km(rolled(160, readings=[reading("x", 139, 7)]), "x") == 0
    assert km(rolled(160, readings=[reading("x", 140, 7)]), "x") == 7


def test_after_a_cancelled_round_trip_the_assembly_has_stayed_where_it_was():
    result = rolled(100, cancellations=[cancel("x60", 60), cancel("x120", 120)])
    assert (km(result, "y"), result.problem.assembly["y"].station) == (10, "Hub")
    assert topics(result) == ["cancelled", "cancelled"]


def test_after_a_cancelled_ride_the_assembly_rejoins_its_duty_empty_and_its_booking_becomes_an_order():
    result = rolled(100, cancellations=[cancel("y60", 60)])
    following = result.problem
    assert following.assembly["x"].station == "Hub"
    assert [(k.departs, k.empty) for k in following.duties["x"].tasks] == [(at(180), True), (at(200), False)]
    assert (following.bookings, following.orders, result.done) == ((), (order("x", 240),), t.plan(SWAP))
    assert topics(result) == ["cancelled", "booking-released", "order-added", "empty-ride"]


def test_a_released_booking_leaves_its_own_order_open():
    result = rolled(100, tiny(orders=[order("x", 150)]), cancellations=[cancel("y60", 60)])
    assert result.problem.orders == (order("x", 150),)


def test_where_the_route_is_too_slow_the_way_of_the_cancelled_ride_is_taken():
    quick = t.joined_by("q", "Hub", t.ride("q", "Hub", 0, "End", 5, km=7), t.ride("q", "End", 5, "Hub", 35))
    assert km(rolled(100, tiny(quick), cancellations=[cancel("q0", 0)]), "q") == 37


def test_a_cancellation_can_cut_a_journey_in_two():
    journey = t.Journey("7", [j.rides[0] for j in t.X_RIDES] + [t.ride("x", "Hub", 160, "End", 190).rides[0]])
    problem = tiny(t.nothing_due, schedule=Schedule([journey, *t.Y_RIDES]))
    result = rolled(10, problem, Plan(), cancellations=[Cancellation("7", at(60), at(160))])
    assert [len(j.rides) for j in result.problem.schedule.journeys if j.train == "7"] == [1, 1]


def test_an_unplanned_exchange_trades_duties_reserves_and_bans():
    problem = tiny(t.spare, t.reserve("x", 5), bans=[Ban(at(170), at(200), duties=("x",))])
    following = rolled(160, problem, exchanges=[exchange("ys", 50)]).problem
    assert following.assembly["s"].since["check"] == Gauges(60 * KM)
    assert (following.assembly["s"].reserve, following.bans[0].duties) == ({"check": Gauges(5 * KM)}, ("s",))


def test_an_exchange_that_undoes_the_plan_has_its_breaches_reported():
    result = rolled(160, tiny(orders=[order("x", 100)]), exchanges=[exchange("xy", 50)])
    assert breaches(result) == [
        ("limit-exceeded", "x", 90),
        ("order-missed", "x", 100),
        ("limit-exceeded", "x", 150),
    ]
    assert result.problem.orders == (order("x", 240),)


def test_an_exchange_can_itself_break_rules():
    hours = t.station("Hub", shunting_windows=[ShuntingWindow(6 * 60 + 50, 7 * 60, forbidden=True)])
    problem = tiny(t.nothing_due, hours, fixed("x60"), bans=[Ban(at(50), at(51))])
    result = rolled(100, problem, Plan(), exchanges=[exchange("xy", 50)])
    assert {b[0] for b in breaches(result)} == {"shunting-forbidden", "change-banned", "fixed-ride-lost"}
    at_works = rolled(100, tiny(t.spare_at_works), exchanges=[exchange("xw", 90)])
    assert breaches(at_works) == [("change-not-allowed", "x", "w", 90)]


def test_a_breakdown_lets_the_ride_under_way_end_and_makes_later_ones_breaches():
    result = rolled(160, breakdowns=[Breakdown("y", at(61), "clean")])
    assert breaches(result) == [("not-repaired", "y", 120)]
    assert result.problem.assembly["y"].needs_repair == "clean"


def test_only_a_booking_that_ends_after_a_breakdown_repairs_it():
    def needs(minutes):
        return (
            rolled(160, breakdowns=[Breakdown("x", at(minutes), "clean")]).problem.assembly["x"].needs_repair
        )

    assert (needs(139), needs(140)) == (None, "clean")


def test_a_breakdown_releases_the_bookings_and_fixed_rides_that_are_out_of_reach():
    problem = tiny(fixed("y60"), bookings=[t.booking("y")])
    result = rolled(40, problem, Plan(), breakdowns=[Breakdown("y", at(35), "clean")])
    assert (result.problem.bookings, result.problem.orders) == ((), (order("y", 240),))
    assert not result.problem.fixed_tasks["y"]
    assert {"booking-released", "ride-unfixed"} <= set(topics(result))


def test_of_two_repairs_one_becomes_an_order_unless_the_other_includes_it():
    both = [Breakdown("y", at(151), "clean"), Breakdown("y", at(152), "check")]
    nested = rolled(160, breakdowns=both).problem
    assert (nested.assembly["y"].needs_repair, nested.orders) == ("check", ())
    kinds = [t.MaintenanceType("check"), t.MaintenanceType("clean")]
    apart = rolled(160, tiny(maintenance_types=kinds), breakdowns=both).problem
    assert (apart.assembly["y"].needs_repair, apart.orders) == ("clean", (order("y", 240),))


def test_a_shift_under_way_keeps_count_and_the_last_shift_is_never_dropped():
    problem = tiny(t.shop(shifts=[Shift(at(0), at(200), 2)]))
    assert [rolled(m, problem).problem.workshops[0].shifts[0].assemblies for m in (100, 150, 210)] == [
        2,
        1,
        1,
    ]


def test_a_pin_that_is_not_yet_made_stays_unless_it_is_off_the_new_grid():
    problem = tiny(pins=[Pin(ChangeKind.DAY, ("x", "y"), at(30), "Hub")])
    following = rolled(20, problem, reopen=True).problem
    assert is_possible(following, PLAN)
    assert not is_possible(following, Plan())
    assert topics(rolled(25, problem, reopen=True)) == ["pin-dropped"]
    assert rolled(20, problem).problem.pins == ()


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ({"readings": [reading("xx", 0, 1)]}, r"readings\[0\]: unknown assembly 'xx'; did you mean 'x'"),
        ({"readings": [Reading("x", at(0), {"wash": Gauges(1)})]}, "unknown maintenance type 'wash'"),
        ({"readings": [reading("x", 101, 1)]}, "07:41 is not in the elapsed time"),
        ({"breakdowns": [Breakdown("o", at(0), "check")]}, "no workshop offers check for type other"),
        ({"cancellations": [cancel("z", 0)]}, "unknown train 'z'"),
        ({"cancellations": [cancel("x60", 61)]}, "did you mean 2026-03-02 07:00"),
        ({"cancellations": [cancel(j.train, j.rides[0].departs - t.START) for j in tiny().schedule.journeys]},
         "no ride would be left"),
        ({"exchanges": [exchange("xo", 50)]}, "x is of type unit and o of type other"),
        ({"exchanges": [exchange("xy", 20)]}, "x is then on its way to Hub"),
        ({"exchanges": [exchange("xy", 95)]}, "x stands at Works and y at End"),
        ({"cancellations": [cancel("x60", 60)], "exchanges": [exchange("ys", 100)]}, "cannot be at End by"),
    ],
)  # fmt: skip
def test_events_that_cannot_have_happened_are_refused(events, words):
    problem = tiny(t.other_type, t.spare)
    if "cannot be" in words:  # the spare comes in too late to take over
        problem = tiny(t.joined_by("s", "Works", t.ride("s", "Works", 80, "Hub", 100)))
    with pytest.raises(RollError, match=words):
        rolled(100, problem, Plan() if "no ride" in words else PLAN, **events)


def test_the_ride_of_a_change_or_of_an_earlier_period_cannot_be_cancelled():
    plan = t.plan(t.empty_ride("xy", 90))
    with pytest.raises(RollError, match="part of a change"):
        rolled(200, tiny(t.empty_rides, schedule=Schedule([*t.X_RIDES[:2], *t.Y_RIDES[:2]])), plan,
               cancellations=[cancel("empty-End-Works", 90)])  # fmt: skip
    with pytest.raises(RollError, match="before the period"):
        rolled(100, rolled(70).problem, Plan(), cancellations=[cancel("x60", 60)])


def test_with_a_limit_of_nothing_every_metre_is_over():
    (breach,) = rolled(5, tiny(t.nothing_due, t.limits(metres=0)), Plan()).breaches
    assert breach.amount == 30 * KM


def test_a_ride_that_a_breakdown_sets_free_is_named_by_its_departure():
    result = rolled(40, tiny(t.fixed("y60")), Plan(), breakdowns=[Breakdown("y", at(35), "clean")])
    told = "y is no longer fixed to train y60 at 2026-03-02 07:00: it has broken down."
    assert result.notices[-1].message == told
