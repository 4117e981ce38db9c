"""The laws of rolling refuse a result that is wrong by the least amount."""

from types import SimpleNamespace

from attrs import evolve

from railspec.domain import Gauge, Schedule
from railspec.domain.events import NO_EVENTS, Events
from railspec.planning import Rule, Violation
from railspec.planning.laws import rolling as laws
from railspec.planning.rolling.outcome import Notice, Topic
from tests import tiny as t
from tests.rolling.test_events import cancel, rolled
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
