"""The kit on faults that we know: ``python -m benchmarks.conformance PART [SEED ...] [--no-shrink]``.

`planted` has real faults in our own solvers, `zoo` has misreadings of the rules, and `sound` has solvers that
must not be accused. Each gets the default campaign on each seed, 0 to 9 unless told. One process draws a
seed's problems only once, so the seconds are mostly those of a solver and of shrinking.
"""

import statistics
import sys
import time
from collections import defaultdict
from typing import NamedTuple

from railspec.spec.kit.campaign import Campaign
from railspec.spec.kit.subject import AnySolver, subject_of
from railspec.spec.planting.sizes import Size
from tests.kit.planted import PLANTED
from tests.kit.zoo import FAULTY, SOUND

PARTS: dict[str, dict[str, AnySolver]] = {
    "planted": dict(PLANTED),
    "zoo": {name: solver for name, (solver, _) in FAULTY.items()},
    "sound": {"auto": "auto", "cp-sat": "cp-sat"} | {solver.__name__: solver for solver in SOUND},
}


class Catch(NamedTuple):
    problems: int
    assemblies: int
    rides: int
    seconds: float


def catch(name: str, solver: AnySolver, seed: int, *, shrinking: bool) -> Catch | None:
    started = time.monotonic()
    report = Campaign(subject_of(solver, seed=seed), shrinking=shrinking).run()
    seconds = time.monotonic() - started
    if report.finding is None:
        print(
            f"{name}, seed {seed}: conforms, solves {report.share_solved:.1%}, {seconds:.0f} s",
            file=sys.stderr,
        )
        return None
    size = Size.of(report.finding.trial.problem)
    found = Catch(report.examples, size.assemblies, size.rides, seconds)
    print(f"{name}, seed {seed}: {report.finding.flaw}, {report.repeatable=}, {found}", file=sys.stderr)
    return found


def row(name: str, catches: list[Catch | None]) -> str:
    cells = [name, f"{sum(map(bool, catches))} of {len(catches)}"]
    for column in zip(*filter(None, catches), strict=True):
        cells.append(f"{statistics.median(column):.0f} ({max(column):.0f})")
    return f"| {' | '.join(cells)} |"


def main(part: str, *words: str) -> None:
    """A word is a seed, ``--no-shrink``, or else the name of a solver of the part."""
    seeds = [int(word) for word in words if word.isdigit()] or range(10)
    names = [word for word in words if word in PARTS[part]] or PARTS[part]
    catches = defaultdict(list)
    for seed in seeds:
        for name in names:
            catches[name].append(catch(name, PARTS[part][name], seed, shrinking="--no-shrink" not in words))
    print("Medians, and in brackets the most.\n")
    print("| Solver | Findings | At problem | Assemblies | Rides | Seconds |\n| --- |" + " ---: |" * 5)
    print(*(row(name, found) for name, found in catches.items()), sep="\n")
    print(row("all", [each for found in catches.values() for each in found]))


if __name__ == "__main__":
    if not sys.argv[1:] or sys.argv[1] not in PARTS:
        print(__doc__)
        sys.exit(0 if "--help" in sys.argv else 2)
    main(*sys.argv[1:])
