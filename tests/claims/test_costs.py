"""Any cost that a file may hold."""

import pytest
from attrs import evolve

from railspec.domain import Assembly, AssemblyType, EmptyRideTerms, Schedule
from railspec.planning import Cost, Status
from railspec.solvers import solve
from railspec.solvers.clock import CannotGoOnError
from railspec.solvers.common import master
from railspec.spec.cases.sprinter import sprinter_case
from railspec.spec.planting.families import bypass, crossing, queue, rounds
from railspec.spec.planting.prices import LIMIT, repriced, small
from tests.campaign.cases import draw
from tests.campaign.traits import costs
from tests.tiny import order, ride, rules, tiny


def times(problem, factor):
    return repriced(problem, lambda cost: cost * factor)


def is_priced_by_the_km(problem):
    """Such a price is rounded up after it is multiplied by the km, so it does not scale exactly."""
    required = [each for kind in problem.assembly_types for each in kind.requires.values()]
    return any(each.is_priced for each in required) or getattr(problem.rules.empty_rides, "cost_per_km", 0)


DRAWN = [(family, number) for family in (bypass, crossing, queue, rounds) for number in range(3)]


@pytest.mark.parametrize("solver", ["auto", "cp-sat"])
@pytest.mark.parametrize(("family", "number"), DRAWN)
def test_multiplying_all_costs_changes_no_status_and_scales_the_optimum(family, number, solver):
    drawn = (draw(("scaled", number), attempt, (family,), (small,)) for attempt in range(100))
    case = next(case for case in drawn if not is_priced_by_the_km(case.problem))
    for factor in 100, 100_003, LIMIT // max(costs(case.problem)):
        answer = solve(times(case.problem, factor), solver, time_limit=600)
        scaled = case.cost and Cost(case.cost.changes * factor, case.cost.maintenance * factor)
        assert (answer.status, answer.cost) == (Status.OPTIMAL if scaled else Status.INFEASIBLE, scaled)


def test_a_fleet_in_cents_is_proved_as_in_whole_units():
    problem = sprinter_case(3, days=2)
    whole, cents = (solve(times(problem, factor), time_limit=600) for factor in (1, 100_003))
    assert (cents.status, cents.cost.changes) == (Status.OPTIMAL, whole.cost.changes * 100_003)


def far_apart(pairs):
    """Each pair has to make an empty ride at the greatest price per km, over the longest net: 2 × 10¹⁸."""
    net = tiny().net
    net = evolve(net, lines=[evolve(line, metres=10**12 // 2) for line in net.lines])
    far, near = ([Assembly(f"{at}{n}", "unit", at) for n in range(pairs)] for at in ("End", "Works"))
    return tiny(
        rules(empty_rides=EmptyRideTerms(1, LIMIT)),
        net=net,
        assembly_types=[AssemblyType("unit")],
        assemblies=[*far, *near, Assembly("z", "unit"), Assembly("s", "unit", "Hub")],
        schedule=Schedule((ride("z", "Hub", 0, "End", 240),)),
        orders=[order(assembly.id, 50) for assembly in far],
    )


@pytest.mark.parametrize("solver", ["auto", "cp-sat", "routing-mip", "branch-and-price"])
@pytest.mark.parametrize("pairs", [1, 2])
def test_a_huge_total_is_proved_or_its_holder_is_named(solver, pairs):
    answer, best = (
        solve(far_apart(pairs), solver, time_limit=600),
        Cost(pairs * (2 * 10**18 + 1), pairs * 100),
    )
    if answer.status is Status.OPTIMAL:
        assert answer.cost == best
    else:
        assert answer.status in (Status.FEASIBLE, Status.UNKNOWN)
        assert "cannot hold these costs exactly" in answer.reason
        assert answer.bound is None or answer.bound <= best


def test_cp_sat_says_how_much_it_holds():
    assert solve(far_apart(2), "cp-sat", time_limit=600).reason.startswith("CP-SAT cannot hold")


@pytest.mark.parametrize("number", range(6))
def test_auto_proves_its_answer_even_if_glop_fails(number, monkeypatch):
    def failing(solver, clock, attempts):
        calls.append(solver)
        raise CannotGoOnError("GLOP could not solve a linear program")

    calls, drawn = [], (draw(("glop", number), attempt, (crossing,)) for attempt in range(100))
    case = next(case for case in drawn if case.cost and case.cost.changes and not case.problem.pins)
    monkeypatch.setattr(master, "solve_with_glop", failing)
    answer = solve(case.problem, time_limit=600)
    assert (answer.status, answer.cost, bool(calls)) == (Status.OPTIMAL, case.cost, True)
