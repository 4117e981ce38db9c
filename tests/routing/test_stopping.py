"""Ctrl-C, the time limit, and a cache of compiled loops that cannot be trusted."""

import importlib
import signal
import sys
import threading

import pytest

from railspec.domain.allocation import Prices
from railspec.planning import Plan, Status, check
from railspec.planning.allocation import demand_of
from railspec.solvers import solve
from railspec.solvers.clock import INTERRUPTED, OUT_OF_TIME, Clock
from railspec.solvers.common import compiled
from railspec.solvers.routing import branch_and_price, cp_branch_and_price, cp_pricing, routing_mip
from railspec.solvers.routing.allocate import allocate
from railspec.solvers.routing.methods import METHODS
from tests.routing.networks import random_network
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


@pytest.mark.parametrize(
    ("ending", "damage"),
    [
        ("nbi", lambda data: data[: len(data) // 2]),
        ("nbc", lambda data: b""),
        ("nbc", lambda data: data[:200] + bytes(300) + data[500:]),
    ],
)
def test_a_damaged_cache_is_made_anew(ending, damage, tmp_path, monkeypatch):
    numba = importlib.import_module("numba")
    (tmp_path / "some_loop.py").write_text("def loop(arcs):\n    return len(arcs.tail)\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    arcs = random_network(0).arcs

    def is_loaded_from_the_cache():
        kernel = compiled.Kernel(importlib.import_module("some_loop").loop)
        kernel.compile(compiled.types_of(arcs))
        del sys.modules["some_loop"]
        assert (kernel.is_compiled, kernel(Clock(LIMIT), arcs)) == (True, len(arcs.tail))
        return bool(kernel.run.stats.cache_hits)

    assert not is_loaded_from_the_cache()
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [is_loaded_from_the_cache(), is_loaded_from_the_cache()] == [False, True]


def test_a_bound_is_kept_when_there_is_no_allocation():
    def only_proves(incumbent, clock, seed):
        raise KeyboardInterrupt

    found = allocate(demand_of(tiny(), Prices(per_km=3)), only_proves, time_limit=LIMIT)
    assert (found.status, found.allocation) == (Status.UNKNOWN, None)
    assert found.bound == found.unavoidable > 0
