"""Asking again and again whether an eased problem has a plan, within one time limit."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

from railspec.planning.necessary import suffices
from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import Problem
from railspec.solvers.advice.easing import Amount, Demand, Easings, eased
from railspec.solvers.auto.overbooking import overbooking
from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.protocol import OnProgress, Progress, Solver, ignore_progress
from railspec.solvers.run import SolverError, solve

AnySolver = str | Solver | Callable[..., Any]

Finding = Plan | Literal[Status.INFEASIBLE, Status.UNKNOWN]
"""A plan that is possible and sufficient, a proof that there is none, or neither."""

SHARE, LEAST_SECONDS = 1 / 3, 2.0
"""One trial may take this share of the time that is left, or this long if that is more."""

PLANS_REMEMBERED = 3
INTERRUPTED = "the search was interrupted"


class Trials:
    """`doubts` counts the trials that settled nothing. Once time is up, every trial is such a one."""

    def __init__(self, problem: Problem, solver: AnySolver, time_limit: float, seed: int) -> None:
        self.problem, self.clock = problem, Clock(time_limit)
        self.doubts = 0
        self._solver, self._seed = solver, seed
        self._plans: deque[Plan] = deque(maxlen=PLANS_REMEMBERED)

    def find(self, easings: Easings) -> Finding:
        """Any plan will do, so one that was found before is tried first."""
        if self.clock.left:
            problem = eased(self.problem, easings)
            if known := next((plan for plan in self._plans if suffices(problem, plan)), None):
                return known
            seconds = max(self.clock.left * SHARE, LEAST_SECONDS)
            if overbooking(problem, seconds):
                return Status.INFEASIBLE
            answer = self.solve(problem, seconds, _stop_at_a_plan)
            if answer.plan is not None:
                self._plans.appendleft(answer.plan)
                return answer.plan
            if answer.status is Status.INFEASIBLE:
                return Status.INFEASIBLE
        self.doubts += 1
        return Status.UNKNOWN

    def solve(self, problem: Problem, seconds: float, progress: OnProgress = ignore_progress) -> Answer:
        """A checked answer. Ctrl-C uses up the time, and a solver's failure settles nothing."""
        if not (seconds := min(seconds, self.clock.left)):
            return Answer(Status.UNKNOWN)
        try:
            answer = solve(problem, self._solver, time_limit=seconds, seed=self._seed, progress=progress)
        except SolverError:
            return Answer(Status.UNKNOWN)
        except KeyboardInterrupt:
            answer = Answer(Status.UNKNOWN, reason=INTERRUPTED)
        if answer.reason == INTERRUPTED:
            self.clock.limit = 0
        return answer

    def keep_most(self, demands: Sequence[Demand], plan: Plan) -> tuple[dict[Demand, Amount], Plan]:
        """Given a plan for when all are waived, put back as many as can be, the first ones first."""
        easings: dict[Demand, Amount] = dict.fromkeys(demands)
        groups = [demands] if demands else []
        while groups and self.clock.left:
            group = groups.pop()
            fewer: dict[Demand, Amount] = dict.fromkeys(without(easings, group))
            if isinstance(found := self.find(fewer), Plan):
                easings, plan = fewer, found
            elif len(group) > 1:
                groups += reversed(halves(group))
        self.doubts += len(groups)
        return easings, plan

    def lessen(self, easings: Easings, plan: Plan) -> tuple[dict[Demand, Amount], Plan]:
        """Given a plan for when some demands are waived, ease each in turn by as little as will do."""
        least = dict(easings)
        for demand in easings:
            least[demand], plan = self._least(least, demand, plan)
        return least, plan

    def _least(self, easings: Easings, demand: Demand, plan: Plan) -> tuple[Amount, Plan]:
        """Probe in turn just below what the latest plan takes, which often proves it least, and halfway."""
        too_little, enough, halfway = 0, demand.most + 1, False
        while (enough := self._taken_by(plan, easings, demand, too_little, enough)) > too_little + 1:
            probe = (too_little + enough) // 2 if halfway else enough - 1
            found = self.find({**easings, demand: probe})
            if isinstance(found, Plan):
                enough, plan = probe, found
            else:
                too_little = probe
            halfway = not halfway
        return None if enough > demand.most else enough, plan

    def _taken_by(self, plan: Plan, easings: Easings, demand: Demand, too_little: int, enough: int) -> int:
        """The least amount at which a plan still suffices. This needs no solver."""
        while enough > too_little + 1 and self.clock.left:
            middle = (too_little + enough) // 2
            if suffices(eased(self.problem, {**easings, demand: middle}), plan):
                enough = middle
            else:
                too_little = middle
        return enough


def without(demands: Iterable[Demand], others: Iterable[Demand]) -> list[Demand]:
    gone = set(others)
    return [demand for demand in demands if demand not in gone]


def halves(group: Sequence[Demand]) -> list[Sequence[Demand]]:
    return [group[: len(group) // 2], group[len(group) // 2 :]]


def _stop_at_a_plan(progress: Progress) -> None:
    """Our solvers answer with their best plan so far when they learn that the time is up."""
    if progress.cost is not None:
        raise OutOfTimeError
