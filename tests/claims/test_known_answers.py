"""Problems on which a solver once crashed or claimed something false, with their right answers."""

import tracemalloc
from pathlib import Path

import pytest

from railspec.formats import read_plan, read_problem
from railspec.planning import Cost, Status, check
from railspec.solvers import solve
from railspec.solvers.cp_sat import search

FILES = Path(__file__).parent / "files"
BEST = {
    "corridor": Cost(56, 0),
    "there-and-back": Cost(400, 0),
    "overflow": Cost(20_000, 300_001),
    "costs-in-thousands": Cost(38_000, 28_000),
    "glop-abnormal": Cost(500_000, 700_000),
    "no-proof-cp-sat": Cost(200_000_000, 1_000_000_000),
    "no-proof-routing": Cost(25_000_000, 35_000_001),
}


@pytest.mark.parametrize("solver", ["auto", "cp-sat", "routing-mip", "branch-and-price", "reference"])
@pytest.mark.parametrize("name", BEST)
def test_the_optimum_is_found_and_proved(name, solver):
    answer = solve(read_problem(FILES / f"{name}.json"), solver, time_limit=600)
    assert (answer.status, answer.cost, answer.bound) == (Status.OPTIMAL, BEST[name], BEST[name])


@pytest.mark.parametrize("effort", ["max_deterministic_time:0", "stop_after_first_solution:true"])
@pytest.mark.parametrize("name", BEST)
def test_a_pair_of_workers_takes_over_from_one_that_is_stuck(name, effort, monkeypatch):
    monkeypatch.setattr(search, "ALONE", f"num_workers:1 {effort}")
    answer = solve(read_problem(FILES / f"{name}.json"), "cp-sat", time_limit=600)
    assert (answer.status, answer.cost) == (Status.OPTIMAL, BEST[name])


@pytest.mark.parametrize("solver", ["auto", "cp-sat", "reference"])
@pytest.mark.parametrize("seed", [2, 40165])
def test_a_high_price_on_wear_does_not_mislead_cp_sat(solver, seed):
    answer = solve(read_problem(FILES / "dear-wear.json"), solver, time_limit=600, seed=seed)
    assert (answer.status, answer.cost) == (Status.OPTIMAL, Cost(0, 1_061_870_504))


@pytest.mark.parametrize("name", ["corridor", "there-and-back", "costs-in-thousands"])
def test_the_checker_agrees_on_a_plan_of_that_cost(name):
    problem = read_problem(FILES / f"{name}.json")
    verdict = check(problem, read_plan(FILES / f"{name}.plan.json", problem))
    assert (verdict.valid, verdict.cost) == (True, BEST[name])


def test_ten_years_of_many_windows_take_no_array_for_each_window():
    problem = read_problem(FILES / "many-windows.json")
    solve(read_problem(FILES / "overflow.json"))  # so that the libraries are not counted
    tracemalloc.start()
    try:
        answer = solve(problem, time_limit=600)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert (answer.status, answer.cost) == (Status.OPTIMAL, Cost(42, 100))
    assert peak < 8 * (problem.period.end - problem.period.start)
