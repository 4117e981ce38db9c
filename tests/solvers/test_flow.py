"""The bound of the nameless flow never passes the optimum, however it is rounded and whatever its prices."""

import math
import random

import numpy as np
import pytest

from railspec.solvers.auto.flow import bound, links
from railspec.solvers.auto.flow.bound import Flows, Grain, flow_bound, grains
from railspec.solvers.auto.flow.network import Network
from railspec.solvers.exact import TooDearError
from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent
from railspec.solvers.graph.paths import Objective
from tests.solvers.known import BEST_WEEK, known, unlimited, week

NUMBERS = range(40)


def bounds(number, monkeypatch):
    """The optimum and the bound, in both stages, with and without the changes that are too dear."""
    dice, (graph, best) = random.Random(number), known(number)
    monkeypatch.setattr(links, "LONG_STAND", dice.choice((10, 60, 720)))
    length = graph.problem.period.end - graph.problem.period.start
    grain = Grain(max(length // dice.choice((1, 3, 7, 20)), 1), dice.choice((1, 3, 48)))
    for weights, most in (
        (CHANGES_ONLY, math.inf),
        (CHANGES_ONLY, best.changes),
        (Objective(3, 1), best.changes),
    ):
        try:
            yield weights.value(best), flow_bound(graph, grain, weights, most, unlimited())
        except TooDearError:
            continue


def test_no_bound_is_above_the_optimum_and_many_reach_it(monkeypatch):
    found = [pair for number in NUMBERS if known(number) for pair in bounds(number, monkeypatch)]
    assert [(best, least) for best, least in found if least > best] == []
    assert sum(best > 0 and least > 0.99 * best for best, least in found) >= 0.15 * len(found)


@pytest.mark.parametrize("damage", ["larger", "noisy", "wild"])
def test_wrong_prices_prove_no_more(damage, monkeypatch):
    dice, honest = np.random.default_rng(0), Network.bound

    def with_wrong_prices(network, duals, clock):
        noise = dice.normal(size=len(duals))
        wild = np.where(noise > 2, math.nan, np.where(noise < -2, math.inf, noise * 1e12))
        wrong = {"larger": 3 * duals, "noisy": duals * (1.1 + noise / 20), "wild": wild}[damage]
        return honest(network, wrong, clock)

    monkeypatch.setattr(Network, "bound", with_wrong_prices)
    found = [pair for number in NUMBERS[:20] if known(number) for pair in bounds(number, monkeypatch)]
    assert [(best, least) for best, least in found if least > best] == []
    assert damage == "wild" or any(least > 0 for _, least in found)


def test_the_coarsest_flow_proves_both_costs_of_a_week():
    graph = week()
    grain, second = next(grains(graph)), Objective(BEST_WEEK.maintenance + 1, 1)
    assert math.ceil(flow_bound(graph, grain, CHANGES_ONLY, math.inf, unlimited())) == BEST_WEEK.changes
    short = second.value(BEST_WEEK) - flow_bound(graph, grain, second, BEST_WEEK.changes, unlimited())
    assert 0 <= short < 100


def test_no_finer_flow_is_tried_after_one_that_is_too_large(monkeypatch):
    incumbent, tried = Incumbent(graph := week(), unlimited()), []
    incumbent.best = BEST_WEEK, {}

    def counted(graph, grain, *arguments):
        tried.append(grain)
        return flow_bound(graph, grain, *arguments)

    monkeypatch.setattr(bound, "flow_bound", counted)
    monkeypatch.setattr(bound, "MOST_ARCS", 100)
    monkeypatch.setattr(bound, "START_SECONDS", 0)
    monkeypatch.setattr(bound, "SHARE", math.inf)
    Flows(incumbent, CHANGES_ONLY, lambda: None).raise_the_bound()
    assert (tried, incumbent.bound.changes) == ([next(grains(graph))], 0)
