"""``railspec verify``, the pytest form, and a solver that comes as a package of its own."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from railspec import formats
from railspec.cli.verify import verify
from railspec.planning import check
from railspec.spec import assert_conforms
from railspec.spec.kit.campaign import DEFAULT_EXAMPLES
from railspec.spec.kit.subject import DEFAULT_TIME_LIMIT
from tests.effort import sized
from tests.kit import zoo
from tests.shared import ROOT

FAULTY = "tests.kit.misreadings:ignores_capacity"


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_pass_says_what_was_tested(railspec, tmp_path):
    code, out, _ = railspec(
        "verify", "reference", "--examples", 10, "--without", "levels", "--junit", "j.xml"
    )
    assert code == 0
    for words in (
        "reference conforms on 10 problems",
        "with a plan (100%)",
        "Most assemblies",
        "not tested: levels",
        "a limit met exactly",
    ):
        assert words in out
    assert ElementTree.parse("j.xml").find("testsuite").attrib["failures"] == "0"
    assert [path.name for path in tmp_path.iterdir()] == ["j.xml"]


def test_a_finding_is_explained_saved_and_replayed(railspec):
    scope = sized((), ("--seed", 2, "--without", "levels"))
    code, out, _ = railspec("verify", FAULTY, *scope, "--junit", "j.xml")
    assert code == 1
    for words in (
        "does not conform: impossible-plan",
        "every track is taken",
        "Timetable",
        "The solver's plan",
    ):
        assert words in out
    assert ElementTree.parse("j.xml").find("*/*/failure").attrib["type"] == "impossible-plan"

    command = shlex.split(out.partition("Replay:")[2])
    code, out, _ = railspec(*command[1:], "--json")
    assert (code, json.loads(out)["finding"]["rules"][0]) == (1, "workshop-full")
    assert railspec(*command[1:2], "tests.kit.zoo:exact", *command[3:])[0] == 0

    path = command[command.index("--replay") + 1]
    assert railspec("check", path, path.replace("problem.json", "plan.json"))[0] == 1


def test_json_holds_the_whole_finding(railspec):
    code, out, _ = railspec("verify", "tests.kit.misreadings:never_rides_empty", "--json", "--no-shrink")
    report = json.loads(out)
    problem = formats.problem_from_json(report["finding"]["problem"])
    assert (code, report["conforms"]) == (1, False)
    assert report["problems"]["all"] == report["finding"]["found_at"]
    assert check(problem, formats.plan_from_json(report["finding"]["best"], problem))
    assert formats.read_problem(report["finding"]["files"]["problem"]) == problem


def test_a_finding_that_cannot_be_saved_is_still_shown(railspec, tmp_path):
    (tmp_path / "file").touch()
    code, out, err = railspec("verify", FAULTY, "--no-shrink", "--save-to", "file/below")
    assert (code, "does not conform" in out, "file/below" in err) == (2, True, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["referense"], "did you mean 'reference'"),
        (["no_module:solve"], "cannot be loaded"),
        (["cmd:no-such-program"], "not found"),
        (["reference", "--features", "orders,km"], "unknown feature 'km'"),
        (["reference", "--examples", "0"], "--examples"),
        (["reference", "--replay", "missing.json"], "cannot be read"),
        (["reference", "--known", "plan.json"], "needs --replay"),
        (["reference", "--largest", "assemblies=1"], "at least 2"),
        (["reference", "--largest", "trains=3"], "not 'trains'"),
        (["reference", "--min-solved", "90"], "--min-solved"),
        (["reference", "--replay", "."], "holds no problem"),
        (["reference", "--junit", "no/folder.xml"], "does not exist"),
    ],
)
def test_bad_usage_exits_with_2(railspec, arguments, words):
    code, out, err = railspec("verify", *arguments)
    assert (code, out) == (2, "")
    assert words in err


def test_the_command_has_the_defaults_of_the_library():
    assert verify.__defaults__[:3] == (DEFAULT_EXAMPLES, 0, DEFAULT_TIME_LIMIT)


def test_the_pytest_form_fails_with_the_explanation(tmp_path):
    with pytest.raises(
        AssertionError, match=r"(?s)does not conform.*verify \S*zoo:crashes_on_a_spare --replay"
    ):
        assert_conforms(zoo.crashes_on_a_spare, save_to=tmp_path, shrink=False)
    assert len(list(tmp_path.glob("crash-*/problem.json"))) == 1


def test_the_example_package_installs_and_conforms(tmp_path):
    source = shutil.copytree(ROOT / "examples/example-solver", tmp_path / "source")
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", "site", source]
    installed = subprocess.run(install, capture_output=True, text=True, timeout=300)
    if "No matching distribution found for setuptools" in installed.stderr:
        pytest.skip("pip cannot fetch setuptools to build the package")
    assert installed.returncode == 0, installed.stderr
    done = subprocess.run(
        [sys.executable, "-m", "railspec.cli", "verify", "one-change", "--examples", "8", "--json"],
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        timeout=300,
    )
    report = json.loads(done.stdout)
    assert (done.returncode, report["conforms"]) == (0, True)
    assert 0 < report["share_solved"] < 1
