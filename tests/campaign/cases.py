"""Problem n of a seed, with the answer of exhaustive search."""

from itertools import count

from attrs import field, frozen

from railspec.planning import Cost, Plan, Problem, check, cost_of
from railspec.planning.generate import best_plan
from railspec.spec.planting.dice import Dice
from tests.campaign.families import FAMILIES
from tests.campaign.prices import STYLES, repriced

MOST_STEPS = 4000
"""A draft that takes exhaustive search more steps is dropped. Steps are counted, so no clock has a say."""

KEPT_WITHOUT_A_PLAN = 35
"""The percentage of the drafts without a plan that is kept. Most are soon seen through."""


@frozen
class Case:
    """`best` and `cost` are None if there is no plan. `too_large` counts the drafts dropped as such."""

    family: str
    prices: str
    problem: Problem
    best: Plan | None
    cost: Cost | None
    too_large: int = 0
    _verdicts: dict = field(factory=dict, eq=False)

    def verdict_on(self, plan):
        """The checker's verdict. Solvers often agree on the plan, so it is kept."""
        if plan not in self._verdicts:
            self._verdicts[plan] = check(self.problem, plan)
        return self._verdicts[plan]


class TooManyStepsError(Exception):
    pass


def draw(seed, number, families=FAMILIES, styles=STYLES):
    dice = Dice.seeded("campaign", seed, number)
    family, style, too_large = dice.pick(families), dice.pick(styles), 0
    while True:
        problem = repriced(family(dice), style(dice))
        try:
            best = best_plan(problem, _within(MOST_STEPS))
        except TooManyStepsError:
            too_large += 1
            continue
        if dice.chance(KEPT_WITHOUT_A_PLAN) if best is None else best != Plan():
            cost = best and cost_of(problem, best)
            return Case(family.__name__, style.__name__, problem, best, cost, too_large)


def _within(most):
    steps = count()

    def tick():
        if next(steps) > most:
            raise TooManyStepsError

    return tick
