"""What people read gives names in place of ids, and stands in one order of urgency."""

import csv
import re
from random import Random

import pytest
from attrs import evolve

from railspec.domain import Gauges
from railspec.domain import events as e
from railspec.formats import verdict_to_json
from railspec.formats.sheets.work_list import write_work_list
from railspec.planning import Plan, check, warnings_of
from railspec.planning.most_urgent import most_urgent_first, needs_of
from railspec.planning.rolling import Repeat, RollError, roll
from railspec.report.roll import rolled_lines
from railspec.report.text import plan_lines, verdict_lines
from railspec.spec.edits import put
from railspec.spec.transformations import renamed
from tests import tiny as t
from tests.assurance.pairs import pair
from tests.rolling.chance import grown
from tests.rolling.test_real_day import DUE, ROUND, depot
from tests.tiny import KM, PLAN, at, order, tiny

AN_ID = re.compile(r"#\d")


def as_imported(problem, plan):
    """Stations and trains get ids like ``#3``, and names. A workshop's id ends in its station's."""
    ids = {station.id: f"#{n}" for n, station in enumerate(problem.net.stations)}
    ids |= {shop.id: f"works{n}-{ids[shop.station]}" for n, shop in enumerate(problem.workshops)}
    problem = renamed(problem, ids)
    stations = [evolve(station, name=f"Town {n}") for n, station in enumerate(problem.net.stations)]
    journeys = [evolve(j, train=f"#9{n}", name=f"ICE {n}") for n, j in enumerate(problem.schedule.journeys)]
    problem = put(put(problem, ("net", "stations"), stations), ("schedule", "journeys"), journeys)
    return problem, renamed(plan, ids)


def with_ids(lines):
    return [line for line in lines if AN_ID.search(line)]


def test_no_violation_warning_or_plan_gives_an_id():
    rules = set()
    for problem, plan in (as_imported(*pair(number)) for number in range(60)):
        verdict = check(problem, plan)
        lines = [*verdict_lines(verdict, problem), *(need.message for need in needs_of(problem))]
        if verdict.possible:
            lines += [
                *plan_lines(problem, plan),
                *(warning.message for warning in warnings_of(problem, plan)),
            ]
        assert with_ids(lines) == []
        rules |= {violation.rule for violation in verdict.violations}
    assert len(rules) >= 10


def test_nothing_that_rolling_tells_gives_an_id():
    topics = set()
    for seed in range(12):
        problem, plan = as_imported(*((depot(), Plan()), (DUE, ROUND))[seed % 2])
        rolled = grown(problem, plan, Random(seed), 10, days=1, to=at(400), timetable=Repeat())[1]
        assert with_ids(rolled_lines(rolled)) == []
        topics |= {notice.topic for notice in rolled.notices}
    assert len(topics) >= 8


def test_the_work_list_gives_no_id(tmp_path):
    write_work_list(*as_imported(DUE, ROUND), f"{tmp_path}/work/")
    assert "workshop Town 1 works0.csv" in {path.name for path in tmp_path.glob("work/*")}
    with (tmp_path / "work/all work.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert with_ids(cell for row in rows for cell in row.values()) == []
    assert {row["last_train"] for row in rows} == {"ICE 3", "empty ride"}


def test_json_keeps_ids_and_numbers():
    problem, _ = as_imported(tiny(t.limits(elapsed_minutes=100)), PLAN)
    found = verdict_to_json(check(problem, Plan()), problem)["violations"][0]
    assert (found["station"], found["amount"]) == ("#0", 50)
    assert "50 min over its check limit of 1 h 40 min when train ICE 2 reaches Town 0" in found["message"]


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ({"delays": [e.Delay("ICE 1", at(40), 5)]}, "'ICE 1' is a train's public name; give its id, '#91'"),
        ({"closures": [e.Closure(at(0), at(60), "Town 1 works0")]}, "give its id, 'works0-#1'"),
        ({"short_turns": [e.ShortTurn("#91", at(40), "Town 1")]}, "is a station's name; give its id, '#1'"),
    ],
)
def test_an_event_that_gives_a_name_is_told_the_id(events, words):
    with pytest.raises(RollError, match=re.escape(words)):
        roll(*as_imported(depot(), Plan()), events=e.Events(**events), to=at(400))


def test_what_goes_wrong_first_comes_first_and_the_papers_urgency_breaks_a_tie():
    problem = tiny(orders=[order("x", 200), order("y", 20)])
    assert [(need.assemblies, need.at) for need in needs_of(problem)] == [
        (("y",), at(20)),
        (("x",), at(90)),
        (("x",), at(200)),
    ]
    violations = check(problem, Plan()).violations
    shown = [line.partition("] ")[2] for line in verdict_lines(check(problem, Plan()), problem)]
    assert shown[-len(violations) :] == [found.message for found in most_urgent_first(problem, violations)]
    assert shown[-len(violations)].startswith("y has no check")

    tie = put(
        tiny(orders=[order("x", 5), order("y", 5)]), ("assemblies", 1, "since", "check"), Gauges(60 * KM)
    )
    assert [need.assemblies for need in needs_of(tie)[:2]] == [("y",), ("x",)]
