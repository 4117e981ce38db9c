"""What a possible plan costs."""

from railspec.domain.exchange import Exchange
from railspec.planning.core.changes import carry_out
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES, wear_cost


def cost_of(problem: Problem, plan: Plan) -> Cost:
    """The cost of the changes, and that of the plan's own bookings and of wear."""
    duties = carry_out(problem, plan.changes).duties
    wear = sum(wear_cost(problem, name, duty, plan.bookings_of(name)) for name, duty in duties.items())
    return cost_without_wear(problem, plan) + Cost(maintenance=wear)


def cost_without_wear(problem: Problem, plan: Plan) -> Cost:
    """No plan that adds later changes, or any bookings, costs less than this."""
    return Cost(
        changes=sum(change_cost(problem, made) for made in carry_out(problem, plan.changes).exchanges),
        maintenance=sum(problem.service_of(booking).cost for booking in plan.bookings),
    )


def change_cost(problem: Problem, exchange: Exchange) -> int:
    """The terms of a change and the difficulty of its assemblies, and whatever a rule adds."""
    extras = (rule.change_cost(problem, movement) for movement in exchange.movements() for rule in RULES)
    return exchange.base_cost + sum(extras)
