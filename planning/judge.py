"""The checker: the three checks in their order, and the cost. `planning.core` defines what they answer."""

from icontract import ensure, require

from railspec.planning import core
from railspec.planning.laws import costs, verdicts
from railspec.planning.laws.audit import audit
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.search.impossibilities import impossibilities
from railspec.planning.search.necessity import needless_changes
from railspec.planning.search.shortfalls import shortfalls, suffices
from railspec.planning.verdict import Rule, Verdict


@ensure(lambda result: result.valid == (not result.violations), "a plan that is not valid is told why")
@ensure(lambda result: result.possible == (result.cost is not None), "only a possible plan has a cost")
@audit(verdicts.the_changes_named_are_the_needless_ones, "the changes named are the needless ones")
@audit(verdicts.the_verdict_is_the_cores, "the verdict is the core's")
@audit(verdicts.what_passes_keeps_the_optional_rules, "what passes keeps the optional rules")
def check(problem: Problem, plan: Plan) -> Verdict:
    """Judge any plan: is it possible, then sufficient, then necessary?"""
    if violations := tuple(impossibilities(problem, plan)):
        return Verdict(possible=False, violations=violations)
    cost = core.cost_of(problem, plan)
    if violations := tuple(shortfalls(problem, plan)):
        return Verdict(possible=True, sufficient=False, cost=cost, violations=violations)
    violations = tuple(needless_changes(problem, plan))
    if {violation.rule for violation in violations} == {Rule.NECESSITY_UNDECIDED}:
        return Verdict(
            possible=True, sufficient=True, necessary="undecided", cost=cost, violations=violations
        )
    return Verdict(possible=True, sufficient=True, necessary=not violations, cost=cost, violations=violations)


@audit(verdicts.it_is_possible_by_the_core, "the core agrees")
def is_possible(problem: Problem, plan: Plan) -> bool:
    """Whether every change can be made, and then every booking kept, the agreed ones too."""
    return not any(impossibilities(problem, plan))


@require(lambda problem, plan: is_possible(problem, plan), "the plan is possible", enabled=True)
@audit(verdicts.it_is_sufficient_by_the_core, "the core agrees")
def is_sufficient(problem: Problem, plan: Plan) -> bool:
    """Whether limits, reserves and orders are all kept, and every due assembly is maintained."""
    return not any(shortfalls(problem, plan))


@require(lambda problem, plan: suffices(problem, plan), "the plan is possible and sufficient", enabled=True)
@audit(verdicts.a_plan_called_necessary_has_no_witness, "a plan that is called necessary has no witness")
@audit(verdicts.a_plan_called_unnecessary_has_a_witness, "a plan that is called unnecessary has a witness")
def is_necessary(problem: Problem, plan: Plan) -> bool:
    """Whether every change is shown to be necessary. One that is undecided is not."""
    return not any(needless_changes(problem, plan))


@require(lambda problem, plan: is_possible(problem, plan), "the plan is possible", enabled=True)
@ensure(costs.each_change_pays_its_terms, "each change pays its terms and the difficulty of its assemblies")
@ensure(costs.each_booking_pays_its_service, "each planned booking pays for its service")
def cost_of(problem: Problem, plan: Plan) -> Cost:
    """What a plan's changes, bookings and wear cost. Agreed bookings cost nothing."""
    return core.cost_of(problem, plan)
