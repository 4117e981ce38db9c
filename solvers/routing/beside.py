"""Annealing in a thread beside another search. Its compiled loop lets go of the interpreter."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from railspec.solvers.clock import CannotGoOnError, Clock, OutOfTimeError
from railspec.solvers.routing.annealing import anneal
from railspec.solvers.routing.network import Network
from railspec.solvers.routing.record import Record


@contextmanager
def annealing(
    build: Callable[[Clock], Network],
    adopt: Callable[[Record], None],
    clock: Clock,
    seed: int,
    delay: float = 0,
) -> Iterator[Callable[[], None]]:
    """Build a network after a delay, and anneal it until the block ends.

    `adopt` sees the thread's record at each call of what this yields, and at the end. It runs in the caller's
    thread, so that listeners do too.
    """
    own_clock, is_over, records = Clock(clock.left), threading.Event(), list[Record]()

    def work() -> None:
        with suppress(OutOfTimeError, CannotGoOnError):
            if not is_over.wait(delay):
                records.append(Record(build(own_clock)))
                anneal(records[0], own_clock, seed)

    def look() -> None:
        for record in records:
            adopt(record)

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
