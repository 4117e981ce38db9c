"""What `cost_of` promises. Each part is exact, unless a rule that `options` does not state adds to it."""

from railspec.planning.features import Feature
from railspec.planning.laws.options import price_of_shunting, price_of_wear
from railspec.planning.laws.splicing import spliced
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES

STATED = Feature.SHUNTING_WINDOWS, Feature.GRACE, Feature.UNUSED_LIFE


def each_change_pays_its_terms(problem: Problem, plan: Plan, result: Cost) -> bool:
    after = spliced(problem, plan)
    extra = result.changes - after.cost - price_of_shunting(problem, after)
    return extra == 0 or (extra > 0 and _uses_another_rule_with(problem, "change_cost"))


def each_booking_pays_its_service(problem: Problem, plan: Plan, result: Cost) -> bool:
    services = sum(problem.service_of(booking).cost for booking in plan.bookings)
    extra = result.maintenance - services - price_of_wear(problem, plan, spliced(problem, plan))
    return extra == 0 or (extra > 0 and _uses_another_rule_with(problem, "wear_cost"))


def _uses_another_rule_with(problem: Problem, price: str) -> bool:
    return any(price in vars(type(r)) and r.feature not in STATED and r.is_used(problem) for r in RULES)
