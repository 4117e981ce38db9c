"""`auto` beside the Scenario Model's own methods: ``python -m benchmarks.scenario [SECTION ...]``.

Times are wall-clock, so run it on a quiet machine. Tables go to standard output and progress to standard
error. Every gap is (cost - bound) / cost, on the cost of the changes. It exits with 1 if a target is missed.

It needs a checkout with the extras `benchmarks` and `dev`. The time of `auto` includes checking its plan, and
that of the binary program ends with its proof. The paper's gaps are shares of the bound, and are converted.
"""

import argparse
import math
import platform
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean, geometric_mean, median

from attrs import evolve

from benchmarks import scenario_plot as paper
from benchmarks.comparing import compared, seconds_of
from benchmarks.scenario_runs import (
    FILES,
    FLEET,
    Baseline,
    Case,
    Run,
    Sprinter,
    WithTrips,
    apart,
    on_one_core,
    problem_of,
    run_heuristics,
    run_program,
    run_solver,
    sizes_of,
)
from railspec.domain import EmptyRideTerms
from railspec.planning import Plan
from railspec.solvers.back_ends.cores import allowed_cores
from railspec.solvers.scenario.library import Objective
from railspec.solvers.scenario.program import FASTEST_BACKEND

SECTIONS = ("backends", "baseline", "horizons", "trips", "heuristics", "scale", "real")
BACKENDS = ("highs", "scip", "sat")
AUTO_SECONDS, REAL_SECONDS = 15, 15
LARGE, LARGE_SECONDS = Sprinter(0, 3, scale=10), 45
DEAR_TRIPS, CHEAP_TRIPS = (EmptyRideTerms(cost, buffer_minutes=10) for cost in (1000, 10))
TRIPS = {
    "none": None,
    "at 1,000": (DEAR_TRIPS, False),
    "at 10": (CHEAP_TRIPS, False),
    "at 10, with checks by night": (CHEAP_TRIPS, True),
}

measured = cache(apart)


def table(title: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    print(
        f"\n### {title}\n\n| {header} |\n|{' --- |' * (header.count('|') + 1)}", *lines, sep="\n", flush=True
    )


def gap(cost: float, bound: float) -> float:
    """In per cent of the change cost. No case here has a pin, so a plan could avoid all of that cost.

    It is infinite if there is no plan.
    """
    if math.isinf(cost):
        return math.inf
    return 100 * (cost - bound) / cost if cost else 0


def percent(value: float) -> str:
    return f"{value:.2f}%" if math.isfinite(value) else "none"


def auto(case: Case) -> Run:
    return measured(run_solver, case, "auto", AUTO_SECONDS)


def time_of(run: Baseline) -> str:
    return f"{'over ' if run.optimum is None else ''}{run.seconds:.1f}"


def outcome(run: Run) -> tuple[object, ...]:
    cost, bound = (run.cost, run.bound) if run.answer.plan else ("none", run.bound or "none")
    return run.answer.status, cost, bound, percent(gap(run.cost, run.bound)), f"{run.seconds:.1f}"


class Benchmark:
    """Each section prints its tables, and notes its targets and its lines for the plot."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.backend = options, FASTEST_BACKEND
        self.targets: list[tuple[str, str, bool]] = []
        self.gaps: dict[str, dict[int, float]] = {"ISPH": {}, "auto, in the time of ISPH": {}}
        self.seconds: dict[str, dict[int, float]] = {"ISPH": {}, "auto, with proof": {}}

    def backends(self) -> None:
        """The binary program on each back end, under one cap. `baseline` then uses the fastest."""
        runs = {backend: self._program(Sprinter(0, 2), backend) for backend in BACKENDS}
        self.backend = min(runs, key=lambda name: (runs[name].optimum is None, runs[name].seconds))
        if runs[self.backend].optimum is None:
            self.backend = FASTEST_BACKEND
        rows = [(backend, time_of(run), run.optimum or "not proved") for backend, run in runs.items()]
        title = "The binary program on each back end (2 days, seed 0, one core)"
        table(title, "Back end | Seconds | Optimum", rows)

    def _program(self, case: Case, backend: str, start: Plan | None = None) -> Baseline:
        return measured(on_one_core, run_program, case, backend, self.options.cap, start)

    def baseline(self) -> None:
        """Both run on one core until they have a proof, under one cap.

        `auto` makes its own first plan, and the program has only its back end's heuristics. So the program
        runs again with the best plan as a free start. The target counts the faster of its two runs.
        """
        rows, ratios, times, capped = [], [], {2: [], 3: []}, False
        for case in (Sprinter(seed, days) for days in times for seed in range(self.options.baseline_seeds)):
            ours = measured(on_one_core, run_solver, case, "auto", self.options.cap)
            alone, helped = (self._program(case, self.backend, start) for start in (None, ours.answer.plan))
            if ours.is_proved and {alone.optimum, helped.optimum} - {None, ours.cost}:
                sys.exit(f"{case}: `auto` proved {ours.cost}, and the program {alone} and {helped}")
            faster = min(alone, helped, key=lambda run: run.seconds)
            ratios.append(faster.seconds / ours.seconds if ours.is_proved else math.nan)
            capped |= faster.optimum is None
            times[case.days].append(alone)
            mine = ours.cost if ours.is_proved else "not proved", f"{ours.seconds:.2f}"
            ratio = f"{'over ' if faster.optimum is None else ''}{ratios[-1]:.0f}"
            rows.append((case.days, case.seed, *mine, time_of(alone), time_of(helped), ratio))
        header = "Days | Seed | Optimum | `auto` | Program | Program, given the best plan | Least ratio"
        table(
            f"Seconds to a proof on one core: `auto`, and the binary program on {self.backend}", header, rows
        )
        label = ", capped" if any(run.optimum is None for runs in times.values() for run in runs) else ""
        self.seconds[f"binary program on {self.backend}{label}"] = {
            days: fmean(run.seconds for run in runs) for days, runs in times.items()
        }
        ratio = 0 if any(map(math.isnan, ratios)) else geometric_mean(ratios)
        found = f"{'at least ' if capped else ''}{ratio:.0f} times" if ratio else "`auto` did not prove all"
        target = "Proves 50 times faster than the binary program, in geometric mean"
        self.targets.append((target, found, ratio >= 50))

    def horizons(self) -> None:
        """`auto` over 2 to 5 days, and on a one-minute grid."""
        seeds = range(self.options.seeds)
        grids = [*((days, 10) for days in paper.PAPER_ORDERS), (5, 1)]
        rows = [self._auto_row([Sprinter(seed, days, 1, step) for seed in seeds]) for days, step in grids]
        header = "Days | Grid | Mean cost | Proved in 10 s | Median s | Most s | Gap to optimum after 1 s"
        table(f"`auto` on {len(seeds)} generated cases for each horizon", header, rows)

    def trips(self) -> None:
        """`auto` over five days, without round trips and with dear and cheap ones."""
        rows, cases = [], [Sprinter(seed, 5) for seed in range(self.options.seeds)]
        for name, terms in TRIPS.items():
            runs = [auto(WithTrips(case, *terms) if terms else case) for case in cases]
            cpu = [run.cpu_seconds if run.is_proved else math.inf for run in runs]
            made = sum(c.is_round_trip for run in runs if run.answer.plan for c in run.answer.plan.changes)
            proved, cost = sum(run.is_proved for run in runs), fmean(run.cost for run in runs)
            times = (f"{each:.2f}" for each in (median(cpu), max(cpu), median(run.seconds for run in runs)))
            rows.append((name, f"{cost:.0f}", made, f"{proved} of {len(runs)}", *times))
            if terms:
                target = f"5 days, round trips {name}: proved in a median of 2 CPU seconds"
                self.targets.append((target, f"{median(cpu):.2f} s", median(cpu) <= 2))
        header = "Round trips | Mean cost | Trips made | Proved | Median CPU s | Most CPU s | Median s"
        table(f"`auto` with round trips, on {len(cases)} generated cases of five days", header, rows)

    def heuristics(self) -> None:
        """ISPH and FlowBound over 2 to 5 days, and the plan that `auto` has in the time that ISPH takes."""
        seeds = range(self.options.heuristic_seeds)
        rows = [self._heuristic_row([Sprinter(seed, days) for seed in seeds]) for days in paper.PAPER_ORDERS]
        header = (
            "Days | Orders | ISPH: gap to optimum | In the paper | Worst | Seconds | `auto` by then | "
            "FlowBound: gap to optimum | Seconds | Paper's objective: ISPH's gap to FlowBound | In the paper"
        )
        table(f"ISPH and FlowBound, each alone, on {len(seeds)} cases for each horizon", header, rows)
        print("\nThe paper's figures are from its own data and objective, converted to shares of the cost.")

    def _auto_row(self, cases: Sequence[Sprinter]) -> tuple[object, ...]:
        """Where the optimum is not proved, the bound stands in for it, which can only overstate a gap."""
        runs, (_, days, _, step) = list(map(auto, cases)), cases[0]
        times = [run.seconds for run in runs]
        proved = sum(run.is_proved and run.seconds <= 10 for run in runs)
        gaps = [gap(run.cost_after(1), run.bound) for run in runs]
        late = sum(map(math.isinf, gaps))
        share, early = f"{proved} of {len(runs)}", f"no plan on {late}" if late else percent(fmean(gaps))
        if step == 10:
            self.seconds["auto, with proof"][days] = fmean(times)
        if days == 5:
            where = f"5 days, {step}-minute grid"
            self.targets.append((f"{where}: 95% proved within 10 s", share, proved >= 0.95 * len(runs)))
            self.targets.append((f"{where}: within 1% after 1 s", early, fmean(gaps) <= 1))
        cost = f"{fmean(run.cost for run in runs):.0f}"
        return days, f"{step} min", cost, share, f"{median(times):.2f}", f"{max(times):.2f}", early

    def _heuristic_row(self, cases: Sequence[Sprinter]) -> tuple[object, ...]:
        days = cases[0].days
        results = [measured(run_heuristics, case, paper.PAPER_ORDERS[days]) for case in cases]
        ours = [(result[Objective.PER_CHANGE], auto(c)) for result, c in zip(results, cases, strict=True)]
        theirs = [result[Objective.PER_UNIT] for result in results]
        gaps = [gap(found.cost, run.bound) for found, run in ours]
        as_long = fmean(gap(run.cost_after(found.seconds), run.bound) for found, run in ours)
        self.gaps["ISPH"][days], self.gaps["auto, in the time of ISPH"][days] = fmean(gaps), as_long
        self.seconds["ISPH"][days] = fmean(found.seconds for found, _ in ours)
        return (
            days,
            paper.PAPER_ORDERS[days],
            percent(fmean(gaps)),
            percent(paper.PAPER_ISPH_OVER_OPTIMUM[days]),
            percent(max(gaps)),
            f"{self.seconds['ISPH'][days]:.2f}",
            percent(as_long),
            percent(fmean(gap(run.cost, found.bound) for found, run in ours)),
            f"{fmean(found.bound_seconds for found, _ in ours):.2f}",
            percent(fmean(gap(found.cost, found.bound) for found in theirs)),
            percent(paper.PAPER_ISPH_OVER_FLOW_BOUND[days]),
        )

    def scale(self) -> None:
        """Gap, time and peak memory of `auto` and `isph` on ten times the paper's size, under one limit."""
        runs = {name: measured(run_solver, LARGE, name, LARGE_SECONDS) for name in ("auto", "isph")}
        run = runs["auto"]
        rows = [(f"`{name}`", *outcome(each), f"{each.megabytes:.0f}") for name, each in runs.items()]
        title = "A generated case of {:,} assemblies, {:,} rides and {} orders".format(*run.sizes)
        table(
            f"{title}, in {LARGE_SECONDS} s", "Solver | Status | Cost | Bound | Gap | Seconds | Peak MB", rows
        )
        found = f"gap {percent(gap(run.cost, run.bound))}, {run.seconds:.0f} s, {run.megabytes:.0f} MB"
        met = run.cost < math.inf and run.bound > 0 and run.seconds <= 60 and run.megabytes <= 2000
        self.targets.append(("Ten times the size: a plan and a bound in 60 s and 2 GB", found, met))

    def real(self) -> None:
        """`auto` and `isph` under one limit, on the worked fleet and five feeds from ``RAILSPEC_SHARED``."""
        rows, problems = [], {name: problem_of(name) for name, path in FILES.items() if path.exists()}
        for name in (name for name in FILES if name not in problems):
            self.targets.append((f"{name} is measured", "it is missing: set RAILSPEC_SHARED", False))
        for contest in compared(("auto", "isph"), problems, REAL_SECONDS):
            name, sizes = contest.name, sizes_of(contest.trial.problem)[:2]
            runs = {
                solver: Run(evolve(result.reply.answer, cost=result.cost), seconds_of(result))
                for solver, result in contest.results.items()
            }
            rows += [(name, *sizes, f"`{solver}`", *outcome(run)) for solver, run in runs.items()]
            if name == FLEET.name:
                run = runs["auto"]
                found = f"{run.answer.status}, {run.cost} in {run.seconds:.1f} s"
                self.targets.append((f"{name} is solved to proved optimality", found, run.is_proved))
        title = f"The worked fleet, and three days of public feeds with assumed regimes, in {REAL_SECONDS} s"
        table(title, "Case | Assemblies | Rides | Solver | Status | Cost | Bound | Gap | Seconds", rows)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scenario", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}")
    parser.add_argument("--seeds", type=int, default=20, help="cases for each horizon")
    parser.add_argument("--heuristic-seeds", type=int, default=5, help="cases for ISPH and FlowBound")
    parser.add_argument("--baseline-seeds", type=int, default=2, help="cases for the binary program")
    parser.add_argument(
        "--cap", type=float, default=30, help="seconds for one proof in `backends` and `baseline`"
    )
    parser.add_argument("--plot", type=Path, help="draw the gaps and times beside the paper's, in this file")
    options = parser.parse_args()
    if unknown := set(options.sections).difference(SECTIONS):
        parser.error(f"unknown section {min(unknown)!r}; choose from {', '.join(SECTIONS)}")
    if not min(options.seeds, options.heuristic_seeds, options.baseline_seeds, options.cap) > 0:
        parser.error("the seeds and the cap must be positive")
    return options


def main() -> None:
    options = parse_options()
    benchmark = Benchmark(options)
    print(f"Python {platform.python_version()} on {platform.machine()}, {allowed_cores()} cores.")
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
