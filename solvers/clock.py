"""The time limit and the progress reports of one run of one of our solvers."""

import time

from railspec.planning.plan import Cost
from railspec.solvers.protocol import OnProgress, Progress, ignore_progress

BACK_END_THREAD = "railspec-back-end"
"""The name of the threads in which solver libraries run. One that overran may outlive its answer."""


class OutOfTimeError(Exception):
    """The time limit has passed."""


class Clock:
    """Starts when it is made."""

    def __init__(self, limit: float, progress: OnProgress = ignore_progress) -> None:
        self._started = time.monotonic()
        self.limit = limit
        self._progress = progress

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

    def silence(self) -> None:
        self._progress = ignore_progress

    def report(self, cost: Cost | None, bound: Cost | None = None) -> None:
        self._progress(Progress(self.elapsed, cost, bound))
