"""Time zones have the rules of tzdata, whatever the machine's own zone files say."""

import copy
import json
import os
import pickle
import re
import subprocess
import sys
import zoneinfo
from datetime import timedelta
from importlib.resources import files
from pathlib import Path

import pytest
import tzdata

from railspec.domain import instant, local_time, time_zone
from railspec.formats import InputError, InputWarning, problem_from_json, read_problem, write_problem
from railspec.formats.allocation_file import demand_from_json
from railspec.planning import Plan
from railspec.report.page import render_page
from tests.formats.samples import changed
from tests.gtfs import feeds
from tests.release.seeds import DEMAND
from tests.shared import ROOT

PROBLEM, PLAN = (Path(__file__).with_name("zone_rules") / f"{name}.json" for name in ("problem", "plan"))
"""The plan was made when Vancouver was to be 8 hours behind UTC in December 2026. It is now to be 7."""
DECEMBER = 29_954_880


def forget_zones():
    zoneinfo.ZoneInfo.clear_cache()
    time_zone.cache_clear()


@pytest.fixture
def outdated_system(tmp_path):
    """Zone files in which Vancouver still puts its clocks back, and the machine stands in Seoul."""
    folder = tmp_path / "zoneinfo"
    (folder / "America").mkdir(parents=True)
    for name, like in ("America/Vancouver", "America/Los_Angeles"), ("localtime", "Asia/Seoul"):
        (folder / name).write_bytes(files(tzdata).joinpath(f"zoneinfo/{like}").read_bytes())
    before = zoneinfo.TZPATH
    zoneinfo.reset_tzpath([folder])
    forget_zones()
    yield folder
    zoneinfo.reset_tzpath(before)
    forget_zones()


@pytest.mark.parametrize("has_zone_files", [True, False])
def test_the_verdict_is_the_same_with_old_zone_files_and_with_none(outdated_system, has_zone_files):
    done = subprocess.run(
        [sys.executable, "-m", "railspec.cli", "check", PROBLEM, PLAN, "--json"],
        env=os.environ | {"PYTHONTZPATH": str(outdated_system) if has_zone_files else ""},
        capture_output=True,
        check=False,
    )
    verdict = json.loads(done.stdout)
    assert (done.returncode, verdict["possible"], verdict["tzdata"]) == (1, False, tzdata.IANA_VERSION)
    assert verdict["violations"][0]["at"] == "2026-12-21T08:30-07:00"


def test_the_plan_was_valid_by_the_old_rules(railspec, tmp_path):
    (old := tmp_path / "old.json").write_text(PROBLEM.read_text().replace("Vancouver", "Los_Angeles"))
    assert railspec("check", old, PLAN)[0] == 0


def test_the_zones_of_the_program_around_us_are_left_alone(outdated_system):
    theirs = zoneinfo.ZoneInfo("America/Vancouver")
    moment = local_time(DECEMBER, "America/Vancouver")
    assert moment.utcoffset() == timedelta(hours=-7)
    assert moment.astimezone(theirs).utcoffset() == timedelta(hours=-8)
    assert zoneinfo.ZoneInfo("America/Vancouver") is theirs
    assert list(map(str, zoneinfo.TZPATH)) == [str(outdated_system)]


@pytest.mark.usefixtures("outdated_system")
def test_a_local_time_keeps_its_rules_when_it_is_pickled_or_copied():
    moment = local_time(DECEMBER, "America/Vancouver")
    for twin in pickle.loads(pickle.dumps(moment)), copy.deepcopy(moment):
        assert (instant(twin), twin.tzinfo.key) == (DECEMBER, "America/Vancouver")


def test_only_one_module_asks_zoneinfo():
    sources = (path for top in ROOT.glob("*/py.typed") for path in top.parent.rglob("*.py"))
    asking = [
        path for path in sources if re.search(r"(from|import) zoneinfo", path.read_text(encoding="utf-8"))
    ]
    assert asking == [ROOT / "domain/zones.py"]


def test_the_version_that_judged_is_told(railspec):
    rules = f"America/Vancouver, by the rules of tzdata {tzdata.IANA_VERSION}"
    assert railspec("check", PROBLEM, PLAN)[1].endswith(f"\nTime zone: {rules}.\n")
    assert rules in render_page(read_problem(PROBLEM), Plan())
    assert f"tzdata {tzdata.IANA_VERSION}" in railspec("--version")[1]
    assert (
        json.loads(railspec("vectors", "--problems", 1)[1].splitlines()[0])["tzdata"] == tzdata.IANA_VERSION
    )


@pytest.mark.usefixtures("outdated_system")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "hours"), [("posix/America/Vancouver", -7), ("right/America/Vancouver", -7), ("posixrules", -5)]
)
def test_a_systems_second_name_for_a_zone_opens_everywhere(name, hours):
    problem = problem_from_json(changed("timezone", name))
    assert problem.timezone == name
    assert local_time(DECEMBER, name).utcoffset() == timedelta(hours=hours)


@pytest.mark.usefixtures("outdated_system")
@pytest.mark.parametrize("name", ["problem.json", "problem.xlsx", "sheets/"])
def test_localtime_opens_with_one_warning(railspec, tmp_path, name):
    with pytest.warns(InputWarning, match="'localtime' is this machine's own"):
        problem = problem_from_json(changed("timezone", "localtime"))
    assert local_time(problem.period.start, "UTC").hour == 21
    write_problem(problem, path := f"{tmp_path}/{name}")
    _, out, err = railspec("check", path, PLAN, "--json")
    assert json.loads(out)["tzdata"] is None
    assert err.count("Warning: ") == err.count("another machine may give another verdict") == 1
    assert "localtime, by the rules of this machine" in railspec("check", path, PLAN)[1]


@pytest.mark.usefixtures("outdated_system")
def test_localtime_is_warned_of_in_a_demand_and_in_a_feed(tmp_path):
    with pytest.warns(InputWarning, match="'localtime'"):
        demand_from_json(DEMAND | {"timezone": "localtime"})
    agency = feeds.TABLES["agency"].replace("Europe/Amsterdam", "localtime")
    with pytest.warns(InputWarning, match="'localtime'"):
        feeds.load(tmp_path, feeds.tables(agency=agency))


@pytest.mark.usefixtures("outdated_system")
@pytest.mark.parametrize("name", ["", "Europe", "zone.tab", "posix/", "Europe/../UTC", "/UTC", "localtim"])
def test_any_other_name_is_refused_and_localtime_is_never_suggested(name):
    with pytest.raises(InputError, match="unknown time zone") as refusal:
        problem_from_json(changed("timezone", name))
    assert "localtime" not in str(refusal.value)
