"""Routing whole fleets, beside the figures of Andrés et al. and of Hong and Kim.

    python -m benchmarks.routing [SECTION ...] [--data FOLDER] [--seconds S]

Each run has a process of its own and stops at its target. Its time is that of `allocate`, which builds the
network, loads the loops (they are compiled beforehand), searches, and checks the result. The
avoidable cost is the total less what every allocation pays: operating, and storage for the fewest assemblies.
MB is the peak of the run's own process, and so leaves out the process of SCIP.

The section `one-day` compares `branch-and-price` alone, with no annealing and no ascent, `routing-mip` alone,
and our mix, which `allocate` runs by default. They get the same network, start, time limit and stopping rule.
They run once with no start, to 1% of the total cost, and once from annealing's first allocation, to 1% of the
avoidable cost. The mix uses two cores, and the others one. The other sections on allocation measure the mix.

The sections `small` and `against-auto` run through `railspec compare`, which warms each solver up first.

The KTX case has a 60-minute grid and no storage cost. Its paper counts maintenance alone, so that is run too.
The papers' times are from other machines and other data.
"""

import csv
import os
from argparse import ArgumentParser, Namespace, RawTextHelpFormatter
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import routing_runs as runs
from benchmarks.comparing import compared, seconds_of
from benchmarks.routing_runs import Run, apart

DATA = Path(os.environ.get("RAILSPEC_SHARED", Path(__file__).resolve().parents[2] / "shared")) / "data"
FEED = "gtfs/cercanias_madrid_2018.zip"
GAP, SEEDS = 0.01, range(3)
SPEED_UP, CONTEST_SECONDS, CHANGE_SECONDS = 20, 45, 10
RESULT = "Cost | Bound | Avoidable cost | Gap on avoidable cost | Gap on total | Seconds | MB"

SMALL_ONE_IN = {"branch-and-price": 1, "railspec.solvers.routing:cp_branch_and_price": 5, "routing-mip": 1}
"""The constraint pricer is far slower than the others, so it gets only a share of the small problems."""


def table(title: str, header: str, rows: Iterator[tuple[object, ...]]) -> None:
    print(f"\n### {title}\n\n| {header} |\n|{' --- |' * (header.count('|') + 1)}", flush=True)
    for row in rows:
        print(
            f"| {' | '.join(f'{cell:,}' if type(cell) is int else str(cell) for cell in row)} |", flush=True
        )


def result(run: Run) -> tuple[object, ...]:
    effort = f"{run.seconds:.1f}", round(run.megabytes)
    if run.cost is None:
        return ("none", "", "", "", "", *effort)
    return run.cost.total, run.bound, run.avoidable, f"{run.avoidable_gap:.1%}", f"{run.gap:.2%}", *effort


def met(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def speed_up(quick: Run, slow: Run, reached: Callable[[Run], bool]) -> str:
    """A run that was stopped gives only a limit on the ratio."""
    ratio = slow.seconds / quick.seconds
    if not reached(quick):
        return f"{'slower' if reached(slow) else 'neither reached the gap'}: {met(False)}"
    if reached(slow):
        return f"{ratio:.1f} times as fast: {met(ratio >= SPEED_UP)}"
    return f"over {ratio:.1f} times as fast: {'met' if ratio >= SPEED_UP else '**not shown**'}"


def contest(data: Path, seconds: float, start: object, on_avoidable: bool) -> None:
    def reached(run: Run) -> bool:
        return (run.avoidable_gap if on_avoidable else run.gap) <= GAP

    terms = {"days": 1, "start": start, "on_avoidable": on_avoidable, "gap": GAP, "time_limit": seconds}
    done = {name: apart(runs.contest_run, data / FEED, name, **terms) for name in runs.CONTESTANTS}
    rows = ((name, *result(run), "yes" if reached(run) else "no") for name, run in done.items())
    origin = "all from annealing's first allocation" if start else "with no start"
    rule = f"to 1% of the {'avoidable' if on_avoidable else 'total'} cost or {seconds:g} s"
    table(f"Madrid C5, one day, {origin}, {rule}", f"Method | {RESULT} | Reached", rows)
    priced, program, _ = done.values()
    print(f"\n`branch-and-price` alone against `routing-mip` alone (target: {SPEED_UP} times): ", end="")
    print(f"{speed_up(priced, program, reached)}.", flush=True)


def one_day(options: Namespace) -> None:
    """Andrés et al. report 103.5 s for a fractional solution by pricing, and 143.0 s for the MIP."""
    contest(options.data, options.seconds, None, on_avoidable=False)
    start = apart(runs.first_paths, options.data / FEED, days=1)
    contest(options.data, options.seconds, start, on_avoidable=True)


def five_days(options: Namespace) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for seed in range(2 * len(SEEDS)):
            run = apart(runs.madrid_run, options.data / FEED, days=5, seed=seed, gap=GAP, time_limit=60)
            yield seed, *result(run), "996 s", met(run.gap <= GAP and run.megabytes <= 2048)
        run = apart(runs.madrid_run, options.data / FEED, days=5, time_limit=options.seconds)
        yield "0, run to the limit", *result(run), "", ""

    header = f"Wear seed | {RESULT} | Paper | Target: 60 s, 2 GB"
    table("Madrid C5, five days, our mix, to 1% of the total cost", header, rows())


def maintenance(options: Namespace) -> None:
    kept, free = (
        apart(
            runs.madrid_run, options.data / FEED, days=5, gap=gap, time_limit=60, is_maintained=is_maintained
        )
        for is_maintained, gap in ((True, GAP), (False, 0))
    )
    rows = (
        (name, run.share_of(kept), run.in_service, run.bookings, f"{run.seconds:.1f}", *paper)
        for name, run, paper in (("yes", kept, ("100%", 28, "996.4")), ("no", free, ("88.25%", 24, "49.7")))
    )
    header = "Maintenance | Cost | Assemblies | Bookings | Seconds | Paper: cost | Trains | Seconds"
    table("Madrid C5, five days, with and without maintenance", header, rows)


def horizon(options: Namespace) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        first = None
        for hours, paper in ((0, "100%"), (2, ""), (6, "95%"), (12, "92%")):
            terms = {"commit_minutes": 6 * 60, "look_ahead_minutes": hours * 60}
            run = apart(runs.madrid_run, options.data / FEED, days=1, time_limit=15, **terms)
            first = first or (run if run.cost else None)
            upkeep = run.cost.maintenance if run.cost else run.reason
            yield hours, run.share_of(first), upkeep, run.in_service, f"{run.seconds:.1f}", paper

    header = "Look-ahead, hours | Cost | Maintenance cost | Assemblies | Seconds | Paper: cost"
    table("Madrid C5, one day, settled six hours at a time", header, rows())


def ktx(_: Namespace) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for costs, per_km in (("operating and maintenance", 1), ("maintenance alone", 0)):
            for seed in SEEDS:
                run = apart(runs.ktx_run, seed=seed, per_km=per_km, gap=GAP, time_limit=10)
                yield costs, seed, *result(run), "53 to 490 s", met(run.gap <= GAP)

    table(
        "Generated KTX case, our mix, to 1% of the total cost",
        f"Costs | Seed | {RESULT} | Paper | Target: 10 s",
        rows(),
    )


def aircraft(options: Namespace) -> None:
    folder = options.data / "aircraft"

    def rows() -> Iterator[tuple[object, ...]]:
        with (folder / "best_known.csv").open() as file:
            instances = list(csv.DictReader(file))
        for row in instances:
            published = int(row["best_published"])
            run = apart(runs.aircraft_run, folder / row["instance"], published, time_limit=120)
            matched = "never" if run.matched_at is None else f"{run.matched_at:.1f}"
            found = run.score or "none", run.bound, f"{run.seconds:.1f}", met(run.matched_at is not None)
            yield row["instance"], int(row["flights"]), published, matched, *found

    header = (
        "Instance | Flights | Published | Matched after, s | Our cost | Our bound | Seconds | Target: 120 s"
    )
    table("Aircraft maintenance routing, our mix", header, rows())


def small(_: Namespace) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        problems = [(f"problem {n}", problem) for n, problem in enumerate(runs.small_problems(150), 1)]
        for solver, one_in in SMALL_ONE_IN.items():
            contests = compared(("reference", solver), dict(problems[one_in - 1 :: one_in]), CHANGE_SECONDS)
            pairs = [(contest.results["reference"], contest.results[solver]) for contest in contests]
            plans = sum(right.cost is not None for right, _ in pairs)
            same = sum((found.status, found.cost) == (right.status, right.cost) for right, found in pairs)
            yield solver, len(pairs), plans, same, f"{sum(seconds_of(found) for _, found in pairs):.1f}"

    header = "Method | Problems | With a plan | Same status and cost as `reference` | Seconds"
    table("Small generated problems", header, rows())


def against_auto(options: Namespace) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        problems = {case: make(options.data / FEED) for case, make in runs.CHANGE_CASES.items()}
        for contest in compared(("auto", "branch-and-price", "routing-mip"), problems, CHANGE_SECONDS):
            for solver, found in contest.results.items():
                cost = f"{found.cost.changes:,} + {found.cost.maintenance:,}" if found.cost else "none"
                bound = found.reply.answer.bound.changes if found.reply.answer.bound else ""
                yield contest.name, solver, found.status, cost, bound, f"{seconds_of(found):.1f}"

    header = "Problem | Solver | Status | Cost | Bound | Seconds"
    table(f"Change sets, with a limit of {CHANGE_SECONDS} s", header, rows())


SECTIONS = {
    section.__name__.replace("_", "-"): section
    for section in (one_day, five_days, maintenance, horizon, ktx, aircraft, small, against_auto)
}


def main() -> None:
    parser = ArgumentParser(description=__doc__, formatter_class=RawTextHelpFormatter)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; all unless given"
    )
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds gtfs/ and aircraft/")
    parser.add_argument(
        "--seconds", type=float, default=CONTEST_SECONDS, help="the limit of long Madrid runs"
    )
    options = parser.parse_args()
    if strangers := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown section {', '.join(sorted(strangers))}")
    if not (options.data / FEED).exists() and set(options.sections or SECTIONS) - {"ktx", "small"}:
        parser.error(f"{options.data / FEED} is missing; give --data")
    apart(runs.compile_loops)
    for name in options.sections or SECTIONS:
        SECTIONS[name](options)


if __name__ == "__main__":
    main()
