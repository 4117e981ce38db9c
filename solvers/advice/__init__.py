"""Advice that is found by solving edited problems: conflicts, remedies, a best effort, and alternatives."""

from railspec.solvers.advice.alternatives import alternatives
from railspec.solvers.advice.best_effort import best_effort
from railspec.solvers.advice.diagnosis import diagnose

__all__ = ["alternatives", "best_effort", "diagnose"]
