"""How soon does each search answer after its time limit or Ctrl-C, and how soon does its process end?

    python -m benchmarks.stopping [PATTERN ...] [--after S ...]

Each search is stopped in four ways: by its limit and by Ctrl-C, as a command and as a call from Python.
It exits with 1 if any is more than a second late, or loses an answer that it had reported.
"""

import json
import math
import os
import re
import signal
import subprocess
import sys
import time
from argparse import ArgumentParser, RawTextHelpFormatter
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from attrs import evolve

from railspec.formats import read_problem, write_problem
from railspec.spec.cases import ktx_case, sprinter_case
from tests.shared import ROOT

TARGET_SECONDS, NO_LIMIT = 1, 600


def by_the_minute(problem):
    return evolve(problem, rules=evolve(problem.rules, step_minutes=1))


CASES = {
    "regional": lambda: read_problem(ROOT / "examples/regional.json"),
    "many windows": lambda: read_problem(ROOT / "tests/claims/files/many-windows.json"),
    "corridor": lambda: by_the_minute(read_problem(ROOT / "tests/claims/files/corridor.json")),
    "47 assemblies": lambda: sprinter_case(0, days=3),
    "470 assemblies": lambda: sprinter_case(0, days=3, scale=10),
    "KTX": lambda: ktx_case(days=2),
    "KTX week": ktx_case,
}


class Search(NamedTuple):
    command: str
    method: str
    case: str

    def words(self, path, limit):
        method = "--method" if self.command == "rotate" else "--solver"
        gap = () if self.command == "solve" else ("--gap", "0")
        return [self.command, path, method, self.method, *gap, "--time-limit", str(limit), "--json"]


SEARCHES = [
    Search("solve", "auto", "KTX"),
    Search("solve", "auto", "470 assemblies"),
    Search("solve", "auto", "many windows"),
    Search("solve", "cp-sat", "KTX"),
    Search("solve", "reference", "corridor"),
    Search("solve", "isph", "470 assemblies"),
    Search("solve", "scenario-mip", "47 assemblies"),
    Search("solve", "routing-mip", "regional"),
    Search("solve", "branch-and-price", "regional"),
    Search("allocate", "branch-and-price", "KTX week"),
    Search("allocate", "cp-branch-and-price", "KTX"),
    Search("allocate", "routing-mip", "KTX"),
    Search("rotate", "cut", "regional"),
    Search("rotate", "flow", "regional"),
]


class Stop(NamedTuple):
    """`late` is the time from the stop to the end of the process. It is negative if no stop was needed."""

    late: float
    is_lost: bool
    megabytes: float = 0


def run(words, ctrl_c_after):
    """When a Python process started and ended, and what it printed. Ctrl-C goes to its whole group."""
    started, pipe = time.monotonic(), subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, "-m", *words],
        cwd=ROOT,
        stdout=pipe,
        stderr=pipe,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=ctrl_c_after)
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)
        output, errors = process.communicate()
    if not output:
        sys.exit(f"{' '.join(words)} gave no answer:\n{errors}")
    return started, time.monotonic(), json.loads(output), errors


def stops(search, path, after):
    """By limit and Ctrl-C from Python, then as a command. A limit counts from the start of the search."""

    def call(limit, ctrl_c_after=None):
        return run(
            ["benchmarks.stopping_call", search.command, search.method, path, str(limit)], ctrl_c_after
        )

    def command(limit, ctrl_c_after=None):
        words = ["benchmarks.stopping_call", "command", *search.words(path, limit)]
        started, ended, document, errors = run(words, ctrl_c_after)
        reported = [int(cost.replace(",", "")) for cost in re.findall(r"(?:best|cost) ([\d,]*\d)", errors)]
        is_lost = cost_in(document) > min(reported, default=math.inf)
        return (
            started,
            ended,
            {"began": float(re.search("began (.*)", errors)[1]), "is_lost": is_lost},
            errors,
        )

    for way in call, command:
        started, ended, told, _ = way(after)
        yield Stop(ended - told["began"] - after, told["is_lost"], told.get("megabytes", 0))
        pressed = told["began"] - started + after
        started, ended, told, _ = way(NO_LIMIT, pressed)
        yield Stop(ended - started - pressed, told["is_lost"], told.get("megabytes", 0))


def cost_in(document):
    """As the command's progress lines state it."""
    if document.get("rotations"):
        return document["rotations"][0]["cost"]
    cost = document.get("cost", {})
    return cost.get("total", cost.get("changes", math.inf))


def cell(stops):
    late = max(stop.late for stop in stops)
    return "**lost**" if any(stop.is_lost for stop in stops) else f"{late:.2f}" if late > 0 else "in time"


def main():
    parser = ArgumentParser(description=__doc__, formatter_class=RawTextHelpFormatter)
    parser.add_argument("patterns", nargs="*", default=["*"], help="such as 'rotate *' or '* auto'")
    parser.add_argument("--after", type=float, nargs="+", default=[2, 5], help="when to stop, in seconds")
    options = parser.parse_args()
    chosen = [x for x in SEARCHES if any(fnmatchcase(f"{x.command} {x.method}", p) for p in options.patterns)]
    if not chosen:
        parser.error("no search has such a name")

    print("| Search | Case | Python: limit | Ctrl-C | Command: limit | Ctrl-C | MB |")
    print("| --- | --- |" + " --: |" * 5)
    everything = []
    with TemporaryDirectory() as folder:
        for search in chosen:
            if not (path := Path(folder, f"{search.case}.json")).exists():
                write_problem(CASES[search.case](), path)
            ways = list(zip(*(stops(search, str(path), after) for after in options.after), strict=True))
            everything += (own := [stop for way in ways for stop in way])
            cells = *map(cell, ways), f"{max(stop.megabytes for stop in own):.0f}"
            print(
                f"| `{search.command}`, `{search.method}` | {search.case} | {' | '.join(cells)} |", flush=True
            )
    return int(any(stop.is_lost or stop.late > TARGET_SECONDS for stop in everything))


if __name__ == "__main__":
    sys.exit(main())
