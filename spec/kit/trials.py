"""The problems of a campaign, and what is known to be true of each."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count

from attrs import frozen

from railspec.planning.generate import best_plan
from railspec.planning.judge import check, cost_of
from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import suffices
from railspec.spec.kit.subject import Subject
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from railspec.spec.transformations import LAWS, other_names, renamed, reordered

SMALL, LARGE = range(2, 5), range(7, 11)
LARGE_EVERY = 25
LAW_EVERY = 10
DISGUISE_EVERY = 8

MOST_STEPS = 20_000
"""Where exhaustive search gives up. It counts steps, not seconds, so that every machine agrees."""


class _TooLongError(Exception):
    """Exhaustive search has used up its steps."""


@frozen
class Trial:
    """A problem, a plan that may be known to suffice, and the names of the laws to test on it.

    A `large` one is not searched exhaustively, and a solver may decline it.
    """

    problem: Problem
    planted: Plan | None = None
    laws: tuple[str, ...] = ()
    large: bool = False

    @cached_property
    def truth(self) -> Answer:
        """What exhaustive search says; failing that, `feasible` by the planted plan, or `unknown`."""
        problem = self.problem
        if not self.large:
            try:
                best = best_plan(problem, _step_counter())
            except _TooLongError:
                pass
            else:
                return (
                    Answer(Status.OPTIMAL, best, cost_of(problem, best))
                    if best
                    else Answer(Status.INFEASIBLE)
                )
        if self.planted is not None and suffices(problem, self.planted):
            plan = min(_ever_smaller(problem, self.planted), key=lambda plan: cost_of(problem, plan))
            return Answer(Status.FEASIBLE, plan, cost_of(problem, plan))
        return Answer(Status.UNKNOWN)


def is_large(problem: Problem) -> bool:
    """Whether a problem is beyond what every solver, `reference` too, can be asked to take on."""
    rides = sum(1 for _ in problem.schedule.rides())
    return len(problem.assemblies) > SMALL.stop or len(problem.grid) > 400 or rides > 50


def draw_trial(subject: Subject, number: int) -> Trial:
    """A trial that depends on nothing but the seed, its number and what the solver declares.

    The first always has a plan, so that even the shortest campaign can be passed.
    """
    dice = Dice.seeded(subject.seed, number)
    large = subject.large and number % LARGE_EVERY == 0
    case = plant(
        dice, subject.features, assemblies=LARGE if large else SMALL, may_nudge=number > 1 and not large
    )
    problem, plan = case.problem, case.plan
    if number % DISGUISE_EVERY == 0:
        names = other_names(problem)
        problem, plan = reordered(renamed(problem, names)), renamed(plan, names)
    laws = dice.shuffled(laws_for(subject))[: 2 if large else number % LAW_EVERY == 0]
    return Trial(problem, plan, tuple(laws), is_large(problem))


def laws_for(subject: Subject) -> list[str]:
    return [name for name, law in LAWS.items() if subject.exact and law.needs <= subject.features]


def _ever_smaller(problem: Problem, plan: Plan | None) -> Iterator[Plan]:
    """A plan that suffices, and what is left as its needless changes are taken out one by one."""
    while plan is not None:
        yield plan
        plan = check(problem, plan).witness


def _step_counter() -> Callable[[], None]:
    steps = count()

    def tick() -> None:
        if next(steps) > MOST_STEPS:
            raise _TooLongError

    return tick
