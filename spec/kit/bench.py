"""The test bench: it puts trials to the solver, which runs in a process of its own."""

import re
from collections import Counter
from typing import Self

from attrs import evolve, frozen

from railspec.planning.plan import Answer
from railspec.planning.problem import Problem
from railspec.spec.kit.judging import judge, judge_law
from railspec.spec.kit.patience import patience
from railspec.spec.kit.replies import Asking, Failure, Reply
from railspec.spec.kit.report import Finding, Flaw, Tally
from railspec.spec.kit.situations import tally_of
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.trials import Trial
from railspec.spec.kit.worker import Worker, WorkerError, WorkerHungError
from railspec.spec.transformations import LAWS

MOST_DETAIL = 3000


@frozen
class Outcome:
    """What one trial gave, and the laws that could be tested on it."""

    trial: Trial
    answer: Answer | None
    finding: Finding | None
    laws: tuple[str, ...] = ()

    def tally(self) -> Tally:
        tally = tally_of(self.trial)
        tally.laws = Counter(self.laws)
        tally.answers[self.answer.status.value if self.answer else "none"] = 1
        if self.answer and self.answer.plan is not None and not self.finding:
            tally.problems |= Counter(solvable=1, solved=1)
        return tally


class Bench:
    """The solver hangs if it takes twice its time limit and 2 s more, or longer on a crowded machine.

    Given `patience`, it hangs after that many seconds instead, and is told half of that.
    """

    def __init__(self, subject: Subject, patience: float | None = None) -> None:
        self.subject, self._patience = subject, patience
        limit = patience / 2 if patience else subject.time_limit
        self._worker: Worker[Problem, Reply | Failure] = Worker(Asking(subject.source, limit, subject.seed))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._worker.close()

    def examine(self, trial: Trial) -> Outcome:
        reply = self._ask(trial.problem)
        finding = judge(trial, reply, exact=self.subject.exact)
        if isinstance(reply, Failure):
            return Outcome(trial, None, finding)
        tested = []
        for law in (LAWS[name] for name in trial.laws):
            if finding is None and (problem := law.apply(trial.problem)):
                tested.append(law.name)
                twin, twin_reply = Trial(problem, large=trial.large), self._ask(problem)
                finding = judge(twin, twin_reply, exact=self.subject.exact)
                if finding is None and isinstance(twin_reply, Reply):
                    finding = judge_law(
                        law, evolve(trial, laws=(law.name,)), reply.answer, twin, twin_reply.answer
                    )
        return Outcome(trial, reply.answer, finding, tuple(tested))

    def _ask(self, problem: Problem) -> Reply | Failure:
        limit = self.subject.time_limit
        self._worker.send(problem)
        try:
            reply = self._worker.receive(self._patience or patience(limit))
        except WorkerHungError as error:
            message = (
                f"The solver hangs: it was given {limit:g} s, and has no answer after more than twice that."
            )
            return Failure(Flaw.HANG, message, _excerpt(error.output))
        except WorkerError as error:
            return Failure(
                Flaw.CRASH, f"The solver crashed: its process ended with {error.how}.", _excerpt(error.output)
            )
        if isinstance(reply, Failure):
            return evolve(reply, detail=_excerpt(f"{self._worker.output}\n{reply.detail}"))
        return reply


def _excerpt(printed: str) -> str:
    """The end of what was printed, without the part of a dumped stack that is the kit's own."""
    return re.split(r'\n  File "[^\n]*replies.py", line \d+ in ask', printed)[0][-MOST_DETAIL:].strip()
