"""The time limit and the progress reports of one run of one of our solvers, and why it stopped early."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from railspec.planning.plan import Cost
from railspec.solvers.or_tools import ClashError
from railspec.solvers.protocol import OnProgress, Progress, ignore_progress

T = TypeVar("T")

OUT_OF_TIME = "the time ran out"
INTERRUPTED = "the search was interrupted"


class OutOfTimeError(Exception):
    """The time limit has passed."""


class CannotGoOnError(Exception):
    """A search has met a limit other than time. The message names it, and becomes the answer's reason."""


class Clock:
    """Starts when it is made."""

    def __init__(self, limit: float, progress: OnProgress = ignore_progress) -> None:
        self._started = time.monotonic()
        self.limit = limit
        self._progress = progress
        self.why_stopped: str | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        return max(0.0, self.limit - self.elapsed)

    def tick(self) -> None:
        """Raise OutOfTimeError if the limit has passed. Call it in every loop that can be long."""
        if time.monotonic() - self._started >= self.limit:
            raise OutOfTimeError

    def interrupt(self) -> None:
        """Ctrl-C runs the clock out, so that every part of the search hands over what it has."""
        self.limit, self.why_stopped = 0, INTERRUPTED

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        """Run a search. If the time limit, Ctrl-C or another limit ends it, `why_stopped` says which."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupt()
        except OutOfTimeError:
            self.why_stopped = self.why_stopped or OUT_OF_TIME
        except (CannotGoOnError, ClashError) as error:
            self.why_stopped = self.why_stopped or str(error)

    def finish(self, conclude: Callable[[], T]) -> T:
        """Ctrl-C that comes just as a search ends must not cost its answer. A second press does."""
        try:
            return conclude()
        except KeyboardInterrupt:
            self.interrupt()
            return conclude()

    def silence(self) -> None:
        self._progress = ignore_progress

    def report(self, cost: Cost | None, bound: Cost | None = None) -> None:
        self._progress(Progress(self.elapsed, cost, bound))
