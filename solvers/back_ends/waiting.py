"""Waiting for a library call without going deaf: Python handles Ctrl-C only between its own steps."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from railspec.solvers.clock import Clock, OutOfTimeError

T = TypeVar("T")

GLANCE_SECONDS = 0.05
"""How often the clock is read. Another thread may run it out, and may be the one that a signal reaches."""


class Call(Generic[T]):
    """A function that runs in a thread, and that `stop` brings to an end soon."""

    def __init__(self, function: Callable[[], T], stop: Callable[[], object], clock: Clock) -> None:
        self._function, self._stop, self._clock = function, stop, clock
        self._done = threading.Event()
        self._result: T
        self._error: BaseException | None = None

    def result(self, seconds: float, grace: float = 0) -> T:
        """Run it. It is stopped `grace` after `seconds` or the clock have run out, and at once on Ctrl-C.

        Ctrl-C runs the clock out. Whatever happens, the thread does not outlive this method.
        """
        thread, ends = threading.Thread(target=self._run), time.monotonic() + seconds + grace
        try:
            thread.start()
            while (left := min(ends - time.monotonic(), self._left(grace))) > 0:
                if self._done.wait(min(left, GLANCE_SECONDS)):
                    break
        except KeyboardInterrupt:
            self._clock.interrupt()
        finally:
            self._end(thread)
        if self._error:
            raise self._error
        return self._result

    def _left(self, grace: float) -> float:
        clock = self._clock
        return clock.limit - clock.elapsed + grace if clock.limit > 0 else 0

    def _run(self) -> None:
        try:
            self._result = self._function()
        except BaseException as error:
            self._error = error
        finally:
            self._done.set()

    def _end(self, thread: threading.Thread) -> None:
        """A library forgets a request to stop that came before it had begun, so the request is repeated."""
        while not self._done.is_set():
            try:
                self._stop()
                if not self._done.wait(GLANCE_SECONDS) and thread.ident is None:  # it never started
                    self._error = OutOfTimeError()
                    return
            except KeyboardInterrupt:
                self._clock.interrupt()
