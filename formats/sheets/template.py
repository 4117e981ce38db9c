"""A small problem to start from, in sheets that explain themselves."""

from collections.abc import Iterator
from pathlib import Path

from attrs import evolve

from railspec.formats.decode import decode, without_format
from railspec.formats.encode import encode
from railspec.formats.files import FilePath, dump_json, read_json, write_atomically
from railspec.formats.sheets.layout import Table, layout_of
from railspec.formats.sheets.storage import write_pages
from railspec.formats.sheets.writing import Speller, to_pages
from railspec.formats.storage import Storage, storage_of
from railspec.planning.problem import Problem

EXAMPLE = Path(__file__).with_name("template.json")
NOTES = Path(__file__).with_name("template_notes.json")
"""For each sheet, the lines that explain it."""


def write_template(path: FilePath) -> None:
    """Write a small problem to start from. As a workbook or a folder, it explains every sheet."""
    example, storage = read_json(EXAMPLE), storage_of(path)
    problem = decode(Problem, without_format(example, example["format"], str(EXAMPLE)), str(EXAMPLE))
    document = {"format": example["format"], **encode(problem, problem.timezone)}
    if storage is Storage.JSON:
        write_atomically(path, dump_json(document))
        return
    typed = storage is Storage.WORKBOOK
    tables = {table.name: table for table in layout_of(Problem).all()}
    pages = to_pages(Problem, document, Speller(problem.timezone, typed))
    explained = [evolve(page, comments=tuple(_comments(tables[page.name]))) for page in pages]
    write_pages(Problem, explained, path, typed=typed)


def _comments(table: Table) -> Iterator[str]:
    yield from read_json(NOTES).get(table.name, ())
    needed = ", ".join(column.name for column in table.columns if column.required)
    yield f"Needed in each row: {needed}." if table.path else f"Needed: {needed}."
