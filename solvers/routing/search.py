"""The course of a branch-and-price run: a search for a proof, with a heuristic in a thread beside it."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext

from railspec.solvers.clock import Clock
from railspec.solvers.routing.ascent import Ascent
from railspec.solvers.routing.beside import annealing
from railspec.solvers.routing.network import Network
from railspec.solvers.routing.pricing import LabellingPricer, Pricer
from railspec.solvers.routing.record import Record
from railspec.solvers.routing.tree import Tree

Pricing = Callable[[Network, Clock], Pricer]

MANY_CROSSINGS = 2_000
"""With fewer, the tree needs no help."""
SHORT = 8
"""With at most this many jobs to a vehicle, the master's own prices settle sooner than an ascent's."""


def branch_and_price(record: Record, clock: Clock, seed: int, pricing: Pricing = LabellingPricer) -> None:
    """Search until the record is done, or raise OutOfTimeError."""
    network = record.network
    is_annealed = network.is_timetable or network.crosses.sum() > MANY_CROSSINGS
    beside = (
        annealing(lambda _: network, record.adopt, clock, seed) if is_annealed else nullcontext(lambda: None)
    )
    with beside as look:
        for _ in _prove(record, pricing, clock):
            look()
            if record.is_done:
                return


def _prove(record: Record, pricing: Pricing, clock: Clock) -> Iterator[None]:
    network = record.network
    pricer = pricing(network, clock)
    ascent = Ascent(record, pricer, clock)
    if network.is_timetable and network.jobs > SHORT * len(network.start):
        yield from ascent.climb()
    yield from Tree(record, pricer, clock).search(ascent)
