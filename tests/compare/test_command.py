"""``railspec compare``, with solvers in processes of their own."""

import json
import os
import shlex
import sys
from collections import Counter
from pathlib import Path

import pytest

from railspec.formats import write_problem
from railspec.spec.comparison.problems import generated, tiers_named
from railspec.spec.comparison.warming import WARM_UP_SECONDS
from railspec.spec.kit.subject import subject_of
from tests.tiny import joined_by, order, tiny

SOUND, IDLE, DENIER, CARELESS, BROKEN, MOODY, BY_KM, BY_ORDER = (
    f"tests.compare.rivals:{name}"
    for name in ("sound", "idle", "denier", "careless", "broken", "moody", "by_km", "by_order")
)
PATIENT = "--time-limit", 600

STREAM = """
import json, os, sys
for line in sys.stdin:
    note = json.loads(line)["problem"].get("note")
    print(json.dumps([os.getpid(), note]), file=open("calls.log", "a"), flush=True)
    if note == "die":
        sys.exit(3)
    print(json.dumps({"format": "railspec-plan/1", "status": "unknown"}), flush=True)
"""


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """No load makes a hang of a warm-up."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("railspec.spec.comparison.entrants.patience", lambda _: 600)
    write_problem(tiny(), "tiny.json")


def folder_of(*notes):
    Path("set").mkdir()
    for number, note in enumerate(notes):
        write_problem(tiny(note=note), f"set/{number}.json")
    return "--problems", "set"


def calls():
    return [json.loads(line) for line in Path("calls.log").read_text().splitlines()]


def test_generated_problems_as_json_and_as_a_page(railspec):
    options = "--examples", 3, "--no-large", "--json", "--report", "page.html"
    code, out, _ = railspec("compare", BY_KM, IDLE, *options, *PATIENT)
    document = json.loads(out)
    assert (code, document["format"], document["faults"]) == (0, "railspec-comparison/1", [])
    pairs = [(record["problem"], record["solver"]) for record in document["records"]]
    assert pairs == [(f"tiny {number}", solver) for number in (1, 2, 3) for solver in (BY_KM, IDLE)]
    scores = [(s["share_solved"], s["share_proved"], s["gap"]["changes"]) for s in document["solvers"]]
    assert scores == [(1, 1, 0), (0, 0, 1)]
    assert BY_KM in Path("page.html").read_text(encoding="utf-8")
    assert sorted(path.name for path in Path().iterdir()) == ["page.html", "tiny.json"]


def test_the_tiers_share_the_problems_and_every_solver_takes_each():
    subjects = [subject_of(SOUND, largest="assemblies=8"), subject_of(BY_KM)]
    trials = [trial for _, trial in generated(subjects, 5, tiers_named(["tiny,joined"]))]
    assert Counter(trial.tier for trial in trials) == {"tiny": 3, "joined": 2}
    assert all(subject.takes(trial.problem) for subject in subjects for trial in trials)


def test_a_refuted_claim_is_named_saved_and_replayed(railspec):
    write_problem(tiny(*(joined_by(name, "End") for name in "abcd")), "large.json")
    code, out, _ = railspec("compare", DENIER, SOUND, "--problems", "large.json", *PATIENT)
    assert code == 1
    assert f"{DENIER} on large.json: false-infeasible, refuted by the plan of {SOUND}." in out
    replay = shlex.split(out.partition("Replay: railspec")[2])
    code, out, _ = railspec(*replay, "--no-shrink")
    assert (code, "--known" in replay, "false-infeasible" in out) == (1, True, True)


def test_the_run_goes_on_after_a_death_with_a_process_that_is_warm_again(railspec):
    code, out, _ = railspec("compare", MOODY, *folder_of("a", "die", "b"), "--seed", 7, "--json", *PATIENT)
    assert (code, [record["flaw"] for record in json.loads(out)["records"]]) == (1, [None, "crash", None])
    pids, notes, limits, seeds = zip(*calls(), strict=True)
    assert notes == (None, "a", "die", None, "b")
    assert pids[0] == pids[2] != pids[3] == pids[4]
    assert (limits, set(seeds)) == ((WARM_UP_SECONDS, 600, 600, WARM_UP_SECONDS, 600), {7})


def test_a_program_is_warmed_up_again_too(railspec):
    Path("stream.py").write_text(STREAM)
    name = f"cmd-stream:{shlex.quote(sys.executable)} stream.py"
    code, out, _ = railspec("compare", name, *folder_of("die", "b"), *PATIENT)
    assert (code, [note for _, note in calls()]) == (1, [None, "die", None, "b"])
    assert "set/0.json: crash." in out


def test_a_hang_is_a_fault(railspec):
    code, out, _ = railspec("compare", MOODY, *folder_of("hang"), "--time-limit", 0.01, "--json")
    assert (code, json.loads(out)["solvers"][0]["faults"]) == (1, {"hang": 1})


def test_faults_are_shown_even_if_they_cannot_be_saved(railspec):
    options = "--problems", "tiny.json", "--save-to", "tiny.json/below"
    code, out, err = railspec("compare", CARELESS, BROKEN, *options, *PATIENT)
    assert (code, "tiny.json/below" in err) == (2, True)
    for line in ("careless on tiny.json: insufficient-plan", "broken on warm-up: crash", "out of order"):
        assert line in out


def test_the_solvers_take_turns_and_ctrl_c_keeps_what_all_have_finished(railspec):
    Path("caller.pid").write_text(str(os.getpid()))
    code, out, _ = railspec("compare", MOODY, MOODY, *folder_of("a", "b", "interrupt", "c"), *PATIENT)
    assert (code, out.startswith("Cut short by Ctrl-C. 2 problems;"), f"{MOODY} (2)" in out) == (
        130,
        True,
        True,
    )
    one, other, *rest = (pid for pid, *_ in calls())
    assert rest == [one, other, other, one, one]


def test_a_problem_beyond_a_solver_counts_against_it(railspec):
    write_problem(tiny(orders=[order("x", 90)]), "ordered.json")
    options = "--problems", "tiny.json", "--problems", "ordered.json", "--json"
    code, out, _ = railspec("compare", BY_KM, *options, *PATIENT)
    (score,) = json.loads(out)["solvers"]
    assert (code, score["share_solved"], score["declined"]) == (0, 0.5, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Missing argument"),
        ("auto cpsat", "unknown solver 'cpsat'"),
        ("auto --tiers tinny", "unknown tier 'tinny'"),
        ("auto --tiers joined --no-large", "cannot be combined"),
        ("auto --problems tiny.json --examples 3", "cannot be combined"),
        ("auto --problems missing.json", "missing.json"),
        ("auto --report tiny.json", "must end in .html"),
        (f"{BY_KM} {BY_ORDER}", "the solvers share none"),
        (f"{BY_ORDER} --problems tiny.json", "beyond the features"),
    ],
)
def test_bad_usage(railspec, arguments, message):
    code, out, err = railspec("compare", *arguments.split())
    assert (code, out, message in err) == (2, "", True)
