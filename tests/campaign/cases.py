"""Problem n of a seed, with the answer of exhaustive search."""

from attrs import field, frozen

from railspec.planning import Cost, Plan, Problem, Status, check
from railspec.solvers import ALL_FEATURES, features_of
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.families import bypass, crossing, idle, queue, rounds
from railspec.spec.planting.oracle import searched
from railspec.spec.planting.prices import STYLES, repriced
from railspec.spec.planting.setting import DEPOT_RULES
from railspec.spec.planting.small import SmallProblems

MOST_STEPS = 4000
"""A draft that takes exhaustive search more steps is dropped. Steps are counted, so no clock has a say."""

KEPT_WITHOUT_A_PLAN = 35
"""The percentage of the drafts without a plan that is kept. Most are soon seen through."""


def planted(dice):
    """Every rule is as tight as one plan allows."""
    return plant(dice, ALL_FEATURES - DEPOT_RULES).problem


FAMILIES = (crossing,) * 5 + (rounds,) * 4 + (queue,) * 4 + (idle,) * 3 + (bypass,) * 2 + (planted,) * 2
"""Each as often as it is drawn."""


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


def draw_of_a_depot(seed, number):
    """A problem that uses round trips, overdue empty rides, a handover or time to shunt. The kit draws it."""
    dice, small = Dice.seeded("depot", seed, number), SmallProblems(ALL_FEATURES, depot_percent=100)
    too_large = 0
    while True:
        case = small.draw(dice)
        if case.known.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            too_large += 1
        elif features_of(case.problem) & DEPOT_RULES:
            return Case("depot", "the kit's", case.problem, case.known.plan, case.known.cost, too_large)


def draw(seed, number, families=FAMILIES, styles=STYLES):
    """A problem without the rules of a depot."""
    dice = Dice.seeded("campaign", seed, number)
    family, style, too_large = dice.pick(families), dice.pick(styles), 0
    while True:
        problem = repriced(family(dice), style(dice))
        if (truth := searched(problem, MOST_STEPS)) is None:
            too_large += 1
            continue
        best = truth.plan
        if dice.chance(KEPT_WITHOUT_A_PLAN) if best is None else best != Plan():
            return Case(family.__name__, style.__name__, problem, best, truth.cost, too_large)
