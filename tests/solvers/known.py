"""Problems whose best cost exhaustive search knows, under every rule, and a week of repeated exams."""

import math
from functools import cache
from pathlib import Path

from railspec.formats import read_problem
from railspec.planning import Cost
from railspec.solvers.clock import Clock
from railspec.solvers.graph.paths import Graph
from tests.campaign.cases import draw, draw_of_a_depot

WEEK = Path(__file__).parent / "files" / "six-units-7.json"
BEST_WEEK = Cost(368, 1300)


def unlimited():
    return Clock(math.inf)


@cache
def drawn(number):
    return (draw_of_a_depot if number % 2 else draw)(14, number)


@cache
def known(number):
    """A graph, and its best cost without that of the pinned changes. None if it has no plan."""
    if (case := drawn(number)).cost is None:
        return None
    graph = Graph(case.problem, unlimited())
    return graph, Cost(case.cost.changes - graph.pinned_cost.changes, case.cost.maintenance)


def week():
    return Graph(read_problem(WEEK), unlimited())
