"""The rows of a sheet as JSON objects."""

from collections.abc import Iterator
from difflib import get_close_matches
from functools import partial
from typing import Any, NamedTuple

from railspec.domain.axioms import Fault
from railspec.formats.conventions import Conventions
from railspec.formats.decode import Unreadable
from railspec.formats.sheets.cells import CellReader
from railspec.formats.sheets.grid import Cell, address, folded
from railspec.formats.sheets.header import Body
from railspec.formats.sheets.layout import KEY, VALUE, Column, Holds, Table
from railspec.formats.sheets.tracing import EMPTY, Origin

Json = dict[str, Any]


class Row(NamedTuple):
    """`links` are the cells that tie a row to others."""

    item: Json
    links: dict[Column, Any]
    origin: Origin


def rows_of(table: Table, body: Body, given: Conventions) -> Iterator[Row]:
    reader = CellReader((cell for _, row in body.rows for cell in body.cells(row)), given, body.sheet)
    for number, row in body.rows:
        item: Json = {}
        links = {}
        for column, cell in body.cells(row):
            if column.path:
                _put(item, column, reader.read(column, cell))
            else:
                links[column] = reader.read(column, cell)
        yield Row(item, links, Origin(table, partial(body.place, number), item))


def settings_of(table: Table, body: Body, given: Conventions, faults: list[Fault]) -> Row:
    """The one object of a sheet that has its keys below each other."""
    known = {folded(column.name): column for column in table.fields}
    cells: dict[Column, Cell] = {}
    places: dict[Column | None, str] = {}
    for number, row in body.rows:
        entry = dict(body.cells(row))
        key, place = str(entry.get(KEY, ""))[:60], (body.place(number, KEY),)
        column = next((known[close] for close in get_close_matches(folded(key), known, n=1)), None)
        if folded(key) not in known:
            names = ", ".join(column.name for column in table.fields if column.holds is not Holds.NOTHING)
            hint = f"did you mean {column.name!r}?" if column else f"the keys are {names}"
            faults.append(Fault("sheet", place, f"unknown key {key!r}; {hint}"))
        elif column in cells:
            faults.append(Fault("sheet", place, f"the key {key!r} appears twice"))
        if column and (column not in cells or folded(key) in known):
            cells[column] = entry.get(VALUE, "")
            places[column] = (
                f"{body.sheet.name}, cell {address(number, body.positions[VALUE])} ({column.name})"
            )
    filled = [(column, cell) for column, cell in cells.items() if cell != ""]
    reader, item = CellReader(filled, given, body.sheet), Json()
    for column, cell in filled:
        _put(item, column, reader.read(column, cell))
    return Row(item, {}, Origin(table, lambda column: places.get(column, body.sheet.name), item))


def _put(item: Any, column: Column, value: Any) -> None:
    outer, last = column.path[:-1], column.path[-1]
    for depth, step in enumerate(outer, start=1):
        is_pair = depth == len(outer) and isinstance(last, int)
        item = item.setdefault(step, [Unreadable(EMPTY)] * column.fewest if is_pair else {})
        if isinstance(item, Unreadable):
            return
    if column.holds is Holds.NOTHING and last in item:
        value = Unreadable("must be empty, since other cells give the details")
    if isinstance(item, list) and last == len(item):
        item.append(value)
    item[last] = value
