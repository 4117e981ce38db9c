"""``railspec rotate``, as a user runs it."""

import json
import re

import pytest
from attrs import evolve

from railspec.domain import Assembly, Journey, Schedule
from railspec.formats import read_problem, write_problem
from tests.rotation.small import shuttle, source_of
from tests.shared import ROOT, shared

SOURCE = source_of(shuttle())
OPTIONS = {"format": "railspec-rotation-options/1"}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_problem(SOURCE, "problem.json")
    (tmp_path / "empty.json").write_text('{"format": "railspec-plan/1"}')

    def write(name, document):
        (tmp_path / name).write_text(json.dumps(document))
        return name

    return write


@pytest.mark.parametrize("method", ["cut", "flow"])
def test_it_prints_the_figures_and_writes_the_rotation(railspec, files, tmp_path, method):
    code, out, _ = railspec("rotate", "problem.json", "--method", method, "--gap", 0, "-o", "rotation.json")
    assert code == 0
    for line in (
        "vehicles  1",
        "empty km  20.0",
        "services  1",
        "cost      2,620 (",
        "gap       0.0% of the 120 ",
    ):
        assert line in out
    document = json.loads((tmp_path / "rotation.json").read_text())
    assert (document["status"], document["bound"], document["rotations"][0]["empty_km"]) == (
        "optimal",
        2620,
        20,
    )
    assert json.loads(railspec("rotate", "problem.json", "--gap", 0, "--json")[1]) == document


def test_a_given_rotation_is_checked_and_its_claims_are_ignored(railspec, files):
    document = json.loads(railspec("rotate", "problem.json", "--json")[1])
    document["rotations"][0]["cost"] = 1
    code, out, _ = railspec(
        "rotate", "problem.json", "--given", files("r.json", document), "--unroll", 2, "-o", "u.json"
    )
    assert (code, "cost      2,620" in out, "gap" in out) == (0, True, False)
    assert railspec("check", "u.json", "empty.json")[0] == 0
    assert railspec("rotate", "problem.json", "--given", "r.json", "--choice", 9)[0] == 2
    del document["rotations"][0]["cycles"][0]["steps"][1]["workshop"]
    code, out, _ = railspec("rotate", "problem.json", "--given", files("r.json", document))
    assert (code, "[never-serviced]" in out) == (1, True)


def test_options_give_compositions_and_costs(railspec, files):
    options = OPTIONS | {
        "fleets": [{"id": "u", "cost_per_day": 7}],
        "trains": [{"compositions": [["u", "u"]]}],
    }
    code, out, _ = railspec("rotate", "problem.json", "--options", files("o.json", options))
    assert (code, "(vehicles 14," in out) == (0, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"term": {}}, "did you mean 'terms'"),
        ({"terms": {"turn_minutes": -1}}, "terms.turn_minutes: must not be negative"),
        ({"fleets": [{"id": "w"}]}, "fleets[0].id: unknown assembly type 'w'"),
        ({"fleets": [{"id": "u", "maintenance": "chek"}]}, "did you mean 'check'"),
        ({"fleets": [{"id": "u", "km": 0}]}, "fleets[0].km: a limit"),
        ({"trains": [{"compositions": [["w"]]}]}, "unknown assembly type 'w'"),
        (
            {"trains": [{"trains": ["IC *"], "compositions": [["u"]]}]},
            "no journey has the train or name 'IC *'",
        ),
    ],
)
def test_bad_options_are_refused_with_their_place(railspec, files, options, words):
    code, _, err = railspec("rotate", "problem.json", "--options", files("o.json", OPTIONS | options))
    assert (code, err.startswith("o.json: "), words in err) == (2, True, True)


@pytest.mark.parametrize(
    "wrong", [("--unroll", 0), ("--gap", "nan"), ("--choice", 2), ("-o", "problem.json")]
)
def test_bad_usage_is_refused(railspec, files, wrong):
    assert railspec("rotate", "problem.json", *wrong)[0] == 2


def test_a_timetable_that_cannot_be_rostered_is_refused(railspec, files):
    ride = next(SOURCE.schedule.rides())
    three = [Assembly(name, "u") for name in "xyz"]
    for changes, words in (({}, "has 3 assemblies"), ({"empty": True}, "no working ride")):
        schedule = Schedule([Journey("1", [evolve(ride, assemblies="xyz", **changes)])])
        write_problem(evolve(SOURCE, assemblies=three, schedule=schedule), "problem.json")
        code, _, err = railspec("rotate", "problem.json")
        assert (code, words in err) == (2, True)


def test_without_a_rotation_nothing_is_written(railspec, files, tmp_path):
    options = files("o.json", OPTIONS | {"fleets": [{"id": "u", "km": 200}]})
    code, out, _ = railspec("rotate", "problem.json", "--options", options, "-o", "r.json")
    assert (code, "No rotation (infeasible)" in out, (tmp_path / "r.json").exists()) == (1, True, False)


def test_a_rotation_that_cannot_be_unrolled_is_kept(railspec, files, tmp_path):
    write_problem(evolve(SOURCE, workshops=[evolve(SOURCE.workshops[0], tracks=0)]), "problem.json")
    code, _, err = railspec("rotate", "problem.json", "--unroll", 2, "-o", "u.json")
    assert (code, "the number of tracks" in err, (tmp_path / "u.json").exists()) == (1, True, False)
    assert railspec("rotate", "problem.json", "--given", "u.rotation.json")[0] == 0


def test_the_options_in_the_manual_are_read(railspec, files):
    (sample,) = re.findall(
        r'```json\n(\{\n  "format": "railspec-rotation-options/1".*?)```',
        (ROOT / "docs/rotate.md").read_text(),
        re.S,
    )
    feed = shared("data/gtfs/caltrain_2017.zip")
    assert railspec("import", "gtfs", feed, "--date", "2017-07-29", "-o", "day.json")[0] == 0
    assert railspec("rotate", "day.json", "--options", files("o.json", json.loads(sample)))[0] == 0


@pytest.mark.parametrize(
    ("feed", "monday", "route", "trips"),
    [
        ("caltrain_2017.zip", "2017-07-24", "*", 512),
        ("db_fernverkehr_2019.zip", "2019-03-25", "ICE 6??", 230),
    ],
)
def test_from_a_feed_to_a_roster_to_a_valid_problem(railspec, files, feed, monday, route, trips):
    feed = shared(f"data/gtfs/{feed}")
    assert (
        railspec("import", "gtfs", feed, "--date", monday, "--days", 7, "--route", route, "-o", "week.json")[
            0
        ]
        == 0
    )
    code, out, _ = railspec("rotate", "week.json", "--unroll", 2, "-o", "weeks.json")
    assert (code, f"{trips} trips, repeating after 7 days" in out) == (0, True)
    assert float(re.search(r"\(([\d.]+)% of the whole cost", out)[1]) <= 1
    assert railspec("check", "weeks.json", "empty.json")[0] == 0
    week, weeks = (read_problem(name) for name in ("week.json", "weeks.json"))
    given, made = ({(x.origin, x.departs) for x in p.schedule.rides() if not x.empty} for p in (week, weeks))
    assert given <= made
