"""isNecessary: could any change be taken out?"""

from collections.abc import Iterator, Sequence

from attrs import evolve

from railspec.domain.changes import Change, renamed
from railspec.planning.core.bookings import Admit, anything, completions
from railspec.planning.core.changes import carry_out
from railspec.planning.core.possible import can_make_all
from railspec.planning.core.sufficient import suffices
from railspec.planning.plan import Plan, in_time_order
from railspec.planning.problem import Problem


def is_valid(problem: Problem, plan: Plan) -> bool:
    """The plan is possible, sufficient and necessary."""
    return suffices(problem, plan) and is_necessary(problem, plan)


def is_necessary(problem: Problem, plan: Plan, admit: Admit = anything) -> bool:
    """isNecessary: no change of a possible and sufficient plan has a witness against it."""
    return not any(any(witnesses(problem, plan, change, admit)) for change in plan.changes)


def witnesses(problem: Problem, plan: Plan, change: Change, admit: Admit = anything) -> Iterator[Plan]:
    """The plans that suffice with a change undone or abandoned, and only its own assemblies booked afresh."""
    others = tuple(booking for booking in plan.bookings if booking.assembly not in change.assemblies)
    for changes in undo(plan.changes, change), abandon(plan.changes, change):
        if can_make_all(problem, changes):
            duties = carry_out(problem, changes).duties
            yield from completions(problem, duties, Plan(changes, others), change.assemblies, admit)


def undo(changes: Sequence[Change], change: Change) -> tuple[Change, ...]:
    """Remove a change, and let its two assemblies trade names in every later one. Others keep their way."""
    x, y = change.urgent, change.substitute  # of a round trip they are one, and no name changes

    def traded(later: Change) -> Change:
        return evolve(later, assemblies=renamed(later.assemblies, lambda name: {x: y, y: x}.get(name, name)))

    return tuple(traded(other) if other.at > change.at else other for other in changes if other != change)


def abandon(changes: Sequence[Change], change: Change) -> tuple[Change, ...]:
    """Remove a change, and each later one of an assembly that this leaves on another duty.

    Without a round trip, its assembly is on the same duty as with it.
    """
    touched: set[str] = set()
    kept = []
    for other in in_time_order(changes):
        if other == change or touched.intersection(other.assemblies):
            touched.update(() if other.is_round_trip else other.assemblies)
        else:
            kept.append(other)
    return tuple(kept)
