"""The campaign's problems, kept to the rules that the Scenario Model supports, with their true optimum."""

from contextlib import suppress
from functools import cache

from railspec.domain.axioms import AxiomError
from railspec.planning import Plan
from railspec.solvers.protocol import features_of
from railspec.solvers.scenario import isph
from railspec.spec.planting import chance_rules as rules
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.families import crossing, queue, rounds
from railspec.spec.planting.oracle import searched
from railspec.spec.planting.prices import repriced, small
from tests.campaign.cases import MOST_STEPS, Case, planted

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
        if (truth := searched(problem, MOST_STEPS)) is None:
            continue
        if dice.chance(25) if truth.plan is None else truth.plan != Plan():
            return Case(family.__name__, style.__name__, problem, truth.plan, truth.cost)
