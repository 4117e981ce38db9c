"""Looking for a witness against each change, without carrying out the rest of the plan again."""

from collections.abc import Iterator, Sequence
from itertools import islice

from icontract import ensure

from railspec.domain.changes import Change
from railspec.domain.duty import Duty
from railspec.domain.exchange import Exchange, Roster
from railspec.domain.maintenance import Booking
from railspec.planning.core.changes import carry_out
from railspec.planning.core.necessary import abandon, undo, witnesses
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.bookings import SearchLimitError, find_bookings, within_the_limit
from railspec.planning.search.impossibilities import duty_violations
from railspec.planning.search.scope import is_in_scope
from railspec.planning.search.shortfalls import shortfalls_of, suffices
from railspec.planning.verdict import Rule, Violation

Diverted = Iterator[tuple[str, Duty]]
"""The assemblies whose duties differ once a change is taken out, with those duties.

Carrying out the remaining changes gives the same, but would take the whole plan's work for each change.
"""


def needless_changes(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Every change of a possible and sufficient plan that is not shown to be necessary."""
    roster = carry_out(problem, plan.changes)
    for exchange in roster.exchanges:
        change = exchange.change
        what = f"At {problem.when(change.at)}, {problem.names.change(change)}"
        things = (change.assemblies, change.at, change.station)
        try:
            witness = witness_against(problem, plan, roster, exchange)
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
def witness_against(problem: Problem, plan: Plan, roster: Roster, exchange: Exchange) -> Plan | None:
    """A plan without one of its changes, in which only that change's own assemblies are booked afresh."""
    return unconfirmed_witness(problem, plan, roster, exchange)


def unconfirmed_witness(problem: Problem, plan: Plan, roster: Roster, exchange: Exchange) -> Plan | None:
    """Confirming a witness takes a whole plan's work. A solver may do without, since its plan is checked."""
    change = exchange.change
    if not is_in_scope(problem):
        return next(witnesses(problem, plan, change, within_the_limit()), None)
    pinned = {other.change for other in roster.exchanges for pin in problem.pins if other.makes(pin)}
    if change in pinned:
        return None
    untouched = [booking for booking in plan.bookings if booking.assembly not in change.assemblies]
    ways = [(undo, duties_if_undone(roster, exchange))]
    differs = any(_follows(other, change) for other in plan.changes)  # otherwise the two ways are the same
    if (
        differs
        and not change.is_round_trip
        and (not pinned or pinned.issubset(abandon(plan.changes, change)))
    ):
        ways.append((abandon, duties_if_abandoned(problem, roster, exchange)))
    limit = None
    for take_out, diverted in ways:
        try:
            bookings = _rebooked(problem, plan, change, diverted, untouched)
        except SearchLimitError as error:
            limit = error
            continue
        if bookings is not None:
            return Plan(take_out(plan.changes, change), (*untouched, *bookings))
    if limit:
        raise limit
    return None


def duties_if_undone(roster: Roster, exchange: Exchange) -> Diverted:
    """After the change, each assembly goes the way that the other went. A lone one stays at home."""
    names = exchange.change.assemblies
    for name, other in zip(names, reversed(names), strict=True):
        yield name, roster.duties[name].joined(roster.duties[other], exchange.time)


def duties_if_abandoned(problem: Problem, roster: Roster, exchange: Exchange) -> Diverted:
    """Each assembly that loses a change stays on the duty that it had then. The change's own come first."""
    runs: dict[str, str] = {}  # whose original duty an assembly is on
    touched: set[str] = set()
    for other in roster.exchanges:
        x, y = other.change.urgent, other.change.substitute
        if other is exchange or x in touched or y in touched:
            for name in (name for name in (x, y) if name not in touched):
                yield name, roster.duties[name].joined(problem.duties[runs.get(name, name)], other.time)
            touched |= {x, y}
        else:
            runs[x], runs[y] = runs.get(y, y), runs.get(x, x)


def _follows(other: Change, change: Change) -> bool:
    return other.at > change.at and not set(other.assemblies).isdisjoint(change.assemblies)


def _rebooked(
    problem: Problem, plan: Plan, change: Change, diverted: Diverted, untouched: Sequence[Booking]
) -> tuple[Booking, ...] | None:
    """New bookings for the change's own assemblies, if the other diverted ones manage with theirs."""
    own = dict(islice(diverted, len(change.assemblies)))
    if all(manages(problem, name, duty, plan.bookings_of(name)) for name, duty in diverted):
        return find_bookings(problem, own, untouched)
    return None


def manages(problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]) -> bool:
    """Whether an assembly can keep its bookings on another duty, and they still suffice there."""
    keeps = all(problem.can_keep(duty, booking) for booking in (*problem.agreed_for(name), *planned))
    return (
        keeps
        and not duty_violations(problem, name, duty, planned)
        and not any(shortfalls_of(problem, name, duty, planned))
    )
