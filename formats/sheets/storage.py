"""Reading and writing a whole value as a workbook or a folder."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from railspec.formats.conventions import Conventions
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, write_atomically
from railspec.formats.guesses import accounted
from railspec.formats.sheets.csv_files import csv_bytes, is_table, read_folder
from railspec.formats.sheets.folders import write_folder
from railspec.formats.sheets.grid import Page, Sheet, folded
from railspec.formats.sheets.header import headings_of
from railspec.formats.sheets.layout import KEY, VALUE, Table, layout_of
from railspec.formats.sheets.matching import tables_by_title, title_of
from railspec.formats.sheets.reading import from_sheets
from railspec.formats.sheets.workbook import parse_workbook, sheet_names, workbook_bytes
from railspec.formats.sheets.writing import Speller, to_pages
from railspec.planning.problem import Problem

T = TypeVar("T")

ONLY_READ = {"diagrams", "lastexams"}


def read_sheets(
    cls: type[T], name: str, path: FilePath, workbook: bytes | None, given: Conventions, timezone: str
) -> T:
    """Read the bytes of a workbook, or else the folder at `path`."""
    with accounted(path):
        return from_sheets(cls, name, sheets_at(path, workbook, layout_of(cls)), str(path), given, timezone)


def sheets_at(path: FilePath, workbook: bytes | None, *layouts: Table) -> list[Sheet]:
    """The sheets in the bytes of a workbook, or else in the folder at `path`, in one of some layouts."""
    if workbook is not None:
        return parse_workbook(workbook, str(path))
    tables = [table for layout in layouts for table in layout.all()]
    columns = [KEY, VALUE, *(column for table in tables if table.path for column in table.columns)]
    return read_folder(Path(path), tables_by_title(tables), headings_of(columns))


def write_sheets(cls: type, document: dict[str, Any], path: FilePath, timezone: str, *, typed: bool) -> None:
    """A workbook has `typed` cells; a folder of CSV files has not."""
    pages = to_pages(cls, document, Speller(timezone, typed))
    is_filled_in = cls is Problem  # by people, who should see what else they could say
    write_pages(cls, [page for page in pages if page.rows or is_filled_in], path, typed=typed)


def write_pages(cls: type, pages: Sequence[Page], path: FilePath, *, typed: bool) -> None:
    _keep_what_is_only_read(Path(path))
    if typed:
        write_atomically(path, workbook_bytes(pages, path))
        return
    titles = tables_by_title(layout_of(cls).all())

    def is_replaced(name: str) -> bool:
        return is_table(name, titles.__contains__) and folded(title_of(name)) in titles

    write_folder(path, {f"{page.name}.csv": csv_bytes(page) for page in pages}, is_replaced)


def _keep_what_is_only_read(path: Path) -> None:
    """No problem remembers these sheets, so writing one in their place would lose them."""
    if path.is_dir():
        names = [entry.name for entry in path.iterdir() if is_table(entry.name, ONLY_READ.__contains__)]
    else:
        names = sheet_names(path) if path.is_file() else []
    for name in names:
        if folded(title_of(name)) in ONLY_READ and not name.startswith("#"):
            raise InputError.because(path, f"holds the sheet {name!r}, which would be lost; write elsewhere")
