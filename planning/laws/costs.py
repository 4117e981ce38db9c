"""What `cost_of` promises. Each part is exact, unless the problem uses an optional rule that adds to it."""

from railspec.planning.laws.splicing import spliced
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES


def each_change_pays_its_terms(problem: Problem, plan: Plan, result: Cost) -> bool:
    least = spliced(problem, plan).cost
    return result.changes == least or (result.changes > least and _uses_a_rule_with(problem, "change_cost"))


def each_booking_pays_its_service(problem: Problem, plan: Plan, result: Cost) -> bool:
    least = sum(problem.service_of(booking).cost for booking in plan.bookings)
    return result.maintenance == least or (
        result.maintenance > least and _uses_a_rule_with(problem, "wear_cost")
    )


def _uses_a_rule_with(problem: Problem, price: str) -> bool:
    return any(price in vars(type(rule)) and rule.is_used(problem) for rule in RULES)
