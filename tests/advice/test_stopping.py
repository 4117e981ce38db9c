"""Every claim of advice says whether it was proved or cut short. No real clock has a say in these tests."""

import json
import signal
from functools import cache
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest
from attrs import evolve

from railspec import solvers
from railspec.formats import read_plan, read_problem, write_plan, write_problem
from railspec.planning import Answer, Plan, Status, check, is_possible
from railspec.solvers import clock, solve
from railspec.solvers.advice import alternatives, best_effort, diagnose, trials
from railspec.solvers.advice.easing import eased
from railspec.solvers.clock import INTERRUPTED, OUT_OF_TIME
from tests import tiny as t
from tests.advice.cases import HUB_CLOSED, second_shuttle, stranded, two_for_one_track
from tests.effort import sized
from tests.shared import ROOT

THREE_DAYS = Path(__file__).parent / "files" / "three-days.json"
DEPOT_CLOSED = ("--ban-station", "Depot/2026-03-02T05:00/2026-03-05T05:00")
LIFT_THE_BAN = "  Lift the ban on changes at Depot from 2026-03-02 05:00 to 2026-03-05 05:00."


@pytest.fixture(autouse=True)
def now(monkeypatch, tmp_path):
    """The time of every Clock, which stands still unless a test moves it."""
    now = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: now.seconds))
    monkeypatch.chdir(tmp_path)
    return now


@pytest.fixture
def asked(now, monkeypatch):
    """The problems put to a slow `auto`. It needs 10 s for the stored plan, and longer for any other.

    Only its first proof that there is no plan, which is quick, comes from the real one.
    """
    plan, asked = read_plan(THREE_DAYS.with_suffix(".plan.json"), read_problem(THREE_DAYS)), []

    def slow(problem, solver="auto", *, time_limit, **_):
        asked.append(problem)
        if len(asked) == 1 and problem.bans:
            return solve(problem, time_limit=10**6)
        if time_limit >= 10 and (verdict := check(problem, plan)):
            now.seconds += 10
            return Answer(Status.FEASIBLE, plan, verdict.cost, reason=OUT_OF_TIME)
        now.seconds += time_limit
        return Answer(Status.UNKNOWN, reason=OUT_OF_TIME)

    monkeypatch.setattr(trials, "solve", slow)
    monkeypatch.setattr(solvers, "solve", slow)
    return asked


@pytest.fixture
def told(railspec):
    """The lines, the JSON and the page of a command. `between` runs before the second of its two runs."""

    def run(*arguments, between=lambda: None):
        lines = railspec("solve", *arguments, "--report", "page.html")[1].splitlines()
        between()
        return lines, json.loads(railspec("solve", *arguments, "--json")[1]), Path("page.html").read_text()

    return run


def test_the_ban_is_lifted_first_and_what_is_left_open_says_so(told, asked):
    lines, document, page = told(THREE_DAYS, *DEPOT_CLOSED, "--time-limit", 18, between=asked.clear)
    assert asked[1] == read_problem(THREE_DAYS)
    assert lines[lines.index(LIFT_THE_BAN) - 1].startswith("Any one of these gives a valid plan")
    assert "One of these alone may also do, but that was not settled: the time ran out." in lines
    assert "not settled: the time ran out" in page
    assert [remedy["easings"][0]["kind"] for remedy in document["remedies"]] == ["ban"]
    assert document["remedies_cut_short"] == document["conflict"]["cut_short"] == OUT_OF_TIME


def test_with_too_little_time_even_for_that_no_remedy_is_ruled_out(told, asked):
    lines, document, _ = told(THREE_DAYS, *DEPOT_CLOSED, "--time-limit", 9, between=asked.clear)
    assert asked[1] == read_problem(THREE_DAYS)
    assert lines[lines.index(LIFT_THE_BAN) - 1].endswith(
        "may do, but that was not settled: the time ran out."
    )
    assert not any("no single" in line for line in lines)
    assert document["unsettled_remedies"][0]["kind"] == "ban"
    assert "no_single_remedy" not in document


def test_alternatives_say_that_the_time_ran_out(told, asked):
    lines, document, page = told(THREE_DAYS, "--alternatives", 2, "--time-limit", 10)
    assert lines[-1] == "No plan with other changes was found, but one may exist: the time ran out."
    assert lines[-1] in page
    assert (document["alternatives_cut_short"], "no_more_alternatives" in document) == (OUT_OF_TIME, False)
    assert any(problem.bans for problem in asked)


def test_no_further_alternative_is_proved(told):
    write_problem(t.tiny(second_shuttle), "p.json")
    lines, document, page = told("p.json", "--alternatives", 2)
    assert lines[-1].startswith("No further plan can be offered: it is proved")
    assert lines[-1] in page
    assert (document["no_more_alternatives"], "alternatives_cut_short" in document) == (True, False)


def test_no_single_remedy_is_proved(told):
    late = t.shop(open=(t.span(50, 200),))
    write_problem(t.tiny(t.spare_at_works, late, bans=(HUB_CLOSED,), orders=(t.order("w", 20),)), "p.json")
    lines, document, page = told("p.json")
    assert "It is proved that no single remedy will do." in set(lines) & set(
        page.replace("<", ">").split(">")
    )
    assert (document["no_single_remedy"], "remedies_cut_short" in document) == (True, False)


@pytest.mark.parametrize("why", [None, OUT_OF_TIME])
def test_the_nearest_plan_is_proved_or_says_why_not(told, why, monkeypatch):
    write_problem(t.tiny(), "p.json")
    write_plan(t.PLAN, t.tiny(), "old.json")
    if why:
        replan = solvers.replan
        monkeypatch.setattr(solvers, "replan", lambda *a, **k: evolve(replan(*a, **k), reason=why))
    lines, document, page = told("p.json", "--from", "old.json")
    claim = f"It is {'not ' if why else ''}proved nearest to the previous plan"
    assert claim in "".join(lines)
    assert claim in page
    assert (document["nearest"], document.get("reason")) == (not why, why)


@pytest.mark.parametrize(
    ("status", "claim"),
    [
        (None, "and that no plan within them is cheaper."),
        (Status.OPTIMAL, "A cheaper plan within them may exist: the time ran out."),
        (Status.INFEASIBLE, "A less harmful plan may exist: the time ran out."),
    ],
)
def test_a_best_effort_says_what_is_proved(told, status, claim, monkeypatch):
    def too_slow_for_that_status(*arguments, **options):
        if (answer := solve(*arguments, **options)).status is not status:
            return answer
        return Answer(
            Status.FEASIBLE if answer.plan else Status.UNKNOWN, answer.plan, answer.cost, None, OUT_OF_TIME
        )

    monkeypatch.setattr(trials, "solve", too_slow_for_that_status)
    write_problem(stranded(), "p.json")
    lines, document, page = told("p.json", "--best-effort", "--no-reasons")
    assert lines[-1].endswith(claim)
    assert claim in page
    assert document["least_harmful"] == (status is not Status.INFEASIBLE)
    assert document.get("best_effort_cut_short") == (status and OUT_OF_TIME)


def test_a_best_effort_is_not_called_cheapest_on_a_false_word():
    def denies_the_last_plan(problem, progress):
        return Answer(Status.INFEASIBLE) if check(problem, Plan()) else solve(problem)

    assert "a plan refutes that" in best_effort(stranded(), denies_the_last_plan).cut_short


@pytest.mark.parametrize("name", ["p.json", "p.xlsx", "p/"])
def test_a_best_effort_that_does_nothing_is_still_a_plan(railspec, name):
    problem = t.tiny(t.station("Hub", day_change=evolve(t.tiny().net.station["Hub"].day_change, minutes=300)))
    write_problem(problem, "problem.json")
    assert railspec("solve", "problem.json", "--best-effort", "-o", name)[0] == 1
    assert read_plan(name, problem) == Plan()
    code, out, _ = railspec("check", "problem.json", name)
    assert (code, "[limit-exceeded]" in out) == (1, True)


solved = cache(solve)


class Presses:
    """Real Ctrl-C, at the nth time that advice edits the problem or calls its solver."""

    def __init__(self, nth, monkeypatch):
        self.nth, self.steps, self.solves_after = nth, count(), 0
        self.was_pressed = False
        monkeypatch.setattr(trials, "eased", self.eased)

    def step(self):
        if next(self.steps) == self.nth:
            self.was_pressed = True
            signal.raise_signal(signal.SIGINT)

    def eased(self, *arguments):
        self.step()
        return eased(*arguments)

    def solver(self, problem):
        """Like our own, it takes Ctrl-C and answers all the same. Unlike them, it does not say so."""
        self.solves_after += self.was_pressed
        answer = solved(problem)
        try:
            self.step()
        except KeyboardInterrupt:
            if self.nth % 2:
                raise
        return answer


def after_each_press(search, monkeypatch, step=1):
    for nth in count(0, step):
        presses = Presses(nth, monkeypatch)
        found = search(presses.solver)
        if not presses.was_pressed:
            return
        assert presses.solves_after == 0
        yield found


def test_ctrl_c_anywhere_in_a_diagnosis_keeps_what_is_known(monkeypatch):
    problem = two_for_one_track()
    whole = diagnose(problem)
    stopped = list(
        after_each_press(lambda solver: diagnose(problem, solver, proof=""), monkeypatch, sized(3, 1))
    )
    for found in stopped:
        assert set(whole.conflict.demands) <= set(found.conflict.demands)
        assert found.conflict == whole.conflict or found.conflict.cut_short == INTERRUPTED
        assert found.remedies == whole.remedies or found.cut_short == INTERRUPTED
        assert all(remedy in whole.remedies or remedy.cut_short == INTERRUPTED for remedy in found.remedies)
        assert not found.no_single_remedy
    assert {len(found.remedies) for found in stopped} > {0, 3}


def test_ctrl_c_anywhere_in_a_best_effort_keeps_a_plan_that_can_be_carried_out(monkeypatch):
    problem = two_for_one_track()
    whole = best_effort(problem)
    stopped = list(after_each_press(lambda solver: best_effort(problem, solver), monkeypatch))
    for found in stopped:
        assert is_possible(problem, found.plan)
        assert found.cut_short == INTERRUPTED or found == whole
        assert not found.least or found.easings == whole.easings
    assert {found.least for found in stopped} == {True, False}


def test_ctrl_c_anywhere_among_alternatives_keeps_those_found(monkeypatch):
    problem = t.tiny(second_shuttle)
    stopped = list(after_each_press(lambda solver: alternatives(problem, t.PLAN, 3, solver), monkeypatch))
    assert any(found and found.cut_short == INTERRUPTED for found in stopped)
    assert all(found.cut_short == INTERRUPTED or len(found) == 1 for found in stopped)


def test_after_ctrl_c_the_command_starts_no_other_search(railspec, monkeypatch):
    monkeypatch.setattr(trials, "solve", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    write_problem(stranded(), "p.json")
    code, out, err = railspec("solve", "p.json", "--best-effort", "--json")
    document = json.loads(out)
    assert (code, document["status"], document["remedies_cut_short"]) == (1, "infeasible", INTERRUPTED)
    assert "valid" not in document
    assert "Interrupted" in err


def test_a_change_on_the_occasion_of_a_pin_can_be_done_without():
    problem = read_problem(THREE_DAYS.with_name("pinned-and-undone.json"))
    others = alternatives(problem, solve(problem).plan, 2)
    assert [[change.station for change in other.plan.changes] for other in others] == [["S", "T"]]
    assert others.cut_short is None


def test_nothing_is_proved_of_a_plan_that_makes_one_change_twice():
    problem = read_problem(ROOT / "tests/claims/files/there-and-back.json")
    assert "twice" in alternatives(problem, solve(problem).plan, 100).cut_short
