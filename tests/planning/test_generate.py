"""gen_changes and the exhaustive search behind it."""

import pytest

from railspec.domain import ChangeTerms, Service
from railspec.planning import Cost, Plan, SearchLimitError, check, cost_of, gen_changes, necessary
from railspec.planning.generate import best_plan, group_of, some_change_is_needed, urgent_first
from tests import tiny as t
from tests.planning.naive import ranked_plans
from tests.planning.small import small
from tests.tiny import CHECK, PLAN, SWAP, booking, empty_ride, order, plan, ride, span, swap, tiny


def test_plans_that_differ_only_in_timing_come_once():
    (found,) = gen_changes(tiny())
    assert (group_of(found.changes), cost_of(tiny(), found)) == (group_of(PLAN.changes), Cost(40, 100))
    assert found.changes[0].urgent == "x"


def test_a_group_is_the_multiset_of_kinds_stations_and_pairs():
    assert group_of([swap("xy"), empty_ride("xs", 90)]) == group_of([empty_ride("sx", 0), swap("yx", 50)])
    others = [SWAP, SWAP], [swap("xs")], [swap(station="End")], [swap(kind="night")]
    assert len({group_of(changes) for changes in ([SWAP], *others)}) == 5


def test_the_assembly_with_the_next_booking_is_named_first():
    def first(*bookings):
        return urgent_first(plan(swap("yx"), *bookings)).changes[0].assemblies

    assert first(CHECK, booking("y", 140), booking("w", 40), booking("y", 0)) == ("x", "y")
    assert first(CHECK, booking("y", 40)) == first() == ("y", "x")


def test_gen_changes_yields_nothing_where_no_plan_exists():
    assert list(gen_changes(tiny(t.shop(open=())))) == []


def test_gen_changes_searches_only_when_asked(monkeypatch):
    def stopped(*_):
        raise SearchLimitError("stopped")

    plans = gen_changes(tiny())
    monkeypatch.setattr(necessary, "find_bookings", stopped)
    with pytest.raises(SearchLimitError, match="could not be judged: stopped"):
        next(plans)


def test_the_search_can_be_stopped_in_each_phase():
    ticks = []
    best_plan(tiny(), lambda: ticks.append(None))
    assert len(ticks) > 100


def test_a_third_assemblys_booking_can_be_what_makes_a_change_necessary():
    """Changing y and e is valid only if w takes the track that y could have had without it."""
    variants = (
        t.rules(step_minutes=20, maintain_due=False),
        t.worn("x", 20),
        t.station("Hub", day_change=ChangeTerms(20, 40)),
        t.shop(tracks=1, services=[Service("unit", "check", 60, 100)]),
        t.joined_by("e", "End", ride("e", "End", 0, "Hub", 40), ride("e", "Hub", 160, "Works", 180)),
        t.spare_at_works,
        t.joined_by("s", "End"),
        t.station("End", day_change=ChangeTerms(20, 1)),
    )
    problem = tiny(*variants, orders=[order("y", 240)])
    found = next(found for found in gen_changes(problem) if found.bookings_of("w"))
    assert check(problem, found).valid
    assert cost_of(problem, found) == Cost(41, 200)
    assert check(problem, Plan(found.changes, found.bookings_of("y"))).necessary is False


def test_an_order_that_is_already_past_cannot_be_met():
    assert best_plan(tiny(t.spare_at_works, orders=[order("w", -1)])) is None
    assert booking("w", 0) in best_plan(tiny(t.spare_at_works, orders=[order("w", 0)])).bookings


def test_the_best_plan_may_be_empty():
    assert best_plan(tiny(t.nothing_due, period=span(0, 235))) == Plan()


@pytest.mark.parametrize("seed", range(80))
def test_the_search_agrees_with_trying_every_plan_of_two_changes(seed):
    problem = small(seed)
    needed, best = some_change_is_needed(problem), best_plan(problem)
    naive = ranked_plans(problem, 2 if needed else 0)
    if best is None or len(best.changes) <= 2:
        assert (best and cost_of(problem, best)) == (naive[0][0] if naive else None)
    if needed:
        wanted = {group_of(p.changes): cost for cost, p in naive[::-1] if check(problem, p).valid}
        plans, costs = gen_changes(problem), {}
        while not wanted.keys() <= costs.keys():
            found = next(plans)
            assert group_of(found.changes) not in costs
            costs[group_of(found.changes)] = cost_of(problem, found)
        assert list(costs.values()) == sorted(costs.values())
        assert all(costs[group] <= cost for group, cost in wanted.items())
