"""Sheets as CSV files."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import islice
from pathlib import Path

from railspec.domain.axioms import Fault
from railspec.formats import delimited, limits
from railspec.formats.delimited import BLANKS, DELIMITERS, HEADER_WITHIN
from railspec.formats.errors import InputError
from railspec.formats.files import read_bytes
from railspec.formats.sheets.grid import Page, Sheet, folded, is_comment, within
from railspec.formats.sheets.matching import title_of
from railspec.formats.storage import TABLE_SUFFIXES
from railspec.formats.text import decode_files

SPLIT_NUMBER = re.compile(r"(^|,)\d+,\d+(,|$)")


def is_table(name: str, is_title: Callable[[str], bool]) -> bool:
    """Whether a file of a folder is a sheet. A spreadsheet saves "Unicode text" as .txt, but so do notes."""
    suffix = Path(name).suffix.lower()
    is_text = suffix == ".txt" and is_title(folded(title_of(name)))
    return (suffix in TABLE_SUFFIXES or is_text) and not name.startswith((".", "~$", "#"))


def read_folder(folder: Path, titles: Collection[str], columns: Collection[str]) -> list[Sheet]:
    """`titles` and `columns` are the folded names of the sheets and columns that may be there."""
    try:
        entries = list(islice(folder.iterdir(), limits.FILES + 1))
        limits.within(folder, "holds", len(entries), limits.FILES, "files")
        files = sorted(path for path in entries if is_table(path.name, titles.__contains__))
        limits.within(folder, "holds", sum(path.stat().st_size for path in files), limits.FILE_BYTES, "bytes")
    except OSError as error:
        raise InputError.because(error.filename or folder, f"cannot be read: {error.strerror}") from None
    if not files:
        raise InputError.because(folder, "is a folder without CSV files")
    return parse_tables(str(folder), {path.name: read_bytes(path) for path in files}, columns)


def parse_tables(source: str, files: Mapping[str, bytes], columns: Collection[str]) -> list[Sheet]:
    texts = decode_files(source, files)
    cells = sum(text.count(mark) for text in texts.values() for mark in DELIMITERS + "\n\r")
    limits.within(source, "holds", cells, limits.VALUES, "cells")
    empty = (name for name, text in texts.items() if not text.strip(BLANKS))
    faults = [
        Fault(
            "sheet",
            (name,) if name else (),
            "is empty, as after a failed export; it needs at least its header",
        )
        for name in empty
    ]
    sheets = [Sheet(name, list(_rows(name, text, columns, faults))) for name, text in texts.items()]
    if faults:
        raise InputError(source, faults[: limits.FAULTS])
    return sheets


def _rows(name: str, text: str, columns: Collection[str], faults: list[Fault]) -> Iterator[list[str]]:
    def is_column(cell: str) -> bool:
        return folded(cell) in columns

    def fault(number: int, message: str) -> None:
        faults.append(Fault("sheet", (within(name, f"row {number}"),), message))

    widths, width, known, number = set[int](), 0, 0, 0
    try:
        lines = (line for line in _lines(text) if not line.lstrip('"').startswith("# "))
        delimiter = delimited.delimiter_of(islice(lines, HEADER_WITHIN), is_column)
        cells: list[str] = []
        reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
        for number, raw in enumerate(reader, start=1):
            widths.add(len(cells) if any(cells) and not is_comment(cells) and width else width)
            cells = [cell.strip(BLANKS) for cell in raw]
            if reader.line_num > number and delimited.swallows_rows(raw, delimiter, max(width, 2)):
                return fault(number, "a quotation mark is left open")
            if number <= 2 * HEADER_WITHIN and (found := sum(map(is_column, cells))) > known:
                known, width, widths = found, len(cells), set()
            elif (
                width
                and len(cells) > width
                and not is_comment(cells)
                and _is_shifted(cells, width, delimiter)
            ):
                fault(
                    number,
                    f"has more cells than the header; put quotes around any that holds a {delimiter!r}",
                )
            yield cells
        if widths == {width} and any(cells) and len(cells) < width and text[-1] not in "\r\n":
            fault(number, "has fewer cells than the other rows, and no line end; is the file cut off?")
    except csv.Error as error:
        fault(number + 1, delimited.not_a_table(error))
    return None


def _lines(text: str) -> Iterator[str]:
    return delimited.lines_of(io.StringIO(text, newline=None))


def _is_shifted(cells: list[str], width: int, delimiter: str) -> bool:
    """Empty cells beyond the header are harmless, unless a decimal comma may have pushed them there."""
    return any(cells[width:]) or (delimiter == "," and SPLIT_NUMBER.search(",".join(cells)) is not None)


def csv_bytes(page: Page) -> bytes:
    """UTF-8 with the mark by which a spreadsheet knows it."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([*([f"# {line}"] for line in page.comments), page.header, *page.rows])
    return codecs.BOM_UTF8 + text.getvalue().encode()
