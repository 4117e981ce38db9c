"""Ctrl-C and the time limit, each at a chosen step of the search rather than at a time."""

import json
from itertools import count

import pytest
from attrs import evolve

from railspec.formats import write_problem
from railspec.planning import Answer, Status
from railspec.planning.rotation.check import check_rotation
from railspec.solvers import mip
from railspec.solvers.clock import INTERRUPTED, OUT_OF_TIME, CannotGoOnError, Clock
from railspec.solvers.rotation import exchanges, methods, rotate, unroll, unrolling
from railspec.solvers.rotation.search import Search
from railspec.solvers.rotation.stock import Stock
from tests.rotation.small import DAILY, busy, cheapest, rotation, shuttle, source_of
from tests.rotation.stress import tight

METHODS = ("cut", "flow")
AMPLE = 3600


def press(clock):
    raise KeyboardInterrupt


def run_out(clock):
    clock.limit = 0


def press_at_a_rotation(seconds, cost, bound):
    if cost is not None:
        raise KeyboardInterrupt


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("stop", "reason"), [(press, INTERRUPTED), (run_out, OUT_OF_TIME)])
def test_wherever_it_is_stopped_it_returns_its_best_and_begins_nothing(method, stop, reason, monkeypatch):
    optimum, statuses = cheapest(problem := tight(3)), set()
    tick, run = Clock.tick, mip._run

    def step(clock):
        if next(steps) == last:
            stop(clock)

    def run_unless_stopped(task, clock):
        assert clock.left
        findings = run(task, clock)
        step(clock)
        return findings

    monkeypatch.setattr(Clock, "tick", lambda clock: (step(clock), tick(clock)))
    monkeypatch.setattr(mip, "_run", run_unless_stopped)
    for last in count():  # noqa: B007
        steps, costs = count(), []
        answer = rotate(
            problem, method, gap=0, time_limit=AMPLE, progress=lambda *x, to=costs: to.append(x[1])
        )
        statuses.add(answer.status)
        if answer.status is Status.OPTIMAL:
            break
        assert (answer.reason, (answer.bound or 0) <= optimum) == (reason, True)
        assert all(answer.choices[0].cost <= cost for cost in costs if cost)
    assert statuses == {Status.UNKNOWN, Status.FEASIBLE, Status.OPTIMAL}
    assert answer.bound == optimum


@pytest.mark.parametrize(
    ("method", "backend", "problem"),
    [("cut", "scip", shuttle()), ("flow", "scip", shuttle()), ("cut", "sat", shuttle())],
)
def test_what_an_interrupted_back_end_hands_over_is_kept(method, backend, problem, monkeypatch):
    def run(task, clock, run=mip._run):
        if task.backend == "scip" != backend:
            raise CannotGoOnError("SCIP failed")
        findings = run(task, clock)
        if task.backend == backend:
            findings.note(bound=0, ending=mip.Ending.STOPPED)
            clock.interrupt()
        return findings

    monkeypatch.setattr(mip, "_run", run)
    answer = rotate(problem, method, gap=0, exchanges=False, time_limit=AMPLE)
    assert answer.choices[0].cost == cheapest(problem)


def test_ctrl_c_in_the_annealing_keeps_what_it_has_met(monkeypatch):
    def apart(group, chosen, among, wear, random, apart=exchanges._apart):
        if wear.feasible:
            raise KeyboardInterrupt
        return apart(group, chosen, among, wear, random)

    monkeypatch.setattr(exchanges, "_apart", apart)
    monkeypatch.setattr(Stock, "keep", _only_once_stopped(Stock.keep))
    answer = rotate(busy(), gap=0, time_limit=AMPLE)
    assert (answer.status, answer.reason) == (Status.FEASIBLE, INTERRUPTED)
    assert check_rotation(busy(), answer.choices[0].rotation)


def _only_once_stopped(keep):
    return lambda stock, chosen: None if stock._clock.left else keep(stock, chosen)


def test_without_an_early_rotation_the_first_waits_for_neither_the_flow_nor_a_close_gap(monkeypatch):
    """Else a long limit would leave Ctrl-C with nothing, when a short limit has given a rotation."""
    gaps = []

    def solve(search, program, gap, *arguments, solve=Search.solve, **options):
        gaps.append(gap)
        return solve(search, program, gap, *arguments, **options)

    monkeypatch.setattr(Search, "solve", solve)
    monkeypatch.setattr(Stock, "begin", lambda *_: None)
    monkeypatch.setattr(methods, "_flow_model", None)
    answers = [rotate(busy(), x, gap=0, time_limit=AMPLE, progress=press_at_a_rotation) for x in METHODS]
    assert answers[0] == answers[1]
    assert (answers[0].status, gaps) == (Status.FEASIBLE, [methods.START_GAP] * 2)


@pytest.mark.parametrize("method", METHODS)
def test_the_command_writes_the_best_rotation_on_ctrl_c(railspec, tmp_path, monkeypatch, method):
    monkeypatch.setattr("railspec.cli.rotate._progress", lambda: press_at_a_rotation)
    write_problem(source_of(busy()), problem := tmp_path / "problem.json")
    output = tmp_path / "rotation.json"
    code, out, _ = railspec("rotate", problem, "--method", method, "--gap", 0, "-o", output)
    assert (code, f"stopped   {INTERRUPTED}" in out) == (0, True)
    assert json.loads(output.read_text())["reason"] == INTERRUPTED
    assert railspec("rotate", problem, "--given", output)[0] == 0


def test_ctrl_c_in_the_unrolling_starts_no_further_solver(monkeypatch):
    calls = []

    def solve(*arguments, **options):
        calls.append(arguments)
        return Answer(Status.UNKNOWN, reason=INTERRUPTED)

    monkeypatch.setattr(unrolling, "solve", solve)
    source = source_of(shuttle())
    source = evolve(source, workshops=[evolve(source.workshops[0], tracks=0)])
    result = unroll(source, shuttle(), rotation(DAILY), 2)
    assert (len(calls), result.problem, INTERRUPTED in result.unmet) == (1, None, True)
