"""What the page says, read without a browser."""

import re
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest
import typer
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from railspec.cli.page import ReportPath, write_report
from railspec.domain import Ban, ChangeKind, GaugePrices, Gauges, Interval, Pin, instant
from railspec.planning import Answer, Cost, Plan, Rule, Status, apply_changes, check, warnings_of
from railspec.report.page import render_page
from railspec.spec.strategies import plans, problems
from tests import tiny as t
from tests.advice.depots import PINNED_TRIP, TRIP, TRIP_PLAN, long_stand, with_diagrams
from tests.report.reading import MARKUP, Page, named_with
from tests.tiny import CHECK, PLAN, SWAP, booking, plan, swap, tiny


def page_of(problem, plan, **options):
    return Page(render_page(problem, plan, **options))


def test_a_valid_plan_is_listed_with_its_verdict_and_costs():
    page = page_of(tiny(), PLAN)
    assert page.text("verdict") == "The plan is valid possible: yes sufficient: yes necessary: yes"
    assert list(page.figures.values()) == ["1", "1", "1", "40", "100"]
    assert [[row[key] for key in ("Day", "When", "Who", "What", "Where")] for row in page.table("work")] == [
        ["Mon 2 Mar", "06:30 to 06:40", "x ⇄ y", "Day change 1", "Hub"],
        ["Mon 2 Mar", "07:20 to 08:20", "x", "check", "shop at Works"],
    ]
    assert page.column("needs", "Booked") == ["booked Mon 2 Mar 07:20"]
    assert page.column("wear", "Assembly") == ["y", "x"]
    assert page.column("wear", "Highest before") == ["30.0%", "140.0% ▲"]
    assert page.column("wear", "Highest after") == ["70.0%", "90.0%"]
    assert not page.table("violations")


@pytest.mark.parametrize(
    ("limit", "shown"), [(140_000, "100.0%"), (140_001, "99.9%"), (139_999, "100.1% ▲"), (0, "over ▲")]
)
def test_only_a_reading_at_its_limit_shows_as_100_percent(limit, shown):
    assert page_of(tiny(t.limits(metres=limit)), None).column("wear", "Highest before")[0] == shown


def test_an_empty_ride_enters_both_duties():
    page = page_of(tiny(t.empty_rides, t.spare_at_works), plan(t.empty_ride("xw", 30), booking(minutes=60)))
    assert page.column("work", "Where")[0] == "Hub ⇄ Works, 10 km"
    assert page.column("work", "Details")[0][:2] == [
        "x arrives with train x0 at 06:30, runs empty to Works, and takes over a duty with no "
        "further ride in "
        "the timetable.",
        "w runs empty to Hub, and takes over train x60 to End at 07:00.",
    ]
    empty = {name: [page.data["rides"][i][-1] for i in page.lane(name, "after")["rides"]] for name in "xw"}
    assert empty == {"x": [0, 1], "w": [1, 0, 0]}


def test_an_impossible_plan_is_followed_as_far_as_it_can_be():
    faulty = plan(
        SWAP, swap(("y", "ghost"), 90), swap("ys", 160), CHECK, booking("y", 0), booking("s", 5, "a", "b")
    )
    page = page_of(tiny(t.spare), faulty)
    assert page.column("work", "What") == [
        "check (not judged)",
        "a (not judged)",
        "Day change 1",
        "check",
        "Day change 2 (not possible)",
        "Day change 3 (not judged)",
    ]
    assert page.column("violations", "Rule") == ["unknown-name"]
    assert [page.lane(name, "after")["unknownFrom"] for name in "xys"] == [None, 90, 160]
    assert page.lane("ghost", "after") is None
    assert "Cost of changes" not in page.figures


def test_a_booking_that_cannot_be_kept_resets_nothing():
    page = page_of(tiny(), plan(booking()))
    assert page.column("work", "What") == ["check (not possible)"]
    assert page.column("wear", "Highest after")[0] == "140.0% ▲"


@pytest.mark.parametrize("nothing", [None, Plan()])
def test_without_a_plan_the_page_shows_the_needs_and_the_reason(nothing):
    page = page_of(tiny(), nothing, answer=Answer(Status.INFEASIBLE, reason="too few tracks"))
    assert (
        page.text("verdict")
        == "No plan was found The solver says that no plan exists (infeasible): too few tracks."
    )
    assert page.column("needs", "Assembly") == ["x"]
    assert not page.table("violations")


def test_a_solvers_word_does_not_decide_the_verdict():
    page = page_of(tiny(), plan(SWAP), answer=Answer(Status.OPTIMAL, plan(SWAP), Cost(1, 2)))
    assert page.text("verdict").startswith("The plan is not valid")
    assert "changes 1, maintenance 2, which is not the checker's" in page.text("verdict")
    assert page.figures["Cost of changes"] == "40"


def test_a_new_schedule_is_compared_with_the_problem_before():
    page = page_of(apply_changes(tiny(), PLAN), Plan(), before=tiny(), notes=["Two units.\nOne check."])
    assert page.text("notes") == "Two units. One check."
    assert page.text("verdict").startswith("The new schedule is valid")
    assert page.figures == {"Due": "1", "On another duty": "2", "New bookings": "1"}
    assert page.lane("x", "after")["owners"] == {"1": 1, "2": 1}


def test_the_problem_before_may_have_another_fleet_and_period():
    before = tiny(t.island, t.other_type, orders=(t.order("i", 10),), period=t.span(-60, 120))
    page = page_of(tiny(t.spare, t.nothing_due), Plan(), before=before)
    present = {name: [page.lane(name, side) is not None for side in ("before", "after")] for name in "isx"}
    assert present == {"i": [True, False], "s": [False, True], "x": [True, True]}
    assert (page.figures["Assemblies"], page.figures["On another duty"]) == ("3", "0")
    assert page.column("needs", "Assembly") == ["x"]


def test_a_pin_that_is_made_is_marked_and_one_that_is_missed_spoils_no_change():
    pinned = tiny(
        t.spare, pins=(Pin(ChangeKind.DAY, ("x", "y"), t.at(40), "Hub"),), bans=(Ban(t.at(0), t.at(5)),)
    )
    page = page_of(pinned, plan(swap("xy", 40), CHECK))
    assert page.column("work", "What")[0] == "Day change 1 (pinned)"
    assert page.column("pins", "Duties") == ["any", "x and y"]
    page = page_of(pinned, plan(swap("xs", 30), swap("xy", 40), CHECK))
    assert page.column("violations", "Rule") == ["pin-missed"]
    assert [details[-1] for details in page.column("work", "Details")[:2]] == ["Cost 40."] * 2


def test_grace_is_no_breach_and_its_price_is_shown():
    problem = tiny(t.limits(metres=80_000, grace=Gauges(20_000), grace_cost=GaugePrices(50)))
    page = page_of(problem, PLAN)
    assert [page.table("wear")[1][key] for key in ("Highest before", "Highest after", "Margin")] == [
        "175.0% ▲",
        "112.5%",
        "70 km left; was 10 km over",
    ]
    assert page.figures["Cost of maintenance"] == "125"
    assert page.text("figures").endswith("25 of it for wear")


def test_partners_are_neighbours_and_numbers_sort_as_numbers():
    problem = tiny(*(t.joined_by(name, "Hub") for name in ("a10", "a9", "z")))
    page = page_of(problem, plan(swap("zx", 30), swap("xy", 40), CHECK))
    assert [row["name"] for row in page.data["assemblies"]] == ["z", "x", "y", "a9", "a10"]


def test_the_clock_changes_at_the_right_minute():
    change = instant(datetime(2026, 3, 29, 1, tzinfo=UTC))
    problem = tiny(timezone="Europe/Amsterdam", period=Interval(t.START, change + 500))
    assert page_of(problem, None).data["offsets"] == [[0, 60], [change - t.START, 120]]


def test_names_stay_text():
    def tags(suffix):
        problem, plan = named_with(suffix)
        faulty = evolve(plan, bookings=(*plan.bookings, booking("z" + suffix)))
        answer = Answer(Status.FEASIBLE, faulty, reason="why" + suffix)
        page = page_of(problem, faulty, title="A" + suffix, notes=["B" + suffix], answer=answer)
        assert sorted(page.column("wear", "Assembly")) == ["x" + suffix, "y" + suffix]
        assert page.data["workshops"][0]["name"] == "shop" + suffix
        return [(element.tag, set(element.attrib) - {"class"}) for element in page.root.iter()]

    assert tags(MARKUP) == tags("역é")


def test_control_characters_are_spelt_out():
    html = render_page(*named_with("\u202e\x00\x1b"), title="\udc80")
    assert (
        Page(html).column("needs", "Assembly")[0]
        == Page(html).data["assemblies"][0]["name"]
        == r"x\u202e\x00\x1b"
    )
    assert not re.search("[\u202e\x00\x1b\udc80]", html)


def test_the_page_refers_to_nothing_outside_itself():
    html = render_page(tiny(), PLAN)
    links = [e.get(name) for e in Page(html).root.iter() for name in ("src", "href") if e.get(name)]
    assert all(link.startswith(("#", "data:")) for link in (*links, *re.findall(r"url\((.*?)\)", html)))
    assert "default-src 'none'" in html


def test_the_order_of_a_plans_lists_does_not_matter():
    steps = (SWAP, swap("ys", 40), CHECK, booking(minutes=140, kind="clean"))
    assert render_page(tiny(t.spare), plan(*steps)) == render_page(tiny(t.spare), plan(*reversed(steps)))


@settings(max_examples=80)
@given(st.data())
def test_the_page_agrees_with_the_checker_on_any_plan(data):
    problem = data.draw(problems())
    plan = data.draw(plans(problem))
    verdict, page = check(problem, plan), page_of(problem, plan)
    assert page.text("verdict").startswith("The plan is valid") == verdict.valid
    assert sorted(page.column("violations", "What is wrong")) == sorted(v.message for v in verdict.violations)
    assert len(page.data["faults"]["after"]) == len(verdict.violations)
    assert len(page.table("work")) == len(plan.changes) + len(plan.bookings) + len(problem.bookings)
    if verdict.possible:
        over = {v.assemblies[0] for v in verdict.violations if v.rule is Rule.LIMIT_EXCEEDED}
        assert {name for name in problem.assembly if page.lane(name, "after")["over"]} == over
        assert sum(change["cost"] for change in page.data["changes"]) == verdict.cost.changes
        assert sorted(page.column("warnings", "Warning")) == sorted(
            w.message for w in warnings_of(problem, plan)
        )
        assert all(entry["fate"] == "possible" for entry in page.data["bookings"]["after"])


def test_writing_a_page_imports_no_solver_library():
    script = (
        "import sys; from railspec.report.page import render_page; from tests.tiny import PLAN, tiny;"
        "render_page(tiny(), PLAN); print({'ortools', 'numpy', 'scipy', 'hypothesis'} & set(sys.modules))"
    )
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True).strip() == "set()"


def run_with(*arguments):
    app = typer.Typer()

    @app.command()
    def show(report: ReportPath = None):
        write_report(report, tiny(), PLAN, title="Tiny")

    return CliRunner().invoke(app, [str(argument) for argument in arguments]).exit_code


def test_the_option_writes_one_file_and_only_when_asked(tmp_path):
    assert run_with() == run_with("--report", tmp_path / "plan.html") == 0
    assert [path.name for path in tmp_path.iterdir()] == ["plan.html"]
    assert (tmp_path / "plan.html").read_text(encoding="utf-8") == render_page(tiny(), PLAN, title="Tiny")


@pytest.mark.parametrize("name", ["problem.json", "missing/plan.html", "folder.html"])
def test_the_option_refuses_what_cannot_be_a_page(tmp_path, name):
    (tmp_path / "problem.json").write_text("{}")
    (tmp_path / "folder.html").mkdir()
    assert run_with("--report", tmp_path / name) == 2
    assert (tmp_path / "problem.json").read_text() == "{}"


def test_a_round_trip_is_listed_with_both_its_rides_and_its_shunting():
    page = page_of(long_stand(with_diagrams, t.shop(minutes_after=10), pins=(PINNED_TRIP,)), TRIP_PLAN)
    trip, booked = page.table("work")
    assert (trip["Who"], trip["What"]) == ("x", "Round trip 1 (pinned)")
    assert trip["Details"][:2] == [
        "x arrives with train x0 at 06:30, starts back at 08:00, and runs train x160 of diagram 12 "
        "to End at 08:40.",
        "x keeps diagram 12.",
    ]
    assert booked["Details"] == [
        "x arrives with the empty ride from Hub at 06:50, leaves with the empty ride from Works to "
        "Hub at 08:00, "
        "and then runs diagram 12.",
        "With shunting, 06:50 to 08:00. Price 100.",
    ]
    assert page.column("pins", "Duties") == ["x (diagram 12)"]
    lane = page.lane("x", "after")
    assert [page.data["rides"][index][-1] for index in lane["rides"]] == [0, 1, 1, 0]
    assert (lane["diagrams"], lane["owners"]) == ([["12", 0, 0], ["12", 3, 3]], {})
    assert [page.column("wear", key) for key in ("Highest after", "At the end")] == [["90.0%"], ["40.0%"]]


def test_an_impossible_round_trip_leaves_its_assembly_unknown():
    page = page_of(long_stand(), plan(evolve(TRIP, back=t.at(40))))
    assert page.column("work", "What") == ["Round trip 1 (not possible)"]
    assert page.lane("x", "after")["unknownFrom"] == 30
    assert "At the end" not in page.table("wear")[0]


@pytest.mark.parametrize(("excused", "over", "shown"), [(True, [], "105.0%"), (False, [1], "105.0% ▲")])
def test_an_empty_ride_that_is_excused_is_no_breach(excused, over, shown):
    page = page_of(long_stand(t.worn("x", 65), t.rules(overdue_runs_empty=excused)), TRIP_PLAN)
    assert (page.lane("x", "after")["over"], page.column("wear", "Highest after")) == (over, [shown])


def test_an_assembly_with_a_warning_is_affected_but_follows_those_with_work():
    page = page_of(tiny(t.joined_by("a", "Hub"), t.joined_by("b", "Hub"), t.worn("b", 95)), PLAN)
    rows = [(row["name"], row["affected"]) for row in page.data["assemblies"]]
    assert rows == [("x", True), ("y", True), ("b", True), ("a", False)]
    assert page.column("warnings", "Kind") == ["workshop-out-of-reach"]
