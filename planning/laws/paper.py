"""Where the paper's own tests agree with ours. It compares two distances, and knows no bookings."""

from railspec.domain.duty import Duty
from railspec.domain.schedule import active_assemblies, assembly_plan
from railspec.domain.urgency import distance_to_maintenance, remaining_distance, urgency
from railspec.planning.core.bookings import completions
from railspec.planning.core.sufficient import due
from railspec.planning.features import Feature
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.rules import features_of

SIMPLE = {Feature.KM_LIMITS, Feature.EMPTY_RIDES, Feature.SPARES, Feature.COUPLED_TRAINS, Feature.MIXED_TYPES}


def reaches_maintenance(problem: Problem, name: str, duty: Duty, maintenance_type: str) -> bool:
    """DisToMS ≤ RemDist: on this duty the assembly meets a workshop before its distance runs out."""
    assembly_type = problem.type_of(name)
    distance = distance_to_maintenance(
        problem.workshops, duty, problem.period, assembly_type.id, maintenance_type
    )
    left = remaining_distance(problem.assembly[name], assembly_type, maintenance_type)
    return distance is not None and (left is None or distance <= left)


def must_change(problem: Problem, name: str, maintenance_type: str) -> bool:
    """The paper's necessity, DisToMS > RemDist: its own duty does not bring it to a workshop in time."""
    limited = remaining_distance(problem.assembly[name], problem.type_of(name), maintenance_type) is not None
    return limited and not reaches_maintenance(problem, name, problem.duties[name], maintenance_type)


def is_simple(problem: Problem, name: str, duty: Duty, maintenance_type: str) -> bool:
    """The paper's case: only a km limit, a one-minute grid, and a due assembly that needs one service."""
    if not (features_of(problem) <= SIMPLE and problem.rules.step_minutes == 1):
        return False
    if maintenance_type not in due(problem, name):
        return False
    left = remaining_distance(problem.assembly[name], problem.type_of(name), maintenance_type) or 0
    limit = problem.type_of(name).requires[maintenance_type].metres or 0
    return left >= 0 and sum(task.metres for task in duty.tasks_in(problem.period)) <= limit


def a_workshop_within_reach_suffices(problem: Problem, name: str, duty: Duty, maintenance_type: str) -> bool:
    """In the paper's case, bookings on a duty suffice exactly when DisToMS ≤ RemDist."""
    return not is_simple(problem, name, duty, maintenance_type) or reaches_maintenance(
        problem, name, duty, maintenance_type
    ) == any(completions(problem, {name: duty}, Plan(), [name]))


def whoever_is_due_is_urgent(problem: Problem, name: str, maintenance_type: str) -> bool:
    """An assembly that is due by a limit has MntUrg > 0. So has every other with a limit, due or not."""
    is_due = (
        maintenance_type in due(problem, name) and problem.assembly[name].needs_repair != maintenance_type
    )
    return not is_due or urgency(problem.assembly[name], problem.type_of(name), maintenance_type) > 0


def who_must_change_cannot_stay(problem: Problem, name: str, maintenance_type: str) -> bool:
    """In the paper's case, DisToMS > RemDist exactly when no bookings on the assembly's own duty suffice."""
    duty = problem.duties[name]
    return not is_simple(problem, name, duty, maintenance_type) or must_change(
        problem, name, maintenance_type
    ) != any(completions(problem, {name: duty}, Plan(), [name]))


def a_duty_is_an_assembly_plan(problem: Problem, name: str) -> bool:
    """In the period, a duty has the rides of APlan. Its assembly is in ActAsms exactly if there are any."""
    rides, period = assembly_plan(problem.schedule, name, problem.period), problem.period
    same = [(r.origin, r.departs, r.destination, r.arrives, r.metres) for r in rides] == [
        (t.origin, t.departs, t.destination, t.arrives, t.metres)
        for t in problem.duties[name].tasks_in(period)
    ]
    return same and bool(rides) == (name in active_assemblies(problem.schedule, period))
