"""Small workbooks, and edits of their XML that only other programs make."""

import io
import warnings
from zipfile import ZipFile

import xlsxwriter

from railspec.formats import InputWarning, read_problem
from tests.shared import ROOT

COAST = ROOT / "examples/sheets/coast"
FILES = ROOT / "tests/formats/files"
SHEET, BOOK, STYLES = "xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"
HEADER, ROWS = ["assembly", "km"], [["007", 9800], ["012", 2500.5], ["031", 6100]]
KM = [9800, 2500.5, 6100]


def workbook(rows=(HEADER, *ROWS), more=lambda book, sheet: None, **options):
    """A cell that is a tuple has a value and its format, or else a formula and its result."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True} | options) as book:
        sheet = book.add_worksheet("today")
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if not isinstance(cell, tuple):
                    sheet.write(number, column, cell)
                elif str(cell[0]).startswith("="):
                    sheet.write_formula(number, column, cell[0], None, cell[1])
                else:
                    sheet.write(number, column, cell[0], book.add_format({"num_format": cell[1]}))
        more(book, sheet)
    return file.getvalue()


def repacked(data, change):
    """`change` takes the name and text of each part, and gives both."""
    file = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as old, ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name).decode()))
    return file.getvalue()


def patched(data, part, old, new):
    with ZipFile(io.BytesIO(data)) as archive:
        assert old in archive.read(part).decode()
    return repacked(data, lambda name, text: (name, text.replace(old, new) if name == part else text))


def with_account(read, path, *arguments, **options):
    """What is read, and the warnings without the name of the file."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        value = read(path, *arguments, **options)
    return value, [str(warning.message).removeprefix(f"{path}: ") for warning in caught]


def worn(path, **options):
    """The km of each assembly after a sheet of readings."""
    problem = read_problem(COAST, readings=path, **options)
    return [assembly.since["inspection"].metres / 1000 for assembly in problem.assemblies]
