"""Each pricer against the enumeration of paths."""

import math
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from railspec.solvers.clock import Clock
from railspec.solvers.common import compiled
from railspec.solvers.exact import PriceGrid
from railspec.solvers.routing import labelling, tables
from railspec.solvers.routing.branches import FollowOn, Takes, allows, choose, jobs_of
from railspec.solvers.routing.builder import Builder, Link
from railspec.solvers.routing.cp_pricing import ConstraintPricer
from railspec.solvers.routing.network import METRES, Term
from railspec.solvers.routing.pricing import LabellingPricer
from tests.routing.networks import all_paths, random_network

AMPLE = 10_000


def trials(network, seed):
    """Random branches and prices, with the value of every path that each vehicle may then take."""
    random, paths = Random(seed), [all_paths(network, vehicle) for vehicle in network.vehicles]
    decisions = [
        decision
        for vehicle, own in enumerate(paths)
        for path in own
        for decision in (
            *(FollowOn(*pair, True) for pair in pairwise(jobs_of(network, vehicle, path))),
            Takes(vehicle, random.choice(path), True),
        )
    ]
    for depth in (0, 0, 1, 3):
        chosen = random.sample(decisions, min(depth, len(decisions)))
        branches = [
            branch._replace(holds=i == 0 and random.random() < 0.7) for i, branch in enumerate(chosen)
        ]
        prices = np.array(
            [random.uniform(-5, 20 if row < network.jobs else 0) for row in range(len(network.upper))]
        )
        prices = PriceGrid(2.0**-20).round_all(prices)
        earned = network.usage @ prices
        yield (
            branches,
            prices,
            [
                {
                    p: cost - earned[list(p)].sum()
                    for p, cost in own.items()
                    if all(allows(network, b, v, p) for b in branches)
                }
                for v, own in enumerate(paths)
            ],
        )


def assert_exact(pricing, seed):
    network = random_network(seed)
    pricer = pricing(network, Clock(600))
    for branches, prices, values in trials(network, seed):
        pricer.restrict(branches)
        for offer, own in zip(pricer.offers(prices, AMPLE), values, strict=True):
            least = min(own.values(), default=math.inf)
            assert offer.value == offer.bound == own.get(offer.path, math.inf) == least


@pytest.mark.parametrize("seed", range(40))
def test_labelling_finds_the_cheapest_path(seed):
    assert_exact(LabellingPricer, seed)


@pytest.mark.parametrize("seed", range(8))
def test_constraint_programming_finds_the_cheapest_path(seed):
    assert_exact(ConstraintPricer, seed)


def test_labelling_needs_no_compiler_and_can_pause_anywhere(monkeypatch):
    monkeypatch.setattr(compiled, "find_spec", lambda name: None)
    monkeypatch.setattr(compiled, "STEPS_PLAIN", 3)
    for kernel, loop in ((labelling.SWEEP, labelling._sweep), (tables.FILL, tables._fill)):
        monkeypatch.setattr(kernel, "run", loop)
        monkeypatch.setattr(kernel, "is_compiled", False)
    for seed in range(40, 46):
        assert_exact(LabellingPricer, seed)


def test_labelling_with_one_label_to_a_lane_still_gives_a_bound():
    inexact = 0
    for seed in range(30):
        network = random_network(seed)
        pricer = LabellingPricer(network, Clock(600))
        for branches, prices, values in trials(network, seed):
            pricer.restrict(branches)
            for offer, own in zip(pricer.offers(prices, 1), values, strict=True):
                least = min(own.values(), default=math.inf)
                assert offer.bound <= least <= offer.value
                inexact += offer.value > least
    assert inexact, "no lane was ever full, so this shows nothing"


@pytest.mark.parametrize("pricing", [LabellingPricer, ConstraintPricer])
def test_a_cheaper_and_less_worn_label_does_not_dominate_below_a_lower_window_end(pricing):
    builder = Builder([METRES])
    riding = builder.rule({0: Term(most=10)})
    builder.vehicle(("a", 0), [0])
    builder.add(Link(("a", 0), ("b", 1), riding, 0, metres=3, meaning="short"))
    builder.add(Link(("a", 0), ("b", 1), riding, 5, metres=6, meaning="long"))
    builder.add(Link(("b", 2), ("b", 3), builder.rule({0: Term(least=5, resets=1)}), 1, meaning="check"))
    builder.add(Link(("b", 4), ("c", 5), riding, 0, builder.job(), metres=9, meaning="on"))
    builder.end("c", builder.rule({}))
    network = builder.build(is_timetable=False)
    (offer,) = pricing(network, Clock(600)).offers(np.zeros(1), AMPLE)
    assert [network.meaning[arc] for arc in offer.path] == ["long", "check", "on", None]


def test_branching_takes_the_follow_on_with_the_greatest_fractional_share():
    network = random_network(1)
    by_first_job = {jobs[1]: p for p in all_paths(network, 0) if len(jobs := jobs_of(network, 0, p)) == 2}
    (_, rare), (job, usual) = list(by_first_job.items())[:2]
    assert choose(network, [(0, rare, 0.3), (0, usual, 0.7)]) == FollowOn(network.jobs, job, True)
    assert choose(network, [(0, usual, 1.0)]) is None


def test_the_first_promise_sees_a_short_and_a_long_cycle_together():
    """No ride pays for the services that it needs, though it would under either cycle alone."""
    builder = Builder([METRES, METRES])
    riding = builder.rule({0: Term(most=10), 1: Term(most=100)})
    builder.vehicle(("a", 0), [10, 95])
    small, large = builder.rule({0: Term(resets=1)}), builder.rule({0: Term(resets=1), 1: Term(resets=1)})
    for at in (0, 2, 4):
        builder.add(Link(("a", at), ("a", at + 1), small, 20))
        builder.add(Link(("a", at), ("a", at + 1), large, 50))
        builder.add(Link(("a", at + 1), ("a", at + 2), riding, 0, builder.job(), metres=10))
    builder.end("a", builder.rule({}))
    (offer,) = LabellingPricer(builder.build(is_timetable=False), Clock(600)).offers(np.full(3, 25.0), 0)
    assert (offer.value, offer.bound) == (0, 0)
