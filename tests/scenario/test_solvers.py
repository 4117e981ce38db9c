"""What `isph` and `scenario-mip` find and claim. The conformance kit tests them on random problems."""

import subprocess
import sys

import pytest
from attrs import evolve

from railspec import formats
from railspec.domain import ShuntingWindow
from railspec.planning import Cost, Status
from railspec.solvers import solve
from railspec.solvers.clock import INTERRUPTED, OUT_OF_TIME, Clock, OutOfTimeError
from railspec.solvers.mip import Outcome, Program
from railspec.solvers.scenario import methods, translation
from railspec.spec.cases import sprinter_case
from tests import tiny as t
from tests.scenario.cases import NEVER
from tests.shared import shared

each_solver = pytest.mark.parametrize("solver", ["isph", "scenario-mip"])


def hub_window(opens, closes, **terms):
    """x and y are both at Hub from 06:30 to 07:00."""
    return t.station("Hub", shunting_windows=(ShuntingWindow(6 * 60 + opens, 6 * 60 + closes, **terms),))


@each_solver
@pytest.mark.parametrize(
    ("variants", "cost"),
    [
        ((), Cost(40, 100)),
        ((t.nothing_due,), Cost(0, 0)),
        ((t.night,), Cost(5, 100)),
        ((t.every_minute,), Cost(40, 100)),
        ((hub_window(0, 51, extra_cost=9),), Cost(49, 100)),
        ((hub_window(0, 50, extra_cost=9),), Cost(40, 100)),
        ((hub_window(0, 50, forbidden=True),), Cost(40, 100)),
        ((hub_window(0, 51, forbidden=True),), None),
        ((t.shop(tracks=0),), None),
    ],
)
def test_a_complete_graph_gives_proofs(solver, variants, cost):
    answer = solve(t.tiny(*variants), solver)
    assert (answer.status, answer.cost) == (Status.OPTIMAL if cost else Status.INFEASIBLE, cost)


@each_solver
def test_a_substitute_is_not_pushed_over_its_limit(solver):
    """On x's duty y would pass its limit, so it hands that duty on, or a spare takes it."""
    problem = t.tiny(t.worn("y", 60), t.spare)
    answer = solve(problem, solver)
    assert answer.cost == solve(problem, "reference").cost == Cost(80, 100)


@each_solver
@pytest.mark.parametrize("variants", [(), (hub_window(0, 51, forbidden=True),)])
def test_a_thinned_graph_proves_nothing(solver, variants, monkeypatch):
    monkeypatch.setattr(translation, "MOST_MAINTENANCE", 30)
    answer = solve(t.tiny(t.every_minute, *variants), solver)
    assert (answer.status, answer.bound) == (Status.UNKNOWN if variants else Status.FEASIBLE, None)
    assert "leaves out some starts" in answer.reason


@each_solver
def test_no_bound_passes_the_cost_of_an_empty_ride_that_was_left_out(solver, monkeypatch):
    monkeypatch.setattr(translation, "MOST_STAYS_FOR_ALL_EMPTY_RIDES", 0)
    answer = solve(t.tiny(t.empty_rides, t.spare_at_works, hub_window(0, 51, extra_cost=5000)), solver)
    assert (answer.status, answer.bound.changes) == (Status.FEASIBLE, 1000)
    assert "leaves out some empty rides" in answer.reason
    assert solve(t.tiny(t.empty_rides), solver).status == Status.OPTIMAL


def test_a_program_that_is_too_large_is_not_built(monkeypatch):
    monkeypatch.setattr(methods, "MOST_VARIABLES", 10)
    answer = solve(t.tiny(), "scenario-mip")
    assert answer.status == Status.UNKNOWN
    assert "more than 10 variables" in answer.reason


class CountingClock(Clock):
    """Runs out at its nth tick, or meets Ctrl-C there."""

    def __init__(self, ticks, error=OutOfTimeError):
        super().__init__(NEVER)
        self.ticks, self.error = ticks, error

    def tick(self):
        self.ticks -= 1
        if self.ticks < 0:
            raise self.error


@pytest.mark.parametrize(("error", "why"), [(OutOfTimeError, OUT_OF_TIME), (KeyboardInterrupt, INTERRUPTED)])
@pytest.mark.parametrize("method", [methods.by_shortest_paths, methods.by_binary_program])
def test_being_stopped_at_any_point_gives_an_honest_answer(method, error, why):
    problem, whole = t.tiny(t.worn("y", 60), t.spare), CountingClock(10**6)
    method(problem, whole, 0)
    answers = [method(problem, CountingClock(ticks, error), 0) for ticks in range(0, 10**6 - whole.ticks, 3)]
    assert answers[0].status == Status.UNKNOWN
    for answer in answers:
        assert answer.status == Status.UNKNOWN or (answer.bound or Cost()) <= Cost(80, 100) <= answer.cost
        assert answer.reason == (None if answer.status == Status.OPTIMAL else why)


@pytest.mark.parametrize("has_values", [True, False])
@pytest.mark.parametrize("by_ctrl_c", [True, False])
def test_a_stopped_program_hands_over_its_plan_and_its_bound(has_values, by_ctrl_c, monkeypatch):
    def stopped(program, backend, clock, solve=Program.solve, **options):
        found = solve(program, backend, clock, **options)
        clock.limit = 0
        if by_ctrl_c:
            clock.interrupt()
        return evolve(found, outcome=Outcome.STOPPED, bound=30, values=found.values if has_values else None)

    monkeypatch.setattr(Program, "solve", stopped)
    monkeypatch.setattr(methods, "LAST_SECONDS", NEVER)
    answer = solve(t.tiny(), "scenario-mip", time_limit=NEVER)
    assert (answer.cost, answer.bound) == (Cost(40, 100) if has_values else None, Cost(30, 100))
    assert answer.reason == (INTERRUPTED if by_ctrl_c else OUT_OF_TIME)


def test_isph_solves_the_generated_case_and_reports_progress():
    reports = []
    answer = solve(sprinter_case(0, days=2), "isph", time_limit=NEVER, progress=reports.append)
    assert 0 < answer.bound.changes <= answer.cost.changes < 1000
    assert reports[-1].cost == answer.cost


def test_isph_is_no_worse_than_the_greedy_plan_for_the_worked_fleet(monkeypatch):
    monkeypatch.setattr(methods, "USUAL_ORDERS", 8)
    problem = formats.read_problem(shared("cases/fleet-3-days.json"))
    assert solve(problem, "isph", time_limit=NEVER).cost.changes <= 211


def test_declaring_the_solvers_imports_no_solver_library():
    code = (
        "import sys, railspec.solvers.scenario;"
        "print(*sorted({'numpy', 'ortools', 'scipy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
