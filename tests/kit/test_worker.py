"""A function in a process of its own."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from railspec import read_problem, solve
from railspec.formats import InputError
from railspec.planning import Cost
from railspec.solvers import Progress
from railspec.solvers.registry import as_solver
from railspec.spec.kit import replies
from railspec.spec.kit.kept import Kept
from railspec.spec.kit.patience import patience
from railspec.spec.kit.worker import Worker, WorkerError, WorkerHungError
from tests.kit.leftovers import eventually, is_running, noted
from tests.kit.systems import each_system, portable  # noqa: F401
from tests.shared import ROOT

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="processes are watched through /proc")
everywhere = pytest.mark.usefixtures("each_system")


def called(function, argument=None):
    with Worker(function) as worker:
        worker.send(argument)
        return worker.receive()


@pytest.mark.usefixtures("portable")
def test_the_portable_path_lacks_the_names_in_every_process():
    assert not hasattr(os, "fork")
    assert called(lambda _: (hasattr(os, "fork"), hasattr(signal, "SIGUSR1"))) == (False, False)
    assert patience(3) == 8


def test_patience_grows_with_the_load(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    for load, seconds in (1, 8), (6, 24):
        monkeypatch.setattr(os, "getloadavg", lambda load=load: (load, 0, 0), raising=False)
        assert patience(3) == seconds


@everywhere
def test_queued_calls_are_answered_in_order_each_with_its_own_output():
    def noisy(call):
        number, load = call
        print("x" * 100_000, number)
        os.write(2, b"error")
        subprocess.run([sys.executable, "-S", "-c", f"print(' child', {number})"], check=True)
        return load * 2

    with Worker(noisy) as worker:
        for number in range(4):
            worker.send((number, bytes([number]) * 1_000_000))
        for number in range(4):
            assert worker.receive() == bytes([number]) * 2_000_000
            assert worker.output.endswith(f"x {number}\nerror child {number}")


def test_a_silent_call_has_no_output_and_no_input():
    with Worker(lambda words: print(words, end=sys.stdin.read())) as worker:
        for words in ["said", ""] * 50:
            worker.send(words)
            worker.receive()
            assert worker.output == words


@everywhere
@pytest.mark.parametrize(
    ("fail", "how", "words"),
    [
        (lambda: os._exit(7), "exit code 7", "so far"),
        (lambda: 1 / 0, "exit code 1", "ZeroDivisionError"),
        (lambda: ctypes.string_at(0), "signal 11", "in string_at"),
    ],
)
def test_a_crash_is_explained_and_the_next_call_starts_afresh(fail, how, words):
    with Worker(lambda fails: print("so far") or (fail() if fails else "well")) as worker:
        worker.send(True)
        with pytest.raises(WorkerError, match=how) as caught:
            worker.receive()
        assert words in caught.value.output == worker.output
        worker.send(False)
        assert worker.receive() == "well"


def stack_of_a_hang(wait, tmp_path, monkeypatch, seconds):
    monkeypatch.setattr("railspec.spec.kit.worker.LAST_WORDS_SECONDS", seconds)
    monkeypatch.setattr("railspec.spec.kit.worker.SIGNAL_SECONDS", 60)

    def stuck_here(flag):
        flag.touch()
        wait()

    with Worker(stuck_here) as worker:
        worker.send(flag := tmp_path / "flag")
        eventually(flag.exists)
        with pytest.raises(WorkerHungError) as caught:
            worker.receive(0)
    return caught.value.output


@everywhere
def test_a_hang_shows_its_stack(tmp_path, monkeypatch):
    assert " in stuck_here\n" in stack_of_a_hang(lambda: time.sleep(600), tmp_path, monkeypatch, 60)


@on_linux
def test_so_does_a_hang_in_native_code_that_holds_the_lock(tmp_path, monkeypatch):
    assert " in stuck_here\n" in stack_of_a_hang(
        lambda: ctypes.PyDLL(None).sleep(600), tmp_path, monkeypatch, 0
    )


def test_loading_does_not_count_towards_a_hang(monkeypatch):
    waits, wait = [], Kept.wait
    monkeypatch.setattr(
        Kept, "wait", lambda it, seconds, *more: waits.append(seconds) or wait(it, None, *more)
    )
    with Worker(abs) as worker:
        worker.send(-1)
        assert worker.receive(0.001) == 1
        assert waits[0] >= 60
        assert waits[1:] == [0.001]


@everywhere
@pytest.mark.parametrize(
    ("load", "words"), [(lambda: 1 / 0, "ZeroDivision"), (lambda: os._exit(3), "code 3")]
)
@pytest.mark.parametrize("nested", [False, True])
def test_a_function_that_cannot_be_loaded_is_bad_usage(load, words, nested):
    class Unloadable:
        def __reduce__(self):
            return load, ()

    def within(_):
        with Worker(Unloadable()) as worker:
            worker.send(0)
            return worker.receive()

    with pytest.raises(InputError, match=f"cannot be loaded.*{words}"):
        called(within if nested else Unloadable())


@everywhere
def test_workers_nest():
    inner = Worker(lambda _: os.getpid())
    pids = called(lambda _: (os.getpid(), inner.send(0) or inner.receive()))
    assert len({os.getpid(), *pids}) == 3


def test_a_runner_imports_little_and_orders_sets_alike(monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    asking = replies.Asking(lambda problem: None, 1, 0)
    heavy = ("hypothesis", "numpy", "ortools", "railspec.spec.kit.report")
    first, second = (
        called(lambda _: (hash("a"), asking and [name for name in heavy if name in sys.modules]))
        for _ in "12"
    )
    assert first == second == (first[0], [])


@on_linux
def test_what_cannot_be_pickled_runs_in_a_fork_which_may_crash_too():
    lock = threading.Lock()
    with Worker(lambda code: os._exit(code) if code else print("held") or lock.locked()) as worker, lock:
        worker.send(0)
        assert (worker.receive(), worker.output) == (True, "held")
        worker.send(5)
        with pytest.raises(WorkerError, match="exit code 5"):
            worker.receive()


@pytest.mark.usefixtures("portable")
def test_without_a_fork_it_is_refused_with_advice():
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot pickle.*module:attribute"):
        called(lambda _: lock.locked())


@on_linux
@everywhere
def test_closing_ends_the_children_of_an_idle_runner():
    def leave_a_child(_):
        return os.getpid(), subprocess.Popen(["sleep", "600"], start_new_session=True).pid

    assert not any(map(is_running, called(leave_a_child)))


CALLER = """
import os, subprocess, sys, threading, time
from railspec.spec.kit.worker import Worker

held = threading.Lock() if sys.argv[2] == "fork" else None

def inner(path):
    child = subprocess.Popen(["sleep", "600"], start_new_session=True)
    with open(path, "w") as file:
        print(os.getpid(), os.getppid(), child.pid, file=file)
    time.sleep(600 if held is None else 601)

def call(function, path):
    with Worker(function) as worker:
        worker.send(path)
        worker.receive()

try:
    call(lambda path: call(inner, path), sys.argv[1])
except KeyboardInterrupt:
    print("interrupted")
"""


@on_linux
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("way", ["native", "portable", "fork"])
def test_no_process_or_file_outlives_the_caller(request, tmp_path, number, way):
    if way == "portable":
        request.getfixturevalue("portable")
    pids, scratch = tmp_path / "pids", tmp_path / "scratch"
    scratch.mkdir()
    with subprocess.Popen(
        [sys.executable, "-c", CALLER, pids, way],
        env=os.environ | {"TMPDIR": str(scratch)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as caller:
        try:
            eventually(lambda: len(noted(pids)) == 3)
            assert list(scratch.iterdir())
        finally:
            os.kill(-caller.pid, number)  # to its whole group, as a terminal does
        assert caller.communicate(timeout=60)[0] == (b"interrupted\n" if number == signal.SIGINT else b"")
    eventually(lambda: not any(map(is_running, noted(pids))) and not list(scratch.iterdir()))


@on_linux
def test_the_loss_of_the_keeper_is_an_error_and_no_hang():
    with Worker(lambda _: os.getppid()) as worker:
        worker.send(None)
        os.kill(keeper := worker.receive(), signal.SIGKILL)
        eventually(lambda: not is_running(keeper))
        worker.send(None)
        with pytest.raises(WorkerError, match="loss of its keeper"):
            worker.receive()


@pytest.mark.parametrize(
    ("reports", "has_plan", "first"),
    [
        ([Progress(0, bound=Cost(0)), Progress(99, Cost(50)), Progress(0, Cost(40))], True, 2),
        ([Progress(0, bound=Cost(0))], True, 2),
        ([Progress(0, Cost(50))], False, 1),
        ([], False, None),
    ],
)
def test_a_reply_has_the_times_of_the_one_who_asks(monkeypatch, reports, has_plan, first):
    problem = read_problem(ROOT / "examples/tiny.json")
    plan, now = solve(problem, "reference").plan, [100]

    def solver(problem, progress):
        """Each report takes a second, and so does the answer."""
        for report in reports:
            now[0] += 1
            progress(report)
        now[0] += 1
        return plan if has_plan else None

    monkeypatch.setattr(replies.time, "perf_counter", lambda: now[0])
    reply = replies.ask(as_solver(solver), problem, 10, 0)
    assert (reply.seconds, reply.first_plan_seconds) == (len(reports) + 1, first)
    assert reply.share_of_time == reply.seconds / 10
