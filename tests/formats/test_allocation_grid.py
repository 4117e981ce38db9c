"""A plan as a grid of assemblies and days."""

import json

import openpyxl
import pytest

from railspec.formats import plan_from_json, read_plan, read_problem, write_plan
from railspec.formats.sheets import write_allocation_grid
from tests.formats.depots import EXAMPLE
from tests.formats.samples import rows_in, tiny
from tests.shared import ROOT

TINY_PLAN = {
    "format": "railspec-plan/1",
    "changes": [{"kind": "day", "assemblies": ["A", "B"], "station": "Aldermouth", "at": "2026-03-02T07:30"}],
    "bookings": [{"assembly": "A", "type": "inspection", "workshop": "Works", "at": "2026-03-02T09:00"}],
}
DEPOT_PLAN = {
    "format": "railspec-plan/1",
    "changes": [
        {"kind": "empty_ride", "assemblies": ["158704", "158706"], "at": "2026-03-02T09:15"},
        {"kind": "day", "assemblies": ["158703", "158702"], "at": "2026-03-02T18:40", "station": "Central"},
        {
            "kind": "round_trip",
            "assemblies": ["158705"],
            "station": "Depot",
            "at": "2026-03-02T22:00",
            "back": "2026-03-03T02:45",
        },
    ],
    "bookings": [{"assembly": "158705", "type": "A exam", "workshop": "Shed", "at": "2026-03-03T00:30"}],
}


def test_the_grid_shows_the_diagrams_with_the_changes_and_exams_of_each_day(tmp_path):
    problem = read_problem(EXAMPLE)
    write_allocation_grid(problem, plan_from_json(DEPOT_PLAN, problem), tmp_path / "grid.xlsx")
    units, diagrams = (list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "grid.xlsx"))
    assert units == [
        ("assembly", "Mon 2026-03-02", "Tue 2026-03-03"),
        ("158701", "11", "11"),
        ("158702", "12\n18:40 day change at Central with 158703\n13 from 19:10", "13"),
        ("158703", "13\n18:40 day change at Central with 158702\n12 from 18:50", "12"),
        ("158704", "14\n09:15 empty ride to Depot with 158706", "spare at Depot"),
        (
            "158705",
            "15\n22:00 round trip to Depot, starting back at 02:45\n00:30 A exam at Shed until 02:30",
            "15",
        ),
        ("158706", "spare at Depot\n09:15 empty ride to Central with 158704\n14 from 09:30", "14"),
    ]
    assert diagrams[4] == ("14", "158704\n158706 from 09:30", "158706")


def test_without_diagrams_a_duty_is_called_after_its_assembly(railspec, tmp_path):
    (plan := tmp_path / "plan.json").write_text(json.dumps(TINY_PLAN))
    command = "convert", ROOT / "examples/tiny.json", "--allocation", plan, "-o"
    assert railspec(*command, tmp_path / "grid.csv")[0] == 0
    assert rows_in((tmp_path / "grid.csv").read_text(encoding="utf-8-sig"))[1] == [
        "A",
        "duty of A; 07:30 day change at Aldermouth with B; duty of B from 08:00; "
        "09:00 inspection at Works until 12:00",
    ]
    assert "a grid is a workbook" in railspec(*command, tmp_path / "grid.json")[2]
    plan.write_text(json.dumps(TINY_PLAN | {"bookings": []}))
    assert (railspec(*command, tmp_path / "none.csv")[0], (tmp_path / "none.csv").exists()) == (1, False)


def test_an_impossible_plan_has_no_grid(tmp_path):
    with pytest.raises(ValueError, match="not possible"):
        write_allocation_grid(tiny(), plan_from_json(TINY_PLAN | {"changes": []}, tiny()), tmp_path / "g.csv")


@pytest.mark.parametrize("form", ["plan.xlsx", "plan/"])
def test_the_sheets_of_a_plan_keep_its_round_trips_and_warnings(railspec, tmp_path, form):
    problem = read_problem(EXAMPLE)
    write_plan(plan := plan_from_json(DEPOT_PLAN, problem), problem, f"{tmp_path}/{form}")
    assert read_plan(tmp_path / form, problem) == plan
    warning = {"kind": "ends-overdue", "message": "It ends overdue.", "assembly": "158704", "type": "A exam"}
    (tmp_path / "a.json").write_text(json.dumps(DEPOT_PLAN | {"warnings": [warning]}))
    for source, target in ("a.json", form), (form, "b.json"):
        assert railspec("convert", EXAMPLE, "--plan", tmp_path / source, "-o", f"{tmp_path}/{target}")[0] == 0
    assert json.loads((tmp_path / "b.json").read_text())["warnings"] == [warning]
    assert read_plan(tmp_path / "b.json", problem) == plan
