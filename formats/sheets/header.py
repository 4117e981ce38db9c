"""Finding the header of a sheet below its titles, and the rows that follow it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import frozen

from railspec.domain.axioms import Fault, FrozenMap, likely
from railspec.formats import limits
from railspec.formats.delimited import HEADER_WITHIN, words_of
from railspec.formats.keys import unit_of
from railspec.formats.sheets.grid import Cell, Measured, Sheet, address, folded, is_comment
from railspec.formats.sheets.layout import Column, Holds
from railspec.formats.sheets.units import headings_in_units

REMARKS = {"comment", "comments", "remark", "remarks", "notes"}
"""Columns and sheets for people, like those whose name starts with #."""
SYNONYMS = {"assembly": ("unit",), "assemblies": ("units",)}


@frozen
class Body:
    """The rows of a sheet that hold data, each with its number, and where each column stands."""

    sheet: Sheet
    positions: dict[Column, int]
    rows: list[tuple[int, Sequence[Cell]]]
    units: Mapping[Column, str] = FrozenMap()
    """Those that headings name."""

    def cells(self, row: Sequence[Cell]) -> Iterator[tuple[Column, Cell]]:
        """Those that are not empty."""
        width = len(row)
        found = ((column, row[at]) for column, at in self.positions.items() if at < width and row[at] != "")
        return ((column, self._measured(column, cell)) for column, cell in found) if self.units else found

    def _measured(self, column: Column, cell: Cell) -> Cell:
        unit = self.units.get(column)
        return Measured(cell, unit) if unit and isinstance(cell, str | int | float) else cell

    def place(self, row: int, column: Column | None = None) -> str:
        if column is None or column not in self.positions:
            return f"{self.sheet.name}, row {row + 1}"
        return f"{self.sheet.name}, cell {address(row, self.positions[column])} ({column.name})"


def is_for_people(name: Cell) -> bool:
    return isinstance(name, str) and (name.startswith("#") or folded(name) in REMARKS)


def headings_of(columns: Iterable[Column]) -> dict[str, tuple[Column, str | None]]:
    """Each folded heading that the columns may have, with its column and the unit that it names."""
    found: dict[str, tuple[Column, str | None]] = {}
    for column in (columns := list(columns)):
        for name in (column.name, *SYNONYMS.get(column.name, ()), *column.also):
            units = {**headings_in_units(name, unit_of(column.kind)), name: None}
            found |= {folded(heading): (column, unit) for heading, unit in units.items()}
    return found | {folded(column.name): (column, None) for column in columns}


def body_of(sheet: Sheet, columns: Sequence[Column], faults: list[Fault]) -> Body | None:
    """Add the faults of the header to `faults`. None if the rows cannot be read because of them."""
    rows = [(n, row) for n, row in enumerate(sheet.rows) if any(x != "" for x in row) and not is_comment(row)]
    if not rows:
        return Body(sheet, {}, [])
    headings = headings_of(columns)
    known = {heading: column for heading, (column, _) in headings.items()}
    top = max(range(min(len(rows), HEADER_WITHIN)), key=lambda n: len(known.keys() & map(folded, rows[n][1])))
    number, header = rows[top]
    names = [column.name for column in columns if column.holds is not Holds.NOTHING]
    if not any(folded(cell) in known for cell in header):
        faults.append(Fault("sheet", (sheet.name,), f"has no header; its columns are {', '.join(names)}"))
        return None
    if len(rows) - top - 1 > limits.ITEMS:
        faults.append(Fault("limit", (sheet.name,), limits.beyond("has", limits.ITEMS, "rows")))
        return None
    positions, found = _positions(header, known, names)
    data = [(n, row) for n, row in rows[top + 1 :] if any(x != "" for x in _at(row, positions))]
    complaints = [(f"cell {address(number, at)}", message) for at, message in found]
    complaints += _outside(header, rows[top + 1 :])
    missing = [column.name for column in columns if column.required and column not in positions]
    complaints += ((f"row {number + 1}", f"the column {name!r} is missing") for name in missing if data)
    complaints += _above(rows[:top], positions)
    faults += (Fault("sheet", (f"{sheet.name}, {place}",), message) for place, message in complaints)
    units = {column: headings.get(folded(header[at]), (column, None))[1] for column, at in positions.items()}
    return None if missing and data else Body(sheet, positions, data, {c: u for c, u in units.items() if u})


def _positions(
    header: Sequence[Cell], known: dict[str, Column], names: list[str]
) -> tuple[dict[Column, int], list[tuple[int, str]]]:
    """A misspelt column is read as the likely one, so that its cells are examined too."""
    positions: dict[Column, int] = {}
    complaints, strangers = [], []
    for at, cell in enumerate(header):
        if cell == "" or (is_for_people(cell) and (str(cell)[0] == "#" or folded(cell) not in known)):
            continue
        if (column := known.get(folded(cell))) is None:
            strangers.append((at, str(cell)[:60]))
        elif positions.setdefault(column, at) != at:
            complaints.append((at, f"the column {column.name!r} appears twice"))
    for at, name in strangers[:HEADER_WITHIN]:
        hint = likely(words_of(name), names)
        advice = hint or f"; the columns here are {', '.join(names)}. Start a column of your own with #"
        complaints.append((at, f"unknown column {name!r}{advice}"))
        for meant in re.findall("'(.*)'", hint):
            positions.setdefault(known[folded(meant)], at)
    return positions, complaints


def _at(row: Sequence[Cell], positions: dict[Column, int]) -> Iterator[Cell]:
    return (row[at] for at in positions.values() if at < len(row))


def _outside(header: Sequence[Cell], rows: list[tuple[int, Sequence[Cell]]]) -> Iterator[tuple[str, str]]:
    """The first cell that stands under no heading. It is often what a stray delimiter has pushed aside."""
    unnamed = [at for at, cell in enumerate(header) if cell == ""]
    for number, row in rows:
        for at in (*unnamed, *range(len(header), len(row))):
            if at < len(row) and row[at] != "":
                yield f"cell {address(number, at)}", "stands in a column without a heading"
                return


def _above(rows: list[tuple[int, Sequence[Cell]]], positions: dict[Column, int]) -> Iterator[tuple[str, str]]:
    """Titles are passed over, but not data that sorting has moved above the header."""
    required = {column: at for column, at in positions.items() if column.required}
    for number, row in rows:
        filled = sum(cell != "" for cell in _at(row, positions))
        is_title = isinstance(row[0], str) and row[0].endswith(":")
        if filled >= 2 and not is_title and sum(cell != "" for cell in _at(row, required)) == len(required):
            yield f"row {number + 1}", "looks like data, but stands above the header; start a title with '# '"
