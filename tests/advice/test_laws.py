"""Advice on generated problems with every feature, judged by the checker and the exhaustive search."""

from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.planning import Rule, Status, check
from railspec.planning.reasons import reasons_for
from railspec.planning.search.shortfalls import suffices
from railspec.report.reasons import reason_lines
from railspec.solvers import solve
from railspec.solvers.advice import alternatives, best_effort, diagnose
from railspec.solvers.advice.easing import eased
from railspec.solvers.advice.needs import needs
from railspec.solvers.advice.relaxable import relaxable_constraints
from railspec.solvers.auto.overbooking import overbooking
from railspec.spec.strategies import problems
from tests.effort import sized

EXAMPLES = sized(10, 30)


def has_plan(problem, easings):
    status = solve(eased(problem, easings), "reference").status
    assert status in (Status.OPTIMAL, Status.INFEASIBLE)
    return status is Status.OPTIMAL


@settings(max_examples=EXAMPLES)
@given(problems(feasible=True), st.data())
def test_a_plan_is_explained_and_survives_any_easing(problem, data):
    plan = solve(problem, "reference").plan
    assert not overbooking(problem, 100)
    reasons = reasons_for(problem, plan)
    assert len(list(reason_lines(problem, reasons))) == 1 + len(plan.changes)
    assert all(r.pinned or {*r.needed_by} & {*r.change.assemblies} for r in reasons)
    assert all(check(problem, other.plan).valid for other in alternatives(problem, plan, 1))
    easings = {
        demand: data.draw(st.integers(0, max(0, demand.most))) or None
        for demand in needs(problem) + relaxable_constraints(problem)
        if data.draw(st.booleans())
    }
    assert suffices(eased(problem, easings), plan)


@settings(max_examples=2 * EXAMPLES)
@given(problems())
def test_conflicts_are_minimal_and_remedies_smallest(problem):
    found = diagnose(problem)
    assert (found is None) == has_plan(problem, {})
    if found is None:
        return
    demands = needs(problem) + relaxable_constraints(problem)
    blamed = [demand for demand in demands if demand.clause in found.conflict.demands]
    rest = dict.fromkeys(demand for demand in demands if demand not in blamed)
    assert found.conflict.minimal
    assert not has_plan(problem, rest)
    if len(blamed) == len(found.conflict.demands):  # two demands may read alike
        assert all(has_plan(problem, rest | {demand: None}) for demand in blamed)
    assert found.remedies
    for (easing,) in (remedy.easings for remedy in found.remedies if len(remedy.easings) == 1):
        for demand in (demand for demand in blamed if demand.eased_by(easing.amount) == easing):
            assert has_plan(problem, {demand: easing.amount})
            assert (easing.amount or 0) < 2 or not has_plan(problem, {demand: easing.amount - 1})

    effort = best_effort(problem)
    verdict = check(problem, effort.plan)
    assert effort.breaches
    assert set(verdict.violations) <= set(effort.breaches)
    assert verdict.possible or {fault.rule for fault in verdict.violations} == {Rule.PIN_MISSED}
