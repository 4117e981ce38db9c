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
from railspec.solvers.rotation.connections import groups_of
from railspec.solvers.rotation.exchanges import matching
from railspec.solvers.rotation.hypergraph import MOST_CONNECTIONS, NO_WAY, Hypergraph
from railspec.solvers.rotation.methods import cut, flow, start
from railspec.solvers.rotation.nodes import NONE, Nodes
from railspec.solvers.rotation.pricing import Pricing
from railspec.solvers.rotation.search import Search, Settings
from railspec.solvers.rotation.stock import OnProgress, Stock

METHODS = {"cut": cut, "flow": flow}
MOST_CHOICES = 5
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
    clock, stock, search = Clock(time_limit), None, None
    with clock.until_stopped():
        groups = groups_of(Nodes(problem), clock)
        stock = Stock(groups, clock, seed, progress)
        matched = matching(groups, clock)
        if exchanges and matched:
            stock.begin(matched)
        graph = Hypergraph(problem, clock, most_connections, groups)
        reason = _stranded(graph) if STRANDED_TRIP else None
        starts = filter(None, (matched, *(found.chosen for found in stock.found[:1])))
        pricing = None if reason else Pricing(graph, clock, starts)
        if pricing is None or (prices := pricing.first(gap / 50)) is None:
            return _infeasible(graph, stock, reason)
        search = Search(pricing, prices, stock, Settings(gap, seed, exchanges))
        if exchanges:
            start(search)
        METHODS[method](search)
    why_stopped = clock.why_stopped or OUT_OF_TIME
    if stock and search:
        if search.bound == math.inf:
            return _infeasible(search.graph, stock)
        return _answer(
            stock, int(search.bound), search.graph.pruned, None if search.is_closed else why_stopped
        )
    if stock and stock.found:
        return _answer(stock, stock.bound, False, why_stopped)
    return RotationAnswer(Status.UNKNOWN, reason=why_stopped)


def _answer(stock: Stock, bound: int, pruned: bool, reason: str | None) -> RotationAnswer:
    distinct: dict[object, Choice] = {}
    for choice in (found.choice for found in stock.found):
        if choice.cost <= GOOD * int(stock.cost):
            steps = (tuple(step.trip for step in cycle.steps) for cycle in choice.rotation.cycles)
            distinct.setdefault(frozenset(steps), choice)
    status = Status.FEASIBLE if stock.found else Status.UNKNOWN
    if bound == stock.cost and not pruned:
        status, reason = Status.OPTIMAL, None
    return RotationAnswer(
        status, tuple(distinct.values())[:MOST_CHOICES], bound, pruned, reason, stock.unavoidable
    )


def _infeasible(graph: Hypergraph, stock: Stock, reason: str | None = None) -> RotationAnswer:
    if graph.pruned:
        reason = "the pruned graph holds no rotation"
        unknown = RotationAnswer(Status.UNKNOWN, pruned=True, reason=reason)
        return _answer(stock, stock.unavoidable, True, reason) if stock.found else unknown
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
