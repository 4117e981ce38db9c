"""Learning of Ctrl-C, even when a solver takes it and then answers as if nothing had happened."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from railspec.solvers.clock import INTERRUPTED, Clock


@contextmanager
def noting_ctrl_c(clock: Clock, may_raise: Callable[[], bool] = lambda: True) -> Iterator[None]:
    """Ctrl-C interrupts this clock, and then does what it did before.

    A first press raises KeyboardInterrupt only where it `may_raise`. Elsewhere the clock ends the work.
    """
    previous = signal.getsignal(signal.SIGINT)
    if not callable(previous) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def note(number: int, frame: FrameType | None) -> None:
        is_first = clock.why_stopped != INTERRUPTED
        clock.interrupt()
        try:
            previous(number, frame)
        except KeyboardInterrupt:
            if may_raise() or not is_first:
                raise

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
