"""A solver in a comparison. Each of its processes first solves a trivial problem, so loading is not timed."""

from attrs import evolve

from railspec.planning.plan import Answer, Status
from railspec.planning.problem import Problem
from railspec.solvers.protocol import features_of
from railspec.spec.comparison.problems import trivial
from railspec.spec.comparison.warming import WARM_UP_SECONDS, Warming
from railspec.spec.kit.bench import Bench
from railspec.spec.kit.patience import patience
from railspec.spec.kit.replies import Failure, Reply
from railspec.spec.kit.report import Finding, Flaw
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.trials import Trial
from railspec.spec.kit.worker import NotLoadedError


class Entrant(Bench):
    """A solver that fails at warming up has that as its `false_start`, and is not warmed up again."""

    def __init__(self, subject: Subject) -> None:
        self._trivial = trivial(subject)
        super().__init__(evolve(subject, source=Warming(subject.source, self._trivial)))
        self._name = subject.solver.name
        self._is_warm = self._has_loaded = False
        self.false_start: Finding | None = None

    def reply_to(self, problem: Problem) -> Reply | Failure:
        """A problem beyond what the solver declares is declined for it."""
        if not self.subject.takes(problem):
            lacking = ", ".join(sorted(features_of(problem) - self.subject.features)) or "this size"
            return Reply(Answer(Status.UNSUPPORTED, reason=f"{self._name} does not declare {lacking}"))
        try:
            self.warm_up()
            reply = self.ask(problem)
        except NotLoadedError as error:
            if not self._has_loaded:
                raise
            reply = Failure(Flaw.CRASH, "The solver crashed: it cannot be started again.", str(error))
        self._is_warm = isinstance(reply, Reply)  # after a failure, its process or program starts anew
        return reply

    def warm_up(self) -> None:
        if self._is_warm or self.false_start:
            return
        self._patience = patience(WARM_UP_SECONDS)
        try:
            reply = self.ask(self._trivial)
        finally:
            self._patience = None
        self._is_warm = self._has_loaded = True
        if isinstance(reply, Failure):
            self.false_start = Finding(reply.flaw, reply.message, Trial(self._trivial), detail=reply.detail)
