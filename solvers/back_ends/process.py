"""Running a library in a process that can be killed, without losing what it has found."""

import atexit
import io
import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

from railspec.solvers.back_ends.task import Findings, Task
from railspec.solvers.back_ends.waiting import Call
from railspec.solvers.clock import Clock

GRACE_SECONDS = 0.2
"""How long after its own time limit SCIP or HiGHS may take to bring in what a heuristic was holding."""

START = """
import sys, types
for name, folders in ("railspec", []), ("railspec.solvers", sys.argv[1:2]):
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = folders
sys.path[:] = sys.argv[2:]
from railspec.solvers.back_ends.worker import serve
serve()
"""
"""It passes over the packages above this one, which import the whole specification, and the user's script."""


class Worker:
    """It has a session of its own, so a terminal's Ctrl-C reaches only us, and we decide what follows."""

    def __init__(self) -> None:
        folders = [str(Path(__file__).parents[1]), *map(str, sys.path)]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", START, *folders],
            bufsize=0,  # a buffer would have a lock, and a fork might find it held
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        self._tasks, self._news = cast(IO[bytes], self.process.stdin), cast(io.FileIO, self.process.stdout)
        self._is_killed = False
        _workers.add(self)

    @property
    def is_alive(self) -> bool:
        return not self._is_killed and self.process.poll() is None

    def solve(self, task: Task, findings: Findings) -> None:
        """Returns when the task is done or the process is dead, having read all that it wrote."""
        try:
            with open(self._tasks.fileno(), "wb", closefd=False) as tasks:
                pickle.dump(task, tasks, pickle.HIGHEST_PROTOCOL)
            with open(self._news.fileno(), "rb", closefd=False) as channel:
                while news := pickle.load(channel):
                    findings.note(**news)
        except (OSError, EOFError, pickle.UnpicklingError):
            if not self._is_killed:
                code = self.process.wait()
                how = f"signal {-code}" if code < 0 else f"exit code {code}"
                findings.note(failure=f"its process ended with {how}")

    def kill(self) -> None:
        self._is_killed = True
        self.process.kill()

    def close(self) -> None:
        self.kill()
        self.process.wait()
        self.let_go()

    def let_go(self) -> None:
        _workers.discard(self)
        self._tasks.close()
        self._news.close()


_workers: set[Worker] = set()
_idle: list[Worker] = []


def solve_apart(task: Task, findings: Findings, clock: Clock) -> None:
    """A worker that comes back in time is kept for the next task."""
    try:
        worker = _idle_worker() or Worker()
    except OSError as error:
        return findings.note(failure=f"its process could not be started: {error}")
    grace = GRACE_SECONDS if task.backend in ("scip", "highs") else 0
    try:
        Call(lambda: worker.solve(task, findings), worker.kill, clock).result(
            task.deadline - time.monotonic(), grace
        )
    finally:
        if worker.is_alive:
            _idle.append(worker)
        else:
            worker.close()


def _idle_worker() -> Worker | None:
    with suppress(IndexError):
        while not (worker := _idle.pop()).is_alive:
            worker.close()
        return worker
    return None


@atexit.register
def _close_idle() -> None:
    while worker := _idle_worker():
        worker.close()


def _disown() -> None:
    """A forked child must neither talk to its parent's workers nor keep their pipes open."""
    _idle.clear()
    for worker in list(_workers):
        worker.process.returncode = 0
        worker.let_go()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
