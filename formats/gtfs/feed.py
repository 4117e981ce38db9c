"""The tables of a feed, read row by row so that a national feed need not fit in memory."""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import chain, islice
from typing import TypeVar

from railspec.domain.axioms import Fault, likely
from railspec.formats import delimited, limits, text
from railspec.formats.delimited import BLANKS, HEADER_WITHIN, words_of
from railspec.formats.errors import InputError
from railspec.formats.files import UNREADABLE
from railspec.formats.gtfs.archive import Files
from railspec.formats.gtfs.findings import Findings

T = TypeVar("T")

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
PRIMARY_KEYS = {
    "routes": ("route_id",),
    "trips": ("trip_id",),
    "stops": ("stop_id",),
    "stop_times": ("trip_id", "stop_sequence"),
    "calendar": ("service_id",),
    "calendar_dates": ("service_id", "date"),
}
"""The tables that TODS can supplement."""
TODS_COLUMNS = {
    **{f"{table}_supplement": key for table, key in PRIMARY_KEYS.items()},
    "vehicles": ("vehicle_id",),
    "vehicle_assignments": ("date", "block_id", "vehicle_id"),
    "run_events": ("service_id", "run_id"),
    "employee_run_dates": ("date", "service_id", "run_id"),
}
TODS_FIELDS = ("tods_delete", "tods_trip_type", "tods_location_type")
REQUIRED_COLUMNS = {
    "agency": ("agency_timezone",),
    "routes": ("route_id", "route_type"),
    "trips": ("route_id", "service_id", "trip_id"),
    "stops": ("stop_id",),
    "stop_times": ("trip_id", "stop_id", "stop_sequence"),
    "calendar": ("service_id", *WEEKDAYS, "start_date", "end_date"),
    "calendar_dates": ("service_id", "date", "exception_type"),
    "frequencies": ("trip_id", "start_time", "end_time", "headway_secs"),
    "shapes": ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"),
    "transfers": ("transfer_type",),
    **TODS_COLUMNS,
}
TIMES = ("arrival_time", "departure_time")
"""Either column will do."""
REQUIRED_TABLES = ("agency", "routes", "trips", "stops", "stop_times")
MOST_FAULTS = 100


class Row(dict[str, str]):
    """The trimmed cells of one line. A column that the file lacks is blank. A broken row has a `fault`."""

    place: str
    fault = ""

    def __missing__(self, column: str) -> str:
        return ""


class Feed:
    """Reads tables, and gathers their faults so that all are reported at once."""

    def __init__(self, source: str, files: Files, findings: Findings, code_page: str | None = None) -> None:
        self.source, self.findings = source, findings
        self._files, self._code_page, self._guessed = files, code_page, code_page is None
        self._faults: dict[Fault, None] = {}
        self._encodings: dict[str, str] = {}
        self._forgiven = ""
        self.headings: dict[str, dict[str, str]] = {}
        """How each table that was read spells its columns."""

    def has(self, table: str) -> bool:
        return table in self._files

    def deletes(self, table: str, name: str) -> bool:
        """Whether a supplement deletes the row with this id."""
        return False

    @contextmanager
    def forgiving(self, what: str) -> Iterator[None]:
        """Within this, a fault is only reported."""
        self._forgiven = what
        try:
            yield
        finally:
            self._forgiven = ""

    def check_tables(self) -> None:
        """Refuse a feed that lacks a file or a column."""
        for table in REQUIRED_TABLES:
            if table not in self._files:
                self.fault(f"{table}.txt", "this file is missing")
        if not {"calendar", "calendar_dates"} & self._files.keys():
            self.fault("calendar.txt", "this file is missing, and so is calendar_dates.txt")
        for table in dict.fromkeys(("stops", *REQUIRED_TABLES, *PRIMARY_KEYS)):  # names tell the code page
            is_empty = not any(islice(self._own_rows(table, None, broken=True), 1))
            if is_empty and table in REQUIRED_TABLES and not self._faults:
                self.fault(f"{table}.txt", "this file has no rows")
        self.stop_if_faulty()

    def fault(self, place: str, message: str) -> None:
        if self._forgiven:
            self.findings.doubtful(self._forgiven, f"{place}: {message}")
            return
        self._faults[Fault("gtfs", (place,), message)] = None
        if len(self._faults) >= limits.FAULTS:
            self.stop_if_faulty()

    def refuse(self, row: Row, is_needed: bool) -> None:
        """Deal with a broken row."""
        if is_needed:
            self.fault(row.place, row.fault)
        else:
            self.unneeded(row.place, row.fault)

    def unneeded(self, place: str, message: str) -> None:
        self.findings.note(
            "a fault is passed over, as these routes do not need the row", f"{place}: {message}"
        )

    def stop_if_faulty(self) -> None:
        faults = list(self._faults)
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [Fault("gtfs", (), f"and at least {len(faults) - MOST_FAULTS:,} more")]
        if faults:
            raise InputError(self.source, faults)

    def cell(self, row: Row, column: str, parse: Callable[[str], T]) -> T | None:
        """A value that the import cannot do without. If it is unreadable, that is a fault."""
        try:
            return parse(row[column])
        except ValueError as error:
            self.fault(f"{row.place}, {column}", str(error))
            return None

    def rows(
        self, table: str, only: Callable[[str], bool] | None = None, broken: bool = False
    ) -> Iterator[Row]:
        """The rows of a table, if the feed has it. `only` filters on its first required column.

        A row with too many cells is a fault, unless the caller asks to judge `broken` rows itself.
        """
        return self._own_rows(table, only, broken)

    def _own_rows(self, table: str, only: Callable[[str], bool] | None, broken: bool) -> Iterator[Row]:
        if table not in self._files:
            return
        name, opener = self._files[table]
        try:
            with io.TextIOWrapper(opener(), self._encoding(table)) as file:
                for row in self._rows(table, delimited.lines_of(file), only):
                    if broken or not row.fault:
                        yield row
                    else:
                        self.fault(row.place, row.fault)
        except UnicodeError as error:
            self.fault(name, text.not_text(self._encodings[table], error))
        except csv.Error as error:
            self.fault(name, delimited.not_a_table(error))
        except UNREADABLE as error:
            self.fault(name, f"cannot be read: {error}")

    def _rows(self, table: str, lines: Iterator[str], only: Callable[[str], bool] | None) -> Iterator[Row]:
        name, required = self._files[table][0], REQUIRED_COLUMNS[table]
        start = list(islice(lines, HEADER_WITHIN))
        top, delimiter, header = _header(start, required)
        if not header and table not in REQUIRED_TABLES:
            self.findings.doubtful("a file is empty, without even a header", name)
        if table == "stop_times":
            required += _times_needed(header)
        if table.endswith("_supplement"):
            required += _misspelt(TODS_FIELDS, header)
        if not header or not self._has_columns(f"{name}, line {top}", header, required):
            return
        spelt = (cell.strip(f'{BLANKS}"') for cell in start[top - 1].split(delimiter))
        self.headings[table] = dict(zip(header, spelt, strict=True))
        reader = csv.reader(chain(start[top:], lines), delimiter=delimiter, skipinitialspace=True)
        key, width, read = header.index(required[0]), len(header), 0
        for cells in reader:
            first, read = read + 1, reader.line_num
            if read > first and delimited.swallows_rows(cells, delimiter, width):
                self.fault(f"{name}, line {top + first}", "a quotation mark is left open")
            elif only is None or (key < len(cells) and only(cells[key].strip())):
                row = Row(zip(header, map(str.strip, cells), strict=False))
                row.place = f"{name}, line {top + first}"
                if "".join(cells[width:]).strip():
                    row.fault = f"has more cells than the header; quote any with a {delimiter!r}"
                    yield row
                elif "".join(cells).strip(BLANKS) and not _is_heading(row[required[0]], required[0]):
                    yield row

    def _has_columns(self, place: str, header: list[str], required: tuple[str, ...]) -> bool:
        others = [column for column in header if column not in required]
        for column in required:
            if column not in header:
                hint = likely(column, others).replace("did you mean", "is it misspelt as")
                self.fault(place, f"the column {column!r} is missing{hint}")
        for column, times in Counter(filter(None, header)).items():
            if times > 1:
                self.fault(place, f"the column {column!r} appears twice")
        return set(required) <= set(header)

    def _encoding(self, table: str) -> str:
        if table not in self._encodings:
            with self._files[table][1]() as file:
                self._encodings[table] = text.unicode_encoding(file) or self._legacy_encoding(table)
        return self._encodings[table]

    def _legacy_encoding(self, table: str) -> str:
        """One code page serves the whole feed, so that an id reads the same in every file."""
        name, opener = self._files[table]
        with opener() as file:
            sample = text.sample_of(iter(lambda: file.readline(text.CHUNK), b""))
        if self._guessed and text.is_damaged_utf8(sample):
            return "utf-8"  # and reading it fails, which is better than garbling every name
        self._code_page = self._code_page or text.likely_code_page(sample)
        if self._guessed:
            what = f"not UTF-8, so read as {self._code_page}; if that garbles names, give --encoding"
            self.findings.repaired(what, f"{name} ({text.example_of(sample, self._code_page)})")
        return self._code_page


def _header(lines: list[str], required: tuple[str, ...]) -> tuple[int, str, list[str]]:
    """The header's line number, delimiter and columns. Titles and blank lines above it are passed over."""
    first: tuple[int, str, list[str]] = (0, ",", [])
    for number, line in enumerate(lines, start=1):
        delimiter = delimited.delimiter_of([line], lambda cell: words_of(cell) in required)
        columns = [words_of(cell) for cell in line.split(delimiter)]
        if set(columns) & set(required):
            return number, delimiter, columns
        if any(columns) and not first[2]:
            first = number, delimiter, columns
    return first


def _times_needed(header: list[str]) -> tuple[str, ...]:
    """One column of times is enough, but one that looks misspelt is not passed over."""
    return _misspelt(TIMES, header) if set(TIMES) & set(header) else TIMES


def _misspelt(optional: tuple[str, ...], header: list[str]) -> tuple[str, ...]:
    """The optional columns that another in the header looks like."""
    others = [column for column in header if column not in optional]
    return tuple(column for column in optional if get_close_matches(column, others, cutoff=0.9))


def _is_heading(cell: str, column: str) -> bool:
    """Files that were joined repeat their header."""
    return len(cell) >= len(column) and cell[-1].lower() == column[-1] and words_of(cell) == column
