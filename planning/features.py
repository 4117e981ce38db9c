"""The names of the parts of a problem that a solver may lack."""

from enum import StrEnum


class Feature(StrEnum):
    """The optional parts of a problem. Day and night changes, and bookings, are not optional."""

    KM_LIMITS = "km-limits"
    RUNNING_LIMITS = "running-limits"
    ELAPSED_LIMITS = "elapsed-limits"
    ORDERS = "orders"
    RESERVES = "reserves"
    LEVELS = "levels"
    """More than one maintenance type, which may include each other."""
    EMPTY_RIDES = "empty-rides"
    CAPACITY = "capacity"
    OPENING_HOURS = "opening-hours"
    AGREED_BOOKINGS = "agreed-bookings"
    APPLIED_CHANGES = "applied-changes"
    SPARES = "spares"
    COUPLED_TRAINS = "coupled-trains"
    MIXED_TYPES = "mixed-types"
    EXCHANGE_DIFFICULTY = "exchange-difficulty"
    SHUNTING_WINDOWS = "shunting-windows"
    LOWER_LIMITS = "lower-limits"
    GRACE = "grace"
    UNUSED_LIFE = "unused-life"
    SHIFTS = "shifts"
    WEEKDAYS = "weekdays"
    FIXED_RIDES = "fixed-rides"
    BREAKDOWNS = "breakdowns"
    PINS = "pins"
    BANS = "bans"
    ROUND_TRIPS = "round-trips"
    OVERDUE_RUNS_EMPTY = "overdue-runs-empty"
    HANDOVER = "handover"
    SHUNTING_TIME = "shunting-time"


ALL_FEATURES = frozenset(Feature)
"""Every feature of this version. It grows when a rule is added."""
