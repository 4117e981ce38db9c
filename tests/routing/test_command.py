"""``railspec allocate``, and the demand file."""

import json
import re

import pytest

from railspec.formats import read_problem, write_problem
from railspec.formats.allocation_file import read_demand, write_demand
from railspec.planning import Plan, check
from railspec.planning.allocation import demand_of
from tests.shared import ROOT
from tests.tiny import order, shop, tiny


@pytest.fixture
def problem(tmp_path):
    write_problem(tiny(orders=(order("x", 80),)), path := tmp_path / "problem.json")
    return path


def test_it_writes_a_problem_that_needs_no_plan(railspec, problem, tmp_path):
    code, output, _ = railspec(
        "allocate", problem, "--km-cost", 2, "--storage-cost", 1, "-o", tmp_path / "out.json"
    )
    assert code == 0
    assert "Optimal: cost 670, bound 670." in output
    assert "check at shop, 2026-03-02 07:20" in output
    assert check(read_problem(tmp_path / "out.json"), Plan()).valid


def test_a_demand_file_holds_all_of_a_demand(tmp_path):
    write_demand(demand := demand_of(tiny(orders=(order("x", 80),))), path := tmp_path / "demand.json")
    assert read_demand(path) == demand


def test_the_demand_in_the_manual_costs_what_the_manual_says(railspec, tmp_path):
    manual = (ROOT / "docs" / "allocate.md").read_text()
    (path := tmp_path / "demand.json").write_text(re.search(r"```json\n(.*?)```", manual, re.S)[1])
    code, output, _ = railspec("allocate", path)
    assert code == 0
    assert "\n".join(output.splitlines()[:3]) in manual
    assert json.loads(railspec("allocate", path, "--json", "--km-cost", 0)[1])["cost"]["operating"] == 0


def test_no_allocation_is_exit_1_and_writes_nothing(railspec, tmp_path):
    write_problem(tiny(shop(tracks=0), orders=(order("x", 80),)), path := tmp_path / "problem.json")
    code, output, _ = railspec("allocate", path, "--json", "-o", tmp_path / "out.json")
    assert (code, json.loads(output)["status"]) == (1, "infeasible")
    assert not (tmp_path / "out.json").exists()


@pytest.mark.parametrize(
    "options",
    [("--look-ahead", 2), ("--commit", 0), ("--gap", "nan"), ("--km-cost", -1), ("--solver", "auto")],
)
def test_a_bad_option_is_exit_2(railspec, problem, options):
    code, _, errors = railspec("allocate", problem, *options)
    assert code == 2
    assert options[0] in errors


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (
            lambda d: d["routings"][0].update(needs=["tram"]),
            "routings[0].needs: unknown assembly type 'tram'",
        ),
        (lambda d: d["routings"][0].pop("rides"), "the key 'rides' is missing"),
        (lambda d: d["assemblies"][0].pop("station"), "must give its station"),
        (lambda d: d.update(lines=[]), "lines"),
        (lambda d: d.pop("format"), "railspec-demand/1"),
    ],
)
def test_a_faulty_demand_is_exit_2(railspec, tmp_path, edit, words):
    write_demand(demand_of(tiny()), path := tmp_path / "demand.json")
    edit(document := json.loads(path.read_text()))
    path.write_text(json.dumps(document))
    code, _, errors = railspec("allocate", path)
    assert code == 2
    assert words in errors
