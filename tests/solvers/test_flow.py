"""The bound of the nameless flow never passes the optimum, however it is rounded and whatever its prices."""

import math
import random
from contextlib import suppress

import numpy as np
import pytest
from attrs import evolve

from railspec.planning.shortcuts import without
from railspec.solvers.auto.flow import bound, grains, links
from railspec.solvers.auto.flow.bound import CASES, Flows, cases, flow_bounds, is_refuted
from railspec.solvers.auto.flow.grains import Grain, Ladder, network_of
from railspec.solvers.auto.flow.program import Flow
from railspec.solvers.exact import TooDearError
from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent
from railspec.solvers.graph.paths import Graph, Objective
from tests.effort import sized
from tests.solvers.known import BEST_WEEK, drawn, known, unlimited, week

NUMBERS = sized([*range(24), 65, 78, 226, 262], range(2000))
"""A flow refutes 65 and 78, and cases help on 226 and 262."""
FREE = Objective(0, 0)


def any_grain(graph, number, monkeypatch):
    dice, period = random.Random(number), graph.problem.period
    monkeypatch.setattr(links, "LONG_STAND", dice.choice((10, 60, 720)))
    return Grain(max((period.end - period.start) // dice.choice((1, 3, 7, 20)), 1), dice.choice((1, 3, 48)))


def least(graph, grain, weights, most, best):
    """The weakest bound of any case."""

    def of(case):
        network = network_of(graph, grain, weights, min(most, case.most), math.inf, unlimited())
        return max([weights.changes * case.least, *flow_bounds(network, case.least, math.inf, unlimited())])

    return min(map(of, cases(graph, best.changes)))


def bounds(number, monkeypatch):
    """The optimum and the bound, in both stages, with and without the changes that are too dear."""
    graph, best = known(number)
    grain = any_grain(graph, number, monkeypatch)
    for weights, most in (
        (CHANGES_ONLY, math.inf),
        (CHANGES_ONLY, best.changes),
        (Objective(3, 1), best.changes),
    ):
        with suppress(TooDearError):
            yield weights.value(best), least(graph, grain, weights, most, best)


def all_bounds(numbers, monkeypatch):
    found = [(number, *pair) for number in numbers if known(number) for pair in bounds(number, monkeypatch)]
    assert [(number, best, proved) for number, best, proved in found if proved > best] == []
    return [(best, proved) for _, best, proved in found]


def test_no_bound_is_above_the_optimum_and_many_reach_it(monkeypatch):
    found = all_bounds(NUMBERS, monkeypatch)
    with without(CASES):
        plain = all_bounds(NUMBERS, monkeypatch)
    assert sum(best > 0 and proved > 0.99 * best for best, proved in plain) >= 0.15 * len(plain)
    assert any(a > b + 1 for (_, a), (_, b) in zip(found, plain, strict=False))


@pytest.mark.parametrize("damage", ["larger", "noisy", "wild"])
def test_wrong_prices_prove_no_more(damage, monkeypatch):
    dice, honest = np.random.default_rng(0), Flow._gain_and_losses

    def with_wrong_prices(flow, duals, clock):
        noise = dice.normal(size=len(duals))
        wild = np.where(noise > 2, math.nan, np.where(noise < -2, math.inf, noise * 1e12))
        wrong = {"larger": 3 * duals, "noisy": duals * (1.1 + noise / 20), "wild": wild}[damage]
        return honest(flow, wrong, clock)

    monkeypatch.setattr(Flow, "_gain_and_losses", with_wrong_prices)
    numbers = NUMBERS[: sized(12, 300)]
    assert any(proved > 0 for _, proved in all_bounds(numbers, monkeypatch))
    assert not any(refuted(known(number)[0], number, monkeypatch) for number in numbers if known(number))


def refuted(graph, number, monkeypatch):
    grain = any_grain(graph, number, monkeypatch)
    return is_refuted(network_of(graph, grain, FREE, math.inf, math.inf, unlimited()), unlimited())


def test_only_problems_without_a_plan_are_refuted(monkeypatch):
    numbers = [number for number in NUMBERS if known(number) or not drawn(number).problem.pins]
    found = [n for n in numbers if refuted(Graph(drawn(n).problem, unlimited()), n, monkeypatch)]
    assert found
    assert [number for number in found if known(number)] == []


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(bound, "START_SECONDS", 0)
    monkeypatch.setattr(bound, "SHARE", math.inf)


@pytest.mark.usefixtures("at_once")
def test_a_week_whose_exams_outlast_the_nights_has_no_plan():
    problem = week().problem
    shops = [
        evolve(shop, services=[evolve(service, minutes=12 * 60) for service in shop.services])
        for shop in problem.workshops
    ]
    incumbent = Incumbent(Graph(evolve(problem, workshops=shops), unlimited()), unlimited())
    Flows(incumbent, CHANGES_ONLY, lambda: None).raise_the_bound()
    assert incumbent.why_infeasible == bound.TOO_FEW


def test_the_coarsest_cells_prove_both_costs_of_a_week():
    graph, second = week(), Objective(BEST_WEEK.maintenance + 1, 1)
    grain = next(grain for grain in grains.grains(graph) if grain.parts == grains.FINEST)
    assert math.ceil(least(graph, grain, CHANGES_ONLY, math.inf, BEST_WEEK)) == BEST_WEEK.changes
    assert 0 <= second.value(BEST_WEEK) - least(graph, grain, second, BEST_WEEK.changes, BEST_WEEK) < 100


def test_no_finer_grain_is_tried_after_one_that_is_too_large(monkeypatch):
    graph, tried = week(), []
    monkeypatch.setattr(grains, "MOST_ARCS", 10)
    monkeypatch.setattr(grains, "network_of", lambda *given: tried.append(given[1]) or network_of(*given))
    ladder = Ladder(graph)
    assert ladder.climb(CHANGES_ONLY, math.inf, 60, unlimited()) is None
    assert tried == grains.grains(graph)[:1]
    assert not ladder.grains
