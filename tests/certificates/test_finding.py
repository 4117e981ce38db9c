"""`certify`: it branches where prices leave a gap, keeps to its clock, and prefers the better certificate."""

from collections import Counter
from itertools import count

import pytest
from attrs import evolve

from railspec.planning import Answer, Cost, Status
from railspec.planning.certificates import Branch, Certificate, Fare, check_certificate
from railspec.planning.shortcuts import without
from railspec.solvers import SolverError, certify, solve
from railspec.solvers.certifying import tree
from railspec.solvers.certifying.pricing import PROMISING_WAYS, Promising
from railspec.solvers.clock import Clock, OutOfTimeError
from railspec.spec.cases import sprinter_case
from tests.certificates.attempts import case
from tests.tiny import PLAN, tiny

BRANCHING = 319, 536, 741
BEST = Answer(Status.OPTIMAL, PLAN, Cost(40, 100))


def bound_for(problem, answer):
    return check_certificate(problem, certify(problem, answer, time_limit=600)).bound


@pytest.mark.parametrize("number", BRANCHING)
def test_branching_closes_a_gap_that_prices_leave(number, monkeypatch):
    problem, cost = case(number).problem, case(number).cost
    assert bound_for(problem, Answer(Status.UNKNOWN, bound=cost)) == cost
    assert bound_for(problem, Answer(Status.UNKNOWN, bound=cost + Cost(1))).changes == cost.changes
    monkeypatch.setattr(tree, "_most_in_doubt", lambda _: None)
    assert bound_for(problem, Answer(Status.UNKNOWN, bound=cost)) < cost


def test_a_day_of_47_assemblies_is_certified_with_fewer_ways_if_only_promising_ones_are_kept(monkeypatch):
    answer = solve(problem := sprinter_case(0, days=1), time_limit=600)
    reached, extend = Counter(), Promising.longer
    monkeypatch.setattr(
        Promising, "longer", lambda *way: reached.update([bool(PROMISING_WAYS)]) or extend(*way)
    )
    assert bound_for(problem, answer) == answer.cost > Cost(1)
    with without(PROMISING_WAYS):
        assert bound_for(problem, answer) == answer.cost
    assert reached[True] < reached[False]


def test_whenever_the_time_runs_out_the_certificate_so_far_is_whole(monkeypatch):
    """The clock runs out after so many ticks."""
    problem, cost, bounds = case(536).problem, case(536).cost, []
    while cost not in bounds:

        def tick(clock, ticks=count(), most=1.5 ** len(bounds)):  # noqa: B008
            if next(ticks) > most:
                raise OutOfTimeError

        monkeypatch.setattr(Clock, "tick", tick)
        bounds.append(bound_for(problem, Answer(Status.UNKNOWN, bound=cost)))
    assert bounds == sorted(bounds)
    assert bounds[0] == Cost() < bounds[-2] < cost


def test_a_solvers_own_certificate_is_kept_unless_a_better_is_found():
    weak = Certificate([Branch(change_weight=1, fares=[Fare("x", 99)])])
    assert certify(tiny(), Answer(Status.UNKNOWN, bound=Cost(20), certificate=weak)) is weak
    assert certify(tiny(), Answer(Status.INFEASIBLE, certificate=weak)) is weak
    assert bound_for(tiny(), evolve(BEST, certificate=weak)) == BEST.cost


def test_a_solvers_certificate_outlasts_its_false_claims_and_must_be_one():
    given = evolve(BEST, cost=Cost(1), certificate=Certificate())
    assert solve(tiny(), lambda problem: given).certificate is given.certificate
    with pytest.raises(SolverError, match="'trust me', which is not a Certificate"):
        solve(tiny(), lambda problem: evolve(BEST, certificate="trust me"))


def test_a_plan_that_states_no_cost_is_aimed_at_all_the_same():
    assert bound_for(tiny(), Answer(Status.FEASIBLE, PLAN)) == BEST.cost


def test_an_aim_too_large_for_the_format_certifies_nothing():
    assert bound_for(tiny(), Answer(Status.UNKNOWN, bound=Cost(10**16))) == Cost()
