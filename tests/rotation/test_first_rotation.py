"""The rotation that comes before the hypergraph, and the parts that make it."""

from itertools import islice

import numpy as np
import pytest
from attrs import evolve

from railspec.domain.rotation import Fleet, Terms
from railspec.planning import Status
from railspec.planning.rotation.check import check_rotation
from railspec.solvers.clock import INTERRUPTED, Clock
from railspec.solvers.rotation import exchanges, rotate, run
from railspec.solvers.rotation.arcs import rotation_of
from railspec.solvers.rotation.connections import groups_of
from railspec.solvers.rotation.hypergraph import Hypergraph
from railspec.solvers.rotation.nodes import Nodes
from tests.rotation.small import OUT, PAIR, busy, covers, drawn, shuttle
from tests.rotation.stress import scattered

AMPLE = 3600
FREE = busy(fleets=[Fleet("u")], offers=[])


def matched(problem):
    nodes, clock = Nodes(problem), Clock(AMPLE)
    table = exchanges.matching(groups_of(nodes, clock), clock)
    return table and check_rotation(problem, rotation_of(nodes, table))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "problem", [busy(), busy(trips=[evolve(x, compositions=[PAIR]) for x in FREE.trips])]
)
def test_ctrl_c_before_there_is_a_hypergraph_keeps_a_rotation(problem, seed, monkeypatch):
    def press(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(run, "Hypergraph", press)
    answer = rotate(problem, time_limit=AMPLE, seed=seed)
    assert (answer.status, answer.reason, answer.pruned) == (Status.FEASIBLE, INTERRUPTED, False)
    assert answer.bound == answer.unavoidable_cost < answer.choices[0].cost
    assert check_rotation(problem, answer.choices[0].rotation).figures == answer.choices[0].figures


def test_without_a_limit_the_matching_is_a_best_rotation():
    assert matched(FREE).figures.cost.total == rotate(FREE, gap=0, exchanges=False).bound


def test_the_parts_of_a_long_timetable_are_joined(monkeypatch):
    whole = matched(FREE).figures
    monkeypatch.setattr(exchanges, "MOST_TO_MATCH", 12)
    assert matched(FREE).figures.vehicles == whole.vehicles


def test_trips_that_cannot_be_joined_have_no_matching():
    assert matched(shuttle(trips=[OUT], terms=Terms(empty_rides=False))) is None


@pytest.mark.parametrize("family", [drawn, scattered])
def test_wear_is_feasible_exactly_if_the_checker_agrees(family):
    verdicts = set()
    for seed in range(20):
        graph = Hypergraph(problem := family(seed), Clock(AMPLE))
        for chosen in islice(covers(graph), 0, 100, 5):
            verdicts.add(valid := check_rotation(problem, graph.rotation(chosen)).valid)
            assert exchanges._wear(graph.nodes, graph.connections[chosen]).feasible == valid
    assert verdicts == {True, False}


def test_the_graph_can_stand_in_for_whatever_annealing_meets():
    count = 0
    for seed in range(12):
        graph = Hypergraph(problem := scattered(seed, count=6), clock := Clock(AMPLE))
        start = exchanges.matching(graph.groups, clock)
        for met in exchanges.anneal(graph.groups, start, 20, 0, np.random.default_rng(seed), clock):
            count, ours = count + 1, graph.locate(met)
            assert check_rotation(problem, graph.rotation(ours))
            assert graph.connections.cost[ours].sum() <= met.cost.sum()
    assert count


def test_a_pruned_graph_that_holds_no_rotation_does_not_lose_the_first(monkeypatch):
    monkeypatch.setattr(run.Pricing, "first", lambda *_: None)
    answer = rotate(busy(), most_connections=1, time_limit=AMPLE)
    assert (answer.status, answer.pruned, answer.bound) == (Status.FEASIBLE, True, answer.unavoidable_cost)
