"""Why each change of a valid plan is there: who needs it, and what would break without it."""

from collections.abc import Sequence

from attrs import frozen

from railspec.domain.changes import Change
from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.planning.booking_search import SearchLimitError, find_bookings
from railspec.planning.exchange import Exchange, Roster, carry_out
from railspec.planning.necessary import duties_if_undone
from railspec.planning.needs import needs_of
from railspec.planning.openings import openings
from railspec.planning.plan import Plan
from railspec.planning.possible import booking_violations, early_bookings, lost_rides
from railspec.planning.problem import Problem
from railspec.planning.sufficient import shortfalls_of
from railspec.planning.verdict import Rule, Violation

__all__ = ["reasons_for"]


@frozen
class Reason:
    """What undoing a change would do to its two assemblies, however they were then booked.

    `needed_by` cannot manage then, and `breaks` has the first thing that goes wrong for them. It is
    `crowded` if they would manage with the workshops to themselves.
    """

    change: Change
    pinned: bool = False
    needed_by: tuple[str, ...] = ()
    breaks: tuple[Violation, ...] = ()
    crowded: bool = False


def reasons_for(problem: Problem, plan: Plan) -> list[Reason]:
    """The reason for each change of a valid plan, in time order."""
    roster = carry_out(problem, plan.changes)
    return [_reason(problem, plan, roster, exchange) for exchange, _ in roster.exchanges]


def _reason(problem: Problem, plan: Plan, roster: Roster, exchange: Exchange) -> Reason:
    change = exchange.change
    if any(map(exchange.makes, problem.pins)):
        return Reason(change, pinned=True)
    duties = dict(duties_if_undone(roster, exchange))
    others = [booking for booking in plan.bookings if booking.assembly not in duties]
    try:
        stuck = [name for name in duties if _is_stuck(problem, name, duties[name], ())]
        needy = stuck or [name for name in duties if _is_stuck(problem, name, duties[name], others)]
    except SearchLimitError:  # all that is known is that the two cannot both manage
        return Reason(change, needed_by=tuple(duties))
    needy = needy or [*duties]
    breaks = (
        fault for name in needy for fault in _faults(problem, name, duties[name], plan.bookings_of(name))[:1]
    )
    return Reason(change, needed_by=tuple(needy), breaks=tuple(breaks), crowded=not stuck)


def _is_stuck(problem: Problem, name: str, duty: Duty, others: Sequence[Booking]) -> bool:
    return find_bookings(problem, {name: duty}, others) is None


def _faults(problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]) -> list[Violation]:
    """What goes wrong on a duty with the bookings that it can keep. What no booking can mend comes first."""
    faults = list(lost_rides(problem, name, duty))
    for booking in problem.agreed_for(name):
        faults += booking_violations(problem, {name: duty}, booking, (), agreed=True)
    kept = [booking for booking in planned if problem.can_keep(duty, booking)]
    needs = needs_of(problem, name, duty)
    within_reach = {need for opening in openings(problem, name, duty, needs) for need in opening.meets}
    hopeless = {need.type for need in needs if need not in within_reach}
    return faults + sorted(
        (*shortfalls_of(problem, name, duty, kept), *early_bookings(problem, name, duty, kept)),
        key=lambda fault: (fault.type not in hopeless, fault.rule is Rule.DUE_NOT_MAINTAINED, fault.at),
    )
