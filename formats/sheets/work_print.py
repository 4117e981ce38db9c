"""A work list as a workbook that is laid out for paper: ruled, one page wide, and with room to sign."""

import io
from collections.abc import Sequence
from datetime import datetime
from textwrap import wrap
from typing import Any

from railspec.formats import limits
from railspec.formats.sheets.grid import Cell, Page
from railspec.formats.sheets.workbook import CREATED, LONGEST_TEXT, MOST_ROWS

SIGNED, SIGNED_WIDTH = "signed", 14
TIME_FORMAT, TIME_WIDTH = "ddd dd hh:mm", len("Wed 04 05:00")
WIDEST, WIDER = 14, {"work": 30, "due": 18}
"""In characters. Longer text is wrapped."""
LINE_POINTS, LEAST_LINES, A4 = 15, 2, 9


def printable_bytes(pages: Sequence[Page], period: str, target: object) -> bytes:
    """Names are written as text, so none is ever a formula, a number or a link."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        ruled = {"border": 1, "border_color": "#808080", "align": "left", "valign": "top", "text_wrap": True}
        styles = {
            "text": book.add_format(ruled | {"num_format": "@"}),
            "number": book.add_format(ruled),
            "time": book.add_format(ruled | {"num_format": TIME_FORMAT}),
            "header": book.add_format(ruled | {"bold": True, "bg_color": "#E8EDF2"}),
        }
        for page in pages:
            limits.within(target, f"its sheet {page.name} would have", len(page.rows) + 1, MOST_ROWS, "rows")
            sheet = book.add_worksheet(page.name)
            _fill(sheet, page, styles, target)
            _set_up_paper(sheet, period)
    return file.getvalue()


def _fill(sheet: Any, page: Page, styles: dict[str, Any], target: object) -> None:
    """A column that is empty throughout is hidden, so that the rest print larger."""
    widths = []
    for column, name in enumerate(page.header):
        longest = max((_length(row[column]) for row in page.rows), default=1)
        widths.append(
            SIGNED_WIDTH if name == SIGNED else max(len(name), min(longest, WIDER.get(name, WIDEST)))
        )
        sheet.set_column(column, column, widths[-1] + 1.5, None, {"hidden": not longest and name != SIGNED})
        sheet.write_string(0, column, name, styles["header"])
    for at, row in enumerate(page.rows, start=1):
        lines = LEAST_LINES
        for column, cell in enumerate(row):
            if isinstance(cell, datetime):
                sheet.write_datetime(at, column, cell, styles["time"])
            elif not isinstance(cell, str):
                sheet.write_number(at, column, cell, styles["number"])
            elif cell:
                limits.within(target, "a cell would have", len(cell), LONGEST_TEXT, "characters")
                sheet.write_string(at, column, cell, styles["text"])
                lines = max(lines, len(wrap(cell, widths[column])))
            else:
                sheet.write_blank(at, column, None, styles["text"])
        sheet.set_row(at, min(lines, 20) * LINE_POINTS)


def _length(cell: Cell) -> int:
    return TIME_WIDTH if isinstance(cell, datetime) else len(str(cell))


def _set_up_paper(sheet: Any, period: str) -> None:
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.set_paper(A4)
    sheet.set_margins(left=0.3, right=0.3, top=0.7, bottom=0.6)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_header(f"&L&BWork list: &A&R{period}", {"scale_with_doc": False})
    sheet.set_footer("&RPage &P of &N", {"scale_with_doc": False})
