"""A sheet as rows of cells, whether it comes from a workbook or from a CSV file."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta

from attrs import frozen

from railspec.domain.axioms import FrozenMap
from railspec.formats.delimited import words_of

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)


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
    """`name` is that of its tab or file. `epoch` is day 0 of a date that shows as a number."""

    name: str
    rows: Sequence[Sequence[Cell]]
    epoch: datetime = EPOCH_1900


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


def folded(heading: Cell) -> str:
    """A name without its case, spaces and punctuation."""
    return words_of(heading).replace("_", "") if isinstance(heading, str) else ""


def is_comment(row: Sequence[Cell]) -> bool:
    return bool(row) and isinstance(row[0], str) and (row[0] == "#" or row[0].startswith("# "))
