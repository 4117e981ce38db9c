"""The shipped examples are what they say they are."""

import runpy
from pathlib import Path

import pytest
from attrs import evolve

from railspec.domain import ChangeKind
from railspec.formats import read_problem
from railspec.planning import Cost, Status
from railspec.solvers import solve

EXAMPLES = Path(__file__).parents[1] / "examples"
BEST = Cost(changes=492, maintenance=930)
PAPERS_KINDS = ChangeKind.DAY, ChangeKind.NIGHT, ChangeKind.EMPTY_RIDE


@pytest.fixture(scope="module")
def regional():
    return read_problem(EXAMPLES / "regional.json")


def without(problem, kind):
    if kind is ChangeKind.EMPTY_RIDE:
        return evolve(problem, rules=evolve(problem.rules, empty_rides=None))
    stations = tuple(evolve(station, **{f"{kind}_change": None}) for station in problem.net.stations)
    return evolve(problem, net=evolve(problem.net, stations=stations))


def test_the_regional_file_is_what_its_script_makes(regional):
    assert runpy.run_path(str(EXAMPLES / "make_regional.py"))["regional"]() == regional


@pytest.mark.parametrize("name", ["regional.json", "tiny.json"])
def test_an_example_says_that_it_is_invented(name):
    assert "invented" in read_problem(EXAMPLES / name).note


def test_the_best_regional_plan_has_each_of_the_papers_kinds_of_change(regional):
    answer = solve(regional)
    assert (answer.status, answer.cost) == (Status.OPTIMAL, BEST)
    assert {change.kind for change in answer.plan.changes} == set(PAPERS_KINDS)


@pytest.mark.parametrize("kind", PAPERS_KINDS)
def test_no_regional_plan_is_as_good_without_one_kind_of_change(regional, kind):
    answer = solve(without(regional, kind))
    assert answer.status is Status.INFEASIBLE or (answer.status is Status.OPTIMAL and answer.cost > BEST)


def test_the_best_tiny_plan_has_one_change_and_one_booking():
    answer = solve(read_problem(EXAMPLES / "tiny.json"), "reference")
    assert (answer.status, answer.cost) == (Status.OPTIMAL, Cost(changes=40, maintenance=100))
    assert (len(answer.plan.changes), len(answer.plan.bookings)) == (1, 1)
