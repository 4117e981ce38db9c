"""The quick searches find what trying every plan would find."""

from collections.abc import Iterator, Sequence

from railspec.domain.exchange import Duties
from railspec.domain.maintenance import Booking
from railspec.planning import core
from railspec.planning.core.bookings import completions
from railspec.planning.core.cost import cost_without_wear
from railspec.planning.core.generate import group_of, sufficing_plans
from railspec.planning.core.possible import can_keep_all, is_offered
from railspec.planning.core.sufficient import all_are_maintained
from railspec.planning.laws.audit import within_effort
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem


def bookings_are_found_if_any_suffice(
    problem: Problem, duties: Duties, others: Sequence[Booking], result: Sequence[Booking] | None
) -> bool:
    """The bookings that are found can be kept and suffice. If none are found, none do."""
    if result is None:
        return not any(completions(problem, duties, Plan((), tuple(others)), duties, within_effort(problem)))
    return (
        all(booking.assembly in duties and is_offered(problem, booking) for booking in result)
        and can_keep_all(problem, duties, (*others, *result))
        and all_are_maintained(problem, duties, result)
    )


def no_plan_is_better(problem: Problem, result: Plan | None) -> bool:
    """No possible and sufficient plan costs less. If there is no result, there is no such plan at all."""
    return not any(_cheaper_plans(problem, core.cost_of(problem, result) if result else None))


def each_group_comes_once(earlier: Sequence[Plan], result: Plan) -> bool:
    return all(group_of(plan.changes) != group_of(result.changes) for plan in earlier)


def plans_come_best_first(problem: Problem, earlier: Sequence[Plan], result: Plan) -> bool:
    return not earlier or core.cost_of(problem, earlier[-1]) <= core.cost_of(problem, result)


def no_better_plan_is_passed_over(problem: Problem, earlier: Sequence[Plan], result: Plan) -> bool:
    """Each valid plan that costs less than this one is of a group that has come already."""
    return not any(_cheaper_plans(problem, core.cost_of(problem, result), earlier, valid=True))


def no_group_is_left_out(problem: Problem, earlier: Sequence[Plan]) -> bool:
    """In the end, each valid plan is of a group that has come."""
    return not any(_cheaper_plans(problem, None, earlier, valid=True))


def _cheaper_plans(
    problem: Problem, cost: Cost | None, known: Sequence[Plan] = (), *, valid: bool = False
) -> Iterator[Plan]:
    """The plans that suffice, cost less than any `cost` that is given, and are in no known plan's group."""
    groups, has_effort = {group_of(plan.changes) for plan in known}, within_effort(problem)

    def admit(plan: Plan) -> bool:
        is_known = bool(plan.bookings) and group_of(plan.changes) in groups
        return not is_known and has_effort(plan) and (cost is None or cost_without_wear(problem, plan) < cost)

    for plan in sufficing_plans(problem, admit):
        is_new = group_of(plan.changes) not in groups and (cost is None or core.cost_of(problem, plan) < cost)
        if is_new and (not valid or core.is_necessary(problem, plan, has_effort)):
            yield plan
