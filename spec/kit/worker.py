"""A function in a process of its own, which may hang or die without harm to the caller.

The caller forks a keeper, and the keeper forks the runner, which serves one call after another. Forking
lets any function be run, a closure too, and makes a fresh start cheap. The keeper runs no foreign code,
so it can always end the runner and all that it started: when told to, or when the caller is gone.
"""

import faulthandler
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Generic, NoReturn, Self, TypeVar

from railspec.spec.kit.processes import adopt_orphans, end_children, spell_exit

A = TypeVar("A")
R = TypeVar("R")

KEPT_OUTPUT = 20_000
KEEPER_NAP = 0.02

_forking = threading.Lock()


class WorkerError(RuntimeError):
    """The process gave no result. `output` is the last that it printed."""

    def __init__(self, how: str, output: str) -> None:
        super().__init__(f"{how}\n{output}".strip())
        self.how, self.output = how, output


class WorkerHungError(WorkerError):
    """It was still running when time was up."""


class Worker(Generic[A, R]):
    """Starts with the first call, and again after it was closed or lost."""

    def __init__(self, function: Callable[[A], R]) -> None:
        self._function = function
        self._keeper: int | None = None
        self._printed = b""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def output(self) -> str:
        """The last that was printed since the latest call was sent."""
        return self._printed[-KEPT_OUTPUT:].decode(errors="replace").strip()

    def send(self, argument: A) -> None:
        if self._keeper is None:
            self._start()
        self._printed = b""
        with suppress(OSError):  # `receive` says why it is gone
            self._calls.send(argument)

    def receive(self, seconds: float | None = None) -> R:
        """The result of the oldest call that is not yet answered."""
        deadline = None if seconds is None else time.monotonic() + seconds
        while True:
            left = None if deadline is None else max(0.0, deadline - time.monotonic())
            ready = wait([self._calls, self._control, self._prints], left)
            if self._prints in ready:
                self._read_output()
            if self._calls in ready:
                with suppress(EOFError, OSError):
                    result: R = self._calls.recv()
                    return result
            if self._calls in ready or self._control in ready:
                raise WorkerError(self._stop("wait"), self.output)
            if left == 0:
                self._stop("trace")
                raise WorkerHungError(f"no result within {seconds:g} s", self.output)

    def close(self) -> None:
        if self._keeper is not None:
            self._stop("stop")

    def _start(self) -> None:
        with _forking:  # or another thread's fork would hold the far ends of these pipes open
            (self._calls, calls), (self._control, control) = Pipe(), Pipe()
            self._prints, prints = Pipe(duplex=False)
            caller = os.getpid()
            self._keeper = _fork()
            if self._keeper:
                for end in (calls, control, prints):
                    end.close()
                return
        for end in (self._calls, self._control, self._prints):
            end.close()
        _in_child(lambda: _keep(self._function, caller, calls, control, prints))

    def _stop(self, order: str) -> str:
        """End all processes, and say how the runner ended."""
        keeper, self._keeper, how = self._keeper, None, "the loss of its keeper"
        with suppress(OSError):
            self._control.send(order)
        with suppress(EOFError, OSError):
            how = spell_exit(self._control.recv())
        with suppress(ChildProcessError):
            os.waitpid(keeper or 0, 0)
        if self._prints.poll():
            self._read_output()
        for end in (self._calls, self._control, self._prints):
            end.close()
        return how

    def _read_output(self) -> None:
        self._printed = self._printed[-KEPT_OUTPUT:] + os.read(self._prints.fileno(), 1 << 16)


def _fork() -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about threads, such as pytest's or Dask's
        return os.fork()


def _in_child(work: Callable[[], None]) -> NoReturn:
    """Work, and leave without running any of the parent's clean-up."""
    try:
        work()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


def _keep(
    function: Callable[[A], R], caller: int, calls: Connection, control: Connection, prints: Connection
) -> None:
    os.setsid()  # Ctrl-C is the caller's business
    signal.set_wakeup_fd(-1)
    for number in (signal.SIGTERM, signal.SIGCHLD):
        signal.signal(number, signal.SIG_DFL)
    adopt_orphans()
    if not (runner := _fork()):
        control.close()
        _in_child(lambda: _run(function, calls, prints))
    with suppress(OSError):
        os.setpgid(runner, runner)
    calls.close()

    ended, status, order = 0, 0, None
    while not ended and order is None and os.getppid() == caller:
        if control.poll(KEEPER_NAP):
            order = "stop"
            with suppress(EOFError, OSError):
                order = control.recv()
        ended, status = os.waitpid(runner, os.WNOHANG)
    if not ended and order == "trace":
        os.kill(runner, signal.SIGUSR1)
    if not ended and order in ("trace", "wait"):
        time.sleep(KEEPER_NAP)
    for kill in (os.killpg,) if ended else (os.killpg, os.kill):
        with suppress(OSError):
            kill(runner, signal.SIGKILL)
    if not ended:
        status = os.waitpid(runner, 0)[1]
    end_children()
    with suppress(OSError):
        control.send(os.waitstatus_to_exitcode(status))


def _run(function: Callable[[A], R], calls: Connection, prints: Connection) -> None:
    os.setpgid(0, 0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (1, 2):
        os.dup2(prints.fileno(), stream)
    inherited = sys.stdout, sys.stderr  # kept, so that what the caller left in them is never flushed here
    sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
    faulthandler.enable(2, all_threads=False)
    faulthandler.register(signal.SIGUSR1, 2, all_threads=False)
    while inherited:
        try:
            argument = calls.recv()
        except EOFError:
            return
        calls.send(function(argument))
