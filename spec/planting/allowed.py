"""Keeping a problem to the features that a solver declares."""

from typing import Any

from railspec.domain.axioms import AxiomError
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature, features_of
from railspec.spec.edits import REMOVED, Part, rebuilt

FIELDS = {
    Feature.ORDERS: ("orders",),
    Feature.RESERVES: ("reserve",),
    Feature.EMPTY_RIDES: ("empty_rides",),
    Feature.CAPACITY: ("tracks",),
    Feature.OPENING_HOURS: ("open",),
    Feature.AGREED_BOOKINGS: ("bookings",),
    Feature.APPLIED_CHANGES: ("occupied",),
    Feature.EXCHANGE_DIFFICULTY: ("exchange_difficulty",),
    Feature.SHUNTING_WINDOWS: ("shunting_windows",),
    Feature.LOWER_LIMITS: ("not_before",),
    Feature.UNUSED_LIFE: ("unused_cost",),
    Feature.SHIFTS: ("shifts",),
    Feature.WEEKDAYS: ("weekdays",),
    Feature.FIXED_RIDES: ("fixed",),
    Feature.BREAKDOWNS: ("needs_repair",),
    Feature.PINS: ("pins",),
    Feature.BANS: ("bans",),
    Feature.ROUND_TRIPS: ("round_trips",),
    Feature.OVERDUE_RUNS_EMPTY: ("overdue_runs_empty",),
    Feature.HANDOVER: ("handover",),
    Feature.SHUNTING_TIME: ("minutes_before", "minutes_after"),
}
"""The features that a problem loses when these fields are left out. The others shape it too deeply."""


def within(problem: Problem, allowed: frozenset[Feature]) -> Problem | None:
    """The problem without the features that are not allowed, or None if it cannot do without one."""
    surplus = features_of(problem) - allowed
    if not surplus:
        return problem
    if not surplus <= FIELDS.keys():
        return None
    fields = {field for feature in surplus for field in FIELDS[feature]}

    def leave_out(part: Part) -> Any:
        return part.default if part.step in fields and part.default is not REMOVED else part.value

    try:
        return rebuilt(problem, leave_out)
    except AxiomError:
        return None
