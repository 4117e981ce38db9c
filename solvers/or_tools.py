"""Loading OR-Tools, which clashes with highspy 1.15, and swallows a Ctrl-C that comes meanwhile."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class ClashError(ImportError):
    """OR-Tools cannot be loaded into this process."""


@contextmanager
def loading_or_tools() -> Iterator[None]:
    """Every import of OR-Tools stands in this, so that an undefined symbol is explained."""
    try:
        with _deferring_ctrl_c():
            yield
    except ImportError as error:
        if "highspy" not in sys.modules:
            raise
        raise ClashError(
            "OR-Tools cannot be loaded after highspy, since each brings its own version of the HiGHS "
            "library. Upgrade highspy to 1.16.1 or later. Or run railspec in a process that does not import "
            "highspy (CVXPY, PuLP and Pyomo may do so), such as the `railspec` command"
        ) from error


@contextmanager
def _deferring_ctrl_c() -> Iterator[None]:
    previous, presses = signal.getsignal(signal.SIGINT), []
    if not callable(previous) or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, lambda *press: presses.append(press))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if presses:
            previous(*presses[0])
