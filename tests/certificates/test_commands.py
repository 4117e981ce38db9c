"""`solve --certificate` and `check --certificate`, and the file between them."""

import json
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from railspec.formats import write_plan, write_problem
from railspec.formats.certificate_file import read_certificate, write_certificate
from railspec.planning import Plan
from railspec.planning.certificates import Branch, Certificate, Fare
from railspec.solvers.certifying.pricing import Pricing
from tests.certificates.attempts import case, made
from tests.shared import ROOT
from tests.tiny import PLAN, order, tiny

SOLVE = "solve", "problem.json", "-o", "plan.json", "--certificate", "c.json"
CHECK = "check", "problem.json", "plan.json", "--certificate", "c.json"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_problem(tiny(), "problem.json")
    write_problem(tiny(orders=[order("x", 20)]), "hopeless.json")
    write_plan(PLAN, tiny(), "plan.json")


def certified(railspec, *arguments):
    code, out, _ = railspec(*arguments, "--json")
    return code, json.loads(out)["certified_status"], json.loads(out)["certified_bound"]


@pytest.mark.parametrize("solver", ["auto", "reference", "isph"])
def test_any_solvers_plan_is_certified_and_confirmed(railspec, solver):
    code, out, err = railspec(*SOLVE, "--solver", solver, "--time-limit", 600)
    assert (code, out.splitlines()[-1]) == (0, "Certified: no plan is better (optimal).")
    assert "Wrote c.json." in err
    assert certified(railspec, *CHECK) == (0, "optimal", {"changes": 40, "maintenance": 100})
    assert "\nCertified: no plan is better (optimal).\n" in railspec(*CHECK)[1]


def test_without_a_certificate_a_proof_is_the_solvers(railspec):
    out = railspec("solve", "problem.json", "--time-limit", 600)[1]
    assert "proved best by the solver" in out
    assert "ertified" not in out + railspec("check", "problem.json", "plan.json", "--json")[1]


def test_that_no_plan_exists_is_confirmed_without_a_plan(railspec):
    code, out, err = railspec("solve", "hopeless.json", "--certificate", "c.json", "--json", "--no-reasons")
    assert (code, json.loads(out)["status"]) == (1, "infeasible")
    assert "Certified: no plan exists (infeasible)." in err
    Path("answer.json").write_text(out)
    for plan, code in ([], 0), (["answer.json"], 0), (["plan.json"], 1):
        found = certified(railspec, "check", "hopeless.json", *plan, "--certificate", "c.json")
        assert found == (code, "infeasible", None)
    assert certified(railspec, "check", "problem.json", "--certificate", "c.json") == (
        1,
        None,
        {"changes": 0},
    )
    assert railspec("check", "hopeless.json")[0] == railspec("check", "hopeless.json", "answer.json")[0] == 2


@pytest.mark.parametrize(
    ("weight", "sentence", "bound"),
    [
        (0, "Nothing is certified.", 0),
        (1, "Certified only in part: changes cost at least 20, a gap of 50.0%.", 20),
    ],
)
def test_a_weak_certificate_says_how_much_it_proves(railspec, weight, sentence, bound):
    write_certificate(Certificate([Branch(change_weight=weight, fares=[Fare("x", 99)])]), tiny(), "c.json")
    assert sentence in railspec(*CHECK)[1]
    assert certified(railspec, *CHECK) == (0, None, {"changes": bound})


def test_a_plan_that_is_not_valid_is_never_certified_best(railspec):
    write_plan(Plan(), tiny(), "plan.json")
    write_certificate(Certificate(), tiny(), "c.json")
    assert certified(railspec, *CHECK) == (1, None, {"changes": 0})


def test_checking_loads_no_solver_and_only_a_certificate_loads_its_checker():
    write_certificate(Certificate([Branch(change_weight=1, fares=[Fare("x", 99)])]), tiny(), "c.json")
    program = f"""
import contextlib, sys
from railspec.cli.main import main
for arguments in {list(CHECK[:3])}, {list(CHECK)}:
    with contextlib.suppress(SystemExit), contextlib.redirect_stdout(sys.stderr):
        main(arguments)
    print(any("certif" in name and "railspec" in name for name in sys.modules))
print([name for name in sys.modules if name.startswith(("railspec.solvers", "ortools", "numpy", "scipy"))])
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).stdout.split() == [
        b"False",
        b"True",
        b"[]",
    ]


def test_ctrl_c_keeps_the_plan_and_what_is_certified_by_then(railspec, monkeypatch):
    def bounds(pricing, assumptions, usual=Pricing.bounds):
        if pricing.objective.maintenance:
            signal.raise_signal(signal.SIGINT)
        return usual(pricing, assumptions)

    monkeypatch.setattr(Pricing, "bounds", bounds)
    code, out, _ = railspec(*SOLVE, "--time-limit", 600)
    assert (code, "Certified" in out, "interrupted" in out) == (0, False, True)
    assert "no changes cost less, and maintenance then costs at least 0" in railspec(*CHECK)[1]


def test_ctrl_c_in_the_search_for_a_plan_starts_no_other(railspec, monkeypatch):
    monkeypatch.setattr("railspec.cli.search.reasons_for", lambda *_: signal.raise_signal(signal.SIGINT))
    code, out, _ = railspec(*SOLVE, "--time-limit", 600)
    assert (code, "c.json was not written" in out, Path("c.json").exists()) == (0, True, False)


@pytest.mark.parametrize("name", ["problem.json", "plan.json", "c.xlsx", ".", "no/c.json"])
def test_a_certificate_is_not_written_over_another_file_or_nowhere(railspec, name):
    code, _, err = railspec(*SOLVE[:-1], name)
    assert (code, "--certificate" in err) == (2, True)


@pytest.mark.parametrize("prefix", ["cmd", "cmd-stream"])
def test_a_program_may_supply_its_own(railspec, prefix):
    """The two samples of the manual, as one answer."""
    page = (ROOT / "docs/programs.md").read_text(encoding="utf-8")
    plan, certificate = map(json.loads, re.findall(r'(?s)```json\n(\{\s*"format".*?)```', page))
    program = f"input(); print({json.dumps(plan | {'certificate': certificate})!r})"
    solver = f"{prefix}:{shlex.join([sys.executable, '-c', program])}"
    out = railspec(
        "solve", ROOT / "examples/tiny.json", "--solver", solver, *SOLVE[-2:], "--time-limit", 600
    )[1]
    assert "Certified: no plan is better" in out
    assert json.loads(Path("c.json").read_text()) == certificate


def test_the_file_holds_all_of_a_certificate():
    for number in range(8):
        write_certificate(made(number)[0], case(number).problem, "c.json")
        assert read_certificate("c.json", case(number).problem) == made(number)[0]


TOLL = {"place": "x", "at": "2026-03-02T07:00", "price": 1}
HALF = {"assumptions": [{"assembly": "x", "duty": "y", "at": "2026-03-02T07:00", "holds": True}]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"format": "railspec-plan/1"}, "format: must be 'railspec-certificate/1'"),
        ({"format": "railspec-certificate/2"}, "is newer than this railspec"),
        ({"bound": 40}, "unknown key 'bound'"),
        ({"changes": [HALF]}, "changes: a branch is missing"),
        ({"changes": [{"change_weight": 0.5}]}, "changes[0].change_weight: "),
        ({"changes": [{"duty_tolls": [TOLL | {"price": -1}]}]}, "duty_tolls[0].price: must not be negative"),
        ({"changes": [{"duty_tolls": [TOLL | {"at": "soon"}]}]}, "'soon' is not a date and time"),
        ({"changes": [{"track_tolls": [TOLL]}]}, "track_tolls[0].place: unknown workshop 'x'"),
        (
            {"maintenance": [{"fares": [{"assembly": "X", "price": 1}]}]},
            "unknown assembly 'X'; did you mean 'x'?",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(railspec, keys, message):
    Path("c.json").write_text(json.dumps({"format": "railspec-certificate/1"} | keys))
    code, out, err = railspec(*CHECK)
    assert (code, out) == (2, "")
    assert re.search(f"(?m)^c.json: .*{re.escape(message)}", err)
