"""isSufficient: does every assembly, substitutes too, get its maintenance in time?"""

from collections.abc import Sequence

from attrs import evolve

from railspec.domain.duty import Duty
from railspec.domain.exchange import Duties
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant
from railspec.domain.urgency import remaining
from railspec.domain.wear import Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.core.possible import is_possible
from railspec.planning.meters import covering
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES, is_excused


def suffices(problem: Problem, plan: Plan) -> bool:
    """The plan is possible and sufficient."""
    return is_possible(problem, plan) and is_sufficient(problem, plan)


def is_sufficient(problem: Problem, plan: Plan) -> bool:
    """isSufficient: on the duties that a possible plan leaves, every assembly is maintained in time."""
    return all_are_maintained(problem, carry_out(problem, plan.changes).duties, plan.bookings)


def all_are_maintained(problem: Problem, duties: Duties, planned: Sequence[Booking]) -> bool:
    bookings = (*problem.bookings, *planned)
    return all(
        is_maintained(problem, name, duty, [booking for booking in bookings if booking.assembly == name])
        for name, duty in duties.items()
    )


def is_maintained(problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]) -> bool:
    """It overruns nothing, and has a booking for each type that it is due for."""
    return (
        not overrun(problem, name, duty, bookings)
        and all(covering(problem, maintenance_type, bookings) for maintenance_type in due(problem, name))
        and not any(any(rule.shortfalls(problem, name, duty, bookings)) for rule in RULES)
    )


def due(problem: Problem, name: str) -> set[str]:
    """The types that an assembly would overrun on its original duty, with only the agreed bookings."""
    if not problem.rules.maintain_due:
        return set()
    return overrun(problem, name, problem.duties[name], problem.agreed_for(name))


def overrun(problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]) -> set[str]:
    """The maintenance types with a limit that is exceeded when some ride of the period arrives."""
    types = {str(found.type) for rule in RULES for found in rule.overruns(problem, name, duty, bookings)}
    rides = [task for task in duty.tasks_in(problem.period) if not is_excused(problem, task)]
    for maintenance_type, requirement in problem.type_of(name).requires.items():
        resets = [problem.time_of(booking).end for booking in covering(problem, maintenance_type, bookings)]
        for gauge, _ in requirement.named():
            allowance = sum(rule.allowance(requirement, gauge) for rule in RULES)
            for task in rides:
                left = remaining_at(problem, name, duty, maintenance_type, gauge, resets, task.arrives)
                if left is not None and left + allowance < 0:
                    types.add(maintenance_type)
    return types


def remaining_at(
    problem: Problem,
    name: str,
    duty: Duty,
    maintenance_type: str,
    gauge: Gauge,
    resets: Sequence[Instant],
    at: Instant,
) -> int | None:
    """RemDist and RemTime at an instant. Each of `resets` leaves the assembly with no wear of this type."""
    assembly, since = problem.assembly[name], problem.period.start
    if earlier := [reset for reset in resets if reset <= at]:
        assembly, since = evolve(assembly, since={}), max(earlier)
    return remaining(assembly, problem.type_of(name), maintenance_type, gauge, duty.wear(gauge, since, at))
