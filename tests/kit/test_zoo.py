"""Testing the tester: every fault is caught and made small, and no sound solver is accused."""

from functools import partial

import pytest

from railspec.solvers import solver_names
from railspec.spec import assert_conforms, verify
from railspec.spec.kit.judging import judge
from railspec.spec.kit.replies import ask
from railspec.spec.kit.subject import subject_of
from tests.effort import only_thorough, sized
from tests.kit.telling import first_telling
from tests.kit.zoo import FAULTY, SOUND

NEED_A_CAMPAIGN = {"dies_in_native_code", "waits_for_ever_for_a_plan", "always_gives_up"}
"""These show only in a process of their own, or over many problems."""

ALWAYS_SHRUNK = {"always_gives_up", "gives_up_beyond_one_change", "names_duties_for_assemblies"}
QUICK = {"always_gives_up": {"examples": 5}, "waits_for_ever_for_a_plan": {"time_limit": 0.2}}


def is_caught(name, trial):
    solver, flaws = FAULTY[name]
    subject = subject_of(solver)
    finding = not trial.large and judge(
        trial, ask(subject.solver, trial.problem, 600, 0), exact=subject.exact
    )
    return finding and finding.flaw in flaws


SOUGHT = {name: partial(is_caught, name) for name in FAULTY if name not in NEED_A_CAMPAIGN}


def test_the_zoo_is_large():
    assert len(FAULTY) >= 25


@pytest.mark.parametrize("name", SOUGHT)
def test_a_fault_shows_on_a_generated_problem(name):
    assert first_telling(name, SOUGHT[name]) is not None


@pytest.mark.parametrize("name", [only_thorough(name, unless=name in ALWAYS_SHRUNK) for name in FAULTY])
def test_a_fault_is_caught_and_shrunk(name):
    solver, flaws = FAULTY[name]
    report = verify(solver, large=False, **QUICK.get(name, {}))
    assert not report.conforms
    assert report.finding.flaw in flaws
    assert report.repeatable
    problem = report.finding.trial.problem
    assert len(problem.assemblies) <= 4
    assert len(list(problem.schedule.rides())) <= 8


@pytest.mark.parametrize("name", sorted(NEED_A_CAMPAIGN - ALWAYS_SHRUNK))
def test_a_fault_that_ends_the_solvers_process_is_caught(name):
    solver, flaws = FAULTY[name]
    assert verify(solver, large=False, shrink=False, **QUICK.get(name, {})).finding.flaw in flaws


@pytest.mark.parametrize("solver", SOUND)
def test_a_sound_solver_is_not_accused(solver):
    report = assert_conforms(solver, examples=25, seed=sized(0, 3))
    assert report.examples == 25
    assert 0 < report.share_solved < 1


@pytest.mark.parametrize("name", solver_names())
def test_every_registered_solver_conforms(name):
    assert assert_conforms(name, examples=sized(6, 20), seed=sized(0, 1), min_solved=0.5).share_solved >= 0.5
