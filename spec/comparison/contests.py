"""One problem, and every solver's answer to it. They are judged together, whichever came first."""

import time
from collections.abc import Mapping

from attrs import evolve, frozen

from railspec.planning.judge import check
from railspec.planning.plan import Cost, Status
from railspec.planning.unavoidable import unavoidable_cost
from railspec.spec.comparison.gaps import Gap, gap_of
from railspec.spec.kit.judging import judge
from railspec.spec.kit.replies import Failure, Reply
from railspec.spec.kit.report import Finding, Flaw
from railspec.spec.kit.trials import Trial

REFUTED = (Flaw.FALSE_OPTIMAL, Flaw.FALSE_INFEASIBLE, Flaw.BOUND_TOO_HIGH)


@frozen
class Result:
    """One solver on one problem. `cost` is the checker's, and only a valid plan has one.

    `refuted_by` names the solver whose plan refutes a claim, unless it took a plan known beforehand.
    """

    reply: Reply | None
    cost: Cost | None = None
    checking_seconds: float = 0
    finding: Finding | None = None
    refuted_by: str | None = None

    @property
    def status(self) -> Status | None:
        return self.reply.answer.status if self.reply else None

    @property
    def is_proved(self) -> bool:
        """Whether it says optimal or infeasible, and nothing is wrong with what it says."""
        return self.finding is None and self.status in (Status.OPTIMAL, Status.INFEASIBLE)

    @property
    def first_plan_seconds(self) -> float | None:
        """A report of progress counts only if a valid plan follows."""
        return self.reply.first_plan_seconds if self.reply and self.cost else None

    @property
    def proof_seconds(self) -> float | None:
        return self.reply.seconds if self.reply and self.is_proved else None


@frozen
class Contest:
    """`best` is the least cost of the solvers' valid plans, and of a plan known beforehand."""

    name: str
    trial: Trial
    results: Mapping[str, Result]
    best: Cost | None
    unavoidable: Cost

    @property
    def is_infeasible(self) -> bool:
        """Whether it is known, or proved by a solver, that there is no plan."""
        is_proved = self.trial.is_settled or any(result.is_proved for result in self.results.values())
        return self.best is None and is_proved

    def gap(self, solver: str) -> Gap | None:
        return None if self.is_infeasible else gap_of(self.results[solver].cost, self.best, self.unavoidable)


def judged(name: str, trial: Trial, replies: Mapping[str, Reply | Failure]) -> Contest:
    """Check every plan, and then hold each claim against the best of them and against what was known."""
    results = {solver: _checked(trial, reply) for solver, reply in replies.items()}
    costs = {solver: result.cost for solver, result in results.items() if result.cost}
    evidence: dict[str | None, Trial] = {}
    if (winner := min(costs, key=costs.__getitem__, default=None)) and (won := results[winner].reply):
        evidence[winner] = evolve(trial, planted=won.answer.plan, large=True, proved=None)
    evidence[None] = _declinable(trial)
    results = {solver: _weighed(results[solver], reply, evidence) for solver, reply in replies.items()}
    best = min(filter(None, (*costs.values(), trial.truth.cost)), default=None)
    return Contest(name, trial, results, best, unavoidable_cost(trial.problem))


def _checked(trial: Trial, reply: Reply | Failure) -> Result:
    if isinstance(reply, Failure):
        return Result(None)
    if reply.answer.plan is None:
        return Result(reply)
    started = time.perf_counter()
    verdict = check(trial.problem, reply.answer.plan)
    is_accepted = verdict.sufficient and verdict.necessary is not False
    return Result(reply, verdict.cost if is_accepted else None, time.perf_counter() - started)


def _declinable(trial: Trial) -> Trial:
    """The same knowledge, as a large trial: to decline a problem loses it, but is no fault."""
    truth = trial.truth if trial.is_settled else None
    return evolve(trial, planted=trial.truth.plan, large=True, proved=truth)


def _weighed(result: Result, reply: Reply | Failure, evidence: Mapping[str | None, Trial]) -> Result:
    for owner, trial in evidence.items():
        if finding := judge(trial, reply, exact=False):
            return evolve(result, finding=finding, refuted_by=owner if finding.flaw in REFUTED else None)
    return result
