"""The KTX generator, and the aircraft adapter with its scorer."""

import pytest

from benchmarks.aircraft import network_of, routes_of
from benchmarks.aircraft_instances import Flight, Instance, read_instance, score
from railspec.domain.allocation import Prices
from railspec.planning import Plan, check
from railspec.planning.allocation import demand_of
from railspec.solvers.clock import Clock
from railspec.solvers.routing.allocate import allocate
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.search import branch_and_price
from railspec.spec.cases.ktx import ktx_case
from tests.shared import shared

FLIGHTS = {
    1: Flight(1, 0, 2, 10, turn=5),
    2: Flight(2, 40, 1, 50, turn=5),
    3: Flight(1, 52, 3, 90, turn=5),
    4: Flight(3, 0, 2, 20, turn=5),
    5: Flight(2, 25, 3, 35, turn=5),
}
INSTANCE = Instance(
    FLIGHTS, first={1: 1, 2: 4}, used={1: 50, 2: 50}, bases=frozenset({2}), length=25, limit=80
)
BEST = {1: [(1, True), (2, False), (3, False)], 2: [(4, False), (5, False)]}


def test_the_ktx_case_has_the_size_of_the_papers_and_follows_its_seed():
    problem = ktx_case(3)
    assert (len(problem.assemblies), len(demand_of(problem).routings), len(problem.maintenance_types)) == (
        46,
        231,
        8,
    )
    assert problem.covers["LI"] == {"LI", "SWW", "CE/RGI"}
    assert ktx_case(3) == problem != ktx_case(4)


def test_a_ktx_case_can_be_allocated():
    found = allocate(
        demand_of(ktx_case(1, days=3, step_minutes=120), Prices(per_km=1)), gap=0.5, time_limit=600
    )
    assert found.allocation.bookings
    assert check(found.problem, Plan()).valid


def test_the_scorer_counts_maintenance_and_short_turns():
    assert score(INSTANCE, BEST) == 101 + 500


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ({**BEST, 2: [(4, False)]}, "exactly once"),
        ({1: BEST[2], 2: BEST[1]}, "first flight"),
        ({**BEST, 1: [(1, False), (2, False), (3, False)]}, "2 is not covered"),
        ({**BEST, 1: [(1, True), (2, True), (3, False)]}, "cannot do it"),
        ({**BEST, 2: [(4, True), (5, False)]}, "no time"),
        ({1: [(1, True), (3, False), (2, False)], 2: BEST[2]}, "cannot follow"),
    ],
)
def test_the_scorer_refuses(routes, words):
    with pytest.raises(ValueError, match=words):
        score(INSTANCE, routes)


def test_the_engine_and_the_scorer_agree():
    incumbent = PathIncumbent(network := network_of(INSTANCE))
    branch_and_price(incumbent, Clock(600), 0)
    assert routes_of(INSTANCE, network, incumbent.paths) == BEST
    assert (incumbent.cost, incumbent.bound) == (601, 601)


def test_a_public_instance_is_read_without_its_planted_solution():
    instance = read_instance(shared("data/aircraft/tmp127z_sg4.lp"))
    assert (len(instance.first), len(instance.flights), instance.limit) == (25, 1171, 7 * 86400)
