"""A small problem that uses every key, and ways to vary it as JSON and as sheets."""

import copy
import csv
import io
import json
from functools import cache

import pytest

from railspec.formats import InputError, problem_from_json, read_problem
from railspec.formats.sheets.csv_files import csv_bytes
from railspec.formats.sheets.writing import Speller, to_pages
from railspec.planning import Problem
from tests.shared import ROOT

TINY = json.loads((ROOT / "examples/tiny.json").read_text())
EVERY_KEY = json.loads((ROOT / "tests/formats/every_key.json").read_text(encoding="utf-8"))
GONE = object()


def changed(*edits, base=TINY):
    """A copy in which each dotted path has a new value, or is GONE. ``a.b>c`` renames the key b."""
    document = copy.deepcopy(base)
    for path, value in zip(edits[::2], edits[1::2], strict=True):
        path, _, new_name = path.partition(">")
        *steps, last = (int(step) if step.isdecimal() else step for step in path.split("."))
        holder = document
        for step in steps:
            holder = holder[step]
        if new_name:
            holder[new_name] = holder.pop(last)
        elif value is GONE:
            del holder[last]
        else:
            holder[last] = value
    return document


def places_in(value, place=()):
    """The place of everything in a document."""
    inner = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for step, part in inner:
        yield (*place, step)
        yield from places_in(part, (*place, step))


def faults(read, *arguments, **options):
    with pytest.raises(InputError) as refusal:
        read(*arguments, **options)
    return [str(fault) for fault in refusal.value.faults]


def json_faults(*edits):
    return faults(problem_from_json, changed(*edits))


def csv_texts(document=TINY):
    """The text of each CSV file that has rows."""
    pages = to_pages(Problem, document, Speller(document["timezone"], typed=False))
    return {page.name: csv_bytes(page).decode("utf-8-sig") for page in pages if page.rows}


def rows_in(text):
    return list(csv.reader(io.StringIO(text)))


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def folder_of(folder, texts, encoding="utf-8"):
    folder.mkdir(exist_ok=True)
    for name, text in texts.items():
        if text is not None:
            (folder / (name if "." in name else f"{name}.csv")).write_bytes(text.encode(encoding))
    return folder


def edited(folder, *edits, **options):
    """The tiny problem as a folder, after edits of a sheet, some old text in it, and its new text."""
    texts = csv_texts()
    for name, old, new in zip(edits[::3], edits[1::3], edits[2::3], strict=True):
        assert old in texts.get(name, "")
        texts[name] = texts.get(name, "").replace(old, new, 1)
    return read_problem(folder_of(folder, texts), **options)


@cache
def tiny():
    return problem_from_json(TINY)


@cache
def every_key():
    return problem_from_json(EVERY_KEY)
