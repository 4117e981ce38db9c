"""However sheets are saved or typed, they give the same problem or a message that names the cell."""

import re
import unicodedata
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from railspec.formats import InputWarning, problem_from_json, problem_to_json, read_problem, write_problem
from tests.formats.samples import (
    as_csv,
    changed,
    csv_texts,
    edited,
    every_key,
    faults,
    folder_of,
    rows_in,
    tiny,
)

TEXTS = csv_texts(problem_to_json(every_key()))


def by_rows(change, **dialect):
    return lambda text: as_csv(change(rows_in(text)), **dialect)


def by_cells(change, **dialect):
    return by_rows(lambda rows: [[change(cell) for cell in row] for row in rows], **dialect)


def by_header(change):
    return by_rows(lambda rows: [list(map(change, rows[0])), *rows[1:]])


def times(spell):
    def change(cell):
        if not re.match(r"\d{4}-.*T", cell):
            return cell
        moment = datetime.fromisoformat(cell[:16])
        return spell(moment) if callable(spell) else moment.strftime(spell)

    return by_cells(change)


def numbers(spell, **dialect):
    return by_cells(
        lambda c: spell(c) if re.fullmatch(r"[1-9][\d.]*", c) and c not in ("1", "2950") else c, **dialect
    )


SPELLINGS = {
    "windows line ends": by_rows(list, lineterminator="\r\n"),
    "old mac line ends": by_rows(list, lineterminator="\r"),
    "no last line end": str.rstrip,
    "tabs": by_rows(list, delimiter="\t"),
    "bars": by_rows(list, delimiter="|"),
    "all quoted": by_rows(list, quoting=1),
    "a line that names the delimiter": lambda text: "sep=;\n" + by_rows(list, delimiter=";")(text),
    "semicolons and decimal commas": numbers(lambda cell: cell.replace(".", ","), delimiter=";"),
    "thousands with spaces": numbers(lambda cell: f"{float(cell):,.2f}".replace(",", "\u202f")),
    "thousands with commas": numbers(lambda cell: f"{float(cell):,.2f}"),
    "thousands with points": numbers(lambda c: f"{float(c):,.2f}".translate(str.maketrans(",.", ".,"))),
    "spaces around cells": by_cells(lambda cell: f" {cell}\xa0"),
    "accents as macOS stores them": lambda text: unicodedata.normalize("NFD", text),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "full-width digits": lambda text: text.replace("180", "\uff11\uff18\uff10"),
    "capitals in the header": by_header(str.upper),
    "words in the header": by_header(lambda name: f" {name.replace('_', ' ').title()} "),
    "a title and empty rows": lambda text: "Fleet plan\nExported:,today\n\n" + text.replace("\n", "\n,,\n\n"),
    "comments": lambda text: text.replace("\n", "\n# checked, twice\n"),
    "empty columns": by_rows(lambda rows: [["", *row, "", ""] for row in rows]),
    "a column of remarks": by_rows(
        lambda rows: [[*row, "ok" if n else "Remarks"] for n, row in enumerate(rows)]
    ),
    "columns in reverse": by_rows(lambda rows: [row[::-1] for row in rows]),
    "empty cells left off": lambda text: re.sub(",+\n", "\n", text),
    "true and false": by_cells(lambda cell: {"yes": "WAHR", "no": "False", "day": "Day"}.get(cell, cell)),
    "short weekdays": lambda text: text.replace("friday, saturday", "Fri; Sat"),
    "a plus between assemblies": lambda text: text.replace("007, 2950", "007 + 2950"),
    "zeros kept by a formula": by_cells(lambda cell: '="007"' if cell == "007" else cell),
    "clock times with seconds": by_cells(lambda cell: re.sub(r"^0?(\d+:\d\d)$", r"\1:00", cell)),
    "local times": times("%Y-%m-%d %H:%M:%S"),
    "year first": times("%Y/%m/%d %H:%M"),
    "day first": times("%d-%m-%Y %H:%M"),
    "points in dates": times("%d.%m.%Y, %H:%M"),
    "month first": times("%m/%d/%Y %I:%M %p"),
    "month names": times("%A, %B %d, %Y %I:%M:%S %p"),
    "short month names": times("%d-%b-%y %H:%M"),
    "korean": times(
        lambda t: f"{t.year}년 {t.month}월 {t.day}일 {'오후' if t.hour > 11 else '오전'} {t:%I:%M}"
    ),
    "utc": times(lambda t: f"{t - timedelta(hours=1):%Y-%m-%dT%H:%M}:00.000Z"),
    "serial numbers": times(lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.5f}"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling_changes_nothing(tmp_path, spelling):
    texts = {name: SPELLINGS[spelling](text) for name, text in TEXTS.items()}
    assert texts != TEXTS
    assert read_problem(folder_of(tmp_path, texts)) == every_key()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_encoding_changes_nothing(tmp_path, encoding):
    assert read_problem(folder_of(tmp_path, TEXTS, encoding)) == every_key()


def test_one_file_in_a_code_page_still_matches_the_others(tmp_path):
    folder_of(folder_of(tmp_path, TEXTS), {"rides": TEXTS["rides"]}, "cp1252")
    with pytest.warns(InputWarning, match=r"rides\.csv, line 2: not UTF-8, so read as cp1252 \(Süd\)"):
        assert read_problem(tmp_path) == every_key()


@pytest.mark.parametrize("name", ["{}.CSV", "{}.txt", "Fleet plan - {}.csv"])
def test_file_names_may_vary_and_other_files_may_lie_around(tmp_path, name):
    texts = {name.format(table.replace("_", " ").title()): text for table, text in TEXTS.items()}
    others = {"plan.json": "{", "README.txt": "a,b", "._rides.csv": "\0", "#old.csv": "a,b"}
    assert read_problem(folder_of(tmp_path, texts | others)) == every_key()


def test_the_rides_of_a_journey_may_be_sorted_in_any_way(tmp_path):
    header, *rows = rows_in(TEXTS["rides"])
    assert read_problem(folder_of(tmp_path, TEXTS | {"rides": as_csv([header, *rows[::-1]])})) == every_key()


def test_an_ambiguous_date_is_asked_about_once_and_settled_by_the_option(tmp_path):
    texts = csv_texts()
    folder_of(tmp_path, texts | {"rides": times("%d/%m/%Y %H:%M")(texts["rides"])})
    assert faults(read_problem, tmp_path) == [
        "rides.csv, cell D2 (departs): '02/03/2026 06:30' can be 2 March 2026 (--date-order dmy) or "
        "3 February 2026 (--date-order mdy); say which (ambiguous)"
    ]
    assert read_problem(tmp_path, date_order="dmy") == tiny()
    assert read_problem(tmp_path, date_order="mdy") != tiny()
    assert "must be dmy, mdy or ymd" in faults(read_problem, tmp_path, date_order="DM")[0]


@pytest.mark.parametrize(("cell", "point", "comma"), [('"1,234"', 1234_000, 1234), ("9.800", 9800, 9800_000)])
def test_an_ambiguous_number_is_settled_by_the_option_or_by_its_sheet(tmp_path, cell, point, comma):
    def worn(*more, **options):
        return (
            edited(tmp_path, "readings", "9800", cell, *more, **options)
            .assembly["A"]
            .since["inspection"]
            .metres
        )

    assert re.match(r"readings.csv, cell C2 \(km\): .*--decimal point.*--decimal comma", faults(worn)[0])
    assert (worn(decimal="point"), worn(decimal="comma")) == (point, comma)
    assert (worn("readings", "2500", "2500.5"), worn("readings", "2500", '"2500,5"')) == (point, comma)
    assert "say which" in faults(worn, "readings", "2500", "2500.5", "readings", "6100", '"0,5"')[0]
    assert "contradict --decimal comma" in faults(worn, "readings", "2500", "2500.5", decimal="comma")[0]


@pytest.mark.parametrize(
    ("sheet", "old", "new", "fault"),
    [
        ("lines", "70", "far", "lines.csv, cell C2 (km): must be a number, not 'far'"),
        ("lines", "70", "70 h", "lines.csv, cell C2 (km): must be a number"),
        ("lines", "70", "0", "lines.csv, cell C2 (km): the line between"),
        (
            "lines",
            "Cindervale",
            "Cindervail",
            "cell B2 (between_2): unknown station 'Cindervail'; did you mean",
        ),
        ("lines", "Aldermouth", "", "lines.csv, cell A2 (between_1): must not be empty"),
        ("lines", "minutes", "minuts", "cell D1: unknown column 'minuts'; did you mean 'minutes'?"),
        ("lines", "minutes", "# minutes", "lines.csv, row 1: the column 'minutes' is missing"),
        (
            "workshops",
            "tracks",
            "colour",
            "cell C1: unknown column 'colour'; the columns here are id, station",
        ),
        ("workshops", "tracks", "ID", "workshops.csv, cell C1: the column 'id' appears twice"),
        ("workshops", "tracks", "", "workshops.csv, cell C2: stands in a column without a heading"),
        ("workshops", "Works", "#REF!", "workshops.csv, cell A2 (id): shows the error #REF!"),
        ("workshops", "Works", "9.18E+11", "cell A2 (id): a spreadsheet has shortened this"),
        ("workshops", "id,station,tracks,minutes_before,minutes_after\n", "", "workshops.csv: has no header"),
        ("services", "Works", "Work", "cell A2 (workshop): unknown workshop 'Work'; did you mean 'Works'?"),
        ("stations", ",40", ",", "stations.csv, cell D2 (day_change_cost): must not be empty"),
        ("stations", "Dunmere", "Dunmere\nDunmere", "stations.csv, row 5: station 'Dunmere' appears twice"),
        ("stations", "Cindervale", '"Cindervale', "stations.csv, row 3: a quotation mark is left open"),
        ("readings", "9800", "9800,5", "readings.csv, row 2: has more cells than the header"),
        ("readings", "6100,,\n", "61", "readings.csv, row 4: has fewer cells than the other rows"),
        ("readings", "B,", "A,", "readings.csv, row 3: says again what readings.csv, row 2 says"),
        ("readings", "B,inspection", "B,inspect", "cell B3 (type): unknown maintenance type 'inspect'"),
        ("readings", "assembly", "C,inspection,1\nassembly", "row 1: looks like data, but stands above"),
        ("readings", "2500", "-5", "readings.csv, cell C3 (km): must not be negative"),
        ("rides", "2026-03-02T06:30", "06:30", "cell D2 (departs): must be a date and time like"),
        ("rides", "2026-03-02T06:30", "2026-02-30 06:30", "cell D2 (departs): must be a date and time like"),
        ("rides", "2026-03-02T06:30", "2026-03-02 06:30:20", "cell D2 (departs): 2026-03-02 06:30:20 is not"),
        (
            "rides",
            "2026-03-02T13:30",
            "2026-03-29 02:30",
            "cell F6 (arrives): 2026-03-29T02:30 does not exist",
        ),
        (
            "rides",
            "T09:00",
            "T07:00",
            "rides.csv, cell F3 (arrives): the ride from Aldermouth to Dunmere must",
        ),
        ("rides", ",B,,", ",B,x,", "rides.csv, cell I5 (empty): must be yes or no, not 'x'"),
        ("rides", "A, C", "A, C, C", "rides.csv, cell H4 (assemblies): assembly 'C' appears twice"),
        ("rides", "20,", ",", "rides.csv, cell A5 (train): must not be empty"),
        (
            "settings",
            "rules_step_minutes",
            "rules_steps",
            "cell A7 (key): unknown key 'rules_steps'; did you",
        ),
        ("settings", "rules_night_from,", "timezone,UTC", "cell A8 (key): the key 'timezone' appears twice"),
        ("settings", "Amsterdam", "Amsterdm", "settings.csv, cell B4 (timezone): unknown time zone"),
        ("settings", "2026-03-02T14:00", "", "settings.csv, cell B6 (period_end): must not be empty"),
        ("settings", "railspec/1", "railspec/2", "cell B2 (format): 'railspec/2' is newer"),
        ("order", "", "assembly,type,by\n", "order.csv: unknown sheet; did you mean 'orders'?"),
        ("orders", "", "\n", "orders.csv: is empty, as after a failed export"),
        ("crew", "", "a,b\n", "crew.csv: unknown sheet; the sheets are settings, stations,"),
        ("Lines.tsv", "", "km\n", "is the same sheet as"),
    ],
)
def test_one_slip_gives_one_fault_at_its_cell(tmp_path, sheet, old, new, fault):
    found = faults(edited, tmp_path, sheet, old, new)
    assert len(found) == 1, found
    assert fault in found[0]


def test_the_faults_of_all_sheets_are_reported_together(tmp_path):
    found = faults(
        edited, tmp_path, "lines", "km", "kms", "readings", "B,", "Z,", "rides", "Dunmere", "Dunmer"
    )
    assert [fault.partition(":")[0] for fault in found] == [
        "lines.csv, cell C1",
        "readings.csv, cell A3 (assembly)",
        "rides.csv, cell C2 (from)",
    ]


def test_a_missing_sheet_is_named(tmp_path):
    assert "without CSV files" in faults(read_problem, tmp_path)[0]
    assert faults(read_problem, folder_of(tmp_path, TEXTS | {"rides": None})) == [
        "the sheet 'rides' is missing (sheet)"
    ]
    assert "give a folder" in faults(read_problem, tmp_path / "lines.csv")[0]


def test_a_workshop_cannot_be_never_open_and_have_opening_hours(tmp_path):
    texts = TEXTS | {"workshops": "id,station,open\nworks,Ost,never\n"}
    assert (
        "opening_hours.csv, row 2: cannot stand here" in faults(read_problem, folder_of(tmp_path, texts))[0]
    )


@pytest.mark.parametrize(
    ("old", "new", "hint"), [("007", "7", "leading zeros"), ("Süd", "\uff33üd", "looks the same")]
)
def test_an_id_that_only_looks_right_is_explained(tmp_path, old, new, hint):
    (found,) = faults(read_problem, folder_of(tmp_path, TEXTS | {"bans": TEXTS["bans"].replace(old, new)}))
    assert f"did you mean {old!r}?" in found
    assert hint in found


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    write_problem(every_key(), path := tmp_path_factory.mktemp("book") / "p.xlsx")
    return path


@pytest.fixture
def book(saved):
    return openpyxl.load_workbook(saved)


def reread(book, folder):
    book.save(folder / "p.xlsx")
    return read_problem(folder / "p.xlsx")


def test_a_workbook_as_a_person_leaves_it(book, tmp_path):
    book.epoch = CALENDAR_MAC_1904
    book["assemblies"]["A2"], book["assemblies"]["A2"].number_format = 7, "000"
    book["assemblies"]["A3"] = 2950
    book["shunting_windows"]["B2"], book["shunting_windows"]["E2"] = time(7), True
    book["services"]["D2"] = timedelta(hours=3)
    book["readings"]["C2"] = 29400.250000000004
    book["orders"]["C2"] = (datetime(2026, 3, 14, 8) - datetime(1904, 1, 1)) / timedelta(1)
    book["orders"]["C2"].number_format = "General"
    book["rides"].merge_cells("A2:A3")
    book["lines"].insert_rows(1, 2)
    book["lines"]["A1"] = "Our lines"
    book["lines"].merge_cells("A1:D1")
    book["lines"]["XFD900000"].number_format = "0.00"
    book["opening_hours"].title = "Opening Hours"
    book.create_sheet("Sheet1")
    book.create_sheet("# sums").append(["=1+1", 2])
    book.create_sheet("To do").append(["ring the works"])
    with pytest.warns(InputWarning, match="To do: taken for notes"):
        assert reread(book, tmp_path) == every_key()


def test_what_a_workbook_hides_is_not_read_as_an_empty_cell(book, tmp_path):
    book["readings"]["C2"], book["readings"]["D2"] = "#DIV/0!", "=E2/2"
    book["rides"]["A2"], book["stations"]["B2"] = 5.1, datetime(2026, 3, 1)
    found = faults(reread, book, tmp_path)
    for cause in [
        "readings, cell C2 (km): shows the error #DIV/0!",
        "readings, cell D2 (running_minutes): holds a formula without a result",
        "rides, cell A2 (train): must be a name, not the number 5.1",
        "stations, cell B2 (name): must be a name, not the date 2026-03-01",
    ]:
        assert any(fault.startswith(cause) for fault in found)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0", "xls workbook, or has a password"),
        (b"PK\3\4", "not a sound xlsx"),
        (b"a,b", "whatever its name"),
    ],
)
def test_what_is_no_workbook_is_refused(tmp_path, content, cause):
    (tmp_path / "p.xlsx").write_bytes(content)
    assert cause in faults(read_problem, tmp_path / "p.xlsx")[0]


def test_korean_names_in_their_code_page(tmp_path):
    document = changed("stations.0.name", "서울", "stations.1.name", "고양 차량기지")
    with pytest.warns(InputWarning, match="cp949"):
        assert read_problem(folder_of(tmp_path, csv_texts(document), "cp949")) == problem_from_json(document)
