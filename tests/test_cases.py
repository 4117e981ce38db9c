"""The worked cases were answered by a separate program. We must agree with it."""

import json

import pytest

from railspec.formats import plan_from_json, problem_from_json
from railspec.planning import Cost, Status, check
from railspec.solvers import solve
from tests.shared import shared

CHECKS = ("possible", "sufficient", "necessary")


@pytest.fixture(params=range(1, 26))
def case(request):
    return json.loads(shared(f"cases/case-{request.param:02}.json").read_text())


def test_plans_get_the_stated_verdict_and_cost(case):
    problem = problem_from_json(case["problem"])
    for entry in case["plans"]:
        verdict = check(problem, plan_from_json(entry["plan"], problem))
        assert (
            next((name for name in CHECKS if getattr(verdict, name) is False), None) == entry["first_failure"]
        )
        assert verdict.valid == (entry["first_failure"] is None)
        assert verdict.cost == (entry["cost"] and Cost(**entry["cost"]))


@pytest.mark.parametrize("solver", ["reference", "cp-sat", "auto"])
def test_exact_solvers_find_the_stated_optimum(case, solver):
    answer = solve(problem_from_json(case["problem"]), solver)
    optimum = case["optimum"]
    assert answer.status == (Status.OPTIMAL if optimum else Status.INFEASIBLE)
    assert answer.cost == (optimum and Cost(**optimum))
