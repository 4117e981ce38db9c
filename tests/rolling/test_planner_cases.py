"""What a depot planner expects of `roll` and the next `solve`, on the shared cases."""

import pytest
from attrs import evolve

from railspec import read_problem, solve
from railspec.domain import EmptyRideTerms
from railspec.formats import read_plan, write_plan, write_problem
from railspec.planning import Plan, warnings_of
from railspec.planning.rolling import with_handover
from tests.shared import shared

PATIENT = "--time-limit", 600, "--no-reasons"


def case(name):
    return shared(f"faults/planning/{name}.json")


def with_new_rules(name):
    problem = read_problem(case(name))
    trips = problem.rules.empty_rides or EmptyRideTerms(30)
    return evolve(problem, rules=evolve(problem.rules, round_trips=trips, overdue_runs_empty=True))


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def repaired(railspec, events):
    """The account of a roll to ten o'clock, the next problem, and the old and the new plan for it."""
    write_problem(with_new_rules("caltrain"), "day.json")
    options = "--events", events, "--to", "2017-07-24T10:00", "--reopen", "--rest", "rest.json"
    code, out, errors = railspec("roll", "day.json", case("caltrain.plan"), *options, "-o", "next.json")
    assert code == 0, errors
    assert railspec("solve", "next.json", "--from", "rest.json", "-o", "plan.json", *PATIENT)[0] == 0
    problem = read_problem("next.json")
    return out, problem, read_plan("rest.json", problem), read_plan("plan.json", problem)


def test_a_unit_that_breaks_down_leaves_for_the_workshop_at_once_and_another_takes_its_train(railspec):
    _, problem, rest, plan = repaired(railspec, case("caltrain-breakdown.events"))
    (empty,) = (ride for ride in problem.schedule.rides() if ride.empty)
    assert (empty.assemblies, empty.departs, empty.destination) == (
        ("set-003",),
        problem.period.start,
        "70261",
    )
    (new,) = (change for change in plan.changes if change.at not in {old.at for old in rest.changes})
    assert (new.kind, new.station, "set-003" in new.assemblies) == ("day", "70261", True)
    assert all(change.kind in ("day", "night") for change in plan.changes)


def test_an_arrival_that_misses_its_turn_is_taken_and_a_swap_is_proposed(railspec, tmp_path):
    problem = read_problem(case("caltrain"))
    late = next(
        task for task in problem.duties["set-003"].tasks if problem.when(task.arrives).endswith("09:52")
    )
    sheet = f"time,event,train,minutes\n{problem.when(late.departs)},delay,{late.train},20\n"
    (tmp_path / "events.csv").write_text(sheet)
    out, following, rest, plan = repaired(railspec, "events.csv")
    assert "[swap-proposed] set-003 is free at San Francisco Caltrain" in out
    assert "at 2017-07-24 10:12, too late for train" in out
    assert "[held-up]" not in out
    assert following.duties["set-003"].tasks[0].arrives == late.arrives + 20
    assert not any(ride.empty for ride in following.schedule.rides())
    assert len(plan.changes) <= len(rest.changes) + 1


def test_agreed_work_is_counted(railspec):
    assert railspec("apply", case("caltrain"), case("caltrain.plan"), "-o", "agreed.json")[0] == 0
    write_plan(Plan(), read_problem("agreed.json"), "none.json")
    out = railspec("roll", "agreed.json", "none.json", "--days", 2, "-o", "next.json")[1]
    assert "3 changes and 4 bookings, with 3 changes and 4 bookings agreed earlier." in out


def test_a_fleet_that_would_end_overdue_is_warned_of_and_with_a_handover_can_go_on(railspec):
    problem = with_new_rules("ends-overdue")
    assert solve(problem, time_limit=600).plan == Plan()
    assert {warning.assembly for warning in warnings_of(problem, Plan())} == {"U1", "Spare"}
    write_problem(with_handover(problem, 1), "day.json")
    for _ in range(3):
        assert railspec("solve", "day.json", "-o", "plan.json", *PATIENT)[0] == 0
        problem = read_problem("day.json")
        assert warnings_of(problem, read_plan("plan.json", problem)) == []
        code, out, _ = railspec("roll", "day.json", "plan.json", "--days", 2, "--repeat", 1, "-o", "day.json")
        assert (code, "No breach." in out) == (0, True)
