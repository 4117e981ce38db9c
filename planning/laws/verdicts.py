"""The checker says what the core defines."""

from railspec.domain.changes import Change
from railspec.planning import core
from railspec.planning.core.necessary import abandon, undo, witnesses
from railspec.planning.laws.audit import within_effort
from railspec.planning.laws.costs import each_booking_pays_its_service, each_change_pays_its_terms
from railspec.planning.laws.options import makes_it_impossible, makes_it_insufficient
from railspec.planning.laws.splicing import spliced
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.verdict import Rule, Verdict


def the_verdict_is_the_cores(problem: Problem, plan: Plan, result: Verdict) -> bool:
    """The first two checks and the cost are the core's, and the checks stop at the first that fails."""
    if not core.is_possible(problem, plan):
        return (result.possible, result.sufficient, result.necessary) == (False, None, None)
    sufficient = core.is_sufficient(problem, plan)
    return (
        (result.possible, result.sufficient, result.necessary is not None) == (True, sufficient, sufficient)
        and result.cost == core.cost_of(problem, plan)
        and each_change_pays_its_terms(problem, plan, result.cost)
        and each_booking_pays_its_service(problem, plan, result.cost)
    )


def what_passes_keeps_the_optional_rules(problem: Problem, plan: Plan, result: Verdict) -> bool:
    if not result.possible:
        return True
    after = spliced(problem, plan)
    return not any(makes_it_impossible(problem, plan, after)) and not (
        result.sufficient and any(makes_it_insufficient(problem, plan, after))
    )


def the_changes_named_are_the_needless_ones(problem: Problem, plan: Plan, result: Verdict) -> bool:
    """A change that is called unnecessary has the witness that is given. One that is not named has none.

    One is left undecided only if the core cannot show that it is necessary either.
    """
    if not result.sufficient:
        return True
    named = {(violation.assemblies, violation.at): violation for violation in result.violations}
    rules = {violation.rule for violation in result.violations}
    admit = within_effort(problem)

    def is_judged_rightly(change: Change) -> bool:
        if (violation := named.get((change.assemblies, change.at))) is None:
            return not any(witnesses(problem, plan, change, admit))
        if violation.witness is None:
            return violation.rule is Rule.NECESSITY_UNDECIDED and any(witnesses(problem, plan, change, admit))
        return is_a_witness(problem, plan, change, violation.witness)

    is_refuted = Rule.CHANGE_UNNECESSARY in rules
    return (result.necessary is False) == is_refuted and all(map(is_judged_rightly, plan.changes))


def it_is_possible_by_the_core(problem: Problem, plan: Plan, result: bool) -> bool:
    return result == core.is_possible(problem, plan)


def it_is_sufficient_by_the_core(problem: Problem, plan: Plan, result: bool) -> bool:
    return result == core.is_sufficient(problem, plan)


def a_plan_called_necessary_has_no_witness(problem: Problem, plan: Plan, result: bool) -> bool:
    return not result or core.is_necessary(problem, plan, within_effort(problem))


def a_plan_called_unnecessary_has_a_witness(problem: Problem, plan: Plan, result: bool) -> bool:
    return result or not core.is_necessary(problem, plan, within_effort(problem))


def is_a_witness(problem: Problem, plan: Plan, change: Change, witness: Plan) -> bool:
    """It suffices, has the change undone or abandoned, and keeps the bookings of all other assemblies."""
    others = [name for name in problem.assembly if name not in change.assemblies]
    return (
        set(witness.changes) in (set(undo(plan.changes, change)), set(abandon(plan.changes, change)))
        and all(sorted(witness.bookings_of(name)) == sorted(plan.bookings_of(name)) for name in others)
        and core.suffices(problem, witness)
    )
