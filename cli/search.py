"""The searches behind ``railspec solve``: for a plan, and then for advice."""

import sys
from contextlib import redirect_stdout

from attrs import frozen

from railspec import solvers
from railspec.cli import console
from railspec.cli.progress import ProgressLines
from railspec.planning import Answer, Plan, Problem, Status, check
from railspec.planning.advice import NO_ADVICE, Advice
from railspec.planning.reasons import reasons_for
from railspec.solvers.advice import alternatives, best_effort, diagnose
from railspec.solvers.advice.trials import INTERRUPTED
from railspec.solvers.clock import Clock

LEAST_SHARE = 1 / 3
"""Explaining why there is no plan takes the rest of the time limit, or this share of it if that is more."""


@frozen(kw_only=True)
class Search:
    """Advice always comes from `auto`, which takes every edited problem."""

    solver: str
    time_limit: float
    seed: int
    near: Plan | None
    explain: bool
    best_effort: bool
    alternatives: int

    def run(self, problem: Problem) -> tuple[Answer, Advice]:
        clock = Clock(self.time_limit)
        with redirect_stdout(sys.stderr):  # whatever a solver prints is not the result
            answer = self._answer(problem)
            try:
                if answer.plan is None:
                    return self._without_plan(problem, answer, clock)
                return answer, self._for_plan(problem, answer.plan)
            except KeyboardInterrupt:
                return answer, NO_ADVICE

    def _answer(self, problem: Problem) -> Answer:
        limit, seed = self.time_limit, self.seed
        try:
            if self.near is not None:
                return solvers.replan(problem, self.near, time_limit=limit, seed=seed)
            return solvers.solve(problem, self.solver, time_limit=limit, seed=seed, progress=ProgressLines())
        except solvers.SolverError as error:
            console.warn(str(error))
            return Answer(Status.UNKNOWN, reason=str(error).partition("\n")[0].rstrip(":"))
        except KeyboardInterrupt:
            return Answer(Status.UNKNOWN, reason=INTERRUPTED)

    def _for_plan(self, problem: Problem, plan: Plan) -> Advice:
        others = alternatives(problem, plan, self.alternatives, time_limit=self.time_limit, seed=self.seed)
        return Advice(tuple(reasons_for(problem, plan)) if self.explain else (), tuple(others))

    def _without_plan(self, problem: Problem, answer: Answer, clock: Clock) -> tuple[Answer, Advice]:
        diagnosis = effort = None
        if self.explain and answer.status is Status.INFEASIBLE:
            seconds = max(clock.left, LEAST_SHARE * self.time_limit)
            console.warn(f"No plan exists. Looking for the cause, for at most {seconds:.0f} s.")
            proof = answer.reason if self.solver == "auto" else None
            diagnosis = diagnose(problem, time_limit=seconds, seed=self.seed, proof=proof)
            if diagnosis is None:
                console.warn(f"auto did not confirm that claim of {self.solver}, so no cause is given.")
        if self.best_effort and answer.reason != INTERRUPTED:
            effort = best_effort(problem, time_limit=self.time_limit, seed=self.seed)
        if effort and not effort.breaches:
            if not (verdict := check(problem, effort.plan)):
                return answer, NO_ADVICE
            found = Answer(Status.FEASIBLE, effort.plan, verdict.cost, reason="--best-effort found this plan")
            return found, self._for_plan(problem, effort.plan)
        return answer, Advice(diagnosis=diagnosis, best_effort=effort)
