"""Each search with and without each shortcut, against exhaustive search. No annealing hides a loss."""

import math
from functools import cache, partial

import numpy as np
import pytest
from attrs import evolve

from railspec.domain import Service
from railspec.domain.allocation import Prices
from railspec.planning import Status
from railspec.planning.allocation import demand_of
from railspec.planning.shortcuts import without
from railspec.solvers import solve
from railspec.solvers.clock import Clock
from railspec.solvers.routing import branch_and_price, search
from railspec.solvers.routing.allocate import allocate
from railspec.solvers.routing.builder import EMPTY_WAITS, Builder, Link
from railspec.solvers.routing.changes import DEAR_CHANGES
from railspec.solvers.routing.compact import LOOSE_COUNTERS, solve_compact
from railspec.solvers.routing.fleet import COUNTING, Fleet
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.marks import LIVE_COUNTERS
from railspec.solvers.routing.network import METRES, WHOLE_STEPS, Term
from railspec.solvers.routing.pricing import COMPLETION_BOUNDS, DOMINANCE, NARROW_LANES, LabellingPricer
from railspec.solvers.routing.resources import BUSIEST_MOMENTS, USEFUL_SERVICES
from railspec.solvers.routing.search import ASCENT
from railspec.solvers.routing.tree import PRUNING
from tests.campaign.cases import draw
from tests.routing.networks import all_paths, optimum, random_network
from tests.routing.test_pricing import AMPLE, trials
from tests.tiny import booking, joined_by, order, shop, spare_at_works, tiny, worn

LIMIT = 600
IN_PRICING = DOMINANCE, COMPLETION_BOUNDS, LIVE_COUNTERS, NARROW_LANES
alone = partial(search.branch_and_price, is_helped=False)


@cache
def best_of(seed):
    return optimum(random_network(seed))


def proved(method, network):
    method(incumbent := PathIncumbent(network), Clock(LIMIT), 0)
    assert incumbent.cost == incumbent.bound
    return incumbent.cost


@pytest.mark.parametrize("seed", [100, 102, 104, 105, 106])
def test_each_shortcut_of_pricing_alone_keeps_the_cheapest_path(seed):
    """With the others off, it meets every label that they would have dropped first."""
    network = random_network(seed)
    cases = list(trials(network, seed))
    for kept in (None, *IN_PRICING):
        with without(*(shortcut for shortcut in IN_PRICING if shortcut != kept)):
            pricer = LabellingPricer(network, Clock(LIMIT))
            for branches, prices, values in cases:
                pricer.restrict(branches)
                offers = pricer.offers(prices, 1 if kept == NARROW_LANES else AMPLE)
                for offer, own in zip(offers, values, strict=True):
                    least = min(own.values(), default=math.inf)
                    assert offer.bound <= least <= offer.value
                    assert kept == NARROW_LANES or offer.bound == offer.value


@pytest.mark.parametrize("seed", range(6))
def test_the_tree_and_the_program_need_none_of_their_shortcuts(seed):
    with without(PRUNING, EMPTY_WAITS, LOOSE_COUNTERS):
        network = random_network(seed)
        assert proved(alone, network) == proved(solve_compact, network) == best_of(seed)
    assert proved(alone, random_network(seed)) == best_of(seed)
    costs = [all_paths(network, vehicle).values() for vehicle in network.vehicles]
    assert sum(max(own, default=0) for own in costs) <= network.dearest


def test_closing_empty_waits_loses_no_solution():
    closed = 0
    for seed in (0, 2, 4):
        with without(EMPTY_WAITS):
            network = random_network(seed)
        assert optimum(network) == best_of(seed)
        closed += len(random_network(seed).cost) < len(network.cost)
    assert closed


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_no_bound_of_the_ascent_is_above_the_optimum(seed, monkeypatch):
    monkeypatch.setattr("railspec.solvers.routing.search.anneal", lambda *_, **__: None)
    monkeypatch.setattr("railspec.solvers.routing.ascent.FIRST_STEPS", 6)
    monkeypatch.setattr(search, "SHORT", 0)
    with without(ASCENT):
        assert proved(search.branch_and_price, random_network(seed)) == best_of(seed)
    assert proved(search.branch_and_price, random_network(seed)) == best_of(seed)


@cache
def case(number):
    return draw(7, number)


@pytest.mark.parametrize("number", range(8))
def test_problems_with_all_kinds_of_rules_need_no_shortcut_of_the_network(number):
    problem, cost = case(number).problem, case(number).cost
    expected = (Status.OPTIMAL if cost else Status.INFEASIBLE), cost
    for off in ((), (WHOLE_STEPS, DEAR_CHANGES, USEFUL_SERVICES, BUSIEST_MOMENTS)):
        with without(*off):
            found = solve(problem, branch_and_price, time_limit=LIMIT)
        assert (found.status, found.cost) == expected


def both_ways(shortcut, demand):
    """The least total cost, which must be the same with and without a shortcut."""
    with without(shortcut):
        plain = allocate(demand, alone, time_limit=LIMIT)
    found = allocate(demand, alone, time_limit=LIMIT)
    assert (found.status, found.bound) == (plain.status, plain.bound)
    assert found.status in (Status.OPTIMAL, Status.INFEASIBLE)
    return found.bound


@pytest.mark.parametrize(("by", "cost"), [(70, None), (80, 200)])
def test_one_track_is_counted_between_bookings_of_different_lengths(by, cost):
    """An agreed clean takes the track until 20, then two checks of an hour each must follow one another."""
    fleet = spare_at_works, joined_by("v", "Works"), joined_by("u", "Works")
    orders, agreed = (order("w", by), order("v", by)), (booking("u", 0, "clean"),)
    demand = demand_of(tiny(*fleet, shop(tracks=1), worn("x", 0), orders=orders, bookings=agreed))
    assert both_ways(BUSIEST_MOMENTS, demand) == cost
    with without(BUSIEST_MOMENTS):
        rows = len(Fleet(demand, Clock(LIMIT)).network.upper)
    assert len(Fleet(demand, Clock(LIMIT)).network.upper) < rows


@pytest.mark.parametrize(("orders", "cost"), [((), 0), ((order("w", 100, "clean"),), 7)])
def test_a_service_without_a_limit_is_useful_once_it_is_ordered(orders, cost):
    assert both_ways(USEFUL_SERVICES, demand_of(tiny(spare_at_works, orders=orders))) == cost


def test_whole_steps_count_hires_as_well_as_services():
    problem = tiny(shop(services=[Service("unit", "check", 60, 100)]), orders=(order("x", 80),))
    demand = demand_of(problem, Prices(per_standing_minute=1))
    assert Fleet(demand, Clock(LIMIT)).network.step == math.gcd(100, 240)
    assert both_ways(WHOLE_STEPS, demand) == 430


def test_counting_never_asks_for_more_than_the_cheapest_allocation_pays():
    tight = 0
    for number in range(4):
        demand = demand_of(case(number).problem, Prices(1, 3))
        for turn in (0, 25):
            least = both_ways(COUNTING, demand := evolve(demand, turn_minutes=turn))
            found = allocate(demand, "routing-mip", time_limit=LIMIT)
            assert found.bound == least
            tight += bool(found.cost) and found.unavoidable == found.cost.operating + found.cost.storage
    assert tight


def test_the_outlook_charges_no_unused_life_under_a_limit_of_zero():
    builder = Builder([METRES])
    builder.vehicle(("a", 0), [0])
    job, resets = builder.job(), builder.rule({0: Term(resets=1, limit=0, unused_cost=50)})
    builder.add(Link(("a", 0), ("b", 2), builder.rule({}), 2, job))
    builder.add(Link(("a", 0), ("c", 1), builder.rule({}), 0))
    builder.add(Link(("c", 1), ("b", 2), resets, 1, job))
    builder.end("b", builder.rule({}))
    pricer = LabellingPricer(builder.build(is_timetable=False), Clock(LIMIT))
    pricer.remember([(0, 3)])
    (offer,) = pricer.offers(np.zeros(1), AMPLE)
    assert offer.value == offer.bound == 1
