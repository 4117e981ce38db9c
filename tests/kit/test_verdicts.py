"""No empty pass: the share solved, the declared size, what was covered, and a user's own problems."""

import json
import shutil
import time
import warnings
from multiprocessing.pool import ThreadPool
from pathlib import Path

import pytest

from railspec import formats
from railspec.formats import InputError
from railspec.planning import Answer, Status
from railspec.solvers import ALL_FEATURES
from railspec.spec import Flaw, assert_conforms, verify
from railspec.spec.kit import shrink
from railspec.spec.kit.campaign import Campaign
from railspec.spec.kit.corpus import problem_paths
from railspec.spec.kit.rounds import trials
from railspec.spec.kit.saving import saved_trials
from railspec.spec.kit.subject import Scope, subject_of
from railspec.spec.kit.summary import report_text
from railspec.spec.planting.setting import DEPOT_RULES
from railspec.spec.planting.sizes import Size
from tests.effort import only_thorough, sized
from tests.kit import misreadings, zoo
from tests.shared import ROOT

REGIONAL, TINY = ROOT / "examples/regional.json", ROOT / "examples/tiny.json"


def denies_everything(problem):
    return Answer(Status.INFEASIBLE)


@pytest.mark.thorough
def test_too_low_a_share_fails_with_a_problem_that_was_left():
    lenient = verify(zoo.modest, examples=20)
    solved, solvable = (lenient.tally.problems[sort] for sort in ("solved", "solvable"))
    assert f"solved {solved} of the {solvable} with a plan" in report_text(lenient).partition("\n")[0]
    assert verify(zoo.modest, examples=20, min_solved=solved / solvable)

    finding = verify(zoo.modest, examples=20, min_solved=solved / solvable + 0.01).finding
    assert finding.flaw is Flaw.TOO_FEW_SOLVED
    assert zoo.modest(finding.trial.problem) is None
    assert finding.trial.truth.plan is not None


def test_a_declared_size_is_kept_also_by_the_laws():
    def small(problem):
        assert Size(3, 12, 1).holds(problem)
        return zoo.exact(problem)

    small.largest = {"assemblies": 3, "rides": 12, "days": 1}
    report = assert_conforms(small, examples=sized(12, 40))
    assert report.examples == sized(12, 40)
    assert "Not tested beyond 3 assemblies, 12 rides, 1 day." in report_text(report)


def test_what_is_declined_is_counted_and_is_not_solved(railspec):
    code, out, _ = railspec("verify", "reference", "--examples", 25, "--time-limit", 600, "--json")
    report = json.loads(out)
    joined, tiny = report["tiers"]["joined"], report["tiers"]["tiny"]
    assert code == 0
    assert joined["declined"] == report["problems"]["declined"] > 0
    assert joined["solved"] <= joined["all"] - joined["declined"]
    assert report["share_solved"] < 1
    assert min(tiny[f"most_{what}"] for what in ("assemblies", "rides", "days", "changes", "bookings")) > 0


def test_an_overrun_is_told_but_is_no_finding():
    def late(problem, time_limit):
        time.sleep(time_limit + 0.3)
        return zoo.exact(problem).plan

    assert "Overran the time limit of 2 s: 1 answer" in report_text(verify(late, examples=1, time_limit=2))


def test_the_quick_profile_asks_for_few_and_small_problems(monkeypatch):
    monkeypatch.setattr(Campaign, "run", lambda self, examples, *_: (examples, self.subject.largest))
    asked = Campaign(subject_of(zoo.exact)).as_asked(500, 1, None, quick=True, replay=(), known=None)
    assert asked == (50, Size(assemblies=20, days=3))


@pytest.mark.thorough
def test_the_quick_profile_is_short_and_small():
    report = verify(lambda problem: None, quick=True, shrink=False)
    assert report.examples == 50
    assert 5 < max(size for (_, what), size in report.tally.most.items() if what == "assemblies") <= 20


@pytest.mark.thorough
def test_a_large_file_is_judged_by_our_solvers_and_a_failure_on_it_is_shrunk():
    report = verify(denies_everything, replay=REGIONAL)
    assert report.finding.flaw is Flaw.FALSE_INFEASIBLE
    assert Size(2, 4).holds(report.finding.trial.problem)
    assert str(REGIONAL) in report_text(report)


def test_a_finding_that_is_not_shrunk_is_told_in_few_lines():
    assert len(report_text(verify(lambda problem: 1 / 0, replay=REGIONAL, shrink=False)).splitlines()) < 120


def test_every_problem_of_a_folder_and_of_several_options_is_tried(railspec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = formats.read_problem(TINY)
    Path("corpus/below").mkdir(parents=True)
    for name in ("corpus/a.json", "corpus/below/b.xlsx", "corpus/sheets/"):
        formats.write_problem(problem, name)
    formats.write_plan(zoo.exact(problem), problem, "corpus/answer.json")
    shutil.copy(REGIONAL, "corpus")
    options = "--replay", "corpus", "--replay", TINY, "--largest", "assemblies=5", "--time-limit", 600
    code, out, _ = railspec("verify", "reference", *options)
    assert code == 0
    assert "conforms on 4 problems: solved 4 of the 4" in out
    assert "beyond the declared features or size: 1 problem" in out

    Path("corpus/broken.json").write_text("{")
    code, _, err = railspec("verify", "reference", *options)
    assert (code, "broken.json" in err) == (2, True)


@pytest.mark.parametrize("lost", ["nothing", only_thorough("the files")])
def test_a_saved_finding_is_tried_first(tmp_path, lost):
    """With the saved problems gone, Hypothesis still remembers."""
    first = verify(misreadings.ignores_capacity, save_to=tmp_path, large=False, seed=sized(0, 2))
    for folder in tmp_path.glob("[a-z]*") if lost == "the files" else ():
        shutil.rmtree(folder)

    again = verify(misreadings.ignores_capacity, save_to=tmp_path, examples=1, seed=77, shrink=False)
    assert (again.finding.flaw, again.finding.trial.tier) == (first.finding.flaw, "saved")
    assert {tier for tier, _ in again.tally.tiers} == {"saved"}
    mended = assert_conforms(zoo.exact, save_to=tmp_path, examples=1, junit=tmp_path / "junit.xml")
    assert mended.tally.problems["saved"] == 1
    assert "Saved problems with no finding: 1." in (tmp_path / "junit.xml").read_text()


@pytest.mark.thorough
def test_a_saved_problem_that_is_still_not_solved_is_said_to_be(tmp_path):
    def gives_up_when_alone(problem):
        return zoo.exact(problem) if len(problem.assemblies) > 1 else None

    assert verify(lambda _: None, examples=2, large=False, save_to=tmp_path).finding.flaw is Flaw.NEVER_SOLVES
    report = assert_conforms(gives_up_when_alone, examples=2, large=False, save_to=tmp_path)
    assert "Saved problems with no finding: 1, but 1 of them still not solved." in report_text(report)


def test_a_large_saved_problem_is_left_out_with_the_other_large_ones(tmp_path):
    def only_tiny(problem):
        return zoo.exact(problem) if len(problem.assemblies) <= 5 else 1 / 0

    (tmp_path / "crash").mkdir()
    shutil.copy(ROOT / "examples/regional.json", tmp_path / "crash/problem.json")
    assert verify(only_tiny, examples=1, large=False, save_to=tmp_path).conforms
    assert not verify(only_tiny, examples=1, shrink=False, save_to=tmp_path).conforms


def test_shrinking_keeps_to_the_crash_that_was_found():
    def has_two_faults(problem):
        return problem.orders[0] if len(problem.assemblies) < 2 else 1 / 0

    finding = verify(has_two_faults, examples=1).finding
    assert ("ZeroDivisionError" in finding.message, len(finding.trial.problem.assemblies)) == (True, 2)


def test_a_solver_that_waits_for_a_thread_that_its_fork_lacks_is_not_accused():
    with ThreadPool(1) as pool, pytest.raises(InputError, match=r"lacks the threads.*module:attribute"):
        verify(lambda problem: pool.apply(zoo.exact, [problem]), examples=1, time_limit=0.1)


def test_an_earlier_step_is_taken_if_the_smallest_does_not_recur(monkeypatch):
    monkeypatch.setattr(shrink, "_sized", lambda step: step)
    monkeypatch.setattr(shrink, "_recurrence", lambda least, step: step if step >= least else None)
    steps = list(range(9, 0, -1))
    assert [shrink._last_that_recurs(least, steps) for least in (1, 4, 9, 10)] == [1, 4, 9, None]


def test_a_class_is_taken_as_its_solver():
    class Mine:
        name, features, exact = "mine", ALL_FEATURES, False

        def solve(self, problem, **_):
            return zoo.exact(problem)

    assert verify(Mine, examples=1).share_solved == 1


def test_what_a_solver_prints_comes_with_every_finding():
    def talks(problem):
        print("I see no way")
        return Answer(Status.INFEASIBLE)

    assert "| I see no way" in report_text(verify(talks, shrink=False))


@pytest.mark.parametrize("name", ["rides.tsv", "Rides.txt", "Depot - rides.csv"])
def test_a_folder_of_sheets_is_a_problem_by_every_name_that_can_be_read(tmp_path, name):
    formats.write_problem(formats.read_problem(TINY), f"{tmp_path}/sheets/")
    (tmp_path / "sheets/rides.csv").rename(tmp_path / "sheets" / name)
    assert problem_paths(tmp_path) == [tmp_path / "sheets"]
    assert formats.read_problem(tmp_path / "sheets") == formats.read_problem(TINY)


def test_no_folder_of_diagrams_and_no_workbook_is_passed_over(tmp_path):
    shutil.copytree(ROOT / "examples/depot", tmp_path / "depot")
    for name in ("macros.xlsm", "old.xls", "macros.plan.xlsm", "odometers.csv"):
        (tmp_path / name).touch()
    assert [path.name for path in problem_paths(tmp_path)] == ["depot", "macros.xlsm", "old.xls"]


def test_only_a_given_file_is_warned_of_and_in_a_plain_line(railspec, tmp_path):
    document = json.loads(TINY.read_text())
    del document["assemblies"][1]["since"]
    (path := tmp_path / "crash/problem.json").parent.mkdir()
    path.write_text(json.dumps(document))

    _, _, err = railspec("verify", "reference", "--replay", path, "--save-to", tmp_path)
    assert f"Warning: {path}: B (inspection): no reading" in err
    with warnings.catch_warnings():
        warnings.simplefilter("error", formats.InputWarning)
        assert len(list(saved_trials(tmp_path))) == 1


def test_a_solver_without_the_rules_of_a_depot_gets_no_diagrams_or_odometers():
    """Only some problems are disguised, and which ones depends on the version of Hypothesis."""

    def labels_of_first_disguised(features):
        problems = (trial.problem for trial in trials(Scope(features, large=False), 300))
        problem = next(each for each in problems if not each.assemblies[0].id.isascii())
        text = json.dumps(formats.problem_to_json(problem))
        return '"diagrams"' in text or '"odometer"' in text

    assert labels_of_first_disguised(ALL_FEATURES)
    assert not labels_of_first_disguised(ALL_FEATURES - DEPOT_RULES)


def test_a_finding_on_a_rule_of_the_depot_says_how_to_leave_those_out():
    def refuses_round_trips(problem):
        return 1 / 0 if problem.rules.round_trips else None

    hint = "--without handover,overdue-runs-empty,round-trips,shunting-time."
    text = report_text(verify(refuses_round_trips, examples=20, large=False))
    assert "It uses round-trips." in text
    assert hint in text
    assert hint not in report_text(verify(denies_everything, examples=1))
