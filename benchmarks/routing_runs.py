"""The single runs of `benchmarks.routing`."""

import math
import multiprocessing
import resource
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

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
from railspec.solvers import routing, solve
from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.routing.allocate import allocate
from railspec.solvers.routing.compact import solve_compact
from railspec.solvers.routing.record import Record
from railspec.solvers.routing.search import branch_and_price
from railspec.spec.cases.ktx import ktx_case
from railspec.spec.strategies import problems

SECONDS_FOR_A_BOUND = 25
"""An aircraft run goes on for this long, even if it has matched the published cost."""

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
    in_service: int
    bookings: int
    reason: str | None
    seconds: float
    cpu_seconds: float
    megabytes: float

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.cost.total if self.cost else math.inf

    def share_of(self, other: "Run | None") -> str:
        return f"{self.cost.total / other.cost.total:.2%}" if self.cost and other and other.cost else "none"


def measured(demand, **options) -> Run:
    started, cpu_started = time.monotonic(), time.process_time()
    found = allocate(demand, **options)
    seconds, cpu_seconds = time.monotonic() - started, time.process_time() - cpu_started
    if found.problem and not check(found.problem, Plan()).valid:
        raise AssertionError("the allocated problem needs a plan")
    used, bookings = (
        (len(in_service(found.problem)), len(found.problem.bookings)) if found.problem else (0, 0)
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Run(found.cost, found.bound or 0, used, bookings, found.reason, seconds, cpu_seconds, megabytes)


def madrid_run(feed, *, days, seed=0, is_maintained=True, is_compact=False, **options) -> Run:
    """The compact program runs in one spell, so that it loses no time to reporting progress."""
    demand = madrid(feed, days, seed)
    method = partial(solve_compact, seconds=math.inf) if is_compact else "branch-and-price"
    return measured(demand if is_maintained else without_maintenance(demand), method=method, **options)


def ktx_run(*, seed, per_km, **options) -> Run:
    return measured(demand_of(ktx_case(seed), Prices(per_km)), **options)


class AircraftRun(NamedTuple):
    score: int | None
    bound: int
    matched_at: float | None
    seconds: float


def aircraft_run(path, published, *, time_limit) -> AircraftRun:
    """Every cost comes from the scorer."""
    clock, instance, matches = Clock(time_limit), read_instance(path), []

    def scored(record):
        return score(instance, routes_of(instance, record.network, record.paths)) if record.paths else None

    def note(record):
        if not matches and record.paths and scored(record) <= published:
            matches.append(clock.elapsed)
            clock.limit = min(clock.limit, SECONDS_FOR_A_BOUND)

    record = Record(network_of(instance), note)
    with suppress(OutOfTimeError):
        branch_and_price(record, clock, 0)
    return AircraftRun(scored(record), int(record.bound), min(matches, default=None), clock.elapsed)


def agreement(examples):
    solvers, counts = (routing.branch_and_price, routing.cp_branch_and_price, routing.routing_mip), Counter()

    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(problems(features=routing.branch_and_price.features))
    def compare(problem):
        expected = solve(problem, "reference", time_limit=60)
        counts.update(problems=1, plans=expected.plan is not None)
        for solver in solvers:
            started, found = time.process_time(), solve(problem, solver, time_limit=10)
            counts[solver.name] += (found.status, found.cost) == (expected.status, expected.cost)
            counts[solver] += time.process_time() - started

    compare()
    return [
        (s.name, counts["problems"], counts["plans"], counts[s.name], f"{counts[s]:.1f}") for s in solvers
    ]


def change_run(feed, case, solver, *, time_limit):
    problem, started = CHANGE_CASES[case](feed), time.monotonic()
    answer = solve(problem, solver, time_limit=time_limit)
    cost = f"{answer.cost.changes:,} + {answer.cost.maintenance:,}" if answer.cost else "none"
    return (
        answer.status.value,
        cost,
        answer.bound.changes if answer.bound else "",
        f"{time.monotonic() - started:.1f}",
    )
