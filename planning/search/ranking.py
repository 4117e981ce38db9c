"""Best plans, by exhaustive search. For small problems only."""

import heapq
from collections.abc import Callable, Iterator

from attrs import evolve

from railspec.domain.changes import Change
from railspec.planning import core
from railspec.planning.core.cost import cost_without_wear
from railspec.planning.core.generate import group_of, sufficing_plans
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.search.exhaustive.completion import cheapest_valid
from railspec.planning.search.exhaustive.sweep import sweep
from railspec.planning.search.scope import is_in_scope


def cheapest(problem: Problem, tick: Callable[[], None]) -> Plan | None:
    """A possible and sufficient plan that no other beats, if there is any."""
    if not is_in_scope(problem):
        return _cheapest_by_the_core(problem, tick)
    return next((plan for _, plan in sweep(problem, tick, every_change_set=False)), None)


def _cheapest_by_the_core(problem: Problem, tick: Callable[[], None]) -> Plan | None:
    best: tuple[Cost, Plan] | None = None

    def may_be_better(plan: Plan) -> bool:
        tick()
        return best is None or cost_without_wear(problem, plan) < best[0]

    for plan in sufficing_plans(problem, may_be_better):
        cost = core.cost_of(problem, plan)
        if best is None or cost < best[0]:
            best = cost, plan
    return best[1] if best else None


def best_of_each_group(problem: Problem) -> Iterator[Plan]:
    """Lazily and best first, a best valid plan of each group that has one."""
    if not is_in_scope(problem):
        yield from core.gen_changes(problem)
        return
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


def urgent_first(plan: Plan) -> Plan:
    """The same plan, with each change naming first the assembly whose next booking comes sooner."""

    def ordered(change: Change) -> Change:
        ahead = [b for b in plan.bookings if b.assembly in change.assemblies and b.at > change.at]
        if ahead and min(ahead, key=lambda booking: booking.at).assembly != change.urgent:
            return evolve(change, assemblies=(change.substitute, change.urgent))
        return change

    return evolve(plan, changes=tuple(map(ordered, plan.changes)))
