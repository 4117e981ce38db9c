"""isNecessary: could any change be taken out?"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from attrs import evolve
from icontract import ensure, require
from networkx.utils import UnionFind

from railspec.domain.changes import Change
from railspec.planning.booking_search import SearchLimitError, find_bookings
from railspec.planning.exchange import Duties, carry_out
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.possible import booking_violations, is_possible
from railspec.planning.problem import Problem
from railspec.planning.sufficient import shortfalls, shortfalls_of
from railspec.planning.verdict import Rule, Violation


def suffices(problem: Problem, plan: Plan) -> bool:
    """Whether a plan is possible and sufficient."""
    return is_possible(problem, plan) and not any(shortfalls(problem, plan))


@require(lambda problem, plan: suffices(problem, plan), "the plan is possible and sufficient", enabled=True)
def is_necessary(problem: Problem, plan: Plan) -> bool:
    """Whether every change is shown to be necessary. One that is undecided is not."""
    return not any(needless_changes(problem, plan))


def undo(changes: Sequence[Change], change: Change) -> list[Change]:
    """Remove a change, and let its assemblies trade names in every later one. Others keep their way."""
    x, y = change.assemblies
    trade = {x: y, y: x}
    return [
        evolve(other, assemblies=tuple(trade.get(name, name) for name in other.assemblies))  # type: ignore[arg-type]
        if other.at > change.at and trade.keys() & other.assemblies
        else other
        for other in changes
        if other != change
    ]


def abandon(changes: Sequence[Change], change: Change) -> list[Change]:
    """Remove a change, and each later one that shares an assembly with one already removed."""
    touched = set(change.assemblies)
    kept = []
    for other in in_time_order(changes):
        if other == change or (other.at > change.at and touched.intersection(other.assemblies)):
            touched.update(other.assemblies)
        else:
            kept.append(other)
    return kept


def needless_changes(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Every change of a possible and sufficient plan that is not shown to be necessary."""
    linked = _linked_changes(plan.changes)
    for change in in_time_order(plan.changes):
        what = f"At {problem.when(change.at)}, {change}"
        things = (change.assemblies, change.at, change.station)
        try:
            witness = witness_against(problem, plan, change, linked[change.urgent])
        except SearchLimitError as limit:
            yield Violation(Rule.NECESSITY_UNDECIDED, f"{what} could not be judged: {limit}.", *things)
            continue
        if witness is not None:
            message = f"{what} is not necessary: a plan without it is possible and sufficient."
            yield Violation(Rule.CHANGE_UNNECESSARY, message, *things, witness=witness)


@ensure(lambda problem, result: result is None or suffices(problem, result), "a witness suffices")
@ensure(
    lambda plan, result: result is None or len(result.changes) < len(plan.changes), "it has fewer changes"
)
def witness_against(problem: Problem, plan: Plan, change: Change, linked: Sequence[Change]) -> Plan | None:
    """A plan without `change`, in which only its own two assemblies are booked afresh.

    `linked` holds the changes that are joined to it through shared assemblies. No other can be affected.
    """
    untouched = [booking for booking in plan.bookings if booking.assembly not in change.assemblies]
    limit = None
    for take_out in (undo, abandon):
        remaining = take_out(linked, change)
        duties = carry_out(problem, remaining).duties
        removed = set(linked).difference(remaining) if take_out is abandon else ()
        diverted = {name for other in removed for name in other.assemblies}.difference(change.assemblies)
        if not all(_manages(problem, plan, name, duties) for name in diverted):
            continue
        try:
            bookings = find_bookings(problem, {name: duties[name] for name in change.assemblies}, untouched)
        except SearchLimitError as error:
            limit = error
            continue
        if bookings is not None:
            return Plan(tuple(take_out(plan.changes, change)), (*untouched, *bookings))
    if limit:
        raise limit
    return None


def _manages(problem: Problem, plan: Plan, name: str, duties: Duties) -> bool:
    """Whether an assembly can keep its bookings on another duty, and they still suffice there."""
    planned = plan.bookings_of(name)
    return not any(shortfalls_of(problem, name, duties[name], planned)) and not any(
        any(booking_violations(problem, duties, booking, (), agreed=True))
        for booking in (*problem.agreed_for(name), *planned)
    )


def _linked_changes(changes: Sequence[Change]) -> dict[str, list[Change]]:
    """For each assembly, the changes that are joined to it through shared assemblies."""
    groups: UnionFind[str] = UnionFind()
    for change in changes:
        groups.union(*change.assemblies)
    members = defaultdict(list)
    for change in changes:
        members[groups[change.urgent]].append(change)
    return {name: members[groups[name]] for name in groups}
