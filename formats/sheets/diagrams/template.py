"""A depot's diagrams to start from."""

from collections.abc import Iterator
from pathlib import Path

from railspec.formats.sheets.cells import is_number
from railspec.formats.sheets.diagrams.layout import LAYOUT
from railspec.formats.sheets.grid import Cell, Page
from railspec.formats.sheets.layout import KEY, VALUE, Column, Holds
from railspec.formats.sheets.matching import title_of
from railspec.formats.sheets.storage import sheets_at
from railspec.formats.sheets.writing import page_of

EXAMPLE = Path(__file__).with_name("example")
NOTES = Path(__file__).with_name("template_notes.json")
"""The lines that explain a sheet, where they differ from those of a problem."""


def example_pages(*, typed: bool) -> Iterator[Page]:
    """Every sheet with every column. A workbook has `typed` cells for its numbers."""
    sheets = {title_of(sheet.name): sheet.rows for sheet in sheets_at(EXAMPLE, None, LAYOUT)}

    def cell(column: Column, text: Cell) -> Cell:
        return int(str(text)) if typed and is_number(column.kind) and str(text).isdecimal() else text

    for table in LAYOUT.all():
        columns = [column for column in table.columns if column.holds is not Holds.NOTHING]
        header, *rows = sheets.get(table.name, [[]])
        if table is LAYOUT:
            values = {row[0]: row[1] for row in rows}
            filled = [[column.name, cell(column, values.get(column.name, ""))] for column in columns[1:]]
            yield Page(table.name, (KEY.name, VALUE.name), filled)
            continue
        items = (dict(zip(header, row, strict=True)) for row in rows)
        filled = [[cell(column, item.get(column.name, "")) for column in columns] for item in items]
        yield page_of(table, columns, filled)
