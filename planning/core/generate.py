"""gen_Chgs: the valid plans, found by trying every plan. It ends soon only on a grid of a few points."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations

from railspec.domain.changes import Change
from railspec.planning.core.bookings import Admit, anything, completions
from railspec.planning.core.changes import carry_out, change_between, round_trips
from railspec.planning.core.cost import cost_of
from railspec.planning.core.necessary import is_necessary
from railspec.planning.core.possible import can_make, can_make_all
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem

Group = tuple[tuple[str, ...], ...]


def gen_changes(problem: Problem) -> list[Plan]:
    """gen_Chgs: a best valid plan of each group that has one, best first."""
    valid = [plan for plan in sufficing_plans(problem) if is_necessary(problem, plan)]
    best: dict[Group, Plan] = {}
    for plan in sorted(valid, key=lambda plan: cost_of(problem, plan)):
        best.setdefault(group_of(plan.changes), plan)
    return list(best.values())


def group_of(changes: Sequence[Change]) -> Group:
    """What is left of a plan without its timing and its bookings."""
    return tuple(
        sorted((change.kind, change.station or "", *sorted(change.assemblies)) for change in changes)
    )


def sufficing_plans(problem: Problem, admit: Admit = anything) -> Iterator[Plan]:
    """Every plan that is possible and sufficient, those with fewer changes first."""
    for changes in change_sets(problem, admit):
        if can_make_all(problem, changes):
            duties = carry_out(problem, changes).duties
            yield from completions(problem, duties, Plan(changes), problem.assembly, admit)


def change_sets(problem: Problem, admit: Admit = anything) -> Iterator[tuple[Change, ...]]:
    """Every set of changes that can be made one after another, smaller sets first."""
    sets: list[tuple[Change, ...]] = [()]
    yield ()
    for earlier in sets:  # the list grows
        duties = carry_out(problem, earlier).duties
        for at in problem.grid:
            exchanges = (change_between(problem, duties, pair, at) for pair in combinations(duties, 2))
            for change in chain(exchanges, *(round_trips(problem, name, at) for name in duties)):
                changes = (*earlier, change)
                is_latest = in_time_order(changes)[-1] is change
                if is_latest and can_make(problem, duties, change) and admit(Plan(changes)):
                    sets.append(changes)
                    yield changes
