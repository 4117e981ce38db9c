"""The paper's own tests of necessity and sufficiency: one assembly, one limit on distance.

They decide no verdict. Where the paper's simple case applies, a law tests that the checker agrees.
"""

from railspec.domain.duty import Duty
from railspec.domain.urgency import distance_to_maintenance, remaining_distance
from railspec.planning.problem import Problem


def reaches_maintenance(problem: Problem, name: str, duty: Duty, maintenance_type: str) -> bool:
    """DisToMS ≤ RemDist: on this duty the assembly meets a workshop before its distance runs out."""
    kind = problem.type_of(name)
    distance = distance_to_maintenance(problem.workshops, duty, problem.period, kind.id, maintenance_type)
    left = remaining_distance(problem.assembly[name], kind, maintenance_type)
    return distance is not None and (left is None or distance <= left)


def must_change(problem: Problem, name: str, maintenance_type: str) -> bool:
    """The paper's necessity, DisToMS > RemDist: its own duty does not bring it to a workshop in time."""
    limited = remaining_distance(problem.assembly[name], problem.type_of(name), maintenance_type) is not None
    return limited and not reaches_maintenance(problem, name, problem.duties[name], maintenance_type)
