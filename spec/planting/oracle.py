"""What is known to be true of a generated problem."""

from functools import lru_cache
from itertools import count

from attrs import frozen

from railspec.planning.generate import best_plan
from railspec.planning.judge import cost_of
from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import suffices

MOST_STEPS = 20_000
"""Where exhaustive search gives up. It counts steps, not seconds, so that every machine agrees."""

QUICK_STEPS = 3_000
"""Where it gives up on a draft, since another can be drawn."""


@frozen
class Case:
    """A problem, and the best answer that is known to be right.

    `known` is `optimal` or `infeasible` if that is proved. Otherwise it is `feasible`, with a plan that is
    possible and sufficient but may hold needless changes.
    """

    problem: Problem
    known: Answer


class _TooLongError(Exception):
    """Exhaustive search has used up its steps."""


@lru_cache(maxsize=1024)
def searched(problem: Problem, most_steps: int = MOST_STEPS) -> Answer | None:
    """What exhaustive search says, or None if it takes more steps."""
    steps = count()

    def tick() -> None:
        if next(steps) > most_steps:
            raise _TooLongError

    try:
        best = best_plan(problem, tick)
    except _TooLongError:
        return None
    return Answer(Status.OPTIMAL, best, cost_of(problem, best)) if best else Answer(Status.INFEASIBLE)


def shown_by(problem: Problem, plan: Plan | None) -> Answer:
    """`feasible` if the plan suffices, and else `unknown`."""
    if plan is None or not suffices(problem, plan):
        return Answer(Status.UNKNOWN)
    return Answer(Status.FEASIBLE, plan, cost_of(problem, plan))
