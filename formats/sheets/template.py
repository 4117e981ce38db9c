"""A small problem to start from, in sheets that explain themselves."""

from collections.abc import Iterator
from pathlib import Path

from attrs import evolve

from railspec.formats.documents import Storage, storage_of
from railspec.formats.files import FilePath, read_json
from railspec.formats.problem_file import problem_to_json, read_problem, write_problem
from railspec.formats.sheets.layout import Table, layout_of
from railspec.formats.sheets.storage import write_pages
from railspec.formats.sheets.writing import Speller, to_pages
from railspec.planning.problem import Problem

EXAMPLE = Path(__file__).with_name("template.json")
NOTES = Path(__file__).with_name("template_notes.json")
"""For each sheet, the lines that explain it."""


def write_template(path: FilePath) -> None:
    """Write a small problem to start from. As a workbook or a folder, it explains every sheet."""
    problem, storage = read_problem(EXAMPLE), storage_of(path)
    if storage is Storage.JSON:
        write_problem(problem, path)
        return
    typed = storage is Storage.WORKBOOK
    tables = {table.name: table for table in layout_of(Problem).all()}
    pages = to_pages(Problem, problem_to_json(problem), Speller(problem.timezone, typed))
    explained = [evolve(page, comments=tuple(_comments(tables[page.name]))) for page in pages]
    write_pages(Problem, explained, path, typed=typed)


def _comments(table: Table) -> Iterator[str]:
    yield from read_json(NOTES).get(table.name, ())
    needed = ", ".join(column.name for column in table.columns if column.required)
    yield f"Needed in each row: {needed}." if table.path else f"Needed: {needed}."
