"""The work list, as a shunter reads it."""

import csv
import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.domain import EmptyRideTerms, Gauges, Occupation, Requirement, Schedule
from railspec.domain.events import Events, SentSpare
from railspec.formats import plan_from_json, problem_from_json
from railspec.formats.sheets import write_work_list
from railspec.formats.sheets.work_jobs import jobs_of
from railspec.planning import Plan, apply_changes, is_possible
from railspec.planning.core.changes import carry_out
from railspec.planning.next_due import next_due
from railspec.planning.rolling import roll
from railspec.spec.strategies import plans, problems
from tests import tiny as t
from tests.advice.cases import hub_named
from tests.advice.depots import PINNED_TRIP, TRIP, TRIP_PLAN, long_stand, with_diagrams
from tests.formats.samples import TINY, changed, folder_of, rows_in

PLAN = {
    "format": "railspec-plan/1",
    "changes": [{"kind": "day", "assemblies": ["A", "B"], "station": "Aldermouth", "at": "2026-03-02T07:30"}],
    "bookings": [{"assembly": "A", "type": "inspection", "workshop": "Works", "at": "2026-03-02T09:00"}],
}
NO_BUFFER = t.rules(round_trips=EmptyRideTerms(30))
BY_EMPTY_RIDE = t.plan(t.empty_ride("xw", 30), t.booking(minutes=60))


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.json").write_text(json.dumps(TINY))
    (tmp_path / "plan.json").write_text(json.dumps(PLAN))
    return tmp_path


def listed(problem, plan, columns):
    """Some columns of each row, without the date."""
    write_work_list(problem, plan, "work.csv")
    lines = Path("work.csv").read_text(encoding="utf-8-sig").replace("2026-03-02 ", "").splitlines()
    return [" | ".join(row[name] for name in columns.split()) for row in csv.DictReader(lines)]


def test_the_work_list_has_a_sheet_for_each_place(railspec, here):
    for name in ("work.xlsx", "work", "work.csv"):
        assert railspec("convert", "p.json", "--work-list", "plan.json", "-o", name)[0] == 0
    book = openpyxl.load_workbook("work.xlsx")
    assert book.sheetnames == ["all work", "station Aldermouth", "workshop Works"]
    assert [sheet.max_row for sheet in book] == [4, 3, 2]
    assert sorted(path.stem for path in (here / "work").iterdir()) == book.sheetnames
    assert (here / "work.csv").read_text(encoding="utf-8-sig").replace("2026-03-02 ", "").splitlines() == [
        "station,workshop,start,end,assembly,work,last_train,arrives,next_train,departs,to,"
        "diagram,position,change,due,due_by,signed",
        "Aldermouth,,07:30,07:45,A,day change: take over the duty of B,10,07:30,20,08:00,Cindervale,"
        ",solo,1,inspection: 110 km left,12:30,",
        "Aldermouth,,07:30,07:45,B,day change: take over the duty of A,,,10,08:00,Dunmere,"
        ',solo,1,"inspection: 7,500 km left",,',
        "Cindervale,Works,09:00,12:00,A,inspection,20,09:00,21,12:30,Aldermouth,"
        ",solo,,inspection: 40 km left,12:30,",
    ]


def test_an_invalid_plan_has_no_work_list(railspec, here):
    (here / "plan.json").write_text(json.dumps(PLAN | {"bookings": []}))
    assert railspec("convert", "p.json", "--work-list", "plan.json", "-o", "work.xlsx")[0] == 1
    assert not (here / "work.xlsx").exists()


def test_an_empty_ride_is_work_at_both_ends_whatever_they_are_called_and_old_lists_go(here):
    name = "=../" + "x" * 40
    document = changed(
        "rules.empty_rides", {"cost": 1}, "stations.0.name", name, "stations.1.name", name.upper()
    )
    problem = problem_from_json(document | {"journeys": [*TINY["journeys"][:3]]})
    change = {"kind": "empty_ride", "assemblies": ["A", "B"], "at": "2026-03-02T13:00"}
    plan = plan_from_json({"format": "railspec-plan/1", "changes": [change]}, problem)
    folder_of(here / "work", {"station Old": "a", "mine": "b"})
    write_work_list(problem, plan, "work")
    write_work_list(problem, plan, "work.xlsx")
    sheets = openpyxl.load_workbook("work.xlsx").sheetnames
    assert sheets == ["all work", "station ----" + "x" * 19, "station ----" + "X" * 15 + " (2)"]
    assert {path.stem for path in (here / "work").iterdir()} == {*sheets, "mine"}
    rows = rows_in((here / "work/all work.csv").read_text(encoding="utf-8-sig"))
    assert (rows[1][0], rows[1][5]) == (f'"{name}"', f"run empty to {name.upper()}: take over the duty of B")


def test_a_change_names_its_number_and_the_diagram_that_each_takes():
    assert listed(t.tiny(with_diagrams), t.PLAN, "assembly work next_train diagram change") == [
        "x | day change: take diagram 14 from y | y60 | 14 | 1",
        "y | day change: take diagram 12 from x | x60 | 12 | 1",
        "x | check | y200 | 14 | ",
    ]


def test_each_ride_of_an_empty_ride_is_listed_where_it_leaves_and_where_it_arrives():
    problem = t.tiny(t.empty_rides, t.spare_at_works)
    assert listed(problem, BY_EMPTY_RIDE, "station start end assembly work next_train change")[:4] == [
        "Hub | 06:30 | 07:00 | x | run empty to Works: take over the duty of w |  | 1",
        "Works | 06:30 | 07:00 | w | run empty to Hub: take over the duty of x | x60 | 1",
        "Hub | 06:50 | 07:00 | w | arrive empty from Works: take over the duty of x | x60 | 1",
        "Works | 06:50 | 07:00 | x | arrive empty from Hub: take over the duty of w |  | 1",
    ]


def test_a_round_trip_is_two_moves_with_the_work_and_the_shunting_between_them():
    problem = long_stand(with_diagrams, t.shop(minutes_after=10))
    assert listed(problem, TRIP_PLAN, "station workshop start work departs change due due_by") == [
        "Hub |  | 06:30 | run empty to Works: round trip, outward | 08:00 | 1 | check: 20 km left | 08:40",
        "Works |  | 06:50 | arrive empty from Hub: round trip, outward | 08:00 | 1 "
        "| check: 10 km left | 08:40",
        "Works | shop | 06:50 | check | 08:00 |  | check: 10 km left | 08:40",
        "Works |  | 07:50 | shunt out of shop | 08:00 |  | check: 100 km left | ",
        "Works |  | 08:00 | run empty to Hub: round trip, return and keep diagram 12 | 08:40 | 1 "
        "| check: 100 km left | ",
        "Hub |  | 08:20 | arrive empty from Works: round trip, return and keep diagram 12 | 08:40 | 1 "
        "| check: 90 km left | ",
    ]


def test_shunting_into_a_workshop_is_the_stations_work():
    problem = t.tiny(t.shop(minutes_before=10))
    assert listed(problem, t.plan(t.SWAP, t.booking(minutes=90)), "workshop start end work")[2:] == [
        " | 07:20 | 07:30 | shunt into shop for check",
        "shop | 07:30 | 08:30 | check",
    ]


@pytest.mark.parametrize(
    ("problem", "plan"),
    [
        (t.tiny(with_diagrams), t.PLAN),
        (t.tiny(t.empty_rides, t.spare_at_works), BY_EMPTY_RIDE),
        (long_stand(with_diagrams, t.shop(minutes_after=10)), TRIP_PLAN),
        (long_stand(NO_BUFFER, t.nothing_due, period=t.span(0, 140), pins=(PINNED_TRIP,)), t.plan(TRIP)),
    ],
)
def test_the_work_of_an_applied_plan_stays_on_the_list(problem, plan):
    columns, applied = (
        "station start end assembly next_train diagram due due_by",
        apply_changes(problem, plan),
    )
    assert listed(applied, Plan(), columns) == listed(problem, plan, columns)
    assert all(row.endswith("(agreed earlier) | ") for row in listed(applied, Plan(), "work change"))


def test_an_agreed_change_names_its_partner_even_if_the_plan_hands_it_on():
    applied = apply_changes(t.tiny(with_diagrams, t.spare), t.plan(t.swap(minutes=40), t.CHECK))
    assert listed(applied, t.plan(t.swap("ys", 30)), "start assembly work")[2:4] == [
        "06:40 | x | change duties with s: take diagram 14 (agreed earlier)",
        "06:40 | s | change duties with x: take diagram 12 (agreed earlier)",
    ]


def test_after_a_roll_only_what_is_still_to_come_is_listed():
    rolled = roll(long_stand(), TRIP_PLAN, days=0, to=t.at(60)).problem
    assert listed(rolled, Plan(), "start work") == [
        "06:50 | check (agreed earlier)",
        "08:00 | run empty to Hub (agreed earlier)",
        "08:20 | arrive empty from Works (agreed earlier)",
    ]


def test_a_spare_that_was_sent_is_expected_and_a_unit_that_is_held_changes_with_nobody():
    sent = Events(spares=(SentSpare(assembly="w", at=t.at(20), station="Hub"),))
    problem = t.tiny(t.nothing_due, t.spare_at_works, occupied=(Occupation(t.at(160), t.at(200), "x"),))
    rolled = roll(problem, Plan(), sent, days=0, to=t.at(30)).problem
    assert listed(rolled, Plan(), "station start assembly work") == [
        "Works | 06:20 | w | run empty to Hub (agreed earlier)",
        "Hub | 06:40 | w | arrive empty from Works (agreed earlier)",
    ]


def test_the_position_spells_the_train_after_all_changes():
    rides = (
        t.X_RIDES[0],
        t.ride("sx", "Hub", 60, "End", 90),
        t.ride("x", "End", 120, "Hub", 150),
        *t.Y_RIDES,
    )
    problem = t.tiny(t.spare, schedule=Schedule(rides))
    assert listed(problem, t.PLAN, "assembly position")[:2] == ["x | solo", "y | last in s + y"]


TWO_LIMITS = t.unit(requires={"check": Requirement(100 * t.KM), "clean": Requirement(elapsed_minutes=1000)})


@pytest.mark.parametrize(
    ("problem", "due", "by"),
    [
        (t.tiny(), "check: 20 km left", 60),
        (t.tiny(t.worn("x", 90)), "check: 20 km over", 60),
        (t.tiny(t.nothing_due), "check: 70 km left", None),
        (t.tiny(t.nothing_due, t.reserve("x", 11)), "check: 70 km left", 240),
        (t.tiny(t.limits(elapsed_minutes=300, handover=Gauges(elapsed_minutes=61))), "check", 240),
        (t.tiny(orders=(t.order("x", 50, "clean"),)), "clean: ordered", 50),
        (t.tiny(t.nothing_due, t.assembly("x", needs_repair="clean")), "clean: broken down", 60),
        (t.tiny(t.limits(elapsed_minutes=20)), "check: overdue", 20),
        (t.tiny(TWO_LIMITS, t.nothing_due), "check: 70 km left", None),
        (t.tiny(TWO_LIMITS, t.assembly("x", since={"clean": Gauges(elapsed_minutes=500)})), "clean", 500),
    ],
)
def test_what_is_due_is_what_comes_first(problem, due, by):
    found = next_due(problem, "x", problem.duties["x"], (), t.at(30), problem.covers)
    assert (str(found), found.by) == (due, by and t.at(by))


def test_a_booking_is_listed_with_the_deadline_of_its_own_work():
    problem = t.tiny(t.nothing_due, orders=(t.order("y", 10), t.order("y", 150, "clean")))
    assert listed(problem, t.plan(t.booking("y", 80, "clean")), "due due_by") == ["clean: ordered | 08:30"]


def test_the_workbook_is_laid_out_for_paper():
    write_work_list(t.tiny(hub_named("=1+1")), t.PLAN, "work.xlsx")
    sheet = openpyxl.load_workbook("work.xlsx").worksheets[1]
    cells = {head.value: cell for head, cell in zip(sheet[1], sheet[2], strict=True)}
    spans = [range(d.min, d.max + 1) for d in sheet.column_dimensions.values() if d.hidden]
    hidden = [name for name, cell in cells.items() if any(cell.column in span for span in spans)]
    assert hidden == ["station", "workshop", "diagram", "due_by"]
    assert (cells["station"].data_type, cells["change"].value) == ("s", 1)
    assert cells["start"].value == datetime(2026, 3, 2, 6, 30)
    assert (cells["signed"].value, cells["signed"].border.bottom.style) == (None, "thin")
    assert (sheet.page_setup.orientation, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("landscape", True)
    assert (sheet.print_title_rows, sheet.row_dimensions[2].height) == ("$1:$1", 30)
    assert sheet.oddHeader.right.text == "2026-03-02 06:00 to 2026-03-02 10:00"


def test_a_plan_without_work_gives_the_header_alone():
    write_work_list(t.tiny(t.nothing_due), Plan(), "work.xlsx")
    assert [sheet.max_row for sheet in openpyxl.load_workbook("work.xlsx")] == [1]


@settings(max_examples=40)
@given(st.data())
def test_every_move_of_any_possible_plan_is_at_both_ends(data):
    problem = data.draw(problems())
    plan = data.draw(plans(problem))
    plan = plan if is_possible(problem, plan) else evolve(plan, changes=(), bookings=())
    if not is_possible(problem, plan):  # it has a pin
        return
    roster = carry_out(problem, plan.changes)
    jobs = {(job.change, job.assembly, job.station, job.start) for job in jobs_of(problem, plan, roster)}
    for number, exchange in enumerate(roster.exchanges, start=1):
        assert (number, exchange.change.urgent, exchange.stations[0], exchange.change.at) in jobs
        for (ride,) in (journey.rides for journey in exchange.empty_rides()):
            ends = (ride.origin, ride.departs), (ride.destination, ride.arrives)
            assert {(number, *ride.assemblies, *end) for end in ends} <= jobs
    assert len(listed(problem, plan, "work")) >= len(jobs)
