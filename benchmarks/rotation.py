"""Roster real weeks with each method alone, and with our mix: ``python -m benchmarks.rotation``.

Every run starts from nothing, prices its columns in the same way, has SCIP for its integer programs, and
stops by the paper's rule, at a gap of 1% of the whole cost, or at the time limit. Times are by the wall
clock, since SCIP has a process of its own, so the machine must be idle.

A method alone is the paper's, with no start, no annealing and none of our stronger rows. Our mix is
``railspec rotate`` with its defaults. The paper has other cases, Gurobi, and columns of its own for `flow`.
Name cases to run only those, as in ``'ice-*-tight'``. Those of `rotation_whole` are ``'whole-*'``.
"""

import argparse
import math
import os
import time
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import geometric_mean, median
from typing import Literal, NamedTuple

from benchmarks import rotation_whole
from benchmarks.rotation_cases import CASES, build
from railspec.planning import Plan, Problem, check
from railspec.planning.rotation.answer import RotationAnswer
from railspec.planning.rotation.problem import RotationProblem
from railspec.planning.rotation.timetable import rotation_problem
from railspec.planning.shortcuts import without
from railspec.solvers.clock import INTERRUPTED, OUT_OF_TIME, Clock
from railspec.solvers.mip import Program
from railspec.solvers.rotation import rotate, unroll
from railspec.solvers.rotation.cuts import WIDE_CUTS
from railspec.solvers.rotation.regions import REGIONS

SHARED = Path(os.environ.get("RAILSPEC_SHARED", Path(__file__).resolve().parents[2] / "shared"))
GAP, TARGET = 0.01, 3
CUT, FLOW, MIX = "`cut` alone", "`flow` alone", "our mix"
METHODS: dict[str, Literal["cut", "flow"]] = {CUT: "cut", FLOW: "flow", MIX: "cut"}
"""Alone, a method has no annealing, no regions and no widened cuts. The mix is `rotate` as it comes."""


class Run(NamedTuple):
    answer: RotationAnswer
    seconds: float

    @property
    def is_closed(self) -> bool:
        return bool(self.answer.choices) and self.answer.reason is None

    def cells(self) -> list[str]:
        answer, seconds = self.answer, f"{'' if self.is_closed else '> '}{self.seconds:.1f}"
        if not answer.choices:
            return ["-", "none", "-", "-", seconds]
        best, gaps = answer.choices[0], map(share, (answer.avoidable_gap, answer.gap))
        return [f"{best.figures.vehicles}", f"{best.cost:,}", *gaps, seconds]


def share(gap: float | None) -> str:
    return "no rotation" if gap is None or gap == math.inf else f"{gap:.2%}"


def run(source: Problem, problem: RotationProblem, row: str, options: argparse.Namespace) -> Run:
    """Time all from the building of the hypergraph to the checked rotation, then check its unrolling."""
    warm_up()
    started = time.monotonic()
    with without(*(() if row == MIX else (REGIONS, WIDE_CUTS))):
        answer = rotate(
            problem,
            METHODS[row],
            time_limit=options.time_limit,
            gap=GAP,
            seed=options.seed,
            exchanges=row == MIX,
        )
    seconds = time.monotonic() - started
    if answer.reason == INTERRUPTED:
        raise KeyboardInterrupt
    if answer.pruned or answer.reason not in (None, OUT_OF_TIME):
        raise RuntimeError(f"{row}: {answer.reason or 'the graph was pruned'}")
    if answer.choices:
        unrolled = unroll(source, problem, answer.choices[0].rotation, 2).problem
        if unrolled is None or not check(unrolled, Plan()):
            raise RuntimeError(f"{row}: the unrolling is not valid")
    return Run(answer, seconds)


def warm_up() -> None:
    """A run may end by killing SCIP's process. The next is not to pay for starting another."""
    program = Program()
    program.variable(cost=1)
    for backend in ("glop", "scip"):
        program.solve(backend, Clock(60))


def summary(row: str, runs: list[Run]) -> list[str]:
    gaps = [math.inf if x.answer.avoidable_gap is None else x.answer.avoidable_gap for x in runs]
    closed, found = sum(x.is_closed for x in runs), sum(bool(x.answer.choices) for x in runs)
    seconds = f"{'' if closed == len(runs) else '> '}{geometric_mean(x.seconds for x in runs):.1f}"
    return [row, f"{found}", f"{closed}", share(median(gaps)), share(max(gaps)), seconds]


def verdict(cuts: list[Run], flows: list[Run]) -> str:
    """A run that was stopped has no time to compare, only a least one."""
    pairs = list(zip(cuts, flows, strict=True))
    ratios = [flow.seconds / cut.seconds for cut, flow in pairs]
    both = [ratio for ratio, pair in zip(ratios, pairs, strict=True) if all(x.is_closed for x in pair)]
    text = f"Both methods alone closed {len(both)} of {len(pairs)} cases"
    text += f", and on those `flow` took {geometric_mean(both):.1f} times as long as `cut`." if both else "."
    ratio = geometric_mean(ratios)
    if all(x.is_closed for x in cuts) and ratio >= TARGET:
        outcome = "met"
    else:
        outcome = "missed" if all(x.is_closed for x in flows) else "not shown to be met"
    return (
        f"{text} Over all cases, with a stopped run counted at its limit, the ratio is {ratio:.1f}. "
        f"The target of {TARGET} is {outcome}."
    )


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [*CASES, *rotation_whole.CASES]
    parser.add_argument("cases", nargs="*", default=["*"], help=f"names or patterns: {', '.join(names)}")
    parser.add_argument("--time-limit", type=float, default=20, help="for each method on each case")
    parser.add_argument("--whole-time-limit", type=float, default=80, help="for each whole ICE week")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--feeds", type=Path, default=SHARED / "data" / "gtfs", help="the folder of the feeds"
    )
    options = parser.parse_args()
    options.cases = [case for case in names if any(fnmatchcase(case, pattern) for pattern in options.cases)]
    if not options.cases or not options.feeds.is_dir():
        parser.error(f"{options.feeds} is not a folder" if options.cases else "no case has such a name")
    return options


def line(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def compare(cases: list[str], options: argparse.Namespace) -> None:
    runs: dict[str, list[Run]] = {row: [] for row in METHODS}
    line("Case", "Method", "Trips", "Vehicles", "Cost", "Gap, of avoidable", "Gap, of whole", "Seconds")
    line("---", "---", *["--:"] * 6)
    for case in cases:
        source, chosen = build(case, options.feeds)
        problem = rotation_problem(source, chosen)
        for row in METHODS:
            runs[row].append(run(source, problem, row, options))
            line(case, row, f"{len(problem.trips)}", *runs[row][-1].cells())
    print()
    gaps = (f"{which} gap, of avoidable" for which in ("Median", "Worst"))
    line("Method", "With a rotation", "Closed", *gaps, "Seconds, geometric mean")
    line("---", *["--:"] * 5)
    for row in METHODS:
        line(*summary(row, runs[row]))
    print(f"\nThe limit was {options.time_limit:g} s, and `>` marks a run that it stopped.")
    print(verdict(runs[CUT], runs[FLOW]), end="\n\n")


def main() -> None:
    options = parse()
    if cases := [case for case in options.cases if case in CASES]:
        compare(cases, options)
    if cases := [case for case in options.cases if case in rotation_whole.CASES]:
        line(*rotation_whole.COLUMNS)
        line("---", *["--:"] * (len(rotation_whole.COLUMNS) - 2), "---")
        for case in cases:
            line(*rotation_whole.measured(case, options.feeds, options.whole_time_limit, options.seed))


if __name__ == "__main__":
    main()
