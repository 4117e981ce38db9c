"""A worksheet's cells as a person sees them: the library's values, with what the survey found."""

from collections.abc import Iterable, Sequence
from typing import Any

from railspec.formats.delimited import BLANKS
from railspec.formats.guesses import Doubt, Guess
from railspec.formats.sheets.grid import EPOCH_1900, EPOCH_1904, Cell, Measured, Position, Scientific, Sheet
from railspec.formats.sheets.styles import Style
from railspec.formats.sheets.survey import NO_RESULT, SheetSurvey, Survey

RECALCULATE = "recalculate the workbook and save it"
PLACEHOLDER = Guess(
    Doubt.VALUE, f"the formula's saved result is 0, which may be a placeholder; {RECALCULATE}"
)
OUTDATED = Guess(Doubt.VALUE, f"the formula's saved result may be out of date; {RECALCULATE}")
STRUCK = Guess(Doubt.GUESS, "struck through, but read; to leave a row out, start it with '# '")
COVERED = Guess(Doubt.GUESS, "merged with a cell to its left, whose value counts only for that column")

ZERO_TIMES = ("00:00:00", "0:00:00")
"""How 0 reads in a cell with the format of a date, a time or a duration."""

Rows = list[list[Cell]]


def sheet_of(name: str, values: Iterable[Sequence[Any]], book: Survey) -> Sheet:
    survey = book.sheets[name]
    rows: Rows = [[x.strip(BLANKS) if type(x) is str else x for x in row] for row in values]
    rows += ([] for _ in range(survey.height - len(rows)))
    for row in rows:
        row += [""] * (survey.width - len(row))
    doubts = _judge_formulas(rows, survey, is_outdated=book.is_outdated)
    for (at, column), style in survey.styled.items():
        rows[at][column] = _as_shown(rows[at][column], style)
        if style.is_struck and rows[at][column] != "":
            doubts.setdefault((at, column), STRUCK)
    for (at, column), broken in survey.broken.items():
        rows[at][column] = broken
    blocks = (block.within(survey.height, survey.width) for block in survey.merged)
    merged = [block for block in blocks if block.rows and block.columns]
    for block in merged:
        for at in block.rows:
            rows[at][block.left] = rows[block.top][block.left]
            if rows[at][block.left] != "":
                doubts |= {(at, column): COVERED for column in block.columns[1:]}
    return Sheet(
        name,
        rows,
        EPOCH_1904 if book.is_1904 else EPOCH_1900,
        merged=merged,
        doubts=doubts,
        hidden_rows=survey.hidden_rows,
        hidden_columns=survey.hidden_columns,
        is_hidden=survey.is_hidden,
        is_list=name in book.lists,
    )


def _judge_formulas(rows: Rows, survey: SheetSurvey, *, is_outdated: bool) -> dict[Position, Guess]:
    """A writer that cannot calculate stores 0 or nothing, and asks the next program to work it all out.

    So a column of formulas with no other result is refused. A program may also save those zeros again
    without that request, or a writer may know only some results. Such zeros are taken, but doubted.
    """
    columns: dict[int, list[int]] = {}
    for block in survey.formulas:
        for at, column in block.within(survey.height, survey.width).positions():
            if (at, column) not in survey.broken:
                columns.setdefault(column, []).append(at)
    doubts: dict[Position, Guess] = {}
    for column, own in columns.items():
        void = [at for at in own if rows[at][column] in (0, "", "0") or str(rows[at][column]) in ZERO_TIMES]
        doubts |= {(at, column): OUTDATED for at in own if is_outdated}
        if survey.is_uncalculated and len(void) == len(own):
            for at in void:
                rows[at][column] = NO_RESULT
        elif survey.is_uncalculated or len(void) == len(own) > 1:
            doubts |= {(at, column): PLACEHOLDER for at in void if rows[at][column] != ""}
    return doubts


def _as_shown(cell: Cell, style: Style) -> Cell:
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return cell
    if style.width and (digits := f"{cell:.15g}").isdecimal():
        return digits.zfill(style.width)
    if style.mantissa and float(f"{cell:.{style.mantissa}g}") == cell:
        cell = Scientific(cell)
    return Measured(cell, style.unit) if style.unit else cell
