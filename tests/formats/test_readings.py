"""Last exams, a daily list of odometers, and the units in which people keep them."""

import json

import openpyxl
import pytest

from railspec.domain import Gauges
from railspec.domain.time import DAY, Weekday
from railspec.formats import InputWarning, read_problem, write_problem
from tests.formats.depots import DEPOT, EXAMPLE, read, sheets
from tests.formats.samples import GONE, changed, csv_texts, edited, faults, folder_of, tiny

pytestmark = pytest.mark.filterwarnings("error")
ODOMETERS = {row.split(",")[0]: int(row.split(",")[3]) for row in DEPOT["assemblies"].splitlines()[1:]}
NO_ODOMETERS = "".join(f"{row.rpartition(',')[0]}\n" for row in DEPOT["assemblies"].splitlines())
OF_SERVICES = "assembly,type,odometer,odometer_at_service,serviced_at,km\n"


def daily(folder, more=0, header="Unit,Odometer\n", rows="", without=()):
    """A list in which every unit has run so many km `more`."""
    lines = (f"{unit},{km + more}\n" for unit, km in ODOMETERS.items() if unit not in without)
    (folder / "today.csv").write_text(header + "".join(lines) + rows)
    return folder / "today.csv"


def with_services(folder, rows, problem=EXAMPLE):
    """The readings of 158701 in full, and the others' as they were."""
    others = "".join(f"{unit},,{km},,,\n" for unit, km in list(ODOMETERS.items())[1:])
    (folder / "today.csv").write_text(OF_SERVICES + rows + others)
    return read_problem(problem, readings=folder / "today.csv").assembly["158701"]


def km(assembly):
    return [assembly.since[work].metres / 1000 for work in ("A exam", "B exam")]


def test_a_daily_list_of_odometers_is_enough_in_any_form_of_the_problem(tmp_path):
    write_problem(read_problem(EXAMPLE), tmp_path / "p.json")
    write_problem(read_problem(EXAMPLE), tmp_path / "p.xlsx")
    bare = sheets(tmp_path / "bare", base=DEPOT, assemblies=NO_ODOMETERS)
    forms = EXAMPLE, bare, tmp_path / "p.json", tmp_path / "p.xlsx"
    (problem,) = {read_problem(form, readings=daily(tmp_path, 250)) for form in forms}
    unit = problem.assembly["158701"]
    assert (km(unit), unit.odometer, unit.since["A exam"].elapsed_minutes) == ([850, 8250], 412_850_000, 1500)


def test_a_daily_list_is_enough_for_a_rolled_problem(railspec, tmp_path):
    (tmp_path / "plan.json").write_text('{"format": "railspec-plan/1"}')
    assert railspec("roll", EXAMPLE, tmp_path / "plan.json", "--anyway", "-o", tmp_path / "next.json")[0] == 0
    assert km(read_problem(tmp_path / "next.json").assembly["158701"]) == [1204, 8604]
    assert km(read_problem(tmp_path / "next.json", readings=daily(tmp_path, 610)).assembly["158701"]) == [
        1210,
        8610,
    ]
    with pytest.warns(InputWarning, match=r"158701 \(by 4 km\): the odometer shows less than the problem"):
        problem = read_problem(tmp_path / "next.json", readings=daily(tmp_path, 600))
    assert km(problem.assembly["158701"]) == [1200, 8600]


def test_a_later_exam_resets_the_levels_that_it_includes_and_the_latest_of_a_log_counts(tmp_path):
    later = "158701,B exam,412500,2026-03-02 01:00\n"
    unit = read(tmp_path, "last_exams", "158702,", f"{later}158702,", base=DEPOT).assembly["158701"]
    assert unit.since["A exam"] == unit.since["B exam"] == Gauges(100_000, None, 240)
    light = "158701,A exam,412000,2026-03-01 04:00\n"
    assert km(read(tmp_path, "last_exams", light, "", base=DEPOT).assembly["158701"]) == [8000, 8000]


def test_so_does_an_exam_in_the_readings(tmp_path):
    heavy, light = (
        "158701,B exam,412700,412650,2026-03-02 01:00,\n",
        "158701,A exam,412700,412000,2026-03-01,\n",
    )
    for rows in heavy, heavy + light, light + heavy:
        assert with_services(tmp_path, rows).since["A exam"] == Gauges(50_000, None, 240)
    assert km(with_services(tmp_path, "158701,A exam,412700,412650,,\n")) == [50, 8100]
    assert km(with_services(tmp_path, "158701,A exam,,412550,,\n")) == [50, 8000]


def test_an_old_exam_in_the_readings_yields_to_a_later_one_of_a_higher_level_in_the_workbook(tmp_path):
    later = "158701,B exam,412500,2026-03-02 01:00\n158702,"
    folder = sheets(tmp_path / "p", "last_exams", "158702,", later, base=DEPOT)
    old = "158701,A exam,412700,412000,2026-03-01 04:00,\n"
    with pytest.warns(InputWarning, match=r"158701 \(A exam\): the problem has a later service"):
        assert with_services(tmp_path, old, folder).since["A exam"] == Gauges(200_000, None, 240)
    for corrected in "158701,B exam,412700,404600,,\n", "158701,B exam,412700,,,8100\n":
        assert km(with_services(tmp_path, "158701,A exam,412700,412000,,\n" + corrected, folder)) == [
            700,
            8100,
        ]


def test_a_later_exam_that_lacks_a_gauge_of_a_level_that_it_includes_is_named(tmp_path):
    words = r"158701 \(A exam, as the B exam lacks its date\): a later exam includes this work"
    with pytest.warns(InputWarning, match=words):
        assert with_services(tmp_path, "158701,B exam,412700,412650,,\n").since["A exam"] == Gauges(
            50_000, None, 1500
        )
    with pytest.warns(InputWarning, match=words):
        read(tmp_path / "p", "last_exams", "158702,", "158701,B exam,412500,\n158702,", base=DEPOT)
    read(tmp_path / "earlier", "last_exams", "404600,2026-02-11", "404600,", base=DEPOT)


def test_stated_wear_is_never_reset_but_the_doubt_is_told(tmp_path):
    with pytest.warns(
        InputWarning, match=r"158701 \(A exam within B exam\): more wear than since the service"
    ):
        assert km(with_services(tmp_path, "158701,B exam,,,,10\n")) == [600, 10]
    readings = "assembly,type,km\nA,inspection,9800\nA,overhaul,5\nB,inspection,1\nC,inspection,1\n"
    texts = csv_texts() | {
        "readings": readings,
        "maintenance_types": "id,includes\ninspection\noverhaul,inspection\n",
    }
    with pytest.warns(InputWarning, match=r"A \(inspection within overhaul\)"):
        assert (
            read_problem(folder_of(tmp_path / "p", texts)).assembly["A"].since["inspection"].metres
            == 9800_000
        )


def test_an_odometer_may_be_replaced_if_all_the_wear_is_given_again(tmp_path):
    rows = "158701,A exam,20,,,620\n158701,B exam,20,,,8020\n"
    with pytest.warns(InputWarning, match="the odometer shows less"):
        unit = with_services(tmp_path, rows)
    assert (km(unit), unit.odometer) == ([620, 8020], 20_000)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"rows": "158702,398501\n"}, "cell B8 (odometer): 158702 has two odometers: this, and 398,500 km"),
        ({"more": -101}, "cell B2 (odometer): the odometer of 158701 runs backwards, from the 412,600 km"),
        ({"more": -150_000}, "if these are miles, call the column odometer_miles"),
    ],
)
def test_a_list_that_cannot_be_right_is_refused(tmp_path, options, fault):
    assert fault in faults(read_problem, EXAMPLE, readings=daily(tmp_path, **options))[0]


def test_a_unit_without_a_reading_never_passes_in_silence(railspec, tmp_path):
    with pytest.warns(InputWarning, match="158703: no reading, so the wear stays as it was"):
        read_problem(EXAMPLE, readings=daily(tmp_path, without=["158703"]))
    bare = sheets(tmp_path / "bare", base=DEPOT, assemblies=NO_ODOMETERS)
    assert len(faults(read_problem, bare)) == 6
    assert faults(read_problem, bare, readings=tmp_path / "today.csv") == [
        "assemblies.csv, row 4: 158703 has no odometer; give it here, or in a list for --readings (reading)"
    ]
    assert (
        "from the 412,000 km of its last exam"
        in faults(read_problem, bare, readings=daily(tmp_path, -601))[0]
    )
    with pytest.warns(
        InputWarning, match=r"B \(inspection\): no reading at all, so counted as just serviced"
    ):
        edited(tmp_path / "p", "readings", "B,inspection,2500,,\n", "")
    assert (
        "B (inspection): no reading at all"
        in railspec("convert", tmp_path / "p", "-o", tmp_path / "p.json")[1]
    )


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("412000", "412601", "cell C2 (odometer): is above the 412,600 km that 158701 shows now"),
        (
            "412000",
            "404000",
            "cell C2 (odometer): the odometer of 158701 runs backwards: it showed 404,600 km",
        ),
        ("412000", "far", "last_exams.csv, cell C2 (odometer): must be a number"),
        ("2026-03-01 04:00", "2026-03-02 06:00", "cell D2 (date): must not be after the period's start"),
        ("412000,2026-03-01 04:00", ",", "row 2: must give the odometer or the date of the exam"),
        ("158701,A", "158711,A", "cell A2 (assembly): unknown assembly '158711'; did you mean"),
        ("A exam", "C exam", "cell B2 (type): unknown maintenance type 'C exam'"),
        (
            "158701,B exam,404600",
            "158701,B exam,",
            "row 2: last_exams lacks the odometer of the last B exam of 158701",
        ),
    ],
)
def test_one_slip_in_the_exams_gives_one_fault_at_its_cell(tmp_path, old, new, fault):
    (found,) = faults(read, tmp_path, "last_exams", old, new, base=DEPOT)
    assert fault in found


def test_an_odometer_without_any_exam_is_no_reading(tmp_path):
    folder = sheets(tmp_path / "p", base=DEPOT, last_exams="assembly,type,odometer\n")
    for readings in None, daily(tmp_path, 250):
        with pytest.warns(InputWarning, match=r"158701 \(A exam, B exam\), .*: no reading at all"):
            read_problem(folder, readings=readings)


def test_in_json_too_a_unit_that_lacks_the_reading_of_the_others_is_named(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(changed("assemblies.1.since", GONE)))
    with pytest.warns(InputWarning, match=r"p.json: B \(inspection\): no reading at all"):
        assert read_problem(tmp_path / "p.json").assembly["B"].since == {}


def test_exams_and_stated_wear_may_not_say_the_same(tmp_path):
    (found,) = faults(read, tmp_path, base=DEPOT, readings="assembly,type,km\n158701,A exam,5\n")
    assert "cell C2 (odometer): the sheet readings also gives this wear of 158701" in found


def test_ordinary_sheets_may_hold_exams_in_miles(tmp_path):
    texts = csv_texts() | {
        "readings": None,
        "assemblies": "id,type,Odometer (miles)\nA,regio,7000\nB,regio,2000\nC,regio,3000 km\n",
        "last_exams": "Unit,Exam,odometer_miles\nA,inspection,1000\nB,inspection,2000\nC,inspection,1000\n",
    }
    problem = read_problem(folder_of(tmp_path / "p", texts))
    assert [a.since["inspection"].metres for a in problem.assemblies] == [9_656_064, 0, 1_390_656]
    (tmp_path / "today.csv").write_text("unit;odometer miles\nA;7000\nB;2001,5\nC;2000\n")
    problem = read_problem(tmp_path / "p", readings=tmp_path / "today.csv")
    assert [a.since["inspection"].metres for a in problem.assemblies] == [9_656_064, 2414, 1_609_344]


@pytest.mark.parametrize(
    ("header", "cells", "limit"),
    [
        ("km,elapsed_minutes", "1250 miles,3 days", Gauges(2_011_680, None, 3 * DAY)),
        ("km,elapsed_minutes", "1 250mi,72 h", Gauges(2_011_680, None, 3 * DAY)),
        ("km,running_minutes", "20 KM,1.5 hours", Gauges(20_000, 90)),
        ("km,elapsed_minutes", "0.1 mile,2 Weeks", Gauges(161, None, 14 * DAY)),
        ("km,running_minutes", "1,72:30", Gauges(1000, 4350)),
        ("Miles,Running hours,Elapsed days", "1250,0.5,90 min", Gauges(2_011_680, 30, 90)),
    ],
)
def test_a_limit_may_name_its_unit(tmp_path, header, cells, limit):
    texts = csv_texts() | {"limits": f"assembly_type,type,{header}\nregio,inspection,{cells}\n"}
    found = read_problem(folder_of(tmp_path, texts)).assembly_types[0].requires["inspection"]
    assert dict(found.named()) == dict(limit.named())


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ("3 months", "must be a number, not '3 months'; write it like 90, 72 h or 3 days"),
        ("3 miles", "must be a number, not '3 miles'"),
        ("3 m", "must be a number"),
        ("0.01 h", "0.01 hours is not a whole number of minutes"),
        ('"1,250 h"', "--decimal"),
    ],
)
def test_a_unit_is_never_guessed(tmp_path, cell, fault):
    (found,) = faults(edited, tmp_path, "services", "180", cell)
    assert fault in found


def test_a_unit_that_only_the_format_of_a_cell_shows_counts(tmp_path):
    write_problem(tiny(), path := tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(path)
    book["limits"]["C2"].number_format = '#,##0 "miles"'
    book["services"]["D2"], book["services"]["D2"].number_format = 3, '0.0" hrs"'
    book["lines"]["C2"].number_format = '0 "km"'
    book.save(path)
    problem = read_problem(path)
    assert problem.assembly_types[0].requires["inspection"].metres == 16_093_440
    assert (problem.workshops, problem.net) == (tiny().workshops, tiny().net)


def test_the_weekdays_of_a_service_may_be_a_range(tmp_path):
    (service,) = edited(tmp_path, "services", "100,", "100,Sat-Mon").workshops[0].services
    assert service.weekdays == (Weekday.SATURDAY, Weekday.SUNDAY, Weekday.MONDAY)
