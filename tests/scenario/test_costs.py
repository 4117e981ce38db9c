"""Any legal cost: the currency changes no claim, and a total that cannot be held is named."""

import pytest
from attrs import evolve

from railspec.domain import ChangeTerms, EmptyRideTerms, Line, Net
from railspec.planning import Cost, Status
from railspec.solvers import solve
from railspec.solvers.exact import TooDearError
from railspec.solvers.scenario.library import Objective, build_graph, flow_bound, solve_binary_program
from railspec.spec.planting.prices import LIMIT, repriced
from tests import tiny as t
from tests.scenario.cases import NEVER, case
from tests.scenario.models import optimum, random_model

each_solver = pytest.mark.parametrize("solver", ["isph", "scenario-mip"])


def times(factor, cost):
    return cost and Cost(factor * cost.changes, factor * cost.maintenance)


def costing(model, price):
    return evolve(model, scenarios=[evolve(s, cost=price(s.cost)) for s in model.scenarios])


@each_solver
def test_multiplying_all_costs_changes_no_status_and_scales_cost_and_bound(solver):
    """A cost for each km is rounded to a whole one, so it does not scale."""
    factor, problems = 999_983, (case(number).problem for number in range(24))
    for problem in (p for p in problems if not (p.rules.empty_rides and p.rules.empty_rides.cost_per_km)):
        one = solve(problem, solver, time_limit=NEVER)
        other = solve(repriced(problem, lambda cost: cost * factor), solver, time_limit=NEVER)
        assert other.status == one.status
        assert (other.cost, other.bound) == (times(factor, one.cost), times(factor, one.bound))


def test_flow_bound_rounds_alike_in_every_currency():
    for seed in range(60):
        model = random_model(seed)
        dear = costing(model, lambda cost: cost * 10**14)
        one, other = (flow_bound(build_graph(each), Objective.PER_CHANGE) for each in (model, dear))
        assert other == (one and one * 10**14)


@pytest.mark.parametrize("amount", [10**7, 10**13])
def test_costs_that_differ_in_their_last_digit_are_told_apart_or_highs_is_named(amount):
    costly = 0
    for seed in range(40):
        model = costing(random_model(seed), lambda cost: amount + cost)
        if not (best := optimum(model, Objective.PER_CHANGE)):
            continue
        graph, costly = build_graph(model), costly + 1
        found = solve_binary_program(graph, Objective.PER_CHANGE)
        assert flow_bound(graph, Objective.PER_CHANGE) <= best
        assert found.bound <= best <= found.solution.cost
        assert found.is_optimal if amount < LIMIT else found.reason.startswith("HiGHS cannot hold")
    assert costly >= 5


def test_flow_bound_and_the_graph_refuse_what_they_cannot_add_up():
    with pytest.raises(TooDearError, match="FlowBound cannot hold"):
        flow_bound(build_graph(costing(random_model(0), lambda cost: 10**18 + cost)))
    with pytest.raises(TooDearError, match="The graph of the Scenario Model cannot hold"):
        build_graph(costing(random_model(0), lambda cost: 10**19))


@each_solver
@pytest.mark.parametrize("km", [1, 10**5, 10**8])
def test_the_dearest_empty_ride_gives_a_true_answer_that_names_any_doubt(solver, km):
    def far(problem):
        lines = (problem.net.lines[0], Line(("Hub", "End"), km * t.KM, 30))
        return evolve(problem, net=Net(problem.net.stations, lines))

    terms = t.rules(empty_rides=EmptyRideTerms(LIMIT - 1, cost_per_km=LIMIT))
    fleet = t.joined_by("s", "End"), t.spare_at_works, t.station("Hub", day_change=ChangeTerms(10, 1))
    problem = t.tiny(far, terms, *fleet, t.unit(requires={}), t.assembly("x", since={}))
    problem = evolve(problem, orders=(t.order("s", 50),))
    best, answer = (solve(problem, name, time_limit=NEVER) for name in ("reference", solver))
    assert best.cost.changes > km * LIMIT
    assert answer.bound is None or answer.bound <= best.cost
    assert answer.cost == best.cost if answer.status is Status.OPTIMAL else "cannot hold" in answer.reason
