"""The edges of what is sufficient."""

import pytest

from railspec.domain import Gauges, Requirement, Schedule
from railspec.planning import check, is_sufficient
from railspec.planning.search.shortfalls import due
from tests import tiny as t
from tests.tiny import CHECK, KM, PLAN, SWAP, at, booking, broken, order, plan, ride, span, swap, tiny

lenient = t.rules(maintain_due=False)


def only_y(*variants, **fields):
    """The problem in which y runs alone."""
    problem = tiny(lenient, assemblies=tiny().assemblies[1:], schedule=Schedule(t.Y_RIDES), **fields)
    for variant in variants:
        problem = variant(problem)
    return problem


def excesses(problem, *steps):
    return [(v.rule.value, v.at - t.START, v.amount) for v in check(problem, plan(*steps)).violations]


@pytest.mark.parametrize(
    ("gauge", "used"), [("metres", 30 * KM), ("running_minutes", 60), ("elapsed_minutes", 220)]
)
def test_a_limit_may_be_met_exactly(gauge, used):
    since = t.assembly("y", since={"check": Gauges(**{gauge: 5})})
    assert excesses(only_y(since, t.limits(**{gauge: used + 5}))) == []
    assert excesses(only_y(since, t.limits(**{gauge: used + 4}))) == [("limit-exceeded", 220, 1)]


def test_a_booking_resets_the_gauges_at_its_end():
    problem = only_y(t.every_minute, t.limits(elapsed_minutes=80))
    assert excesses(problem, booking("y", 80)) == []
    assert excesses(only_y(t.limits(elapsed_minutes=79)), booking("y", 80)) == [
        ("limit-exceeded", 80, 1),
        ("limit-exceeded", 220, 1),
    ]


def test_the_last_reset_counts_and_may_end_as_the_ride_departs():
    problem = only_y(t.limits(elapsed_minutes=80), t.reserve("y", elapsed_minutes=40))
    assert excesses(problem, booking("y", 140), booking("y", 80)) == []


def test_only_the_first_overrun_after_each_reset_is_reported():
    assert excesses(only_y(t.limits(metres=5 * KM))) == [("limit-exceeded", 30, 5 * KM)]


def test_standing_while_overdue_is_no_breach():
    assert is_sufficient(tiny(t.spare, t.worn("s", 500)), PLAN)


def test_only_rides_that_depart_in_the_period_count():
    problem = lambda *period: only_y(t.limits(metres=19 * KM), period=span(*period))  # noqa: E731
    assert excesses(problem(11, 200)) == []
    assert excesses(problem(10, 200)) == [("limit-exceeded", 80, KM)]
    assert excesses(problem(11, 201)) == [("limit-exceeded", 220, KM)]


def test_a_booking_resets_the_types_it_includes_and_no_others():
    both = {kind: Requirement(metres=20 * KM) for kind in ("check", "clean")}
    assert broken(only_y(t.unit(requires=both)), booking("y")) == []
    (violation,) = check(only_y(t.unit(requires=both)), plan(booking("y", kind="clean"))).violations
    assert violation.type == "check"


def test_an_empty_ride_wears_both_assemblies():
    for name in "sw":
        problem = tiny(t.empty_rides, t.spare, t.spare_at_works, t.worn(name, 91))
        assert excesses(problem, SWAP, CHECK, t.empty_ride("sw", 0)) == [("limit-exceeded", 20, KM)]


def test_a_ride_under_way_counts_in_full_but_elapsed_time_stops():
    def short(reserve, **gauges):
        return excesses(only_y(t.limits(**gauges), reserve, period=span(0, 210)))

    assert short(t.reserve("y", 70), metres=100 * KM) == []
    assert short(t.reserve("y", 71), metres=100 * KM) == [("reserve-short", 210, KM)]
    assert short(t.reserve("y", elapsed_minutes=90), elapsed_minutes=300) == []
    assert short(t.reserve("y", elapsed_minutes=91), elapsed_minutes=300) == [("reserve-short", 210, 1)]


def test_a_reserve_of_nothing_still_forbids_ending_overdue():
    overdue = lenient, t.spare, t.worn("s", 101)
    assert broken(tiny(*overdue, t.reserve("s", 0)), SWAP, CHECK) == ["reserve-short"]
    assert broken(tiny(*overdue, t.reserve("s", running_minutes=9)), SWAP, CHECK) == []


@pytest.mark.parametrize(("start", "rules"), [(180, []), (181, ["reserve-short"])])
def test_a_booking_counts_for_the_reserve_if_it_ends_by_the_periods_end(start, rules):
    problem = tiny(t.spare_at_works, t.worn("w", 90), t.reserve("w", 20), bookings=[booking("w", start)])
    assert broken(problem, SWAP, CHECK) == rules


def test_an_order_is_met_by_a_covering_booking_that_starts_in_time():
    assert broken(tiny(orders=[order("x", 80, "clean")]), SWAP, CHECK) == []
    assert excesses(tiny(orders=[order("x", 79)]), SWAP, CHECK) == [("order-missed", 79, 1)]
    assert excesses(only_y(orders=[order("y", 99)]), booking("y", kind="clean")) == [
        ("order-missed", 99, None)
    ]
    assert broken(tiny(orders=[order("y", 999)]), SWAP, CHECK) == ["order-missed"]


@pytest.mark.parametrize(("start", "rules"), [(-59, []), (-60, ["limit-exceeded", "order-missed"])])
def test_an_agreed_booking_that_ends_by_the_periods_start_covers_nothing(start, rules):
    assert broken(only_y(t.worn("y", 99), orders=[order("y", 0)], bookings=[booking("y", start)])) == rules


def test_an_agreed_booking_after_the_period_meets_an_order():
    problem = tiny(t.spare_at_works, orders=[order("w", 600)], bookings=[booking("w", 500)])
    assert broken(problem, SWAP, CHECK) == []


def test_parking_a_due_assembly_is_a_solution_only_without_maintain_due():
    assert broken(tiny(t.spare), swap("xs")) == ["due-not-maintained"]
    assert broken(tiny(t.spare, lenient), swap("xs")) == []


def test_due_is_judged_on_the_original_duty_with_agreed_bookings():
    assert list(due(tiny(t.worn("y", 71)), "y")) == ["check"]
    assert due(tiny(t.worn("y", 71), bookings=[booking("y")]), "y") == {}
    assert due(tiny(t.reserve("y", 71)), "y")["check"].at == at(240)


def test_a_ride_that_departed_before_the_period_is_not_judged():
    early = t.joined_by("e", "End", ride("e", "End", -1, "Hub", 29))
    assert is_sufficient(tiny(early, t.worn("e", 500)), PLAN)


def test_an_agreed_booking_after_the_period_brings_no_later_ride_into_it():
    assert excesses(only_y(t.limits(metres=15 * KM), period=span(0, 50), bookings=[booking("y")])) == []
