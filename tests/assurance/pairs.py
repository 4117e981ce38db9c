"""Seeded pairs of a problem and a plan, in which every verdict is common."""

from railspec.planning import is_possible
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.plans import least_plan, possible_plan, spoilt, sufficing_plan
from tests.campaign.cases import FAMILIES


def pair(number, seed=0):
    """Half are built around a planted plan. The others are from the families that stress the searches."""
    dice = Dice.seeded("pairs", seed, number)
    if number % 2:
        problem = dice.pick(FAMILIES)(dice)
        plan = sufficing_plan(problem)
    else:
        problem, plan = (case := plant(dice)).problem, case.plan
        plan = plan if is_possible(problem, plan) else least_plan(problem)
    if is_possible(problem, plan):
        plan = possible_plan(dice, problem, plan) if dice.chance(70) else plan
        plan = spoilt(dice, problem, plan) if dice.chance(30) else plan
    return problem, plan
