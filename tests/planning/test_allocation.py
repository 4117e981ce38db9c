"""The checker of allocations on both sides of its boundaries, with no solver."""

from itertools import product

import pytest
from attrs import evolve
from icontract import ViolationError

from railspec.domain import AxiomError, Journey, Schedule
from railspec.domain.allocation import Allocation, AllocationCost, Prices, Routing, Trip
from railspec.planning.allocation import check_allocation, demand_of
from railspec.planning.allocation.check import AllocationVerdict, operating_cost, riding_minutes
from railspec.planning.laws import allocations as laws
from tests import tiny as t
from tests.domain.catalogue import returning
from tests.tiny import CHECK, KM, X_RIDES, Y_RIDES, at, booking, ride, span, tiny

PRICES = Prices(per_km=2, per_standing_minute=3)
DEMAND = demand_of(tiny(), PRICES)
ALLOCATED = Allocation(tuple(map(tuple, "xyyyxx")), (CHECK,))
X1, X2, X3 = (journey.rides[0] for journey in X_RIDES)


def judged(trains, *bookings, demand=DEMAND):
    return check_allocation(demand, Allocation(tuple(map(tuple, trains)), bookings))


def with_day(*variants, rides=(X1, X2, X3), others=(), **fields):
    """x's rides as one journey."""
    return tiny(*variants, schedule=Schedule((Journey("day", rides), *Y_RIDES, *others)), **fields)


def test_a_valid_allocation_pays_for_km_standing_and_maintenance():
    verdict = judged("xyyyxx", CHECK)
    assert verdict
    assert (verdict.cost, verdict.cost.total) == (AllocationCost(240, 990, 100), 1330)
    assert verdict.problem.bookings == (CHECK,)
    assert judged("xyyyxx", CHECK, demand=demand_of(tiny())).cost == AllocationCost(maintenance=100)
    assert AllocationCost().total == 0


@pytest.mark.parametrize(
    ("trains", "fault"),
    [
        ("xyyyx", "There are 6 routings, but 5 are allocated."),
        ([*"xyyyx", ""], "Train y200 at 2026-03-02 09:20 needs the types unit, but has no assembly."),
        ("xyyyxq", "Train y200 at 2026-03-02 09:20 needs the types unit, but has q."),
        ("xyxyxx", "train y60 leaves x at Works, but its next train x120 departs from End."),
        (
            "xxxyyy",
            "x is 10 km over its check limit of 100 km when train x60 reaches End at 2026-03-02 07:30.",
        ),
    ],
)
def test_a_refusal_gives_its_reason_and_no_cost(trains, fault):
    verdict = judged(trains)
    assert (bool(verdict), verdict.cost, verdict.problem, verdict.faults[0]) == (False, None, None, fault)


def test_rides_that_are_fixed_or_under_way_keep_their_assemblies():
    demand = demand_of(tiny(t.nothing_due, t.fixed("y10"), t.fixed("x120"), period=span(10, 240)))
    assert [routing.assemblies for routing in demand.routings] == [("x",), (), ("x",), ("y",), (), ()]
    assert judged("xyyyxx", demand=demand).faults == (
        "Train x120 at 2026-03-02 08:00 is fixed to x, but has y.",
    )
    rides = judged("xxxyyy", demand=demand).problem.schedule.rides()
    assert [run.fixed for run in rides] == [False, False, True, True, False, False]
    assert not demand_of(tiny()).routings[0].assemblies


def test_a_turn_follows_each_routing():
    def faults(minutes, *bookings):
        demand = evolve(demand_of(tiny(t.nothing_due)), turn_minutes=minutes)
        return judged("xxxyyy", *bookings, demand=demand).faults

    assert faults(30) == faults(10, booking("y", 90)) == ()
    assert faults(31)[0] == "At 2026-03-02 07:00, x is not yet free from train x0 for train x60."
    assert faults(11, booking("y", 90)) == (
        "At 2026-03-02 07:30, y is not yet free from train y60 for its check.",
    )


def test_a_booking_that_is_over_at_the_start_needs_no_turn_and_no_storage():
    def verdict(start):
        agreed = [booking("y"), booking("w")]
        problem = tiny(t.nothing_due, t.spare_at_works, period=span(start, 240), bookings=agreed)
        return demand_of(problem, Prices(0, 1))

    assert judged("xxxyyy", demand=verdict(140)).cost.storage == 200 - 30
    assert judged("xxxyyy", demand=verdict(139)).cost.storage == 303 - 31
    assert [bool(judged("xxxyyy", demand=evolve(verdict(n), turn_minutes=1))) for n in (139, 140)] == [
        False,
        True,
    ]


def test_no_booking_fits_inside_a_routing():
    demand = demand_of(with_day(t.nothing_due, t.shop(station="End")))
    assert "not yet free from train day" in judged("xyyy", booking("x", 90, "clean"), demand=demand).faults[0]


def test_only_the_period_is_counted_and_each_assembly_of_a_train():
    trips = Trip("End", at(-10), "Hub", at(20), 7 * KM), Trip("Hub", at(230), "End", at(260), 5 * KM)
    later = Trip("End", at(300), "Hub", at(330), KM)
    demand = evolve(DEMAND, routings=[Routing("7", ("unit", "unit"), (*trips, later))])
    assert (operating_cost(demand), riding_minutes(demand)) == (2 * 2 * 5, 2 * (20 + 10))
    assert not trips[0].ride("x").empty


@pytest.mark.parametrize(
    ("problem", "lengths"),
    [
        (lambda: with_day(), [3]),
        (lambda: with_day(rides=(X1, X2, evolve(X3, fixed=True))), [2, 1]),
        (lambda: evolve(t.joined_by("e", "End")(with_day()), schedule=coupled_at_the_end()), [2, 1]),
        (lambda: with_day(t.shop(station="Hub"), bookings=[booking("x", 30, "clean")]), [1, 2]),
        (lambda: with_day(t.shop(station="Hub"), bookings=[booking("y", 30, "clean")]), [3]),
        (lambda: with_day(t.shop(station="Hub"), bookings=[booking("x", 150, "clean")]), [3]),
        (lambda: with_day(others=[ride("x", "Hub", 30, "End", 40), ride("x", "End", 40, "Hub", 50)]), [1, 2]),
    ],
)
def test_a_journey_is_cut_where_its_assemblies_do_something_else(problem, lengths):
    assert [len(r.rides) for r in demand_of(problem()).routings if r.train == "day"] == lengths


def coupled_at_the_end():
    return Schedule((Journey("day", (X1, X2, evolve(X3, assemblies="xe"))), *Y_RIDES))


@pytest.mark.parametrize(
    ("edit", "name", "journeys"),
    [
        ({"departs": at(30)}, None, 1),
        ({"departs": at(29)}, None, 2),
        ({"origin": "Works"}, None, 2),
        ({}, "Express", 2),
    ],
)
def test_routings_of_one_train_are_joined_where_they_chain(edit, name, journeys):
    first, second = DEMAND.routings[:2]
    second = evolve(second, train=first.train, name=name, rides=[evolve(second.rides[0], **edit)])
    fleet = [DEMAND.assemblies[0], evolve(DEMAND.assemblies[1], station=second.rides[0].origin)]
    demand = evolve(DEMAND, routings=(first, second), assemblies=fleet)
    assert len(judged("xy", demand=demand).problem.schedule.journeys) == journeys


def test_a_demand_places_each_fault_of_a_problem_in_its_own_terms():
    with pytest.raises(AxiomError) as caught:
        evolve(DEMAND, orders=[t.order("q", 0)])
    assert [fault.place for fault in caught.value.faults] == [("orders", 0, "assembly")]


def test_a_coupled_journey_is_cut_if_either_assembly_runs_something_else():
    day = Journey("day", [evolve(run, assemblies="xe") for run in (X1, X2)])
    errand = ride("e", "Hub", 30, "End", 40), ride("e", "End", 40, "Hub", 50)
    problem = evolve(tiny(t.joined_by("e", "End")), schedule=Schedule((day, *Y_RIDES, *errand)))
    assert [len(routing.rides) for routing in demand_of(problem).routings[:2]] == [1, 1]


def test_stand_ins_take_no_assemblys_name():
    assert len(demand_of(tiny(t.joined_by("x+0", "Hub"))).setting.assemblies) == 3 + 6


def test_a_verdict_has_faults_or_else_both_a_cost_and_a_problem(monkeypatch):
    right = judged("xyyyxx", CHECK)
    for faults, cost, problem in product((("No.",), ()), (right.cost, None), (right.problem, None)):
        verdict = AllocationVerdict(faults, cost, problem)
        is_whole = verdict in (right, AllocationVerdict(("No.",)))
        assert laws.the_result_runs_the_allocation(DEMAND, ALLOCATED, verdict) == is_whole
    returning(evolve(right, problem=evolve(right.problem, bookings=())), check_allocation, monkeypatch)
    with pytest.raises(ViolationError, match="the result runs the allocation"):
        check_allocation(DEMAND, ALLOCATED)


@pytest.mark.parametrize(
    "edit", [{"origin": "Works"}, {"destination": "Works"}, {"departs": at(1)}, {"arrives": at(29)}]
)
def test_the_problem_of_a_verdict_has_the_very_rides_that_were_allocated(edit):
    first, *rest = DEMAND.routings
    other = evolve(DEMAND, routings=(evolve(first, rides=[evolve(first.rides[0], **edit)]), *rest))
    assert not laws.the_result_runs_the_allocation(other, ALLOCATED, judged("xyyyxx", CHECK))


def test_an_assembly_of_another_type_cannot_run_a_routing():
    demand = demand_of(tiny(t.nothing_due, t.other_type))
    assert "needs the types unit, but has o" in judged("xooyxx", demand=demand).faults[0]


@pytest.mark.parametrize(("second", "stand_ins"), [(49, 2), (50, 1)])
def test_two_agreed_bookings_share_a_stand_in_if_one_assembly_could_keep_both(second, stand_ins):
    """With shunting, the first takes it until 40."""
    demand = demand_of(tiny(t.spare_at_works, t.shop(minutes_before=10, minutes_after=10)))
    demand = evolve(demand, bookings=(booking("w", 10, "clean"), booking("w", second, "clean")))
    assert len({each.assembly for each in demand.setting.bookings}) == stand_ins


def test_an_agreed_booking_that_no_workshop_offers_is_refused():
    with pytest.raises(AxiomError):
        evolve(demand_of(tiny(t.on_days("monday"))), bookings=(booking("y", kind="clean"),))
