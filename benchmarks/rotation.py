"""Roster real weeks with both methods on one back end: ``python -m benchmarks.rotation``.

Each run has a process of its own, and stops at a 1% gap or at the time limit.
"""

import argparse
import math
import multiprocessing
import os
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.rotation_cases import CASES, build
from railspec.planning import Plan, check
from railspec.planning.rotation.timetable import rotation_problem
from railspec.solvers.rotation import rotate, unroll

SHARED = Path(os.environ.get("RAILSPEC_SHARED", Path(__file__).resolve().parents[2] / "shared"))
METHODS = ("cut", "flow")
GAP = 0.01


class Run(NamedTuple):
    trips: int
    seconds: float
    cpu: float
    megabytes: float
    gap: float = math.inf
    vehicles: int | None = None
    cost: int | None = None

    def cells(self) -> list[str]:
        found = ["-"] * 3 if self.cost is None else [f"{self.vehicles}", f"{self.cost:,}", f"{self.gap:.2%}"]
        return [*found, f"{self.seconds:.1f}", f"{self.cpu:.1f}", f"{self.megabytes:.0f}"]


def run(case: str, method: str, options: argparse.Namespace) -> Run:
    """Time all from the building of the hypergraph to the checked rotation, then check its unrolling."""
    source, chosen = build(case, options.feeds)
    problem = rotation_problem(source, chosen)
    started, used = time.monotonic(), time.process_time()
    answer = rotate(
        problem,
        method,
        time_limit=options.time_limit,
        gap=GAP,
        seed=options.seed,
        exchanges=not options.no_exchanges,
    )
    seconds, cpu = time.monotonic() - started, time.process_time() - used
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    if answer.gap is None:
        return Run(len(problem.trips), seconds, cpu, peak)
    best = answer.choices[0]
    unrolled = unroll(source, problem, best.rotation, 2).problem
    if answer.pruned or unrolled is None or not check(unrolled, Plan()):
        raise RuntimeError(f"{case}, {method}: the graph was pruned, or the unrolling is not valid")
    return Run(len(problem.trips), seconds, cpu, peak, answer.gap, best.figures.vehicles, best.cost)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["*"], help=f"names or patterns: {', '.join(CASES)}")
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-exchanges", action="store_true", help="run the methods without annealing")
    parser.add_argument(
        "--feeds", type=Path, default=SHARED / "data" / "gtfs", help="the folder of the feeds"
    )
    options = parser.parse_args()
    options.cases = [case for case in CASES if any(fnmatchcase(case, pattern) for pattern in options.cases)]
    if not options.cases or not options.feeds.is_dir():
        parser.error(f"{options.feeds} is not a folder" if options.cases else "no case has such a name")
    return options


def main() -> None:
    options, runs = parse(), []
    figures = ("vehicles", "cost", "gap", "s", "CPU s", "MB")
    header = [
        "Case",
        "Trips",
        "Limit, km",
        *(f"`{m}` {x}" for m in METHODS for x in figures),
        "`flow` ÷ `cut`",
    ]
    print(f"| {' | '.join(header)} |\n| --- |{' --: |' * (len(header) - 1)}")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for case in options.cases:
            cut, flow = (pool.submit(run, case, method, options).result() for method in METHODS)
            runs.append((cut, flow))
            cells = [case, f"{cut.trips}", f"{CASES[case][1]:,}", *cut.cells(), *flow.cells()]
            print(f"| {' | '.join(cells)} | {flow.cpu / cut.cpu:.1f} |", flush=True)
    means = [geometric_mean(pair[index].cpu for pair in runs) for index in range(2)]
    closed = [sum(pair[index].gap <= GAP for pair in runs) for index in range(2)]
    print(
        f"\nOn SCIP, {'without' if options.no_exchanges else 'with'} annealing. Geometric mean "
        f"of CPU time: `cut` {means[0]:.1f} s, `flow` {means[1]:.1f} s, a ratio of {means[1] / means[0]:.1f} "
        f"(target: 3). Of {len(runs)} cases, `cut` closed {closed[0]} to 1%, and `flow` {closed[1]}. A run "
        "that did not counts with the time at which it was stopped."
    )


if __name__ == "__main__":
    main()
