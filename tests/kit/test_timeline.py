"""A finding's explanation leaves out no rule."""

from railspec.solvers import ALL_FEATURES, features_of
from railspec.spec.kit.smaller import attempt, fewer_rules
from railspec.spec.kit.timeline import facts, timeline
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice

SHOWN_BY_RIDES = {"spares", "coupled-trains", "mixed-types", "levels"}


def told(problem):
    return [*facts(problem), *timeline(problem, {})]


def test_taking_a_feature_out_of_a_problem_changes_what_is_told():
    """So a new rule fails here until the timeline has a sentence for it."""
    untold = set(ALL_FEATURES) - SHOWN_BY_RIDES
    for number in range(200):
        problem = plant(Dice.seeded("told", number)).problem
        used = features_of(problem)
        for smaller in filter(None, map(attempt, fewer_rules(problem))) if used & untold else ():
            if len(gone := used - features_of(smaller)) == 1 and told(smaller) != told(problem):
                untold -= gone
        if not untold:
            break
    assert untold == set()
