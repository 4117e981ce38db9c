"""Finding the header of a sheet below its titles, and the rows that follow it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import frozen

from railspec.domain.axioms import Fault, FrozenMap, likely
from railspec.formats import limits
from railspec.formats.delimited import HEADER_WITHIN, words_of
from railspec.formats.guesses import Doubt, Guess, note
from railspec.formats.keys import unit_of
from railspec.formats.sheets.grid import (
    Broken,
    Cell,
    Measured,
    Sheet,
    address,
    folded,
    is_comment,
    is_for_people,
    within,
)
from railspec.formats.sheets.headings import Headings, header_at
from railspec.formats.sheets.layout import Column, Holds
from railspec.formats.sheets.units import headings_in_units

SYNONYMS = {"assembly": ("unit",), "assemblies": ("units",)}
HIDDEN = Guess(Doubt.LAYOUT, "hidden, but read")

Rows = list[tuple[int, Sequence[Cell]]]


@frozen
class Body:
    """The rows of a sheet that hold data, each with its number, and where each column stands."""

    sheet: Sheet
    positions: dict[Column, int]
    rows: Rows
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
            return within(self.sheet.name, f"row {row + 1}")
        return within(self.sheet.name, f"cell {address(row, self.positions[column])} ({column.name})")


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
    filled = [(n, row) for n, row in enumerate(sheet.rows) if any(x != "" for x in row)]
    rows = [(n, row) for n, row in filled if not is_comment(row)]
    if not rows:
        return Body(sheet, {}, [])
    headings = headings_of(columns)
    known = {heading: column for heading, (column, _) in headings.items()}
    names = [column.name for column in columns if column.holds is not Holds.NOTHING]
    whole = (sheet.name,) if sheet.name else ()
    if (number := _header_row(rows, filled, headings)) is None:
        faults.append(Fault("sheet", whole, f"has no header; its columns are {', '.join(names)}"))
        return None
    header = header_at(sheet, number, headings)
    below = [(n, row) for n, row in rows if n >= header.rows.stop]
    if len(below) > limits.ITEMS:
        faults.append(Fault("limit", whole, limits.beyond("has", limits.ITEMS, "rows")))
        return None
    positions, found = _positions(header.cells, known, names)
    data = _with_data(sheet, below, positions)
    complaints = [(f"cell {address(number, at)}", message) for at, message in found]
    complaints += _outside(header.cells, below)
    missing = [column.name for column in columns if column.required and column not in positions]
    complaints += ((f"row {number + 1}", f"the column {name!r} is missing") for name in missing if data)
    complaints += _above([(n, row) for n, row in rows if n < header.rows.start], positions)
    faults += (Fault("sheet", (within(sheet.name, place),), message) for place, message in complaints)
    if missing and data:
        return None
    units = {
        column: header.units.get(at) or headings.get(folded(header.cells[at]), (column, None))[1]
        for column, at in positions.items()
    }
    body = Body(sheet, positions, data, {column: unit for column, unit in units.items() if unit})
    _note_doubts(body)
    return body


def _header_row(rows: Rows, with_comments: Rows, headings: Headings) -> int | None:
    """The first row with the most known headings. It looks like a comment if its first column is ``#``."""
    for candidates in rows, with_comments:
        counts = {n: len(headings.keys() & map(folded, row)) for n, row in candidates[:HEADER_WITHIN]}
        if counts[best := max(counts, key=counts.__getitem__)]:
            return best
    return None


def _with_data(sheet: Sheet, rows: Rows, positions: dict[Column, int]) -> Rows:
    """A row that holds only what is merged into it from above is no row of its own."""
    copies = {(n, block.left) for block in sheet.merged for n in block.rows[1:]}
    read = list(positions.values())
    return [
        (n, row)
        for n, row in rows
        if any(at < len(row) and row[at] != "" and (n, at) not in copies for at in read)
    ]


def _note_doubts(body: Body) -> None:
    sheet, columns = body.sheet, {at: column for column, at in body.positions.items()}
    numbers = {number for number, _ in body.rows}
    for (number, at), guess in sheet.doubts.items():
        if number in numbers and at in columns and not isinstance(sheet.rows[number][at], Broken):
            note(guess, body.place(number, columns[at]))
    for at, column in columns.items():
        if any(at in hidden for hidden in sheet.hidden_columns) and any(
            row[at] != "" for _, row in body.rows
        ):
            note(HIDDEN, within(sheet.name, f"column {column.name}"))
    for number in sorted(numbers.intersection(sheet.hidden_rows)):
        note(HIDDEN, body.place(number))


def _positions(
    header: Sequence[Cell], known: dict[str, Column], names: list[str]
) -> tuple[dict[Column, int], list[tuple[int, str]]]:
    """A misspelt column is read as the likely one, so that its cells are examined too."""
    positions: dict[Column, int] = {}
    complaints, strangers = [], []
    for at, cell in enumerate(header):
        if cell == "" or (is_for_people(cell) and (str(cell)[0] == "#" or folded(cell) not in known)):
            continue
        if isinstance(cell, Broken):
            complaints.append((at, f"this heading {cell.cause}"))
        elif (column := known.get(folded(cell))) is None:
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


def _outside(header: Sequence[Cell], rows: Rows) -> Iterator[tuple[str, str]]:
    """The first cell that stands under no heading. It is often what a stray delimiter has pushed aside."""
    unnamed = [at for at, cell in enumerate(header) if cell == ""]
    for number, row in rows:
        for at in (*unnamed, *range(len(header), len(row))):
            if at < len(row) and row[at] != "" and not isinstance(row[at], Broken):
                yield f"cell {address(number, at)}", "stands in a column without a heading"
                return


def _above(rows: Rows, positions: dict[Column, int]) -> Iterator[tuple[str, str]]:
    """Titles are passed over, but not data that sorting has moved above the header."""
    required = {column: at for column, at in positions.items() if column.required}
    for number, row in rows:
        filled = sum(cell != "" for cell in _at(row, positions))
        is_title = isinstance(row[0], str) and row[0].endswith(":")
        if filled >= 2 and not is_title and sum(cell != "" for cell in _at(row, required)) == len(required):
            yield f"row {number + 1}", "looks like data, but stands above the header; start a title with '# '"
