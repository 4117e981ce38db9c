"""Ctrl-C and the time limit."""

import signal
import threading

import pytest

from railspec.domain.allocation import Prices
from railspec.planning import Plan, Status, check
from railspec.planning.allocation import demand_of
from railspec.solvers import solve
from railspec.solvers.clock import INTERRUPTED, OUT_OF_TIME
from railspec.solvers.routing import branch_and_price, cp_branch_and_price, cp_pricing, routing_mip
from railspec.solvers.routing.allocate import allocate
from railspec.solvers.routing.methods import METHODS
from tests.routing.test_allocation import DEMAND
from tests.tiny import order, tiny

LIMIT = 600


def interrupt_at_a_cost(progress):
    if progress.cost is not None:
        raise KeyboardInterrupt


@pytest.mark.parametrize("solver", [branch_and_price, cp_branch_and_price, routing_mip], ids=lambda s: s.name)
def test_an_interrupt_keeps_the_plan_and_says_so(solver):
    answer = solve(tiny(), solver, time_limit=LIMIT, progress=interrupt_at_a_cost)
    assert answer.plan
    assert answer.reason == (None if answer.cost == answer.bound else INTERRUPTED)


@pytest.mark.parametrize("method", METHODS)
def test_an_interrupt_keeps_the_allocation_and_leaves_no_annealing_behind(method):
    found = allocate(DEMAND, method, time_limit=LIMIT, progress=interrupt_at_a_cost)
    assert check(found.problem, Plan()).valid
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("ThreadPool")]


def test_an_interrupt_in_an_early_round_is_not_called_a_time_out():
    found = allocate(DEMAND, commit_minutes=70, time_limit=LIMIT, progress=interrupt_at_a_cost)
    assert (found.status, found.reason) == (Status.UNKNOWN, INTERRUPTED)


def test_an_allocation_that_is_cut_short_says_so():
    def cut_short(incumbent, clock, seed):
        METHODS["routing-mip"](incumbent, clock, seed)
        incumbent.bound, clock.limit = 0, 0
        clock.tick()

    found = allocate(demand_of(tiny(orders=(order("x", 80),))), cut_short, time_limit=LIMIT)
    assert (found.status, found.reason) == (Status.FEASIBLE, OUT_OF_TIME)


def test_ctrl_c_stops_the_constraint_pricer_in_the_middle_of_a_search(monkeypatch):
    stopped = threading.Event()

    def search_until_stopped(self, model):
        signal.raise_signal(signal.SIGINT)
        assert stopped.wait(LIMIT)
        return cp_pricing.cp_model.UNKNOWN

    monkeypatch.setattr(cp_pricing.cp_model.CpSolver, "solve", search_until_stopped)
    monkeypatch.setattr(cp_pricing.cp_model.CpSolver, "stop_search", lambda self: stopped.set())
    answer = solve(tiny(), cp_branch_and_price, time_limit=LIMIT)
    assert (answer.status, answer.reason) == (Status.UNKNOWN, INTERRUPTED)


def test_a_bound_is_kept_when_there_is_no_allocation():
    def only_proves(incumbent, clock, seed):
        raise KeyboardInterrupt

    found = allocate(demand_of(tiny(), Prices(per_km=3)), only_proves, time_limit=LIMIT)
    assert (found.status, found.allocation) == (Status.UNKNOWN, None)
    assert found.bound == found.unavoidable > 0
