"""Finding a solver, running it, and not taking its word."""

import pytest

from railspec.planning import Answer, Cost, Plan, Status
from railspec.solvers import (
    Feature,
    SolverError,
    UnknownSolverError,
    features_of,
    load_solver,
    solve,
    solver_names,
)
from tests.tiny import PLAN, booking, order, tiny

PLUGINS = "tests.solvers.plugins"


def test_registered_solvers_load_under_their_own_names():
    assert {"auto", "cp-sat", "reference"} <= set(solver_names())
    assert [load_solver(name).name for name in solver_names()] == solver_names()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cpsat", "did you mean 'cp-sat'"),
        ("zzz", "or module:attribute"),
        ("no_such_module:solve", "ModuleNotFoundError"),
        (f"{PLUGINS}:missing", "AttributeError"),
        (f"{PLUGINS}:NOT_A_SOLVER", "neither a function nor an object"),
    ],
)
def test_a_name_that_leads_to_no_solver_says_why(name, message):
    with pytest.raises(UnknownSolverError, match=message):
        load_solver(name)


def test_a_module_in_the_current_folder_is_found(tmp_path, monkeypatch):
    (tmp_path / "solver_in_my_folder.py").write_text("def solve(problem):\n    return None\n")
    monkeypatch.chdir(tmp_path)
    assert solve(tiny(), "solver_in_my_folder:solve").status == Status.UNKNOWN


def test_a_plain_plan_is_feasible_at_the_checkers_cost():
    assert solve(tiny(), f"{PLUGINS}:plain") == Answer(Status.FEASIBLE, PLAN, Cost(40, 100))


def test_a_function_gets_the_options_that_it_names():
    seen = {}
    solve(
        tiny(),
        lambda problem, seed, time_limit: seen.update(seed=seed, limit=time_limit),
        seed=7,
        time_limit=3,
    )
    assert seen == {"seed": 7, "limit": 3}


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        (f"{PLUGINS}:does_nothing", "not valid:\nx is 10 km over"),
        (f"{PLUGINS}:crashes", "crashed: KeyError"),
        (lambda problem: Plan(bookings=[booking(None)]), "not well formed"),
        (lambda problem: "optimal", "not an Answer"),
        (lambda problem: Answer(Status.OPTIMAL), "optimal without a plan"),
        (lambda problem: Answer(Status.INFEASIBLE, PLAN), "infeasible with a plan"),
    ],
)
def test_an_unsound_answer_never_reaches_the_caller(solver, message):
    with pytest.raises(SolverError, match=message):
        solve(tiny(), solver)


@pytest.mark.parametrize(
    "solver", [f"{PLUGINS}:boasts", lambda problem: Answer(Status.OPTIMAL, PLAN, bound=Cost(41))]
)
def test_false_claims_are_dropped_but_a_valid_plan_is_kept(solver):
    answer = solve(tiny(), solver)
    assert (answer.status, answer.plan, answer.cost, answer.bound) == (
        Status.FEASIBLE,
        PLAN,
        Cost(40, 100),
        None,
    )


def test_a_lacking_feature_is_named():
    answer = solve(tiny(), f"{PLUGINS}:WithoutDistances")
    assert (answer.status, answer.reason) == (
        Status.UNSUPPORTED,
        "without-distances does not support km-limits",
    )


def test_features_follow_the_problem():
    assert features_of(tiny(orders=[order("y", 90)])) == {Feature.KM_LIMITS, Feature.LEVELS, Feature.ORDERS}


@pytest.mark.parametrize("limit", [0, -1, float("nan"), float("inf")])
def test_a_time_limit_is_positive_and_finite(limit):
    with pytest.raises(ValueError, match="time limit"):
        solve(tiny(), time_limit=limit)
