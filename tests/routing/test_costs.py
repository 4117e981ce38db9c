"""Costs up to the limit: exact bounds, the same status in any unit, and a name for what cannot hold them."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest

from railspec.domain.allocation import Prices
from railspec.domain.wear import GaugePrices
from railspec.planning import Cost, Status
from railspec.planning.allocation import demand_of
from railspec.solvers import solve
from railspec.solvers.back_ends.incremental import Solver
from railspec.solvers.clock import Clock
from railspec.solvers.routing import branch_and_price, changes, compact, routing_mip
from railspec.solvers.routing.allocate import allocate
from railspec.solvers.routing.ascent import probe
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.methods import METHODS
from railspec.solvers.routing.pricing import LabellingPricer
from railspec.spec.planting.prices import repriced
from tests.routing.networks import all_paths, optimum, random_network
from tests.routing.test_shortcuts import case
from tests.tiny import limits, order, tiny

LIMIT, MOST = 600, 10**9
SOLVERS = pytest.mark.parametrize("solver", [branch_and_price, routing_mip], ids=lambda solver: solver.name)


def near_ties(seed):
    random = Random(seed)
    return random_network(seed, price=lambda cost: cost and MOST // (1 + cost % 2) - random.randrange(3))


@pytest.mark.parametrize("seed", range(6))
def test_costs_that_differ_by_one_in_a_billion_are_told_apart(seed):
    best = optimum(network := near_ties(seed))
    for name in METHODS if seed < 1 else ("branch-and-price", "routing-mip"):
        METHODS[name](incumbent := PathIncumbent(network), Clock(LIMIT), 0)
        assert (incumbent.cost, incumbent.bound) == (best, best), name


@pytest.mark.parametrize("seed", range(6))
def test_a_lagrangian_bound_is_that_of_exact_arithmetic(seed):
    network, random = near_ties(seed), Random(seed)
    prices = np.array([random.uniform(-MOST, MOST) for _ in network.upper])
    point = probe(network, LabellingPricer(network, Clock(LIMIT)), prices, 10_000)

    def worth(amounts):
        return sum(Fraction(price) * int(amount) for price, amount in zip(point.prices, amounts, strict=True))

    values = [
        [int(cost) - worth(network.load([path])) for path, cost in all_paths(network, vehicle).items()]
        for vehicle in network.vehicles
    ]
    assert point.bound == (worth(network.upper) + sum(map(min, values)) if all(values) else np.inf)


@SOLVERS
@pytest.mark.parametrize("factor", [1, 1000, 9_999_991])
def test_multiplying_all_costs_scales_the_optimum(solver, factor):
    found = solve(repriced(tiny(), lambda cost: cost * factor), solver, time_limit=LIMIT)
    assert (found.status, found.cost) == (Status.OPTIMAL, Cost(40 * factor, 100 * factor))


@pytest.mark.parametrize("method", METHODS)
def test_allocate_proves_an_optimum_at_the_highest_prices(method):
    problem = repriced(tiny(orders=(order("x", 80),)), lambda cost: MOST - 1)
    found = allocate(demand_of(problem, Prices(MOST, MOST)), method, time_limit=LIMIT)
    assert (found.status, found.bound, found.unavoidable) == (Status.OPTIMAL, 451 * MOST - 1, 450 * MOST)


@SOLVERS
def test_the_budget_keeps_the_changes_least_when_they_weigh_nothing(solver, monkeypatch):
    monkeypatch.setattr(changes, "MOST_WEIGHED", 0)
    for each in map(case, range(8)):
        found = solve(each.problem, solver, time_limit=LIMIT)
        assert (found.status, found.cost) == (Status.OPTIMAL if each.cost else Status.INFEASIBLE, each.cost)


@SOLVERS
def test_a_price_of_wear_that_overflows_is_named(solver):
    dear = limits(metres=2 * MOST, unused_cost=GaugePrices(MOST))
    found = solve(tiny(dear, orders=(order("y", 80),)), solver, time_limit=LIMIT)
    assert found.status is Status.FEASIBLE
    assert "the routing network" in found.reason
    assert "cannot hold" in found.reason


def test_a_failure_of_glop_is_not_called_a_time_out(monkeypatch):
    monkeypatch.setattr(Solver, "Solve", lambda self: Solver.ABNORMAL)
    found = solve(tiny(), branch_and_price, time_limit=LIMIT)
    assert found.status is not Status.OPTIMAL
    assert "ABNORMAL" in found.reason


@pytest.mark.parametrize("seed", range(10))
def test_any_paths_that_fit_are_a_whole_start_for_the_program(seed):
    METHODS["branch-and-price"](incumbent := PathIncumbent(network := random_network(seed)), Clock(LIMIT), 0)
    if incumbent.paths:
        made = compact._Compact(network, Clock(LIMIT))
        made.program.variable(lower=1)
        for variable, value in enumerate(made.values(incumbent.paths).tolist()):
            made.program.row([(variable, 1)], value, value)
        assert made.program.solve("sat", Clock(LIMIT)).objective + network.hire.sum() == incumbent.cost
