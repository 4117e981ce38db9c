"""From a JSON document to sheets that read back as the same document."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from attrs import frozen

from railspec.domain.axioms import Place
from railspec.formats.keys import unit_of
from railspec.formats.quantities import parse_time
from railspec.formats.sheets.cells import is_number
from railspec.formats.sheets.grid import Cell, Page
from railspec.formats.sheets.layout import KEY, VALUE, Column, Holds, Table, layout_of
from railspec.formats.sheets.spellings import number_readings
from railspec.formats.sheets.texts import NONE, spell_list, spell_text

Json = dict[str, Any]
Entry = tuple[Json, dict[Column | None, str]]
"""The object of a row, and the cells that tie it to others."""


@frozen
class Speller:
    """Values as cells. A workbook has `typed` cells for numbers and dates; in CSV all is text."""

    timezone: str
    typed: bool

    def text(self, text: str) -> str:
        return spell_text(text, formulas_run=not self.typed)

    def number(self, number: float) -> Cell:
        if self.typed and float(f"{number:.15g}") == number:
            return number
        text = f"{Decimal(repr(number)):f}" if 1e-9 < abs(number) < 1e15 else repr(number)
        return text + "0" * (len(set(number_readings(text).values())) > 1)  # 1.234 might be a thousand

    def time(self, spelt: str) -> Cell:
        """The local time, or text with an offset where a date cell could not tell which instant is meant."""
        local = datetime.fromisoformat(spelt).replace(tzinfo=None)
        try:
            is_clear = self.typed and parse_time(spelt[:16], self.timezone) == parse_time(
                spelt, self.timezone
            )
        except ValueError:
            is_clear = False
        return local if is_clear and local.year > 1900 else spelt

    def cell(self, column: Column, value: Any) -> Cell:
        if value is None:
            return ""
        if column.holds is Holds.NOTHING:
            return "" if value else NONE
        if column.holds is Holds.JSON:
            return self.text(json.dumps(value))
        if column.holds is Holds.LIST:
            return spell_list(map(str, value))
        if isinstance(value, bool):
            return "yes" if value else "no"
        if is_number(column.kind):
            return self.number(value)
        return self.time(value) if unit_of(column.kind) == "instant" else self.text(value)


def to_pages(cls: type, document: Json, speller: Speller) -> list[Page]:
    """Every sheet with every column, so that a person sees what can be filled in."""
    layout = layout_of(cls)
    cells = ((column, speller.cell(column, _get(document, column.path))) for column in layout.fields)
    settings = [
        (column.name, cell) for column, cell in cells if cell != "" or column.holds is not Holds.NOTHING
    ]
    pages = [Page(layout.name, (KEY.name, VALUE.name), settings)]
    for table in layout.children:
        pages.append(_page(table, list(_entries(table, document)), speller))
        for child in table.children:
            entries = [entry for item in _get(document, table.path) or () for entry in _entries(child, item)]
            pages.append(_page(child, entries, speller))
    return pages


def _entries(table: Table, owner: Json) -> Iterator[Entry]:
    items = _get(owner, table.path) or ()
    links: dict[Column | None, str] = {table.owner: owner["id"]} if table.owner else {}
    if isinstance(items, dict):
        yield from ((item, links | {table.key: key}) for key, item in items.items())
    elif table.group:
        for number, item in enumerate(items, start=1):
            label: dict[Column | None, str] = {table.group: str(number)} if len(item[table.parts]) > 1 else {}
            yield from ((item | {table.parts: part}, label) for part in item[table.parts])
    else:
        yield from ((item, links) for item in items)


def _page(table: Table, entries: Sequence[Entry], speller: Speller) -> Page:
    def is_shown(column: Column) -> bool:
        return column.holds is not Holds.NOTHING or any(_get(i, column.path) in ([], {}) for i, _ in entries)

    columns = list(filter(is_shown, table.columns))
    rows = [
        [
            speller.cell(column, _get(item, column.path) if column.path else links.get(column))
            for column in columns
        ]
        for item, links in entries
    ]
    return page_of(table, columns, rows)


def page_of(table: Table, columns: Sequence[Column], rows: Sequence[Sequence[Cell]]) -> Page:
    styles = {
        c.name: "text" if c.kind is str else "time"
        for c in columns
        if c.kind is str or unit_of(c.kind) == "instant"
    }
    return Page(table.name, [column.name for column in columns], rows, styles=styles)


def _get(item: Any, path: Place) -> Any:
    for step in path:
        if (item := (dict(enumerate(item)) if isinstance(step, int) else item).get(step)) is None:
            break
    return item
