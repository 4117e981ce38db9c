"""Solving ever finer flows, as far as the time allows."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from typing import NamedTuple

from railspec.planning.plan import Cost
from railspec.solvers.auto.flow.links import Links
from railspec.solvers.auto.flow.network import MOST_COST, Network
from railspec.solvers.auto.flow.wear import Rounding, tightest
from railspec.solvers.back_ends.waiting import GLANCE_SECONDS
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.exact import TooDearError
from railspec.solvers.graph.incumbent import Incumbent
from railspec.solvers.graph.paths import Graph, Objective
from railspec.solvers.graph.resources import ELAPSED

INTERIOR_POINT = "solver = ipm\nrun_crossover = off\nipm_optimality_tolerance = 1e-6\nthreads = 1"

ARCS_A_SECOND, MOST_ARCS = 10_000, 1_000_000
"""About how fast a flow is solved. One that could not finish in time is not begun."""

START_SECONDS, SHARE = 1.5, 8
"""Flows start so far into a run, and take at most so many times as long as the rest of the search."""

LONGEST_CELL = 12 * 60


class Grain(NamedTuple):
    """The minutes of a cell, and into how many parts a limit is cut. Deadlines are no finer than cells."""

    cell: int
    parts: int


def grains(graph: Graph) -> Iterator[Grain]:
    """From coarse to fine. Only a cell that is no longer than a service sees the tracks fill."""
    problem, limits = graph.problem, tightest(graph)
    services = [
        service.minutes
        for shop in problem.workshops
        for service in shop.services
        if (limit := limits.get(service.assembly_type)) and limit.type in problem.covers[service.type]
    ]
    shortest = min(max(min(services, default=0), problem.rules.step_minutes), LONGEST_CELL)
    coarse = min([LONGEST_CELL, *(limit.amount // 6 for limit in limits.values() if limit.gauge is ELAPSED)])
    if coarse > 2 * shortest:
        yield Grain(coarse, 6)
    yield from (Grain(shortest, 6), Grain(shortest, 12), Grain(max(shortest // 2, 1), 48))


def flow_bound(graph: Graph, grain: Grain, weights: Objective, most: float, clock: Clock) -> Fraction:
    """The least value of any plan whose changes cost no more than `most`."""
    dearest = max((service.cost for shop in graph.problem.workshops for service in shop.services), default=0)
    if (value := weights.value(Cost(graph.dearest, dearest))) > MOST_COST:
        raise TooDearError("the flow", value, MOST_COST)
    links, roundings = Links(graph, grain.cell, most, clock), {}
    for assembly_type, limit in tightest(graph).items():
        unit = max(limit.amount // grain.parts, grain.cell if limit.gauge is ELAPSED else 1)
        roundings[assembly_type] = Rounding(links, assembly_type, limit, unit)
    network = Network(links, roundings, weights, min(ARCS_A_SECOND * clock.left, MOST_ARCS), clock)
    duals = network.program().solve("highs", clock, parameters=INTERIOR_POINT).duals
    return network.offset + (Fraction() if duals is None else network.bound(duals, clock))


class Flows:
    """The flows that are left to solve in the stage of one objective."""

    def __init__(self, incumbent: Incumbent, objective: Objective, meanwhile: Callable[[], None]) -> None:
        self._incumbent, self._objective, self._meanwhile = incumbent, objective, meanwhile
        self._grains, self._seconds = grains(incumbent.graph), 0.0

    def raise_the_bound(self) -> None:
        """Solve as many as their share of the time allows. After one that is too large, none is tried."""
        incumbent, clock = self._incumbent, self._incumbent.clock
        while (
            incumbent.best
            and not incumbent.is_proved(self._objective)
            and clock.elapsed - self._seconds >= max(START_SECONDS, self._seconds / SHARE)
            and (grain := next(self._grains, None))
        ):
            started = clock.elapsed
            try:
                incumbent.prove(self._objective, self._solved(grain, incumbent.best[0].changes))
            except CannotGoOnError:
                self._grains = iter(())
            self._seconds += clock.elapsed - started

    def _solved(self, grain: Grain, most: int) -> Fraction:
        """It runs in another thread, so that this one can go on taking plans from annealing."""
        incumbent, clock = self._incumbent, Clock(self._incumbent.clock.left)
        with ThreadPoolExecutor(1) as pool:
            bound = pool.submit(flow_bound, incumbent.graph, grain, self._objective, most, clock)
            try:
                while wait([bound], GLANCE_SECONDS).not_done:
                    incumbent.clock.tick()
                    self._meanwhile()
                    if incumbent.is_proved(self._objective):
                        return Fraction()
            finally:
                clock.limit = 0
        return bound.result()
