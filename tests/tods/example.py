"""The example of examples/tods, and ways to vary it."""

import csv
import shutil

from tods_validate import validate_feed

from railspec.formats.gtfs import import_gtfs
from tests.gtfs.feeds import MONDAY
from tests.shared import ROOT

EXAMPLE = ROOT / "examples" / "tods"
FEED, TODS, REGIME = EXAMPLE / "gtfs", EXAMPLE / "tods", EXAMPLE / "regime.json"


def read(tods=TODS, feed=FEED, days=2, **options):
    return import_gtfs(feed, MONDAY, days=days, tods=tods, **{"regime": REGIME} | options)


def varied(tmp_path, **changes):
    """A change is the whole new text of a file, a pair of old and new text, or None for no file."""
    folder = shutil.copytree(TODS, tmp_path / "varied")
    for table, change in changes.items():
        path = folder / f"{table}.txt"
        if change is None:
            path.unlink()
        elif isinstance(change, str):
            path.write_text(change)
        else:
            assert change[0] in path.read_text()
            path.write_text(path.read_text().replace(*change))
    return folder


def rows(folder, table):
    return list(csv.DictReader((folder / f"{table}.txt").read_text(encoding="utf-8").splitlines()))


def duties_of(problem):
    """All the rides of each assembly that has some. An empty ride's id is not compared."""
    return {
        name: [
            (t.empty or t.train, t.origin, t.departs, t.destination, t.arrives, t.metres) for t in duty.tasks
        ]
        for name, duty in problem.duties.items()
        if duty.tasks
    }


def complaints(folder, feed=FEED):
    """The errors and warnings of the outside validator."""
    result = validate_feed(folder, gtfs=feed)
    return [finding.message for finding in (*result.errors, *result.warnings)]
