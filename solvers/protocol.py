"""What a solver is, and the features that it may declare."""

from collections.abc import Callable
from enum import StrEnum
from typing import Protocol, runtime_checkable

from attrs import frozen

from railspec.domain.maintenance import NO_DIFFICULTY
from railspec.domain.wear import NO_GAUGES, NO_PRICES, Gauge
from railspec.planning.plan import Answer, Cost
from railspec.planning.problem import Problem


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


ALL_FEATURES = frozenset(Feature)


def features_of(problem: Problem) -> frozenset[Feature]:
    """The features that a problem uses."""
    requirements = [limits for kind in problem.assembly_types for limits in kind.requires.values()]
    gauges = {gauge for limits in requirements for gauge, _ in limits.named()}
    used = {
        Feature.KM_LIMITS: Gauge.DISTANCE in gauges,
        Feature.RUNNING_LIMITS: Gauge.RUNNING in gauges,
        Feature.ELAPSED_LIMITS: Gauge.ELAPSED in gauges,
        Feature.ORDERS: problem.orders,
        Feature.RESERVES: any(assembly.reserve for assembly in problem.assemblies),
        Feature.LEVELS: len(problem.maintenance_types) > 1,
        Feature.EMPTY_RIDES: problem.rules.empty_rides,
        Feature.CAPACITY: any(workshop.tracks is not None for workshop in problem.workshops),
        Feature.OPENING_HOURS: any(workshop.open is not None for workshop in problem.workshops),
        Feature.AGREED_BOOKINGS: problem.bookings,
        Feature.APPLIED_CHANGES: problem.occupied,
        Feature.SPARES: any(not duty.tasks for duty in problem.duties.values()),
        Feature.COUPLED_TRAINS: any(len(ride.assemblies) > 1 for ride in problem.schedule.rides()),
        Feature.MIXED_TYPES: len({assembly.type for assembly in problem.assemblies}) > 1,
        Feature.EXCHANGE_DIFFICULTY: any(
            k.exchange_difficulty != NO_DIFFICULTY for k in problem.assembly_types
        ),
        Feature.SHUNTING_WINDOWS: any(station.shunting_windows for station in problem.net.stations),
        Feature.LOWER_LIMITS: any(limits.not_before != NO_GAUGES for limits in requirements),
        Feature.GRACE: any(limits.grace != NO_GAUGES for limits in requirements),
        Feature.UNUSED_LIFE: any(limits.unused_cost != NO_PRICES for limits in requirements),
        Feature.SHIFTS: any(workshop.shifts for workshop in problem.workshops),
        Feature.WEEKDAYS: any(s.weekdays is not None for shop in problem.workshops for s in shop.services),
        Feature.FIXED_RIDES: any(ride.fixed for ride in problem.schedule.rides()),
        Feature.BREAKDOWNS: any(assembly.needs_repair for assembly in problem.assemblies),
        Feature.PINS: problem.pins,
        Feature.BANS: problem.bans,
    }
    return frozenset(feature for feature in Feature if used[feature])


@frozen
class Progress:
    """How far a solver is: the cost of its best plan so far, and its bound."""

    seconds: float
    cost: Cost | None = None
    bound: Cost | None = None


OnProgress = Callable[[Progress], None]


def ignore_progress(progress: Progress) -> None:
    """The progress callback of a caller who does not care."""


@runtime_checkable
class Solver(Protocol):
    """Anything with these four members is a solver.

    One that is `exact` answers `optimal` or `infeasible` whenever it is given enough time.
    """

    @property
    def name(self) -> str: ...

    @property
    def features(self) -> frozenset[Feature]: ...

    @property
    def exact(self) -> bool: ...

    def solve(self, problem: Problem, *, time_limit: float, seed: int, progress: OnProgress) -> Answer: ...
