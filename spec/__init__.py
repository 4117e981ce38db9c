"""The executable side of the specification: Hypothesis strategies, and the conformance kit."""

from railspec.spec.conformance import assert_conforms, verify
from railspec.spec.kit.report import Flaw, Report
from railspec.spec.strategies import nets, plans, problems, schedules

__all__ = ["Flaw", "Report", "assert_conforms", "nets", "plans", "problems", "schedules", "verify"]
