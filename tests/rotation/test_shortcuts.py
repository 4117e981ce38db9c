"""Each shortcut against the same search without it, and both against a search of every rotation.

Nothing is annealed, since a rotation that annealing finds would refute a false bound and hide it.
"""

import random
from functools import cache
from itertools import islice

import numpy as np
import pytest
from attrs import evolve

from railspec.domain.rotation import Fleet, Terms
from railspec.domain.time import DAY
from railspec.planning import Status
from railspec.planning.rotation.check import check_rotation
from railspec.planning.shortcuts import without
from railspec.solvers.clock import Clock
from railspec.solvers.rotation import rotate, search
from railspec.solvers.rotation.connections import BEATEN_SERVICES, LEAST_WAIT
from railspec.solvers.rotation.cuts import WIDE_CUTS, rows_of, separate
from railspec.solvers.rotation.hypergraph import COMMON_UNIT, SHORTEST_WAYS, Hypergraph
from railspec.solvers.rotation.pricing import LINEAR_BOUND, Pricing
from railspec.solvers.rotation.program import KM_BOUND
from railspec.solvers.rotation.regions import REGIONS
from railspec.solvers.rotation.resource import RESOURCE_FLOW
from railspec.solvers.rotation.run import STRANDED_TRIP
from railspec.solvers.rotation.search import FEW_COLUMNS
from tests.rotation.small import KM, OFFER, OUT, cheapest, covers, drawn, shuttle, trip
from tests.rotation.stress import repriced, scattered, tight, waiting

AMPLE = 3600


def in_sevens(seed):
    """Every price but that of a service is a multiple of 7, and in every other problem that one is too."""
    problem = repriced(drawn(seed, 3), lambda price: 7 * price)
    return evolve(problem, offers=[evolve(x, cost=x.cost + seed % 2) for x in problem.offers])


def without_empty_rides(seed):
    problem = drawn(seed, 3)
    return evolve(problem, terms=evolve(problem.terms, empty_rides=seed % 2 == 0))


def brim_full(seed):
    """Trips of 100 km, whose km fill their services to the metre, or are one metre too many."""
    dice = random.Random(seed)
    trips = [
        trip(f"t{n}", "AB"[n % 2], dice.randrange(DAY), "BA"[n % 2]) for n in range(2 + seed % 4 // 2 * 2)
    ]
    fleets = [Fleet("u", dice.choice((200, 400)) * KM - seed % 2)]
    return shuttle(trips=trips, fleets=fleets, offers=[evolve(OFFER, station="A", cost=3000)])


STRESS = [
    (LEAST_WAIT, waiting, "cut"),
    (BEATEN_SERVICES, tight, "cut"),
    (SHORTEST_WAYS, tight, "flow"),
    (WIDE_CUTS, tight, "cut"),
    (RESOURCE_FLOW, tight, "flow"),
    (COMMON_UNIT, in_sevens, "cut"),
    (KM_BOUND, brim_full, "cut"),
    (REGIONS, tight, "cut"),
    (LINEAR_BOUND, without_empty_rides, "cut"),
    (STRANDED_TRIP, without_empty_rides, "flow"),
]
SEEDS = range(12)


@cache
def case(family, seed):
    problem = family(seed)
    return problem, cheapest(problem)


def proved(problem, method):
    """The cost that a search proves best, or None if it proves that there is no rotation."""
    answer = rotate(problem, method, gap=0, exchanges=False, time_limit=AMPLE)
    assert answer.status in (Status.OPTIMAL, Status.INFEASIBLE)
    return answer.choices[0].cost if answer.choices else None


@cache
def proved_with_all(family, seed, method):
    return proved(case(family, seed)[0], method)


@pytest.mark.parametrize(("shortcut", "family", "method"), STRESS, ids=[row[0].name for row in STRESS])
def test_a_shortcut_changes_no_answer(shortcut, family, method):
    for seed in SEEDS:
        problem, optimum = case(family, seed)
        with without(shortcut):
            plain = proved(problem, method)
        assert proved_with_all(family, seed, method) == plain == optimum, seed


@pytest.mark.parametrize(
    ("shortcut", "family"), [(LEAST_WAIT, waiting), (BEATEN_SERVICES, tight), (SHORTEST_WAYS, tight)]
)
def test_the_stress_problems_lose_connections_to_their_shortcut(shortcut, family):
    def size():
        return sum(len(Hypergraph(case(family, seed)[0], Clock(AMPLE)).connections) for seed in SEEDS)

    with without(shortcut):
        plain = size()
    assert size() < plain


def test_a_unit_waits_a_whole_round_if_a_short_turn_is_dearer():
    problem = shuttle(terms=Terms(short_turn_minutes=60, short_turn_cost=2001))
    assert proved(problem, "cut") == cheapest(problem) == 4620


def test_a_dearer_service_is_kept_if_it_is_nearer_on_one_side():
    offers = [OFFER, evolve(OFFER, workshop="near", station="A", cost=900)]
    problem = shuttle(fleets=[Fleet("u", 219 * KM)], offers=offers)
    assert proved(problem, "cut") == cheapest(problem) == 3300


def test_a_cycle_of_no_length_needs_no_way_to_a_workshop():
    problem = shuttle(trips=[trip("out", "A", 0, "B", km=0), trip("back", "B", 200, "A", km=0)], offers=[])
    assert proved(problem, "flow") == cheapest(problem) == 2000


def test_a_trip_whose_shortest_stretch_is_just_the_limit_is_not_stranded():
    for metres, optimum in ((220 * KM, 2620), (220 * KM - 1, None)):
        problem = shuttle(fleets=[Fleet("u", metres)])
        with without(STRANDED_TRIP, SHORTEST_WAYS):
            plain = proved(problem, "cut")
        assert proved(problem, "cut") == plain == optimum


def test_a_relaxation_that_would_rather_pay_the_penalty_is_not_called_infeasible():
    pricing = Pricing(Hypergraph(shuttle(), Clock(AMPLE)), Clock(AMPLE))
    pricing._penalty = 1
    assert pricing.first(0).bound <= 2620


def test_wide_cuts_spare_a_rotation_that_fills_its_limit_to_the_metre():
    for seed in SEEDS:
        graph = Hypergraph(problem := case(tight, seed)[0], Clock(AMPLE))
        arcs, choices = graph.arcs(np.arange(len(graph.connections))), list(covers(graph))
        valid = [chosen for chosen in choices if check_rotation(problem, graph.rotation(chosen))]
        cuts = {cut for chosen in choices for cut in separate(graph, chosen)}
        for counted, most in rows_of(graph, arcs, cuts):
            assert all(np.isin(arcs.owner[counted], chosen).sum() <= most for chosen in valid)


def test_without_its_shortcuts_a_graph_with_no_connection_is_still_infeasible():
    problem = shuttle(trips=[OUT], terms=Terms(empty_rides=False))
    with without(STRANDED_TRIP):
        assert proved(problem, "cut") is None


@pytest.mark.parametrize("seed", range(4))
def test_few_columns_change_no_answer(seed, monkeypatch):
    """These problems have too many connections for the first program, and too many rotations to try."""
    monkeypatch.setattr(search, "FIRST_WIDTH", 1)
    problem, method = scattered(seed, count=7), ("cut", "flow")[seed % 2]
    with without(FEW_COLUMNS, LINEAR_BOUND):
        plain = proved(problem, method)
    assert proved(problem, method) == plain


def test_prices_bound_every_rotation_with_the_connections_that_it_takes():
    """That is what both the linear bound and the leaving out of columns rest on."""
    with_regions = 0
    for seed in range(16):
        graph = Hypergraph(problem := scattered(seed), Clock(AMPLE))
        verdicts = ((check_rotation(problem, graph.rotation(x)), x) for x in covers(graph))
        costs = graph.connections.cost  # which charge two units for coupling even if they stay together
        valid = [(x.figures.cost.km + costs[chosen].sum(), chosen) for x, chosen in verdicts if x]
        if not valid:
            continue
        pricing = Pricing(graph, Clock(AMPLE))
        first, *later = pricing.first(0), *islice(pricing.tightened(), 9)
        with_regions += later[-1].bound > first.bound + 1
        for prices in (first, *later):
            for cost, chosen in valid:
                assert prices.bound + prices.reduced[chosen].sum() <= cost
                assert np.isin(chosen, prices.support).all() or prices.bound_without(prices.support) <= cost
    assert with_regions


def test_a_pruned_graph_that_lost_the_best_rotation_reports_no_false_bound():
    problem, bounds = evolve(scattered(1, count=30), fleets=[Fleet("u")], offers=[]), []
    answer = rotate(
        problem, gap=0, exchanges=False, most_connections=1, progress=lambda *report: bounds.append(report[2])
    )
    optimum = proved(problem, "cut")
    assert (answer.status, answer.pruned) == (Status.FEASIBLE, True)
    assert max(bounds) <= optimum < answer.bound
