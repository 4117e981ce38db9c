"""The single runs of `benchmarks.routing`."""

import math
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from attrs import evolve
from hypothesis import HealthCheck, given, settings

from benchmarks.aircraft import network_of, routes_of
from benchmarks.aircraft_instances import read_instance, score
from benchmarks.routing_madrid import madrid, madrid_problem, without_maintenance
from railspec.domain.allocation import AllocationCost, Prices
from railspec.formats import read_problem
from railspec.formats.gtfs import import_gtfs
from railspec.planning import Plan, check
from railspec.planning.allocation import demand_of
from railspec.planning.allocation.check import in_service
from railspec.solvers import routing
from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.routing.allocate import allocate
from railspec.solvers.routing.annealing import anneal
from railspec.solvers.routing.compact import solve_compact
from railspec.solvers.routing.fleet import Fleet, unavoidable_cost
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.search import branch_and_price
from railspec.spec.cases.ktx import ktx_case
from railspec.spec.strategies import problems

SECONDS_FOR_A_BOUND = 8
"""An aircraft run goes on for this long, even if it has matched the published cost."""

CONTESTANTS = {
    "branch-and-price alone": partial(branch_and_price, is_helped=False),
    "routing-mip alone": partial(solve_compact, seconds=math.inf),
    "ours: with annealing and ascent": branch_and_price,
}
"""The compact program runs in one spell, so that it loses no time to reporting progress."""

EXAMPLES = Path(__file__).parents[1] / "examples"


def _caltrain(feed):
    """Every assembly needs a check each day."""
    path, monday = feed.with_name("caltrain_2017.zip"), date(2017, 7, 24)
    return import_gtfs(path, monday, days=3, regime=EXAMPLES / "regime.json").problem


CHANGE_CASES = {
    "examples/regional.json": lambda _: read_problem(EXAMPLES / "regional.json"),
    "Madrid, three days": lambda feed: madrid_problem(feed, 3),
    "Caltrain, three days under examples/regime.json": _caltrain,
    "KTX, two days": lambda _: ktx_case(days=2),
}


def apart(measure, *arguments, **options):
    """Run in a new process, so that each run has its own peak of memory and loads its own code."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments, **options).result()


class Run(NamedTuple):
    cost: AllocationCost | None
    bound: int
    unavoidable: int
    in_service: int
    bookings: int
    reason: str | None
    seconds: float
    megabytes: float

    @property
    def gap(self) -> float:
        """On the total cost, as `--gap` has it."""
        return 1 - self.bound / self.cost.total if self.cost else math.inf

    @property
    def avoidable(self) -> int:
        return self.cost.total - self.unavoidable

    @property
    def avoidable_gap(self) -> float:
        return (self.cost.total - self.bound) / max(self.avoidable, 1) if self.cost else math.inf

    def share_of(self, other: "Run | None") -> str:
        return f"{self.cost.total / other.cost.total:.2%}" if self.cost and other and other.cost else "none"


def measured(demand, **options) -> Run:
    """The memory is that of this process. SCIP has one of its own."""
    started = time.monotonic()
    found = allocate(demand, **options)
    seconds = time.monotonic() - started
    if found.problem and not check(found.problem, Plan()).valid:
        raise AssertionError("the allocated problem needs a plan")
    used, bookings = (
        (len(in_service(found.problem)), len(found.problem.bookings)) if found.problem else (0, 0)
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    result = found.cost, found.bound or 0, found.unavoidable, used, bookings, found.reason
    return Run(*result, seconds, megabytes)


def madrid_run(feed, *, days, seed=0, is_maintained=True, is_free_to_run=False, **options) -> Run:
    demand = madrid(feed, days, seed)
    demand = evolve(demand, prices=Prices(0, 0)) if is_free_to_run else demand
    return measured(demand if is_maintained else without_maintenance(demand), **options)


def first_paths(feed, *, days):
    """The first allocation that annealing finds, as paths of the network that `allocate` builds."""
    demand, clock = madrid(feed, days), Clock(240)

    def stop(_):
        clock.limit = 0

    incumbent = PathIncumbent(Fleet(demand, clock, demand.period.start).network, stop)
    with suppress(OutOfTimeError):
        anneal(incumbent, clock, 0)
    return incumbent.paths


def contest_run(feed, contestant, *, days, start, on_avoidable, **options) -> Run:
    """Every contestant gets the same network, the same `start` if any, and the same rule to stop by."""
    demand = madrid(feed, days)

    def method(incumbent, clock, seed):
        incumbent.offset -= unavoidable_cost(demand) if on_avoidable else 0
        if start and not incumbent.offer(start):
            raise AssertionError("the start does not fit the network")
        CONTESTANTS[contestant](incumbent, clock, seed)

    return measured(demand, method=method, **options)


def ktx_run(*, seed, per_km, **options) -> Run:
    return measured(demand_of(ktx_case(seed), Prices(per_km)), **options)


def compile_loops() -> None:
    ktx_run(seed=0, per_km=1, gap=0.01, time_limit=240)


class AircraftRun(NamedTuple):
    score: int | None
    bound: int
    matched_at: float | None
    seconds: float


def aircraft_run(path, published, *, time_limit) -> AircraftRun:
    """Every cost comes from the scorer."""
    clock, instance, matches = Clock(time_limit), read_instance(path), []

    def scored(incumbent):
        return (
            score(instance, routes_of(instance, incumbent.network, incumbent.paths))
            if incumbent.paths
            else None
        )

    def note(incumbent):
        if not matches and incumbent.paths and scored(incumbent) <= published:
            matches.append(clock.elapsed)
            clock.limit = min(clock.limit, SECONDS_FOR_A_BOUND)

    incumbent = PathIncumbent(network_of(instance), note)
    with suppress(OutOfTimeError):
        branch_and_price(incumbent, clock, 0)
    return AircraftRun(scored(incumbent), int(incumbent.bound), min(matches, default=None), clock.elapsed)


def small_problems(examples):
    drawn = []

    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(problems(features=routing.branch_and_price.features))
    def draw(problem):
        drawn.append(problem)

    draw()
    return drawn
