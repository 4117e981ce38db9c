"""Lemma 1, the cuts, the repair and the bounds, against a search of every rotation."""

from functools import cache
from itertools import islice

import numpy as np
import pytest
from attrs import evolve

from railspec.domain.rotation import Fleet, Terms
from railspec.planning import Plan, Status, check
from railspec.planning.rotation.check import check_rotation
from railspec.solvers.clock import Clock
from railspec.solvers.rotation import rotate, unroll
from railspec.solvers.rotation.arcs import rotation_of
from railspec.solvers.rotation.assignment import assignment_model
from railspec.solvers.rotation.cuts import CycleCut, PathCut, rows_of, separate
from railspec.solvers.rotation.exchanges import anneal
from railspec.solvers.rotation.hypergraph import Hypergraph
from railspec.solvers.rotation.pricing import Pricing, best_of_each_port
from railspec.solvers.rotation.regions import Loads
from tests.rotation.small import (
    BACK,
    KM,
    OFFER,
    OUT,
    PAIR,
    SOLO,
    busy,
    cheapest,
    covers,
    drawn,
    shuttle,
    source_of,
    trip,
)

SEEDS = range(60)
METHODS = ("cut", "flow")


@cache
def optimum(seed):
    return cheapest(drawn(seed))


@cache
def solved(seed, method):
    return rotate(drawn(seed), method, gap=0, exchanges=seed % 3 == 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_both_methods_find_the_optimum_of_exhaustive_search_and_it_unrolls(seed):
    problem = drawn(seed)
    for method in METHODS:
        answer = solved(seed, method)
        if optimum(seed) is None:
            assert (answer.status, answer.choices) == (Status.INFEASIBLE, ())
            continue
        assert (answer.status, answer.choices[0].cost, answer.bound) == ("optimal", *[optimum(seed)] * 2)
        for choice in answer.choices:
            assert check_rotation(problem, choice.rotation).figures == choice.figures
        best, rounds = answer.choices[0], 1 + seed % 3
        result = unroll(source_of(problem), problem, best.rotation, rounds)
        assert check(result.problem, Plan()).valid
        assert (result.notes, len(result.problem.assemblies)) == ((), best.figures.vehicles)
        worked = [x for x in result.problem.schedule.rides() if x.departs in result.problem.period]
        assert sorted((x.departs, x.origin) for x in worked if not x.empty) == sorted(
            (x.departs + n * problem.minutes, x.origin) for x in problem.trips for n in range(rounds)
        )
        empty = sum(ride.metres * len(ride.assemblies) for ride in worked if ride.empty)
        assert empty == rounds * best.figures.empty_metres


def test_the_drawn_problems_use_every_part_of_the_model():
    answers = [solved(seed, "cut") for seed in SEEDS]
    costs = [answer.choices[0].figures.cost for answer in answers if answer.choices]
    assert 30 < len(costs) < len(SEEDS)
    for cause in ("vehicles", "km", "empty_km", "coupling", "short_turns", "services", "irregularity"):
        assert any(getattr(cost, cause) for cost in costs), cause


@pytest.mark.parametrize("seed", range(100, 112))
def test_the_methods_agree_on_larger_problems(seed):
    problem = drawn(seed, units=8)
    answers = [
        rotate(problem, "cut", gap=0),
        rotate(problem, "flow", gap=0, exchanges=False),
    ]
    assert len({(answer.status, answer.bound) for answer in answers}) == 1
    assert answers[0].status in (Status.OPTIMAL, Status.INFEASIBLE)


def test_cuts_remove_every_infeasible_choice_and_no_feasible_one():
    kinds = set()
    for seed in range(30):
        graph = Hypergraph(problem := drawn(seed), Clock(60))
        everything = np.arange(len(graph.connections))
        arcs, feasible, cuts = graph.arcs(everything), [], set()

        def is_broken(cuts, choices, graph=graph, arcs=arcs):
            rows = [(arcs.owner[counted], most) for counted, most in rows_of(graph, arcs, cuts)]
            return [np.isin(counted, chosen).sum() > most for counted, most in rows for chosen in choices]

        for chosen in islice(covers(graph), 0, 900, 3):
            found = separate(graph, chosen)
            assert bool(found) != check_rotation(problem, graph.rotation(chosen)).valid
            assert all(is_broken(found, [chosen]))
            cuts.update(found)
            feasible += [] if found else [chosen]
        assert not any(is_broken(cuts, feasible))
        kinds |= {type(cut) for cut in cuts if feasible}
        for chosen in feasible[:5]:
            for region in np.random.default_rng(seed).random((8, graph.nodes.count)) < 0.5:
                assert Loads(graph, chosen).row(region).sum() < 1e-9
    assert kinds == {PathCut, CycleCut}


@pytest.mark.parametrize("seed", range(12))
def test_the_assignment_model_finds_the_cheapest_services_for_given_connections(seed):
    graph = Hypergraph(drawn(seed), Clock(60))
    table, least, example = graph.connections, {}, {}
    for chosen in covers(graph):
        key = frozenset(zip(table.tail[chosen].tolist(), table.head[chosen].tolist(), strict=True))
        if key in example or len(example) < 3:
            example[key] = chosen
            least[key] = min(
                least.get(key, np.inf), np.inf if separate(graph, chosen) else table.cost[chosen].sum()
            )
    for key, chosen in example.items():
        solution = assignment_model(graph, chosen)[0].solve("scip", Clock(60))
        assert solution.objective * graph.unit == least[key]


@pytest.mark.parametrize("seed", range(25))
def test_prices_never_overstate_the_optimum(seed):
    if optimum(seed) is not None:
        pricing = Pricing(Hypergraph(drawn(seed), Clock(60)), Clock(60))
        assert all(x.bound <= optimum(seed) for x in (pricing.first(0), *islice(pricing.tightened(), 9)))


def test_regions_see_that_a_line_far_from_the_workshop_needs_empty_rides():
    near = [trip("in", "A", 100, "Works", km=10), trip("off", "Works", 400, "A", km=10)]
    problem = shuttle(
        trips=[*near, trip("out", "A", 0, "B"), trip("back", "B", 200, "A")], fleets=[Fleet("u", 500 * KM, 0)]
    )
    pricing = Pricing(Hypergraph(problem, Clock(60)), Clock(60))
    first, *_, last = pricing.first(0), *pricing.tightened()
    assert first.bound - 1e-6 <= last.bound <= cheapest(problem)
    graph = pricing.graph
    apart = next(c for c in covers(graph) if any(isinstance(x, CycleCut) for x in separate(graph, c)))
    regions = list(Loads(graph, apart).overloaded(np.ones(len(apart)), np.arange(graph.nodes.count)))
    assert regions
    assert all(Loads(graph, apart).row(region).sum() > 0 for region in regions)


@pytest.mark.parametrize("method", METHODS)
def test_one_metre_over_a_long_limit_is_not_lost_in_tolerances(method):
    trips = [trip(f"t{n}", "AB"[n % 2], 100 * n, "BA"[n % 2], km=25_000) for n in range(4)]
    for limit, services in ((100_000 * KM, 1), (100_000 * KM - 1, 2)):
        problem = shuttle(
            trips=trips, fleets=[Fleet("u", limit)], offers=[evolve(OFFER, station="A", minutes=9)]
        )
        answer = rotate(problem, method, gap=0, exchanges=False)
        assert (answer.status, answer.choices[0].figures.services) == (Status.OPTIMAL, services)


def test_the_best_of_each_port_are_the_least_of_each_kind():
    graph = Hypergraph(busy(), Clock(60))
    table, expected = graph.connections, set()
    keys = np.random.default_rng(0).random(len(table))
    for ports in (table.tail, table.head):
        for group in set(groups := ports * 2 + (table.workshop >= 0)):
            expected |= set(sorted(np.flatnonzero(groups == group), key=keys.__getitem__)[:3])
    assert set(best_of_each_port(graph, keys, 3)) == expected


def test_annealing_leads_from_no_service_at_all_to_ever_cheaper_valid_rotations():
    graph = Hypergraph(busy(), Clock(60))
    table = graph.connections
    alone = np.flatnonzero((table.tail == table.head) & (table.workshop < 0))
    met = anneal(graph.groups, table[alone], 150, 0, np.random.default_rng(0), Clock(60))
    costs = [check_rotation(busy(), rotation_of(graph.nodes, x)).figures.cost.total for x in met]
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] < 1.15 * rotate(busy(), gap=0.05).bound


def test_cut_keeps_distinct_good_rotations():
    choices = rotate(busy(), gap=0.02).choices
    assert len({choice.rotation for choice in choices}) == len(choices) > 1
    assert [x.cost for x in choices] == sorted(x.cost for x in choices if x.cost <= 1.02 * choices[0].cost)


def test_a_pruned_graph_claims_no_optimum():
    answer = rotate(busy(fleets=[Fleet("u")], offers=[]), gap=0, most_connections=100)
    assert (answer.status, answer.pruned) == (Status.FEASIBLE, True)
    assert not rotate(busy(fleets=[Fleet("u")], offers=[]), gap=0).pruned


def test_a_regular_series_can_be_worth_a_dearer_composition():
    trips = [
        trip("out1", "A", 480, "B", PAIR),
        trip("back1", "B", 600, "A", PAIR),
        trip("out2", "A", 1920, "B", SOLO, PAIR),
        trip("back2", "B", 2040, "A", SOLO, PAIR),
    ]
    problem = shuttle(days=2, trips=trips, fleets=[Fleet("u")], offers=[])
    for price, km, irregularity in ((10, 1200, 40), (100, 1600, 0)):
        cost = rotate(evolve(problem, terms=Terms(irregular_cost=price)), gap=0).choices[0].figures.cost
        assert (cost.km, cost.irregularity) == (km, irregularity)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"fleets": [Fleet("u", 219 * KM)]}, "over trip out to a workshop is at least 220 km"),
        ({"offers": []}, "no way joins trip out with a workshop"),
        ({"trips": [OUT], "fleets": [Fleet("u")], "terms": Terms(empty_rides=False)}, "no connection leads"),
        (
            {
                "trips": [OUT, BACK, evolve(OUT, id="more")],
                "offers": [evolve(OFFER, station="A")],
                "terms": Terms(empty_rides=False),
            },
            "no cycles cover all trips",
        ),
    ],
)
def test_an_infeasible_problem_is_told_why(method, changes, reason):
    answer = rotate(shuttle(**changes), method)
    assert answer.status is Status.INFEASIBLE
    assert reason in answer.reason


def test_without_time_there_is_no_claim():
    answer = rotate(busy(), time_limit=1e-9)
    assert (answer.status, answer.bound, answer.gap) == (Status.UNKNOWN, None, None)


@pytest.mark.parametrize("wrong", [{"method": "cuts"}, {"time_limit": 0}, {"gap": 1}])
def test_wrong_settings_are_refused(wrong):
    with pytest.raises(ValueError, match=r"methods are|must be"):
        rotate(shuttle(), **wrong)
