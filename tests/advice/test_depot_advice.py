"""Advice and text for round trips, overdue empty rides, handovers, time to shunt and diagrams."""

import json
from pathlib import Path

import pytest
from attrs import evolve

from railspec.domain import Ban, ChangeKind, Gauges
from railspec.formats import read_problem, write_plan, write_problem
from railspec.planning import Rule, check
from railspec.planning.difference import difference, numbered
from railspec.report.difference import difference_lines
from railspec.report.reasons import diagnosis_lines
from railspec.report.text import plan_lines
from railspec.solvers import solve
from railspec.solvers.advice import alternatives, best_effort, diagnose
from tests import tiny as t
from tests.advice.cases import HUB_CLOSED, PINNED_SWAP
from tests.advice.depots import FILES, PINNED_TRIP, TRIP, TRIP_PLAN, long_stand, with_diagrams

NEVER = 10**6


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def remedies(problem):
    found = diagnose(problem, time_limit=NEVER)
    assert (found.complete, found.conflict.minimal) == (True, True)
    return [[(easing.kind, easing.amount) for easing in remedy.easings] for remedy in found.remedies]


def handing_over(km):
    return t.limits(metres=100 * t.KM, handover=Gauges(km * t.KM))


@pytest.mark.parametrize(
    ("name", "kind", "rule"),
    [
        ("depot-nearby", "round-trips", {"round_trips": {"cost": 30}}),
        ("overdue", "overdue-runs-empty", {"overdue_runs_empty": True}),
    ],
)
def test_the_first_remedy_is_the_rule_that_the_depot_lacks(railspec, name, kind, rule):
    code, out, _ = railspec("solve", FILES / f"{name}.json", "--json", "--time-limit", NEVER)
    first, second = (remedy["easings"][0] for remedy in json.loads(out)["remedies"])
    assert (code, first["kind"], second["kind"]) == (1, kind, "wear")
    assert f"rules.{next(iter(rule))}" in first["message"]
    document = json.loads((FILES / f"{name}.json").read_text())
    Path("p.json").write_text(json.dumps(document | {"rules": document["rules"] | rule}))
    assert railspec("solve", "p.json", "--time-limit", NEVER)[0] == 0


def test_an_overdue_unit_without_a_spare_needs_two_rules_together():
    problem = read_problem(FILES / "overdue.json")
    found = diagnose(evolve(problem, assemblies=problem.assemblies[:1]), time_limit=NEVER)
    assert [[easing.kind for easing in remedy.easings] for remedy in found.remedies] == [
        ["wear"],
        ["round-trips", "overdue-runs-empty"],
    ]
    assert "These together also give a valid plan, confirmed by solving again:" in diagnosis_lines(found)


def test_a_handover_is_lowered_by_exactly_what_is_missing():
    """x runs 90 km, and cannot leave its duty."""
    problem = t.tiny(t.nothing_due, handing_over(25), bans=(HUB_CLOSED,))
    assert ("handover", None) in [(d.kind, d.amount) for d in diagnose(problem).conflict.demands]
    assert [("handover", 15)] in remedies(problem)
    assert solve(t.tiny(t.nothing_due, handing_over(10), bans=(HUB_CLOSED,)), "reference").plan
    assert not solve(t.tiny(t.nothing_due, handing_over(11), bans=(HUB_CLOSED,)), "reference").plan


def test_a_best_effort_gives_up_a_handover_before_an_order():
    one_slot = t.shop(tracks=1, open=(t.span(80, 140),))
    problem = t.tiny(t.nothing_due, handing_over(55), one_slot, t.spare_at_works, orders=(t.order("w", 80),))
    effort = best_effort(problem, time_limit=NEVER)
    assert {breach.rule for breach in effort.breaches} == {Rule.HANDOVER_SHORT, Rule.DUE_NOT_MAINTAINED}
    assert "w" in {booking.assembly for booking in effort.plan.bookings}


def test_time_to_shunt_is_cut_by_exactly_what_is_missing():
    """The stand at Works lasts 120 minutes, and the check 60."""
    problem = t.tiny(t.shop(minutes_before=20, minutes_after=55))
    remedy = diagnose(problem, time_limit=NEVER).remedies[0]
    assert (remedy.easings[0].message, remedy.smallest) == (
        "Cut the time to shunt at shop to 10 min before a booking and 45 min after it.",
        True,
    )
    assert not solve(t.tiny(t.shop(minutes_before=11, minutes_after=46)), "reference").plan


def test_a_round_trip_has_its_row_and_its_reason(railspec):
    write_problem(long_stand(with_diagrams), "p.json")
    assert [" ".join(line.split()) for line in plan_lines(long_stand(), TRIP_PLAN)[2:4]] == [
        "1 2026-03-02 06:30 2 h round trip x Hub > Works > Hub, 2 x 10 km 30",
        "x starts back at 2026-03-02 08:00.",
    ]
    out = railspec("solve", "p.json")[1]
    assert "x keeps diagram 12." in out
    assert "Without it, x passes its check limit at 2026-03-02 09:10 on diagram 12." in out


def test_a_round_trip_can_be_pinned_and_banned(railspec):
    write_problem(long_stand(), "p.json")
    write_plan(TRIP_PLAN, long_stand(), "plan.json")
    code, out, _ = railspec("solve", "p.json", "--from", "plan.json", "--pin", 1, "--save-problem", "q.json")
    assert (code, read_problem("q.json").pins) == (0, (PINNED_TRIP,))
    assert (
        "a round trip to Works on the duty of x at 2026-03-02 06:30, starting back at 2026-03-02 08:00" in out
    )
    code, out, _ = railspec("solve", "p.json", "--from", "plan.json", "--ban", 1, "--save-problem", "q.json")
    assert (code, read_problem("q.json").bans) == (1, (Ban(t.at(30), t.at(160), "Works", ("x",)),))
    assert "Lift the ban on changes at Works with the duty of x from" in out


def test_a_round_trip_after_a_change_is_on_the_duty_that_was_taken():
    trip = evolve(TRIP, assemblies=("s",), at=t.at(40))
    steps = numbered(long_stand(t.spare), t.plan(t.swap("xs"), trip))
    assert [step.occasion.duties for step in steps] == [("s", "x"), ("x",)]


def test_a_round_trip_that_starts_back_at_another_time_is_altered():
    problem, earlier = long_stand(with_diagrams), t.plan(evolve(TRIP, back=t.at(110)), *TRIP_PLAN.bookings)
    tally, _, was, now = difference_lines(problem, difference(problem, TRIP_PLAN, earlier))
    assert tally == "Changes: 1 altered. Bookings: 1 same."
    assert was.endswith("Works, back at 2026-03-02 08:00  x keeps diagram 12")
    assert "back at 2026-03-02 07:50" in now


def test_it_is_proved_that_a_round_trip_has_no_alternative():
    others = alternatives(long_stand(), TRIP_PLAN, 2, time_limit=NEVER)
    assert (others, others.cut_short) == ([], None)


def test_an_empty_ride_to_the_same_station_is_an_alternative_to_a_round_trip():
    problem = long_stand(t.empty_rides, t.spare_at_works)
    others = alternatives(problem, TRIP_PLAN, 5, time_limit=NEVER)
    assert [ChangeKind.EMPTY_RIDE] in [[change.kind for change in other.plan.changes] for other in others]
    assert all(check(problem, other.plan).valid for other in others)
    assert "also bans empty rides" in others.cut_short


def test_each_assembly_is_told_its_diagram():
    def remarks(problem, plan):
        return [line.strip() for line in plan_lines(problem, plan) if line.endswith(".")][1:]

    assert remarks(t.tiny(), t.PLAN) == []
    assert remarks(t.tiny(with_diagrams, t.spare), t.plan(t.SWAP, t.swap("ys", 40))) == [
        "x takes diagram 14, and y takes diagram 12.",
        "s takes diagram 12, and y is left without one.",
    ]
    assert remarks(t.tiny(with_diagrams), t.plan(t.swap(minutes=220))) == [
        "x takes what follows diagram 14, and y takes what follows diagram 12."
    ]


def test_pins_bans_and_reserves_name_their_diagrams():
    ban = evolve(HUB_CLOSED, duties=("y",))
    found = diagnose(t.tiny(with_diagrams, pins=(PINNED_SWAP,), bans=(ban,)), time_limit=NEVER)
    said = " ".join(diagnosis_lines(found))
    assert "Lift the ban on changes at Hub with the duty of y (diagram 14) from" in said
    reserved = t.tiny(with_diagrams, t.nothing_due, t.reserve("x", 25), bans=(HUB_CLOSED,))
    assert "The duty of x (diagram 12) runs 25 km" in " ".join(diagnosis_lines(diagnose(reserved)))
