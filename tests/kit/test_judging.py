"""Claims that the zoo does not reach: large problems, laws, exactness, state and malformed answers."""

import os
import sys
import time
from itertools import count

import pytest
from attrs import evolve

from railspec.domain import Booking
from railspec.formats import InputError
from railspec.planning import Answer, Cost, Plan, Status, check
from railspec.solvers import features_of
from railspec.spec import Flaw, verify
from railspec.spec.kit import trials
from railspec.spec.kit.bench import Bench
from railspec.spec.kit.judging import judge, judge_law
from railspec.spec.kit.replies import Reply
from railspec.spec.kit.rounds import trials as drawn
from railspec.spec.kit.subject import subject_of
from railspec.spec.kit.summary import report_text
from railspec.spec.kit.trials import Trial
from railspec.spec.planting.oracle import searched
from railspec.spec.transformations import LAWS
from tests.kit import zoo


@pytest.fixture(scope="module")
def trial():
    return next(drawn(subject_of(zoo.exact).scope, 1))


@pytest.mark.thorough
def test_a_planted_plan_refutes_a_claim_on_a_large_problem():
    def proud(problem):
        return Answer(Status.INFEASIBLE) if len(problem.assemblies) > 5 else zoo.exact(problem)

    report = verify(proud, shrink=False)
    assert (report.finding.flaw, report.finding.trial.tier) == (Flaw.FALSE_INFEASIBLE, "joined")
    assert report.finding.trial.truth.status is Status.OPTIMAL

    railway = next(trial for trial in drawn(report.subject.scope, 100) if trial.tier == "railway")
    assert railway.truth.status is Status.FEASIBLE
    assert judge(railway, Reply(Answer(Status.INFEASIBLE)), exact=False).flaw is Flaw.FALSE_INFEASIBLE


def test_a_law_catches_what_no_search_could(trial):
    def reads_only_ascii(problem):
        return zoo.exact(problem) if problem.assemblies[0].id.isascii() else Answer(Status.INFEASIBLE)

    with Bench(subject_of(reads_only_ascii, exact=False)) as bench:
        finding = bench.examine(Trial(trial.problem, laws=("added spare", "renaming"), large=True)).finding
    assert finding.flaw is Flaw.BROKEN_LAW
    assert "renaming" in finding.message


@pytest.mark.parametrize("name", LAWS)
def test_a_law_is_broken_only_by_claims_that_contradict_it(name):
    law, subject = LAWS[name], subject_of(zoo.exact, large=False)
    trial = next(t for t in drawn(subject.scope, 100) if t.truth.plan and law.apply(t.problem))
    twin = Trial(law.apply(trial.problem))
    none, unknown = Answer(Status.INFEASIBLE), Answer(Status.UNKNOWN)
    too_high = Answer(Status.UNKNOWN, bound=law.expected(trial.truth.cost) + Cost(0, 1))

    assert not judge_law(law, trial, trial.truth, twin, twin.truth)
    assert not judge_law(law, trial, trial.truth, twin, unknown)
    assert not judge_law(law, trial, unknown, twin, twin.truth)
    assert judge_law(law, trial, trial.truth, twin, none)
    assert judge_law(law, trial, trial.truth, twin, too_high)
    assert bool(judge_law(law, trial, none, twin, twin.truth)) != law.only_helps


def test_a_solver_declared_exact_may_not_stop_early_at_a_worse_plan():
    finding = verify(zoo.wasteful, exact=True, shrink=False, time_limit=60).finding
    assert finding.flaw is Flaw.NOT_EXACT
    assert "stopped early" in finding.message


def test_an_exact_solver_may_run_out_of_time_on_a_large_problem_but_not_on_a_small_one(trial):
    late = Reply(Answer(Status.UNKNOWN), share_of_time=1)
    assert judge(trial, late, exact=True).flaw is Flaw.NOT_EXACT
    assert judge(trial, late, exact=False) is None
    assert judge(evolve(trial, large=True), late, exact=True) is None


@pytest.mark.parametrize(("needs", "flaw"), [(0.5, None), (0.6, Flaw.NOT_EXACT)])
def test_an_exact_solver_that_runs_out_of_time_gets_five_times_as_much(trial, needs, flaw):
    def slow(problem, time_limit):
        time.sleep(time_limit / 2)
        return answer if time_limit >= needs else None

    answer = trial.truth
    with Bench(subject_of(slow, exact=True, time_limit=0.1), patience=600) as bench:
        finding = bench.examine(evolve(trial, laws=())).finding
    assert (finding and finding.flaw) is flaw


def test_a_known_plan_refutes_a_claim_on_the_twin_though_the_first_answer_has_none(trial):
    bound_only = Answer(Status.UNKNOWN, bound=Cost(0))
    twin = Trial(LAWS["renaming"].apply(trial.problem), large=True)
    assert (
        "a plan exists before"
        in judge_law(LAWS["renaming"], trial, bound_only, twin, Answer(Status.INFEASIBLE)).message
    )


def test_a_reported_plan_that_cannot_exist_is_a_finding(trial):
    reply = Reply(trial.truth, reported_cost=Cost(-1))
    assert judge(trial, reply, exact=False).flaw is Flaw.WRONG_COST


def test_a_fault_of_the_search_is_not_blamed_on_the_solver(trial, monkeypatch):
    answer = trial.truth
    monkeypatch.setattr(trials, "searched", lambda _: Answer(Status.INFEASIBLE))
    assert judge(Trial(trial.problem), Reply(answer), exact=True).flaw is Flaw.REFERENCE_BEATEN


def test_a_search_that_is_too_long_falls_back_on_the_planted_plan(trial, monkeypatch):
    assert searched(trial.problem, most_steps=1) is None
    monkeypatch.setattr(trials, "searched", lambda _: None)
    truth = Trial(trial.problem, trial.planted).truth
    assert truth.status is Status.FEASIBLE
    assert check(trial.problem, truth.plan)
    assert Trial(trial.problem, Plan()).truth == Answer(Status.UNKNOWN)


@pytest.mark.parametrize(
    "said",
    [
        "optimal",
        (x for x in ()),
        Answer("best", Plan()),
        Answer(Status.OPTIMAL),
        Answer(Status.INFEASIBLE, Plan()),
        Answer(Status.FEASIBLE, []),
        Answer(Status.FEASIBLE, Plan(), cost=12),
        Answer(Status.UNKNOWN, bound=Cost(float("nan"))),
        Plan((("u1", "u2"),)),
        Plan((None,)),
        Plan((), (Booking(1, "check", "works", 0),)),
        Plan((), (Booking(None, "check", "works", 0),)),
    ],
)
def test_what_is_no_answer_is_unreadable(said):
    assert verify(lambda problem: said, shrink=False).finding.flaw is Flaw.UNREADABLE


@pytest.mark.parametrize(("leave", "words"), [(sys.exit, "SystemExit: 7"), (os._exit, "exit code 7")])
def test_a_solver_that_exits_has_crashed(leave, words):
    finding = verify(lambda problem: leave(7), shrink=False).finding
    assert finding.flaw is Flaw.CRASH
    assert words in finding.message


def test_a_plan_of_unknown_names_is_explained():
    plan = Plan((), (Booking("\x1b[2Jghost", "check", "nowhere", 0),))
    text = report_text(verify(lambda problem: plan, shrink=False))
    assert "\\x1b[2Jghost" in text
    assert "\x1b" not in text


def test_a_fault_that_needs_an_earlier_call_is_said_not_to_recur():
    calls = count()
    report = verify(lambda problem: zoo.exact(problem) if next(calls) == 0 else Answer(Status.INFEASIBLE))
    assert report.finding.flaw is Flaw.FALSE_INFEASIBLE
    assert not report.repeatable
    assert "does not recur" in report_text(report)


def test_declared_features_are_respected_also_while_shrinking():
    def picky(problem):
        assert features_of(problem) <= {"km-limits", "capacity"}, "given an undeclared feature"
        return evolve(zoo.exact(problem), cost=Cost(999))

    picky.features = ["km-limits", "capacity"]
    finding = verify(picky, examples=3).finding
    assert finding.flaw is Flaw.WRONG_COST
    assert features_of(finding.trial.problem) <= set(picky.features)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"features": ["km-limit"]}, "did you mean 'km-limits'"),
        ({"features": ["spares"]}, "no problem needs maintenance"),
        ({"min_solved": 1.5}, "from 0 to 1"),
        ({"largest": 12}, "must be like"),
        ({"known": "plan.json"}, "needs --replay"),
        ({"examples": 0}, "at least 1"),
        ({"time_limit": float("nan")}, "above 0"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "cannot be combined"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        verify(zoo.exact, **options)


def test_a_known_plan_shows_that_an_exact_solver_stopped_early_though_the_best_is_not_known():
    """So a finding on a joined problem recurs from its files, which hold no proof."""
    trial, dearer = next(
        (trial, answer)
        for trial in drawn(subject_of(zoo.exact, large=False).scope, 100)
        if (answer := zoo.wasteful(trial.problem)).plan
        and check(trial.problem, answer.plan).cost > trial.truth.cost
    )
    saved = Trial(trial.problem, trial.truth.plan, large=True)
    assert judge(saved, Reply(dearer), exact=True).flaw is Flaw.NOT_EXACT
    assert judge(saved, Reply(dearer, share_of_time=1), exact=True) is None
    assert judge(saved, Reply(Answer(Status.FEASIBLE, trial.truth.plan)), exact=True) is None
    assert judge(saved, Reply(Answer(Status.UNKNOWN)), exact=True) is None
    assert judge(evolve(saved, planted=None), Reply(dearer), exact=True) is None
