"""The checker: the three checks in their order, and the cost."""

from icontract import ensure, require

from railspec.planning.exchange import carry_out
from railspec.planning.meters import wear_cost
from railspec.planning.necessary import needless_changes
from railspec.planning.plan import Cost, Plan
from railspec.planning.possible import impossibilities, is_possible
from railspec.planning.problem import Problem
from railspec.planning.sufficient import shortfalls
from railspec.planning.verdict import Rule, Verdict


@ensure(lambda result: result.valid == (not result.violations), "a plan that is not valid is told why")
@ensure(lambda result: result.possible == (result.cost is not None), "only a possible plan has a cost")
def check(problem: Problem, plan: Plan) -> Verdict:
    """Judge any plan: is it possible, then sufficient, then necessary?"""
    if violations := tuple(impossibilities(problem, plan)):
        return Verdict(possible=False, violations=violations)
    cost = _cost(problem, plan)
    if violations := tuple(shortfalls(problem, plan)):
        return Verdict(possible=True, sufficient=False, cost=cost, violations=violations)
    violations = tuple(needless_changes(problem, plan))
    if {violation.rule for violation in violations} == {Rule.NECESSITY_UNDECIDED}:
        return Verdict(
            possible=True, sufficient=True, necessary="undecided", cost=cost, violations=violations
        )
    return Verdict(possible=True, sufficient=True, necessary=not violations, cost=cost, violations=violations)


@require(lambda problem, plan: is_possible(problem, plan), "the plan is possible", enabled=True)
def cost_of(problem: Problem, plan: Plan) -> Cost:
    """What a plan's changes, bookings and wear cost. Agreed bookings cost nothing."""
    return _cost(problem, plan)


def _cost(problem: Problem, plan: Plan) -> Cost:
    roster = carry_out(problem, plan.changes)
    services = sum(problem.service_of(booking).cost for booking in plan.bookings)
    wear = sum(
        wear_cost(problem, name, roster.duties[name], plan.bookings_of(name))
        for name in problem.assembly
        if any(requirement.is_priced for requirement in problem.type_of(name).requires.values())
    )
    return Cost(changes=sum(cost for _, cost in roster.exchanges), maintenance=services + wear)
