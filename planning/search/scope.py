"""Which optional rules the quick searches follow."""

from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES
from railspec.planning.rules.base import OptionalRule

BUILT_IN = frozenset(
    {
        Feature.BANS,
        Feature.BREAKDOWNS,
        Feature.CAPACITY,
        Feature.FIXED_RIDES,
        Feature.GRACE,
        Feature.HANDOVER,
        Feature.LOWER_LIMITS,
        Feature.OPENING_HOURS,
        Feature.ORDERS,
        Feature.OVERDUE_RUNS_EMPTY,
        Feature.PINS,
        Feature.RESERVES,
        Feature.SHIFTS,
        Feature.SHUNTING_TIME,
        Feature.SHUNTING_WINDOWS,
        Feature.UNUSED_LIFE,
        Feature.WEEKDAYS,
    }
)


def other_rules(problem: Problem) -> list[OptionalRule]:
    """The rules that a problem uses, and that the searches were not written for."""
    return [rule for rule in RULES if rule.feature not in BUILT_IN and rule.is_used(problem)]


def is_in_scope(problem: Problem) -> bool:
    """Whether the quick searches are exact for a problem."""
    return all(rule.is_local for rule in other_rules(problem))
