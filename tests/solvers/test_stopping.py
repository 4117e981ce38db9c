"""However a search is stopped, its best valid plan comes out, and the process can end."""

import math
import subprocess
import sys

import pytest

from railspec.planning import Cost, Status, check
from railspec.solvers import replan, run, solve, trim
from railspec.solvers.clock import INTERRUPTED, OUT_OF_TIME, Clock, OutOfTimeError
from railspec.solvers.graph.incumbent import Incumbent
from railspec.solvers.trim import AtHand, Trimming, trimmed
from tests.shared import ROOT
from tests.tiny import CHECK, PLAN, SWAP, booking, empty_ride, empty_rides, joined_by, plan, swap, tiny

PROBLEM = tiny(joined_by("s", "Hub"), joined_by("t", "Hub"))
WASTEFUL = plan(SWAP, swap("st", 0), swap("st", 100), swap("st", 200), CHECK)


class Steps(Clock):
    """Each tick takes a second."""

    elapsed = 0

    def tick(self):
        self.elapsed += 1
        if self.elapsed > self.limit:
            raise OutOfTimeError


def test_trimming_that_is_stopped_goes_on_from_there():
    trimming = Trimming(PROBLEM, WASTEFUL)
    with pytest.raises(OutOfTimeError):
        trimming.finish(Steps(3))
    assert trimming.finish(Steps(3)) == trimmed(PROBLEM, WASTEFUL) == PLAN


@pytest.mark.parametrize("grace", [0, math.inf])
def test_a_plan_that_cannot_be_trimmed_in_time_gives_way_to_the_one_at_hand(grace, monkeypatch):
    problem, clock = empty_rides(PROBLEM), Steps(100)
    plans = [plan(swap("xs"), empty_ride("xy", 80), booking(minutes=110)), WASTEFUL]
    at_hand = AtHand(problem, clock, lambda: plans.pop(0))
    at_hand.is_behind, clock.elapsed = True, 5
    at_hand.keep_up()
    at_hand.is_behind = True
    at_hand.keep_up()
    assert (plans, clock.limit < 100) == ([WASTEFUL], True)  # not due again yet; time is held back for it

    monkeypatch.setattr(trim, "GRACE_SECONDS", grace)
    clock.interrupt()
    cost, found = at_hand.final()
    assert (check(problem, found).valid, check(problem, found).cost) == (True, cost)
    assert (cost == Cost(40, 100)) == bool(grace)


def test_a_search_with_a_ranking_of_its_own_keeps_its_latest_plan_though_it_is_dearer(monkeypatch):
    dearer = plan(swap("xs"), empty_ride("xy", 80), booking(minutes=110))
    problem, at_hand = empty_rides(PROBLEM), []
    monkeypatch.setattr(trim.AtHand, "keep_up", lambda self: at_hand.append(self))
    replan(tiny(), PLAN, time_limit=600)
    assert at_hand
    assert not any(each.ranks_by_cost for each in at_hand)

    plans = [PLAN, dearer]
    keeper = AtHand(problem, Steps(100), lambda: plans.pop(0))
    keeper.ranks_by_cost = False
    first, keeper.is_behind = keeper.final(), True
    assert keeper.final()[0] > first[0]


@pytest.mark.parametrize(("owner", "step"), [(Incumbent, "answer"), (run, "check")])
def test_ctrl_c_after_the_search_does_not_cost_the_plan(owner, step, monkeypatch):
    original, presses = getattr(owner, step), [KeyboardInterrupt]

    def pressed(*arguments):
        if presses:
            raise presses.pop()
        return original(*arguments)

    monkeypatch.setattr(owner, step, pressed)
    assert (solve(tiny(), time_limit=600).status, presses) == (Status.OPTIMAL, [])


@pytest.mark.parametrize(
    "solver", ["auto", "cp-sat", "routing-mip", "branch-and-price", "isph", "scenario-mip"]
)
@pytest.mark.parametrize(("stop", "why"), [(KeyboardInterrupt, INTERRUPTED), (OutOfTimeError, OUT_OF_TIME)])
def test_every_solver_returns_the_plan_that_it_has_reported(solver, stop, why):
    reported = []

    def stop_at_a_plan(progress):
        if progress.cost and not reported:
            reported.append(progress.cost)
            raise stop

    answer = solve(tiny(), solver, time_limit=600, progress=stop_at_a_plan)
    assert answer.cost <= reported[0]
    assert answer.status is Status.OPTIMAL or why in answer.reason


ENDLESS = """
import os, signal
from railspec.solvers.back_ends.task import Findings
from railspec.solvers.clock import Clock
from tests.solvers.test_mip import endless

def note(findings, **news):
    if "values" in news and findings.values is None:
        os.kill(os.getpid(), signal.SIGINT)
    vars(findings).update(news)

signal.signal(signal.SIGINT, signal.default_int_handler)
Findings.note = note
print(endless().solve("highs", Clock(10**6)).values is not None)
"""


def test_a_program_can_exit_once_its_back_end_is_stopped():
    done = subprocess.run(
        [sys.executable, "-c", ENDLESS], cwd=ROOT, capture_output=True, text=True, timeout=600
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "True\n", "")
