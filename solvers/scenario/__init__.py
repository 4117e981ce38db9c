"""The Scenario Model of Maróti and Kroon: the solvers `isph` and `scenario-mip`.

The model itself is in `railspec.solvers.scenario.library`, which imports the solver libraries.
"""

from railspec.solvers.lazy import LazySolver
from railspec.solvers.protocol import Feature

__all__ = ["isph", "scenario_mip"]

_FEATURES = frozenset(
    {
        Feature.KM_LIMITS,
        Feature.RUNNING_LIMITS,
        Feature.ELAPSED_LIMITS,
        Feature.ORDERS,
        Feature.RESERVES,
        Feature.LEVELS,
        Feature.EMPTY_RIDES,
        Feature.CAPACITY,
        Feature.OPENING_HOURS,
        Feature.AGREED_BOOKINGS,
        Feature.APPLIED_CHANGES,
        Feature.SPARES,
        Feature.COUPLED_TRAINS,
        Feature.MIXED_TYPES,
        Feature.EXCHANGE_DIFFICULTY,
        Feature.SHUNTING_WINDOWS,
    }
)

isph = LazySolver("isph", f"{__name__}.methods:by_shortest_paths", _FEATURES)
"""The solver `isph`: the iterated shortest path heuristic of the Scenario Model."""

scenario_mip = LazySolver("scenario-mip", f"{__name__}.methods:by_binary_program", _FEATURES)
"""The solver `scenario-mip`: the Scenario Model as a binary program."""
