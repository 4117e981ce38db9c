"""How well the conformance kit finds faults: ``python -m benchmarks.conformance [SEEDS]``.

Every solver of the zoo gets the default budget on each seed. Times are CPU seconds of all its processes,
so that a busy machine distorts them little; only the last column is the wall clock.
"""

import os
import statistics
import sys
import time
from itertools import cycle
from typing import NamedTuple

from railspec.spec.kit.campaign import run_campaign
from railspec.spec.kit.report import Tally
from railspec.spec.kit.subject import AnySolver, subject_of
from tests.kit.zoo import FAULTY, SOUND


class Catch(NamedTuple):
    problems: int
    seconds_to_catch: float
    seconds_in_all: float
    assemblies: int
    rides: int
    wall_seconds_to_catch: float


def cpu_seconds() -> float:
    return sum(os.times()[:4])


def catch(solver: AnySolver, seed: int) -> Catch | None:
    started, wall, shrinking = cpu_seconds(), time.monotonic(), []

    def listen(news: str) -> None:
        if "shrinking" in news:
            shrinking.append((cpu_seconds() - started, time.monotonic() - wall))

    report = run_campaign(subject_of(solver, seed=seed), on_news=listen)
    if report.finding is None:
        return None
    problem = report.finding.trial.problem
    sizes = len(problem.assemblies), len(list(problem.schedule.rides()))
    return Catch(report.examples, shrinking[0][0], cpu_seconds() - started, *sizes, shrinking[0][1])


def row(name: str, catches: list[Catch | None]) -> str:
    caught = [found for found in catches if found]
    if not caught:
        return f"| {name} | 0 of {len(catches)} | | | | | | | |"
    problems, to_catch, in_all, assemblies, rides, wall = zip(*caught, strict=True)
    medians = f"{statistics.median(to_catch):.1f} | {statistics.median(in_all):.1f}"
    counts = f"{statistics.median(problems):g} | {max(problems)}"
    sizes = f"{max(assemblies)} | {max(rides)} | {statistics.median(wall):.1f}"
    return f"| {name} | {len(caught)} of {len(catches)} | {counts} | {medians} | {sizes} |"


def zoo_table(seeds: range) -> None:
    print("| Fault | Caught | Problems | Most | CPU s | With shrinking | Assemblies | Rides | Wall s |")
    print("| --- |" + " ---: |" * 8)
    every = []
    for name, (solver, _) in FAULTY.items():
        every += (catches := [catch(solver, seed) for seed in seeds])
        print(row(name.replace("_", " "), catches), flush=True)
    print(row(f"**all {len(FAULTY)}**", every))


def sound_table(seeds: range) -> None:
    """The sound solvers take the seeds in turn, each with the default budget."""
    total, accused = Tally(), 0
    for seed, solver in zip(seeds, cycle(SOUND), strict=False):
        report = run_campaign(subject_of(solver, seed=seed))
        total.add(report.tally)
        accused += not report.conforms
    searched = total.problems["searched"]
    shares = (total.problems[sort] / searched for sort in ("need_a_change", "need_two_changes", "infeasible"))
    print("\n| Sound campaigns | Accused | Searched | Need a change | Two or more | Infeasible |")
    print("|" + " ---: |" * 6)
    print(f"| {len(seeds)} | {accused} | {searched:,} | {' | '.join(f'{share:.1%}' for share in shares)} |")


if __name__ == "__main__":
    chosen = range(int(sys.argv[1]) if sys.argv[1:] else 10)
    zoo_table(chosen)
    sound_table(chosen)
