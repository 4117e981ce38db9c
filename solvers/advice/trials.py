"""Asking again and again whether an eased problem has a plan, within one time limit."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from math import isqrt
from typing import Any, Literal

from railspec.planning.judge import check
from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import suffices
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.advice.easing import Amount, Demand, Easings, eased
from railspec.solvers.auto.overbooking import overbooking
from railspec.solvers.clock import INTERRUPTED, OUT_OF_TIME, Clock, OutOfTimeError
from railspec.solvers.ctrl_c import noting_ctrl_c
from railspec.solvers.lazy import LazySolver
from railspec.solvers.protocol import OnProgress, Progress, Solver, ignore_progress
from railspec.solvers.registry import as_solver
from railspec.solvers.run import SolverError, solve
from railspec.solvers.trim import GRACE_SECONDS, Trimming

AnySolver = str | Solver | Callable[..., Any]

Finding = Plan | Literal[Status.INFEASIBLE, Status.UNKNOWN]
"""A plan that is possible and sufficient, a proof that there is none, or neither."""

SHARE, LEAST_SECONDS = 1 / 3, 2.0
"""One trial may take this share of the time that is left, or this long if that is more."""

PLANS_REMEMBERED = 3
UNCONFIRMED = "the checker could not confirm a plan"

BISECTION = Shortcut("advice.bisection")
"""An amount that allows no plan rules out every smaller one, which is then not tried.

This assumes that easing a demand further never takes a plan away; `Demand` says why that is so.
"""


class Trials:
    """`doubts` holds the cause of each trial or step that settled nothing."""

    def __init__(self, problem: Problem, solver: AnySolver, time_limit: float, seed: int) -> None:
        self.problem, self.clock = problem, Clock(time_limit)
        self.doubts: list[str] = []
        self._solver, self._seed = as_solver(solver), seed
        self._plans: deque[Plan] = deque(maxlen=PLANS_REMEMBERED)
        self._settled: dict[frozenset[tuple[Demand, Amount]], Finding] = {}
        self._checked: set[frozenset[tuple[Demand, Amount]]] = set()
        self._depth = 0
        self._overtime: Clock | None = None

    def heeding_ctrl_c(self) -> AbstractContextManager[None]:
        """Ctrl-C breaks into a trial. Between trials it only runs the clock out, so that nothing is lost."""
        return noting_ctrl_c(self.clock, may_raise=lambda: self._depth > 0)

    @contextmanager
    def _in_a_trial(self) -> Iterator[None]:
        self._depth += 1
        try:
            self.clock.tick()
            yield
        finally:
            self._depth -= 1

    def cut_short(self, since: int = 0) -> str | None:
        """The causes of the doubts after the first `since`, if there are any."""
        return "; ".join(dict.fromkeys(self.doubts[since:])) or None

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        """A step that ends early, with a doubt, once the time is up or Ctrl-C is pressed."""
        finished = False
        with self.clock.until_stopped():
            yield
            finished = True
        if not finished:
            self.doubts.append(self.clock.why_stopped or OUT_OF_TIME)

    def find(self, easings: Easings, share: float = SHARE) -> Finding:
        """Any plan will do, so one that was found before is tried first."""
        if (question := frozenset(easings.items())) in self._settled:
            return self._settled[question]
        with self._in_a_trial():
            problem = eased(self.problem, easings)
            seconds = min(max(self.clock.left * share, LEAST_SECONDS), self.clock.left)
            found: Finding | None = next((plan for plan in self._plans if suffices(problem, plan)), None)
            if found is None and overbooking(problem, seconds):
                found = Status.INFEASIBLE
        if found is None:
            found = self._any_plan(problem, seconds)
            if isinstance(found, Plan):
                self._checked.add(question)
        if found is not Status.UNKNOWN:
            self._settled[question] = found
        return found

    def _any_plan(self, problem: Problem, seconds: float) -> Finding:
        is_ours = isinstance(self._solver, LazySolver)
        answer = self.solve(problem, seconds, _stop_at_a_plan if is_ours else ignore_progress)
        if answer.plan is None:
            return Status.INFEASIBLE if answer.status is Status.INFEASIBLE else Status.UNKNOWN
        self._plans.appendleft(answer.plan)
        return answer.plan

    def solve(self, problem: Problem, seconds: float, progress: OnProgress = ignore_progress) -> Answer:
        """A checked answer. One with neither a plan nor a proof is a doubt, and so is a solver's failure."""
        try:
            with self._in_a_trial():
                if not (seconds := min(seconds, self.clock.left)):
                    raise OutOfTimeError
                answer = solve(problem, self._solver, time_limit=seconds, seed=self._seed, progress=progress)
        except SolverError as error:
            answer = failed(error)
        if answer.reason == INTERRUPTED:
            self.clock.interrupt()
        if answer.plan is None and answer.status is not Status.INFEASIBLE:
            self.doubts.append(str(answer.reason))
        return answer

    def trimmed(self, problem: Problem, plan: Plan) -> Plan:
        """After a stop, all trimming together has a moment more. Then it raises OutOfTimeError."""
        trimming = Trimming(problem, plan)
        with suppress(OutOfTimeError):
            return trimming.finish(self.clock)
        self._overtime = self._overtime or Clock(GRACE_SECONDS)
        return trimming.finish(self._overtime)

    def confirms(self, easings: Easings, plan: Plan) -> bool:
        """Whether the checker passes a plan for the eased problem, given one that suffices there."""
        if frozenset(easings.items()) in self._checked:
            return True
        with self.until_stopped():
            problem = eased(self.problem, easings)
            if check(problem, self.trimmed(problem, plan)).valid:
                return True
            self.doubts.append(UNCONFIRMED)
        return False

    def keep_most(self, demands: Sequence[Demand], plan: Plan) -> tuple[dict[Demand, Amount], Plan]:
        """Given a plan for when all are waived, put back as many as can be, the first ones first.

        A demand that cannot be put back now cannot later either, when still fewer others are waived.
        """
        easings: dict[Demand, Amount] = dict.fromkeys(demands)
        groups = [demands] if demands else []
        with self.until_stopped():
            while groups:
                group, doubts = groups.pop(), len(self.doubts)
                fewer: dict[Demand, Amount] = dict.fromkeys(without(easings, group))
                if isinstance(found := self.find(fewer), Plan):
                    easings, plan = fewer, found
                elif len(group) > 1:
                    groups += reversed(halves(group))
                    del self.doubts[doubts:]  # its halves will settle it
        return easings, plan

    def lessen(self, easings: Easings, plan: Plan) -> tuple[dict[Demand, Amount], Plan]:
        """Given a plan for when some demands are waived, ease each in turn by as little as will do."""
        least = dict(easings)
        with self.until_stopped():
            for demand in easings:
                for amount, found in self._ever_less(dict(least), demand, plan):
                    least, plan = least | {demand: amount}, found
        return least, plan

    def _ever_less(self, easings: Easings, demand: Demand, plan: Plan) -> Iterator[tuple[int, Plan]]:
        """Smaller and smaller amounts that will do, each with its plan.

        Probe in turn just below what the latest plan takes, which often proves it least, and halfway.
        """
        if not BISECTION:
            for amount in range(demand.most, 0, -1):
                if isinstance(found := self.find({**easings, demand: amount}), Plan):
                    yield amount, found
            return
        too_little, enough, halfway = 0, demand.most + 1, False
        while enough > too_little + 1:
            if (enough := self._taken_by(plan, easings, demand, too_little, enough)) <= demand.most:
                yield enough, plan
            if enough > too_little + 1:
                probe = _between(too_little, enough) if halfway else enough - 1
                if isinstance(found := self.find({**easings, demand: probe}), Plan):
                    enough, plan = probe, found
                    yield enough, plan
                else:
                    too_little = probe
                halfway = not halfway

    def _taken_by(self, plan: Plan, easings: Easings, demand: Demand, too_little: int, enough: int) -> int:
        """The least amount at which a plan still suffices. This needs no solver."""
        while enough > too_little + 1:
            self.clock.tick()
            middle = _between(too_little, enough)
            if suffices(eased(self.problem, {**easings, demand: middle}), plan):
                enough = middle
            else:
                too_little = middle
        return enough


def failed(error: SolverError) -> Answer:
    """What a solver's failure amounts to."""
    return Answer(Status.UNKNOWN, reason=str(error).partition("\n")[0].rstrip(":"))


def without(demands: Iterable[Demand], others: Iterable[Demand]) -> list[Demand]:
    gone = set(others)
    return [demand for demand in demands if demand not in gone]


def halves(group: Sequence[Demand]) -> list[Sequence[Demand]]:
    return [group[: len(group) // 2], group[len(group) // 2 :]]


def _between(low: int, high: int) -> int:
    """Halfway, in orders of magnitude while the two are far apart."""
    return isqrt((low + 1) * high) if high > 4 * (low + 1) else (low + high) // 2


def _stop_at_a_plan(progress: Progress) -> None:
    """Our solvers answer with their best plan so far when they learn that the time is up."""
    if progress.cost is not None:
        raise OutOfTimeError
