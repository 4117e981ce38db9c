"""The generated case has the paper's sizes, and always has a plan."""

from collections import Counter
from functools import cache

import networkx as nx
import pytest
from attrs import evolve

from railspec import formats
from railspec.domain import Booking, Change, ChangeKind, Interval
from railspec.domain.time import DAY
from railspec.planning import Plan, is_sufficient
from railspec.solvers.scenario.library import model_of, stays_of
from railspec.solvers.scenario.scenarios import meetings
from railspec.spec.cases import sprinter_case

case = cache(sprinter_case)


@pytest.mark.parametrize(("seed", "step"), [(0, 10), (0, 1), (1, 10), (2, 10), (3, 10)])
def test_a_day_has_about_800_tasks_and_800_scenarios(seed, step):
    problem = case(seed, step_minutes=step)
    tuesday = Interval(problem.period.start + DAY, problem.period.start + 2 * DAY)
    trains = Counter(len(ride.assemblies) for ride in problem.schedule.rides() if ride.departs in tuesday)
    pairs = {scenario.transitions for scenario in model_of(problem).scenarios if not scenario.ride}
    scenarios = sum(max(source.arrives for source, _ in pair) in tuesday for pair in pairs)
    assert len(problem.assemblies) == 47
    assert set(trains) == {1, 2}
    assert 780 <= trains[1] + 2 * trains[2] <= 800
    assert 740 <= scenarios <= 860


@pytest.mark.parametrize("days", [1, 2, 5, 7])
def test_each_morning_has_two_maintenance_tasks_and_two_urgent_units(days):
    model = model_of(case(0, days))
    mornings = Counter(unit.maintenance for unit in model.urgent)
    assert len(model.maintenance) == 2 * days
    assert [(len(tasks), units) for tasks, units in mornings.items()] == [(2, 2)] * days


def by_empty_rides(problem):
    """In its last night, each urgent unit trades with one that waits at its region's workshop."""
    changes, bookings, taken = [], [], set()
    for order in problem.orders:
        at = order.by - 5 * 60
        place = {name: duty.station_at(at) for name, duty in problem.duties.items()}
        workshop = place[order.assembly].partition("-")[0] + "-works"
        substitute = next(name for name in place if place[name] == workshop and (name, at) not in taken)
        taken.add((substitute, at))
        for earlier in changes:
            if earlier.at < at and substitute in earlier.assemblies:
                (substitute,) = set(earlier.assemblies) - {substitute}
        changes.append(Change(ChangeKind.EMPTY_RIDE, (order.assembly, substitute), at))
        bookings.append(Booking(order.assembly, "check", workshop, order.by))
    return Plan(tuple(changes), tuple(bookings))


@pytest.mark.parametrize(("seed", "days", "scale"), [(0, 7, 1), (1, 3, 1), (2, 3, 1), (0, 3, 10)])
def test_a_case_needs_changes_and_empty_rides_suffice(seed, days, scale):
    problem = case(seed, days, scale)
    assert not is_sufficient(problem, Plan())
    assert is_sufficient(problem, by_empty_rides(problem))


def test_ten_times_the_scale_is_one_fleet_whose_units_all_meet():
    problem = case(0, 3, 10)
    assert (len(problem.assemblies), len(problem.orders)) == (470, 60)
    assert 24_000 <= sum(1 for _ in problem.schedule.rides()) <= 24_500
    assert nx.is_connected(nx.Graph(line.between for line in problem.net.lines))
    met = nx.Graph(
        (one.duty, other.duty) for one, other in meetings(stays_of(problem.duties, problem.period), 10)
    )
    assert len(met) == 470
    assert nx.is_connected(met)


def test_the_seed_decides_everything_but_the_grid():
    one, other, fine = case(0, step_minutes=10), case(1, step_minutes=10), case(0, step_minutes=1)
    assert evolve(fine, rules=one.rules) == one
    assert one.net.stations != other.net.stations
    assert {ride.departs for ride in one.schedule.rides()} != {
        ride.departs for ride in other.schedule.rides()
    }


def test_the_command_writes_the_case(railspec, tmp_path):
    code, output, _ = railspec("generate", "--days", 1, "--seed", 0, "-o", tmp_path / "case.json")
    assert (code, "47 assemblies" in output) == (0, True)
    assert formats.read_problem(tmp_path / "case.json") == case(0, 1)


@pytest.mark.parametrize(
    "arguments",
    [("--days", 0), ("--days", 8), ("--scale", 0), ("--step-minutes", 7), ("--step-minutes", 0), ("x",)],
)
def test_the_command_refuses_bad_options(railspec, tmp_path, arguments):
    code, _, errors = railspec("generate", *arguments, "-o", tmp_path / "case.json")
    assert (code, "Invalid value" in errors, list(tmp_path.iterdir())) == (2, True, [])
