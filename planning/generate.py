"""PLANNING_S: all the plans that pass the three checks. For small problems only: the search is exhaustive."""

import heapq
from collections.abc import Callable, Iterator, Sequence

from attrs import evolve
from icontract import ViolationError, ensure, require

from railspec.domain.changes import Change
from railspec.planning.booking_search import find_bookings
from railspec.planning.exhaustive.completion import cheapest_valid
from railspec.planning.exhaustive.sweep import sweep
from railspec.planning.necessary import is_necessary
from railspec.planning.plan import Cost, Plan
from railspec.planning.possible import is_possible
from railspec.planning.problem import Problem
from railspec.planning.sufficient import is_sufficient


def some_change_is_needed(problem: Problem) -> bool:
    """The paper's precondition: no bookings on the original duties suffice."""
    return bool(problem.pins) or find_bookings(problem, problem.duties) is None


@require(
    some_change_is_needed,
    "some change is needed",
    enabled=True,
    error=lambda: ViolationError("some change is needed: here, bookings on the original duties suffice"),
)
def gen_changes(problem: Problem) -> Iterator[Plan]:
    """gen_Chgs: lazily and best first, every valid plan.

    Of the plans that differ only in timing or bookings, the best stands for all. `as_promised` is the
    postcondition, and holds for each plan as it is yielded.
    """
    return (as_promised(problem, plan) for plan in _best_of_each_group(problem))


@ensure(lambda problem, result: is_necessary(problem, result), "the plan is necessary")
@ensure(lambda problem, result: is_sufficient(problem, result), "the plan is sufficient")
@ensure(lambda problem, result: is_possible(problem, result), "the plan is possible")
def as_promised(problem: Problem, plan: Plan) -> Plan:
    """The plan, with the assembly that has a booking to reach named first in each change."""
    return urgent_first(plan)


def best_plan(problem: Problem, tick: Callable[[], None] = lambda: None) -> Plan | None:
    """A plan that no other beats, or None if there is no plan. `tick` may raise to stop the search."""
    found = next(sweep(problem, tick, every_change_set=False), None)
    return None if found is None else as_promised(problem, found[1])


def urgent_first(plan: Plan) -> Plan:
    """The same plan, with each change naming first the assembly whose next booking comes sooner."""

    def ordered(change: Change) -> Change:
        ahead = [b for b in plan.bookings if b.assembly in change.assemblies and b.at > change.at]
        if ahead and min(ahead, key=lambda booking: booking.at).assembly == change.substitute:
            return evolve(change, assemblies=(change.substitute, change.urgent))
        return change

    return evolve(plan, changes=tuple(map(ordered, plan.changes)))


def group_of(changes: Sequence[Change]) -> tuple[tuple[str, ...], ...]:
    """What is left of a plan without its timing and its bookings."""
    return tuple(
        sorted((change.kind, change.station or "", *sorted(change.assemblies)) for change in changes)
    )


def _best_of_each_group(problem: Problem) -> Iterator[Plan]:
    waiting: list[tuple[Cost, int, Plan]] = []
    done = set()

    def release(up_to: Cost | None) -> Iterator[Plan]:
        while waiting and (up_to is None or waiting[0][0] <= up_to):
            plan = heapq.heappop(waiting)[-1]
            if (group := group_of(plan.changes)) not in done:
                done.add(group)
                yield plan

    for number, (least, plan) in enumerate(sweep(problem, lambda: None, every_change_set=True)):
        yield from release(least)
        if group_of(plan.changes) not in done and (found := cheapest_valid(problem, plan)):
            heapq.heappush(waiting, (Cost(least.changes, found[0]), number, found[1]))
            yield from release(least)
    yield from release(None)
