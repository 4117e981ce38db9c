"""The laws of rolling refuse a result that is wrong by the least amount."""

from types import SimpleNamespace

import pytest
from attrs import evolve

from railspec.domain import Ban, Gauge, Schedule
from railspec.domain.events import NO_EVENTS, Breakdown, Events
from railspec.planning import Rule, Violation
from railspec.planning.laws import rolling as laws
from railspec.planning.rolling.outcome import Notice, Topic
from tests import tiny as t
from tests.rolling.test_events import cancel, exchange, km, reading, rolled
from tests.tiny import CHECK, PLAN, SWAP, at, booking, order, plan, span, tiny


def test_a_running_booking_must_not_be_lost():
    assert not laws.no_work_is_lost(tiny(), PLAN, but(rolled(100), bookings=()))


ORDERED = tiny(orders=[order("x", 100)])


AT_20 = rolled(20, ORDERED)


def but(result=AT_20, **fields):
    return evolve(result, problem=evolve(result.problem, **fields))


def test_extra_wear_and_breaches_are_excused_only_by_rides_of_another_timetable():
    breach = Violation(Rule.LIMIT_EXCEEDED, "x is over its limit.", ("x",), at(10))
    worn = AT_20.problem.assembly["x"].worn("check", Gauge.DISTANCE)
    wrong = evolve(AT_20, problem=t.worn("x", worn // t.KM + 1)(AT_20.problem), breaches=(breach,))
    unordered = evolve(ORDERED, orders=())

    def excused(events=NO_EVENTS, **fields):
        case = unordered, PLAN, events, evolve(wrong, **fields)
        return {laws.gauges_follow_the_record(*case), laws.breaches_have_a_cause(*case)}

    def told(minutes, topic=Topic.TIMETABLE):
        return excused(notices=(Notice(at(minutes), topic, ""), Notice(at(0), Topic.READING, "")))

    assert excused(elapsed=span(0, 241)) == told(19) == {True}
    assert excused(Events(note="rain")) == excused(elapsed=span(0, 240)) == {False}
    assert told(20) == told(19, Topic.CANCELLED) == {False}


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


def test_a_workshop_keeps_whether_it_has_opening_hours_and_those_hours():
    always, never = AT_20, but(workshops=tiny(t.shop(open=[])).workshops)
    problem = tiny(t.shop(open=[span(30, 99)]))
    assert [laws.all_else_stays_the_same(problem, result) for result in (always, never)] == [False, True]
    assert not laws.no_restriction_is_lost(problem, never)


@pytest.mark.parametrize(
    ("old", "new", "is_kept"),
    [
        ([(0, 21)], [], False),
        ([(0, 20)], [], True),
        ([(30, 99)], [(31, 99)], False),
        ([(240, 250)], [], True),
    ],
)
def test_a_ban_is_kept_for_each_minute_of_the_old_period_that_is_left(old, new, is_kept):
    before, after = ([Ban(at(start), at(end)) for start, end in times] for times in (old, new))
    assert laws.no_restriction_is_lost(tiny(bans=before), but(bans=after)) == is_kept


def owes_a_breach(problem, done, minutes, **events):
    """Whether the law refuses a roll that tells of no breach. It must agree with the roll itself."""
    result = rolled(minutes, problem, done, **events)
    is_owed = not laws.no_breach_is_lost(problem, done, Events(**events), evolve(result, breaches=()))
    assert is_owed == bool(result.breaches)
    return is_owed


def test_a_breach_is_owed_once_its_ride_has_left():
    assert [owes_a_breach(tiny(), plan(), minutes) for minutes in (60, 61)] == [False, True]


def test_a_ride_that_left_before_the_period_owes_no_breach():
    assert not owes_a_breach(tiny(t.worn("x", 101), period=span(1, 240)), plan(), 20)


@pytest.mark.parametrize(("end", "is_owed"), [(60, False), (61, True)])
def test_the_law_asks_for_the_breaches_of_rides_that_leave_in_the_period(end, is_owed):
    quiet = evolve(rolled(100, plan=plan()), breaches=())
    assert laws.no_breach_is_lost(tiny(period=span(0, end)), plan(), NO_EVENTS, quiet) != is_owed


def test_the_ride_on_which_an_assembly_breaks_down_is_no_breach():
    assert not owes_a_breach(tiny(t.nothing_due), plan(), 100, breakdowns=[Breakdown("y", at(70), "check")])


def test_a_booking_that_is_over_at_the_start_resets_nothing():
    problem = tiny(t.nothing_due, t.worn("y", 7), period=span(140, 240), bookings=[booking("y")])
    assert km(rolled(150, problem, plan()), "y") == 7


@pytest.mark.parametrize(("broke", "is_owed"), [(139, False), (140, True)])
def test_a_repair_counts_if_it_ends_after_the_breakdown(broke, is_owed):
    breakdowns = [Breakdown("x", at(broke), "check")]
    assert owes_a_breach(tiny(), PLAN, 230, breakdowns=breakdowns) == is_owed


@pytest.mark.parametrize("minutes", [139, 140])
def test_a_reading_at_the_end_of_a_booking_comes_after_it(minutes):
    assert km(rolled(150, readings=[reading("x", minutes, 7)]), "x") == (7 if minutes == 140 else 0)


def test_a_reading_at_the_start_replaces_the_one_in_the_problem():
    assert km(rolled(40, readings=[reading("x", 0, 7)]), "x") == 7 + 30


def test_a_ride_that_leaves_at_an_unplanned_exchange_is_run_by_the_other():
    result = rolled(100, tiny(t.nothing_due), plan(), exchanges=[exchange("xy", 60)])
    assert (km(result, "x"), km(result, "y")) == (30 + 10, 10 + 30)


def test_a_released_booking_excuses_the_breaches_of_its_own_assembly_alone():
    breach = Violation(Rule.LIMIT_EXCEEDED, "x is over its limit.", ("x",), at(10))

    def excused(released, breaches=(breach,)):
        notices = (Notice(at(5), Topic("booking-released"), "", (released,)),)
        result = evolve(AT_20, breaches=breaches, notices=notices)
        return laws.breaches_have_a_cause(tiny(), PLAN, NO_EVENTS, result)

    assert (excused("x"), excused("y")) == (True, False)
    assert excused("x", (evolve(breach, assemblies=("x", "y")),))
