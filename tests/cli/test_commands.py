"""`solve`, `check`, `apply` and `solvers`: what they print, what they write, and how they exit."""

import json
import os
import subprocess
import sys

import pytest
from attrs import evolve

from railspec.domain.zones import TZDATA_VERSION
from railspec.formats import read_plan, read_problem, write_plan, write_problem
from railspec.planning import Plan
from railspec.solvers import solver_names
from tests.shared import ROOT
from tests.tiny import CHECK, PLAN, order, plan, swap, tiny

SENTENCE = "x is 10 km over its check limit of 100 km when train x60 reaches End at 2026-03-02 07:30."


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_problem(tiny(), "problem.json")
    write_problem(tiny(orders=[order("x", 20)]), "hopeless.json")
    write_plan(PLAN, tiny(), "good.json")
    write_plan(Plan(), tiny(), "empty.json")


def test_solve_check_apply_and_check_again(railspec, tmp_path):
    code, out, _ = railspec("solve", "problem.json", "-o", "plan.json", "--json")
    assert (code, out) == (0, (tmp_path / "plan.json").read_text())
    claims = json.loads(out)
    assert (claims["status"], claims["cost"]) == ("optimal", {"changes": 40, "maintenance": 100})
    assert railspec("check", "problem.json", "plan.json")[0] == 0
    assert railspec("apply", "problem.json", "plan.json", "-o", "next.json")[0] == 0
    assert len(read_problem("next.json").bookings) == 1
    assert railspec("check", "next.json", "empty.json")[0] == 0


def test_a_plan_can_be_a_workbook(railspec):
    assert railspec("solve", "problem.json", "-o", "plan.xlsx")[0] == 0
    assert read_plan("plan.xlsx", tiny()) == PLAN


def test_solve_tells_a_planner_who_was_due_what_to_do_and_how_good_it_is(railspec):
    out = " ".join(railspec("solve", "problem.json")[1].split())
    expected = [
        "x is 10 km over its check limit",
        "06:30",
        "day change",
        "07:20",
        "changes 40",
        "proved best",
    ]
    assert sorted(expected, key=out.index) == expected


def test_with_no_plan_an_earlier_plan_file_is_left_alone(railspec, tmp_path):
    before = (tmp_path / "good.json").read_text()
    code, out, _ = railspec("solve", "hopeless.json", "--json", "-o", "good.json")
    answer = json.loads(out)
    assert (code, answer["format"], answer["status"]) == (1, "railspec-plan/1", "infeasible")
    assert answer["reason"]
    assert "changes" not in answer
    assert (tmp_path / "good.json").read_text() == before


def test_what_a_solver_prints_stays_out_of_the_result(railspec):
    code, out, err = railspec("solve", "problem.json", "--json", "--solver", "tests.solvers.plugins:plain")
    assert (code, json.loads(out)["status"], "thinking aloud" in err) == (0, "feasible", True)


@pytest.mark.parametrize(("solver", "cause"), [("does_nothing", "10 km over"), ("crashes", "KeyError")])
def test_a_failing_solver_gives_no_plan_and_no_traceback(railspec, solver, cause):
    code, out, err = railspec(
        "solve", "problem.json", "--json", "--solver", f"tests.solvers.plugins:{solver}"
    )
    assert (code, json.loads(out)["status"]) == (1, "unknown")
    assert cause in err
    assert "Traceback" not in err


def test_check_gives_each_violation_its_rule_things_time_amount_and_sentence(railspec):
    code, out, _ = railspec("check", "problem.json", "empty.json", "--json")
    verdict = json.loads(out)
    first = verdict.pop("violations")[0]
    assert verdict.pop("tzdata") == TZDATA_VERSION
    assert [warning["assembly"] for warning in verdict.pop("warnings")] == ["x"]
    cost = {"changes": 0, "maintenance": 0}
    assert (code, verdict) == (
        1,
        {"valid": False, "possible": True, "sufficient": False, "necessary": None, "cost": cost},
    )
    assert first == {
        "rule": "limit-exceeded",
        "message": SENTENCE,
        "assemblies": ["x"],
        "at": "2026-03-02T07:30+00:00",
        "amount": 10,
        "gauge": "km",
        "station": "End",
        "type": "check",
    }


def test_the_witness_of_a_needless_change_is_itself_a_plan_file(railspec, tmp_path):
    write_plan(plan(swap(minutes=30), swap(minutes=40), swap(minutes=50), CHECK), tiny(), "thrice.json")
    verdict = json.loads(railspec("check", "problem.json", "thrice.json", "--json")[1])
    assert verdict["necessary"] is False
    (tmp_path / "witness.json").write_text(json.dumps(verdict["violations"][0]["witness"]))
    assert railspec("check", "problem.json", "witness.json")[0] == 0


def test_an_unknown_name_in_a_plan_is_impossible_and_is_shown_as_text(railspec):
    write_plan(plan(evolve(CHECK, assembly="\x1b[2Jx")), tiny(), "odd.json")
    code, out, _ = railspec("check", "problem.json", "odd.json")
    assert (code, "[unknown-name]" in out, "\x1b" in out) == (1, True, False)


def test_check_writes_a_page(railspec, tmp_path):
    assert railspec("check", "problem.json", "empty.json", "--report", "page.html")[0] == 1
    assert "over its check limit" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "code", "shown"),
    [
        ("solve problem.json", 0, "Plan for problem.json"),
        ("allocate problem.json", 0, "Allocation for problem.json"),
        ("verify tests.solvers.plugins:does_nothing --no-shrink", 1, "Counterexample for"),
        (f"rotate {ROOT / 'examples/regional.json'} --gap 50", 0, "Roster for regional.json"),
    ],
)
def test_other_commands_write_a_page_too(railspec, tmp_path, command, code, shown):
    assert railspec(*command.split(), "--report", "page.html")[0] == code
    assert shown in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_apply_refuses_a_plan_that_is_not_valid(railspec, tmp_path):
    code, out, _ = railspec("apply", "problem.json", "empty.json", "-o", "next.json")
    assert (code, "limit-exceeded" in out, (tmp_path / "next.json").exists()) == (1, True, False)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve missing.json", "missing.json"),
        ("solve good.json", "must be 'railspec/1'"),
        ("solve problem.json --solver refrence", "did you mean 'reference'"),
        ("solve problem.json --time-limit 0", "positive"),
        ("solve problem.json -o problem.json", "is an input"),
        ("solve problem.json -o nowhere/plan.json", "does not exist"),
        ("solve problem.json -o plan.csv", "one CSV file cannot hold"),
        ("check problem.json problem.json", "must be 'railspec-plan/1'"),
        ("apply problem.json good.json -o .", "is a folder"),
        ("apply problem.json good.json", "--output"),
    ],
)
def test_bad_input_is_exit_2_with_its_cause(railspec, command, cause):
    code, out, err = railspec(*command.split())
    assert (code, out, cause in err) == (2, "", True)


def test_solvers_lists_each_with_its_features(railspec):
    listed = {entry["name"]: entry for entry in json.loads(railspec("solvers", "--json")[1])}
    assert list(listed) == solver_names()
    assert listed["auto"]["exact"]
    assert "empty-rides" in listed["auto"]["features"]
    assert all(name in railspec("solvers")[1] for name in listed)


@pytest.mark.parametrize("command", ["--help", "check problem.json good.json", "solvers"])
def test_no_solver_library_is_imported_until_one_is_needed(command):
    run = [sys.executable, "-X", "importtime", "-m", "railspec.cli", *command.split()]
    imported = subprocess.run(run, capture_output=True, text=True, check=True).stderr
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in imported.splitlines()}
    assert "typer" in packages
    assert packages.isdisjoint({"ortools", "numpy", "scipy", "hypothesis"})


def test_the_list_of_commands_cuts_no_summary_short(railspec):
    assert "..." not in railspec("--help")[1].partition("Commands:")[2]


def test_a_plan_given_for_the_problem_is_named_as_such(railspec, tmp_path):
    (plan := tmp_path / "plan.json").write_text('{"format": "railspec-plan/1"}')
    code, _, errors = railspec("check", plan, ROOT / "examples/tiny.json")
    assert (code, "this is a plan" in errors) == (2, True)


def test_a_reader_that_leaves_early_does_not_change_the_exit_code():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "railspec.cli", "solvers"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
