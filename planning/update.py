"""UPDATE_S: applying a plan, under the laws that say what changes and what stays."""

from icontract import ViolationError, ensure, require

from railspec.planning import core
from railspec.planning.judge import check
from railspec.planning.laws import applying
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem


def _refusal(problem: Problem, plan: Plan) -> ViolationError:
    reasons = (violation.message for violation in check(problem, plan).violations)
    return ViolationError("\n".join(("the plan is not valid:", *reasons)))


@require(lambda problem, plan: check(problem, plan).valid, "the plan is valid", enabled=True, error=_refusal)
@ensure(applying.all_in_need_reach_maintenance, "every assembly in need reaches maintenance")
@ensure(applying.pins_are_spent_and_bans_follow_their_duties, "pins are spent, and bans follow their duties")
@ensure(applying.the_bookings_are_agreed, "the plan's bookings are agreed, beside the earlier ones")
@ensure(
    applying.duties_are_spliced, "each assembly runs its own duty until a change, and the other's after it"
)
@ensure(applying.only_one_type_trades_places, "only assemblies of one type trade places")
@ensure(applying.the_timetable_is_untouched, "the timetable is untouched")
@ensure(applying.all_else_stays_the_same, "all else stays the same")
def apply_changes(problem: Problem, plan: Plan) -> Problem:
    """AppChgs: the problem in which the changes of a valid plan are made, and its bookings agreed."""
    return core.apply_changes(problem, plan)
