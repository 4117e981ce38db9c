"""The executable side of the specification: Hypothesis strategies, and the conformance kit."""

from railspec.spec.strategies import nets, plans, problems, schedules

__all__ = ["nets", "plans", "problems", "schedules"]
