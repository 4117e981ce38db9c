"""Solvers: the protocol, the registry, and `solve`. No solver library is imported until one is chosen."""

from railspec.solvers.certifying import certify
from railspec.solvers.protocol import ALL_FEATURES, Feature, Progress, Solver, features_of
from railspec.solvers.registry import UnknownSolverError, load_solver, solver_names
from railspec.solvers.run import SolverError, replan, solve

__all__ = [
    "ALL_FEATURES",
    "Feature",
    "Progress",
    "Solver",
    "SolverError",
    "UnknownSolverError",
    "certify",
    "features_of",
    "load_solver",
    "replan",
    "solve",
    "solver_names",
]
