"""Why a plan is not possible."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from railspec.domain.changes import Change
from railspec.domain.duty import Duty
from railspec.domain.exchange import Duties, Exchange
from railspec.domain.maintenance import Booking
from railspec.planning.core.changes import exchange_of
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES
from railspec.planning.rules.base import Breach
from railspec.planning.search.guards import booking_breaches, change_breaches
from railspec.planning.search.scope import is_in_scope
from railspec.planning.verdict import Violation


def impossibilities(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Every reason why a plan is not possible.

    Nothing is said of an assembly after an impossible change of its own, since its duty is then unknown.
    """
    duties = dict(problem.duties)
    lost: set[str] = set()
    made: list[Exchange] = []
    for change in in_time_order(plan.changes):
        follows_a_fault = not lost.isdisjoint(change.assemblies)
        found = [] if follows_a_fault else list(change_violations(problem, duties, change))
        yield from found
        if found or follows_a_fault:
            lost.update(change.assemblies)
        elif exchange := exchange_of(problem, duties, change):
            duties |= exchange.effect(duties)
            made.append(exchange)
    for rule in () if lost else RULES:
        yield from rule.roster_violations(problem, made)

    bookings = [(booking, True) for booking in problem.bookings]
    bookings += [(booking, False) for booking in sorted(plan.bookings, key=lambda b: (b.at, b))]
    kept: list[Booking] = []
    for booking, agreed in bookings:
        if booking.assembly not in lost:
            found = list(booking_violations(problem, duties, booking, kept, agreed=agreed))
            yield from found
            if not found:
                kept.append(booking)
    # The built-in rules refuse either of two bookings beside the other. A new one may blame only the earlier.
    for n, booking in enumerate(() if is_in_scope(problem) else kept):
        others, agreed = kept[:n] + kept[n + 1 :], booking in problem.bookings
        yield from booking_violations(problem, duties, booking, others, agreed=agreed)
    for name in sorted(duties.keys() - lost):
        planned = [booking for booking in plan.bookings_of(name) if booking in kept]
        yield from duty_violations(problem, name, duties[name], planned)


def change_violations(problem: Problem, duties: Duties, change: Change) -> Iterator[Violation]:
    """Why one change cannot be made on these duties."""
    breaches = change_breaches(problem, duties, change)
    what = problem.names.change(change)
    return _violations(problem, breaches, what, change.assemblies, change.at, station=change.station)


def booking_violations(
    problem: Problem, duties: Duties, booking: Booking, others: Sequence[Booking], *, agreed: bool = False
) -> Iterator[Violation]:
    """Why one booking cannot be kept on these duties, beside `others`."""
    breaches = booking_breaches(problem, duties, booking, others, agreed)
    shop = problem.names.workshop(booking.workshop)
    what = f"the {'agreed ' if agreed else ''}{booking.type} of {booking.assembly} at {shop}"
    things = {"workshop": booking.workshop, "type": booking.type}
    return _violations(problem, breaches, what, (booking.assembly,), booking.at, **things)


def duty_violations(
    problem: Problem, name: str, duty: Duty, planned: Sequence[Booking] = ()
) -> list[Violation]:
    """Why an assembly may not run a duty with these planned bookings. Those about its rides come first."""
    found = (violation for rule in RULES for violation in rule.duty_violations(problem, name, duty, planned))
    return sorted(found, key=lambda violation: violation.workshop is not None)


def has_room(problem: Problem, booking: Booking, others: Sequence[Booking]) -> bool:
    """Whether the workshop can take a booking beside `others`."""
    return not any(any(rule.room_breaches(problem, booking, others)) for rule in RULES)


def _violations(
    problem: Problem,
    breaches: Iterable[Breach],
    what: str,
    assemblies: tuple[str, ...],
    at: int,
    **things: Any,
) -> Iterator[Violation]:
    for rule, cause, amount in breaches:
        message = (
            f"At {problem.when(at)}, {what} is not possible: {cause}{'' if cause.endswith('?') else '.'}"
        )
        yield Violation(rule, message, assemblies, at, amount=amount, **things)
