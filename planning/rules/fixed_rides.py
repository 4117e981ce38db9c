"""Fixed rides: the assemblies of a ride that is `fixed` keep their places in it."""

from collections.abc import Iterator, Sequence

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule
from railspec.planning.verdict import Rule, Violation


class FixedRides(OptionalRule):
    feature = Feature.FIXED_RIDES

    def is_used(self, problem: Problem) -> bool:
        return any(ride.fixed for ride in problem.schedule.rides())

    def duty_violations(
        self, problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]
    ) -> Iterator[Violation]:
        for task in problem.fixed_tasks[name]:
            if duty.next_task(task.departs) != task:
                when = problem.when(task.departs)
                message = f"{name} is fixed to {problem.names.task(task)} at {when}, but no longer runs it."
                yield Violation(Rule.FIXED_RIDE_LOST, message, (name,), task.departs, task.origin)


RULE = FixedRides()
