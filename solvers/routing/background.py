"""Annealing in a thread beside another search. Its compiled loop lets go of the interpreter."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from railspec.solvers.clock import CannotGoOnError, Clock, OutOfTimeError
from railspec.solvers.routing.annealing import anneal
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.network import Network


@contextmanager
def annealing(
    network: Network, adopt: Callable[[PathIncumbent], None], clock: Clock, seed: int
) -> Iterator[Callable[[], None]]:
    """Anneal a network until the block ends.

    `adopt` sees its incumbent at each call of what this yields, and at the end. It runs in the caller's
    thread, so that listeners do too.
    """
    own_clock, incumbent = Clock(clock.left), PathIncumbent(network)

    def work() -> None:
        with suppress(OutOfTimeError, CannotGoOnError):
            anneal(incumbent, own_clock, seed)

    with ThreadPoolExecutor(1) as pool:
        worker = pool.submit(work)
        try:
            yield lambda: adopt(incumbent)
        except KeyboardInterrupt:
            clock.interrupt()  # so that those who hear of the last paths are quick
            raise
        finally:
            own_clock.limit = 0
            worker.result()
            adopt(incumbent)
