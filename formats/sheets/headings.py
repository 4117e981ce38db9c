"""A header of several rows: merged cells, names of groups above the columns, or their units below them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from railspec.formats.delimited import words_of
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
    elif len(rows) == 1 and _goes_on_below(sheet, number, headings):
        rows = range(number, number + 2)
    cells, units = list[Cell](), dict[int, str]()
    for at, stack in enumerate(_stacks(sheet, rows, headings)):
        if len(stack) > 1 and (unit := _unit(stack[-1], _heading(stack[:-1], headings), headings)):
            units[at], stack = unit, stack[:-1]
        elif len(stack) == 2 and _is_unit_above(stack, headings):
            units[at], stack = str(_unit(stack[0], stack[1], headings)), stack[1:]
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
    """Whether the row above completes a heading, as "Day change" does "Cost", or "miles" "odometer"."""
    if not number or is_comment(sheet.rows[number - 1]):
        return False
    pairs = (stack for stack in _stacks(sheet, range(number - 1, number + 1), headings) if len(stack) == 2)
    return any(
        _unit(group, own, headings) or (folded(own) not in headings and folded(f"{group} {own}") in headings)
        for group, own in pairs
    )


def _is_unit_above(stack: Sequence[Cell], headings: Headings) -> bool:
    """A heading that names another unit itself is left to be refused."""
    unit, words = _unit(stack[0], stack[1], headings), words_of(str(stack[1])).split("_")
    return unit is not None and {*map(unit_named, words)} <= {None, unit}


def _goes_on_below(sheet: Sheet, number: int, headings: Headings) -> bool:
    """Whether each word of the next row makes a known heading, and the two rows name more columns."""
    below = sheet.rows[number + 1] if number + 1 < len(sheet.rows) else ()
    if not below or is_comment(below):
        return False
    joined = [_heading(stack, headings) for stack in _stacks(sheet, range(number, number + 2), headings)]
    changed = (heading for heading, cell in zip(joined, below, strict=False) if cell != "")
    if not all(folded(heading) in headings or is_for_people(heading) for heading in changed):
        return False
    before, after = (headings.keys() & map(folded, row) for row in (sheet.rows[number], joined))
    return len(after) > len(before)


def _stacks(sheet: Sheet, rows: range, headings: Headings) -> list[list[Cell]]:
    """The different cells of each column, from the top. One that is merged across stands above each.

    So does one that completes the headings to its right, as a merged cell saved in CSV does.
    """
    if len(rows) == 1:
        return [[cell] for cell in sheet.rows[rows.start]]
    width = max(len(sheet.rows[n]) for n in rows)
    grid = {n: [*sheet.rows[n], *[""] * (width - len(sheet.rows[n]))] for n in rows}
    for block in (block for block in sheet.merged if block.top in rows and block.bottom < rows[-1]):
        for at in block.columns:
            if any(grid[n][at] != "" for n in rows if n > block.bottom):
                grid[block.top][at] = grid[block.top][block.left]
    top, bottom = grid[rows.start], grid[rows[-1]]
    for at in (
        at for at in range(1, width) if top[at] == "" and "" not in (top[at - 1], *bottom[at - 1 : at + 1])
    ):
        if folded(bottom[at]) not in headings and folded(f"{top[at - 1]} {bottom[at]}") in headings:
            top[at] = top[at - 1]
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
