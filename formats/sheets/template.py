"""A small problem to start from, in sheets that explain themselves."""

from pathlib import Path

from attrs import evolve

from railspec.formats.decode import decode, without_format
from railspec.formats.encode import encode
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, dump_json, read_json, write_atomically
from railspec.formats.sheets.diagrams import template as weekly
from railspec.formats.sheets.diagrams.layout import LAYOUT
from railspec.formats.sheets.exams import LAST_EXAMS, PROBLEM_LAYOUT
from railspec.formats.sheets.layout import Table
from railspec.formats.sheets.storage import write_pages
from railspec.formats.sheets.writing import Speller, page_of, to_pages
from railspec.formats.storage import Storage, storage_of
from railspec.planning.problem import Problem

EXAMPLE = Path(__file__).with_name("template.json")
NOTES = Path(__file__).with_name("template_notes.json")
"""For each sheet, the lines that explain it."""


def write_template(path: FilePath, *, diagrams: bool = False) -> None:
    """Write a small problem to start from. As a workbook or a folder, it explains every sheet.

    With `diagrams` it is a depot's week, which can only be a workbook or a folder.
    """
    storage, notes = storage_of(path), read_json(NOTES)
    typed = storage is Storage.WORKBOOK
    if diagrams and storage is Storage.JSON:
        raise InputError.because(path, "diagrams are kept in a workbook (.xlsx) or a folder")
    if diagrams:
        layout, pages = LAYOUT, list(weekly.example_pages(typed=typed))
        notes |= read_json(weekly.NOTES)
    else:
        example = read_json(EXAMPLE)
        problem = decode(Problem, without_format(example, example["format"], str(EXAMPLE)), str(EXAMPLE))
        document = {"format": example["format"], **encode(problem, problem.timezone)}
        if storage is Storage.JSON:
            write_atomically(path, dump_json(document))
            return
        layout, pages = PROBLEM_LAYOUT, to_pages(Problem, document, Speller(problem.timezone, typed))
        pages.append(page_of(LAST_EXAMS, LAST_EXAMS.columns, ()))
    by_name = {page.name: page for page in pages}
    explained = [evolve(by_name[t.name], comments=(*notes[t.name], _needed(t))) for t in layout.all()]
    write_pages(Problem, explained, path, typed=typed)


def _needed(table: Table) -> str:
    needed = ", ".join(column.name for column in table.columns if column.required)
    return f"Needed in each row: {needed}." if table.path else f"Needed: {needed}."
