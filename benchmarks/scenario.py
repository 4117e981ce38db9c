"""`auto` beside the Scenario Model's own methods: ``python -m benchmarks.scenario [SECTION ...]``.

Times are wall-clock, so run it on a quiet machine. Tables go to standard output and progress to standard
error. It exits with 1 if a target is missed.
"""

import argparse
import math
import os
import platform
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean, geometric_mean, median

from benchmarks import scenario_plot as paper
from benchmarks.scenario_runs import (
    FILES,
    FLEET,
    Baseline,
    Case,
    Run,
    Sprinter,
    apart,
    run_heuristics,
    run_program,
    run_solver,
)
from railspec.solvers import solver_names
from railspec.solvers.scenario.library import Objective
from railspec.solvers.scenario.program import FASTEST_BACKEND
from tests.shared import ROOT

SECTIONS = ("backends", "baseline", "horizons", "scale", "real", "limits")
BACKENDS = ("highs", "scip", "sat")
AUTO_SECONDS, REAL_SECONDS = 15, 15
LARGE, LARGE_SECONDS = Sprinter(0, 3, scale=10), 60

measured = cache(apart)


def table(title: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    print(
        f"\n### {title}\n\n| {header} |\n|{' --- |' * (header.count('|') + 1)}", *lines, sep="\n", flush=True
    )


def above(cost: float, bound: float) -> float:
    """In per cent. It is infinite if there is no plan, or no bound."""
    if math.isinf(cost) or (cost and not bound):
        return math.inf
    return 100 * (cost - bound) / bound if bound else 0


def percent(value: float) -> str:
    return f"{value:.2f}%" if math.isfinite(value) else "none"


def auto(case: Case) -> Run:
    return measured(run_solver, case, "auto", AUTO_SECONDS)


def time_of(run: Baseline) -> str:
    return f"{'over ' if run.optimum is None else ''}{run.seconds:.1f}"


def outcome(run: Run) -> tuple[object, ...]:
    cost, bound = (run.cost, run.bound) if run.answer.plan else ("none", run.bound or "none")
    return run.answer.status, cost, bound, percent(above(run.cost, run.bound)), f"{run.seconds:.1f}"


class Benchmark:
    """Each section prints its tables, and notes its targets and its lines for the plot."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.backend = options, FASTEST_BACKEND
        self.targets: list[tuple[str, str, bool]] = []
        self.gaps: dict[str, dict[int, float]] = {"ISPH": {}, "auto after 1 s": {}}
        self.seconds: dict[str, dict[int, float]] = {"ISPH": {}, "auto, with proof": {}}

    def backends(self) -> None:
        """After one has finished, the others get twice its time, since they can only lose."""
        runs, cap = {}, self.options.cap
        for backend in sorted(BACKENDS, key=lambda backend: backend != FASTEST_BACKEND):
            runs[backend] = run = measured(run_program, Sprinter(0, 2), backend, cap)
            cap = cap if run.optimum is None else min(cap, 2 * run.seconds)
        self.backend = min(
            runs, key=lambda name: math.inf if runs[name].optimum is None else runs[name].seconds
        )
        rows = [(backend, time_of(run), run.optimum or "not proved") for backend, run in runs.items()]
        table("The binary program on each back end (2 days, seed 0)", "Back end | Seconds | Optimum", rows)

    def baseline(self) -> None:
        rows, ratios, means, capped = [], [], {}, False
        for days in (2, 3):
            cases = [Sprinter(seed, days) for seed in range(self.options.baseline_seeds)]
            programs = [measured(run_program, case, self.backend, self.options.cap) for case in cases]
            for case, program in zip(cases, programs, strict=True):
                ours = auto(case)
                ratios.append(program.seconds / ours.seconds if ours.is_proved else math.nan)
                capped |= program.optimum is None
                theirs = program.optimum or "not proved", time_of(program)
                mine = ours.cost if ours.is_proved else "not proved", f"{ours.seconds:.2f}"
                rows.append((days, case.seed, *theirs, *mine, f"{ratios[-1]:.0f}"))
            means[days] = fmean(program.seconds for program in programs)
        header = "Days | Seed | Program: optimum | Seconds | `auto`: optimum | Seconds | Ratio"
        table(f"`auto` and the binary program on {self.backend} (generated cases)", header, rows)
        self.seconds[f"binary program on {self.backend}{', capped' if capped else ''}"] = means
        ratio = 0 if any(map(math.isnan, ratios)) else geometric_mean(ratios)
        found = f"{'at least ' if capped else ''}{ratio:.0f} times" if ratio else "`auto` did not prove all"
        self.targets.append(("Proves 50 times faster than the binary program", found, ratio >= 50))

    def horizons(self) -> None:
        seeds = range(self.options.seeds)
        grids = [*((days, 10) for days in paper.PAPER_ORDERS), (5, 1)]
        rows = [self._auto_row([Sprinter(seed, days, 1, step) for seed in seeds]) for days, step in grids]
        header = "Days | Grid | Mean cost | Proved in 10 s | Median s | Most s | Above optimum after 1 s"
        table(f"`auto` on {len(seeds)} generated cases for each horizon", header, rows)
        rows = [self._heuristic_row([Sprinter(seed, days) for seed in seeds]) for days in paper.PAPER_ORDERS]
        header = (
            "Days | Orders | ISPH above optimum | In the paper | Worst | Seconds | FlowBound below optimum | "
            "Seconds | Paper's objective: ISPH above FlowBound | In the paper"
        )
        table("ISPH and FlowBound on the same cases", header, rows)

    def _auto_row(self, cases: Sequence[Sprinter]) -> tuple[object, ...]:
        """Where the optimum is not proved, the bound stands in for it, which can only overstate a gap."""
        runs, (_, days, _, step) = list(map(auto, cases)), cases[0]
        times = [run.seconds for run in runs]
        proved = sum(run.is_proved and run.seconds <= 10 for run in runs)
        gaps = [above(run.early_cost, run.bound) for run in runs]
        late = sum(map(math.isinf, gaps))
        share, early = f"{proved} of {len(runs)}", f"no plan on {late}" if late else percent(fmean(gaps))
        if step == 10:
            self.gaps["auto after 1 s"][days], self.seconds["auto, with proof"][days] = (
                fmean(gaps),
                fmean(times),
            )
        if days == 5:
            where = f"5 days, {step}-minute grid"
            self.targets.append((f"{where}: 95% proved within 10 s", share, proved >= 0.95 * len(runs)))
            self.targets.append((f"{where}: within 1% after 1 s", early, fmean(gaps) <= 1))
        cost = f"{fmean(run.cost for run in runs):.0f}"
        return days, f"{step} min", cost, share, f"{median(times):.2f}", f"{max(times):.2f}", early

    def _heuristic_row(self, cases: Sequence[Sprinter]) -> tuple[object, ...]:
        days = cases[0].days
        results = [measured(run_heuristics, case, paper.PAPER_ORDERS[days]) for case in cases]
        ours = [
            (result[Objective.PER_CHANGE], auto(c).bound) for result, c in zip(results, cases, strict=True)
        ]
        theirs = [result[Objective.PER_UNIT] for result in results]
        gaps = [above(found.cost, optimum) for found, optimum in ours]
        self.gaps["ISPH"][days] = fmean(gaps)
        self.seconds["ISPH"][days] = fmean(found.seconds for found, _ in ours)
        return (
            days,
            paper.PAPER_ORDERS[days],
            percent(fmean(gaps)),
            percent(paper.PAPER_ISPH_OVER_OPTIMUM[days]),
            percent(max(gaps)),
            f"{self.seconds['ISPH'][days]:.2f}",
            percent(-fmean(above(found.bound, optimum) for found, optimum in ours)),
            f"{fmean(found.bound_seconds for found, _ in ours):.2f}",
            percent(fmean(above(found.cost, found.bound) for found in theirs)),
            f"{paper.PAPER_ISPH_OVER_FLOW_BOUND[days]}%",
        )

    def scale(self) -> None:
        """The limit leaves room for the overrun that is allowed, since the target is for the whole call."""
        limits = {"auto": LARGE_SECONDS / 1.1, "isph": LARGE_SECONDS / 3}
        runs = {name: measured(run_solver, LARGE, name, limit) for name, limit in limits.items()}
        run = runs["auto"]
        rows = [(f"`{n}`", f"{limits[n]:.0f}", *outcome(r), f"{r.megabytes:.0f}") for n, r in runs.items()]
        title = "A generated case of {:,} assemblies, {:,} rides and {} orders".format(*run.sizes)
        table(title, "Solver | Limit | Status | Cost | Bound | Gap | Seconds | Peak MB", rows)
        found = f"gap {percent(above(run.cost, run.bound))}, {run.seconds:.0f} s, {run.megabytes:.0f} MB"
        met = run.cost < math.inf and run.bound > 0 and run.seconds <= LARGE_SECONDS and run.megabytes <= 2000
        self.targets.append(("Ten times the size: a plan and a bound in 60 s and 2 GB", found, met))

    def real(self) -> None:
        rows = []
        for name, path in FILES.items():
            if not path.exists():
                self.targets.append((f"{name} is measured", "it is missing: set RAILSPEC_SHARED", False))
                continue
            limit = LARGE_SECONDS if path == FLEET else REAL_SECONDS
            run, isph = measured(run_solver, name, "auto", limit), measured(run_solver, name, "isph", 8)
            rows.append((name, *run.sizes[:2], limit, *outcome(run), outcome(isph)[1], f"{isph.seconds:.1f}"))
            if path == FLEET:
                found = f"{run.answer.status}, {run.cost} in {run.seconds:.1f} s"
                self.targets.append((f"{name} is solved to proved optimality", found, run.is_proved))
        header = (
            "Case | Assemblies | Rides | Limit | `auto` | Cost | Bound | Gap | Seconds | `isph` | Seconds"
        )
        table("The worked fleet, and three days of each public feed with its assumed regime", header, rows)

    def limits(self) -> None:
        trials = [(Sprinter(0, 5, step_minutes=1), 0.5), (Sprinter(0, 3), 4), (LARGE, 1), (LARGE, 6)]
        rows, late = [], []
        for solver in solver_names():
            times = [measured(run_solver, case, solver, limit).seconds for case, limit in trials]
            rows.append((f"`{solver}`", *(f"{seconds:.2f}" for seconds in times)))
            if any(took > limit + max(1, limit / 10) for took, (_, limit) in zip(times, trials, strict=True)):
                late.append(solver)
        header = " | ".join(
            f"{case.days} days, scale {case.scale}, {case.step_minutes}-minute grid: limit {limit:g} s"
            for case, limit in trials
        )
        table("Seconds taken under short time limits", f"Solver | {header}", rows)
        found = f"overrun by {', '.join(late)}" if late else "none does"
        self.targets.append(("No solver overruns its limit by more than 10% or 1 s", found, not late))


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scenario", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}")
    parser.add_argument("--seeds", type=int, default=20, help="cases for each horizon")
    parser.add_argument("--baseline-seeds", type=int, default=3, help="cases for the binary program")
    parser.add_argument("--cap", type=float, default=75, help="seconds for one binary program")
    parser.add_argument("--plot", type=Path, help="where to draw; a full run draws docs/img/scenario.svg")
    options = parser.parse_args()
    if unknown := set(options.sections).difference(SECTIONS):
        parser.error(f"unknown section {min(unknown)!r}; choose from {', '.join(SECTIONS)}")
    if not min(options.seeds, options.baseline_seeds, options.cap) > 0:
        parser.error("the seeds and the cap must be positive")
    if not options.plot and not options.sections and options.seeds >= parser.get_default("seeds"):
        options.plot = ROOT / "docs" / "img" / "scenario.svg"
    return options


def main() -> None:
    options = parse_options()
    benchmark = Benchmark(options)
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores.")
    for section in SECTIONS:
        if section in (options.sections or SECTIONS):
            getattr(benchmark, section)()
    rows = [(target, found, "met" if met else "**missed**") for target, found, met in benchmark.targets]
    table("Targets", "Target | Measured | Verdict", rows)
    if options.plot:
        paper.draw(options.plot, benchmark.gaps, benchmark.seconds)
    sys.exit(not all(met for *_, met in benchmark.targets))


if __name__ == "__main__":
    main()
