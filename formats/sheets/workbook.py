"""Sheets as an xlsx workbook."""

import io
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError
from zipfile import ZipFile

from railspec.formats import limits
from railspec.formats.errors import InputError
from railspec.formats.files import UNREADABLE
from railspec.formats.sheets.grid import Page, Sheet
from railspec.formats.sheets.package import Package
from railspec.formats.sheets.survey import Survey
from railspec.formats.sheets.worksheet import sheet_of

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
            if (package := Package(archive)).book is None:
                raise InputError.because(source, _not_a_workbook(archive.namelist()))
            survey = Survey(package, package.book, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        cells_of = partial(book.get_sheet_by_name, load_merged_cells=False)  # the survey has the merged ones
        return [
            sheet_of(name, cells_of(name).to_python(skip_empty_area=False), survey)
            for name, found in survey.sheets.items()
            if found.height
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
    with suppress(*UNREADABLE, ExpatError, ValueError, LookupError), ZipFile(path) as archive:
        package = Package(archive)
        return [at.get("name", "") for _, tag, at in package.elements(package.book or "") if tag == "sheet"]
    return []


def _not_a_workbook(names: Sequence[str]) -> str:
    if any(name.lower().endswith(("stop_times.txt", "trips.txt")) for name in names):
        return "is a GTFS feed; make a problem of it with 'railspec import gtfs'"
    return "is not an xlsx workbook; save it as one, or unpack it if it holds CSV files"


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
