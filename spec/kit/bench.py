"""The test bench: it puts trials to the solver, which runs in a process of its own."""

import re
from collections import Counter
from typing import Self

from attrs import asdict, evolve, frozen

from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import Problem
from railspec.spec.kit.judging import EARLY, judge, judge_law
from railspec.spec.kit.patience import patience
from railspec.spec.kit.replies import Asking, Failure, Reply
from railspec.spec.kit.report import Finding, Flaw, Tally
from railspec.spec.kit.situations import tally_of
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.trials import Trial, is_large
from railspec.spec.kit.worker import NotLoadedError, Worker, WorkerError, WorkerHungError
from railspec.spec.planting.sizes import Size
from railspec.spec.transformations import LAWS, Law

MOST_DETAIL = 3000
MOST_LINES = 25

SECOND_CHANCE = 5
"""An exact solver that runs out of time on a small problem is asked again, with so many times the limit."""

LATE = 0.25
"""An answer overruns its limit if it comes so many seconds after it."""

HUNG_IN_A_FORK = (
    "cannot be copied to another process, and gave no answer in a fork, which lacks the threads of this one; "
    "make it an attribute of a module, and name it as module:attribute"
)


@frozen
class Outcome:
    """What one trial gave, the laws that could be tested on it, and the seconds of each late answer."""

    trial: Trial
    answer: Answer | None
    finding: Finding | None
    laws: tuple[str, ...] = ()
    overruns: tuple[float, ...] = ()

    def tally(self) -> Tally:
        trial, answer, tally = self.trial, self.answer, tally_of(self.trial)
        plan = answer.plan if answer and not self.finding else None
        tally.laws, tally.overruns = Counter(self.laws), list(self.overruns)
        tally.answers[answer.status.value if answer else "none"] = 1
        tally.problems["declined"] = int(answer is not None and answer.status is Status.UNSUPPORTED)
        if plan is not None:
            tally.problems |= Counter(solvable=1, solved=1)
        elif tally.problems["solvable"]:
            tally.unsolved = trial
        tally.tiers = Counter({(trial.tier, sort): number for sort, number in tally.problems.items()})
        if answer and not tally.problems["declined"]:
            plan = plan or Plan()
            sizes = asdict(Size.of(trial.problem)) | {
                "changes": len(plan.changes),
                "bookings": len(plan.bookings),
            }
            tally.most = Counter({(trial.tier, what): size for what, size in sizes.items()})
        return tally


class Bench:
    """The solver hangs if it takes twice its time limit and 2 s more, or longer on a crowded machine.

    A `hasty` bench serves shrinking, and gives no second chance. Given `patience`, the solver hangs after
    that many seconds.
    """

    def __init__(self, subject: Subject, *, hasty: bool = False, patience: float | None = None) -> None:
        self.subject, self._hasty, self._patience = subject, hasty, patience
        self._worker: Worker[Problem, Reply | Failure] = Worker(
            Asking(subject.source, subject.time_limit, subject.seed)
        )
        self._overruns: list[float] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._worker.close()

    def examine(self, trial: Trial) -> Outcome:
        self._overruns = []
        answer, finding = self._judged(trial)
        tested = []
        for law in (LAWS[name] for name in trial.laws):
            if finding or answer is None or not _has_a_say(answer):
                break
            if (problem := law.apply(trial.problem)) and self.subject.takes(problem):
                tested.append(law.name)
                finding = self._tested(law, trial, answer, problem)
        return Outcome(trial, answer, finding, tuple(tested), tuple(self._overruns))

    def ask(self, problem: Problem) -> Reply | Failure:
        """The solver's reply, not yet judged."""
        limit = self.subject.time_limit
        self._worker.send(problem)
        try:
            reply = self._worker.receive(self._patience or patience(limit))
        except WorkerHungError as error:
            if error.lacked_threads and not self._hasty:
                raise NotLoadedError.because("solver", HUNG_IN_A_FORK, "usage") from None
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
        self._overruns += [reply.seconds] if reply.seconds > limit + LATE else []
        return reply

    def _judged(self, trial: Trial) -> tuple[Answer | None, Finding | None]:
        reply = self.ask(trial.problem)
        finding = judge(trial, reply, exact=self.subject.exact)
        if isinstance(reply, Failure):
            return None, finding
        if finding and finding.flaw is Flaw.NOT_EXACT and reply.share_of_time >= EARLY and not self._hasty:
            longer = evolve(self.subject, time_limit=SECOND_CHANCE * self.subject.time_limit)
            with Bench(longer, hasty=True, patience=self._patience) as bench:
                return bench._judged(trial)
        return reply.answer, finding and evolve(finding, detail=_excerpt(self._worker.output))

    def _tested(self, law: Law, trial: Trial, answer: Answer, problem: Problem) -> Finding | None:
        """The answer to the transformed problem must agree with the first, and with what is known of that."""
        twin = Trial(problem, large=trial.large or is_large(problem), tier=trial.tier)
        twin_answer, finding = self._judged(twin)
        if finding or twin_answer is None:
            return finding
        finding = judge_law(law, evolve(trial, laws=(law.name,)), answer, twin, twin_answer)
        return finding and evolve(finding, detail=_excerpt(self._worker.output))


def _has_a_say(answer: Answer) -> bool:
    """Whether an answer holds a plan or a claim. If not, the solver would hardly do better on its twin."""
    return answer.status not in (Status.UNKNOWN, Status.UNSUPPORTED) or answer.bound is not None


def _excerpt(printed: str) -> str:
    """The end of what was printed, without the part of a dumped stack that is the kit's own."""
    own = re.split(r'\n  File "[^\n]*replies.py", line \d+ in ask', printed)[0][-MOST_DETAIL:].strip()
    return "\n".join(own.split("\n")[-MOST_LINES:])
