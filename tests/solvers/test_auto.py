"""`auto` beyond the sizes that `reference` can judge."""

from functools import partial

import pytest
from attrs import evolve

from railspec import solvers
from railspec.domain import Ban, ChangeKind, Pin, Schedule
from railspec.formats import read_problem
from railspec.planning import Cost, Plan, Status, check
from railspec.planning.core.changes import carry_out
from railspec.solvers.auto import replanning
from railspec.solvers.clock import OutOfTimeError
from railspec.spec.cases.sprinter import sprinter_case
from tests.shared import ROOT, shared
from tests.tiny import X_RIDES, Y_RIDES, at, limits, order, tiny

solve, replan = (partial(function, time_limit=600) for function in (solvers.solve, solvers.replan))


def test_the_fleet_case_is_solved_to_its_optimum():
    answer = solve(read_problem(shared("cases/fleet-3-days.json")))
    assert (answer.status, answer.cost) == (Status.OPTIMAL, Cost(200, 0))


@pytest.mark.parametrize(("seed", "optimum"), [(10, 208), (14, 127)])
def test_two_ways_cannot_pass_through_one_stand_at_once(seed, optimum):
    answer = solve(sprinter_case(seed, days=5, step_minutes=1))
    assert (answer.status, answer.cost.changes) == (Status.OPTIMAL, optimum)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, OutOfTimeError])
def test_a_search_that_is_stopped_returns_its_best_plan(stop):
    seen = []

    def stop_at_the_first_plan(progress):
        seen.append(progress.cost)
        raise stop

    answer = solve(sprinter_case(3, days=2), progress=stop_at_the_first_plan)
    assert answer.status == Status.FEASIBLE
    assert answer.bound < answer.cost <= seen[0]


def test_progress_closes_in_on_the_answer():
    reports = []
    answer = solve(sprinter_case(3, days=2), progress=reports.append)
    costs, bounds = [report.cost for report in reports], [report.bound for report in reports]
    assert costs == sorted(costs, reverse=True)
    assert bounds == sorted(bounds)
    assert costs[-1] == bounds[-1] == answer.cost


def test_the_same_seed_gives_the_same_plan():
    assert solve(sprinter_case(4, days=2), seed=5) == solve(sprinter_case(4, days=2), seed=5)


@pytest.mark.parametrize("solver", ["auto", "cp-sat", "reference"])
def test_no_time_is_unknown_and_never_infeasible(solver):
    assert solve(tiny(), solver, time_limit=1e-9).status == Status.UNKNOWN


def test_an_assembly_that_cannot_be_helped_is_named():
    answer = solve(tiny(orders=[order("x", 20)]))
    assert (answer.status, answer.reason) == (
        Status.INFEASIBLE,
        "x cannot get the maintenance needed in time",
    )


def test_a_pin_that_cannot_be_made_is_explained():
    answer = solve(tiny(pins=[Pin(ChangeKind.DAY, ("x", "y"), at(20), "Hub")]))
    assert answer.status == Status.INFEASIBLE
    assert "x is riding" in answer.reason


def test_more_orders_than_tracks_are_found_by_counting():
    problem = sprinter_case(1)
    answer = solve(evolve(problem, workshops=[evolve(shop, tracks=1) for shop in problem.workshops]))
    assert (answer.status, "room" in answer.reason) == (Status.INFEASIBLE, True)


@pytest.mark.parametrize("solver", ["auto", "cp-sat", "reference"])
def test_fixed_rides_on_both_sides_of_a_pin_are_kept_by_changing_back(solver):
    journeys = [*X_RIDES, *(evolve(j, rides=[evolve(j.rides[0], fixed=True)]) for j in Y_RIDES[:2])]
    pin = Pin(ChangeKind.DAY, ("x", "y"), at(30), "Hub")
    answer = solve(tiny(limits(), schedule=Schedule(journeys), pins=[pin]), solver)
    assert (answer.status, answer.cost) == (Status.OPTIMAL, Cost(80, 0))


def test_reference_refuses_a_fleet():
    answer = solve(read_problem(ROOT / "examples/regional.json"), "reference")
    assert (answer.status, "too large" in answer.reason) == (Status.UNSUPPORTED, True)


def made(problem, plan):
    return {(e.change.at, frozenset(e.runs)) for e in carry_out(problem, plan.changes).exchanges}


def test_replanning_without_cause_changes_nothing():
    problem = sprinter_case(1, days=2)
    first = solve(problem).plan
    again = replan(problem, first, seed=9).plan
    assert (set(again.changes), set(again.bookings)) == (set(first.changes), set(first.bookings))


@pytest.mark.parametrize("seed", range(3))
def test_replanning_after_a_ban_makes_no_more_new_changes_than_solving_afresh(seed):
    problem = sprinter_case(seed, days=3)
    first = solve(problem).plan
    refused = carry_out(problem, first.changes).exchanges[-1]
    banned = evolve(problem, bans=[Ban(problem.period.start, problem.period.end, duties=refused.runs)])
    assert not check(banned, first).possible
    near, fresh = (
        made(problem, answer.plan) - made(problem, first) for answer in (replan(banned, first), solve(banned))
    )
    assert len(near) <= len(fresh)


def test_replanning_from_nothing_finds_a_plan_and_claims_no_optimum():
    answer = replan(tiny(), Plan())
    assert (answer.status, answer.cost, answer.bound) == (Status.FEASIBLE, Cost(40, 100), None)


def test_a_plan_is_proved_nearest_even_if_it_needs_many_new_changes(monkeypatch):
    problem, penalties, nearest = sprinter_case(1, days=2), [], replanning._nearest
    monkeypatch.setattr(replanning, "NEW_CHANGES", 1)
    monkeypatch.setattr(replanning, "_nearest", lambda *given: penalties.append(given[-1]) or nearest(*given))
    answer = replan(problem, Plan())
    assert (answer.reason, len(penalties)) == (None, 2)
    assert len(answer.plan.changes) <= penalties[1]
