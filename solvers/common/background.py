"""Work in a second thread, on a clock of its own. Compiled loops and back ends let go of the interpreter."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from railspec.solvers.back_ends.waiting import GLANCE_SECONDS
from railspec.solvers.clock import CannotGoOnError, Clock, OutOfTimeError

T = TypeVar("T")


@contextmanager
def in_background(work: Callable[[Clock], T], clock: Clock) -> Iterator[Future[T]]:
    """The work's clock runs out when the block ends. An error in it that is no such stop is raised then."""
    own = Clock(clock.left)
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work, own)
        try:
            yield future
        except KeyboardInterrupt:
            clock.interrupt()  # so that those who hear of the last plan are quick
            raise
        finally:
            own.limit = 0
    if (error := future.exception()) and not isinstance(error, OutOfTimeError | CannotGoOnError):
        raise error


def awaited(work: Callable[[Clock], T], clock: Clock, goes_on: Callable[[], bool]) -> T | None:
    """The result of some work, unless `goes_on`, which is asked again and again meanwhile, says to stop."""
    with in_background(work, clock) as future:
        while wait([future], GLANCE_SECONDS).not_done:
            clock.tick()
            if not goes_on():
                return None
    return future.result()
