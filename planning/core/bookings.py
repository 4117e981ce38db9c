"""Every way to book some assemblies so that a plan suffices."""

from collections.abc import Callable, Collection, Iterator, Sequence

from railspec.domain.exchange import Duties
from railspec.domain.maintenance import Booking
from railspec.planning.core.possible import can_keep, can_keep_all, is_offered
from railspec.planning.core.sufficient import all_are_maintained
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

Admit = Callable[[Plan], bool]
"""Sees each plan as it grows. A caller may refuse one, with all that would grow from it, or raise to stop."""


def anything(plan: Plan) -> bool:
    return True


def completions(
    problem: Problem, duties: Duties, plan: Plan, names: Collection[str], admit: Admit = anything
) -> Iterator[Plan]:
    """The plan with each set of further bookings for `names` that maintains all on `duties` in time."""
    every = (
        Booking(name, service.type, workshop.id, at)
        for at in problem.grid
        for name in names
        for workshop in problem.workshops
        for service in workshop.services
        if service.assembly_type == problem.assembly[name].type
    )
    candidates = [b for b in every if is_offered(problem, b) and can_keep(problem, duties[b.assembly], b, ())]
    return _with_some_of(problem, duties, plan, candidates, admit)


def _with_some_of(
    problem: Problem, duties: Duties, plan: Plan, candidates: Sequence[Booking], admit: Admit
) -> Iterator[Plan]:
    """A further booking never makes a plan possible, and never makes one insufficient.

    So a plan that cannot be kept ends here, and so does one that all candidates together would not mend.
    """
    if not can_keep_all(problem, duties, plan.bookings):
        return
    if not all_are_maintained(problem, duties, (*plan.bookings, *candidates)):
        return
    if all_are_maintained(problem, duties, plan.bookings):
        yield plan
    for n in reversed(range(len(candidates))):
        if admit(larger := Plan(plan.changes, (*plan.bookings, candidates[n]))):
            yield from _with_some_of(problem, duties, larger, candidates[n + 1 :], admit)
