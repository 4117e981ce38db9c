"""The course of a branch-and-price run: its heuristic and its search for a proof take turns."""

from collections.abc import Callable, Iterator

from railspec.solvers.clock import Clock
from railspec.solvers.routing.annealing import anneal
from railspec.solvers.routing.ascent import Ascent
from railspec.solvers.routing.network import Network
from railspec.solvers.routing.pricing import LabellingPricer, Pricer
from railspec.solvers.routing.record import Record
from railspec.solvers.routing.tree import Tree

Pricing = Callable[[Network, Clock], Pricer]


def branch_and_price(record: Record, clock: Clock, seed: int, pricing: Pricing = LabellingPricer) -> None:
    """Search until the record is done, or raise OutOfTimeError."""
    proof = _prove(record, pricing, clock)
    spent = {anneal(record, clock, seed): 0.0, proof: 0.0} if record.network.is_timetable else {proof: 0.0}
    while proof in spent and not record.is_done:
        started, turn = clock.elapsed, min(spent, key=spent.__getitem__)
        try:
            next(turn)
        except StopIteration:
            del spent[turn]
        else:
            spent[turn] += (clock.elapsed - started) * (3 if turn is proof and not record.paths else 1)


def _prove(record: Record, pricing: Pricing, clock: Clock) -> Iterator[None]:
    pricer = pricing(record.network, clock)
    ascent = Ascent(record, pricer, clock)
    if record.network.is_timetable:
        yield from ascent.climb()
    yield from Tree(record, pricer, clock).search(ascent)
