"""The optional rules, one in each module. A module names its own as `RULE`, and is found here by itself."""

import pkgutil
from collections.abc import Sequence
from importlib import import_module

from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import NO_DIFFICULTY, Booking
from railspec.domain.wear import Gauge
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule

_MODULES = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]

RULES: list[OptionalRule] = sorted(
    (module.RULE for module in _MODULES if hasattr(module, "RULE")),
    key=lambda rule: list(Feature).index(rule.feature),
)


def is_excused(problem: Problem, task: Task) -> bool:
    """Whether some rule lets a ride arrive over a limit."""
    return any(rule.excuses(problem, task) for rule in RULES)


def wear_cost(problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]) -> int:
    """What all rules together add to the maintenance cost of an assembly."""
    return sum(rule.wear_cost(problem, name, duty, planned) for rule in RULES)


def features_of(problem: Problem) -> frozenset[Feature]:
    """The features that a problem uses: its optional rules, and the parts of the core that it needs."""
    types = problem.assembly_types
    gauges = {gauge for each in types for limits in each.requires.values() for gauge, _ in limits.named()}
    used = {
        Feature.KM_LIMITS: Gauge.DISTANCE in gauges,
        Feature.RUNNING_LIMITS: Gauge.RUNNING in gauges,
        Feature.ELAPSED_LIMITS: Gauge.ELAPSED in gauges,
        Feature.LEVELS: len(problem.maintenance_types) > 1,
        Feature.EMPTY_RIDES: problem.rules.empty_rides,
        Feature.ROUND_TRIPS: problem.rules.round_trips,
        Feature.AGREED_BOOKINGS: problem.bookings,
        Feature.APPLIED_CHANGES: problem.occupied,
        Feature.SPARES: any(not duty.tasks for duty in problem.duties.values()),
        Feature.COUPLED_TRAINS: any(len(ride.assemblies) > 1 for ride in problem.schedule.rides()),
        Feature.MIXED_TYPES: len({assembly.type for assembly in problem.assemblies}) > 1,
        Feature.EXCHANGE_DIFFICULTY: any(each.exchange_difficulty != NO_DIFFICULTY for each in types),
    } | {rule.feature: rule.is_used(problem) for rule in RULES}
    return frozenset(feature for feature, is_used in used.items() if is_used)
