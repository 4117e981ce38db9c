"""Turning a plan that suffices into a valid one."""

from railspec.planning.generate import urgent_first
from railspec.planning.necessary import needless_changes
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem


def trimmed(problem: Problem, plan: Plan) -> Plan:
    """A possible and sufficient plan, with its unnecessary changes taken out one witness at a time."""
    while witness := next(
        (found.witness for found in needless_changes(problem, plan) if found.witness), None
    ):
        plan = witness
    return urgent_first(plan)
