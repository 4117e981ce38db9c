"""Routing whole fleets, beside the figures of Andrés et al. and of Hong and Kim.

    python -m benchmarks.routing [SECTION ...] [--data FOLDER]

Each run has a process of its own and stops at its target. Its time is that of `allocate`, which builds the
network, loads the loops (they are compiled beforehand), searches, and checks the result.
"""

import argparse
import csv
import os
from collections.abc import Iterator
from pathlib import Path

from benchmarks import routing_runs as runs
from benchmarks.routing_runs import Run, apart

DATA = Path(os.environ.get("RAILSPEC_SHARED", Path(__file__).resolve().parents[2] / "shared")) / "data"
FEED = "gtfs/cercanias_madrid_2018.zip"
GAP, SEEDS = 0.01, range(3)
SPEED_UP, LEAST_MIP_SECONDS = 20, 60
RESULT = "Cost | Bound | Gap | Maintenance cost | Gap over maintenance cost | Seconds | CPU seconds | MB"


def table(title: str, header: str, rows: Iterator[tuple[object, ...]]) -> None:
    print(f"\n### {title}\n\n| {header} |\n|{' --- |' * (header.count('|') + 1)}", flush=True)
    for row in rows:
        print(
            f"| {' | '.join(f'{cell:,}' if type(cell) is int else str(cell) for cell in row)} |", flush=True
        )


def result(run: Run) -> tuple[object, ...]:
    effort = f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}", round(run.megabytes)
    if run.cost is None:
        return ("none", "", "", "", "", *effort)
    over = f"{(run.cost.total - run.bound) / run.cost.maintenance:.1%}" if run.cost.maintenance else ""
    return run.cost.total, run.bound, f"{run.gap:.2%}", run.cost.maintenance, over, *effort


def met(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def one_day(data: Path) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        quick = apart(runs.madrid_run, data / FEED, days=1, gap=GAP, time_limit=60)
        cap = max(LEAST_MIP_SECONDS, 1.5 * SPEED_UP * quick.seconds)
        slow = apart(runs.madrid_run, data / FEED, days=1, gap=GAP, time_limit=cap, is_compact=True)
        ratio = f"{'' if slow.gap <= GAP else 'over '}{slow.seconds / quick.seconds:.0f} times as fast"
        is_met = quick.gap <= GAP and slow.seconds >= SPEED_UP * quick.seconds
        yield "branch-and-price", *result(quick), "103.5 s, fractional", f"{ratio}: {met(is_met)}"
        yield "routing-mip", *result(slow), "143.0 s", ""

    table("Madrid C5, one day, to a gap of 1%", f"Method | {RESULT} | Paper | Target: 20 times", rows())


def five_days(data: Path) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for seed in range(2 * len(SEEDS)):
            run = apart(runs.madrid_run, data / FEED, days=5, seed=seed, gap=GAP, time_limit=60)
            yield seed, *result(run), "996 s", met(run.gap <= GAP and run.megabytes <= 2048)

    table(
        "Madrid C5, five days, to a gap of 1%", f"Wear seed | {RESULT} | Paper | Target: 60 s, 2 GB", rows()
    )


def maintenance(data: Path) -> None:
    kept, free = (
        apart(runs.madrid_run, data / FEED, days=5, gap=gap, time_limit=60, is_maintained=is_maintained)
        for is_maintained, gap in ((True, GAP), (False, 0))
    )
    rows = (
        (name, run.share_of(kept), run.in_service, run.bookings, f"{run.seconds:.1f}", *paper)
        for name, run, paper in (("yes", kept, ("100%", 28, "996.4")), ("no", free, ("88.25%", 24, "49.7")))
    )
    header = "Maintenance | Cost | Assemblies | Bookings | Seconds | Paper: cost | Trains | Seconds"
    table("Madrid C5, five days, with and without maintenance", header, rows)


def horizon(data: Path) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        first = None
        for hours, paper in ((0, "100%"), (2, ""), (6, "95%"), (12, "92%")):
            options = {"commit_minutes": 6 * 60, "look_ahead_minutes": hours * 60}
            run = apart(runs.madrid_run, data / FEED, days=1, time_limit=15, **options)
            first = first or (run if run.cost else None)
            upkeep = run.cost.maintenance if run.cost else run.reason
            yield hours, run.share_of(first), upkeep, run.in_service, f"{run.seconds:.1f}", paper

    header = "Look-ahead, hours | Cost | Maintenance cost | Assemblies | Seconds | Paper: cost"
    table("Madrid C5, one day, settled six hours at a time", header, rows())


def ktx(_: Path) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for costs, per_km in (("operating and maintenance", 1), ("maintenance alone", 0)):
            for seed in SEEDS:
                run = apart(runs.ktx_run, seed=seed, per_km=per_km, gap=GAP, time_limit=10)
                yield costs, seed, *result(run), "53 to 490 s", met(run.gap <= GAP)

    table("Generated KTX case, to a gap of 1%", f"Costs | Seed | {RESULT} | Paper | Target: 10 s", rows())


def aircraft(data: Path) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        with (data / "aircraft" / "best_known.csv").open() as file:
            instances = list(csv.DictReader(file))
        for row in instances:
            published = int(row["best_published"])
            run = apart(runs.aircraft_run, data / "aircraft" / row["instance"], published, time_limit=120)
            matched = "never" if run.matched_at is None else f"{run.matched_at:.1f}"
            found = run.score or "none", run.bound, f"{run.seconds:.1f}", met(run.matched_at is not None)
            yield row["instance"], int(row["flights"]), published, matched, *found

    header = (
        "Instance | Flights | Published | Matched after, s | Our cost | Our bound | Seconds | Target: 120 s"
    )
    table("Aircraft maintenance routing", header, rows())


def small(_: Path) -> None:
    header = "Method | Problems | With a plan | Same status and cost as `reference` | CPU seconds"
    table("Small generated problems", header, iter(apart(runs.agreement, 150)))


def against_auto(data: Path) -> None:
    rows = (
        (case, solver, *apart(runs.change_run, data / FEED, case, solver, time_limit=15))
        for case in runs.CHANGE_CASES
        for solver in ("auto", "branch-and-price", "routing-mip")
    )
    table("Change sets, with a limit of 15 s", "Problem | Solver | Status | Cost | Bound | Seconds", rows)


SECTIONS = {
    section.__name__.replace("_", "-"): section
    for section in (one_day, five_days, maintenance, horizon, ktx, aircraft, small, against_auto)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; all unless given"
    )
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds gtfs/ and aircraft/")
    options = parser.parse_args()
    if strangers := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown section {', '.join(sorted(strangers))}")
    if not (options.data / FEED).exists() and set(options.sections or SECTIONS) - {"ktx", "small"}:
        parser.error(f"{options.data / FEED} is missing; give --data")
    apart(runs.ktx_run, seed=0, per_km=1, gap=GAP, time_limit=240)  # compiles the loops
    for name in options.sections or SECTIONS:
        SECTIONS[name](options.data)


if __name__ == "__main__":
    main()
