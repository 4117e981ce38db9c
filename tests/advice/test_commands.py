import json

import pytest

from railspec.formats import read_plan, read_problem, write_plan, write_problem
from railspec.planning import check
from railspec.planning.difference import difference, numbered
from railspec.solvers import solve
from railspec.solvers.advice import alternatives
from tests.advice.cases import HUB_CLOSED, PINNED_SWAP, hub_named, second_shuttle, stranded, two_for_one_track
from tests.tiny import CHECK, PLAN, SWAP, at, booking, plan, swap, tiny

MORNING = "2026-03-02T06:00/2026-03-02T10:00"


@pytest.fixture
def given(tmp_path, monkeypatch):
    """Write problem.json, and each named plan beside it."""
    monkeypatch.chdir(tmp_path)

    def write(problem, **plans):
        write_problem(problem, "problem.json")
        for name, steps in plans.items():
            write_plan(steps, problem, f"{name}.json")
        return problem

    return write


def test_the_plan_file_with_its_reasons_is_still_checked(railspec, given, tmp_path):
    given(tiny())
    code, out, _ = railspec("solve", "problem.json", "--json", "-o", "plan.json", "--report", "plan.html")
    (reason,) = json.loads(out)["reasons"]
    assert (code, reason["change"], reason["needed_by"]) == (0, 1, ["x"])
    assert out == (tmp_path / "plan.json").read_text()
    assert railspec("check", "problem.json", "plan.json")[0] == 0
    assert "Without it, x passes" in (tmp_path / "plan.html").read_text()
    assert "reasons" not in railspec("solve", "problem.json", "--json", "--no-reasons")[1]


def test_text_numbers_changes_names_stations_and_wraps_the_note(railspec, given):
    given(tiny(hub_named("Central\x1b"), note="word " * 50))
    lines = railspec("solve", "problem.json")[1].splitlines()
    (row,) = (line for line in lines if "day change" in line)
    assert row.split()[0] == "1"
    assert r"Central\x1b " in row
    assert [line.count("word") for line in lines[1:4]] == [20, 20, 10]


def test_no_plan_comes_with_its_conflict_and_writes_no_file(railspec, given, tmp_path):
    given(two_for_one_track())
    code, out, _ = railspec("solve", "problem.json", "--json", "-o", "plan.json")
    document = json.loads(out)
    assert (code, list(document)) == (1, ["format", "status", "reason", "conflict", "remedies"])
    assert document["remedies"][0]["easings"][0]["amount"] == 1
    assert not (tmp_path / "plan.json").exists()
    assert "  Give shop 1 more track.\n" in railspec("solve", "problem.json")[1]


def test_a_best_effort_is_never_called_valid(railspec, given, tmp_path):
    given(two_for_one_track())
    code, out, _ = railspec("solve", "problem.json", "--best-effort", "-o", "plan.json", "--report", "p.html")
    document = json.loads((tmp_path / "plan.json").read_text())
    assert (code, document["status"], document["valid"]) == (1, "infeasible", False)
    assert [breach["rule"] for breach in document["breaches"]] == ["order-missed"]
    assert "NOT VALID" in out
    assert "possible, sufficient" not in out
    assert railspec("check", "problem.json", "plan.json")[0] == 1
    assert railspec("apply", "problem.json", "plan.json", "-o", "next.json")[0] == 1


def gives_up(problem):
    return None


def test_unknown_stays_unknown(railspec, given):
    given(stranded())
    out = railspec("solve", "problem.json", "--json", "--best-effort", "--solver", f"{__name__}:gives_up")[1]
    assert json.loads(out)["status"] == "unknown"
    assert "conflict" not in json.loads(out)


def test_a_best_effort_without_breaches_is_a_plan(railspec, given):
    given(tiny())
    code, out, _ = railspec(
        "solve", "problem.json", "--json", "--best-effort", "--solver", f"{__name__}:gives_up"
    )
    assert (code, json.loads(out)["status"]) == (0, "feasible")


def test_a_banned_change_is_not_just_moved_and_check_judges_the_ban(railspec, given):
    problem = given(tiny(second_shuttle), old=PLAN)
    options = ("--from", "old.json", "--ban", 1, "-o", "new.json", "--save-problem", "banned.json")
    code, out, _ = railspec("solve", "problem.json", *options)
    assert code == 0
    assert [set(change.assemblies) for change in read_plan("new.json", problem).changes] == [{"x", "z"}]
    assert "Changes: 1 removed, 1 added." in out
    assert railspec("check", "banned.json", "new.json")[0] == 0
    assert "[change-banned]" in railspec("check", "banned.json", "old.json")[1]


def test_solving_again_keeps_what_it_can(railspec, given):
    problem = given(tiny(second_shuttle), old=plan(swap(minutes=50), booking(minutes=120)))
    railspec("solve", "problem.json", "--from", "old.json", "-o", "new.json")
    assert not difference(problem, read_plan("old.json", problem), read_plan("new.json", problem)).differs


def test_pins_and_closed_stations_enter_the_saved_problem(railspec, given):
    given(tiny(hub_named("Central/Main")), old=PLAN)
    options = ("--from", "old.json", "--pin", 1, "--ban-station", f"Central/Main/{MORNING}", "--afresh")
    code, out, _ = railspec("solve", "problem.json", *options, "--save-problem", "saved.json")
    saved = read_problem("saved.json")
    assert (code, saved.pins, saved.bans) == (1, (PINNED_SWAP,), (HUB_CLOSED,))
    assert "Lift the ban on changes at Central/Main" in out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--ban 1", "need --from"),
        ("--from old.json --ban 2", "only change 1"),
        ("--from old.json --pin 0", "no change 0"),
        ("--from old.json --pin 1 --ban 1", "both banned and pinned"),
        ("--from odd.json --pin 1", "does not fit"),
        ("--from old.json --solver reference", "add --afresh"),
        ("--from old.json -o old.json", "is an input"),
        ("-o new.json --save-problem new.json", "is a plan of this command"),
        ("--ban-station Hub", "is not like"),
        (f"--ban-station Hubb/{MORNING}", "unknown station 'Hubb'"),
        ("--ban-station Hub/06:00/09:00", "not a date and time"),
        ("--ban-station Hub/2026-03-02T09:00/2026-03-02T08:00", "must end after"),
        ("--ban-station Hub/2026-04-02T06:00/2026-04-02T08:00", "outside the period"),
    ],
)
def test_bad_options_are_refused(railspec, given, options, message):
    given(tiny(), old=PLAN, odd=plan(swap("xq")))
    code, out, err = railspec("solve", "problem.json", *options.split())
    assert (code, out) == (2, "")
    assert message in err


def test_alternatives_are_valid_and_differ_in_more_than_timing():
    problem = tiny(second_shuttle)
    first = solve(problem).plan
    plans = [first, *(other.plan for other in alternatives(problem, first, 3))]
    assert all(check(problem, each).valid for each in plans)
    assert sorted(step.occasion.duties for each in plans for step in numbered(problem, each)) == [
        ("x", "y"),
        ("x", "z"),
    ]
    assert alternatives(tiny(), PLAN, 3) == []


def test_alternatives_get_files_of_their_own(railspec, given):
    given(tiny(second_shuttle))
    out = railspec("solve", "problem.json", "--alternatives", 2, "-o", "plan.json")[1]
    assert "Alternative 1: 1 change" in out
    assert "No further plan" in out
    assert [railspec("check", "problem.json", name)[0] for name in ("plan.json", "plan-alt1.json")] == [0, 0]


def test_a_later_change_is_known_by_its_duties_not_its_assemblies():
    steps = numbered(tiny(second_shuttle), plan(swap("xz", 40), SWAP))
    assert [(s.number, s.occasion.duties, s.occasion.end) for s in steps] == [
        (1, ("x", "y"), at(60)),
        (2, ("y", "z"), at(50)),
    ]


def test_diff_pairs_what_only_moved(railspec, given):
    given(tiny(), a=PLAN, b=plan(swap("yx", 40), CHECK, booking("nobody")), c=plan(swap("yx"), CHECK))
    code, out, _ = railspec("diff", "problem.json", "a.json", "b.json", "--json")
    document = json.loads(out)
    assert (code, document["same"], document["b"]) == (0, False, {"valid": False, "cost": None})
    assert [[pair["is"] for pair in document[key]] for key in ("changes", "bookings")] == [
        ["altered"],
        ["same", "added"],
    ]
    assert (
        "Changes: 1 altered. Bookings: 1 same, 1 added."
        in railspec("diff", "problem.json", "a.json", "b.json")[1]
    )
    assert "are the same" in railspec("diff", "problem.json", "a.json", "c.json")[1]
