"""A header of several rows: merged cells, names of groups above the columns, or their units below them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from railspec.formats.keys import unit_of
from railspec.formats.sheets.grid import Cell, Sheet, folded, is_comment, is_for_people
from railspec.formats.sheets.layout import Column
from railspec.formats.sheets.units import SIZES, unit_named

Headings = Mapping[str, tuple[Column, str | None]]
"""Each folded heading that columns may have, with its column and the unit that it names."""
TALLEST = 4


class Header(NamedTuple):
    """One heading for each column, from some `rows`. `units` are those that stand below a heading."""

    rows: range
    cells: Sequence[Cell]
    units: Mapping[int, str]


def header_at(sheet: Sheet, number: int, headings: Headings) -> Header:
    """The header of which one row is known."""
    rows = _merged_rows(sheet, number, headings)
    if len(rows) == 1 and _has_groups(sheet, number, headings):
        rows = range(number - 1, rows.stop)
    stacks = _stacks(sheet, rows)
    cells, units = list[Cell](), dict[int, str]()
    for at, stack in enumerate(stacks):
        if len(stack) > 1 and (unit := _unit(stack[-1], _heading(stack[:-1], headings), headings)):
            units[at], stack = unit, stack[:-1]
        cells.append(_heading(stack, headings))
    below = sheet.rows[rows.stop] if rows.stop < len(sheet.rows) else ()
    named = {
        at: _unit(cell, cells[at], headings) if at < len(cells) else None
        for at, cell in enumerate(below)
        if cell != "" and not (at < len(cells) and is_for_people(cells[at]))
    }
    if named and all(named.values()):
        return Header(
            range(rows.start, rows.stop + 1), cells, units | {at: str(u) for at, u in named.items()}
        )
    return Header(rows, cells, units)


def _merged_rows(sheet: Sheet, number: int, headings: Headings) -> range:
    """The rows over which the known headings of a row are merged."""
    row = sheet.rows[number]
    spans = [b.rows for b in sheet.merged if number in b.rows and folded(row[b.left]) in headings]
    first, last = min([number, *(rows[0] for rows in spans)]), max([number, *(rows[-1] for rows in spans)])
    return range(max(first, number - TALLEST), min(last, number + TALLEST) + 1)


def _has_groups(sheet: Sheet, number: int, headings: Headings) -> bool:
    """Whether the row above completes a heading that is unknown alone, as "Day change" does "Cost"."""
    if not number or is_comment(sheet.rows[number - 1]):
        return False
    pairs = (stack for stack in _stacks(sheet, range(number - 1, number + 1)) if len(stack) == 2)
    return any(folded(own) not in headings and folded(f"{group} {own}") in headings for group, own in pairs)


def _stacks(sheet: Sheet, rows: range) -> list[list[Cell]]:
    """The different cells of each column, from the top. One that is merged across stands above each."""
    if len(rows) == 1:
        return [[cell] for cell in sheet.rows[rows.start]]
    width = max(len(sheet.rows[n]) for n in rows)
    grid = {n: [*sheet.rows[n], *[""] * (width - len(sheet.rows[n]))] for n in rows}
    for block in (block for block in sheet.merged if block.top in rows and block.bottom < rows[-1]):
        for at in block.columns:
            if any(grid[n][at] != "" for n in rows if n > block.bottom):
                grid[block.top][at] = grid[block.top][block.left]
    return [list(dict.fromkeys(grid[n][at] for n in rows if grid[n][at] != "")) for at in range(width)]


def _heading(stack: Sequence[Cell], headings: Headings) -> Cell:
    """The words of all rows together, or else the lowest alone, unless a unit above it would be lost."""
    if len(stack) < 2:
        return stack[0] if stack else ""
    if aside := [cell for cell in stack if str(cell).startswith("#")]:
        return aside[0]
    words = list(map(str, stack))
    joined = [" ".join(words[start:]) for start in range(len(words) - 1)] + [" ".join(words[::-1])]
    alone = [] if any(unit_named(word.strip("()[]")) for word in words[:-1]) else words[-1:]
    known = (heading for heading in joined + alone if folded(heading) in headings)
    return next(known, next(filter(is_for_people, words), joined[0]))


def _unit(cell: Cell, heading: Cell, headings: Headings) -> str | None:
    """The unit that a cell names, if it is one of the column under a heading."""
    unit = unit_named(cell.strip("()[]")) if isinstance(cell, str) else None
    column, _ = headings.get(folded(heading), (None, None))
    return unit if column and unit in SIZES.get(unit_of(column.kind) or "", ()) else None
