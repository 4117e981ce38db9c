"""Why a possible plan is not sufficient."""

from collections.abc import Iterator, Sequence

from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import Booking
from railspec.domain.wear import Gauge
from railspec.planning.core.changes import carry_out
from railspec.planning.meters import Meter, covering, meters
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES
from railspec.planning.rules.base import OptionalRule
from railspec.planning.search.impossibilities import impossibilities
from railspec.planning.verdict import Rule, Violation

GAUGE_ORDER = (None, *Gauge)


def suffices(problem: Problem, plan: Plan) -> bool:
    """Whether a plan is possible and sufficient."""
    return not any(impossibilities(problem, plan)) and not any(shortfalls(problem, plan))


def shortfalls(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Every reason why a possible plan is not sufficient."""
    duties = carry_out(problem, plan.changes).duties
    for name in sorted(problem.assembly):
        yield from shortfalls_of(problem, name, duties[name], plan.bookings_of(name))


def shortfalls_of(problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]) -> Iterator[Violation]:
    """The shortfalls of one assembly on a duty, with its planned bookings and its agreed ones."""
    bookings = [*problem.agreed_for(name), *planned]
    yield from overruns(problem, name, duty, bookings)
    for rule in RULES:
        yield from rule.shortfalls(problem, name, duty, bookings)
    for maintenance_type, why in due(problem, name).items():
        if not covering(problem, maintenance_type, bookings):
            message = f"{name} is due for {maintenance_type}, but has no booking that covers it."
            yield Violation(Rule.DUE_NOT_MAINTAINED, message, (name,), why.at, type=maintenance_type)


def due(problem: Problem, name: str) -> dict[str, Violation]:
    """The types that an assembly is due for, each with its first overrun on the original duty."""
    if not problem.rules.maintain_due:
        return {}
    found = overruns(problem, name, problem.duties[name], problem.agreed_for(name))
    return {str(v.type): v for v in sorted(found, key=lambda v: v.at, reverse=True)}


def overruns(problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]) -> list[Violation]:
    """All maintenance that comes too late, gauge by gauge. What concerns no gauge comes first."""
    found = list(limits_exceeded(problem, name, duty, bookings))
    for rule in RULES:
        found += rule.overruns(problem, name, duty, bookings)
    return sorted(found, key=lambda v: (v.gauge is not None, str(v.type), GAUGE_ORDER.index(v.gauge)))


def limits_exceeded(
    problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]
) -> Iterator[Violation]:
    """After each reset, the first ride that arrives over a limit."""
    for maintenance_type, meter, _ in meters(problem, name, duty, bookings):
        requirement, gauge = problem.type_of(name).requires[maintenance_type], meter.gauge
        limit = (requirement[gauge] or 0) + sum(rule.allowance(requirement, gauge) for rule in RULES)
        for task, *_ in breaching_rides(problem, meter, limit):
            at, station = task.arrives, task.destination
            excess = meter.reading(at) - limit
            message = (
                f"{name} is {gauge.spell(excess)} over its {maintenance_type} limit of {gauge.spell(limit)} "
                f"when {problem.names.task(task)} reaches {problem.names.station(station)} "
                f"at {problem.when(at)}."
            )
            yield Violation(
                Rule.LIMIT_EXCEEDED, message, (name,), at, station, None, maintenance_type, gauge, excess
            )


def breaching_rides(problem: Problem, meter: Meter, limit: int) -> Iterator[list[Task]]:
    """Between each two resets that have any, the rides that arrive over a limit and are not excused."""
    for over in meter.runs_over(limit, problem.period.end):
        excusing = [rule for rule in RULES if type(rule).excuses is not OptionalRule.excuses]
        if rides := [task for task in over if not any(rule.excuses(problem, task) for rule in excusing)]:
            yield rides
