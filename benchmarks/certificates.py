"""How much of each optimum is certified, and how quickly: ``python -m benchmarks.certificates``.

The cases are the generated ones of 47 assemblies that `benchmarks.scenario` solves, and the worked fleet.
Times are CPU seconds. Checking is a whole ``railspec check --certificate`` in a process of its own, from
starting Python to its exit. It exits with 1 if a target is missed.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.scenario import gap, percent, table
from benchmarks.scenario_runs import FLEET, Case, Sprinter, problem_of
from railspec.formats import write_plan, write_problem
from railspec.formats.certificate_file import write_certificate
from railspec.planning import Cost
from railspec.solvers import certify, solve

GRIDS = ((2, 10), (3, 10), (4, 10), (5, 10), (5, 1))
"""Days, and the minutes of the grid."""


class Run(NamedTuple):
    is_exact: bool
    """Whether both costs of the plan are certified."""
    gap: float
    branches: int
    finding: float
    checking: float
    megabytes: float


def measure(case: Case, time_limit: float) -> Run:
    problem = problem_of(case)
    answer = solve(problem, time_limit=time_limit)
    started = time.process_time()
    certificate = certify(problem, answer, time_limit=time_limit)
    finding = time.process_time() - started
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"{name}.json") for name in ("problem", "plan", "certificate")]
        write_problem(problem, paths[0])
        write_plan(answer, problem, paths[1])
        write_certificate(certificate, problem, paths[2])
        command = [
            sys.executable,
            "-m",
            "railspec.cli",
            "check",
            *paths[:2],
            "--certificate",
            paths[2],
            "--json",
        ]
        started = _seconds_of_children()
        verdict = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        checking, megabytes = _seconds_of_children() - started, paths[2].stat().st_size / 10**6
    cost, bound = Cost(**verdict["cost"]), Cost(**verdict["certified_bound"])
    run = Run(
        bound == cost,
        gap(cost.changes, bound.changes),
        len(certificate.changes),
        finding,
        checking,
        megabytes,
    )
    print(case, cost, run, file=sys.stderr, flush=True)
    return run


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def row(name: str, runs: list[Run]) -> tuple[object, ...]:
    exact, gaps, branches, finding, checking, megabytes = zip(*runs, strict=True)
    times = (f"{median(each):.1f} ({max(each):.1f})" for each in (finding, checking))
    return (
        name,
        f"{sum(exact)} of {len(runs)}",
        percent(max(gaps)),
        max(branches),
        *times,
        f"{max(megabytes):.1f}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.certificates", description=__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="cases for each horizon")
    parser.add_argument("--time-limit", type=float, default=30, help="wall seconds to find one certificate")
    options = parser.parse_args()
    if not min(options.seeds, options.time_limit) > 0:
        parser.error("the seeds and the time limit must be positive")
    cases: dict[str, list[Case]] = {
        f"{days} days, {step}-minute grid": [Sprinter(seed, days, 1, step) for seed in range(options.seeds)]
        for days, step in GRIDS
    }
    cases |= {FLEET.name: [FLEET.name]} if FLEET.exists() else {}
    runs = {name: [measure(case, options.time_limit) for case in own] for name, own in cases.items()}
    header = "Cases | Certified best | Worst gap | Most branches | Finding, s | Checking, s | Most MB"
    table("Certificates, with the median time and the longest", header, (row(*each) for each in runs.items()))
    every = [run for own in runs.values() for run in own]
    exact, worst = sum(run.is_exact for run in every), max(run.gap for run in every)
    slowest = max(run.checking for run in every)
    targets = [
        ("90% are certified exactly", f"{exact} of {len(every)}", exact >= 0.9 * len(every)),
        ("The rest are within 5%", percent(worst), worst <= 5),
        ("Each is checked in 10 s", f"{slowest:.1f} s", slowest <= 10),
        (f"{FLEET.name} is measured", "yes" if FLEET.exists() else "no: set RAILSPEC_SHARED", FLEET.exists()),
    ]
    rows = [(target, found, "met" if met else "**missed**") for target, found, met in targets]
    table("Targets", "Target | Measured | Verdict", rows)
    sys.exit(not all(met for *_, met in targets))


if __name__ == "__main__":
    main()
