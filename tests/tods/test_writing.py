"""A plan goes out as TODS, passes the outside validator, and gives the same duties when it is read again."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from railspec import (
    InputError,
    Plan,
    apply_changes,
    import_gtfs,
    read_plan,
    read_problem,
    solve,
    write_problem,
)
from railspec.formats.tods import export_tods
from tests.gtfs.feeds import MONDAY, SHUTTLE, load, regime_file, tables, told, write
from tests.gtfs.test_duties import TIMETABLES, trips_of
from tests.shared import shared
from tests.tods.example import FEED, REGIME, TODS, complaints, duties_of, read, rows, varied


@pytest.fixture(scope="module")
def solved():
    problem = read().problem
    return problem, solve(problem, "reference").plan


def test_the_example_goes_in_is_solved_and_comes_back_out(railspec, tmp_path):
    problem, plan, out, again = (tmp_path / name for name in ("p.json", "plan.json", "out", "again.json"))
    importing = "import", "gtfs", FEED, "--date", MONDAY, "--days", 2, "--regime", REGIME
    assert railspec(*importing, "--tods", TODS, "-o", problem)[0] == 0
    assert railspec("solve", problem, "-o", plan)[0] == 0
    code, said, remarks = railspec("export", "tods", problem, plan, "--feed", FEED, "--tods", TODS, "-o", out)
    assert (code, said) == (0, f"Wrote {out}: 8 assignments, 2 split blocks, 0 new empty trips.\n")
    assert "block all-day goes on as all-day.2 from trip t4103 (RE 4103)" in remarks
    assert complaints(out) == []
    assert railspec(*importing, "--tods", out, "-o", again)[0] == 0
    before = read_problem(problem)
    changed = apply_changes(before, read_plan(plan, before))
    assert duties_of(read_problem(again)) == duties_of(changed) != duties_of(before)


def test_other_days_crews_and_the_operators_own_columns_are_kept(solved, tmp_path):
    tods = varied(tmp_path, vehicles="vehicle_id,vehicle_label,homeDepot\n301,Ærø,DEP\n302,,\n")
    export_tods(*solved, FEED, out := tmp_path / "out", tods=tods)
    assert rows(out, "vehicles") == rows(tods, "vehicles")
    assert [row["block_id"] for row in rows(out, "run_events")] == ["all-day", "all-day.2"]
    wednesday = (import_gtfs(FEED, date(2026, 3, 4), tods=folder).problem for folder in (tods, out))
    assert duties_of(next(wednesday)) == duties_of(next(wednesday))


def test_an_export_of_an_export_changes_nothing(solved, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    export_tods(*solved, FEED, first, tods=TODS)
    assert export_tods(apply_changes(*solved), Plan(), FEED, second, tods=first).split_blocks == 0
    assert {p.name: p.read_text() for p in first.iterdir()} == {
        p.name: p.read_text() for p in second.iterdir()
    }


def comes_back(problem, plan, feed, out, day=MONDAY, **options):
    exported = export_tods(problem, plan, feed, out)
    assert complaints(out, feed) == []
    again = import_gtfs(feed, day, tods=out, **options)
    assert duties_of(again.problem) == duties_of(apply_changes(problem, plan))
    assert not told(again, "empty rides are added")
    return exported


@settings(max_examples=25)
@given(TIMETABLES, st.integers(1, 3), st.lists(st.sampled_from(["", "", "x", "y"]), min_size=12, max_size=12))
def test_any_timetable_comes_back_with_the_duties_of_its_plan(timetable, days, blocks):
    trips = trips_of(timetable)
    with TemporaryDirectory() as name:
        folder = Path(name)
        imported = load(
            folder, tables(trips, columns={"block_id": dict(zip(trips, blocks, strict=False))}), days=days
        )
        assume(imported.plan.changes)
        comes_back(imported.problem, imported.plan, folder / "feed", folder / "out", days=days)


def test_a_round_trip_to_a_depot_that_only_the_regime_has(tmp_path):
    service = {"type": "check", "minutes": 60}
    regime = regime_file(
        tmp_path,
        rules={"step_minutes": 60, "round_trips": {"cost": 5}},
        stations=[{"id": "shed"}],
        lines=[{"between": ["shed", "Aa"], "km": 2.5, "minutes": 9}],
        assembly_types=[{"id": "unit", "requires": {"check": {"km": 80}}}],
        workshops=[{"id": "works", "station": "shed", "services": [service]}],
    )
    problem = load(tmp_path, tables(), days=2, regime=regime).problem
    exported = comes_back(
        problem, solve(problem).plan, tmp_path / "feed", tmp_path / "out", days=2, regime=regime
    )
    assert (exported.empty_trips, told(exported, "give it a position")) == (2, ["shed"])


def test_a_copy_of_a_trip_goes_with_its_original(tmp_path):
    trips = SHUTTLE | {"back2": SHUTTLE["back"]}
    imported = load(tmp_path, tables(trips, columns={"block_id": dict.fromkeys(trips, "x")}), days=2)
    comes_back(imported.problem, imported.plan, tmp_path / "feed", tmp_path / "out", days=2)


def test_a_public_feed_comes_back_with_the_duties_of_its_plan(tmp_path):
    feed, monday = shared("data/gtfs/seattle_2017.zip"), date(2017, 12, 4)
    imported = import_gtfs(feed, monday, days=2)
    exported = comes_back(imported.problem, imported.plan, feed, tmp_path / "out", monday, days=2)
    assert imported.plan.changes
    assert exported.empty_trips


def test_what_tods_cannot_assign_is_refused_and_nothing_is_written(tmp_path):
    often = "trip_id,start_time,end_time,headway_secs\nout,08:00:00,09:00:00,1800\n"
    regime = regime_file(tmp_path, day_change={"minutes": 5, "cost": 1})
    problem = load(tmp_path, tables(frequencies=often), regime=regime).problem
    with pytest.raises(InputError, match=r"train S1 at 2026-03-02 08:00: is a departure of frequencies\.txt"):
        export_tods(problem, Plan(), tmp_path / "feed", tmp_path / "out")
    problem = load(tmp_path / "plain", tables(), regime=regime).problem
    with pytest.raises(InputError, match="the feed has no trip 'back' on that day"):
        export_tods(
            problem, Plan(), write(tmp_path / "less", tables({"out": SHUTTLE["out"]})), tmp_path / "out"
        )
    with pytest.raises(InputError, match="has none of the problem's trains"):
        export_tods(problem, Plan(), FEED, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_command_keeps_its_inputs_and_refuses_a_plan_that_is_not_valid(railspec, solved, tmp_path):
    tods, empty = varied(tmp_path), tmp_path / "empty.json"
    with pytest.raises(InputError, match="is an input"):
        export_tods(*solved, FEED, tods, tods=tods)
    empty.write_text('{"format": "railspec-plan/1"}')
    write_problem(solved[0], problem := tmp_path / "p.json")
    assert railspec("export", "tods", problem, empty, "--feed", FEED, "-o", tmp_path / "out")[0] == 1
    assert not (tmp_path / "out").exists()


def test_without_the_tods_that_it_came_from_a_problem_is_not_written_over_them(solved, tmp_path):
    tods = varied(tmp_path)
    with pytest.raises(InputError, match=r"holds TODS files that this export would lose: .*run_events"):
        export_tods(*solved, FEED, tods)
    assert rows(tods, "run_events") == rows(TODS, "run_events")


UNTYPED = "route_id,route_long_name\nempty,Deadheads\n"
"""As in the standard's own example."""


def test_the_route_of_empty_trips_needs_no_type(solved, tmp_path):
    tods = varied(tmp_path, routes_supplement=UNTYPED)
    assert duties_of(read(tods).problem) == duties_of(solved[0])
    export_tods(*solved, FEED, out := tmp_path / "out", tods=tods)
    assert duties_of(read(out).problem) == duties_of(apply_changes(*solved))


def test_an_empty_trip_whose_mode_nothing_tells_is_reported(tmp_path):
    imported = read(varied(tmp_path, routes_supplement=UNTYPED, trips_supplement=("in,peak", "in,")))
    assert [subject[:9] for subject in told(imported, "has no route_type")] == ["trip in ("]


def test_an_empty_trip_comes_back_on_a_vehicle_that_runs_nothing_else(tmp_path):
    tods = varied(tmp_path, routes_supplement=("trains,2", "trains,3"))
    regime = regime_file(tmp_path, assemblies=[{"id": "303", "station": "Ashford"}])
    problem = read(tods, days=1, regime=regime).problem
    journeys = [
        evolve(j, rides=(evolve(j.rides[0], assemblies=("303",)),)) if j.train == "in" else j
        for j in problem.schedule.journeys
    ]
    problem = evolve(problem, schedule=evolve(problem.schedule, journeys=tuple(journeys)))
    export_tods(problem, Plan(), FEED, out := tmp_path / "out", tods=tods)
    assert duties_of(read(out, days=1, regime=regime).problem) == duties_of(problem)
    assert complaints(out) == []


def test_a_zip_file_is_not_made_a_folder(solved, tmp_path):
    with pytest.raises(InputError, match="written as a folder"):
        export_tods(*solved, FEED, tmp_path / "out.zip", tods=TODS)
