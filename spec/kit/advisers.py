"""Our own solvers as a source of plans for a problem too large to search. Their claims count for nothing."""

from contextlib import suppress
from typing import Self

from attrs import evolve

from railspec.planning.plan import Status
from railspec.planning.problem import Problem
from railspec.spec.kit.patience import patience
from railspec.spec.kit.replies import Asking, Failure, Reply
from railspec.spec.kit.trials import Trial
from railspec.spec.kit.worker import Worker, WorkerError

ADVISERS = ("auto", "cp-sat")


class Advisers:
    """The first that says `optimal` is the last to be asked, unless it is the solver under test."""

    def __init__(self, tested: str, seconds: float) -> None:
        self._tested, self._seconds = tested, seconds
        self._workers = {
            name: Worker[Problem, Reply | Failure](Asking(name, seconds, 0)) for name in ADVISERS
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers.values():
            worker.close()

    def advised(self, trial: Trial) -> Trial:
        """The trial with the best plan that the checker accepts, of theirs and its own."""
        for name, worker in self._workers.items() if not trial.is_settled else ():
            worker.send(trial.problem)
            with suppress(WorkerError):
                if isinstance(reply := worker.receive(patience(self._seconds)), Reply):
                    other = evolve(trial, planted=reply.answer.plan, large=True)
                    if other.truth.cost and (not trial.truth.cost or other.truth.cost < trial.truth.cost):
                        trial = evolve(trial, planted=reply.answer.plan)
                    if reply.answer.status is Status.OPTIMAL and name != self._tested:
                        break
        return trial
