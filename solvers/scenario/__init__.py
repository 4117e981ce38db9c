"""The Scenario Model of Maróti and Kroon: the solvers `isph` and `scenario-mip`.

The model itself is in `railspec.solvers.scenario.library`, which imports the solver libraries.
"""

from railspec.solvers.lazy import LazySolver

__all__ = ["isph", "scenario_mip"]

isph = LazySolver("isph", f"{__name__}.methods:by_shortest_paths")
scenario_mip = LazySolver("scenario-mip", f"{__name__}.methods:by_binary_program")
