"""The TODS files that are written: those that were read, with rows changed and added."""

import csv
import io
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path

from railspec.formats.errors import InputError
from railspec.formats.files import FilePath
from railspec.formats.gtfs.archive import SUFFIXES
from railspec.formats.gtfs.feed import TODS_COLUMNS, Feed, Row
from railspec.formats.sheets.folders import write_folder

NEVER_MADE = ("routes_supplement", "calendar_supplement", "run_events", "employee_run_dates")
"""An export only carries these over, so one that lies in its folder may be the operator's only copy."""


class Package:
    """`tables` holds the rows of each file, by column names in lower case."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self.tables = {table: [Row(row) for row in feed.rows(table)] for table in TODS_COLUMNS}

    def add(self, table: str, **cells: str) -> None:
        self.tables[table].append(Row(cells))

    def write(self, folder: FilePath) -> None:
        """All files are replaced in one step. Other files in the folder stay."""
        files = {f"{table}.txt": self._text(table).encode() for table, rows in self.tables.items() if rows}
        old = {path.name: _table_of(path.name) for path in Path(folder).glob("*")}
        if lost := sorted(
            name for name, table in old.items() if table in NEVER_MADE and not self.tables[table]
        ):
            message = f"holds TODS files that this export would lose: {', '.join(lost)}"
            raise InputError.because(folder, f"{message}; read them with --tods, and choose another folder")
        write_folder(folder, files, lambda name: _table_of(name) in TODS_COLUMNS)

    def _text(self, table: str) -> str:
        rows, spelt = self.tables[table], self._feed.headings.get(table, {})
        columns = [column for column in dict.fromkeys((*spelt, *(c for row in rows for c in row))) if column]
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(_heading(column, spelt) for column in columns)
        writer.writerows([row[column] for column in columns] for row in rows)
        return text.getvalue()


def _table_of(name: str) -> str:
    stem, suffix = Path(name.casefold()).stem, Path(name.casefold()).suffix
    return stem if suffix in SUFFIXES else ""


def _heading(column: str, spelt: Mapping[str, str]) -> str:
    """The standard's spelling, unless this is a column of the operator's own with another."""
    if column.startswith("tods_"):
        return f"TODS_{column.removeprefix('tods_')}"
    own = spelt.get(column, column)
    return column if " " in own or own.isupper() or own.istitle() else own


class Ids:
    """Hands out ids that nothing has yet."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)

    def fresh(self, wanted: str) -> str:
        names = (wanted if n == 1 else f"{wanted}.{n}" for n in count(1))
        self._taken.add(name := next(name for name in names if name not in self._taken))
        return name
