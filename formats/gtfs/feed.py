"""The tables of a feed, read row by row so that a national feed need not fit in memory."""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterator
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
REQUIRED_COLUMNS = {
    "agency": ("agency_timezone",),
    "routes": ("route_id", "route_type"),
    "trips": ("route_id", "service_id", "trip_id"),
    "stops": ("stop_id",),
    "stop_times": ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"),
    "calendar": ("service_id", *WEEKDAYS, "start_date", "end_date"),
    "calendar_dates": ("service_id", "date", "exception_type"),
    "frequencies": ("trip_id", "start_time", "end_time", "headway_secs"),
    "shapes": ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"),
}
REQUIRED_TABLES = ("agency", "routes", "trips", "stops", "stop_times")
MOST_FAULTS = 100


class Row(dict[str, str]):
    """The trimmed cells of one line. A column that the file lacks is blank."""

    place: str

    def __missing__(self, column: str) -> str:
        return ""


class Feed:
    """Reads tables, and gathers their faults so that all are reported at once."""

    def __init__(self, source: str, files: Files, findings: Findings, code_page: str | None = None) -> None:
        self.source, self.findings = source, findings
        self._files, self._code_page, self._guessed = files, code_page, code_page is None
        self._faults: dict[Fault, None] = {}
        self._encodings: dict[str, str] = {}

    def check_tables(self) -> None:
        """Refuse a feed that lacks a file or a column."""
        for table in REQUIRED_TABLES:
            if table not in self._files:
                self.fault(f"{table}.txt", "this file is missing")
        if not {"calendar", "calendar_dates"} & self._files.keys():
            self.fault("calendar.txt", "this file is missing, and so is calendar_dates.txt")
        for table in sorted(REQUIRED_COLUMNS, key=lambda table: table != "stops"):  # names tell the code page
            if not any(islice(self.rows(table), 1)) and table in REQUIRED_TABLES and not self._faults:
                self.fault(f"{table}.txt", "this file has no rows")
        self.stop_if_faulty()

    def fault(self, place: str, message: str) -> None:
        self._faults[Fault("gtfs", (place,), message)] = None
        if len(self._faults) >= limits.FAULTS:
            self.stop_if_faulty()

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

    def rows(self, table: str, only: Callable[[str], bool] | None = None) -> Iterator[Row]:
        """The rows of a table, if the feed has it. `only` filters on its first required column."""
        if table not in self._files:
            return
        name, opener = self._files[table]
        try:
            with io.TextIOWrapper(opener(), self._encoding(table)) as file:
                yield from self._rows(name, delimited.lines_of(file), REQUIRED_COLUMNS[table], only)
        except UnicodeError as error:
            self.fault(name, text.not_text(self._encodings[table], error))
        except csv.Error as error:
            self.fault(name, delimited.not_a_table(error))
        except UNREADABLE as error:
            self.fault(name, f"cannot be read: {error}")

    def _rows(
        self, name: str, lines: Iterator[str], required: tuple[str, ...], only: Callable[[str], bool] | None
    ) -> Iterator[Row]:
        start = list(islice(lines, HEADER_WITHIN))
        top, delimiter, header = _header(start, required)
        if not header or not self._has_columns(f"{name}, line {top}", header, required):
            return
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
                    self.fault(row.place, f"has more cells than the header; quote any with a {delimiter!r}")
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


def _is_heading(cell: str, column: str) -> bool:
    """Files that were joined repeat their header."""
    return len(cell) >= len(column) and cell[-1].lower() == column[-1] and words_of(cell) == column
