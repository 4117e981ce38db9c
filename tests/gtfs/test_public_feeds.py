"""The five public feeds, from the zip file to an applied plan."""

import csv
import io
from collections import defaultdict
from datetime import date
from functools import cache
from zipfile import ZipFile

import pytest

from railspec.cli.progress import ProgressLines
from railspec.formats import write_problem
from railspec.formats.gtfs import FindingKind, import_gtfs
from railspec.planning.generate import some_change_is_needed
from railspec.planning.search.shortfalls import due
from tests.shared import shared

FEEDS = {
    "caltrain_2017": (date(2017, 7, 24), (), 92),
    "cercanias_madrid_2018": (date(2018, 2, 19), ("5__C5___",), 300),
    "db_fernverkehr_2019": (date(2019, 3, 25), (), 734),
    "la_metro_rail_2022": (date(2022, 10, 10), (), 1526),
    "seattle_2017": (date(2017, 12, 4), (), 659),
}


def imported(feed, days=3, whole=False):
    return _imported(feed, days, () if whole else FEEDS[feed][1])


@cache
def _imported(feed, days, routes):
    monday = FEEDS[feed][0]
    return import_gtfs(shared(f"data/gtfs/{feed}.zip"), monday, days=days, routes=routes)


@pytest.mark.parametrize("feed", FEEDS)
def test_every_monday_trip_is_there_and_several_assemblies_are_due(feed):
    monday, _, trips = FEEDS[feed]
    result = imported(feed)
    problem = result.problem
    assert result.trips[monday] == trips
    assert sum(not journey.rides[0].empty for journey in problem.schedule.journeys) == sum(
        result.trips.values()
    )
    assert not [finding for finding in result.findings if finding.kind is FindingKind.DROPPED]
    assert sum(bool(due(problem, name)) for name in problem.assembly) >= 3
    assert some_change_is_needed(problem)


def test_la_metro_keeps_its_74_blocks():
    with ZipFile(shared("data/gtfs/la_metro_rail_2022.zip")) as archive:
        rows = csv.DictReader(io.StringIO(archive.read("trips.txt").decode()))
    block_of = {row["trip_id"]: row["block_id"] for row in rows}
    problem = imported("la_metro_rail_2022", days=1).problem
    blocks = defaultdict(set)
    for journey in problem.schedule.journeys:
        blocks[block_of[journey.train]].update(journey.rides[0].assemblies)
    assert sorted(map(list, blocks.values())) == sorted([name] for name in problem.assembly)
    assert (len(blocks), len(problem.net.stations)) == (74, 19)
    assert len(imported("la_metro_rail_2022").problem.assemblies) == 74


@pytest.mark.parametrize(
    ("feed", "ends", "km"),
    [
        ("caltrain_2017", {"70011", "70261"}, 75.5),
        ("cercanias_madrid_2018", {"par_5_49", "par_5_104"}, 45.1),
        ("seattle_2017", {"99604", "99913"}, 32.6),
    ],
)
def test_a_line_is_as_long_in_both_directions_as_the_map_shows(feed, ends, km):
    rides = [r for r in imported(feed).problem.schedule.rides() if {r.origin, r.destination} == ends]
    assert {ride.origin for ride in rides} == ends
    assert all(ride.metres == pytest.approx(1000 * km, rel=0.02) for ride in rides)


@pytest.mark.parametrize(
    ("feed", "most"), [("caltrain_2017", 18), ("cercanias_madrid_2018", 32), ("seattle_2017", 35)]
)
def test_few_assemblies_run_the_three_days(feed, most):
    assert len(imported(feed).problem.assemblies) <= most


@pytest.fixture
def _ctrl_c_at_the_first_plan(monkeypatch):
    """Any plan will do here, so the search need not use up its time."""
    pressed = []

    def watch(_, progress):
        if progress.cost is not None and not pressed:
            pressed.append(True)
            raise KeyboardInterrupt

    monkeypatch.setattr(ProgressLines, "__call__", watch)


@pytest.mark.usefixtures("_ctrl_c_at_the_first_plan")
@pytest.mark.parametrize("feed", FEEDS)
def test_solve_check_apply_and_check_again(railspec, tmp_path, feed):
    problem, plan, applied, empty = (
        tmp_path / f"{name}.json" for name in ("problem", "plan", "next", "empty")
    )
    write_problem(imported(feed).problem, problem)
    empty.write_text('{"format": "railspec-plan/1"}')
    assert railspec("check", problem, empty)[0] == 1
    for command in [
        ("solve", problem, "--time-limit", 600, "-o", plan),
        ("check", problem, plan),
        ("apply", problem, plan, "-o", applied),
        ("check", applied, empty),
    ]:
        code, out, err = railspec(*command)
        assert code == 0, (command, out, err)
