"""The methods against exhaustive search: on bare networks, and on problems."""

import math

import pytest
from hypothesis import given, settings

from railspec.planning import Cost, Status
from railspec.solvers import solve
from railspec.solvers.clock import Clock
from railspec.solvers.routing import branch_and_price, changes, cp_branch_and_price, routing_mip, tree
from railspec.solvers.routing.builder import Builder, Link
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.methods import METHODS
from railspec.spec.strategies import problems
from tests.routing.networks import optimum, random_network
from tests.tiny import rules, shop, tiny

LIMIT = 600
SOLVERS = pytest.mark.parametrize("solver", [branch_and_price, routing_mip], ids=lambda solver: solver.name)


@pytest.mark.parametrize("seed", range(24))
def test_the_methods_prove_the_optimum_of_a_network(seed):
    network = random_network(seed)
    best = optimum(network)
    for name in METHODS if seed < 3 else ("branch-and-price", "routing-mip"):
        incumbent = PathIncumbent(network)
        METHODS[name](incumbent, Clock(LIMIT), 0)
        assert (incumbent.cost, incumbent.bound) == (best, best), name


def test_branching_closes_a_gap_that_the_linear_program_leaves(monkeypatch):
    """Each vehicle can do two of three jobs, for a hire of 2. The program takes halves, for 3."""
    builder = Builder([])
    rule, jobs = builder.rule({}), [builder.job() for _ in range(3)]
    for vehicle, pair in enumerate(((0, 1), (1, 2), (0, 2))):
        builder.vehicle((vehicle, 0), [], hire=2)
        for job in pair:
            builder.add(Link((vehicle, job), (vehicle, job + 1), rule, job=jobs[job]))
        builder.end(vehicle, rule)
    chosen, choose = [], tree.choose
    monkeypatch.setattr(tree, "choose", lambda *arguments: chosen.append(choose(*arguments)) or chosen[-1])
    incumbent = PathIncumbent(builder.build(is_timetable=False))
    METHODS["branch-and-price"](incumbent, Clock(LIMIT), 0)
    assert (incumbent.cost, incumbent.bound) == (4, 4)
    assert any(chosen)


def test_a_record_refuses_paths_that_leave_a_job_undone():
    incumbent = PathIncumbent(network := random_network(1))
    assert not incumbent.offer([(network.idle_arc(vehicle),) for vehicle in network.vehicles])
    assert incumbent.cost == math.inf


@settings(max_examples=20)
@given(problems(features=branch_and_price.features, max_assemblies=3))
def test_both_solvers_agree_with_the_reference(problem):
    expected = solve(problem, "reference", time_limit=LIMIT)
    for solver in (branch_and_price, routing_mip):
        found = solve(problem, solver, time_limit=LIMIT)
        assert (found.status, found.cost) == (expected.status, expected.cost), solver.name


def test_the_constraint_pricer_serves_as_a_solver():
    answer = solve(tiny(), cp_branch_and_price, time_limit=LIMIT)
    assert (answer.status, answer.cost) == (Status.OPTIMAL, Cost(40, 100))


@SOLVERS
def test_a_thinned_network_gives_a_plan_but_no_claim(solver, monkeypatch):
    monkeypatch.setattr(changes, "MOST_STARTS", 10)
    answer = solve(tiny(rules(step_minutes=1)), solver, time_limit=LIMIT)
    assert (answer.status, answer.cost, answer.bound.changes) == (Status.FEASIBLE, Cost(40, 100), 0)
    assert "step_minutes" in answer.reason
    assert (
        solve(tiny(rules(step_minutes=1), shop(tracks=0)), solver, time_limit=LIMIT).status is Status.UNKNOWN
    )


@SOLVERS
def test_a_whole_network_proves_that_there_is_no_plan(solver):
    assert solve(tiny(shop(tracks=0)), solver, time_limit=LIMIT).status is Status.INFEASIBLE


@SOLVERS
def test_progress_ends_at_the_answer(solver):
    heard = []
    answer = solve(tiny(), solver, time_limit=LIMIT, progress=heard.append)
    assert (heard[-1].cost, heard[-1].bound) == (answer.cost, answer.bound)
