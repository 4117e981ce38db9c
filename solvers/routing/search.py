"""The course of a branch-and-price run: a search for a proof, with a heuristic in a thread beside it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.common.background import in_background
from railspec.solvers.routing.annealing import anneal
from railspec.solvers.routing.ascent import Ascent
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.network import Network
from railspec.solvers.routing.pricing import LabellingPricer, Pricer
from railspec.solvers.routing.tree import Tree

Pricing = Callable[[Network, Clock], Pricer]

MANY_CROSSINGS = 2_000
"""With fewer, the tree needs no help."""
SHORT = 8
"""With at most this many jobs to a vehicle, the master's own prices settle sooner than an ascent's."""
NAP_SECONDS = 0.02

ASCENT = Shortcut("routing.ascent")
"""Subgradient steps give bounds before the master starts. Each is Lagrangian, so it assumes no rule.

A step that follows only one label claims no more than the promise of the start.
"""


def branch_and_price(
    incumbent: PathIncumbent,
    clock: Clock,
    seed: int,
    pricing: Pricing = LabellingPricer,
    *,
    is_helped: bool = True,
) -> None:
    """Search until the incumbent is done. Unless `is_helped`, there is neither annealing nor an ascent."""
    network = incumbent.network
    is_annealed = is_helped and (network.is_timetable or network.crosses.sum() > MANY_CROSSINGS)
    climbs = is_helped and network.is_timetable and network.jobs > SHORT * len(network.start)
    with _annealing(incumbent, clock, seed) if is_annealed else nullcontext(lambda: None) as look:
        try:
            for _ in _prove(incumbent, pricing, clock, climbs=climbs):
                look()
                if incumbent.is_done:
                    return
        except CannotGoOnError:
            while is_annealed and not incumbent.paths and clock.left:  # no proof, but there may be paths
                time.sleep(NAP_SECONDS)
                look()
            raise


@contextmanager
def _annealing(incumbent: PathIncumbent, clock: Clock, seed: int) -> Iterator[Callable[[], None]]:
    """The incumbent adopts what annealing has found at each call of what this yields, and at the end."""
    own = PathIncumbent(incumbent.network)
    try:
        with in_background(partial(anneal, own, seed=seed), clock):
            yield partial(incumbent.adopt, own)
    finally:
        incumbent.adopt(own)


def _prove(incumbent: PathIncumbent, pricing: Pricing, clock: Clock, *, climbs: bool) -> Iterator[None]:
    pricer = pricing(incumbent.network, clock)
    ascent = Ascent(incumbent, pricer, clock)
    if climbs and ASCENT:
        yield from ascent.climb()
    yield from Tree(incumbent, pricer, clock).search(ascent)
