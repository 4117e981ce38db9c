"""The campaign's problems, kept to the rules that the Scenario Model supports, with their true optimum."""

from contextlib import suppress
from functools import cache

from railspec.domain.axioms import AxiomError
from railspec.planning import Plan, cost_of
from railspec.planning.generate import best_plan
from railspec.solvers.protocol import features_of
from railspec.solvers.scenario import isph
from railspec.spec.planting.dice import Dice
from tests.campaign import rules
from tests.campaign.cases import MOST_STEPS, Case, TooManyStepsError, _within
from tests.campaign.families import crossing, planted, queue, rounds
from tests.campaign.prices import repriced, small

NEVER = 10**6
"""A time limit that is not reached."""


def is_supported(problem):
    return features_of(problem) <= isph.features


@cache
def case(number, style=small):
    dice = Dice.seeded("scenario", 0, number)
    family = dice.pick((crossing, crossing, crossing, queue, queue, rounds, planted))
    while True:
        if not is_supported(problem := family(dice)):
            continue
        for rule in dice.some(rules.RULES, 40):
            with suppress(AxiomError):  # the problem may have this rule already
                if (richer := rule(dice, problem)) and is_supported(richer):
                    problem = richer
        problem = repriced(problem, style(dice))
        try:
            best = best_plan(problem, _within(MOST_STEPS))
        except TooManyStepsError:
            continue
        if dice.chance(25) if best is None else best != Plan():
            return Case(family.__name__, style.__name__, problem, best, best and cost_of(problem, best))
