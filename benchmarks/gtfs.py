"""How long the import of each public feed takes, against an earlier commit.

    python -m benchmarks.gtfs [--against COMMIT] [--runs N] [--feeds FOLDER]

Each run imports three days of all rail routes, with the assumed regime, in a process of its own. The two
versions take turns. A figure is the least CPU time of its runs, without the time to load Python's modules.
It exits with 1 if any import takes more than 1.5 times as long as at the earlier commit.
"""

import argparse
import sys
from pathlib import Path

from benchmarks.earlier import RELEASE, exported, least_seconds
from benchmarks.weeks_cases import MONDAYS
from tests.shared import SHARED

MOST_SLOWER = 1.5
PROGRAM = """
import datetime, sys, time
from railspec.formats import gtfs

started = time.process_time()
gtfs.import_gtfs(sys.argv[1], datetime.date.fromisoformat(sys.argv[2]), days=3)
print(time.process_time() - started)
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--against", default=RELEASE, metavar="COMMIT")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--feeds", type=Path, default=SHARED / "data" / "gtfs", help="the folder of the feeds"
    )
    options = parser.parse_args()
    if lacking := [name for name in MONDAYS if not (options.feeds / f"{name}.zip").exists()]:
        sys.exit(f"{options.feeds} lacks {', '.join(lacking)}; give their folder with --feeds.")

    print(f"| Feed | CPU at {options.against}, s | CPU now, s | Ratio |\n| --- | --- | --- | --- |")
    ratios = []
    with exported(options.against) as earlier:
        for name, monday in MONDAYS.items():
            feed = options.feeds / f"{name}.zip"
            before, now = least_seconds(earlier, options.runs, PROGRAM, feed, str(monday))
            ratios.append(now / before)
            print(f"| {name} | {before:.2f} | {now:.2f} | {now / before:.2f} |", flush=True)
    return int(max(ratios) > MOST_SLOWER)


if __name__ == "__main__":
    sys.exit(main())
