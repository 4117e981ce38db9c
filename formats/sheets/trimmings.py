"""Rows that a printed table has among its data: ruled lines, the header again, and totals at the foot."""

import re
from collections.abc import Sequence
from decimal import Decimal

from railspec.formats.guesses import Doubt, Guess, note
from railspec.formats.sheets.grid import Cell, Measured, Sheet, folded, within
from railspec.formats.sheets.layout import Column
from railspec.formats.sheets.spellings import NUMBERS, number_readings

Rows = list[tuple[int, Sequence[Cell]]]

RULE = re.compile(r"[-=+:\N{EN DASH}\N{EM DASH}]*[-=\N{EN DASH}\N{EM DASH}]{3}[-=+: \N{EN DASH}\N{EM DASH}]*")
TOTAL = re.compile("(grand)?totals?|sum|summe|gesamt|totaal|합계")
ROUNDING = Decimal("0.001")
TOTALS = Guess(Doubt.LAYOUT, "taken for a row of totals, and not read")


def is_rule(row: Sequence[Cell]) -> bool:
    return all(isinstance(x, str) and len(x) < 1000 and RULE.fullmatch(x) for x in row if x != "")


def without_trimmings(sheet: Sheet, header: Sequence[Cell], rows: Rows, positions: dict[Column, int]) -> Rows:
    """`rows` are those below the header."""
    if len(positions) > 1:
        rows = [(n, row) for n, row in rows if row != header]
    if len(rows) > 2 and _is_total([row for _, row in rows], positions):
        note(TOTALS, within(sheet.name, f"row {rows[-1][0] + 1}"))
        return rows[:-1]
    return rows


def _is_total(rows: Sequence[Sequence[Cell]], positions: dict[Column, int]) -> bool:
    """The last row says so or lacks a name that it needs, and each of its figures is its column's sum."""
    *above, last = rows
    figures = {column: at for column, at in positions.items() if at < len(last) and last[at] != ""}
    figures = {column: at for column, at in figures.items() if not TOTAL.fullmatch(folded(last[at]))}
    is_named = any(TOTAL.fullmatch(folded(cell)) for cell in last)
    is_nameless = any(c.required and c.kind is str and c not in figures for c in positions)
    if not figures or not (is_named or is_nameless):
        return False
    return all(
        column.kind is not str and _is_sum(last[at], [r[at] for r in above if at < len(r) and r[at] != ""])
        for column, at in figures.items()
    )


def _is_sum(total: Cell, cells: Sequence[Cell]) -> bool:
    for mark in NUMBERS if len(cells) > 1 else ():
        amounts = [amount for cell in (total, *cells) if (amount := _amount(cell, mark)) is not None]
        if len(amounts) > len(cells) and abs(amounts[0] - sum(amounts[1:])) <= ROUNDING:
            return True
    return False


def _amount(cell: Cell, mark: str) -> Decimal | None:
    cell = cell.number if isinstance(cell, Measured) else cell
    if isinstance(cell, str):
        return number_readings(cell).get(mark)
    return Decimal(cell) if isinstance(cell, int | float) and abs(cell) < 1e15 else None
