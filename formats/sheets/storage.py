"""Reading and writing a whole value as a workbook or a folder."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from railspec.formats.conventions import Conventions
from railspec.formats.files import FilePath, write_atomically
from railspec.formats.sheets.csv_files import csv_bytes, is_table, read_folder
from railspec.formats.sheets.folders import write_folder
from railspec.formats.sheets.grid import Page, folded
from railspec.formats.sheets.layout import KEY, VALUE, layout_of
from railspec.formats.sheets.matching import tables_by_title, title_of
from railspec.formats.sheets.reading import from_sheets
from railspec.formats.sheets.workbook import parse_workbook, workbook_bytes
from railspec.formats.sheets.writing import Speller, to_pages
from railspec.planning.problem import Problem

T = TypeVar("T")


def read_sheets(
    cls: type[T], name: str, path: FilePath, workbook: bytes | None, given: Conventions, timezone: str
) -> T:
    """Read the bytes of a workbook, or else the folder at `path`."""
    tables = list(layout_of(cls).all())
    if workbook is None:
        columns = {folded(column.name) for table in tables[1:] for column in (KEY, VALUE, *table.columns)}
        sheets = read_folder(Path(path), tables_by_title(tables), columns)
    else:
        sheets = parse_workbook(workbook, str(path))
    return from_sheets(cls, name, sheets, str(path), given, timezone)


def write_sheets(cls: type, document: dict[str, Any], path: FilePath, timezone: str, *, typed: bool) -> None:
    """A workbook has `typed` cells; a folder of CSV files has not."""
    pages = to_pages(cls, document, Speller(timezone, typed))
    is_filled_in = cls is Problem  # by people, who should see what else they could say
    write_pages(cls, [page for page in pages if page.rows or is_filled_in], path, typed=typed)


def write_pages(cls: type, pages: Sequence[Page], path: FilePath, *, typed: bool) -> None:
    if typed:
        write_atomically(path, workbook_bytes(pages, path))
        return
    titles = tables_by_title(layout_of(cls).all())

    def is_replaced(name: str) -> bool:
        return is_table(name, titles.__contains__) and folded(title_of(name)) in titles

    write_folder(path, {f"{page.name}.csv": csv_bytes(page) for page in pages}, is_replaced)
