"""``railspec roll``."""

import json
import shutil

import pytest

from railspec.formats import read_plan, read_problem
from railspec.formats.events_file import events_from_json, events_to_json, read_events
from tests.shared import ROOT

PLAN = {
    "format": "railspec-plan/1",
    "changes": [{"kind": "day", "assemblies": ["A", "B"], "station": "Aldermouth", "at": "2026-03-02T07:30"}],
    "bookings": [{"assembly": "A", "type": "inspection", "workshop": "Works", "at": "2026-03-02T09:00"}],
}


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("tiny.json", "events.json", "events.csv"):
        shutil.copy(ROOT / "examples" / name, name)
    for name, keys in (("plan", PLAN), ("none", ["format"]), ("half", ["format", "bookings"])):
        (tmp_path / f"{name}.json").write_text(json.dumps({key: PLAN[key] for key in keys}))
    return tmp_path


def test_the_example_prints_what_the_manual_shows(railspec, here):
    code, out, _ = railspec(
        *["roll", "tiny.json", "plan.json", "--events", "events.json", "--repeat", 1], "-o", "next.json"
    )
    assert code == 0
    assert out in (ROOT / "docs" / "roll.md").read_text(encoding="utf-8")
    assert read_problem("next.json").assembly["C"].needs_repair == "inspection"


def test_the_account_as_json_and_the_reopened_plan(railspec, here):
    arguments = [
        "roll",
        "tiny.json",
        "plan.json",
        "--to",
        "2026-03-02T08:00",
        "--reopen",
        "--rest",
        "rest.json",
    ]
    account = json.loads(railspec(*arguments, "-o", "next.json", "--json")[1])
    assert account["period"] == {"start": "2026-03-02T08:00+01:00", "end": "2026-03-02T14:00+01:00"}
    assert (len(account["done"]["changes"]), account["breaches"]) == (1, [])
    assert len(read_plan("rest.json", read_problem("next.json")).bookings) == 1
    assert railspec("check", "next.json", "rest.json")[0] == 0


def test_a_plan_that_is_not_valid_needs_anyway_and_one_that_is_not_possible_never_passes(railspec, here):
    code, _, errors = railspec("roll", "tiny.json", "none.json", "-o", "next.json")
    assert (code, "add --anyway" in errors) == (1, True)
    assert railspec("roll", "tiny.json", "half.json", "--anyway", "-o", "next.json")[0] == 1
    assert not (here / "next.json").exists()
    code, out, _ = railspec("roll", "tiny.json", "none.json", "--anyway", "-o", "next.json")
    assert (code, "[limit-exceeded] A was 70 km over" in out, "No ride departs" in out) == (0, True, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            "--events events.json --to 2026-03-02T08:00",
            "events.json: readings[0].at: 2026-03-02 11:00 is not in",
        ),
        ("--events plan.json", "must be 'railspec-events/1'"),
        ("--timetable tiny.json", "tiny.json: it runs from"),
        ("--timetable tiny.json --repeat 1", "either"),
        ("--to 2026-03-02T08:00 --repeat 1", "--days"),
        ("--to 2026-03-02T14:00", "must move on"),
        ("--to noon", "not a date and time"),
        ("--rest rest.json", "needs --reopen"),
        ("--reopen --rest tiny.json", "another file"),
        ("--events events.json -o events.json", "is an input"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(railspec, here, options, words):
    before = {file: file.read_bytes() for file in here.iterdir()}
    code, _, errors = railspec("roll", "tiny.json", "plan.json", "-o", "next.json", *options.split())
    assert (code, words in errors) == (2, True), errors
    assert {file: file.read_bytes() for file in here.iterdir()} == before


def test_events_survive_their_file(here):
    problem = read_problem("tiny.json")
    events = read_events("events.json", problem)
    assert events_from_json(events_to_json(events, problem), problem) == events


def test_the_sheet_prints_what_the_manual_shows_and_the_next_solve_repairs_the_plan(railspec, here):
    options = "--events", "events.csv", "--repeat", 1, "--reopen", "--rest", "rest.json"
    code, out, _ = railspec("roll", "tiny.json", "plan.json", *options, "-o", "next.json")
    assert (code, out in (ROOT / "docs" / "roll.md").read_text(encoding="utf-8")) == (0, True)
    code, out, _ = railspec(*out.splitlines()[-1].split("railspec ")[1].split())
    assert (code, "booking: door" in out) == (0, True)


def test_a_workbook_of_diagrams_gives_the_next_days_and_each_unit_its_next_diagram(railspec, here):
    depot = ROOT / "examples" / "depot"
    week = read_problem(depot, days=8)
    assert railspec("roll", depot, "none.json", "--anyway", "-o", "later.json")[0] == 0
    options = "--anyway", "--timetable", depot, "--handover", 2, "-o", "later.json"
    for _ in range(5):
        assert railspec("roll", "later.json", "none.json", *options)[0] == 0
    later = read_problem("later.json")
    assert later.period.end == week.period.end
    assert {name: duty.tasks for name, duty in later.duties.items()} == {
        name: duty.tasks_in(later.period) for name, duty in week.duties.items()
    }
    assert later.assembly_types == read_problem(depot, handover_days=2).assembly_types


def test_the_ktx_case_is_generated_with_its_own_defaults_and_rolls_with_its_shifts(railspec, here):
    assert railspec("generate", "ktx", "--days", 2, "-o", "ktx.json")[0] == 0
    assert railspec("roll", "ktx.json", "none.json", "--anyway", "--repeat", 1, "-o", "next.json")[0] == 0
    before, after = read_problem("ktx.json"), read_problem("next.json")
    assert (len(before.assemblies), before.rules.step_minutes) == (46, 60)
    assert [len(shop.shifts) for shop in after.workshops] == [len(shop.shifts) for shop in before.workshops]
