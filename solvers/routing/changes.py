"""Change sets as paths: the lanes are the stands of the duties, and a change is a pair of crossing arcs.

With every start of the grid in it, the network holds exactly the possible and sufficient plans. If that would
be too large, starts are left out, and nothing is claimed but the plan. It holds no round trip but the pinned
ones, so on a problem with round trips it serves only to find plans.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval
from railspec.planning.plan import Answer
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import due
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.cp_sat.search import run
from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent
from railspec.solvers.graph.options import Arc, TooLargeError
from railspec.solvers.graph.paths import Graph, Objective
from railspec.solvers.graph.paths import Path as GraphPath
from railspec.solvers.graph.stands import Slot
from railspec.solvers.routing.builder import Link
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.methods import METHODS, Method
from railspec.solvers.routing.network import Network, Path
from railspec.solvers.routing.resources import MaintenanceResources
from railspec.solvers.routing.thinning import stride_for, thinned, why_unproved

MOST_STARTS, MOST_OPTIONS = 20_000, 50_000
MOST_WEIGHED = 2**36
"""The most that the changes may weigh in the second stage, so that a linear program still sees one unit."""
MAINTENANCE_ONLY = Objective(0, 1)

DEAR_CHANGES = Shortcut("routing.dear-changes")
"""The second stage leaves out each change that alone costs more than the best set. No cost is negative."""


class _Stage(NamedTuple):
    """Each half of a change spends the change's cost, in units of the divisor of all such costs.

    The first stage minimises that. The second has it as its budget, and minimises maintenance. There spending
    still has a `weight`, which steers the search, and adds the same to every plan that counts.
    """

    weight: int = 1
    budget: int | None = None


class _Leg(NamedTuple):
    node: int


class _Exchange(NamedTuple):
    arc: int
    at: Instant


class _Booked(NamedTuple):
    slot: Slot
    at: Instant


def _solve(method: Method, problem: Problem, clock: Clock, seed: int) -> Answer:
    clock.limit -= min(clock.limit / 20, 1)  # building a large network cannot stop at once
    return run(problem, clock, partial(_search, method, seed))


branch_and_price, cp_branch_and_price, routing_mip = (
    partial(_solve, METHODS[name]) for name in ("branch-and-price", "cp-branch-and-price", "routing-mip")
)


def _search(method: Method, seed: int, incumbent: Incumbent) -> None:
    """The cost of the changes comes first, and then that of maintenance."""
    drawing = _Drawing(incumbent.graph, _Stage(), incumbent.clock)
    is_exact = drawing.stride == 1
    first = PathIncumbent(drawing.network(), _reporter(incumbent, _Stage(), is_exact=is_exact))
    method(first, incumbent.clock, seed)
    if first.paths and incumbent.best and not incumbent.is_settled:
        stage = _second_stage(incumbent, int(first.cost))
        network = _Drawing(incumbent.graph, stage, incumbent.clock).network()
        second = PathIncumbent(network, _reporter(incumbent, stage, is_exact=is_exact))
        arc_of = dict(zip(network.link.tolist(), range(len(network.link)), strict=True))
        second.offer([tuple(arc_of[link] for link in first.network.link.take(path)) for path in first.paths])
        method(second, incumbent.clock, seed)
    if not is_exact:
        raise CannotGoOnError(why_unproved(MOST_STARTS))


def settle_maintenance(incumbent: Incumbent, seed: int) -> None:
    """Branch and price on the cost of maintenance, once that of the changes is proved.

    It does nothing unless the network can hold every plan whose changes cost no more.
    """
    graph, most = incumbent.graph, incumbent.bound.changes
    if any(trip.least_out + trip.least_back <= most for trip in graph.trips.at.values()):
        return
    options = np.flatnonzero((graph.options.cost <= most) | (not DEAR_CHANGES)).tolist()
    stage = _second_stage(incumbent, 2 * most // graph.divisor)
    if (drawing := _Drawing(graph, stage, incumbent.clock, options)).stride == 1:
        paths = PathIncumbent(drawing.network(), _reporter(incumbent, stage, is_exact=True))
        METHODS["branch-and-price"](paths, incumbent.clock, seed)


def _second_stage(incumbent: Incumbent, budget: int) -> _Stage:
    """If the weight can outweigh all maintenance, no paths over the budget can even seem better."""
    step = incumbent.step(MAINTENANCE_ONLY)
    enough = (incumbent.to_beat(MAINTENANCE_ONLY) or 0) + step
    weight = min(enough, MOST_WEIGHED // max(budget, 1))
    return _Stage(weight - weight % step if weight >= step else weight, budget)


def _reporter(incumbent: Incumbent, stage: _Stage, *, is_exact: bool) -> Callable[[PathIncumbent], None]:
    def report(path_incumbent: PathIncumbent) -> None:
        if path_incumbent.paths:
            names = incumbent.graph.problem.assembly
            paths = (_in_the_graph(path_incumbent.network, path) for path in path_incumbent.paths)
            incumbent.offer(dict(zip(names, paths, strict=True)))
        if is_exact and stage.budget is not None:
            incumbent.prove(MAINTENANCE_ONLY, int(path_incumbent.bound) - stage.weight * stage.budget)
        elif is_exact and path_incumbent.bound == math.inf:
            incumbent.prove(CHANGES_ONLY, math.inf)
        elif is_exact:
            incumbent.prove(CHANGES_ONLY, int(path_incumbent.bound) // 2 * incumbent.graph.divisor)

    return report


def _in_the_graph(network: Network, path: Path) -> GraphPath:
    steps = [network.meaning[arc] for arc in path]
    return GraphPath(
        tuple(step.node for step in steps if isinstance(step, _Leg)),
        tuple(step for step in steps if isinstance(step, _Exchange)),
        tuple(step for step in steps if isinstance(step, _Booked)),
    )


class _Drawing:
    def __init__(self, graph: Graph, stage: _Stage, clock: Clock, only: Sequence[int] | None = None) -> None:
        self.drawn = range(len(graph.options)) if only is None else only
        if len(self.drawn) > MOST_OPTIONS:
            raise TooLargeError(f"there are more than {MOST_OPTIONS:,} pairs of stands to exchange")
        self.stands, self.options, self.stage, self.clock = graph.stands, graph.options, stage, clock
        self.problem = problem = graph.problem
        self.divisor = graph.divisor
        owed = {name: due(problem, name) for name in problem.assembly}
        weight = int(stage.budget is not None)
        self.maintenance_resources = MaintenanceResources(
            problem, list(problem.assembly), problem.bookings, owed, weight
        )
        self.builder, self.zero = self.maintenance_resources.builder, problem.period.start
        self.builder.order_lanes(range(len(self.stands)))
        self.slots = [
            s
            for slots in self.stands.slots.values()
            for s in slots
            if self.maintenance_resources.is_useful(s.service)
        ]
        spans: list[Slot | Arc] = [*self.slots, *(self.options[2 * option] for option in self.drawn)]
        self.stride = stride_for([self._window(span.first, span.last) for span in spans], MOST_STARTS)

    def network(self) -> Network:
        for name in self.problem.assembly:
            self.clock.tick()
            self._add_duty(name)
        for booking in self.problem.bookings:
            if self.problem.stay_of(booking).end > self.zero:
                self._add_agreed(booking)
        for slot in self.slots:
            self.clock.tick()
            for at in thinned(self._window(slot.first, slot.last), self.stride):
                self.maintenance_resources.book(slot.node, slot.workshop, slot.service, at, _Booked(slot, at))
        for option in self.drawn:
            self.clock.tick()
            terms = self.options[2 * option]
            for at in thinned(self._window(terms.first, terms.last), self.stride):
                self.builder.together(self._add_half(2 * option, at), self._add_half(2 * option + 1, at))
        self.maintenance_resources.share_workshops(self.clock)
        self.clock.tick()
        return self.builder.build(is_timetable=False, budget=self.stage.budget or 0, tick=self.clock.tick)

    def _window(self, first: Instant, last: Instant) -> range:
        return range(first, last + 1, self.problem.rules.step_minutes)

    def _add_duty(self, name: str) -> None:
        stands, maintenance_resources, assembly_type = (
            self.stands,
            self.maintenance_resources,
            self.problem.assembly[name].type,
        )
        maintenance_resources.start(name, stands.source[name], 0)
        for node in range(stands.source[name], stands.sink[name]):
            tail, head = (node, stands.end[node] - self.zero), (node + 1, stands.start[node + 1] - self.zero)
            link = Link(tail, head, self.builder.rule({}), job=self.builder.job(), meaning=_Leg(node))
            if leg := stands.leg[node]:
                link = maintenance_resources.riding(link, assembly_type, leg)
            if bound := [
                maintenance_resources.vehicle[x] for x, legs in stands.fixed_legs.items() if node in legs
            ]:
                link = link._replace(only=bound if len(bound) == 1 else ())
            self.builder.add(link)
        maintenance_resources.end(stands.sink[name], assembly_type, stands.duties[name].reserve, None)

    def _add_agreed(self, booking: Booking) -> None:
        job, time = self.builder.job(), self.problem.stay_of(booking)
        for node, start, end in self._places(booking, time):
            self.maintenance_resources.keep(booking, job, node, (start - self.zero, end - self.zero))

    def _places(self, booking: Booking, time: Interval) -> Iterator[tuple[int, Instant, Instant]]:
        """The stands in which an agreed booking can be kept or, if it lies after the period, the sinks."""
        stands, problem = self.stands, self.problem
        for name, duty in stands.duties.items():
            if problem.type_of(name) is problem.type_of(booking.assembly) and problem.can_keep(duty, booking):
                if time.start >= problem.period.end:
                    yield stands.sink[name], time.start, time.end
                for node in range(stands.source[name] + 1, stands.sink[name]):
                    start, end = max(time.start, stands.start[node]), min(time.end, stands.end[node])
                    if start < end:
                        yield node, start, end

    def _add_half(self, number: int, at: Instant) -> int:
        """One assembly's side of a change."""
        arc, start = self.options[number], at - self.zero
        rule, spend, budget = self.builder.rule({}), arc.cost // self.divisor, self.stage.budget
        link = Link((arc.tail, start), (arc.head, start + arc.minutes), rule, meaning=_Exchange(number, at))
        if arc.ride_minutes:
            ride = self.stands.ride(arc.metres, at, arc.ride_minutes)
            link = self.maintenance_resources.riding(link, self.stands.type_at(arc.tail), ride)
        if budget is None:
            link = link._replace(cost=spend)
        elif 2 * spend > budget and DEAR_CHANGES:
            link = link._replace(only=())
        else:
            link = link._replace(cost=self.stage.weight * min(spend, budget + 1), spend=spend)
        return self.builder.add(link)
