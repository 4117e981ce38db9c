from railspec.domain import MaintenanceType, Service, Workshop
from railspec.planning import Rule, check
from railspec.planning.reasons import reasons_for
from railspec.report.reasons import reason_lines
from tests.advice.cases import PINNED_SWAP
from tests.tiny import (
    PLAN,
    assembly,
    booking,
    joined_by,
    nothing_due,
    one_track,
    order,
    plan,
    ride,
    rules,
    spare,
    swap,
    tiny,
)


def said(problem, steps):
    assert check(problem, steps).valid
    return [line.strip() for line in reason_lines(problem, reasons_for(problem, steps))][1:]


def test_a_change_names_who_needs_it_whichever_is_named_first():
    for pair in ("xy", "yx"):
        (reason,) = reasons_for(tiny(), plan(swap(pair), booking()))
        assert (reason.needed_by, reason.crowded) == (("x",), False)
        assert [(fault.rule, fault.amount) for fault in reason.breaks] == [(Rule.LIMIT_EXCEEDED, 10_000)]
    assert said(tiny(), PLAN) == ["1  Without it, x passes its check limit at 2026-03-02 07:30."]


def test_an_order_is_a_reason():
    problem = tiny(nothing_due, orders=(order("x", 100),))
    assert said(problem, PLAN) == ["1  Without it, x misses its order for check by 2026-03-02 07:40."]


def test_a_pin_is_reason_enough():
    assert said(tiny(nothing_due, pins=(PINNED_SWAP,)), plan(swap())) == ["1  It is pinned."]


def test_a_breakdown_is_a_reason():
    problem = tiny(
        nothing_due,
        spare,
        joined_by("b", "Hub", ride("b", "Hub", 100, "End", 130)),
        assembly("b", needs_repair="clean"),
        rules(maintain_due=False),
    )
    assert said(problem, plan(swap("bs", 0))) == [
        "1  Without it, b has to carry passengers at 2026-03-02 07:40, before its clean."
    ]


def test_a_full_workshop_is_told_apart_from_one_out_of_reach():
    early = joined_by("z", "Hub", ride("z", "Hub", 10, "Works", 30), ride("z", "Works", 90, "Hub", 110))
    late = joined_by("v", "Hub", ride("v", "Hub", 10, "Works", 30))
    problem = tiny(
        nothing_due, one_track, early, late, joined_by("w", "Works"), orders=(order("z", 200), order("w", 20))
    )
    steps = plan(swap("zv", 0), booking("w", 0), booking("z", 60))
    (reason,) = reasons_for(problem, steps)
    assert (reason.needed_by, reason.crowded) == (("z",), True)
    assert said(problem, steps)[0].startswith("1  Without it, there is no room in a workshop for z: z misses")


def test_the_bookings_of_the_two_in_a_change_crowd_neither_of_them_out():
    late = joined_by("e", "Hub", ride("e", "Hub", 120, "Works", 140))
    orders = order("y", 200), order("e", 200, "clean")
    problem = tiny(nothing_due, one_track, joined_by("w", "Works"), late, orders=orders)
    steps = plan(swap("ye"), booking("e", 80, "clean"), booking("w", 100), booking("y", 160))
    assert check(problem, steps).valid
    (reason,) = reasons_for(problem, steps)
    assert (reason.needed_by, reason.crowded) == (("y",), True)


def test_one_that_cannot_manage_at_all_is_named_without_one_that_only_lacks_room():
    pits = (
        Workshop("slow", "Works", [Service("unit", "oil", 120)], tracks=1),
        Workshop("quick", "End", [Service("unit", "oil", 20)]),
    )
    problem = tiny(
        joined_by("w", "Works"),
        maintenance_types=(*tiny().maintenance_types, MaintenanceType("oil")),
        workshops=(*tiny().workshops, *pits),
        orders=[order("y", 200, "oil")],
    )
    steps = plan(swap(), booking(), booking("y", 90, "oil", "quick"), booking("w", 80, "oil", "slow"))
    assert check(problem, steps).valid
    (reason,) = reasons_for(problem, steps)
    assert (reason.needed_by, reason.crowded) == (("x",), False)
