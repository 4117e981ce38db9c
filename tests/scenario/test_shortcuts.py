"""Each shortcut of the Scenario Model, against the same search without it and against exhaustive search."""

from functools import cache

import pytest
from attrs import evolve

from railspec.domain import Gauges
from railspec.planning import Cost, Status
from railspec.planning.shortcuts import without
from railspec.solvers import solve
from railspec.solvers.clock import Clock
from railspec.solvers.common.keeper import DEBTS_COST
from railspec.solvers.scenario import translation
from railspec.solvers.scenario.library import Objective, build_graph, solve_binary_program
from railspec.solvers.scenario.methods import FLOW_BOUND
from railspec.solvers.scenario.paths import ONLY_ARCS_ON_A_WAY, ONLY_GAUGES_AT_RISK, ways_of
from railspec.solvers.scenario.program import ONLY_MOVES_ARE_BINARY, ONLY_WANTED_MOVES, BinaryProgram
from railspec.solvers.scenario.search import NARROWING
from railspec.solvers.scenario.translation import FEWER_EMPTY_RIDES, FEWER_STARTS
from railspec.solvers.scenario.urgency import (
    ONLY_URGENT_UNITS,
    SPOKEN_FOR,
    UNTIL_THE_FIRST_BOOKING,
    settled,
)
from tests import tiny as t
from tests.scenario.cases import NEVER, case
from tests.scenario.models import cost_of, optimum, random_model

CASES = 24


def claims(problem, solver):
    """The answer, and every bound that was reported on the way to it."""
    reports = []
    answer = solve(problem, solver, time_limit=NEVER, progress=reports.append)
    return answer, [told.bound for told in (*reports, answer) if told.bound]


@cache
def usual_claims(number, solver):
    return claims(case(number).problem, solver)


def assert_true(told, best):
    answer, bounds = told
    if best is None:
        assert answer.plan is None
        return
    assert answer.status is not Status.INFEASIBLE
    assert all(bound <= best for bound in bounds)
    assert answer.cost == best if answer.status is Status.OPTIMAL else answer.reason


@pytest.mark.parametrize(
    ("shortcut", "solver"),
    [
        (ONLY_URGENT_UNITS, "scenario-mip"),
        (UNTIL_THE_FIRST_BOOKING, "scenario-mip"),
        (NARROWING, "scenario-mip"),
        (DEBTS_COST, "isph"),
        (FLOW_BOUND, "isph"),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_claims_are_true_with_and_without_a_shortcut(shortcut, solver):
    differ = 0
    for number in range(CASES):
        usual = usual_claims(number, solver)
        with without(shortcut):
            plain = claims(case(number).problem, solver)
        assert_true(usual, case(number).cost)
        assert_true(plain, case(number).cost)
        differ += usual != plain
    assert differ


@pytest.mark.parametrize("solver", ["isph", "scenario-mip"])
@pytest.mark.parametrize(
    "wear",
    [
        (t.worn("x", 60),),
        (t.limits(running_minutes=100), t.worn("x", running_minutes=50)),
        (t.limits(elapsed_minutes=1000), t.worn("x", elapsed_minutes=920), t.worn("y", elapsed_minutes=850)),
        (t.worn("x", 60), t.worn("y", 20), t.reserve("x", 10), t.assembly("y", reserve={"check": Gauges(0)})),
        (t.worn("x", 70), t.worn("y", 30), t.reserve("x", 0), t.shop(open=(t.span(80, 140),)), t.one_track),
    ],
)
def test_a_unit_may_use_up_all_that_it_has_left(solver, wear):
    problem = t.tiny(*wear, t.spare_at_works)
    best = solve(problem, "reference", time_limit=NEVER).cost
    assert_true(claims(problem, solver), best)
    with without(UNTIL_THE_FIRST_BOOKING):
        assert_true(claims(problem, solver), best)


@pytest.mark.parametrize("solver", ["isph", "scenario-mip"])
def test_an_empty_ride_that_was_left_out_may_be_the_only_way(solver, monkeypatch):
    """s can reach the workshop only by an empty ride, and none is offered."""
    monkeypatch.setattr(translation, "MOST_STAYS_FOR_ALL_EMPTY_RIDES", 0)
    monkeypatch.setattr(translation.Translation, "_rides_to", lambda *_: iter(()))
    fleet = t.joined_by("s", "End"), t.spare_at_works
    problem = t.tiny(t.nothing_due, t.empty_rides, *fleet, orders=(t.order("s", 80),))
    with without(FEWER_EMPTY_RIDES):
        plain = solve(problem, solver, time_limit=NEVER)
    assert plain.status is Status.OPTIMAL
    told = claims(problem, solver)
    assert_true(told, plain.cost)
    assert (told[0].status, told[0].bound) == (Status.UNKNOWN, Cost(1000, 100))


@pytest.mark.parametrize("solver", ["isph", "scenario-mip"])
def test_a_start_that_was_left_out_may_be_the_only_one(solver, monkeypatch):
    """Three checks of an hour fill the track from minute 1 to 181, and no coarser grid holds their starts."""
    monkeypatch.setattr(translation, "MOST_MAINTENANCE", 40)
    fleet = [t.joined_by(name, "Works") for name in "uvw"]
    shop = t.shop(tracks=1, open=(t.span(1, 181),), services=t.tiny().workshops[0].services[:1])
    problem = t.tiny(t.nothing_due, t.every_minute, *fleet, shop, orders=[t.order(n, 121) for n in "uvw"])
    with without(FEWER_STARTS):
        plain = solve(problem, solver, time_limit=NEVER)
    assert (plain.status, plain.cost) == (Status.OPTIMAL, Cost(0, 300))
    told = claims(problem, solver)
    assert_true(told, plain.cost)
    assert told[1] == []


def variables_of(graph):
    clock = Clock(NEVER)
    program = BinaryProgram(graph, ways_of(graph, clock), Objective.PER_CHANGE, "highs", clock).program
    return program.variable_count, program.row_count, program._variables.columns()[3].sum()


@pytest.mark.parametrize(
    "shortcut",
    [ONLY_ARCS_ON_A_WAY, ONLY_GAUGES_AT_RISK, ONLY_WANTED_MOVES, ONLY_MOVES_ARE_BINARY],
    ids=lambda shortcut: shortcut.name,
)
def test_a_smaller_program_has_the_same_optimum(shortcut):
    smaller = costly = 0
    for seed in range(200, 225):
        model, objective = random_model(seed, extended=True), list(Objective)[seed % 2]
        graph = build_graph(model)
        usual, size = solve_binary_program(graph, objective), variables_of(graph)
        with without(shortcut):
            plain = solve_binary_program(graph, objective)
            smaller += size < variables_of(graph)
        assert usual.bound == plain.bound
        assert usual.solution is None or cost_of(model, usual.solution, objective) == usual.bound
        costly += bool(usual.bound)
    assert smaller >= 5
    assert costly >= 3


def test_tasks_that_are_spoken_for_are_in_no_solution_of_another_unit():
    narrowed = 0
    for seed in range(150):
        model = random_model(seed, units=3, extended=True)
        first, second, third = model.urgent
        bound = evolve(first, may_end_on={} if seed % 3 else first.may_end_on)
        units = bound, evolve(second, maintenance=first.maintenance, may_end_on={}), third
        with without(SPOKEN_FOR):
            plain = settled(units)
        if settled(units) != plain:
            optima = [optimum(evolve(model, urgent=u), Objective.PER_CHANGE) for u in (settled(units), plain)]
            assert optima[0] == optima[1]
            assert seed % 3, "a unit that may end unmaintained is bound to take no task"
            narrowed += optima[0] is not None
    assert narrowed >= 3
