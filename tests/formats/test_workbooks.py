"""A workbook from any program gives the values that it shows, or a message, and says what is doubtful."""

import re
from datetime import datetime, time

import openpyxl
import pytest
from openpyxl.worksheet.datavalidation import DataValidation

from railspec.formats import InputWarning, problem_to_json, read_problem, write_problem
from tests.formats.samples import faults, tiny
from tests.formats.workbooks import (
    BOOK,
    COAST,
    FILES,
    HEADER,
    KM,
    ROWS,
    SHEET,
    STYLES,
    patched,
    repacked,
    with_account,
    workbook,
    worn,
)

NO_RESULT = "holds a formula without a result"


@pytest.fixture
def read(tmp_path):
    """The km in a workbook of readings, and its account."""

    def read(data):
        (tmp_path / "today.xlsx").write_bytes(data)
        return with_account(worn, tmp_path / "today.xlsx")

    return read


def with_km(*cells, **options):
    return workbook([HEADER, *([row[0], cell] for row, cell in zip(ROWS, cells, strict=True))], **options)


def calculated(data, instead=""):
    return patched(data, BOOK, 'fullCalcOnLoad="1"', instead)


@pytest.mark.parametrize(
    ("name", "km"),
    [
        ("formula-float-noise", [9800, 2500.4, 6100.5]),
        ("header-merged-down", [9800, 2500.5, 6100]),
        ("conditional-format-clash", [9800, 2500, 6100]),
        ("custom-xml-part", [9800, 2500, 6100]),
    ],
)
def test_readings_that_were_once_refused(name, km):
    found, account = with_account(worn, FILES / f"{name}.xlsx")
    noise = "today, km 2500.39999999997 as 2500.4: the noise of a calculation is rounded off"
    assert (found, account) == (km, [noise] if "noise" in name else [])


def test_placeholders_are_not_read_as_nobody_due(railspec):
    code, out, err = railspec("solve", COAST, "--readings", FILES / "formula-placeholder-zero.xlsx")
    assert (code, out) == (2, "")
    assert re.findall(rf"today, cell (D\d) \(km\): {NO_RESULT}", err) == ["D2", "D3", "D4"]


def test_a_hidden_sheet_of_drop_down_values_is_passed_over():
    found, clean = read_problem(FILES / "hidden-list-sheet.xlsx"), read_problem(COAST)
    assert (found.assemblies, found.schedule) == (clean.assemblies, clean.schedule)


ZEROS = with_km(*[("=1+1", 0)] * 3)


@pytest.mark.parametrize(
    "data",
    [
        with_km(9800, ("=1+1", 0), 6100),
        with_km(9800, ("=1+1", ""), 6100),
        patched(with_km(9800, ("=1+1", "x"), 6100), SHEET, "<v>x</v>", "<v></v>"),
        patched(calculated(ZEROS), SHEET, "</sheetData>", '</sheetData><sheetCalcPr fullCalcOnLoad="true"/>'),
        patched(calculated(ZEROS), SHEET, "<f>1+1</f><v>0</v>", '<f t="shared" si="0"/>'),
        workbook([HEADER, *ROWS], lambda _, sheet: sheet.write_array_formula("B2:B4", "{=1+1}")),
        with_km(
            1, 2, 3, more=lambda b, s: s.write_formula("B3", "=1", b.add_format({"num_format": "[h]:mm"}))
        ),
    ],
    ids=["zero", "no value", "empty text", "flag of a sheet", "shared", "array", "duration"],
)
def test_a_formula_that_nothing_has_worked_out_is_refused(read, data):
    assert any(fault.startswith(f"today, cell B3 (km): {NO_RESULT}") for fault in faults(read, data))


def test_a_result_of_zero_is_taken_and_doubted_only_with_a_reason(read):
    mixed = with_km(("=1", 9800), ("=1", 0), ("=1", 6100))
    assert read(calculated(mixed)) == ([9800, 0, 6100], [])
    km, (line,) = read(mixed)
    assert km == [9800, 0, 6100]
    assert line.startswith("today, cell B3 (km): the formula's saved result is 0, which may be a placeholder")
    km, (line,) = read(calculated(ZEROS))
    assert (km, line.count("cell B")) == ([0, 0, 0], 3)


@pytest.mark.parametrize("state", ['calcCompleted="0"', 'calcMode="manual" calcOnSave="0"'])
def test_results_that_were_saved_without_calculating_are_doubted(read, state):
    km, (line,) = read(calculated(with_km(9800, ("=1", 2500.5), 6100), state))
    assert km == KM
    assert line.startswith("today, cell B3 (km): the formula's saved result may be out of date")


@pytest.mark.parametrize("error", ["#N/A", "#SPILL!", "#CALC!", "#GETTING_DATA", "Err:502"])
def test_an_error_counts_only_where_it_is_read(read, error):
    def showing(rows, more=lambda *_: None):
        return patched(workbook(rows, more), SHEET, "#REF!", error)

    broken = ("=1", "#REF!")
    rows = [[*HEADER, "# check", "Remarks", ""], *([*row, broken, broken, broken] for row in ROWS)]
    assert read(showing([[broken], *rows, ["", "", broken, ("=1", 0)]])) == (KM, [])
    assert faults(read, showing([HEADER, ["007", broken]])) == [
        f"today, cell B2 (km): shows the error {error} (value)"
    ]
    assert f"cell C1: this heading shows the error {error}" in faults(read, showing([[*HEADER, broken]]))[0]


def test_the_first_column_may_be_ones_own(read):
    assert read(workbook([["#", *HEADER], *([n, *row] for n, row in enumerate(ROWS))])) == (KM, [])


def test_every_difference_of_two_odometers_is_read_as_it_is_shown(read):
    for tenths in range(1, 40, 3):
        now = [9_512_900 + (tenths + n) / 10 for n in range(3)]
        km, _ = read(with_km(now[0] - 9_510_399.9, now[1] - 9_512_900, now[2] - (now[2] - 0.7) - 0.7))
        assert km == [(25001 + tenths) / 10, (tenths + 1) / 10, 0]


def test_calculated_km_are_rounded_to_the_metre_but_minutes_must_be_whole(read):
    assert read(with_km(9800, 43 * 1.609344, 6100)) == (
        [9800, 69.202, 6100],
        ["today, km 69.201792 as 69.202: rounded to the metre"],
    )
    assert read(workbook([[*HEADER, "running_minutes"], *([*r, 89.9999999988] for r in ROWS)]))[0] == KM
    assert "not a whole number" in faults(read, workbook([["assembly", "running_minutes"], ["007", 89.5]]))[0]


@pytest.mark.parametrize(
    "code",
    [
        '0 "mi"',
        '#,##0.0" miles"_);(0)',
        r"[Blue]0\ \m\i",
        "_-* #,##0\\ [$mi-809]_-",
        '"mi "0',
        '# ##0 "(mi)"',
    ],
)
def test_a_format_may_name_the_unit(read, code):
    assert read(with_km(9800, (1000, code), 6100))[0] == [9800, 1609.344, 6100]


@pytest.mark.parametrize("code", ["000", "000;@", "[$-409]000", "000_)"])
def test_a_format_may_pad_an_id(read, code):
    assert read(workbook([HEADER, *([(int(name), code), km] for name, km in ROWS)])) == (KM, [])


def test_digits_that_an_exponent_has_taken_are_not_taken_in_silence(read):
    km, (line,) = read(with_km((9800, "0.00E+00"), (2500.5, "0.00E+00"), 6100))
    assert km == KM
    assert line == "today, km 9800: taken as it stands, but a spreadsheet may have cut off its last digits"
    for cell, cause in [
        ((100_000, "0.00E+00"), "has made the number 1.00E+05 of this name"),  # the headcode 1E05
        ((918e9, 11), "has made the number 9.18E+11 of this name"),
        (9180612345678900.0, "keeps only 15 digits"),
    ]:
        assert cause in faults(read, workbook([HEADER, [cell, 5]]))[0]


def merged(rows, *blocks):
    refs = "".join(f'<mergeCell ref="{block}"/>' for block in blocks)
    return patched(workbook(rows), SHEET, "</sheetData>", f"</sheetData><mergeCells>{refs}</mergeCells>")


ODOMETERS = [[name, 400_000 + km, 400_000] for name, km in ROWS]


@pytest.mark.parametrize(
    "data",
    [
        merged([HEADER, [], [], *ROWS], "A1:A3", "B1:B3"),
        merged([["Monday"], [], HEADER, *ROWS], "A1:B2"),
        merged([["assembly", "Wear"], ["", "km"], *ROWS], "A1:A2"),
        merged([["assembly", "Odometer"], ["", "km", "at service"], *ODOMETERS], "A1:A2", "B1:C1"),
        merged([["", "Odometer"], ["assembly", "km", "at service"], *ODOMETERS], "B1:C1"),
        merged([[*HEADER, "# last week"], ["", "", "km"], *([*r, 1] for r in ROWS)], "A1:A2", "B1:B2"),
        merged([HEADER, *ROWS[:2], [], ROWS[2]], "A3:A4", "B3:B4"),
        merged([["assembly", "", "km"], *([a, "", b] for a, b in ROWS)], "A1:B1", "A2:B2", "A3:B3"),
        workbook([HEADER, ["", "(km)"], *ROWS]),
    ],
    ids=["down", "title", "group", "joined", "above", "own column", "tall row", "across", "units"],
)
def test_merged_cells_and_headers_of_several_rows(read, data):
    assert read(data) == (KM, [])


@pytest.mark.parametrize("blocks", [[], ["A1:A2"]])
def test_a_unit_below_a_heading_counts(read, blocks):
    assert read(merged([HEADER, ["", "[miles]"], ["007", 1000]], *blocks))[0][0] == 1609.344


def test_a_header_of_two_rows_is_not_read_by_half(read):
    for upper, lower in ("km", "last year"), ("miles", "odometer at last wash"):
        found = faults(read, merged([["assembly", upper], ["", lower], *ROWS], "A1:A2"))
        assert f"unknown column '{upper} {lower}'" in found[0]


def test_the_account_has_the_most_doubtful_first_and_one_line_for_each_kind(read):
    def more(book, sheet):
        sheet.set_row(1, options={"hidden": True})
        sheet.set_column("B:B", options={"hidden": True})
        sheet.write("A4", "031", book.add_format({"font_strikeout": True}))
        sheet.merge_range("B4:C4", 6100, book.add_format())
        book.add_worksheet("Friday").write_row("A1", ["a", "b"])

    rows = [[*HEADER, "running_minutes"], ["007", 9800.0000000003], ["012", ("=1", 0)], ["031"]]
    data = workbook(rows, more)
    km, account = read(patched(data, SHEET, '<c r="B2">', '<c r="B2"><f>1</f>'))
    assert km == [9800, 0, 6100]
    assert [line.partition(": ")[0] for line in account] == [
        "today, cell B3 (km)",
        "today, cell A4 (assembly)",
        "today, cell C4 (running_minutes)",
        "Friday",
        "today, column km; today, row 2",
        "today, km 9800.0000000003 as 9800",
    ]


def test_a_long_account_is_cut_short_and_the_command_prints_it(railspec, tmp_path):
    rows = [[*HEADER, "running_minutes"], *([a, km + 3e-10, km // 1 + 3e-10] for a, km in ROWS)]
    (tmp_path / "t.xlsx").write_bytes(workbook(rows))
    code, _, err = railspec("convert", COAST, "--readings", tmp_path / "t.xlsx", "-o", tmp_path / "p.json")
    assert (code, err.count("Warning: ")) == (0, 1)
    assert err.endswith("; and 3 more: the noise of a calculation is rounded off\n")


def with_other_sheets(book, sheet):
    lists = book.add_worksheet("Lists")
    lists.write_column("A1", ["assembly", "007"])
    lists.hide()
    book.add_worksheet("Choose from").write_column("A1", ["assembly", "007"])
    book.define_name("units", "='Choose from'!$A$2:$A$9")
    sheet.data_validation("A2:A9", {"validate": "list", "source": "=units"})
    book.add_worksheet("# far").write("XFD1048576", 1)
    (chart := book.add_chart({"type": "bar"})).add_series({"values": "=today!$B$2:$B$4"})
    book.add_chartsheet("Chart").set_chart(chart)
    sheet.add_table("A1:B4", {"columns": [{"header": name} for name in HEADER]})
    sheet.add_sparkline("D2", {"range": "B2:B4"})


def moved(name, text):
    for old, new in ("workbook.xml", "Book2.xml"), ("sheet1.xml", "Today.xml"):
        name, text = name.replace(old, new), text.replace(old, new)
    return name, text.replace('Target="worksheets/', 'Target="/xl/worksheets/')


def prefixed(name, text):
    if name in (SHEET, BOOK, STYLES, "xl/sharedStrings.xml"):
        text = re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace('xmlns="', 'xmlns:x="')
    return name, text


def strict(name, text):
    text = text.replace(
        "schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"
    )
    return name, text.replace(
        "schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"
    )


PADDED = workbook([HEADER, *([(int(name), "000"), km] for name, km in ROWS)])


@pytest.mark.parametrize(
    "data",
    [
        workbook(more=with_other_sheets),
        repacked(PADDED, moved),
        repacked(PADDED, prefixed),
        repacked(PADDED, strict),
        repacked(PADDED, lambda name, text: (name, re.sub(r' r="[A-Z]?\d"', "", text))),
        repacked(PADDED, lambda name, text: (name, "<!DOCTYPE x><" if "theme" in name else text)),
        patched(PADDED, SHEET, 'ref="A1:B4"', 'ref="A1"'),
        patched(
            PADDED, "xl/sharedStrings.xml", "<t>km</t>", "<r><t>k</t></r><r><t>m</t></r><rPh><t>x</t></rPh>"
        ),
    ],
    ids=[
        "other sheets",
        "moved",
        "prefixed",
        "strict",
        "no addresses",
        "other part",
        "dimension",
        "rich text",
    ],
)
def test_the_parts_of_a_workbook_may_be_laid_out_in_any_lawful_way(read, data):
    assert read(data) == (KM, [])


def test_dates_in_every_form_that_the_standard_has(tmp_path):
    def elapsed(data):
        (tmp_path / "t.xlsx").write_bytes(data)
        return read_problem(COAST, readings=tmp_path / "t.xlsx").assembly["007"].since["inspection"]

    def dated(**options):
        return workbook([["assembly", "serviced_at"], ["007", (datetime(2026, 3, 1, 6), 22)]], **options)

    later = '<extLst><ext xmlns:x15="x"><x15:workbookPr chartTrackingRefBase="1"/></ext></extLst></workbook>'
    right = elapsed(workbook([["assembly", "serviced_at"], ["007", "2026-03-01 06:00"]]))
    assert elapsed(patched(dated(date_1904=True), BOOK, "</workbook>", later)) == right
    assert elapsed(patched(dated(), SHEET, "><v>46082.25", ' t="d"><v>2026-03-01T06:00:00')) == right
    assert elapsed(patched(dated(), STYLES, 'numFmtId="22"', 'numFmtId="31"')) == right  # a Korean format
    assert (
        "must be a date and time"
        in faults(elapsed, workbook([["assembly", "serviced_at"], ["007", (time(6), 20)]]))[0]
    )


@pytest.fixture
def problem(tmp_path):
    """The tiny problem and its account, after an edit of its workbook."""

    def problem(edit):
        write_problem(tiny(), path := tmp_path / "p.xlsx")
        edit(book := openpyxl.load_workbook(path))
        book.save(path)
        return with_account(read_problem, path)

    return problem


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_if_it_is_one_of_ours(problem, state):
    def edit(book):
        book.create_sheet("Lists").append(["yes", "no"])
        book["Lists"].sheet_state = book["lines"].sheet_state = state

    assert problem(edit) == (
        tiny(),
        ["lines: the sheet is hidden, but read", "Lists: the sheet is hidden, and not read"],
    )


def test_a_sheet_that_feeds_a_drop_down_list_is_passed_over_unless_it_is_misspelt(problem):
    def feeding(name):
        def edit(book):
            del book["orders"]
            book.create_sheet(name).append(["yes", "no"])
            book["rides"].add_data_validation(DataValidation("list", f"{name}!$A$1:$B$1", sqref="I2:I9"))

        return edit

    assert problem(feeding("Lists")) == (tiny(), [])
    assert "Order: unknown sheet; did you mean 'orders'?" in faults(problem, feeding("Order"))[0]


def test_a_number_that_is_taken_for_a_date_or_a_time_is_in_the_account(problem):
    def edit(book):
        cells = {key.value: value for key, value in book["settings"].iter_rows()}
        cells["rules_night_from"].value = "21:00"
        for key, number in ("period_start", 46083.25), ("rules_night_until", 0.25):
            cells[key].value, cells[key].number_format = number, "General"

    found, account = problem(edit)
    assert (found.period, problem_to_json(found)["rules"]["night"]["until"]) == (tiny().period, "06:00")
    assert [line.partition(": ")[0] for line in account] == [
        "settings, period_start 46083.25 as 2026-03-02 06:00",
        "0.25 as 06:00",
    ]


def test_a_guess_is_told_beside_the_fault_that_it_may_cause(tmp_path):
    write_problem(tiny(), path := tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(path)
    book["lines"].title, book["tracks"].sheet_state = "tracks", "hidden"
    book.save(path)
    with pytest.warns(InputWarning, match="tracks: the sheet is hidden, and not read"):
        assert faults(read_problem, path) == ["the sheet 'lines' is missing (sheet)"]
