"""The checker of allocations, and `allocate` against exhaustive search."""

import math
from functools import partial
from itertools import islice, product

import pytest
from attrs import evolve
from hypothesis import assume, given, settings

from railspec.domain import AxiomError, EmptyRideTerms, Gauges, Schedule, Shift
from railspec.domain.allocation import Allocation, AllocationCost, Prices
from railspec.planning import Plan, Status, check
from railspec.planning.allocation import check_allocation, demand_of
from railspec.planning.generate import best_plan
from railspec.solvers.protocol import Feature
from railspec.solvers.routing import branch_and_price, fleet
from railspec.solvers.routing.allocate import allocate
from railspec.solvers.routing.methods import METHODS
from railspec.spec.strategies import problems
from tests.effort import sized
from tests.tiny import (
    CHECK,
    KM,
    X_RIDES,
    at,
    booking,
    joined_by,
    limits,
    order,
    ride,
    round_trips,
    rules,
    shop,
    span,
    tiny,
    worn,
)

LIMIT = 600
PRICES = Prices(per_km=2, per_standing_minute=1)
DEMAND = demand_of(tiny(), PRICES)
SWAPPED = Allocation(tuple(map(tuple, "xyyyxx")), (CHECK,))
"""At Hub, x goes on to Works and y to End. They ride 120 km, and stand for 480 − 150 minutes."""
COST = AllocationCost(operating=240, storage=330, maintenance=100)


def faults(allocation, demand=DEMAND):
    verdict = check_allocation(demand, allocation)
    assert not verdict
    assert (verdict.cost, verdict.problem) == (None, None)
    return " ".join(verdict.faults)


def test_a_valid_allocation_has_a_cost_and_a_problem_that_needs_no_plan():
    verdict = check_allocation(DEMAND, SWAPPED)
    assert verdict.cost == COST
    assert verdict.problem.bookings == (CHECK,)
    assert check(verdict.problem, Plan()).valid


@pytest.mark.parametrize(
    ("trains", "bookings", "words"),
    [
        ("xyyyx", (CHECK,), "6 routings, but 5"),
        (["x", "y", "y", "y", "x", ""], (CHECK,), "but has no assembly"),
        (["x", "y", "y", "y", "x", "xy"], (CHECK,), "but has x, y"),
        ("xyyyxz", (CHECK,), "but has z"),
        ("xyxyxx", (CHECK,), "departs from End"),
        ("xxxyyy", (), "over its check limit"),
        ("xyyyxx", (booking(minutes=85),), "grid"),
        ("xyyyxx", (booking("y"),), "not possible"),
    ],
)
def test_the_checker_refuses(trains, bookings, words):
    assert words in faults(Allocation(tuple(map(tuple, trains)), bookings))


def test_the_checker_holds_to_fixed_routings_and_turns():
    first, second, *rest = DEMAND.routings
    assert "is fixed to x" in faults(
        SWAPPED, evolve(DEMAND, routings=(first, evolve(second, assemblies=("x",)), *rest))
    )
    assert "not yet free from train y60 for its check" in faults(SWAPPED, evolve(DEMAND, turn_minutes=1))


def test_a_spare_pays_for_storage_only_once_it_is_in_service():
    demand = demand_of(tiny(joined_by("s", "Works")), PRICES)
    assert check_allocation(demand, SWAPPED).cost == COST
    cleaned = evolve(SWAPPED, bookings=(CHECK, booking("s", 0, "clean")))
    assert check_allocation(demand, cleaned).cost == AllocationCost(240, 330 + 240, 107)


def test_a_journey_is_one_routing_unless_a_booking_cuts_it():
    day = evolve(X_RIDES[0], rides=tuple(journey.rides[0] for journey in X_RIDES))
    problem = tiny(shop(station="Hub"), schedule=Schedule((day, *tiny().schedule.journeys[3:])))
    assert len(demand_of(problem).routings[0].rides) == 3
    demand = demand_of(evolve(problem, bookings=(booking(minutes=30, kind="clean"),)))
    assert [len(routing.rides) for routing in demand.routings[:2]] == [1, 2]
    assert len(allocate(demand, time_limit=LIMIT).problem.schedule.journeys[0].rides) == 3


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"needs": ("tram",)}, "unknown assembly type 'tram'"),
        ({"needs": ()}, "at least one assembly"),
        ({"rides": ()}, "at least one ride"),
        ({"assemblies": ("z",)}, "unknown assembly 'z'"),
        ({"assemblies": ("x", "y")}, "names 2 assemblies, but needs 1"),
        ({"rides": DEMAND.routings[0].rides * 2}, "is at Hub, not End"),
        (
            {"rides": (evolve(DEMAND.routings[0].rides[0], origin="Moon"),)},
            r"routings\[0\].rides\[0\].*'Moon'",
        ),
    ],
)
def test_a_demand_refuses_a_faulty_routing(edit, words):
    with pytest.raises(AxiomError, match=words):
        evolve(DEMAND, routings=(evolve(DEMAND.routings[0], **edit),))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_that_swapping_needs_no_booking(method):
    found = allocate(DEMAND, method, time_limit=LIMIT)
    assert (found.status, found.allocation, found.bound) == (
        Status.OPTIMAL,
        evolve(SWAPPED, bookings=()),
        570,
    )


def rosters(demand):
    """Every way to give the routings to assemblies that stand at the right station."""

    def extend(places, left):
        if not left:
            yield {}
            return
        routing = demand.routings[left[0]]
        ready = [
            x
            for x, (station, free) in places.items()
            if station == routing.rides[0].origin and free <= routing.departs
        ]
        for names in product(
            *([x for x in ready if demand.setting.assembly[x].type == kind] for kind in routing.needs)
        ):
            if len(set(names)) == len(names):
                moved = dict.fromkeys(names, (routing.rides[-1].destination, routing.arrives))
                yield from ({left[0]: names, **rest} for rest in extend(places | moved, left[1:]))

    in_order = sorted(range(len(demand.routings)), key=lambda i: demand.routings[i].departs)
    for chosen in extend({a.id: (a.station, -math.inf) for a in demand.assemblies}, in_order):
        yield tuple(chosen[i] for i in range(len(in_order)))


def least_cost(demand):
    """With no change allowed, the specification's own search finds the cheapest bookings for a roster."""
    stations = tuple(evolve(station, day_change=None, night_change=None) for station in demand.stations)
    demand = evolve(demand, stations=stations, rules=evolve(demand.rules, empty_rides=None, round_trips=None))
    totals = []
    for roster in rosters(demand):
        try:
            problem = demand.problem(
                map(type(demand.routings[0]).journey, demand.routings, roster), demand.bookings
            )
        except AxiomError:
            continue
        if (plan := best_plan(problem)) and (
            verdict := check_allocation(demand, Allocation(roster, plan.bookings))
        ):
            totals.append(verdict.cost.total)
    return min(totals, default=None)


@settings(max_examples=sized(8, 15))
@given(problems(features=branch_and_price.features - {Feature.EMPTY_RIDES}, max_assemblies=3))
def test_both_methods_agree_with_exhaustive_search(problem):
    demand = demand_of(problem, Prices(per_km=1))
    assume(len(list(islice(rosters(demand), 101))) <= 100)  # each takes a search, and there can be millions
    least = least_cost(demand)
    for method in ("branch-and-price", "routing-mip"):
        found = allocate(demand, method, time_limit=LIMIT)
        expected = (Status.INFEASIBLE, None) if least is None else (Status.OPTIMAL, least)
        assert (found.status, found.cost and found.cost.total) == expected, method
        assert least is None or check(found.problem, Plan()).valid


def test_storage_decides_between_a_spare_and_a_booking():
    """x cannot run 40 km more. A spare can take over at Hub, or x can be checked before it leaves."""
    rides = ride("x", "Works", 60, "Hub", 80), ride("x", "Hub", 180, "End", 210)
    problem = tiny(worn("x", 70), joined_by("s", "Hub"))
    problem = evolve(problem, assemblies=problem.assemblies[::2], schedule=Schedule(rides))
    free, dear = (allocate(demand_of(problem, Prices(0, price)), time_limit=LIMIT) for price in (0, 1))
    assert (free.allocation.assemblies, free.cost) == ((("x",), ("s",)), AllocationCost())
    assert (dear.allocation.assemblies, dear.cost) == ((("x",), ("x",)), AllocationCost(0, 190, 100))


def from_works(*variants, km=70, empty=False, **fields):
    """x can be checked only in the hour before it leaves Works. It then runs 10 km, and 30 more."""
    first, last = ride("x", "Works", 60, "Hub", 80), ride("x", "Hub", 180, "End", 210)
    rides = Schedule((first, evolve(last, rides=[evolve(last.rides[0], empty=empty)])))
    only_x = partial(evolve, assemblies=tiny().assemblies[:1], schedule=rides)
    return demand_of(tiny(only_x, worn("x", km), *variants, **fields))


handover = limits(metres=100 * KM, handover=Gauges(30 * KM))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("demand", "total"),
    [
        pytest.param(from_works(round_trips, km=101, period=span(10, 240)), None, id="no round trip is made"),
        pytest.param(from_works(empty=True), 100, id="an empty ride is judged"),
        pytest.param(from_works(rules(overdue_runs_empty=True), empty=True), 0, id="or excused"),
        pytest.param(from_works(handover, km=30), 0, id="enough is handed over"),
        pytest.param(from_works(handover, km=31), 100, id="or booked for"),
        pytest.param(from_works(shop(minutes_after=1)), None, id="no time to shunt out"),
        pytest.param(from_works(shop(minutes_before=1)), None, id="no time to shunt in"),
        pytest.param(from_works(shop(minutes_before=10), period=span(-10, 240)), 100, id="time to shunt"),
    ],
)
def test_allocate_follows_the_rules_of_a_depot(demand, total, method):
    found = allocate(demand, method, time_limit=LIMIT)
    expected = (Status.INFEASIBLE, None) if total is None else (Status.OPTIMAL, total)
    assert (found.status, found.cost and found.cost.total) == expected


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("minutes", "total"), [(60, 190), (61, 290)])
def test_a_spare_that_is_still_being_shunted_is_not_free_and_not_in_service(minutes, total, method):
    """Its agreed work has ended at the period's start. If it cannot cover, x is checked in another shop."""
    shed = evolve(tiny().workshops[0], id="shed", minutes_after=minutes)
    agreed = {"workshops": (*tiny().workshops, shed), "bookings": [booking("w", -60, workshop="shed")]}
    demand = evolve(from_works(joined_by("w", "Works"), **agreed), prices=Prices(0, 1))
    found = allocate(demand, method, time_limit=LIMIT)
    assert (found.status, found.cost.total) == (Status.OPTIMAL, total)


def test_a_turn_beside_time_to_shunt_is_refused():
    found = allocate(evolve(from_works(shop(minutes_before=5)), turn_minutes=5))
    assert (found.status, "turn_minutes" in found.reason) == (Status.UNSUPPORTED, True)


def test_only_the_last_round_hands_over():
    """x is short of the handover when the first round ends, and can be checked only after that."""
    rides = Schedule((ride("x", "Works", 0, "Hub", 20), ride("x", "Hub", 100, "Works", 120)))
    found = allocate(from_works(handover, schedule=rides), commit_minutes=120, time_limit=LIMIT)
    assert (found.status, len(found.allocation.bookings)) == (Status.FEASIBLE, 1)


def test_a_station_that_runs_out_of_assemblies_is_named():
    found = allocate(evolve(DEMAND, turn_minutes=31))
    assert found.status is Status.INFEASIBLE
    assert "07:00, no assembly of type unit is left at Hub" in found.reason


@pytest.mark.parametrize(
    ("allowed", "is_said"),
    [(rules(), False), (round_trips, True), (rules(empty_rides=EmptyRideTerms(300)), True)],
)
def test_infeasible_says_so_if_the_rules_allow_rides_that_were_not_tried(allowed, is_said):
    found = allocate(evolve(demand_of(tiny(allowed)), turn_minutes=31))
    assert (found.status, "which solve plans" in found.reason) == (Status.INFEASIBLE, is_said)


def test_a_thinned_network_claims_only_the_unavoidable_cost(monkeypatch):
    monkeypatch.setattr(fleet, "MOST_STARTS", 5)
    found = allocate(demand_of(tiny(orders=(order("x", 80),)), PRICES), time_limit=LIMIT)
    assert (found.status, found.cost, found.bound) == (Status.FEASIBLE, COST, 570)
    assert (found.unavoidable, "step_minutes" in found.reason) == (570, True)


def test_looking_ahead_books_in_time_what_a_short_round_would_miss():
    """x can be checked only before it leaves Works, and meets its limit three rounds later."""
    rides = ride("x", "Works", 60, "Hub", 80), ride("x", "Hub", 180, "End", 210)
    x = evolve(tiny().assemblies[0], since={"check": Gauges(70 * KM)})
    demand = demand_of(tiny(assemblies=(x,), schedule=Schedule(rides)))
    short = allocate(demand, commit_minutes=70, time_limit=LIMIT)
    assert short.status is Status.UNKNOWN
    assert "round 3 of 4" in short.reason
    heard = []
    far = allocate(demand, commit_minutes=70, look_ahead_minutes=120, time_limit=LIMIT, progress=heard.append)
    assert [b.at for b in far.allocation.bookings] == [at(0)]
    assert (far.status, far.bound, {progress.round for progress in heard}) == (Status.FEASIBLE, None, {1, 2})


def test_a_shift_counts_an_assembly_once_however_many_bookings_it_has_agreed():
    demand = demand_of(tiny(shop(shifts=(Shift(at(0), at(900), assemblies=1),))))
    twice = CHECK, evolve(CHECK, at=CHECK.at + 120)
    assert evolve(demand, bookings=twice).bookings == twice
    with pytest.raises(AxiomError, match="bring 2 assemblies"):
        evolve(demand, bookings=(CHECK, evolve(twice[1], assembly="y")))
