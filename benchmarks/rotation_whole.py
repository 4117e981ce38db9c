"""Whole weeks, for ``python -m benchmarks.rotation 'whole-*'``. Each is run in a process of its own.

- All ICE trains are rostered with the defaults of ``railspec rotate``, but for a shorter time limit. Their
  graph is pruned, so the gap is to a bound that holds only for the connections that were kept.
- Caltrain is rostered under `examples/regime.json`, which also limits time, with those defaults.

Each best rotation is unrolled for two weeks and checked. Times are by the wall clock, and memory is the sum
of the peaks of the search and of its back end's process.
"""

import re
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.rotation_cases import WEEKS, WHOLE_ICE, build
from railspec.formats.gtfs import import_gtfs
from railspec.planning import Plan, Problem, check
from railspec.planning.rotation.timetable import NO_OPTIONS, RotationOptions, rotation_problem
from railspec.solvers.rotation import rotate, unroll

REGIME = Path(__file__).resolve().parents[1] / "examples" / "regime.json"
CASES = ("whole-caltrain-regime", *WHOLE_ICE)
COLUMNS = (
    *("Case", "Trips", "First rotation, s", "Its cost", "Vehicles", "Best cost"),
    *("Gap, of whole", "Gap, of avoidable", "Seconds", "MB", "Unrolled twice"),
)
ROUNDS, UNROLLING_SECONDS = 2, 60


def measured(case: str, feeds: Path, time_limit: float, seed: int) -> list[str]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_cells, case, feeds, time_limit, seed).result()


def _source(case: str, feeds: Path) -> tuple[Problem, RotationOptions]:
    if case in WHOLE_ICE:
        return build(case, feeds)
    week = WEEKS["caltrain"]
    return import_gtfs(feeds / week.feed, week.monday, days=7, regime=REGIME).problem, NO_OPTIONS


def _cells(case: str, feeds: Path, time_limit: float, seed: int) -> list[str]:
    source, options = _source(case, feeds)
    problem, started = rotation_problem(source, options), time.monotonic()
    reports: list[tuple[float, int | None, int]] = []
    answer = rotate(
        problem, time_limit=time_limit, seed=seed, progress=lambda *report: reports.append(report)
    )
    searched = time.monotonic()
    cells, usage = [case, f"{len(problem.trips):,}"], [f"{searched - started:.1f}", f"{megabytes():,}"]
    if not answer.choices:
        return [*cells, "none", *"-----", *usage, "-"]
    first, cost = next((seconds, cost) for seconds, cost, _ in reports if cost is not None)
    best, pruned = answer.choices[0], " (pruned)" if answer.pruned else ""
    cells += [f"{first:.1f}", f"{cost:,}", f"{best.figures.vehicles}", f"{best.cost:,}"]
    cells += [f"{gap:.2%}{pruned}" for gap in (answer.gap, answer.avoidable_gap)]
    result = unroll(source, problem, best.rotation, ROUNDS, time_limit=UNROLLING_SECONDS, seed=seed)
    if result.problem is None:
        return [*cells, *usage, f"no: {result.unmet}"]
    if not check(result.problem, Plan()):
        raise RuntimeError(f"{case}: the unrolling is not valid")
    return [*cells, *usage, f"in {time.monotonic() - searched:.1f} s, with {result.changes} changes"]


def megabytes() -> int:
    """On Linux. A back end's process may have ended, or may still be waiting for work."""
    living = [pid for file in Path("/proc/self/task").glob("*/children") for pid in file.read_text().split()]
    texts = "".join(Path(f"/proc/{pid}/status").read_text() for pid in living)
    own, ended = (
        resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return (own + max(ended, sum(map(int, re.findall(r"VmHWM:\s*(\d+)", texts))))) // 1024
