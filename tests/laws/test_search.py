"""The searches find what naive enumeration finds."""

from collections import Counter
from itertools import count, islice

import pytest
from hypothesis import given, settings

from railspec.planning import Cost, Plan, Rule, Status, check, cost_of, gen_changes
from railspec.planning.core.generate import group_of
from railspec.planning.generate import best_plan, some_change_is_needed
from railspec.solvers import solve
from railspec.spec import problems
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from tests.effort import sized
from tests.laws.cases import judged_cases
from tests.laws.enumeration import change_sets, smaller_plans, with_bookings

MOST_PLANS = 150


@settings(max_examples=sized(8, 15))
@given(problems())
def test_every_yielded_plan_passes_the_three_checks_best_first(problem):
    if not some_change_is_needed(problem):
        assert not best_plan(problem).changes
        return
    verdicts = [check(problem, plan) for plan in islice(gen_changes(problem), 2)]
    best = best_plan(problem)
    assert all(verdict.valid for verdict in verdicts)
    assert [v.cost for v in verdicts] == sorted(v.cost for v in verdicts)
    assert [v.cost for v in verdicts[:1]] == ([cost_of(problem, best)] if best else [])


@pytest.mark.parametrize(("needed", "how_many"), [(1, sized(3, 8)), (2, 1)])
def test_gen_changes_misses_no_plan_that_naive_enumeration_finds(needed, how_many):
    """Seeded rather than drawn by Hypothesis, since few problems are small enough to be enumerated."""
    drawn = (plant(Dice.seeded("naive", number), assemblies=range(2, 4)).problem for number in count())
    tiny = (
        p
        for p in drawn
        if len(p.grid) <= 7
        and (best := best_plan(p))
        and len(best.changes) == needed
        and some_change_is_needed(p)
    )
    compared = 0
    for problem in islice(tiny, 30):
        naive = {}
        for changes in islice(change_sets(problem, 2), 60):
            for _, verdict in islice(with_bookings(problem, Plan(changes), problem.assembly), 40):
                if verdict.valid:
                    naive[group_of(changes)] = min(verdict.cost, naive.get(group_of(changes), verdict.cost))
        dearest = max(naive.values(), default=Cost())
        yielded = {}
        for plan in gen_changes(problem):
            if (cost := cost_of(problem, plan)) > dearest:
                break
            yielded[group_of(plan.changes)] = cost
        assert all(group in yielded and yielded[group] <= cost for group, cost in naive.items())
        compared += needed in map(len, naive)
        if compared == how_many:
            return
    pytest.fail(f"enumeration found a plan to compare in only {compared} problems")


def test_necessity_equals_brute_force_over_all_bookings():
    seen = Counter()

    @settings(max_examples=40)
    @given(judged_cases(possible=True, feasible=True))
    def law(case):
        problem, plan = case
        verdict = check(problem, plan)
        needless = {(v.assemblies, v.at) for v in verdict.violations if v.rule is Rule.CHANGE_UNNECESSARY}
        for change in plan.changes if verdict.sufficient else ():
            tried = [found for _, found in islice(smaller_plans(problem, plan, change), MOST_PLANS)]
            has_witness = any(found.sufficient for found in tried)
            if has_witness or len(tried) < MOST_PLANS:
                assert ((change.assemblies, change.at) in needless) == has_witness
                seen["needless" if has_witness else "necessary"] += 1

    law()
    assert min(seen["needless"], seen["necessary"]) >= 2


@pytest.mark.parametrize("solver", ["cp-sat", "auto"])
@settings(max_examples=sized(8, 20))
@given(problem=problems())
def test_exact_solvers_equal_reference_in_status_and_cost(solver, problem):
    answer, expected = solve(problem, solver), solve(problem, "reference")
    assert expected.status in (Status.OPTIMAL, Status.INFEASIBLE)
    assert (answer.status, answer.cost) == (expected.status, expected.cost)
