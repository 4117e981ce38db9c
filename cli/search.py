"""The searches behind ``railspec solve``: for a plan, and then for advice."""

import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from functools import partial

from attrs import evolve, frozen

from railspec import solvers
from railspec.cli import console
from railspec.cli.progress import ProgressLines
from railspec.planning import Answer, Plan, Problem, Status, check
from railspec.planning.advice import NO_ADVICE, Advice
from railspec.planning.reasons import reasons_for
from railspec.planning.unavoidable import pinned_cost
from railspec.solvers.advice import alternatives, best_effort, diagnose
from railspec.solvers.advice.trials import failed
from railspec.solvers.clock import INTERRUPTED, Clock
from railspec.solvers.ctrl_c import noting_ctrl_c

LEAST_SHARE = 1 / 3
"""Explaining why there is no plan takes the rest of the time limit, or this share of it if that is more.

So does finding a certificate.
"""

Result = tuple[Answer, Advice]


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

    def run(self, problem: Problem, clock: Clock) -> Result:
        """After Ctrl-C, the search that is running hands over what it has, and no other starts."""
        answer, advice = Answer(Status.UNKNOWN, reason=INTERRUPTED), NO_ADVICE
        # Whatever a solver prints is not the result.
        with clock.until_stopped(), noting_ctrl_c(clock), redirect_stdout(sys.stderr):
            for answer, advice in self._results(problem, clock):
                if clock.why_stopped or _was_interrupted(answer, advice):
                    clock.interrupt()
                    break
        if clock.why_stopped:
            console.warn("Interrupted: this is what was found so far.")
        if answer.plan is not None and len(advice.alternatives) < self.alternatives:
            why = None if advice.no_more_alternatives else advice.alternatives_cut_short or clock.why_stopped
            advice = evolve(advice, alternatives_cut_short=why)
        if answer.plan is not None and self.near is not None:
            advice = evolve(advice, nearest=not answer.reason)
        return answer, advice

    def _results(self, problem: Problem, clock: Clock) -> Iterator[Result]:
        """All that is known after each search."""
        answer, advice = _answer_of(partial(self._first_answer, problem)), NO_ADVICE
        yield answer, advice
        if self.explain and answer.status is Status.INFEASIBLE:
            for answer, advice in self._explained(problem, answer, clock):  # noqa: B020
                yield answer, advice
        if answer.plan is None and self.best_effort:
            answer, advice = self._with_best_effort(problem, answer, advice)
            yield answer, advice
        if answer.plan is not None and self.explain:
            advice = Advice(tuple(reasons_for(problem, answer.plan)))
            yield answer, advice
        if answer.plan is not None and self.alternatives:
            yield answer, self._with_alternatives(problem, answer.plan, advice)

    def _first_answer(self, problem: Problem) -> Answer:
        limit, seed = self.time_limit, self.seed
        if self.near is not None:
            return solvers.replan(problem, self.near, time_limit=limit, seed=seed)
        progress = ProgressLines(pinned_cost(problem))
        return solvers.solve(problem, self.solver, time_limit=limit, seed=seed, progress=progress)

    def _explained(self, problem: Problem, answer: Answer, clock: Clock) -> Iterator[Result]:
        """Another solver's `infeasible` is first put to `auto`, on whose proofs the conflict rests."""
        own = Clock(max(clock.left, LEAST_SHARE * self.time_limit))
        console.warn(f"No plan exists. Looking for the cause, for at most {own.limit:.0f} s.")
        proof = answer
        if self.solver != "auto":
            proof = _answer_of(partial(solvers.solve, problem, time_limit=own.limit / 2, seed=self.seed))
            if proof.plan is not None:
                console.warn(f"That claim of {self.solver} is false: auto found a plan.")
                answer = proof
            elif proof.status is not Status.INFEASIBLE:
                console.warn(f"auto did not confirm that claim, so no cause is given: {proof.reason}.")
            if proof.reason == INTERRUPTED:
                clock.interrupt()
            yield answer, NO_ADVICE
        if proof.status is Status.INFEASIBLE:
            diagnosis = diagnose(problem, time_limit=own.left, seed=self.seed, proof=proof.reason)
            yield answer, Advice(diagnosis=diagnosis)

    def _with_best_effort(self, problem: Problem, answer: Answer, advice: Advice) -> Result:
        effort = best_effort(problem, time_limit=self.time_limit, seed=self.seed)
        if effort.breaches:
            return answer, evolve(advice, best_effort=effort)
        if not (verdict := check(problem, effort.plan)):
            return answer, NO_ADVICE
        reason = "; ".join(filter(None, ("--best-effort found this plan", effort.cut_short)))
        return Answer(Status.FEASIBLE, effort.plan, verdict.cost, reason=reason), NO_ADVICE

    def _with_alternatives(self, problem: Problem, plan: Plan, advice: Advice) -> Advice:
        others = alternatives(problem, plan, self.alternatives, time_limit=self.time_limit, seed=self.seed)
        return evolve(
            advice,
            alternatives=tuple(others),
            no_more_alternatives=len(others) < self.alternatives and not others.cut_short,
            alternatives_cut_short=others.cut_short,
        )


def time_left(clock: Clock) -> float:
    """The seconds for a step after the search for a plan. After Ctrl-C there are none."""
    return max(clock.left, LEAST_SHARE * clock.limit)


def _answer_of(search: Callable[[], Answer]) -> Answer:
    try:
        return search()
    except solvers.SolverError as error:
        console.warn(str(error))
        return failed(error)


def _was_interrupted(answer: Answer, advice: Advice) -> bool:
    parts = (advice.diagnosis, advice.best_effort)
    causes = (answer.reason, advice.alternatives_cut_short, *(part.cut_short for part in parts if part))
    return any(INTERRUPTED in cause for cause in causes if cause)
