"""Weeks in which every assembly is due again and again: ``python -m benchmarks.weeks [SECTION | CASE ...]``.

Each run has a process of its own, and each case is run once for each seed. Times are wall seconds from the
start of the search, and the first plan is the first that it reports. A gap is the share of the plan's change
cost that is not proved or, where that is all proved, of its maintenance cost. Memory is the sum of the peaks
of the search and of its back end's process. The loops are compiled beforehand, unless ``--cold`` gives each
run an empty cache. The target for the gap is on the change cost, unless no change is needed. It exits with 1
if a target is missed.
"""

import argparse
import os
import signal
import sys
import tempfile
import time
from contextlib import ExitStack
from statistics import median
from unittest.mock import patch

from benchmarks import routing_runs
from benchmarks.earlier import RELEASE, exported, least_seconds
from benchmarks.rotation_whole import megabytes
from benchmarks.routing import DATA, FEED, met, table
from benchmarks.routing_runs import apart
from benchmarks.weeks_cases import DOUBLED, OWN, RECURRING, SUPPLIED, problem_of
from railspec import read_plan, solve, write_problem
from railspec.solvers.auto.annealing.cooling import ANNEAL, Annealer
from railspec.solvers.clock import Clock
from railspec.solvers.graph.paths import Graph
from railspec.solvers.trim import trimmed
from railspec.spec.cases import sprinter_case

FIRST_PLAN_SECONDS, MOST_GAP, MOST_MEGABYTES = 10, 0.1, 2048
MOST_GAP_OF_WEAR, MOST_GROWTH, PROOF_SECONDS = 0.02, 3, 10

PROVE_ALL = """
import time
from railspec.formats import read_problem
from railspec.solvers import solve

solve(read_problem(sys.argv[1]))
problems, started = list(map(read_problem, sys.argv[1:])), time.monotonic()
assert all(solve(problem, time_limit=60).status == "optimal" for problem in problems)
print(time.monotonic() - started)
"""


def compile_the_loops():
    routing_runs.compile_loops()
    Annealer(Graph(problem_of(SUPPLIED[0]), clock := Clock(3600)), clock, 0).compile()
    ANNEAL._compiler.join()


def solved(case, seed, time_limit):
    problem, heard = problem_of(case), []
    answer = solve(problem, time_limit=time_limit, seed=seed, progress=heard.append)
    size = case, len(problem.assemblies), seed
    if answer.cost is None:
        return *size, answer.status, "", "", "", megabytes(), met(answer.status == "infeasible")
    first, cost, bound = next(each.seconds for each in heard if each.cost), answer.cost, answer.bound
    part = "changes" if cost.changes > bound.changes else "maintenance"
    gap = 1 - getattr(bound, part) / getattr(cost, part) if getattr(cost, part) else 0
    is_close = gap <= MOST_GAP if part == "changes" else cost.changes > 0 or gap <= MOST_GAP_OF_WEAR
    ending = f"{gap:.1%} of {part}" if gap else f"proved in {heard[-1].seconds:.1f} s"
    costs = (f"{each.changes:,} + {each.maintenance:,}" for each in (cost, bound))
    is_met = first <= FIRST_PLAN_SECONDS and is_close and megabytes() <= MOST_MEGABYTES
    return *size, f"{first:.1f}", *costs, ending, megabytes(), met(is_met)


def first_plan(week, seed, time_limit):
    """The search is interrupted once it has one."""
    found = []

    def hear(progress):
        if progress.cost and not found:
            found.append(progress.seconds)
            signal.raise_signal(signal.SIGINT)

    solve(problem_of(week), time_limit=time_limit, seed=seed, progress=hear)
    return found[0] if found else float("inf")


def proof_at_scale(seed, time_limit):
    problem, started = sprinter_case(0, 3, 10), time.monotonic()
    is_proved = solve(problem, time_limit=time_limit, seed=seed).status == "optimal"
    return time.monotonic() - started if is_proved else float("inf")


def trimming():
    problem = problem_of("six-units-7")
    plan, started = read_plan(RECURRING / "six-units-7.surplus.plan.json", problem), time.monotonic()
    return len(plan.changes), len(trimmed(problem, plan).changes), f"{time.monotonic() - started:.2f}"


class Benchmark:
    def __init__(self, options):
        self.options, self.seeds, self.missed = options, range(options.seeds), False

    def run(self, measure, *arguments, **options):
        with ExitStack() as stack:
            if self.options.cold:
                cache = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
                stack.enter_context(patch.dict(os.environ, NUMBA_CACHE_DIR=cache))
            return apart(measure, *arguments, **options)

    def table(self, title, header, rows):
        def noted(row):
            self.missed |= row[-1] == met(False)
            return row

        table(title, header, map(noted, rows))

    def weeks(self, title, cases):
        rows = (
            self.run(solved, case, seed, self.options.time_limit) for case in cases for seed in self.seeds
        )
        self.table(
            title, "Case | Assemblies | Seed | First plan, s | Cost | Bound | Gap | MB | Targets", rows
        )

    def supplied(self):
        self.weeks("The supplied weeks", SUPPLIED)

    def own(self):
        self.weeks("Weeks under other regimes", OWN)

    def growth(self):
        def row(name):
            once, twice = (
                median(self.run(first_plan, week, seed, self.options.time_limit) for seed in self.seeds)
                for week in DOUBLED[name]
            )
            return (
                name,
                f"{once:.1f}",
                f"{twice:.1f}",
                f"{twice / once:.1f}",
                met(twice <= MOST_GROWTH * once),
            )

        self.table(
            "Median seconds to the first plan", "Case | Once | Twice | Ratio | Target", map(row, DOUBLED)
        )

    def allocations(self):
        """Nothing but maintenance has a cost."""

        def row(name, seed, measure, *arguments, **options):
            limits = {"gap": MOST_GAP_OF_WEAR, "time_limit": self.options.time_limit}
            run = self.run(measure, *arguments, seed=seed, **limits, **options)
            cost, is_met = run.cost.total if run.cost else "none", run.gap <= MOST_GAP_OF_WEAR
            return name, seed, cost, run.bound, f"{run.gap:.1%}", f"{run.seconds:.1f}", met(is_met)

        def rows():
            for seed in self.seeds:
                yield row("KTX", seed, routing_runs.ktx_run, per_km=0)
            for seed in self.seeds:
                yield row(
                    "Madrid C5", seed, routing_runs.madrid_run, DATA / FEED, days=5, is_free_to_run=True
                )

        self.table("Allocations", "Case | Seed | Maintenance cost | Bound | Gap | Seconds | Target", rows())

    def few_due(self):
        """The generated cases in which few assemblies are due, once."""

        def rows():
            with exported(RELEASE) as earlier:
                for seed in range(20):
                    write_problem(sprinter_case(seed, 5), earlier / f"{seed}.json")
                before, now = least_seconds(earlier, len(self.seeds), PROVE_ALL, *earlier.glob("*.json"))
            yield "20 of 47 assemblies, five days", f"{before:.1f}", f"{now:.1f}", met(now <= before)
            for seed in self.seeds:
                seconds = self.run(proof_at_scale, seed, self.options.time_limit)
                yield f"470 assemblies, seed {seed}", "", f"{seconds:.1f}", met(seconds <= PROOF_SECONDS)

        self.table("Seconds to a proof", f"Cases | At {RELEASE} | Now | Target", rows())

    def trimming(self):
        self.table("Taking out a needless change", "Changes | Left | Seconds", [self.run(trimming)])


SECTIONS = ("supplied", "own", "growth", "allocations", "few-due", "trimming")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    names = (*SECTIONS, *SUPPLIED, *OWN)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--cold", action="store_true")
    options = parser.parse_args()
    if strangers := set(options.names) - set(names):
        parser.error(f"unknown name {', '.join(sorted(strangers))}")
    if not options.cold:
        apart(compile_the_loops)
    benchmark = Benchmark(options)
    if cases := [name for name in options.names if name not in SECTIONS]:
        benchmark.weeks("Weeks", cases)
    for name in (name for name in options.names or SECTIONS if name in SECTIONS):
        getattr(benchmark, name.replace("-", "_"))()
    return int(benchmark.missed)


if __name__ == "__main__":
    sys.exit(main())
