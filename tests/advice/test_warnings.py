"""Warnings of assemblies that cannot go on when the period ends, wherever they are shown."""

import json
from pathlib import Path

import pytest

from railspec.domain import Gauges, MaintenanceType, Requirement
from railspec.formats import read_plan, write_plan, write_problem
from railspec.planning import Plan, warnings_of
from railspec.planning.outlook import Concern
from railspec.report.warnings import warning_lines
from tests import tiny as t
from tests.advice.cases import second_shuttle, stranded
from tests.advice.depots import FILES
from tests.report.reading import Page

OVERDUE, FAR = Concern.ENDS_OVERDUE, Concern.OUT_OF_REACH
WEEK = FILES / "week-ends-overdue.json", FILES / "week-ends-overdue.plan.json"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def warned(problem, plan=Plan()):  # noqa: B008
    return [(w.assembly, w.kind, w.amount) for w in warnings_of(problem, plan)]


@pytest.mark.parametrize(
    ("km", "expected"),
    [(0, []), (1, [("x", FAR, 1 * t.KM)]), (10, [("x", FAR, 10 * t.KM)]), (11, [("x", OVERDUE, 1 * t.KM)])],
)
def test_the_way_to_the_workshop_may_use_up_the_limit_but_no_more(km, expected):
    """x runs 90 km, and ends 10 km from the workshop."""
    assert warned(t.tiny(t.worn("x", km))) == expected


def test_grace_counts_and_a_booking_ends_a_warning():
    assert warned(t.tiny(t.limits(metres=100 * t.KM, grace=Gauges(50 * t.KM)))) == []
    assert warned(t.tiny(), t.PLAN) == []


def test_time_runs_on_while_a_ride_is_under_way_at_the_end():
    """At minute 140, x has 10 minutes to go to Hub, and 20 from there."""
    late = t.tiny(t.limits(elapsed_minutes=169), period=t.span(0, 140))
    assert warned(late) == [("x", FAR, 1)]


def test_work_under_way_at_the_end_counts_as_done():
    def ending(*bookings):
        return t.tiny(t.spare_at_works, t.nothing_due, t.worn("w", 120), bookings=bookings)

    assert warned(ending(t.booking("w", 230))) == []
    for too_late_or_too_light in t.booking("w", 250), t.booking("w", 230, "clean"):
        assert warned(ending(too_late_or_too_light)) == [("w", OVERDUE, 20 * t.KM)]


def test_without_a_route_no_workshop_is_in_reach():
    (warning,) = warnings_of(t.tiny(t.nothing_due, t.island), Plan())
    assert (warning.assembly, warning.kind, warning.amount, warning.station) == ("i", FAR, None, "Isle")


@pytest.mark.parametrize(("limit", "expected"), [(180, []), (179, [("x", FAR, None)])])
def test_work_that_is_done_elsewhere_is_named_only_when_it_comes_near(limit, expected):
    kinds = (*t.tiny().maintenance_types, MaintenanceType("overhaul"))
    problem = t.tiny(
        lambda _: t.tiny(maintenance_types=kinds), t.unit(requires={"overhaul": Requirement(limit * t.KM)})
    )
    assert warned(problem) == expected


def test_solve_warns_that_both_units_run_out_of_time(railspec):
    code, out, _ = railspec("solve", FILES / "ends-overdue.json", "-o", "plan.json")
    assert code == 0
    assert out.splitlines()[-4:] == [
        "Warning: 2 of 2 assemblies end the period overdue.",
        "  Spare ends the period 1 day 18 h 40 min over its A limit of 3 days.",
        "  U1 ends the period 17 h 40 min over its A limit of 3 days.",
        "To prevent this, give the limit a handover: what every assembly must have left at the end.",
    ]
    written = json.loads(Path("plan.json").read_text())
    assert [(w["assembly"], w["kind"]) for w in written["warnings"]] == [("Spare", OVERDUE), ("U1", OVERDUE)]
    assert json.loads(railspec("solve", FILES / "ends-overdue.json", "--json")[1]) == written


def test_the_handover_that_the_warning_asks_for_prevents_it(railspec):
    document = json.loads((FILES / "ends-overdue.json").read_text())
    document["assembly_types"][0]["requires"]["A"]["handover"] = {"elapsed_minutes": 720}
    Path("p.json").write_text(json.dumps(document))
    code, out, _ = railspec("solve", "p.json")
    assert (code, "Warning" in out) == (0, False)
    assert "Without it, U1 ends the period too near its A limit for the handover." in out


def test_the_week_is_valid_and_four_of_its_six_units_end_overdue(railspec):
    code, out, _ = railspec("check", *WEEK, "--report", "page.html")
    assert (code, out.splitlines()[0]) == (0, "The plan is valid.")
    assert "Warning: 4 of 6 assemblies end the period overdue.\n  158706 ends the period 4 days" in out
    verdict = json.loads(railspec("check", *WEEK, "--json")[1])
    worst_first = ["158706", "158701", "158704", "158703"]
    assert (verdict["valid"], [warning["assembly"] for warning in verdict["warnings"]]) == (True, worst_first)

    page = Page(Path("page.html").read_text(encoding="utf-8"))
    assert page.text("warning").startswith("Warning: 4 of 6 assemblies end the period overdue.")
    assert page.column("warnings", "Assembly") == worst_first
    (row,) = (row for row in page.table("wear") if row["Assembly"] == "158706")
    assert row["Highest after"] == row["At the end"] == "234.8% ▼"
    assert (
        max(page.lane("158706", "after")["gauges"], key=lambda gauge: gauge["nearness"])["peak"] == "234.8%"
    )


def test_an_impossible_plan_has_no_warnings_to_give(railspec):
    write_problem(t.tiny(), "p.json")
    write_plan(t.plan(t.swap("xz")), t.tiny(), "plan.json")
    assert json.loads(railspec("check", "p.json", "plan.json", "--json")[1])["warnings"] is None
    assert "Warning" not in railspec("check", "p.json", "plan.json")[1]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan/"])
def test_a_plan_with_warnings_is_still_read_from_sheets(railspec, name):
    problem = t.tiny(t.worn("x", 5))
    write_problem(problem, "p.json")
    assert "cannot reach a workshop in time" in railspec("solve", "p.json", "-o", name)[1]
    assert read_plan(name, problem) == Plan()


def test_a_best_effort_and_each_alternative_warn_too(railspec):
    write_problem(stranded(), "p.json")
    out = railspec("solve", "p.json", "--best-effort", "--no-reasons", "-o", "effort.json")[1]
    assert ("Warning: 1 of 2 assemblies ends the period overdue." in out, "handover" in out) == (True, False)
    write_problem(t.tiny(second_shuttle, t.island), "p.json")
    assert (
        railspec("solve", "p.json", "--alternatives", 1, "-o", "plan.json")[1].count("Warning: 1 of 4") == 2
    )
    for name, assembly in ("effort", "x"), ("plan-alt1", "i"):
        assert [w["assembly"] for w in json.loads(Path(f"{name}.json").read_text())["warnings"]] == [assembly]


def test_a_large_fleet_gets_a_count_and_its_five_worst():
    names = {f"s{km}": km for km in range(91, 131)}
    spares = (t.joined_by(name, "Hub") for name in names)
    problem = t.tiny(t.nothing_due, *spares, *(t.worn(name, km) for name, km in names.items()))
    _, headline, *worst, more = warning_lines(problem, warnings_of(problem, Plan()), is_valid=False)
    assert headline == (
        "Warning: 30 of 42 assemblies end the period overdue, and 10 more cannot reach a workshop in time."
    )
    assert [line.split()[0] for line in worst] == ["s130", "s129", "s128", "s127", "s126"]
    assert more == "  ... and 35 more warnings, which --json and --report list."
