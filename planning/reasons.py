"""Why each change of a valid plan is there: who needs it, and what would break without it."""

from collections.abc import Sequence

from attrs import field, frozen

from railspec.domain.changes import Change
from railspec.domain.duty import Duty
from railspec.domain.exchange import Exchange, Roster
from railspec.domain.maintenance import Booking
from railspec.planning.core.changes import carry_out
from railspec.planning.diagram_names import next_diagram
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.bookings import SearchLimitError, find_bookings
from railspec.planning.search.impossibilities import booking_violations, duty_violations
from railspec.planning.search.necessity import duties_if_undone
from railspec.planning.search.needs import needs_of
from railspec.planning.search.openings import openings
from railspec.planning.search.shortfalls import shortfalls_of
from railspec.planning.verdict import Rule, Violation

__all__ = ["reasons_for"]


@frozen
class Reason:
    """What undoing a change would do to its assemblies, however they were then booked.

    `needed_by` cannot manage then, and `breaks` has the first thing that goes wrong for them. It is
    `crowded` if they would manage with the workshops to themselves. `diagrams` runs in step with `breaks`,
    and names the diagram of the ride on which each goes wrong, if there is one.
    """

    change: Change
    pinned: bool = False
    needed_by: tuple[str, ...] = ()
    breaks: tuple[Violation, ...] = ()
    crowded: bool = False
    diagrams: tuple[str | None, ...] = field(default=(), eq=False)


def reasons_for(problem: Problem, plan: Plan) -> list[Reason]:
    """The reason for each change of a valid plan, in time order."""
    roster = carry_out(problem, plan.changes)
    return [_reason(problem, plan, roster, exchange) for exchange in roster.exchanges]


def _reason(problem: Problem, plan: Plan, roster: Roster, exchange: Exchange) -> Reason:
    change = exchange.change
    if any(map(exchange.makes, problem.pins)):
        return Reason(change, pinned=True)
    duties = dict(duties_if_undone(roster, exchange))
    others = [booking for booking in plan.bookings if booking.assembly not in duties]
    try:
        stuck = [name for name in duties if _is_stuck(problem, name, duties[name], ())]
        needy = stuck or [name for name in duties if _is_stuck(problem, name, duties[name], others)]
    except SearchLimitError:  # all that is known is that they cannot all manage
        return Reason(change, needed_by=tuple(duties))
    needy = needy or [*duties]
    breaks = tuple(
        fault for name in needy for fault in _faults(problem, name, duties[name], plan.bookings_of(name))[:1]
    )
    diagrams = tuple(_diagram_of(duties[fault.assemblies[0]], fault) for fault in breaks)
    return Reason(change, needed_by=tuple(needy), breaks=breaks, crowded=not stuck, diagrams=diagrams)


def _diagram_of(duty: Duty, fault: Violation) -> str | None:
    """A limit is passed as a ride arrives, and a repair is missed as one departs."""
    if fault.rule is Rule.LIMIT_EXCEEDED:
        return next((task.diagram for task in duty.tasks if task.arrives == fault.at), None)
    return next_diagram(duty, fault.at) if fault.rule is Rule.NOT_REPAIRED else None


def _is_stuck(problem: Problem, name: str, duty: Duty, others: Sequence[Booking]) -> bool:
    return find_bookings(problem, {name: duty}, others) is None


def _faults(problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]) -> list[Violation]:
    """What goes wrong on a duty with the bookings that it can keep. What no booking can mend comes first."""
    faults = duty_violations(problem, name, duty)
    for booking in problem.agreed_for(name):
        faults += booking_violations(problem, {name: duty}, booking, (), agreed=True)
    kept = [booking for booking in planned if problem.can_keep(duty, booking)]
    needs = needs_of(problem, name, duty)
    within_reach = {need for opening in openings(problem, name, duty, needs) for need in opening.meets}
    hopeless = {need.type for need in needs if need not in within_reach}
    of_bookings = (fault for fault in duty_violations(problem, name, duty, kept) if fault not in faults)
    return faults + sorted(
        (*shortfalls_of(problem, name, duty, kept), *of_bookings),
        key=lambda fault: (fault.type not in hopeless, fault.rule is Rule.DUE_NOT_MAINTAINED, fault.at),
    )
