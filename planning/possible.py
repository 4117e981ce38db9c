"""isPossible: can the changes be made, and the bookings kept?"""

from collections.abc import Iterator, Sequence
from typing import Any

from railspec.domain.changes import Change
from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.planning.exchange import Duties, Exchange, work_out
from railspec.planning.guards import Breaches, booking_breaches, change_breaches, finds_room
from railspec.planning.meters import lower_ends, meter
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem
from railspec.planning.verdict import Rule, Violation


def is_possible(problem: Problem, plan: Plan) -> bool:
    """Whether every change can be made, and then every booking kept, agreed ones too."""
    return not any(impossibilities(problem, plan))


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
        elif exchange := work_out(problem, duties, change):
            duties |= exchange.effect(duties)
            made.append(exchange)
    if not lost:
        yield from _missed_pins(problem, made)

    bookings = [(booking, True) for booking in problem.bookings]
    bookings += [(booking, False) for booking in sorted(plan.bookings, key=lambda b: (b.at, b))]
    kept: list[Booking] = []
    for booking, agreed in bookings:
        if booking.assembly not in lost:
            found = list(booking_violations(problem, duties, booking, kept, agreed=agreed))
            yield from found
            if not found:
                kept.append(booking)
    for name in sorted(duties.keys() - lost):
        planned = [booking for booking in plan.bookings_of(name) if booking in kept]
        yield from lost_rides(problem, name, duties[name])
        yield from early_bookings(problem, name, duties[name], planned)


def change_violations(problem: Problem, duties: Duties, change: Change) -> Iterator[Violation]:
    """Why one change cannot be made on these duties."""
    breaches = change_breaches(problem, duties, change)
    return _violations(problem, breaches, str(change), change.assemblies, change.at, station=change.station)


def booking_violations(
    problem: Problem, duties: Duties, booking: Booking, others: Sequence[Booking], *, agreed: bool = False
) -> Iterator[Violation]:
    """Why one booking cannot be kept on these duties, beside `others`."""
    breaches = booking_breaches(problem, duties, booking, others, agreed)
    what = f"the {'agreed ' if agreed else ''}{booking.type} of {booking.assembly} at {booking.workshop}"
    things = {"workshop": booking.workshop, "type": booking.type}
    return _violations(problem, breaches, what, (booking.assembly,), booking.at, **things)


def has_room(problem: Problem, booking: Booking, others: Sequence[Booking]) -> bool:
    """Whether the workshop has a track, and its shifts a place, for a booking beside `others`."""
    return not any(finds_room(problem, booking, others))


def lost_rides(problem: Problem, name: str, duty: Duty) -> Iterator[Violation]:
    """The fixed rides of an assembly that are not on a duty."""
    for task in problem.fixed_tasks[name]:
        if duty.next_task(task.departs) != task:
            when = problem.when(task.departs)
            message = f"{name} is fixed to train {task.train} at {when}, but no longer runs it."
            yield Violation(Rule.FIXED_RIDE_LOST, message, (name,), task.departs, task.origin)


def early_bookings(
    problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]
) -> Iterator[Violation]:
    """The planned bookings that start before a gauge of their own type has reached its lower end."""
    bookings = [*problem.agreed_for(name), *planned]
    for booking in sorted(planned):
        kind, at, shop = booking.type, booking.at, booking.workshop
        for gauge, lower in lower_ends(problem, name, kind):
            if (short := lower - meter(problem, name, duty, bookings, kind, gauge).reading(at)) > 0:
                message = (
                    f"At {problem.when(at)}, the {kind} of {name} comes {gauge.spell(short)} too early: "
                    f"it may not be done before {gauge.spell(lower)}."
                )
                yield Violation(Rule.TOO_EARLY, message, (name,), at, None, shop, kind, gauge, short)


def _missed_pins(problem: Problem, made: Sequence[Exchange]) -> Iterator[Violation]:
    for pin in problem.pins:
        if not any(exchange.makes(pin) for exchange in made):
            duties = " and ".join(pin.duties)
            message = f"At {problem.when(pin.at)}, a change of the duties of {duties} is pinned but not made."
            yield Violation(Rule.PIN_MISSED, message, pin.duties, pin.at, pin.station)


def _violations(
    problem: Problem, breaches: Breaches, what: str, assemblies: tuple[str, ...], at: int, **things: Any
) -> Iterator[Violation]:
    for rule, cause, amount in breaches:
        message = (
            f"At {problem.when(at)}, {what} is not possible: {cause}{'' if cause.endswith('?') else '.'}"
        )
        yield Violation(rule, message, assemblies, at, amount=amount, **things)
