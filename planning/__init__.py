"""The specification: problems, plans, the three checks, and generating and applying changes."""

from railspec.planning.booking_search import SearchLimitError
from railspec.planning.generate import gen_changes
from railspec.planning.judge import check, cost_of
from railspec.planning.necessary import is_necessary
from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.possible import is_possible
from railspec.planning.problem import Problem, Rules
from railspec.planning.sufficient import is_sufficient
from railspec.planning.update import apply_changes
from railspec.planning.verdict import Rule, Verdict, Violation

__all__ = [
    "Answer",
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
    "check",
    "cost_of",
    "gen_changes",
    "is_necessary",
    "is_possible",
    "is_sufficient",
]
