"""A work list as a workbook that is laid out for paper: ruled, one page wide, and with room to sign."""

import io
from collections.abc import Collection, Sequence
from datetime import datetime
from textwrap import wrap
from typing import Any

from railspec.domain.time import DAY
from railspec.formats import limits
from railspec.formats.sheets.grid import Cell, Page
from railspec.formats.sheets.workbook import CREATED, LONGEST_TEXT, MOST_ROWS
from railspec.planning.problem import Problem

SIGNED, SIGNED_WIDTH = "signed", 11
WEEKDAY, DATE = "ddd hh:mm", "dd mmm hh:mm"
"""How times show. Each is as long as what it shows."""
WIDEST, WIDER = 10, {"work": 24, "due": 12}
"""In characters. Longer text is wrapped."""
LINE_POINTS, LEAST_LINES, A4 = 15, 2, 9


def printable_bytes(pages: Sequence[Page], problem: Problem, target: object) -> bytes:
    """Names are written as text, so none is ever a formula, a number or a link."""
    import xlsxwriter

    file, period = io.BytesIO(), problem.period
    time_form = WEEKDAY if period.end - period.start <= 7 * DAY else DATE
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        ruled = {"border": 1, "border_color": "#808080", "align": "left", "valign": "top", "text_wrap": True}
        styles = {
            "text": book.add_format(ruled | {"num_format": "@"}),
            "number": book.add_format(ruled),
            **{form: book.add_format(ruled | {"num_format": form}) for form in (WEEKDAY, DATE)},
            "header": book.add_format(ruled | {"bold": True, "bg_color": "#E8EDF2"}),
        }
        for page in pages:
            limits.within(target, f"its sheet {page.name} would have", len(page.rows) + 1, MOST_ROWS, "rows")
            sheet = book.add_worksheet(page.name)
            _fill(sheet, page, styles, time_form, target)
            _set_up_paper(sheet, problem.spell(period))
    return file.getvalue()


def _fill(sheet: Any, page: Page, styles: dict[str, Any], time_form: str, target: object) -> None:
    """Columns that are empty, or repeat the sheet's name, are hidden, so that the rest print larger."""
    forms = [DATE if name == "due_by" else time_form for name in page.header]  # a deadline may be far off
    widths = []
    for column, name in enumerate(page.header):
        cells = {row[column] for row in page.rows}
        widths.append(_width(name, cells, forms[column]))
        is_hidden = page.name.startswith(f"{name} ") or (cells == {""} and name != SIGNED)
        sheet.set_column(column, column, widths[-1] + 1.5, None, {"hidden": is_hidden})
        sheet.write_string(0, column, name, styles["header"])
    for at, row in enumerate(page.rows, start=1):
        lines = LEAST_LINES
        for column, cell in enumerate(row):
            if isinstance(cell, datetime):
                sheet.write_datetime(at, column, cell, styles[forms[column]])
            elif not isinstance(cell, str):
                sheet.write_number(at, column, cell, styles["number"])
            elif cell:
                limits.within(target, "a cell would have", len(cell), LONGEST_TEXT, "characters")
                sheet.write_string(at, column, cell, styles["text"])
                lines = max(lines, len(wrap(cell, widths[column])))
            else:
                sheet.write_blank(at, column, None, styles["text"])
        sheet.set_row(at, min(lines, 20) * LINE_POINTS)


def _width(name: str, cells: Collection[Cell], time_form: str) -> int:
    if any(isinstance(cell, datetime) for cell in cells):
        return len(time_form)
    longest = max((len(str(cell)) for cell in cells), default=0)
    return SIGNED_WIDTH if name == SIGNED else max(len(name), min(longest, WIDER.get(name, WIDEST)))


def _set_up_paper(sheet: Any, period: str) -> None:
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.set_paper(A4)
    sheet.set_margins(left=0.3, right=0.3, top=0.7, bottom=0.6)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_header(f"&L&BWork list: &A&R{period}", {"scale_with_doc": False})
    sheet.set_footer("&RPage &P of &N", {"scale_with_doc": False})
