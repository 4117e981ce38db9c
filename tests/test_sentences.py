"""What people read gives names in place of ids, and stands in one order of urgency."""

import csv
import re
from random import Random

import pytest
from attrs import evolve

from railspec.domain import Gauges, Journey, Ride
from railspec.domain import events as e
from railspec.domain.names import Names
from railspec.formats import verdict_to_json, write_problem
from railspec.formats.sheets.work_list import write_work_list
from railspec.planning import Plan, check, warnings_of
from railspec.planning.most_urgent import most_urgent_first, needs_of
from railspec.planning.rolling import Repeat, RollError, roll
from railspec.report.roll import rolled_lines
from railspec.report.text import plan_lines, verdict_lines
from railspec.solvers.advice.relaxable import agreed_bookings, relaxable_constraints
from railspec.spec.edits import put
from railspec.spec.transformations import renamed
from tests import tiny as t
from tests.advice.cases import two_for_one_track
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


def test_no_conflict_or_remedy_gives_an_id():
    kinds = set()
    for problem, _ in (as_imported(*pair(number)) for number in range(60)):
        for demand in (*relaxable_constraints(problem), *agreed_bookings(problem)):
            assert with_ids([demand.clause.message, demand.remedy(None), demand.remedy(1)]) == []
            kinds.add(demand.clause.kind)
    assert len(kinds) >= 8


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


def test_a_train_of_a_line_goes_by_its_start_and_not_by_a_long_id():
    starts = {"1875": ("Hub", 0), "trip-001": ("Hub", 10), "trip-002": ("Hub", 20), "trip-003": ("End", 20)}
    starts |= {"trip-004": ("Hub", 30), "trip-005": ("Hub", 30)}
    journeys = [
        Journey(train, [Ride(origin, 420 + minute, "Far", 480, KM, ["x"])], "C5")
        for train, (origin, minute) in starts.items()
    ]
    names = Names(tiny().net, {}, journeys, "Europe/Madrid")
    assert [names.train(train, 420) for train in starts] == [
        *("C5 (1875)", "C5 (08:10)", "C5 (08:20 from Hub)", "C5 (08:20 from End)"),
        *("C5 (trip-004)", "C5 (trip-005)"),
    ]


def test_the_page_of_a_best_effort_says_what_must_be_agreed(railspec, tmp_path):
    problem, page = tmp_path / "problem.json", tmp_path / "page.html"
    write_problem(two_for_one_track(), problem)
    out = railspec("solve", problem, "--best-effort", "--report", page)[1]
    heading, easing = re.search(r"(To run it, .*)\n  (.*)", out).groups()
    assert easing in page.read_text(encoding="utf-8").partition(heading)[2]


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


def test_an_event_that_calls_a_train_as_sentences_do_is_told_the_id():
    problem = depot()
    journeys = [evolve(j, train=f"long-id-{n}", name="C5") for n, j in enumerate(problem.schedule.journeys)]
    problem = put(problem, ("schedule", "journeys"), journeys)
    delay = e.Delay(problem.names.train("long-id-1", at(40)), at(40), 5)
    with pytest.raises(RollError, match=r"'C5 \(06:40.*public name; give its id, 'long-id-1'"):
        roll(problem, Plan(), events=e.Events(delays=[delay]), to=at(400))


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
