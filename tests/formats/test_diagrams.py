"""A workbook of diagrams gives the rides of any period, or a message that names the cell."""

import warnings
from datetime import time, timedelta

import openpyxl
import pytest
from attrs import evolve

from railspec.domain import Gauges, Interval
from railspec.domain.time import DAY
from railspec.formats import InputWarning, read_problem, write_problem
from railspec.formats.sheets import timetable_from_diagrams
from railspec.formats.sheets.diagrams import template
from railspec.formats.sheets.diagrams.layout import LAYOUT
from railspec.planning import Plan
from railspec.planning.rolling import roll
from tests.formats.depots import DEPOT, EXAMPLE, HEADER, SMALL, read, runs, sheets
from tests.formats.samples import as_csv, faults, rows_in, tiny
from tests.shared import ROOT

pytestmark = pytest.mark.filterwarnings("error")
WORKBOOK = ROOT / "examples/depot.xlsx"
ONE_UNIT = "id,type,diagram\nU1,unit,1\n"
NIGHT = (
    HEADER
    + "1,Mon,t1,A,22:00,B,22:30,,\n1,Mon,t2,B,23:50,A,{},,\n1,Mon,t3,A,{},B,{},,\n1,Mon,t4,B,{},A,{},,\n"
)
SHOP = {
    "maintenance_types": "id\nexam\n",
    "workshops": "id,station,open\nShed,A,\n",
    "services": "workshop,assembly_type,type,minutes\nShed,unit,exam,60\n",
}


def rides(problem):
    return {(j.train, evolve(ride, diagrams=())) for j in problem.schedule.journeys for ride in j.rides}


def test_the_example_is_the_railway_of_the_week_that_ended_overdue():
    typed, week = (
        read_problem(ROOT / "tests/advice/files/week-ends-overdue.json"),
        read_problem(EXAMPLE, days=7),
    )
    assert (rides(week), len(week.schedule.journeys)) == (rides(typed), 374)
    assert (week.period, week.net, week.workshops[0].open) == (
        typed.period,
        typed.net,
        typed.workshops[0].open,
    )
    assert {(r.assemblies[0][-1], *r.diagrams) for r in week.schedule.rides()} == {
        (n, f"1{n}") for n in "12345"
    }
    for ours, theirs in zip(week.assemblies, typed.assemblies, strict=True):
        assert (ours.station, ours.since["A exam"]) == (theirs.station, theirs.since["A exam"])
        assert ours.since["B exam"].metres == theirs.since["B exam"].metres


def test_the_example_has_150_rows_for_any_number_of_days_and_all_its_copies_agree(railspec, tmp_path):
    assert sum(sheet.max_row for sheet in openpyxl.load_workbook(WORKBOOK)) <= 150
    assert {path.stem: path.read_text(encoding="utf-8") for path in template.EXAMPLE.iterdir()} == DEPOT
    for name in "t.xlsx", "t":
        assert railspec("convert", "--template", "--diagrams", "-o", tmp_path / name)[0] == 0
    example = read_problem(EXAMPLE, days=14)
    assert len(example.schedule.journeys) == 2 * 376 - 2
    for path in WORKBOOK, tmp_path / "t.xlsx", tmp_path / "t":
        assert read_problem(path, days=14) == example


def test_the_manual_names_every_sheet_and_column_of_its_own():
    text = (ROOT / "docs/diagrams.md").read_text(encoding="utf-8")
    own = [table for table in LAYOUT.all() if table.name in ("diagrams", "holidays")]
    names = [*(table.name for table in own), *(column.name for table in own for column in table.columns)]
    assert [name for name in names if f"`{name}`" not in text] == []


def test_swapping_two_units_changes_two_cells(tmp_path):
    edits = "assemblies", "158703,158,13", "158703,158,16", "assemblies", "158706,158,16", "158706,158,13"
    old, new = read_problem(EXAMPLE), read(tmp_path, *edits, base=DEPOT)
    assert (new.duties["158706"], new.duties["158703"]) == (old.duties["158703"], old.duties["158706"])
    assert new.assembly["158703"].since == old.assembly["158703"].since


def test_each_unit_goes_on_to_the_next_diagram(tmp_path):
    problem = read(tmp_path)
    assert runs(problem) == [
        *("t1 02 06:00-06:30 U1", "t2 02 07:00-07:30 U2", "t1 03 06:00-06:30 U2", "t2 03 07:00-07:30 U1")
    ]
    assert [task.diagram for task in problem.duties["U1"].tasks] == ["1", "2"]
    assert read(tmp_path, "settings", "days,2", "period_end,2026-03-04 05:00") == problem
    assert len(runs(read_problem(tmp_path, days=30))) == 60


def test_the_next_diagram_may_depend_on_the_day_and_a_spare_takes_its_turn(tmp_path):
    diagrams = HEADER + (
        "1,Mon-Fri,t1,A,06:00,B,06:30,,\n1,Mon-Fri,t2,B,07:00,A,07:30,2,\n1,Fri,,,,,,9,\n"
        "2,daily,,A,,,,1,\n2,Fri-Sun,,,,,,2,\n9,Sat,t8,A,09:00,B,09:30,,\n9,Sun,t9,B,09:00,A,09:30,1,\n"
    )
    problem = read(tmp_path, "settings", "03-02", "03-05", "settings", "days,2", "days,6", diagrams=diagrams)
    assert [(run[:5], run[-2:]) for run in runs(problem) if not run.startswith("t2")] == [
        *(
            ("t1 05", "U1"),
            ("t1 06", "U2"),
            ("t8 07", "U2"),
            ("t9 08", "U2"),
            ("t1 09", "U2"),
            ("t1 10", "U1"),
        )
    ]


def test_holidays_run_as_another_day_and_rows_may_hold_for_a_time(tmp_path):
    diagrams = (
        "diagram,days,train,from,departs,to,arrives,first_day,last_day\n"
        "1,Mon-Fri,old,A,06:00,B,06:30,,2026-03-03\n1,Mon-Fri,new,A,06:10,B,06:40,2026-03-04,\n"
        "1,Sun,sun,A,10:00,B,10:30,,\n1,Sun-Fri,back,B,12:00,A,12:30,,\n"
    )
    holidays = "date,runs_as\n2026-03-03,Sun\n"
    sheets(tmp_path, diagrams=diagrams, holidays=holidays, assemblies=ONE_UNIT)
    assert [run[:6] for run in runs(read_problem(tmp_path, days=3))[::2]] == ["old 02", "sun 03", "new 04"]


@pytest.mark.parametrize(
    "times",
    ["00:20 01:00 01:30 04:00 04:30", "24:20 25:00 25:30 28:00 28:30", "0020 01:00+1 01.30 04+00 0430(+1)"],
)
def test_a_diagram_runs_past_midnight(tmp_path, times):
    problem = read(tmp_path, diagrams=NIGHT.format(*times.split()), assemblies=ONE_UNIT)
    assert runs(problem)[1:] == ["t2 02 23:50-00:20 U1", "t3 03 01:00-01:30 U1", "t4 03 04:00-04:30 U1"]


def test_what_is_left_of_the_night_before_goes_to_the_unit_that_comes_from_there(tmp_path):
    diagrams = HEADER + "1,,t1,A,22:00,B,22:30,,\n1,,t2,B,04:45,A,05:15,2,\n2,,,A,,,,1,\n"
    assert runs(read(tmp_path, "settings", "days,2", "days,1", diagrams=diagrams)) == [
        *("t2 02 04:45-05:15 U2", "t1 02 22:00-22:30 U1", "t2 03 04:45-05:15 U1")
    ]


@pytest.mark.parametrize("column", [2, 4, 5])
def test_sorting_the_rows_changes_nothing(tmp_path, column):
    header, *rows = rows_in(DEPOT["diagrams"])
    diagrams = as_csv([header, *sorted(rows, key=lambda row: row[column], reverse=column == 4)])
    assert read_problem(sheets(tmp_path, base=DEPOT, diagrams=diagrams), days=7) == read_problem(
        EXAMPLE, days=7
    )


def test_a_first_ride_in_the_small_hours_is_not_placed_in_silence(tmp_path):
    with pytest.warns(InputWarning, match=r"cell E2 \(departs\): taken to start the day of diagram 1"):
        early = read(tmp_path, "diagrams", "06:00,B,06:30", "02:00,B,02:30")
    assert read(tmp_path, "diagrams", "06:00,B,06:30", "02:00+0,B,02:30") == early


def test_nor_is_a_ride_that_only_its_row_puts_on_the_next_morning(tmp_path):
    times = "00:20", "06:00", "06:30", "07:00", "07:30"
    with pytest.warns(InputWarning, match=r"cell E4 \(departs\): taken to end the day of diagram 1"):
        late = read(tmp_path, diagrams=NIGHT.format(*times), assemblies=ONE_UNIT)
    assert read(tmp_path, diagrams=NIGHT.format(*(f"{t}+1" for t in times)), assemblies=ONE_UNIT) == late


def test_a_sheet_without_diagrams_says_so(tmp_path):
    assert faults(read, tmp_path, diagrams=HEADER) == ["diagrams.csv: holds no diagrams (sheet)"]


def test_time_cells_of_a_workbook(tmp_path):
    book = openpyxl.load_workbook(WORKBOOK)
    sheet = book["diagrams"]
    sheet["E2"], sheet["G2"], sheet["E3"], sheet["G3"] = (
        time(5, 35),
        timedelta(hours=5, minutes=45),
        600,
        6.75 / 24,
    )
    sheet["E15"], sheet["G15"] = timedelta(hours=24, minutes=40), 1 + 50 / DAY
    sheet["E15"].number_format, sheet["G15"].number_format = "[h]:mm", "h:mm"
    book.save(tmp_path / "d.xlsx")
    assert set(runs(read_problem(tmp_path / "d.xlsx"))) - set(runs(read_problem(WORKBOOK))) == {
        *("5A09 03 00:40-00:50 158701", "5A09 04 00:40-00:50 158701")
    }


def test_rides_keep_their_local_times_over_a_clock_change(tmp_path):
    problem = read(tmp_path, "settings", "03-02", "03-28")
    assert [run[3:17] for run in runs(problem)[::2]] == ["28 06:00-06:30", "29 06:00-06:30"]
    assert problem.period.end - problem.period.start == 2 * DAY - 60


def test_rides_in_the_night_of_a_clock_change_keep_their_length_and_order(tmp_path):
    diagrams = NIGHT.replace("Mon", "Sat").format("00:20", "01:20", "01:50", "02:10", "02:40")
    with pytest.warns(InputWarning, match="the clock change moves train t[34] from") as told:
        spring = read(tmp_path, "settings", "03-02", "03-28", diagrams=diagrams, assemblies=ONE_UNIT)
    assert (runs(spring)[2:], len(told)) == (["t3 29 02:20-02:50 U1", "t4 29 02:50-03:20 U1"], 2)
    autumn = read(tmp_path, "settings", "03-02", "10-24", diagrams=diagrams, assemblies=ONE_UNIT)
    *_, third, fourth = autumn.duties["U1"].tasks
    assert (runs(autumn)[2:], fourth.departs - third.arrives) == (
        ["t3 25 01:20-01:50 U1", "t4 25 02:10-02:40 U1"],
        80,
    )


BACK = "1,,t3,B,08:00,A,08:30,,\n2,,t4,B,09:00,A,09:30,,\n"


@pytest.mark.parametrize(
    "out", ["2 + 1,,t1,A,06:00,B,06:30,,\n", "1,,t1,A,06:00,B,06:30,,2\n2,,t1,A,06:00,B,06:30,,1\n"]
)
def test_coupled_units_share_a_ride(tmp_path, out):
    for diagrams in out + BACK, "".join(out.splitlines(keepends=True)[::-1]) + BACK:
        first, *others = read(tmp_path, diagrams=HEADER + diagrams).schedule.rides()
        assert (first.assemblies, first.diagrams, len(others)) == (("U2", "U1"), ("2", "1"), 5)


def test_a_unit_behind_one_that_is_not_there_is_not_passed_in_silence(tmp_path):
    with pytest.warns(InputWarning, match=r"cell I2 \(position\): no other diagram has train t1 at 06:00"):
        read(tmp_path, diagrams=HEADER + "1,,t1,A,06:00,B,06:30,,2\n2,,t1,A,06:01,B,06:30,,1\n" + BACK)


def test_a_day_without_rides_keeps_the_next_one_and_the_units_where_they_stand(tmp_path):
    diagrams = SMALL["diagrams"].replace("daily", "Thu")
    problem = read(tmp_path, diagrams=diagrams)
    assert (runs(problem), problem.assembly["U2"].station) == (["t1 05 06:00-06:30 U1"], "B")


def test_the_rides_after_the_period_can_be_kept(tmp_path):
    problem = read(tmp_path, "settings", "days,2", "days,2\ndays_after,1")
    assert (len(runs(problem)), problem.period.end - problem.period.start) == (6, 2 * DAY)


def hours(problem, key="open"):
    return [
        f"{problem.when(t.start)[8:]} {problem.when(t.end)[8:]}" for t in getattr(problem.workshops[0], key)
    ]


@pytest.mark.parametrize(
    "edit",
    [
        ("workshops", "A,\n", "A,Sun-Mon 21:00 06:00; Tue 08:00-12:00\n"),
        ("workshops", "A,\n", 'A,"Sun, Monday 2100 to 0600, tue 8:00 10:00, 10:00 12:00"\n'),
        ("opening_hours", "", "workshop,days,from,until\nShed,Sun & Mon,21:00,06:00\nShed,Tue,08:00,12:00\n"),
    ],
)
def test_weekly_opening_hours(tmp_path, edit):
    assert hours(read(tmp_path, *edit, **SHOP)) == [
        "01 21:00 02 06:00",
        "02 21:00 03 06:00",
        "03 08:00 03 12:00",
    ]


def test_hours_that_touch_are_one_and_a_shut_workshop_is_not_always_open(tmp_path):
    assert hours(read(tmp_path, "workshops", "A,\n", "A,Mon-Fri 00:00 24:00\n", **SHOP)) == [
        "02 00:00 07 00:00"
    ]
    for cell in "Sat 08:00 12:00", "never":
        assert read(tmp_path, "workshops", "A,\n", f"A,{cell}\n", **SHOP).workshops[0].open == ()
    assert read(tmp_path, **SHOP).workshops[0].open is None


def test_weekly_and_dated_shifts(tmp_path):
    shifts = "workshop,days,from,until,start,end,assemblies\nShed,Mon,22:00,06:00,,,2\n"
    problem = read(tmp_path, shifts=shifts + "Shed,,,,2026-03-03 10:00,2026-03-03 12:00,\n", **SHOP)
    assert hours(problem, "shifts") == ["03 10:00 03 12:00", "02 22:00 03 06:00"]
    assert [shift.assemblies for shift in problem.workshops[0].shifts] == [None, 2]
    (later,) = read(tmp_path, shifts=shifts.replace("Mon", "Sat"), **SHOP).workshops[0].shifts
    assert later.start > problem.period.end


@pytest.mark.parametrize(
    ("sheet", "old", "new", "fault"),
    [
        (
            *("diagrams", "20:50,yes,11", "20:50,yes,12"),
            "cell I15 (next): diagrams 11 and 12 (diagrams.csv, cell I39 (next)) of Mon 2026-03-02 are both",
        ),
        ("diagrams", "20:50,yes,11", "20:50,yes,111", "cell I15 (next): unknown diagram '111'; did you mean"),
        (
            *("diagrams", "Central,17:40,Depot", "Central,17:40,Hill"),
            "cell I25 (next): diagram 11 ends at Hill on Sat 2026-03-07, but it follows itself, and "
            "starts at Depot",
        ),
        (
            *("diagrams", "11,Mon-Fri,2A01", "11,Mon-Thu,2A01"),
            "cell D5 (from): diagram 11 is at Harbour by then on Fri 2026-03-06 (diagrams.csv, row 3)",
        ),
        (
            "diagrams",
            "Harbour,07:05",
            "Harbour,06:40",
            "cell E4 (departs): train 2A01 of diagram 11 departs at",
        ),
        ("diagrams", "Harbour,06:45", "Harbour,05:45", "cell G3 (arrives): train 2A00 must arrive after it"),
        ("diagrams", "Harbour,06:45", "Harbor,06:45", "cell F3 (to): unknown station 'Harbor'; did you mean"),
        ("diagrams", "06:45", "6.4", "cell G3 (arrives): must be a time of day like 06:30"),
        ("diagrams", "06:45", "", "cell G3 (arrives): must not be empty"),
        ("diagrams", "Mon-Fri", "SX", "cell B2 (days): must be days of the week like Mon-Fri"),
        ("diagrams", "Depot,,,,,16", ",,,,,", "row 94: must give a ride, or a spare's station"),
        (
            "diagrams",
            "07:50,,",
            "07:50,,12",
            "cell I15 (next): diagram 11 of Mon 2026-03-02 is followed by both",
        ),
        ("diagrams", "16,daily", "16 + 15,daily", "cell I94 (next): cannot follow several diagrams"),
        (
            "diagrams",
            "13,Sat-Sun,2C00,Central,08:40,Harbour,09:25",
            "13,Sat-Sun,2A00,Central,08:00,Harbour,08:45",
            "train 2A00 at 08:00 on Sat 2026-03-07 is also in diagram 11",
        ),
        (
            "diagrams",
            "\n16,",
            "\n17,Wed,x,Hill,09:00,Central,09:40,,,\n16,",
            "cell A94 (diagram): diagram 17 has no unit on Wed 2026-03-04; no diagram",
        ),
        (
            "assemblies",
            "158702,158,12,398500\n",
            "",
            "cell A27 (diagram): diagram 12 has no unit on Mon 2026-03-02",
        ),
        (
            "assemblies",
            "158,12",
            "158,11",
            "cell C3 (diagram): 158702 and 158701 (assemblies.csv, cell C2 (diagram)) are",
        ),
        ("assemblies", "158,12", "158,21", "assemblies.csv, cell C3 (diagram): unknown diagram '21'"),
        (
            "assemblies",
            "158,16",
            "158,",
            "cell C7 (diagram): 158706 needs a diagram or, as a spare, a station",
        ),
        ("assemblies", "158702", "158701", "cell A3 (id): assembly '158701' appears twice"),
        ("workshops", "21:00 05:00", "nights", "workshops.csv, cell D2 (open): must be hours like"),
        ("workshops", "Mon-Sun", "Mon-Son", "cell D2 (open): must be days of the week"),
        (
            "opening_hours",
            "",
            "workshop,days,from\nShed,Sat,08:00\n",
            "opening_hours.csv, row 2: gives no until",
        ),
        (
            "shifts",
            "",
            "workshop,from,until\nShed,06:00,14:00\nShed,13:00,22:00\n",
            "shifts.csv, row 3: two shifts of",
        ),
        ("holidays", "", "date,runs_as\n2026-04-03,holiday\n", "cell B2 (runs_as): must be one of monday"),
        ("settings", "days,2", "days,0", "settings.csv, cell B5 (days): must be a whole number from 1 to"),
        ("settings", "days,2\n", "", "settings.csv: say for how many days to plan"),
        (
            "settings",
            "days,2",
            "days,2\nperiod_end,2026-03-05",
            "cell B6 (period_end): must be empty where days",
        ),
        ("settings", "2026-03-02 05:00", "Monday", "cell B4 (period_start): must be a date and time like"),
    ],
)
def test_one_slip_gives_one_fault_at_its_cell(tmp_path, sheet, old, new, fault):
    found = faults(read, tmp_path, sheet, old, new, base=DEPOT)
    assert len(found) == 1, found
    assert fault in found[0]


def test_a_diagram_must_end_where_the_next_starts_and_a_unit_stand_where_its_own_does(tmp_path):
    found = faults(read, tmp_path, "diagrams", "t2,B,07:00,A,07:30", "t2,A,07:00,B,07:30")
    assert found[0] == (
        "diagrams.csv, cell H2 (next): diagram 1 ends at B on Mon 2026-03-02, but diagram 2 starts at A on "
        "Tue 2026-03-03 (diagrams.csv, row 3) (diagram)"
    )
    assert faults(read, tmp_path, "assemblies", "1,\n", "1,B\n") == [
        "assemblies.csv, cell D2 (station): U1 stands at B, but its diagram has it at A (sheet)"
    ]


def test_the_handover_is_a_setting_and_an_option(railspec, tmp_path):
    def handover(problem):
        return problem.assembly_types[0].requires["A exam"].handover

    assert handover(read_problem(EXAMPLE)) == Gauges(608_000, None, DAY)
    assert handover(read_problem(EXAMPLE, handover_days=0)) == Gauges()
    assert railspec("convert", WORKBOOK, "--days", 3, "--handover", 2, "-o", tmp_path / "p.json")[0] == 0
    problem = read_problem(tmp_path / "p.json")
    assert (handover(problem), problem.period.end - problem.period.start) == (
        Gauges(1216_000, None, 2 * DAY),
        3 * DAY,
    )
    assert railspec("convert", tmp_path / "p.json", "--handover", 1, "-o", tmp_path / "p.json")[0] == 0
    assert handover(read_problem(tmp_path / "p.json")) == Gauges(608_000, None, DAY)


def test_only_diagrams_can_be_read_for_other_days():
    for path in "examples/tiny.json", "examples/sheets/coast":
        assert "only a workbook of diagrams" in faults(read_problem, ROOT / path, days=3)[0]
        assert timetable_from_diagrams(ROOT / path, tiny().period) is None
    assert "days must be from 1 to 3,660" in faults(read_problem, EXAMPLE, days=0)[0]


def test_rolling_through_the_diagrams_gives_their_later_days(tmp_path):
    problem, week = (
        read(tmp_path, "workshops", "A,\n", "A,Tue-Sat 21:00 05:00\n", **SHOP),
        read_problem(tmp_path, days=7),
    )
    for _ in range(5):
        timetable = timetable_from_diagrams(
            tmp_path, Interval(problem.period.start, problem.period.end + DAY)
        )
        problem = roll(problem, Plan(), timetable=timetable).problem
    assert (runs(problem), hours(problem)) == (runs(week)[-4:], hours(week)[-1:])
    before = timetable_from_diagrams(tmp_path, Interval(week.period.start - DAY, week.period.start))
    assert runs(before) == ["t1 01 06:00-06:30 U2", "t2 01 07:00-07:30 U1"]


def test_no_command_writes_over_the_diagrams(railspec, tmp_path):
    (book := tmp_path / "d.xlsx").write_bytes(WORKBOOK.read_bytes())
    for path in book, sheets(tmp_path / "d"):
        before = read_problem(path)
        code, _, err = railspec("convert", path, "--days", 3, "-o", path)
        assert (code, "which would be lost" in err, read_problem(path)) == (2, True, before)


def test_the_problem_keeps_its_diagrams_as_ordinary_sheets(tmp_path):
    write_problem(problem := read_problem(EXAMPLE), tmp_path / "p.xlsx")
    assert read_problem(tmp_path / "p.xlsx") == problem


def test_a_column_of_notes_called_diagrams_beside_the_rides_is_no_workbook_of_diagrams(tmp_path):
    write_problem(tiny(), tmp_path)
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("always")
        assert read_problem(sheets(tmp_path, base={"diagrams": "see the wall\n"})) == tiny()


def test_a_row_that_is_there_twice_is_called_so(tmp_path):
    row = "2,daily,t2,B,07:00,A,07:30,1,\n"
    found = faults(read, tmp_path, "diagrams", row, 2 * row)
    assert (
        "train t2 at 07:00 on Mon 2026-03-02 is listed twice in diagram 2 (diagrams.csv, row 3)" in found[-1]
    )
