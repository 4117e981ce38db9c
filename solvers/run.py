"""Run any solver, and check its answer before anyone sees it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from attrs import evolve

from railspec.domain.certificate import Certificate
from railspec.planning.judge import check
from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import Problem
from railspec.solvers.clock import Clock
from railspec.solvers.lazy import LazySolver
from railspec.solvers.protocol import OnProgress, Solver, features_of, ignore_progress
from railspec.solvers.registry import as_solver

DEFAULT_TIME_LIMIT = 30.0


class SolverError(RuntimeError):
    """A solver crashed, or gave an answer that the checker refused."""


def solve(
    problem: Problem,
    solver: str | Solver | Callable[..., Any] = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: OnProgress = ignore_progress,
) -> Answer:
    """Find a plan. If the answer has one, it has passed the three checks and its cost is the checker's.

    `solver` is a registered name, ``module:attribute``, ``cmd:COMMAND``, ``cmd-stream:COMMAND``, a `Solver`
    or a plain function. `time_limit` is in seconds. Raises UnknownSolverError for a name that leads to no
    solver, and SolverError if the solver crashes or the checker refuses its plan.
    """
    if not 0 < time_limit < math.inf:
        raise ValueError(f"the time limit must be a positive number of seconds, not {time_limit}")
    chosen = as_solver(solver)
    if lacking := sorted(features_of(problem).difference(chosen.features)):
        return Answer(Status.UNSUPPORTED, reason=f"{chosen.name} does not support {', '.join(lacking)}")
    try:
        answer: object = chosen.solve(problem, time_limit=time_limit, seed=seed, progress=progress)
    except Exception as error:
        raise SolverError(f"{chosen.name} crashed: {type(error).__name__}: {error}") from error
    if not isinstance(answer, Answer) or answer.status not in tuple(Status):
        raise SolverError(f"{chosen.name} returned {answer!r:.80}, which is not an Answer")
    if not isinstance(answer.certificate, Certificate | None):
        raise SolverError(f"{chosen.name} returned {answer.certificate!r:.80}, which is not a Certificate")
    answer = evolve(answer, status=Status(answer.status))
    return Clock(time_limit).finish(partial(_checked, problem, chosen.name, answer))


def replan(
    problem: Problem,
    previous: Plan,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: OnProgress = ignore_progress,
) -> Answer:
    """Like `solve`, but disturb a previous plan least: the fewest new changes first, then the least cost.

    A change is not new if it exchanges the same duties at the same time. A new empty ride counts as three:
    the change and its two rides. The plan is never called optimal.
    """
    near = LazySolver("auto", "railspec.solvers.auto.replanning:solve", arguments=(previous,))
    return solve(problem, near, time_limit=time_limit, seed=seed, progress=progress)


def _checked(problem: Problem, name: str, answer: Answer) -> Answer:
    if answer.status.has_plan != isinstance(answer.plan, Plan):
        raise SolverError(f"{name} answered {answer.status} with{'' if answer.plan else 'out'} a plan")
    if answer.plan is None:
        return evolve(answer, cost=None, reason=answer.reason or f"{name} gave no reason")
    try:
        verdict = check(problem, answer.plan)
    except (AttributeError, TypeError) as error:  # such as None where an id belongs
        raise SolverError(f"{name} returned a plan that is not well formed: {error}") from error
    if not verdict.valid or verdict.cost is None:
        reasons = (violation.message for violation in verdict.violations)
        raise SolverError("\n".join((f"{name} returned a plan that is not valid:", *reasons)))
    if answer.cost not in (None, verdict.cost) or (answer.bound and answer.bound > verdict.cost):
        reason = f"{name} misstated its cost or bound, so its claims were dropped"
        return Answer(
            Status.FEASIBLE, answer.plan, verdict.cost, reason=reason, certificate=answer.certificate
        )
    return evolve(answer, cost=verdict.cost)
