"""Testing the tester: every fault is caught and made small, and no sound solver is accused."""

import pytest

from railspec.solvers import solver_names
from railspec.spec import assert_conforms, verify
from tests.kit.zoo import FAULTY, SOUND


def test_the_zoo_is_large():
    assert len(FAULTY) >= 25


@pytest.mark.parametrize("name", FAULTY)
def test_a_fault_is_caught_and_shrunk(name):
    solver, flaws = FAULTY[name]
    quick = {"always_gives_up": {"examples": 5}, "waits_for_ever_for_a_plan": {"time_limit": 0.2}}
    report = verify(solver, large=False, **quick.get(name, {}))
    assert not report.conforms
    assert report.finding.flaw in flaws
    assert report.repeatable
    problem = report.finding.trial.problem
    assert len(problem.assemblies) <= 4
    assert len(list(problem.schedule.rides())) <= 8


@pytest.mark.parametrize("solver", SOUND)
def test_a_sound_solver_is_not_accused(solver):
    report = assert_conforms(solver, examples=25, seed=3)
    assert report.examples == 25
    assert 0 < report.share_solved < 1


@pytest.mark.parametrize("name", solver_names())
def test_every_registered_solver_conforms(name):
    assert assert_conforms(name, examples=20, seed=1, min_solved=0.5).share_solved >= 0.5
