"""Breakdowns: an assembly that `needs_repair` runs only empty rides until it has had that."""

from collections.abc import Iterator, Sequence

from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import Booking
from railspec.domain.time import FOREVER
from railspec.planning.features import Feature
from railspec.planning.meters import covering
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule
from railspec.planning.verdict import Rule, Violation


class Breakdowns(OptionalRule):
    feature = Feature.BREAKDOWNS

    def is_used(self, problem: Problem) -> bool:
        return any(assembly.needs_repair for assembly in problem.assemblies)

    def overruns(
        self, problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]
    ) -> Iterator[Violation]:
        for task in rides_while_broken(problem, name, duty, bookings)[:1]:
            repair, at = problem.assembly[name].needs_repair, task.departs
            ride = f"{problem.names.task(task)} at {problem.when(at)}"
            message = f"{name} runs {ride}, but has broken down and needs {repair}."
            yield Violation(Rule.NOT_REPAIRED, message, (name,), at, task.origin, type=repair)


def rides_while_broken(problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]) -> list[Task]:
    """The passenger rides that an assembly that has broken down runs before its repair has ended."""
    repair = problem.assembly[name].needs_repair
    if repair is None:
        return []
    repaired = min((problem.time_of(b).end for b in covering(problem, repair, bookings)), default=FOREVER)
    return [task for task in duty.tasks_in(problem.period) if not task.empty and task.departs < repaired]


RULE = Breakdowns()
