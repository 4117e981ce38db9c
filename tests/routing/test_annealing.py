"""Annealing, on timetables and on change sets."""

import math
from collections import Counter

import pytest
from hypothesis import given, settings

from railspec.domain.allocation import Prices
from railspec.planning import check
from railspec.planning.allocation import demand_of
from railspec.solvers import ALL_FEATURES, Feature
from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.graph.incumbent import Incumbent
from railspec.solvers.graph.paths import Graph
from railspec.solvers.routing import changes
from railspec.solvers.routing.allocate import allocate
from railspec.solvers.routing.annealing import anneal
from railspec.solvers.routing.fleet import Fleet
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.labelling import SWEEP
from railspec.solvers.routing.metropolis import ANNEAL
from railspec.solvers.routing.tables import FILL
from railspec.spec.cases.ktx import ktx_case
from railspec.spec.strategies import problems
from tests.effort import sized
from tests.kit.leftovers import eventually
from tests.routing.networks import optimum, random_network
from tests.tiny import round_trips

LIMIT = 600


def anneal_until(path_incumbent, is_enough):
    class Impatient(Clock):
        def tick(self):
            self.limit = 0 if is_enough() else self.limit
            super().tick()

    with pytest.raises(OutOfTimeError):
        anneal(path_incumbent, Impatient(60), 0)


@pytest.mark.parametrize("seed", sized([4, 8, 10], [4, 8, 10, 12, 16, 18, 32]))
def test_annealing_alone_reaches_the_optimum(seed):
    path_incumbent = PathIncumbent(network := random_network(seed))
    best = optimum(network)
    anneal_until(path_incumbent, lambda: path_incumbent.cost == best)
    assert path_incumbent.cost == best < math.inf


def test_annealing_hands_the_master_paths_at_their_true_costs():
    path_incumbent = PathIncumbent(
        network := Fleet(demand_of(ktx_case(days=1), Prices()), Clock(LIMIT)).network
    )
    anneal_until(path_incumbent, lambda: path_incumbent.promising)
    assert len(path_incumbent.promising) > len(network.start)
    assert all(network.cost_of(*column) == cost for column, cost in path_incumbent.promising.items())


def test_the_loops_compile(monkeypatch):
    """A loop that numba refuses still runs, and only its speed would tell."""
    kernels = ANNEAL, FILL, SWEEP
    for kernel in kernels:
        monkeypatch.setattr(kernel, "_seconds", math.inf)  # so that its first call starts the compiler
    allocate(demand_of(ktx_case(), Prices()), time_limit=240, gap=0.1)
    eventually(lambda: all(kernel.is_compiled for kernel in kernels), seconds=240)


def test_annealing_finds_valid_change_sets():
    """It makes no round trips, so these problems allow them but need none."""
    seen = Counter()

    @settings(max_examples=40)
    @given(problems(features=ALL_FEATURES - {Feature.PINS, Feature.ROUND_TRIPS}, feasible=True))
    def anneal_briefly(problem):
        problem = round_trips(problem)
        incumbent = Incumbent(graph := Graph(problem, clock := Clock(LIMIT)), clock)
        network = changes._Drawing(graph, changes._Stage(), clock).network()
        if network.crosses.any():
            path_incumbent = PathIncumbent(
                network, changes._reporter(incumbent, changes._Stage(), is_exact=False)
            )
            anneal_until(path_incumbent, lambda: path_incumbent.paths or path_incumbent.promising)
            plan = incumbent.answer().plan
            assert plan is None or check(problem, plan).valid
            seen.update(problems=1, plans=plan is not None, changed=bool(plan and plan.changes))

    anneal_briefly()
    assert seen["plans"] >= 0.7 * seen["problems"]
    assert seen["changed"] >= 0.4 * seen["problems"] > 0
