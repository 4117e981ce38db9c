"""The specification: problems, plans, the three checks, and generating and applying changes."""

import sys

from railspec.planning import judge
from railspec.planning.generate import gen_changes
from railspec.planning.judge import check, cost_of, is_necessary, is_possible, is_sufficient
from railspec.planning.laws.audit import Audit, auditing
from railspec.planning.outlook import warnings_of
from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.problem import Problem, Rules
from railspec.planning.search import bookings
from railspec.planning.search.bookings import SearchLimitError
from railspec.planning.update import apply_changes
from railspec.planning.verdict import Rule, Verdict, Violation

__all__ = [
    "Answer",
    "Audit",
    "Cost",
    "Plan",
    "Problem",
    "Rule",
    "Rules",
    "SearchLimitError",
    "Status",
    "Verdict",
    "Violation",
    "apply_changes",
    "auditing",
    "check",
    "cost_of",
    "gen_changes",
    "is_necessary",
    "is_possible",
    "is_sufficient",
    "warnings_of",
]

# Release 8d7226b defined some of these names in modules that are gone. They can still be imported from there.
for _old, _new in {
    "booking_search": bookings,
    "necessary": judge,
    "possible": judge,
    "sufficient": judge,
}.items():
    sys.modules[f"{__name__}.{_old}"] = _new
