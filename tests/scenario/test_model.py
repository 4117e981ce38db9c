"""The values and the graph, on examples that can be followed by hand."""

import pytest
from attrs import evolve

from railspec.domain import Duty, Gauges, Interval, Route, Task
from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.solvers.scenario.library import (
    Maintenance,
    Objective,
    Scenario,
    ScenarioModel,
    TimedScenario,
    Transition,
    UrgentUnit,
    build_graph,
    elementary_scenarios,
    flow_bound,
    independent,
    iterated_shortest_paths,
    route_one_unit,
    solve_binary_program,
    stays_of,
)

PERIOD = Interval(0, 300)


def visit(arrives, departs, metres=1):
    """A duty that comes from X, stays at S, and goes on to W."""
    tasks = Task("in", "X", 0, "S", arrives, 1), Task("out", "S", departs, "W", departs + 10, metres)
    return Duty("X", tasks)


def at_s(duties):
    return [stay for stay in stays_of(duties, PERIOD) if stay.station == "S"]


def model(duties, goals, cost=7):
    """Each unit in `goals` must be maintained at the end of the duty given there."""
    tasks = {duty: Maintenance(duty, 290, 300) for duty in goals.values()}
    urgent = [UrgentUnit(unit, {tasks[duty]}) for unit, duty in goals.items()]
    scenarios = list(elementary_scenarios(at_s(duties), lambda _: cost))
    return ScenarioModel(PERIOD, duties, scenarios, list(tasks.values()), urgent)


PAIR = {"a": visit(10, 40), "b": visit(25, 50)}
A, B = at_s(PAIR)
SWAP = Scenario(Scenario.cycle((A, B)), 7)


def test_a_transition_is_regular_or_leaves_the_buffer():
    assert Transition(B, A).is_allowed(15)
    assert not Transition(B, A).is_allowed(16)
    assert Transition(A, A).is_allowed(99)
    assert not Transition(A, B._replace(station="T")).is_allowed()


def test_a_scenario_can_start_from_alpha_to_omega_less_the_buffer():
    assert SWAP.starts == range(25, 31)
    assert len(list(elementary_scenarios((A, B), lambda _: 1, buffer=15))) == 1
    assert not list(elementary_scenarios((A, B), lambda _: 1, buffer=16))
    assert not list(elementary_scenarios((A, B), lambda _: None))


@pytest.mark.parametrize(("most_units", "count"), [(2, 6), (3, 6 + 4 * 2), (4, 6 + 4 * 2 + 9)])
def test_units_that_stand_together_have_a_scenario_for_each_derangement(most_units, count):
    stays = at_s({name: visit(10, 40) for name in "abcd"})
    assert len(list(elementary_scenarios(stays, lambda _: 1, most_units=most_units))) == count


def test_changes_are_independent_unless_they_share_a_duty_and_a_minute():
    short = Scenario(SWAP.transitions, 1, minutes=5)
    others = Scenario(Scenario.cycle((A._replace(duty="c"), B._replace(duty="d"))), 1)
    assert independent(TimedScenario(short, 25), TimedScenario(short, 30))
    assert not independent(TimedScenario(short, 25), TimedScenario(short, 29))
    assert independent(TimedScenario(SWAP, 25), TimedScenario(others, 25))


@pytest.mark.parametrize(
    ("arrives", "departs", "starts"), [(13, 28, list(range(13, 19))), (13, 95, list(range(20, 81, 10)))]
)
def test_the_ten_minute_graph_thins_only_long_intervals(arrives, departs, starts):
    both = model({name: visit(arrives, departs) for name in "ab"}, {"a": "b"})
    assert build_graph(both, 1).start.tolist() == list(range(arrives, departs - 9))
    assert build_graph(both, 10).start.tolist() == starts


def test_two_changes_in_a_row_make_a_scenario_that_is_not_elementary():
    chain = {"a": visit(10, 30), "b": visit(20, 40), "c": visit(30, 50)}
    solution = route_one_unit(build_graph(model(chain, {"a": "c"})))
    assert [(change.at, duty) for change, duty in solution.way("a")] == [(20, "b"), (30, "c")]


@pytest.mark.parametrize(("objective", "cost"), [(Objective.PER_UNIT, 14), (Objective.PER_CHANGE, 7)])
def test_a_change_of_two_urgent_units_is_paid_for_twice_or_once(objective, cost):
    graph = build_graph(model(PAIR, {"a": "b", "b": "a"}))
    assert flow_bound(graph, objective) == cost
    assert iterated_shortest_paths(graph, objective).cost == cost
    for backend in ("highs", "scip", "sat"):
        result = solve_binary_program(graph, objective, backend=backend)
        assert (result.solution.cost, result.bound, len(result.solution.changes)) == (cost, cost, 1)


@pytest.mark.parametrize(
    ("left", "cost"),
    [
        (Gauges(metres=51), 0),
        (Gauges(metres=50), 7),
        (Gauges(metres=1), None),
        (Gauges(elapsed_minutes=49), None),
    ],
)
def test_a_unit_leaves_a_duty_that_would_wear_it_too_much(left, cost):
    unit = UrgentUnit("a", (), left, {"a": Gauges(), "b": Gauges()})
    graph = build_graph(evolve(model({**PAIR, "a": visit(10, 40, metres=50)}, {}), urgent=[unit]))
    for solution in (route_one_unit(graph), solve_binary_program(graph).solution):
        assert (solution and solution.cost) == cost


def test_no_time_is_an_error_and_not_a_missing_solution():
    with pytest.raises(OutOfTimeError):
        iterated_shortest_paths(build_graph(model(PAIR, {"a": "b"})), clock=Clock(0))


ONE = model(PAIR, {"a": "b"})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Scenario((Transition(A, B),), 1), "next task of another"),
        (lambda: Scenario((Transition(A, A), Transition(B, B)), 1), "next task of another"),
        (lambda: Scenario((), 1), "two or more duties"),
        (lambda: Scenario(Scenario.cycle((A, B._replace(station="T"))), 1), "needs an empty ride"),
        (lambda: evolve(SWAP, cost=-1), "no negative cost"),
        (lambda: evolve(SWAP, ride=Route(1, 11)), "that of its ride"),
        (lambda: evolve(SWAP, starts=range(25, 32)), "stand together"),
        (lambda: Scenario(SWAP.transitions, 1, minutes=16), "stand together"),
        (lambda: evolve(ONE, urgent=ONE.urgent * 2), "listed twice"),
        (lambda: evolve(ONE, maintenance=[]), "does not list"),
        (lambda: evolve(ONE, period=Interval(0, 299)), "within the period"),
        (lambda: evolve(ONE, duties={"a": PAIR["a"]}), "unknown duty 'b'"),
        (lambda: build_graph(ONE, 0), "at least 1 minute"),
        (lambda: build_graph(evolve(ONE, period=Interval(26, 300))), "within the period"),
        (lambda: build_graph(evolve(model(PAIR, {}), duties={"a": PAIR["a"]})), "does not have"),
        (lambda: build_graph(evolve(ONE, duties={**PAIR, "a": visit(10, 39)})), "overlaps a task"),
        (lambda: build_graph(evolve(ONE, duties={**PAIR, "b": visit(25, 285)})), "overlaps a task"),
    ],
)
def test_bad_values_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
