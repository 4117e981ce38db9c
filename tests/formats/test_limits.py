"""Past a limit, a file is refused before the work is done."""

import json
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest

from railspec.formats import limits, problem_from_json, read_problem, write_problem
from railspec.formats.files import parse_json
from railspec.formats.gtfs import import_gtfs
from railspec.formats.sheets.grid import Page
from railspec.formats.sheets.workbook import workbook_bytes
from tests.formats.samples import changed, csv_texts, faults, folder_of, json_faults, tiny
from tests.gtfs.feeds import MONDAY, load, tables
from tests.shared import ROOT


@pytest.mark.parametrize("name", ["p.json", "p.xlsx", "p/rides.csv"])
def test_a_huge_file_is_not_read(tmp_path, name):
    (tmp_path / "p").mkdir()
    with (tmp_path / name).open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert faults(read_problem, tmp_path / name.split("/")[0]) == [
        "holds more than 500 MB, which is the limit (limit)"
    ]


def test_nesting_is_counted_outside_text():
    assert parse_json("[" * 32 + "]" * 32, "p")
    assert parse_json(json.dumps(["\\", '"', "[{" * 50]), "p")
    for text in ("[" * 33 + "]" * 33, '{"]":' * 100_000):
        assert "nested more than 32 levels" in faults(parse_json, text, "p")[0]


def test_a_zip_that_unpacks_to_far_more_is_not_unpacked(tmp_path):
    with ZipFile(path := tmp_path / "bomb.xlsx", "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("stop_times.txt", bytes(limits.PACKED_FREELY + 1))
    for found in faults(read_problem, path), faults(import_gtfs, path, MONDAY):
        assert "unpacks to more than 200 times its size" in found[0]


def test_one_value_in_a_far_corner_does_not_fill_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "p.xlsx")
    assert "reaches over more than 30,000,000 cells" in faults(read_problem, tmp_path / "p.xlsx")[0]


def test_a_text_that_many_cells_share_counts_for_each(tmp_path, monkeypatch):
    (tmp_path / "p.xlsx").write_bytes(workbook_bytes([Page("stations", ["id"], [["x" * 9000]] * 300)], "p"))
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 2 * limits.MEGABYTE)
    assert "unpacks to more than 2 MB" in faults(read_problem, tmp_path / "p.xlsx")[0]


@pytest.mark.parametrize(
    ("limit", "value", "form", "cause"),
    [
        ("VALUES", 50, "p.json", "more than 50 values"),
        ("VALUES", 50, "p/", "more than 50 cells"),
        ("WORKBOOK_BYTES", 1000, "p.xlsx", "unpacks to more than"),
        ("FILES", 5, "p.xlsx", "more than 5 files"),
        ("FILES", 5, "p/", "more than 5 files"),
        ("ITEMS", 4, "p.json", "journeys: has more than 4 rides"),
        ("ITEMS", 4, "p/", "rides.csv: has more than 4 rows"),
    ],
)
def test_counts(tmp_path, monkeypatch, limit, value, form, cause):
    write_problem(tiny(), f"{tmp_path}/{form}")
    monkeypatch.setattr(limits, limit, value)
    assert any(cause in fault for fault in faults(read_problem, tmp_path / form))


def test_a_list_that_is_too_long_is_not_examined():
    assert json_faults("maintenance_types", [None] * 1001) == [
        "maintenance_types: has more than 1,000 items, which is the limit (limit)"
    ]


def test_a_text_and_the_period_may_reach_their_limit_but_not_pass_it():
    assert problem_from_json(changed("note", "x" * 10_000, "period.end", "2036-03-09T06:00"))
    found = json_faults("note", "x" * 10_001, "period.end", "2036-03-09T06:01")
    assert [fault.partition(", which")[0] for fault in found] == [
        "note: has more than 10,000 characters",
        "period: lasts more than 3,660 days",
    ]


def test_reading_stops_after_a_thousand_faults():
    found = json_faults("orders", [5] * 100_000)
    assert (len(found), found[-1]) == (1001, "reading stopped after 1,000 faults (limit)")


def test_an_endless_line(tmp_path):
    line = "," * (limits.LINE_LENGTH + 1)
    for found in (
        faults(read_problem, folder_of(tmp_path / "p", csv_texts() | {"lines": line})),
        faults(load, tmp_path, tables(stops=line)),
    ):
        assert "a line has more than 1,000,000 characters" in found[0]


def test_a_small_feed_cannot_ask_for_millions_of_trips(tmp_path):
    header = "trip_id,start_time,end_time,headway_secs\n"
    for row, days in [("out,00:00:00,999:00:00,1", 1), ("out,00:00:00,24:00:00,10", 300)]:
        assert (
            "more than 2,000,000 trips"
            in faults(load, tmp_path, tables(frequencies=header + row), days=days)[0]
        )


def test_the_manual_states_every_limit():
    section = (ROOT / "docs/files.md").read_text().split("\n## Limits\n")[1]
    for name, value in (vars(limits) | {key.upper(): n for key, n in limits.FEWER_ITEMS.items()}).items():
        if name.isupper() and isinstance(value, int) and name != "MEGABYTE":
            in_bytes = name.endswith(("BYTES", "FREELY"))
            assert (f" {value // limits.MEGABYTE:,} MB" if in_bytes else f" {value:,} ") in section, name
