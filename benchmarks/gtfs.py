"""How long the import of each public feed takes, against an earlier commit.

    python -m benchmarks.gtfs [--against COMMIT] [--runs N] [--feeds FOLDER]

Each run imports three days of all rail routes, with the assumed regime, in a process of its own. The two
versions take turns. A figure is the least CPU time of its runs, without the time to load Python's modules.
It exits with 1 if any import takes more than 1.5 times as long as at the earlier commit.
"""

import argparse
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from zipfile import ZipFile

from tests.shared import ROOT, SHARED

MONDAYS = {
    "caltrain_2017": "2017-07-24",
    "cercanias_madrid_2018": "2018-02-19",
    "db_fernverkehr_2019": "2019-03-25",
    "la_metro_rail_2022": "2022-10-10",
    "seattle_2017": "2017-12-04",
}
MOST_SLOWER = 1.5
PROGRAM = """
import datetime, sys, time
from railspec.formats import gtfs

assert gtfs.__file__.startswith(sys.argv[3]), gtfs.__file__
started = time.process_time()
gtfs.import_gtfs(sys.argv[1], datetime.date.fromisoformat(sys.argv[2]), days=3)
print(time.process_time() - started)
"""


def export(commit, folder):
    """Lay out a commit as the package `railspec`. It borrows this Python's dependencies."""
    command = "git", "archive", "--format=zip", commit, "domain", "formats", "planning"
    packed = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    ZipFile(io.BytesIO(packed)).extractall(folder / "railspec")
    (folder / "railspec/__init__.py").touch()


def seconds(feed, monday, home):
    """`home` is the folder whose code is to run."""
    path = {} if home == ROOT else {"PYTHONPATH": str(home)}
    command = sys.executable, "-c", PROGRAM, feed, monday, home
    return float(subprocess.run(command, env=os.environ | path, stdout=subprocess.PIPE, check=True).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--against", default="8d7226b", metavar="COMMIT")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--feeds", type=Path, default=SHARED / "data" / "gtfs", help="the folder of the feeds"
    )
    options = parser.parse_args()
    if lacking := [name for name in MONDAYS if not (options.feeds / f"{name}.zip").exists()]:
        sys.exit(f"{options.feeds} lacks {', '.join(lacking)}; give their folder with --feeds.")

    print(f"| Feed | CPU at {options.against}, s | CPU now, s | Ratio |\n| --- | --- | --- | --- |")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        export(options.against, earlier := Path(folder).resolve())
        for name, monday in MONDAYS.items():
            feed = options.feeds / f"{name}.zip"
            runs = [[seconds(feed, monday, home) for home in (earlier, ROOT)] for _ in range(options.runs)]
            before, now = map(min, zip(*runs, strict=True))
            ratios.append(now / before)
            print(f"| {name} | {before:.2f} | {now:.2f} | {now / before:.2f} |", flush=True)
    return int(max(ratios) > MOST_SLOWER)


if __name__ == "__main__":
    sys.exit(main())
