"""Single measurements for `benchmarks.scenario`. Each runs in a process of its own.

So none meets another's caches, memory or leftover threads. Those processes are forked from one that has
already imported every solver, and the clock starts once the problem is in memory.
"""

import importlib
import math
import multiprocessing
import os
import pkgutil
import resource
import sys
import time
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from attrs import evolve

import railspec.solvers
from railspec.domain import EmptyRideTerms, Interval
from railspec.formats import read_problem
from railspec.formats.gtfs import import_gtfs
from railspec.planning import Answer, Plan, Problem
from railspec.planning.difference import numbered
from railspec.solvers import ALL_FEATURES, solve
from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.mip import Program
from railspec.solvers.scenario import library
from railspec.solvers.scenario.library import Graph, Objective
from railspec.solvers.scenario.paths import ways_of
from railspec.solvers.scenario.program import BinaryProgram
from railspec.spec.cases import sprinter_case
from railspec.spec.planting.allowed import within
from railspec.spec.planting.setting import DEPOT_RULES
from tests.shared import SHARED

for module in pkgutil.walk_packages(railspec.solvers.__path__, "railspec.solvers."):
    importlib.import_module(module.name)

FLEET = SHARED / "cases" / "fleet-3-days.json"
FEEDS = {
    "caltrain_2017": (date(2017, 7, 24), ()),
    "cercanias_madrid_2018": (date(2018, 2, 19), ("5__C5___",)),
    "db_fernverkehr_2019": (date(2019, 3, 25), ()),
    "la_metro_rail_2022": (date(2022, 10, 10), ()),
    "seattle_2017": (date(2017, 12, 4), ()),
}
FILES = {FLEET.name: FLEET} | {name: SHARED / "data" / "gtfs" / f"{name}.zip" for name in FEEDS}


class Sprinter(NamedTuple):
    seed: int
    days: int
    scale: int = 1
    step_minutes: int = 10


class WithTrips(NamedTuple):
    """A generated case in which round trips are allowed.

    Its checks fill the morning, when few assemblies stand. `by_night`, they take two hours from midnight on.
    """

    case: Sprinter
    terms: EmptyRideTerms
    by_night: bool


Case = Sprinter | WithTrips | str
"""A generated case, or a name in FILES."""


def problem_of(case: Case) -> Problem:
    if isinstance(case, Sprinter):
        return sprinter_case(*case)
    if isinstance(case, WithTrips):
        return _with_trips(problem_of(case.case), case.terms, case.by_night)
    if case in FEEDS:
        monday, routes = FEEDS[case]
        problem = import_gtfs(FILES[case], monday, days=3, routes=routes).problem
        return within(problem, ALL_FEATURES - DEPOT_RULES) or problem  # the paper's methods lack those
    return read_problem(FILES[case])


def _with_trips(problem: Problem, terms: EmptyRideTerms, by_night: bool) -> Problem:
    workshops = problem.workshops
    if by_night:
        workshops = tuple(
            evolve(
                shop,
                open=[Interval(hours.start - 6 * 60, hours.start) for hours in shop.open or ()],
                services=[evolve(service, minutes=2 * 60) for service in shop.services],
            )
            for shop in workshops
        )
    return evolve(problem, rules=evolve(problem.rules, round_trips=terms), workshops=workshops)


def apart(measure: Callable[..., Any], *arguments: Any) -> Any:
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    print(f"{measure.__name__}{arguments}", file=sys.stderr, flush=True)
    with context.Pool(1) as pool:
        return pool.apply(measure, arguments)


def on_one_core(measure: Callable[..., Any], *arguments: Any) -> Any:
    """`auto` would use a second core, and HiGHS would not."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    return measure(*arguments)


class Run(NamedTuple):
    """`seconds` include the check of the plan. `costs` holds each change cost that was reached, and when."""

    answer: Answer
    seconds: float
    costs: tuple[tuple[float, int], ...] = ()
    megabytes: float = math.nan
    sizes: tuple[int, int, int] | None = None
    """The problem's assemblies, rides and orders."""
    cpu_seconds: float = math.nan
    """Of all its threads, but not of a back end that runs in a process of its own."""

    def cost_after(self, seconds: float) -> float:
        return min((cost for at, cost in self.costs if at <= seconds), default=math.inf)

    @property
    def is_proved(self) -> bool:
        return self.answer.status == "optimal"

    @property
    def cost(self) -> float:
        return self.answer.cost.changes if self.answer.cost else math.inf

    @property
    def bound(self) -> float:
        return self.cost if self.is_proved else self.answer.bound.changes if self.answer.bound else 0


def run_solver(case: Case, solver: str, limit: float) -> Run:
    problem, costs = problem_of(case), []

    def listen(progress: Any) -> None:
        if progress.cost:
            costs.append((time.perf_counter() - started, progress.cost.changes))

    started, cpu = time.perf_counter(), time.process_time()
    answer = solve(problem, solver, time_limit=limit, progress=listen)
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    if answer.cost:
        costs.append((seconds, answer.cost.changes))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(answer, seconds, tuple(costs), peak / 1e6, sizes_of(problem), cpu)


def sizes_of(problem: Problem) -> tuple[int, int, int]:
    return len(problem.assemblies), sum(1 for _ in problem.schedule.rides()), len(problem.orders)


class Baseline(NamedTuple):
    """`optimum` is None if it was not proved within the cap."""

    optimum: int | None
    seconds: float


def run_program(case: Case, backend: Any, cap: float, start: Plan | None) -> Baseline:
    """The paper's binary program with our objective, on its ten-minute graph. No plan is made or checked.

    The process of the back end is started beforehand. `start` is handed to it as a first solution.
    """
    problem, trivial = problem_of(case), Program()
    trivial.variable(1)
    trivial.solve(backend, Clock(math.inf))
    clock = Clock(cap)
    try:
        graph = library.build_graph(library.model_of(problem), 10, clock=clock)
        program = BinaryProgram(graph, ways_of(graph, clock), Objective.PER_CHANGE, backend, clock)
        result = program.solve(0, start=start and moves_of(problem, start, graph))
    except OutOfTimeError:
        return Baseline(None, clock.elapsed)
    return Baseline(result.bound if result.is_optimal else None, clock.elapsed)


def moves_of(problem: Problem, plan: Plan, graph: Graph) -> list[int]:
    """A plan's changes and bookings, as moves of the graph. It fails if the graph lacks one."""
    steps, moves = numbered(problem, plan), []
    for step in steps:
        at_that_time = (graph.start == step.change.at).nonzero()[0].tolist()
        (move,) = (m for m in at_that_time if set(graph.change(m).successor) == set(step.occasion.duties))
        moves.append(move)
    for booking in plan.bookings:
        duty = booking.assembly
        for step in (step for step in steps if step.change.at < booking.at and duty in step.occasion.duties):
            (duty,) = set(step.occasion.duties) - {duty}
        task = library.Maintenance(duty, booking.at, problem.time_of(booking).end, booking.workshop)
        moves.append(graph.change_count + graph.model.maintenance.index(task))
    return moves


class Heuristic(NamedTuple):
    """ISPH and FlowBound under one objective. The seconds of both include building the graph."""

    cost: float
    seconds: float
    bound: float
    bound_seconds: float


def run_heuristics(case: Case, orders: int) -> dict[Objective, Heuristic]:
    problem, results = problem_of(case), {}
    clock = Clock(math.inf)
    graph = library.build_graph(library.model_of(problem), 10)
    building = clock.elapsed
    for objective in Objective:
        clock = Clock(math.inf)
        solution = library.iterated_shortest_paths(graph, objective, orders=orders)
        seconds = clock.elapsed
        bound = library.flow_bound(graph, objective)
        results[objective] = Heuristic(
            solution.cost if solution else math.inf,
            building + seconds,
            math.inf if bound is None else bound,
            building + clock.elapsed - seconds,
        )
    return results
