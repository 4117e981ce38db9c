"""A sheet as rows of cells, whether it comes from a workbook or from a CSV file."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import product
from typing import NamedTuple

from attrs import frozen

from railspec.domain.axioms import FrozenMap
from railspec.formats.delimited import words_of
from railspec.formats.guesses import Guess

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
REMARKS = {"comment", "comments", "remark", "remarks", "notes"}
"""Columns and sheets for people, like those whose name starts with #."""

Position = tuple[int, int]


class Block(NamedTuple):
    """A rectangle of cells, with its last row and column."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    def within(self, height: int, width: int) -> "Block":
        return Block(self.top, self.left, min(self.bottom, height - 1), min(self.right, width - 1))

    def positions(self) -> Iterator[Position]:
        return product(self.rows, self.columns) if self.rows and self.columns else iter(())


class Scientific(float):
    """A number that is shown like 4.13E+05, and has no more digits than that."""


@frozen
class Broken:
    """A cell that shows an error, or whose formula has no result."""

    cause: str


@frozen
class Measured:
    """A number whose unit stands in its column's heading, or in its format."""

    number: str | int | float
    unit: str


Cell = str | int | float | bool | datetime | date | time | timedelta | Broken | Measured
"""An empty cell is the empty text."""


@frozen
class Sheet:
    """`name` is that of its tab or file, and empty for a CSV file that is read alone.

    `epoch` is day 0 of a date that shows as a number. A cell that is `merged` downwards stands in each of
    its rows. `doubts` are told for the cells that are read. A sheet `is_list` if drop-down lists draw on it.
    """

    name: str
    rows: Sequence[Sequence[Cell]]
    epoch: datetime = EPOCH_1900
    merged: Sequence[Block] = ()
    doubts: Mapping[Position, Guess] = FrozenMap()
    hidden_rows: Collection[int] = ()
    hidden_columns: Sequence[range] = ()
    is_hidden: bool = False
    is_list: bool = False


@frozen
class Page:
    """A sheet to be written."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    comments: Sequence[str] = ()
    styles: Mapping[str, str] = FrozenMap()
    """For some columns, how what is typed there later is kept: as ``text`` or as ``time``.

    A column that is ``wrapped`` shows its cells on several lines.
    """


def address(row: int, column: int) -> str:
    """How a spreadsheet calls a cell: ``C7``. Both count from 0."""
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{row + 1}"


def within(sheet: str, place: str) -> str:
    """A place in a sheet, which may have no name."""
    return f"{sheet}, {place}" if sheet else place


def is_cell(place: str) -> bool:
    """Whether a place is one cell, and not a whole row or sheet."""
    return place.startswith("cell ") or ", cell " in place


def folded(heading: Cell) -> str:
    """A name without its case, spaces and punctuation."""
    return words_of(heading).replace("_", "") if isinstance(heading, str) else ""


def is_for_people(name: Cell) -> bool:
    return isinstance(name, str) and (name.startswith("#") or folded(name) in REMARKS)


def is_comment(row: Sequence[Cell]) -> bool:
    return bool(row) and isinstance(row[0], str) and (row[0] == "#" or row[0].startswith("# "))
