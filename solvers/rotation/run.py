"""From a rotation problem to checked rotations."""

import math
from contextlib import suppress
from typing import Literal

import numpy as np

from railspec.domain.network import LONGEST, in_km
from railspec.planning.plan import Status
from railspec.planning.rotation.answer import Choice, RotationAnswer
from railspec.planning.rotation.problem import RotationProblem
from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.rotation.hypergraph import MOST_CONNECTIONS, Hypergraph
from railspec.solvers.rotation.methods import cut, flow
from railspec.solvers.rotation.nodes import NONE
from railspec.solvers.rotation.pricing import Pricing
from railspec.solvers.rotation.search import MOST_CHOICES, OnProgress, Search, Settings

METHODS = {"cut": cut, "flow": flow}
GOOD = 1.02
"""A further choice costs at most this many times the best."""


def rotate(
    problem: RotationProblem,
    method: Literal["cut", "flow"] = "cut",
    *,
    time_limit: float = 120,
    gap: float = 0.01,
    seed: int = 0,
    exchanges: bool = True,
    most_connections: int = MOST_CONNECTIONS,
    progress: OnProgress = lambda seconds, cost, bound: None,
) -> RotationAnswer:
    """Search until the best rotation is within `gap` of the bound, the time is up, or Ctrl-C is pressed.

    Without `exchanges`, nothing is annealed. Every rotation has passed the checker.
    """
    if method not in METHODS:
        raise ValueError(f"the methods are {' and '.join(METHODS)}, not {method!r}")
    if not (0 < time_limit < math.inf and 0 <= gap < 1):
        raise ValueError("the time limit must be a positive number of seconds, and the gap from 0 to below 1")
    clock, search = Clock(time_limit), None
    with suppress(OutOfTimeError, KeyboardInterrupt):
        graph = Hypergraph(problem, clock, most_connections)
        if reason := _stranded(graph):
            return _infeasible(graph, reason)
        pricing = Pricing(graph, clock)
        if (prices := pricing.first(gap / 50)) is None:
            return _infeasible(graph)
        search = Search(pricing, prices, Settings(gap, seed, exchanges, progress))
        METHODS[method](search)
    if search is None:
        return RotationAnswer(Status.UNKNOWN, reason="the search was stopped before it had a bound")
    return _infeasible(search.graph) if search.bound == math.inf else _answer(search)


def _answer(search: Search) -> RotationAnswer:
    bound, pruned = search.whole_bound, search.graph.pruned
    if not search.found:
        return RotationAnswer(Status.UNKNOWN, (), bound, pruned, "the search was stopped before it found one")
    distinct: dict[object, Choice] = {}
    for found in search.found:
        if found.figures.cost.total <= GOOD * search.cost:
            steps = (tuple(step.trip for step in cycle.steps) for cycle in found.rotation.cycles)
            distinct.setdefault(frozenset(steps), Choice(found.rotation, found.figures))
    status = Status.OPTIMAL if bound == search.cost and not pruned else Status.FEASIBLE
    return RotationAnswer(status, tuple(distinct.values())[:MOST_CHOICES], bound, pruned)


def _infeasible(graph: Hypergraph, reason: str | None = None) -> RotationAnswer:
    if graph.pruned:
        return RotationAnswer(Status.UNKNOWN, pruned=True, reason="the pruned graph holds no rotation")
    ways = "" if graph.problem.terms.empty_rides else ", without empty rides"
    return RotationAnswer(
        Status.INFEASIBLE, reason=reason or f"no cycles cover all trips within the limits{ways}"
    )


def _stranded(graph: Hypergraph) -> str | None:
    """Why some trip cannot be part of any cycle, if that is plain to see."""
    nodes, table = graph.nodes, graph.connections
    least = graph.least_since + graph.least_until - nodes.metres
    joined = np.ones(nodes.count, dtype=bool)
    for ports in (table.tail, table.head):
        slots = nodes.ports[np.bincount(ports, minlength=len(nodes.ports)) > 0]
        joined &= np.isin(np.arange(nodes.count), slots[slots != NONE])
    for usable, explain in ((least <= nodes.limit, True), (joined, False)):
        covered = {trip for run in nodes.runs if usable[run.slots].all() for trip in run.trips}
        for run in (run for run in nodes.runs if len(run.trips) == 1 and run.trips[0] not in covered):
            slot = next(slot for slot in run.slots if not usable[slot])
            trip, fleet, limit = nodes.slots[slot].trip.id, nodes.slots[slot].fleet, int(nodes.limit[slot])
            if not explain:
                return f"no connection leads to trip {trip}, or none from it"
            if least[slot] > LONGEST:
                return f"no way joins trip {trip} with a workshop that services fleet {fleet}"
            way = f"from a workshop over trip {trip} to a workshop is at least {in_km(int(least[slot]))}"
            return f"the way {way}, and the limit of fleet {fleet} is {in_km(limit)}"
    return None
