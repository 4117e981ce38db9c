"""The cost that no rotation can avoid, with no solver."""

import pytest
from attrs import evolve

from railspec.domain.rotation import Fleet
from railspec.planning import Status
from railspec.planning.rotation.answer import Choice, RotationAnswer
from railspec.planning.rotation.check import check_rotation
from railspec.planning.rotation.unavoidable import unavoidable_cost
from tests.rotation.small import (
    BACK,
    DAILY,
    KM,
    OFFER,
    OUT,
    PAIR,
    SOLO,
    drawn,
    every_rotation,
    rotation,
    shuttle,
    trip,
)
from tests.rotation.stress import repriced


def test_no_rotation_pays_less_than_is_unavoidable_for_any_of_its_three_parts():
    met = set()
    for seed in range(40):
        problem = drawn(seed, 3)
        costs = [x.figures.cost for each in every_rotation(problem) if (x := check_rotation(problem, each))]
        free = repriced(problem, lambda _: 0)
        only = {
            "vehicles": evolve(free, fleets=[evolve(x, cost_per_km=0) for x in problem.fleets]),
            "km": evolve(free, fleets=[evolve(x, cost_per_day=0) for x in problem.fleets]),
            "services": evolve(free, offers=problem.offers),
        }
        assert unavoidable_cost(problem) == sum(map(unavoidable_cost, only.values()))
        for part, alone in only.items() if costs else ():
            least = min(getattr(cost, part) for cost in costs)
            assert unavoidable_cost(alone) <= least
            met |= {part} if 0 < unavoidable_cost(alone) == least else set()
    assert met == {"vehicles", "km", "services"}


@pytest.mark.parametrize(
    ("trips", "vehicles"),
    [
        ([OUT, trip("next", "B", 540, "A")], 1),
        ([OUT, trip("next", "B", 539, "A")], 2),
        ([trip("late", "A", 1410, "B"), trip("early", "B", 29, "A")], 2),
        ([trip("late", "A", 1381, "B"), trip("early", "B", 0, "A")], 2),
        ([trip("late", "A", 1380, "B"), trip("early", "B", 0, "A")], 1),
        ([evolve(OUT, arrives=OUT.departs + 2 * 1440 + 1)], 3),
        ([evolve(OUT, compositions=(PAIR,)), evolve(BACK, compositions=(PAIR, SOLO))], 2),
    ],
)
def test_trips_under_way_at_one_moment_need_vehicles_of_their_own(trips, vehicles):
    assert unavoidable_cost(shuttle(trips=trips, fleets=[Fleet("u", None, 1, 0)])) == vehicles


@pytest.mark.parametrize(("limit", "services"), [(None, 0), (200 * KM, 1), (200 * KM - 1, 2)])
def test_each_limit_that_a_fleet_must_run_through_takes_its_cheapest_service(limit, services):
    trips = [evolve(OUT, compositions=(PAIR, SOLO)), BACK]
    offers = [OFFER, evolve(OFFER, workshop="dear", cost=900), evolve(OFFER, fleet="v", cost=1)]
    fleets = [Fleet("u", limit, 0, 0), Fleet("v", KM, 0, 0)]
    assert unavoidable_cost(shuttle(trips=trips, fleets=fleets, offers=offers)) == 100 * services
    assert unavoidable_cost(shuttle(trips=trips, fleets=fleets, offers=offers[2:])) == 0


def test_a_gap_is_a_share_of_the_whole_cost_or_of_its_avoidable_part():
    best = Choice(daily := rotation(DAILY), check_rotation(shuttle(), daily).figures)
    answer = RotationAnswer(Status.FEASIBLE, (best,), best.cost - 30)
    assert answer.gap == answer.avoidable_gap == 30 / best.cost
    assert evolve(answer, unavoidable_cost=best.cost - 120).avoidable_gap == 0.25
