"""What a table is made of. It is plain HTML, so it can be searched and copied, even without scripts."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Literal

from attrs import asdict, frozen

from railspec.domain.time import Instant
from railspec.report.page.comparison import Comparison


@frozen
class Bar:
    """A cell that draws a share beside its text."""

    text: str
    share: float
    over: bool = False
    ends_overdue: bool = False


@frozen
class Column:
    """A part of a `Strip`. Its place and size are shares of the whole."""

    left: float
    width: float
    height: float
    style: str
    text: str


@frozen
class Strip:
    """A cell that draws something over the period. `days` has the place and name of some midnights."""

    columns: Sequence[Column]
    days: Sequence[tuple[float, str]]


Cell = str | int | Bar | Strip | None


@frozen
class Subject:
    """What a row is about, by which the filter finds it. Indices and times are those of the chart's data.

    A ban that names no assembly or no station `is_general` in that respect.
    """

    assemblies: Sequence[int] = ()
    stations: Sequence[int] = ()
    workshop: int | None = None
    start: int | None = None
    end: int | None = None
    change: int | None = None
    is_general: bool | None = None

    @property
    def json(self) -> dict[str, object]:
        return asdict(self, filter=lambda _, value: value is not None)


def subject(
    comparison: Comparison,
    assemblies: Iterable[str] = (),
    time: tuple[Instant, Instant] | None = None,
    stations: Iterable[str | None] = (),
    workshop: str | None = None,
    change: int | None = None,
    is_general: bool | None = None,
) -> Subject:
    """Stations and workshops that do not exist are left out."""
    origin = comparison.problem.period.start
    start, end = (time[0] - origin, time[1] - origin) if time else (None, None)
    rows = [comparison.row[name] for name in assemblies]
    places = [comparison.station[name] for name in stations if name in comparison.station]
    return Subject(rows, places, comparison.workshop.get(workshop or ""), start, end, change, is_general)


@frozen
class Row:
    """`details` are sentences under the cells. Neighbours with the same `day` stand under one heading."""

    cells: Sequence[Cell]
    subject: Subject
    tone: Literal["", "faulty", "settled"] = ""
    details: Sequence[str] = ()
    day: str = ""


@frozen
class Table:
    """A heading that ends in ``>`` aligns its column to the right.

    The filter keeps a row for its own subject, or else as long as it shows the row's assembly or workshop.
    A table without rows is left out, unless it has something to say `if_empty`.
    """

    id: str
    title: str
    hint: str
    headings: Sequence[str]
    rows: Sequence[Row]
    follows: Literal["subject", "assembly", "workshop"] = "assembly"
    if_empty: str = ""

    @property
    def columns(self) -> list[tuple[int, str, str]]:
        """The index, heading and style of each column that holds something."""
        return [
            (index, heading.rstrip(">"), "number" if heading.endswith(">") else "")
            for index, heading in enumerate(self.headings)
            if any(row.cells[index] not in (None, "") for row in self.rows)
        ]

    @property
    def days(self) -> list[tuple[str, list[Row]]]:
        return [(day, list(rows)) for day, rows in groupby(self.rows, key=lambda row: row.day)]
