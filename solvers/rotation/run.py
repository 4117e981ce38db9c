"""From a rotation problem to checked rotations."""

import math
from fractions import Fraction
from typing import Literal

import numpy as np

from railspec.domain.network import in_km
from railspec.planning.plan import Status
from railspec.planning.rotation.answer import Choice, RotationAnswer
from railspec.planning.rotation.problem import RotationProblem
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import OUT_OF_TIME, Clock
from railspec.solvers.rotation.hypergraph import MOST_CONNECTIONS, NO_WAY, Hypergraph
from railspec.solvers.rotation.methods import cut, flow, start
from railspec.solvers.rotation.nodes import NONE
from railspec.solvers.rotation.pricing import Pricing
from railspec.solvers.rotation.search import MOST_CHOICES, OnProgress, Search, Settings

METHODS = {"cut": cut, "flow": flow}
GOOD = Fraction(102, 100)
"""A further choice costs at most this many times the best."""

STRANDED_TRIP = Shortcut("rotation.stranded-trip")
"""There is no rotation if each composition of some trip has a unit that cannot be part of a cycle.

That is a unit whose shortest stretch is over its limit, or which no connection reaches or none leaves. This
assumes that every trip must be run, and that the graph is not pruned.
"""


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

    Without `exchanges`, the method gets no start and nothing is annealed.
    Every rotation has passed the checker.
    """
    if method not in METHODS:
        raise ValueError(f"the methods are {' and '.join(METHODS)}, not {method!r}")
    if not (0 < time_limit < math.inf and 0 <= gap < 1):
        raise ValueError("the time limit must be a positive number of seconds, and the gap from 0 to below 1")
    clock, search = Clock(time_limit), None
    with clock.until_stopped():
        graph = Hypergraph(problem, clock, most_connections)
        if STRANDED_TRIP and (reason := _stranded(graph)):
            return _infeasible(graph, reason)
        pricing = Pricing(graph, clock)
        if (prices := pricing.first(gap / 50)) is None:
            return _infeasible(graph)
        search = Search(pricing, prices, Settings(gap, seed, exchanges, progress))
        if exchanges:
            start(search)
        METHODS[method](search)
    why_stopped = clock.why_stopped or OUT_OF_TIME
    if search is None:
        return RotationAnswer(Status.UNKNOWN, reason=why_stopped)
    if search.bound == math.inf:
        return _infeasible(search.graph)
    return _answer(search, None if search.is_closed else why_stopped)


def _answer(search: Search, reason: str | None) -> RotationAnswer:
    bound, pruned = int(search.bound), search.graph.pruned
    distinct: dict[object, Choice] = {}
    for found in search.found:
        if found.figures.cost.total <= GOOD * int(search.cost):
            steps = (tuple(step.trip for step in cycle.steps) for cycle in found.rotation.cycles)
            distinct.setdefault(frozenset(steps), Choice(found.rotation, found.figures))
    status = Status.FEASIBLE if search.found else Status.UNKNOWN
    status = Status.OPTIMAL if bound == search.cost and not pruned else status
    choices = tuple(distinct.values())[:MOST_CHOICES]
    return RotationAnswer(status, choices, bound, pruned, reason, search.unavoidable)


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
    least = graph.least_stretch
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
            if least[slot] >= NO_WAY:
                return f"no way joins trip {trip} with a workshop that services fleet {fleet}"
            way = f"from a workshop over trip {trip} to a workshop is at least {in_km(int(least[slot]))}"
            return f"the way {way}, and the limit of fleet {fleet} is {in_km(limit)}"
    return None
