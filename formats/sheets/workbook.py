"""Sheets as an xlsx workbook."""

import io
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError
from zipfile import ZipFile

from railspec.formats import limits
from railspec.formats.delimited import BLANKS
from railspec.formats.errors import InputError
from railspec.formats.files import UNREADABLE
from railspec.formats.sheets.grid import EPOCH_1900, EPOCH_1904, Cell, Measured, Page, Sheet
from railspec.formats.sheets.survey import SheetSurvey, Survey

MOST_ROWS, LONGEST_TEXT = 1_048_576, 32_767
"""What the file format allows."""
WIDEST = 50
CREATED = datetime(2000, 1, 1)
"""A fixed date, so that the same sheets give the same file."""


def parse_workbook(data: bytes, source: str) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with ZipFile(io.BytesIO(data)) as archive:
            limits.check_packing(source, archive.infolist(), limits.WORKBOOK_BYTES)
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError.because(source, _not_a_workbook(archive.namelist()))
            survey = Survey(archive, source)
        book, epoch = (
            CalamineWorkbook.from_filelike(io.BytesIO(data)),
            EPOCH_1904 if survey.is_1904 else EPOCH_1900,
        )
        return [
            Sheet(name, _rows(book.get_sheet_by_name(name).to_python(skip_empty_area=False), found), epoch)
            for name, found in survey.sheets.items()
            if found.height and not name.startswith("#")
        ]
    except InputError:
        raise
    except (
        *UNREADABLE,
        CalamineError,
        ExpatError,
        ValueError,
        LookupError,
        ArithmeticError,
        StopIteration,
    ) as error:
        raise InputError.because(source, f"is not a sound xlsx workbook: {error}") from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # how the library gives up; it cannot be imported
            raise
        raise InputError.because(source, f"is not a sound xlsx workbook: {error}") from None


def sheet_names(path: Path) -> list[str]:
    """Those of a file that is a sound workbook, and otherwise none."""
    with (
        suppress(*UNREADABLE, LookupError),
        ZipFile(path) as archive,
        archive.open("xl/workbook.xml") as part,
    ):
        book = part.read(limits.PACKED_FREELY).decode(errors="replace")
        return re.findall(r'<(?:\w+:)?sheet\b[^<>]*?\sname="([^"]*)"', book)
    return []


def _not_a_workbook(names: Sequence[str]) -> str:
    if any(name.lower().endswith(("stop_times.txt", "trips.txt")) for name in names):
        return "is a GTFS feed; make a problem of it with 'railspec import gtfs'"
    return "is not an xlsx workbook; save it as one, or unpack it if it holds CSV files"


def _rows(values: Iterable[Sequence[Any]], survey: SheetSurvey) -> list[list[Cell]]:
    rows: list[list[Cell]] = [[x.strip(BLANKS) if type(x) is str else x for x in row] for row in values]
    rows += ([] for _ in range(survey.height - len(rows)))
    for row in rows:
        row += [""] * (survey.width - len(row))
    for (at, column), digits in survey.styled.items():
        if type(number := rows[at][column]) in (int, float) and str(number).removesuffix(".0").isdecimal():
            rows[at][column] = str(number).removesuffix(".0").zfill(digits)
    for (at, column), unit in survey.measured.items():
        if isinstance(number := rows[at][column], int | float):
            rows[at][column] = Measured(number, unit)
    for (at, column), broken in survey.broken.items():
        rows[at][column] = broken
    for (first, column), last in survey.merged:
        for row in rows[first + 1 : last + 1] if column < survey.width else ():
            row[column] = rows[first][column]
    return rows


def workbook_bytes(pages: Iterable[Page], target: object) -> bytes:
    """Names are written as text, so none is ever a formula, a number or a link."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        styles = {
            "text": book.add_format({"num_format": "@"}),
            "number": book.add_format(),
            "time": book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"}),
            "wrapped": book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"}),
            "header": book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"}),
            "comment": book.add_format({"italic": True, "font_color": "#555555"}),
        }
        for page in pages:
            rows = len(page.comments) + 1 + len(page.rows)
            limits.within(target, f"its sheet {page.name} would have", rows, MOST_ROWS, "rows")
            _fill(book.add_worksheet(page.name), page, styles, target)
    return file.getvalue()


def _fill(sheet: Any, page: Page, styles: dict[str, Any], target: object) -> None:
    top = len(page.comments)
    for at, line in enumerate(page.comments):
        sheet.write_string(at, 0, f"# {line}", styles["comment"])
    for column, name in enumerate(page.header):
        sheet.write_string(top, column, name, styles["header"])
        width = max(len(x) for row in (page.header, *page.rows[:200]) for x in str(row[column]).split("\n"))
        sheet.set_column(column, column, min(width + 3, WIDEST), styles.get(page.styles.get(name, "")))
    for at, row in enumerate(page.rows, start=top + 1):
        for column, cell in enumerate(row):
            if isinstance(cell, datetime):
                sheet.write_datetime(at, column, cell, styles["time"])
            elif not isinstance(cell, str):
                sheet.write_number(at, column, cell, styles["number"])
            elif cell:
                limits.within(target, "a cell would have", len(cell), LONGEST_TEXT, "characters")
                is_wrapped = page.styles.get(page.header[column]) == "wrapped"
                sheet.write_string(at, column, cell, styles["wrapped" if is_wrapped else "text"])
    if not page.comments:
        sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(top)
