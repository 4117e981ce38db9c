"""Already overdue: an assembly that is over a limit may still ride empty, as it must to reach a workshop."""

from railspec.domain.duty import Task
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import OptionalRule


class OverdueRunsEmpty(OptionalRule):
    feature = Feature.OVERDUE_RUNS_EMPTY

    def is_used(self, problem: Problem) -> bool:
        return problem.rules.overdue_runs_empty

    def excuses(self, problem: Problem, task: Task) -> bool:
        return problem.rules.overdue_runs_empty and task.empty


RULE = OverdueRunsEmpty()
