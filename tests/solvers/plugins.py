"""Solvers of the kind that users bring, named in tests as ``tests.solvers.plugins:NAME``."""

from railspec.planning import Answer, Cost, Plan, Status
from railspec.solvers import ALL_FEATURES, Feature
from tests.tiny import PLAN


def plain(problem):
    print("thinking aloud")
    return PLAN


def gives_up(problem, time_limit):
    return None


def does_nothing(problem):
    return Plan()


def crashes(problem):
    raise KeyError("Hub")


def boasts(problem):
    return Answer(Status.OPTIMAL, PLAN, Cost(1, 1))


class WithoutDistances:
    name = "without-distances"
    features = ALL_FEATURES - {Feature.KM_LIMITS}
    exact = False

    def solve(self, problem, *, time_limit, seed, progress):
        return Answer(Status.FEASIBLE, PLAN)


NOT_A_SOLVER = 7
