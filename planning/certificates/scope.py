"""The features for which the relaxation is known to be one. A later feature is in neither set."""

from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules import features_of

FOLLOWED = frozenset(
    {
        Feature.AGREED_BOOKINGS,
        Feature.APPLIED_CHANGES,
        Feature.BANS,
        Feature.BREAKDOWNS,
        Feature.CAPACITY,
        Feature.COUPLED_TRAINS,
        Feature.ELAPSED_LIMITS,
        Feature.EMPTY_RIDES,
        Feature.EXCHANGE_DIFFICULTY,
        Feature.FIXED_RIDES,
        Feature.GRACE,
        Feature.HANDOVER,
        Feature.KM_LIMITS,
        Feature.LEVELS,
        Feature.MIXED_TYPES,
        Feature.OPENING_HOURS,
        Feature.ORDERS,
        Feature.OVERDUE_RUNS_EMPTY,
        Feature.PINS,
        Feature.RESERVES,
        Feature.ROUND_TRIPS,
        Feature.RUNNING_LIMITS,
        Feature.SHIFTS,
        Feature.SHUNTING_TIME,
        Feature.SHUNTING_WINDOWS,
        Feature.SPARES,
        Feature.WEEKDAYS,
    }
)

LEFT_OUT = frozenset({Feature.LOWER_LIMITS, Feature.UNUSED_LIFE})
"""These only forbid plans or add to their cost, so a bound without them holds with them."""


def is_in_scope(problem: Problem) -> bool:
    return features_of(problem) <= FOLLOWED | LEFT_OUT
