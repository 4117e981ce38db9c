"""Programs on each back end: what may be claimed when it finishes, is stopped, or fails."""

import _thread
import math
import threading
from random import Random

import numpy as np
import pytest

from railspec.solvers import mip
from railspec.solvers.back_ends import process
from railspec.solvers.back_ends.incremental import Solver, solve_with_glop
from railspec.solvers.back_ends.task import NAMES, Findings
from railspec.solvers.clock import INTERRUPTED, CannotGoOnError, Clock
from railspec.solvers.exact import TooDearError
from railspec.solvers.mip import Outcome, Program


def covering(least):
    """Minimise x + 2y + 3z with x + y ≥ least and x + z ≤ 3, built in blocks and one by one."""
    program = Program()
    pair, last = program.variables(2, [1, 2], upper=5), program.variable(3)
    program.put(program.rows(1, lower=least), pair)
    program.row([(pair[0], 1), (last, 1)], upper=3)
    return program


@pytest.mark.parametrize("backend", ["highs", "scip", "sat"])
def test_integer_back_ends_agree(backend):
    solution = covering(6.5).solve(backend, Clock(60))
    assert (solution.outcome, solution.objective, solution.bound) == (Outcome.SOLVED, 11, 11)
    assert solution.values.round().tolist() == [3, 4, 0]
    assert covering(9).solve(backend, Clock(60)).outcome == Outcome.INFEASIBLE


def test_the_relaxation_has_dual_values():
    solution = covering(6.5).solve("glop", Clock(60))
    assert (solution.objective, solution.duals.tolist()) == (10, [2, -1])


def test_with_no_time_left_nothing_is_claimed():
    solution = covering(9).solve("sat", Clock(0))
    assert (solution.outcome, solution.values, solution.bound) == (Outcome.STOPPED, None, float("-inf"))


INTEGER = ["highs", "scip", "sat"]
ONE_WORKER = {"highs": "", "scip": "", "sat": "num_workers:1"}


def knapsack(seed, price=1):
    """A program with costs so near the sizes that it has to branch, and its optimum."""
    random, program = Random(seed), Program()
    sizes = np.array([[random.randint(20, 60) for _ in range(16)] for _ in range(2)])
    costs, demands = sizes.sum(axis=0) + [random.randint(0, 5) for _ in range(16)], sizes.sum(axis=1) // 2
    chosen = program.variables(16, [int(cost) * price for cost in costs])
    program.put(program.rows(2, lower=demands)[:, None], chosen, sizes)
    every = np.arange(2**16)[:, None] >> np.arange(16) & 1
    return program, int((every @ costs)[(every @ sizes.T >= demands).all(axis=1)].min()) * price


def endless():
    """A market split (Cornuéjols and Dawande). Solutions are easy to find, and a proof would take years."""
    random, program = Random(0), Program()
    sizes = np.array([[random.randint(0, 10**4) for _ in range(70)] for _ in range(12)])
    rows = program.rows(12, *[sizes.sum(axis=1) // 2] * 2)
    program.put(rows[:, None], program.variables(70), sizes)
    for sign in (1, -1):
        program.put(rows, program.variables(12, 1, upper=10**6), sign)
    program.variable(7, lower=1)
    return program


def on_each_finding(monkeypatch, react):
    note = Findings.note
    monkeypatch.setattr(Findings, "note", lambda findings, **news: (note(findings, **news), react(findings)))


@pytest.fixture
def in_a_process(monkeypatch):
    monkeypatch.setattr(mip, "MOST_IN_A_THREAD", {})


@pytest.mark.usefixtures("in_a_process")
@pytest.mark.parametrize("backend", INTEGER)
@pytest.mark.parametrize("seed", range(4))
def test_every_bound_on_the_way_is_true(backend, seed, monkeypatch):
    """A process may be killed at any moment, and its latest bound is then claimed."""
    (program, optimum), bounds = knapsack(seed), []
    on_each_finding(monkeypatch, lambda findings: bounds.append(findings.bound))
    restarts = {"scip": "limits/autorestartnodes = 3"}.get(backend, ONE_WORKER[backend])
    solution = program.solve(backend, Clock(600), parameters=restarts)
    assert (solution.outcome, solution.objective, solution.bound) == (Outcome.SOLVED, optimum, optimum)
    assert max(bounds) <= optimum + 1e-6
    assert any(0 < bound < optimum for bound in bounds)


@pytest.mark.parametrize(
    ("backend", "limit"), [("scip", "limits/nodes = 1"), ("highs", "mip_max_improving_sols = 2")]
)
def test_a_back_end_that_meets_its_own_limit_claims_no_optimum(backend, limit):
    solution = endless().solve(backend, Clock(600), parameters=limit)
    assert (solution.outcome, solution.bound) == (Outcome.STOPPED, 7)
    assert 7 < solution.objective < math.inf


@pytest.mark.usefixtures("in_a_process")
@pytest.mark.parametrize("backend", INTEGER)
@pytest.mark.parametrize("how", ["ctrl-c", "time"])
def test_a_stopped_back_end_hands_over_its_solution_and_bound_and_is_gone(backend, how, monkeypatch):
    clock, threads, stops = Clock(600), threading.active_count(), []

    def stop_once_it_has_both(findings):
        if findings.values is not None and findings.bound > 0 and not stops:
            stops.append(how)
            _thread.interrupt_main() if how == "ctrl-c" else setattr(clock, "limit", 1e-9)

    on_each_finding(monkeypatch, stop_once_it_has_both)
    solution = endless().solve(backend, clock, parameters=ONE_WORKER[backend])
    assert (solution.outcome, solution.bound) == (Outcome.STOPPED, 7)
    assert solution.objective == solution.values[70:].round() @ ([1] * 24 + [7])
    assert (clock.left, clock.why_stopped) == (0, INTERRUPTED if how == "ctrl-c" else None)
    assert threading.active_count() == threads
    assert process._workers == set(process._idle)


def test_a_worker_that_dies_leaves_its_solution_and_is_named(monkeypatch):
    def kill(findings):
        if findings.values is not None:
            for worker in process._workers.difference(process._idle):
                worker.process.kill()

    on_each_finding(monkeypatch, kill)
    solution = endless().solve("scip", Clock(600))
    assert (solution.outcome, solution.why) == (
        Outcome.INEXACT,
        "SCIP failed: its process ended with signal 9",
    )
    assert (solution.values is not None, solution.bound) == (True, -math.inf)


def test_a_bound_is_kept_without_a_solution():
    program = endless()
    program.row([(variable, 1) for variable in range(70, 94)], upper=0)
    solution = program.solve("scip", Clock(600), parameters="limits/nodes = 1")
    assert (solution.outcome, solution.values, solution.bound) == (Outcome.STOPPED, None, 7)


@pytest.mark.parametrize("backend", INTEGER)
@pytest.mark.parametrize("price", [1000, 10**9, 10**15])
def test_multiplying_all_costs_scales_the_optimum(backend, price):
    program, optimum = knapsack(0, price)
    solution = program.solve(backend, Clock(600), parameters=ONE_WORKER[backend])
    assert (solution.outcome, solution.objective, solution.bound) == (Outcome.SOLVED, optimum, optimum)


def near_tied(large):
    program = Program()
    program.put(program.rows(1, lower=2), program.variables(3, [large + 1, large, large + 2]))
    return program


def test_cp_sat_tells_costs_apart_that_floats_cannot():
    solution = near_tied(2**58).solve("sat", Clock(600))
    assert (solution.outcome, solution.objective, solution.bound) == (Outcome.SOLVED, 2**59 + 1, 2**59 + 1)


@pytest.mark.parametrize(("backend", "name"), [("highs", "HiGHS"), ("scip", "SCIP")])
def test_a_total_that_a_back_end_cannot_prove_to_the_unit_is_named(backend, name):
    solution = near_tied(10**12).solve(backend, Clock(600))
    assert solution.outcome is Outcome.INEXACT
    assert solution.bound <= 2 * 10**12 + 1 <= solution.objective
    assert solution.why.startswith(f"{name} cannot hold these costs exactly")


@pytest.mark.parametrize(("backend", "name"), NAMES.items())
def test_a_total_that_a_back_end_cannot_hold_is_named(backend, name):
    with pytest.raises(TooDearError, match=f"^{name} cannot hold"):
        near_tied(2**62).solve(backend, Clock(600))


def test_a_failure_of_glop_is_no_time_out(monkeypatch):
    solver, attempts = Solver.CreateSolver("GLOP"), []
    monkeypatch.setattr(Solver, "Solve", lambda _: attempts.append(1) or Solver.ABNORMAL)
    with pytest.raises(CannotGoOnError, match=r"GLOP .* answered ABNORMAL"):
        solve_with_glop(solver, Clock(600))
    assert len(attempts) == 3
