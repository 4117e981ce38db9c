"""The events as a controller's sheet."""

import csv
import io
from datetime import date, datetime, time

import pytest
from openpyxl import Workbook

from railspec.domain import Gauges
from railspec.domain import events as e
from railspec.formats import InputError, write_plan, write_problem
from railspec.formats.events_file import events_from_json, events_to_json, read_events
from railspec.formats.events_sheet import KINDS
from tests.shared import ROOT
from tests.tiny import KM, PLAN, at, tiny

HEADER = "date,time,event,assembly,other,train,from,station,workshop,type,minutes,until,odometer,km,note\n"
EVERY_KIND = HEADER + "".join(
    f"2026-03-02,06:10,{row}\n"
    for row in (
        "reading,x,,,,,,,,,7000.5",
        "reading,y,,,,,,,,,,12,the only type",
        "delay,,,7,,,,,20",
        "cancelled,,,8",
        "turned short,,,9,,Hub,,,,06:30",
        'extra train,x,"y, z",10,Hub,End,,,,07:00,,31',
        "exchange,x,y",
        "change not made,x",
        "spare sent,y,x,,,Hub",
        "breakdown,x,,,,,,check",
        "failure,y,,,,Hub,,gearbox,90,06:50",
        "defect,x,,,,,shop,door,45,2026-03-03 06:00",
        "booking missed,x",
        "overrun,y,,,,,,,,05:00",
        "work done,x,,,,,,clean",
        "workshop closed,,,,,,shop,,,12:00",
    )
)
T = at(10)
RECORD = e.Events(
    readings=[e.Reading("x", T, odometer=7_000_500), e.Reading("y", T, {"check": Gauges(12 * KM)})],
    delays=[e.Delay("7", T, 20)],
    cancellations=[e.Cancellation("8", T)],
    short_turns=[e.ShortTurn("9", T, "Hub", at(30))],
    extra_trains=[e.ExtraTrain("10", "Hub", T, "End", at(60), ["x", "y", "z"], 31 * KM)],
    exchanges=[e.UnplannedExchange(("x", "y"), T)],
    missed_changes=[e.MissedChange(("x",), T)],
    spares=[e.SentSpare("y", T, "Hub", "x")],
    breakdowns=[e.Breakdown("x", T, "check")],
    failures=[e.LineFailure("y", T, "gearbox", at(50), "Hub", 90)],
    defects=[e.Defect("x", T, "door", 45, at(1440), "shop")],
    missed_bookings=[e.MissedBooking("x", T)],
    overruns=[e.Overrun("y", T, at(23 * 60))],
    unbooked_work=[e.UnbookedWork("x", "clean", T)],
    closures=[e.Closure(T, at(360), "shop")],
)


@pytest.fixture
def read(tmp_path):
    def of(text, name="events.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_events(tmp_path / name, tiny())

    return of


def test_a_sheet_holds_every_kind_of_event_and_so_does_json(read):
    assert read(EVERY_KIND) == RECORD == events_from_json(events_to_json(RECORD, tiny()), tiny())
    assert {kind.key for kind in KINDS.values()} == events_to_json(RECORD, tiny()).keys() - {"format"}


@pytest.mark.parametrize("times", ["0610,0730", "06.10,07.30", "06+10,07:30"])
def test_a_time_may_be_copied_from_a_working_timetable(read, times):
    found = read(f"date,time,until,event,assembly\n2026-03-02,{times},overrun,x\n")
    assert found == e.Events(overruns=[e.Overrun("x", T, at(90))])


def test_a_workbook_may_have_typed_cells_and_other_sheets(tmp_path):
    def typed(cell):
        for parse in (date.fromisoformat, time.fromisoformat, datetime.fromisoformat) * (
            len(cell) > 4 and cell[-2] != "."
        ):
            try:
                return parse(cell)
            except ValueError:
                continue
        return int(cell) if cell.isdigit() else cell or None

    book = Workbook()
    book.active.append(["phone", "numbers"])
    sheet = book.create_sheet("Monday")
    for row in csv.reader(io.StringIO(EVERY_KIND)):
        sheet.append([typed(cell) for cell in row])
    book.save(tmp_path / "log.xlsx")
    assert read_events(tmp_path / "log.xlsx", tiny()) == RECORD


def test_a_sheet_needs_only_the_columns_that_its_events_use(read):
    sheet = "Control log\n\nWhen;Event;Unit;Odometer\n2 March 2026 06:10;Odometer;x;7000,5\n"
    assert read(sheet).readings == RECORD.readings[:1]
    assert read("time,event\n") == e.Events()


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2026-03-02,06:10,delai", r"cell C2 \(event\): unknown event 'delai'; did you mean 'delay'"),
        ("2026-03-02,06:10,,x", r"cell C2 \(event\): must not be empty"),
        ("02/03/2026,06:10,booking missed,x", r"cell A2 \(date\): '02/03/2026' can be 2 March"),
        (",06:10,booking missed,x", r"cell B2 \(time\): has no date"),
        ("2026-03-03,2026-03-02 06:10,booking missed,x", r"cell B2 \(time\): is on another date"),
        ("2026-03-02,06:10,delay,,,7", r"cell K2 \(minutes\): must not be empty"),
        ("2026-03-02,06:10,delay,,,7,,,,,soon", r"cell K2 \(minutes\): must be a number"),
        ("2026-03-02,06:10,booking missed,x,,7", r"cell F2 \(train\): must be empty, since 'booking missed'"),
        ("2026-03-02,06:10,exchange,x", r"cell D2 \(assembly\): an exchange names two"),
        ("2026-03-02,06:10,exchange,,y", r"cell D2 \(assembly\): must not be empty"),
        ("2026-03-02,06:10,reading,x", "the reading of x names no gauge and no odometer"),
        ("2026-03-02,06:10,reading,x,,,,,,,,,,-5", r"cell N2 \(km\): must not be negative"),
        ('2026-03-02,06:10,spare sent,x,"y,z",,,Hub', "a spare relieves one assembly"),
        ("2026-03-02,06:10,overrun,x,,,,,,,,07:00\n2026-03-02,06:10,booking missed,x", "row 2: .* twice"),
    ],
)
def test_a_fault_names_its_cell(read, row, words):
    with pytest.raises(InputError, match=words):
        read(f"{HEADER}{row}\n")


def test_a_missing_column_is_named(read):
    with pytest.raises(InputError, match="row 2: this event needs the column 'minutes'"):
        read("time,event,train\n2026-03-02 06:10,delay,7\n")


def test_an_event_that_does_not_fit_the_day_is_named_by_its_cell(railspec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_problem(tiny(), "day.json")
    write_plan(PLAN, tiny(), "plan.json")
    (tmp_path / "log.csv").write_text(
        f"{HEADER}2026-03-02,06:00,reading,x,,,,,,,,,5\n2026-03-02,07:25,overrun,x,,,,,,,,09:00\n"
    )
    code, _, errors = railspec("roll", "day.json", "plan.json", "--events", "log.csv", "-o", "next.json")
    assert code == 2
    assert (
        "cell B3 (time): x has no agreed booking at 2026-03-02 07:25; did you mean 2026-03-02 07:20?"
        in errors
    )


def test_the_manual_names_every_event_with_its_columns():
    rows = (ROOT / "docs" / "roll.md").read_text(encoding="utf-8").splitlines()
    for name, kind in KINDS.items():
        (row,) = (row for row in rows if row.startswith(f"| `{name}` |"))
        assert all(f"`{column}`" in row for column in kind.keys.keys() - {"time"}), name
