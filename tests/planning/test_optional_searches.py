"""The searches under the optional rules: worked examples, and agreement with trying everything."""

import pytest
from attrs import evolve

from railspec.domain import (
    Assembly,
    AssemblyType,
    GaugePrices,
    Gauges,
    Requirement,
    Schedule,
    Service,
    Workshop,
)
from railspec.planning import Cost, Plan, cost_of
from railspec.planning.generate import best_plan
from railspec.planning.search.bookings import find_bookings
from railspec.planning.search.exhaustive.completion import (
    _can_add,
    _competes,
    _has_lower_limits,
    cheapest_valid,
)
from railspec.planning.search.shortfalls import suffices
from tests import tiny as t
from tests.effort import sized
from tests.planning import small_rules as r
from tests.tiny import CHECK, KM, booking, broken, order, ride, shift, span, tiny


def best_cost(*variants, **fields):
    problem = tiny(*variants, **fields)
    return (best := best_plan(problem)) and cost_of(problem, best)


@pytest.mark.parametrize(
    ("gauge", "most"), [("metres", 90 * KM), ("running_minutes", 50), ("elapsed_minutes", 140)]
)
def test_the_best_plan_keeps_a_lower_end(gauge, most):
    costs = [best_cost(t.limits(metres=100 * KM, not_before=Gauges(**{gauge: n}))) for n in (most, most + 1)]
    assert costs == [Cost(40, 100), None]


def test_the_best_plan_pays_for_the_types_that_a_booking_covers_and_keeps_the_lower_end_of_its_own():
    requires = {
        "check": Requirement(999 * KM, unused_cost=GaugePrices(1000)),
        "clean": Requirement(not_before=Gauges(1)),
    }
    variants = t.spare_at_works, t.unit(requires=requires)
    assert best_cost(*variants, orders=[order("w", 0, "clean")]) == Cost(0, 1100)
    shops = [Workshop("shop", "Works", [Service("unit", "check", 60), Service("unit", "clean", 20, 7)])]
    assert best_cost(*variants, workshops=shops, orders=[order("y", 80, "clean")]) == Cost(0, 7)


def test_the_best_plan_books_late_to_use_up_a_limit_and_in_time_to_save_grace():
    late = t.limits(elapsed_minutes=1000, unused_cost=GaugePrices(elapsed_minutes=1000))
    assert best_cost(late, orders=[order("y", 240)]) == Cost(0, 100 + 860)

    def graced(price):
        limit = t.limits(
            elapsed_minutes=230, grace=Gauges(None, None, 10), grace_cost=GaugePrices(0, 0, price)
        )
        return best_cost(limit, t.rules(maintain_due=False))

    assert [graced(99), graced(101)] == [Cost(0, 198), Cost(0, 201)]


def test_the_best_plan_has_the_right_repair_before_the_first_passenger_ride():
    def leaving_at(minutes):
        broken_down = t.joined_by("w", "Works", ride("w", "Works", minutes, "Hub", 240))
        return best_cost(
            t.nothing_due, broken_down, t.assembly("w", needs_repair="check"), t.rules(maintain_due=False)
        )

    assert [leaving_at(59), leaving_at(60)] == [None, Cost(0, 100)]


def test_the_best_plan_keeps_fixed_rides():
    assert [best_cost(t.fixed(train)) for train in ("x0", "y10", "x60", "y200")] == [Cost(40, 100)] * 2 + [
        None
    ] * 2
    under_way = t.fixed("x0"), t.worn("x", 80)
    assert best_cost(*under_way, period=span(10, 240)) == Cost(40, 100)
    assert best_cost(t.fixed("y60"), t.worn("y", 91), period=span(60, 240)) is None


def test_a_booking_is_added_to_spoil_a_witness_by_coming_too_early_in_it():
    schedule = Schedule((*t.X_RIDES, *t.Y_RIDES[:2], ride("y", "Works", 100, "Hub", 120)))
    problem = evolve(tiny(t.relay, t.shop(tracks=0)), schedule=schedule)
    requires = {**problem.type_of("z").requires, "clean": Requirement(not_before=Gauges(running_minutes=21))}
    problem = t.unit(requires=requires)(problem)
    assert cheapest_valid(problem, Plan(t.RELAY))[0] == 500


def test_a_booking_is_not_added_too_soon_after_one_of_the_same_assembly():
    problem = tiny(t.spare_at_works, t.limits(not_before=Gauges(elapsed_minutes=30)))
    added = [_can_add(problem, problem.duties, booking("w", 140), [booking(name)]) for name in "wy"]
    assert added == [False, True]


def test_a_third_assembly_may_need_a_change_to_keep_its_reserve():
    assert broken(tiny(t.relay, t.worn("z", 51), t.rules(maintain_due=False)), *t.RELAY) == []


def test_a_change_can_be_needed_only_because_a_shift_counts_an_assembly_already():
    """At Hub x and y are worn alike, but the one shift has no place for x."""
    worn = {"x": {"check": Gauges(50 * KM)}, "y": {"check": Gauges(40 * KM)}}
    problem = tiny(
        t.rules(maintain_due=False),
        t.shop(shifts=[shift(0, 240, 1)]),
        assemblies=[
            Assembly("x", "unit", None, worn["x"], {"check": Gauges(60 * KM)}),
            Assembly("y", "unit", None, worn["y"]),
        ],
        schedule=Schedule([ride("y", "Works", 20, "Hub", 40), ride("x", "Hub", 60, "Works", 80)]),
        bookings=[booking("y", 0, "clean")],
    )
    assert cost_of(problem, best_plan(problem)) == Cost(40, 100)


def test_the_search_waits_for_a_lower_end_to_the_minute():
    requires = {
        "check": Requirement(),
        "clean": Requirement(elapsed_minutes=100, not_before=Gauges(elapsed_minutes=35)),
    }
    wear = t.assembly("w", reserve={"clean": Gauges(elapsed_minutes=0)})

    def booked(closes):
        variants = t.every_minute, t.spare_at_works, t.unit(requires=requires), wear
        services = [Service("unit", "check", 60), Service("unit", "clean", 20)]
        shops = [
            Workshop("shop", "Works", services[:1], open=[span(45, 105)]),
            Workshop("wash", "Works", services[1:], open=[span(0, closes)]),
        ]
        problem = tiny(*variants, workshops=shops, orders=[order("w", 240)])
        return find_bookings(problem, {"w": problem.duties["w"]})

    assert booked(160) == (booking("w", 45), booking("w", 140, "clean", "wash"))
    assert booked(159) is None


def test_a_third_assembly_may_need_a_change_to_reach_its_lower_end():
    """z's early booking can be kept on either duty, but only the relay wears z enough for the later one."""
    problem = tiny(t.relay)
    requires = {**problem.type_of("z").requires, "clean": Requirement(not_before=Gauges(running_minutes=1))}
    back = t.ride("y", "Works", 100, "Hub", 120)
    problem = evolve(problem, schedule=Schedule((*t.X_RIDES, *t.Y_RIDES[:2], back)))
    steps = *t.RELAY, booking("z", 120, "clean", "wash")
    assert broken(problem, *steps) == ["change-unnecessary"]
    assert broken(t.unit(requires=requires)(problem), *steps) == []


@pytest.mark.parametrize("more", [{}, {"check": Requirement()}])
@pytest.mark.parametrize(("price", "unused", "cost"), [(2, 0, 7 + 2), (4, 0, 7 + 3), (4, 99, 7 + 4)])
def test_beside_a_booking_that_spoils_a_witness_another_may_save_grace(more, price, unused, cost):
    prices = {"grace_cost": GaugePrices(0, 0, price), "unused_cost": GaugePrices(0, 0, unused)}
    clean = Requirement(elapsed_minutes=230, grace=Gauges(elapsed_minutes=1), **prices)
    problem = tiny(t.relay, t.other_type)
    kinds = problem.assembly_types[0], AssemblyType("other", {"clean": clean, **more})
    shed = Workshop("shed", "Hub", [Service("other", "clean", 10, 3)], open=[span(100, 110)])
    problem = evolve(problem, assembly_types=kinds, workshops=(*problem.workshops, shed))
    claimed, found = cheapest_valid(problem, Plan(t.RELAY))
    assert claimed == cost_of(problem, found).maintenance == cost


def test_a_booking_of_another_type_is_no_repair():
    w = t.joined_by("w", "Works", ride("w", "Works", 60, "Hub", 80)), t.assembly("w", needs_repair="check")
    variants = t.nothing_due, t.rules(maintain_due=False), *w
    assert best_cost(*variants, orders=[order("w", 0, "clean")]) == Cost(0, 100)


def test_only_a_type_with_a_lower_end_can_come_too_early():
    assert [_has_lower_limits(tiny(t.limits(not_before=Gauges(n))), "x") for n in (None, 1)] == [False, True]


def test_a_booking_does_not_compete_for_tracks_that_are_not_limited():
    assert not _competes(tiny(t.spare_at_works), booking("w"), [CHECK])


@pytest.mark.parametrize("seeds", [range(n, n + 8) for n in range(0, 80, 8)])
def test_bookings_are_found_exactly_when_some_keep_lower_ends_and_shifts(seeds):
    for problem in (r.ruled(seed, 0, r.lower_ends, r.shifts, r.lower_ends, r.breakdown) for seed in seeds):
        found = find_bookings(problem, problem.duties)
        assert (found is not None) == (r.least_cost(problem, 0) is not None)
        assert found is None or suffices(problem, Plan((), found))


MIXES = {
    "windows": (r.lower_ends, r.shifts, r.breakdown),
    "prices": (r.prices, r.prices, r.lower_ends),
    "wishes": (r.pin, r.ban, r.fixed_ride),
}


@pytest.mark.parametrize("seed", range(sized(10, 20)))
@pytest.mark.parametrize("mix", MIXES)
def test_the_best_plan_under_the_optional_rules_is_that_of_trying_everything(mix, seed):
    problem = r.ruled(seed, 1, *MIXES[mix])
    best, least = best_plan(problem), r.least_cost(problem, 1)
    if best is None or len(best.changes) <= 1:
        assert (best and cost_of(problem, best)) == least
    else:
        assert least is None or cost_of(problem, best) <= least
