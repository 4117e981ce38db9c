"""The course of a branch-and-price run: a search for a proof, with a heuristic in a thread beside it."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.routing.annealing import anneal
from railspec.solvers.routing.ascent import Ascent
from railspec.solvers.routing.network import Network
from railspec.solvers.routing.pricing import LabellingPricer, Pricer
from railspec.solvers.routing.record import Record
from railspec.solvers.routing.tree import Tree

Pricing = Callable[[Network, Clock], Pricer]

SHORT = 8
"""With at most this many jobs to a vehicle, the master's own prices settle sooner than an ascent's."""


def branch_and_price(record: Record, clock: Clock, seed: int, pricing: Pricing = LabellingPricer) -> None:
    """Search until the record is done, or raise OutOfTimeError."""
    with _annealing(record, clock, seed) as take_over:
        for _ in _prove(record, pricing, clock):
            take_over()
            if record.is_done:
                return


@contextmanager
def _annealing(record: Record, clock: Clock, seed: int) -> Iterator[Callable[[], None]]:
    """The thread has a record and a clock of its own, so that listeners are only called from ours."""
    theirs, their_clock = Record(record.network), Clock(clock.left)

    def work() -> None:
        with suppress(OutOfTimeError):
            if record.network.is_timetable:
                anneal(theirs, their_clock, seed)

    def take_over() -> None:
        if theirs.paths and theirs.cost < record.cost:
            record.offer(theirs.paths)
        record.promising = theirs.promising

    with ThreadPoolExecutor(1) as pool:
        worker = pool.submit(work)
        try:
            yield take_over
        finally:
            their_clock.limit = 0
            worker.result()
            take_over()


def _prove(record: Record, pricing: Pricing, clock: Clock) -> Iterator[None]:
    network = record.network
    pricer = pricing(network, clock)
    ascent = Ascent(record, pricer, clock)
    if network.is_timetable and network.jobs > SHORT * len(network.start):
        yield from ascent.climb()
    yield from Tree(record, pricer, clock).search(ascent)
