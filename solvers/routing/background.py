"""Annealing in a thread beside another search. Its compiled loop lets go of the interpreter."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from railspec.solvers.clock import CannotGoOnError, Clock, OutOfTimeError
from railspec.solvers.routing.annealing import anneal
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.network import Network


@contextmanager
def annealing(
    build: Callable[[Clock], Network],
    adopt: Callable[[PathIncumbent], None],
    clock: Clock,
    seed: int,
    delay: float = 0,
) -> Iterator[Callable[[], None]]:
    """Build a network after a delay, and anneal it until the block ends.

    `adopt` sees its incumbent at each call of what this yields, and at the end. It runs in the caller's
    thread, so that listeners do too.
    """
    own_clock, is_over, records = Clock(clock.left), threading.Event(), list[PathIncumbent]()

    def work() -> None:
        with suppress(OutOfTimeError, CannotGoOnError):
            if not is_over.wait(delay):
                records.append(PathIncumbent(build(own_clock)))
                anneal(records[0], own_clock, seed)

    def look() -> None:
        for incumbent in records:
            adopt(incumbent)

    with ThreadPoolExecutor(1) as pool:
        worker = pool.submit(work)
        try:
            yield look
        except KeyboardInterrupt:
            clock.interrupt()  # so that those who hear of the last paths are quick
            raise
        finally:
            own_clock.limit = 0
            is_over.set()
            worker.result()
            look()
