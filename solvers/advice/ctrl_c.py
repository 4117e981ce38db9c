"""Learning of Ctrl-C, even when a solver takes it and then answers as if nothing had happened."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from railspec.solvers.clock import Clock


@contextmanager
def noting_ctrl_c(clock: Clock) -> Iterator[None]:
    """Ctrl-C interrupts this clock, and then does what it did before."""
    previous = signal.getsignal(signal.SIGINT)
    if not callable(previous) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def note(number: int, frame: FrameType | None) -> None:
        clock.interrupt()
        previous(number, frame)

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
