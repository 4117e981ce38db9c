"""The optional rules on both sides of their boundaries."""

from datetime import datetime

import pytest
from attrs import evolve

from railspec.domain import (
    Gauge,
    GaugePrices,
    Gauges,
    Interval,
    Requirement,
    Service,
    Weekday,
    Workshop,
    instant,
)
from railspec.domain.time import midnights, weekday
from railspec.domain.zones import time_zone
from railspec.planning import Cost, Plan, check, cost_of
from railspec.planning.generate import best_plan
from railspec.planning.search.openings import start_ranges
from tests import tiny as t
from tests.tiny import CHECK, KM, PLAN, SWAP, at, booking, broken, plan, ride, shift, span, swap, tiny


def opening_at(**lower):
    return t.limits(metres=100 * KM, not_before=Gauges(**lower))


@pytest.mark.parametrize(
    ("gauge", "reading"), [("metres", 90 * KM), ("running_minutes", 50), ("elapsed_minutes", 80)]
)
def test_a_service_may_start_exactly_at_its_lower_end(gauge, reading):
    assert broken(tiny(opening_at(**{gauge: reading})), SWAP, CHECK) == []
    assert broken(tiny(opening_at(**{gauge: reading + 1})), SWAP, CHECK) == ["too-early"]


def test_a_lower_end_counts_from_the_end_of_the_last_booking_planned_or_agreed():
    def second_at(minutes, agreed):
        first = [booking("w", 0)]
        problem = tiny(t.spare_at_works, opening_at(elapsed_minutes=30), t.worn("w", elapsed_minutes=30))
        problem = evolve(problem, bookings=first if agreed else [])
        return broken(problem, SWAP, CHECK, booking("w", minutes), *([] if agreed else first))

    for agreed in True, False:
        assert [second_at(80, agreed), second_at(90, agreed)] == [["too-early"], []]


def test_a_booking_that_cannot_be_kept_is_not_also_too_early():
    assert broken(tiny(t.limits(not_before=Gauges(999 * KM))), CHECK) == ["not-idle"]


def test_included_types_and_agreed_bookings_have_no_lower_end():
    requires = {"check": Requirement(100 * KM), "clean": Requirement(not_before=Gauges(999 * KM))}
    problem = tiny(t.unit(requires=requires), t.spare_at_works, bookings=[booking("w", 0, "clean")])
    assert broken(problem, SWAP, CHECK) == []
    assert broken(problem, SWAP, CHECK, booking("w", 50, "clean")) == ["too-early"]


def test_grace_raises_the_limit_for_sufficiency_and_for_being_due():
    def with_grace(metres):
        return tiny(t.limits(metres=100 * KM, grace=Gauges(metres)))

    assert broken(with_grace(40 * KM)) == []
    assert broken(with_grace(40 * KM - 1)) == ["limit-exceeded", "due-not-maintained"]


def test_unused_life_and_grace_are_priced_in_proportion_and_rounded_up():
    prices = {"grace_cost": GaugePrices(15), "unused_cost": GaugePrices(250)}
    requirement, readings = Requirement(100, grace=Gauges(10), **prices), (0, 99, 100, 101, 110, 999)
    assert [requirement.service_price(Gauge.DISTANCE, n) for n in readings] == [250, 3, 0, 2, 15, 15]
    assert requirement.service_price(Gauge.ELAPSED, 0) == requirement.service_price(Gauge.ELAPSED, 5) == 0
    no_limit = Requirement(0, grace=Gauges(10), **prices)
    assert [no_limit.service_price(Gauge.DISTANCE, n) for n in (0, 1)] == [0, 2]
    assert Requirement(5, grace=Gauges(0), **prices).service_price(Gauge.DISTANCE, 6) == 0


def test_a_booking_pays_for_the_unused_life_of_every_type_that_it_covers():
    requires = {
        "check": Requirement(100 * KM, unused_cost=GaugePrices(1000)),
        "clean": Requirement(running_minutes=200, unused_cost=GaugePrices(running_minutes=8)),
    }
    assert cost_of(tiny(t.unit(requires=requires)), PLAN) == Cost(40, 100 + 100 + 6)
    assert cost_of(tiny(t.unit(requires=requires), bookings=[booking("y")]), Plan()) == Cost()


def test_grace_is_paid_at_a_booking_and_at_the_end_of_the_period():
    problem = tiny(t.limits(metres=60 * KM, grace=Gauges(100 * KM), grace_cost=GaugePrices(100)))
    assert cost_of(problem, Plan()) == Cost(0, 80)
    assert cost_of(problem, PLAN) == Cost(40, 100 + 30 + 10)


@pytest.mark.parametrize(
    ("shifts", "kept"),
    [
        ([(80, 140)], True),
        ([(81, 200)], False),
        ([(79, 139), (139, 200)], False),
        ([(80, 139)], True),
        ([(22, 81)], True),
        ([(21, 80)], False),
    ],
)
def test_work_starts_in_a_shift_and_ends_in_it_unless_it_is_longer(shifts, kept):
    problem = tiny(t.shop(shifts=[shift(*times) for times in shifts]))
    assert broken(problem, SWAP, CHECK) == ([] if kept else ["shift-crossed"])


def test_a_shift_counts_each_assembly_that_it_sees_once():
    def beside(*agreed):
        problem = tiny(t.spare_at_works, t.shop(shifts=[shift(60, 200, 1)]), bookings=agreed)
        return broken(problem, SWAP, CHECK, booking("x", 140))

    assert beside(booking("w", 0), booking("w", 200)) == []
    assert beside(booking("w", 1)) == beside(booking("w", 199)) == ["shift-full", "shift-full"]


def test_a_shift_without_a_number_limits_nobody():
    shop = Workshop("shop", "Works", (), shifts=[shift(0, 10), shift(10, 20, 1)])
    assert shop.limited_shifts(span(0, 20)) == [shift(10, 20, 1)]


def test_a_shift_counts_only_its_own_workshop():
    shops = *tiny(t.shop(shifts=[shift(0, 240, 1)])).workshops, evolve(tiny().workshops[0], id="shed")
    problem = tiny(t.spare_at_works, workshops=shops)
    assert broken(problem, SWAP, CHECK, booking("w", 0, workshop="shed")) == []


def test_the_weekday_is_that_of_the_start_on_the_local_calendar():
    def only_on(day, timezone):
        problem = tiny(t.spare_at_works, t.nothing_due, t.on_days(day), timezone=timezone)
        return [not broken(problem, booking("w", minutes)) for minutes in (50, 60)]

    assert only_on(Weekday.MONDAY, "UTC") == [True, True]
    assert only_on(Weekday.MONDAY, "America/Denver") == [False, True]
    assert only_on(Weekday.SUNDAY, "America/Denver") == [True, False]


@pytest.mark.parametrize(("zone", "month", "day"), [("Europe/Madrid", 3, 29), ("America/Santiago", 9, 6)])
def test_midnights_are_where_the_weekday_turns_even_if_the_clock_skips_one(zone, month, day):
    start = instant(datetime(2026, month, day - 1, tzinfo=time_zone(zone)))
    during = Interval(start, start + 2 * 1440 - 60)
    turns = [m for m in range(start + 1, during.end + 1) if weekday(m, zone) != weekday(m - 1, zone)]
    assert list(midnights(during, zone)) == turns
    assert len(turns) == 2


@pytest.mark.parametrize("minutes", [1, 7, 21])
@pytest.mark.parametrize("days", [None, [], [Weekday.SUNDAY], [Weekday.MONDAY]])
@pytest.mark.parametrize("shifts", [[], [shift(5, 25, 1), shift(25, 70, 2), shift(75, 95, 1)]])
def test_start_ranges_hold_exactly_the_lawful_starts(minutes, days, shifts):
    problem, service = tiny(timezone="America/Denver"), Service("unit", "check", minutes, weekdays=days)
    shop = Workshop("shop", "Works", [service], open=[span(0, 10), span(12, 61), span(63, 99)], shifts=shifts)
    times = {start: Interval(start, start + minutes) for start in range(at(0), at(91 - minutes))}
    lawful = [
        start
        for start, time in times.items()
        if shop.is_open(time) and shop.keeps_shifts(time)
        if service.may_start_on(weekday(start, problem.timezone))
    ]
    ranges = [range(first, last + 1) for first, last in start_ranges(problem, shop, service, span(0, 90))]
    assert [start for starts in ranges for start in starts] == lawful
    assert all(len({tuple(shop.limited_shifts(times[s])) for s in starts}) == 1 for starts in ranges)


def test_a_fixed_ride_may_be_left_if_it_is_joined_again():
    problem = tiny(t.nothing_due, t.fixed("x60"))
    assert broken(problem, SWAP) == ["fixed-ride-lost"]
    assert check(problem, plan(SWAP, swap("xy", 40))).possible
    assert broken(tiny(t.fixed("x0")), SWAP, CHECK) == []


def test_a_fixed_ride_binds_also_after_the_period():
    problem = tiny(t.fixed("y200"), period=span(0, 200))
    assert broken(problem, SWAP, CHECK) == ["fixed-ride-lost"]
    assert best_plan(problem) is None
    assert best_plan(tiny(t.fixed("y200"), t.nothing_due, period=span(0, 200))) == Plan()


def test_a_repair_must_have_ended_when_the_first_passenger_ride_departs():
    def repaired_at(minutes):
        return broken(tiny(t.nothing_due, t.assembly("y", needs_repair="clean"), bookings=minutes))

    assert repaired_at([booking("y", -50)]) == repaired_at([booking("y", -10, "clean"), booking("y")]) == []
    assert repaired_at([booking("y")]) == ["not-repaired"]
    assert repaired_at([booking("y", -60)]) == ["not-repaired", "due-not-maintained"]


def test_an_assembly_that_has_broken_down_may_ride_empty_to_its_repair():
    late = t.joined_by("e", "Hub", ride("e", "Hub", 230, "End", 260))
    variants = t.nothing_due, t.empty_rides, t.spare_at_works, late, t.assembly("e", needs_repair="clean")
    assert broken(tiny(*variants), t.empty_ride("ew", 0), booking("e", 30, "clean")) == []
    assert cost_of(tiny(*variants), best_plan(tiny(*variants))).maintenance == 7


def test_a_spare_that_has_broken_down_may_stay_so():
    assert broken(tiny(t.nothing_due, t.spare, t.assembly("s", needs_repair="clean"))) == []
