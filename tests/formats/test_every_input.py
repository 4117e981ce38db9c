"""Every kind of sheet, saved again in an ordinary way, gives the clean file's result or names the cause."""

import csv
import re
from datetime import datetime, time, timedelta
from functools import cache

import pytest
import xlsxwriter

from railspec.formats import InputError, read_plan, read_problem
from railspec.formats.events_file import read_events
from tests.formats.samples import as_csv, rows_in, tiny
from tests.formats.workbooks import COAST
from tests.shared import ROOT

EXAMPLES = ROOT / "examples"
DEPOT = EXAMPLES / "depot"
PLAN = {
    "settings": [["key", "value"], ["format", "railspec-plan/1"]],
    "bookings": [["assembly", "type", "workshop", "at"], ["A", "inspection", "Works", "2026-03-02 09:00"]],
}
INPUTS = {
    "problem": (COAST, read_problem),
    "diagrams": (DEPOT, lambda path: read_problem(path, handover_days=0)),
    "plan": (None, lambda path: read_plan(path, tiny())),
    "readings": (EXAMPLES / "sheets/odometers.csv", lambda path: read_problem(COAST, readings=path)),
    "odometers": (
        EXAMPLES / "depot-monday.csv",
        lambda path: read_problem(DEPOT, readings=path, days=1, handover_days=0),
    ),
    "events": (EXAMPLES / "events.csv", lambda path: read_events(path, tiny())),
}
DATE, CLOCK, NUMBER = r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d)?", r"\d\d:\d\d", r"[1-9]\d*(\.\d+)?"
AMOUNTS = ("km", "odometer", "minutes", "cost")


def tables_of(source):
    if source is None:
        return PLAN
    paths = sorted(source.iterdir()) if source.is_dir() else [source]
    texts = {path.stem: path.read_text(encoding="utf-8-sig") for path in paths}
    return {
        name: [row for row in rows_in(text) if not row[0].startswith("# ")] for name, text in texts.items()
    }


def cells(pattern, change, columns=("",)):
    """Change each cell that matches, under a heading that holds one of some words."""

    def changed(rows):
        chosen = [any(word in heading for word in columns) for heading in rows[0]]
        return [
            [
                change(x) if is_chosen and re.fullmatch(pattern, x) else x
                for x, is_chosen in zip(row, chosen, strict=False)
            ]
            for row in rows
        ]

    return changed


def dates(spelling):
    return cells(DATE, lambda cell: datetime.fromisoformat(cell).strftime(spelling))


def amounts(spell):
    return cells(NUMBER, lambda cell: spell(float(cell)), AMOUNTS)


def typed(cell):
    """What a spreadsheet makes of a cell of a CSV file, with its format."""
    if re.fullmatch(DATE, cell):
        return datetime.fromisoformat(cell), "dd/mm/yyyy hh:mm"
    if re.fullmatch(CLOCK, cell):
        return (time.fromisoformat(cell), "h:mm") if cell < "24" else (timedelta(days=1), "[h]:mm")
    if re.fullmatch(r"0\d+", cell):
        return int(cell), "0" * len(cell)
    return (float(cell), "#,##0.0") if re.fullmatch(NUMBER, cell) else (cell, "General")


def as_files(change=list, encoding="utf-8", start="", **dialect):
    def save(tables, folder, is_single):
        for name, rows in tables.items():
            (path := folder / f"{name}.csv").write_bytes(
                (start + as_csv(change(rows), **dialect)).encode(encoding)
            )
        return path if is_single else folder

    return save


def as_workbook(change=list, cell=typed, *, tall=1, formulas=None, more=lambda book: None, **options):
    """The header is merged over `tall` rows. `formulas` gives the saved result for each number."""

    def save(tables, folder, is_single):
        with xlsxwriter.Workbook(path := folder / "saved.xlsx", options) as book:
            style = cache(lambda code: book.add_format({"num_format": code}))
            for name, rows in tables.items():
                sheet, rows = book.add_worksheet("Sheet1" if is_single else name.title()), change(rows)
                for column, heading in enumerate(rows[0] if tall > 1 else ()):
                    sheet.merge_range(0, column, tall - 1, column, heading, style("General"))
                for number, row in enumerate(rows):
                    for column, (value, code) in enumerate(map(cell, row)):
                        at = number and number + tall - 1, column
                        if formulas and isinstance(value, float):
                            sheet.write_formula(*at, "=1", style(code), formulas(value))
                        elif value != "":
                            sheet.write(*at, value, style(code))
            more(book)
        return path

    return save


def with_a_hidden_list(book):
    (sheet := book.add_worksheet("Lists")).write_row(0, 0, ["assembly", "time", "event"])
    sheet.hide()


def titled(rows):
    return [
        ["Depot records"],
        [],
        *(["", *row, ""] for row in rows[:2]),
        [],
        *(["", *row] for row in rows[2:]),
    ]


def with_errors(rows):
    return [[*row, "#N/A" if number else "# check"] for number, row in enumerate(rows)]


SAME = {
    "windows": as_files(encoding="utf-8-sig", lineterminator="\r\n"),
    "unicode text": as_files(encoding="utf-16", delimiter="\t"),
    "all quoted": as_files(quoting=csv.QUOTE_ALL),
    "continental": as_files(
        amounts(lambda n: f"{n:_.2f}".translate(str.maketrans("_.", ".,"))), delimiter=";"
    ),
    "named delimiter": as_files(start="sep=;\n", delimiter=";"),
    "swiss": as_files(amounts(lambda n: f"{n:_.2f}".replace("_", "\u2019"))),
    "noise in text": as_files(amounts(lambda n: repr(n + 409_800.1 - 409_800.1 + 1e-10))),
    "titles": as_files(titled),
    "reversed": as_files(lambda rows: [row[::-1] for row in rows]),
    "capitals": as_files(lambda rows: [[f" {x.upper()} " for x in rows[0]], *rows[1:]]),
    "errors aside": as_files(with_errors),
    "month names": as_files(dates("%d-%b-%y %H:%M")),
    "twelve hours": as_files(
        cells(CLOCK, lambda x: f"{time.fromisoformat(x):%I:%M:%S %p}" if x < "24" else x)
    ),
    "workbook": as_workbook(),
    "workbook of text": as_workbook(cell=lambda cell: (cell, "@")),
    "workbook from 1904": as_workbook(date_1904=True),
    "workbook with inline text": as_workbook(constant_memory=True),
    "workbook with titles": as_workbook(titled),
    "workbook with a tall header": as_workbook(tall=2),
    "workbook with a hidden list": as_workbook(more=with_a_hidden_list),
    "workbook of formulas": as_workbook(formulas=lambda number: number * (1 + 2**-51)),
}
REFUSED = {
    "day first": (as_files(dates("%d/%m/%Y %H:%M")), "--date-order dmy"),
    "exponents": (as_files(amounts("{:.0E}".format)), "a spreadsheet has shortened this"),
    "narrow columns": (as_files(cells(DATE, lambda _: "########")), "too narrow"),
    "placeholders": (as_workbook(formulas=lambda _: 0), "a formula without a result"),
}


@cache
def clean(name):
    source, read = INPUTS[name]
    return read(source) if source else None


def outcome(name, save, folder):
    source, read = INPUTS[name]
    folder.mkdir()
    return read(save(tables_of(source), folder, bool(source and source.is_file())))


pytestmark = pytest.mark.filterwarnings("ignore::railspec.formats.InputWarning")


@pytest.mark.parametrize("name", INPUTS)
def test_saving_it_again_changes_nothing(tmp_path, name):
    right = clean(name) or outcome(name, as_files(), tmp_path / "clean")
    assert [way for way, save in SAME.items() if outcome(name, save, tmp_path / way) != right] == []


@pytest.mark.parametrize("way", REFUSED)
def test_what_loses_something_is_refused_with_its_cause(tmp_path, way):
    (save, cause), messages = REFUSED[way], []
    for name in INPUTS:
        try:
            found = outcome(name, save, tmp_path / name)
        except InputError as error:
            messages.append(str(error))
        else:
            assert found == (clean(name) or outcome(name, as_files(), tmp_path / "clean"))
    assert messages
    assert [message for message in messages if cause not in message] == []
