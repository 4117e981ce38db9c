"""The supplement files of TODS, which change, delete and add rows of a feed's tables."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path

from railspec.formats.conventions import Conventions, assumed
from railspec.formats.files import FilePath
from railspec.formats.gtfs.archive import files_of
from railspec.formats.gtfs.cells import parse_count, parse_date
from railspec.formats.gtfs.feed import PRIMARY_KEYS, TODS_COLUMNS, Feed, Row
from railspec.formats.gtfs.findings import Findings

Key = tuple[object, ...]

PARSERS: dict[str, Callable[[str], object]] = {"stop_sequence": parse_count, "date": parse_date}
REFERENCES = {"trips": {"route_id": "routes"}, "stop_times": {"trip_id": "trips", "stop_id": "stops"}}
"""A row that refers to a deleted one is ignored."""
NO_TODS = (
    "is not TODS 2: it holds no supplement, such as trips_supplement.txt, and no vehicle_assignments.txt"
)


@contextmanager
def opened(path: FilePath, tods: FilePath | None, encoding: str | None) -> Iterator[Feed]:
    """A feed with the TODS files at `tods`, or else with those that lie among its own."""
    with ExitStack() as stack:
        files = stack.enter_context(files_of(Path(path)))
        stack.enter_context(assumed(Conventions(encoding), path))
        if tods is not None:
            given = stack.enter_context(files_of(Path(tods), TODS_COLUMNS, NO_TODS))
            files = {table: file for table, file in files.items() if table not in TODS_COLUMNS}
            for table, (name, opener) in given.items():
                if table in TODS_COLUMNS:
                    files[table] = str(Path(tods, name)), opener
        feed = SupplementedFeed(str(path), files, Findings(), encoding)
        feed.check_tables()
        yield feed


class SupplementedFeed(Feed):
    """A feed whose tables are read with their supplements applied."""

    def rows(
        self, table: str, only: Callable[[str], bool] | None = None, broken: bool = False
    ) -> Iterator[Row]:
        rows = super().rows(table, only, broken)
        if table not in PRIMARY_KEYS or not any(self._supplements.values()):
            return rows
        return self._without_orphans(table, self._supplemented(table, rows, only))

    def deletes(self, table: str, name: str) -> bool:
        return (name,) in self._deleted[table]

    def _supplemented(
        self, table: str, rows: Iterator[Row], only: Callable[[str], bool] | None
    ) -> Iterator[Row]:
        changes, matched = self._supplements[table], set()
        for row in rows:
            if changes and (change := changes.get(key := _key(table, row))) is not None:
                matched.add(key)
                if _is_deletion(change):
                    continue
                row.update((column, value) for column, value in change.items() if value)
                row.place += f" with {change.place}"
            yield row
        for key, row in changes.items():
            if key in matched or (only and not only(row[PRIMARY_KEYS[table][0]])):
                continue
            if _is_deletion(row):
                self.findings.doubtful("a supplement deletes a row that the feed does not have", row.place)
            else:
                yield row

    def _without_orphans(self, table: str, rows: Iterator[Row]) -> Iterator[Row]:
        references = REFERENCES.get(table, {}).items()
        for row in rows:
            if not any(self.deletes(other, row[column]) for column, other in references):
                yield row
            elif table == "trips":
                self._deleted[table].add((row["trip_id"],))

    @cached_property
    def _deleted(self) -> dict[str, set[Key]]:
        return {
            table: {key for key, row in changes.items() if _is_deletion(row)}
            for table, changes in self._supplements.items()
        }

    @cached_property
    def _supplements(self) -> dict[str, dict[Key, Row]]:
        return {table: self._supplement(table) for table in PRIMARY_KEYS}

    def _supplement(self, table: str) -> dict[Key, Row]:
        """Rows have no order, so two for one key must not contradict each other."""
        changes: dict[Key, Row] = {}
        for row in super().rows(f"{table}_supplement"):
            for column in (column for column in PRIMARY_KEYS[table] if not row[column]):
                self.fault(f"{row.place}, {column}", "is blank")
            if row["tods_delete"].casefold().removesuffix(".0") not in ("", "0", "1", "false", "true"):
                self.fault(f"{row.place}, TODS_delete", f"must be blank or 1, not {row['tods_delete']!r}")
            first = changes.setdefault(_key(table, row), row)
            clashes = any(value and first[column] not in ("", value) for column, value in row.items())
            if clashes or _is_deletion(first) != _is_deletion(row):
                self.fault(row.place, f"contradicts {first.place}, which has the same key")
            first.update({column: value for column, value in row.items() if value})
        return changes


def _is_deletion(row: Row) -> bool:
    return row["tods_delete"].casefold() in ("1", "1.0", "true")


def _key(table: str, row: Row) -> Key:
    return tuple(_value(column, row[column]) for column in PRIMARY_KEYS[table])


def _value(column: str, text: str) -> object:
    with suppress(ValueError):
        return PARSERS.get(column, str)(text)
    return text
