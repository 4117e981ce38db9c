"""PLANNING_S: the plans that pass the three checks. For small problems only: the search is exhaustive."""

from collections.abc import Callable, Iterator

from icontract import ViolationError, ensure, require

from railspec.planning.judge import check, is_necessary, is_possible, is_sufficient
from railspec.planning.laws import searches
from railspec.planning.laws.audit import audit
from railspec.planning.laws.yielding import for_each_yielded
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.bookings import find_bookings
from railspec.planning.search.ranking import best_of_each_group, cheapest, urgent_first


def some_change_is_needed(problem: Problem) -> bool:
    """The paper's precondition: no plan without changes suffices."""
    return not is_possible(problem, Plan()) or find_bookings(problem, problem.duties) is None


@for_each_yielded
@require(
    some_change_is_needed,
    "some change is needed",
    enabled=True,
    error=lambda: ViolationError("some change is needed: here, bookings on the original duties suffice"),
)
@audit(searches.no_group_is_left_out, "no group is left out")
@audit(searches.no_better_plan_is_passed_over, "no better plan is passed over")
@ensure(searches.plans_come_best_first, "plans come best first")
@ensure(searches.each_group_comes_once, "each group comes once")
@ensure(lambda problem, result: is_necessary(problem, result), "the plan is necessary")
@ensure(lambda problem, result: is_sufficient(problem, result), "the plan is sufficient")
@ensure(lambda problem, result: is_possible(problem, result), "the plan is possible")
def gen_changes(problem: Problem) -> Iterator[Plan]:
    """gen_Chgs: lazily and best first, a best valid plan of each group that has one.

    The plans of a group differ only in their timing and their bookings. In the postconditions, `result` is
    each plan as it is yielded.
    """
    return map(urgent_first, best_of_each_group(problem))


@audit(searches.no_plan_is_better, "no plan is better")
@ensure(lambda problem, result: result is None or check(problem, result).valid, "the plan is valid")
def best_plan(problem: Problem, tick: Callable[[], None] = lambda: None) -> Plan | None:
    """A valid plan that no other beats, or None if there is no plan. `tick` may raise to stop the search."""
    plan = cheapest(problem, tick)
    return plan and urgent_first(plan)
