"""The sheets of a workbook of diagrams: those of a problem, with a week in place of the dated rides."""

from collections.abc import Sequence
from difflib import get_close_matches

from attrs import evolve

from railspec.domain.axioms import Count
from railspec.domain.network import Metres
from railspec.domain.time import Instant, Weekday
from railspec.formats.sheets.diagrams.hours import read_weekly_hours
from railspec.formats.sheets.diagrams.times import read_clock, read_days
from railspec.formats.sheets.exams import PROBLEM_LAYOUT
from railspec.formats.sheets.grid import Sheet, folded, is_for_people
from railspec.formats.sheets.layout import Column, Holds, Table, column_of
from railspec.formats.sheets.matching import title_of

DAYS = column_of("days", parse=read_days)
DATES = column_of("first_day", Instant), column_of("last_day", Instant)
DIAGRAMS = Table(
    "diagrams",
    ("diagrams",),
    (
        column_of("diagram", holds=Holds.LIST, required=True, also=("diagrams",)),
        DAYS,
        *map(column_of, ("train", "from")),
        column_of("departs", parse=read_clock),
        column_of("to"),
        column_of("arrives", parse=read_clock),
        column_of("km", Metres),
        column_of("empty", bool),
        column_of("next", also=("next_diagram",)),
        column_of("position", Count),
        column_of("fixed", bool),
        *DATES,
    ),
    required=True,
)
HOLIDAYS = Table(
    "holidays",
    ("holidays",),
    (column_of("date", Instant, required=True), column_of("runs_as", Weekday, required=True)),
)
WEEKLY = DAYS, column_of("from", parse=read_clock), column_of("until", parse=read_clock), *DATES


def _weekly(table: Table) -> Table:
    """Opening hours and shifts may come round every week, or have their dates as in any problem."""
    if table.path not in (("open",), ("shifts",)):
        return table
    return evolve(table, fields=(*WEEKLY, *(evolve(column, required=False) for column in table.fields)))


def _tables(table: Table) -> tuple[Table, ...]:
    match table.name:
        case "rides":
            return DIAGRAMS, HOLIDAYS
        case "assemblies":
            return (evolve(table, fields=(*table.fields[:2], column_of("diagram"), *table.fields[2:])),)
        case "workshops":
            hours = Column("open", ("weekly",), parse=read_weekly_hours)
            fields = tuple(hours if column.name == "open" else column for column in table.fields)
            return (evolve(table, fields=fields, children=tuple(map(_weekly, table.children))),)
    return (table,)


def _settings(column: Column) -> tuple[Column, ...]:
    if column.name != "period_end":
        return (column,)
    return *(column_of(name, Count) for name in ("days", "handover_days", "days_after")), evolve(
        column, required=False
    )


LAYOUT = evolve(
    PROBLEM_LAYOUT,
    fields=tuple(own for column in PROBLEM_LAYOUT.fields for own in _settings(column)),
    children=tuple(own for table in PROBLEM_LAYOUT.children for own in _tables(table)),
)


def has_diagrams(sheets: Sequence[Sheet]) -> bool:
    """Whether these are the sheets of diagrams. Beside `rides`, a sheet of that name is not read as such."""
    titles = [folded(title_of(sheet.name)) for sheet in sheets if not is_for_people(sheet.name)]
    return "rides" not in titles and bool(get_close_matches(DIAGRAMS.name, titles, n=1, cutoff=0.8))
