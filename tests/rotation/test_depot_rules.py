"""Rotations of a problem with time to shunt, a handover or round trips."""

import pytest
from attrs import evolve

from railspec.domain import EmptyRideTerms, Gauges, Requirement
from railspec.planning.rotation.timetable import rotation_problem
from railspec.solvers.rotation import rotate
from tests.rotation.small import KM
from tests.rotation.test_unrolling import SOURCE, requiring, starts, unrolled, with_shop


def rostered(source):
    problem = rotation_problem(source)
    best = rotate(problem, "cut", time_limit=600).choices[0]
    return best, unrolled(source, problem=problem, given=best.rotation)


def test_a_service_starts_once_its_unit_is_shunted_in():
    (_, plain), (_, shunted) = rostered(SOURCE), rostered(with_shop(minutes_before=30, minutes_after=15))
    assert starts(shunted) == [hour + 0.5 for hour in starts(plain)] != []
    assert shunted.notes == ()


@pytest.mark.parametrize(("minutes", "vehicles"), [(500, 1), (600, 2)])
def test_time_to_shunt_can_cost_a_vehicle(minutes, vehicles):
    _, result = rostered(with_shop(minutes_before=minutes, minutes_after=minutes))
    assert len(result.problem.assemblies) == vehicles


def test_a_handover_that_the_roster_cannot_keep_is_named():
    """Only work that ends with the period would do, and that leaves no time to shunt."""
    source = requiring(
        check=Requirement(220 * KM, elapsed_minutes=2000, handover=Gauges(elapsed_minutes=2000))
    )
    assert "the handover of check for u" in unrolled(with_shop(source, minutes_after=1)).unmet


def test_rules_that_only_allow_more_change_no_roster():
    more = evolve(SOURCE.rules, round_trips=EmptyRideTerms(30), overdue_runs_empty=True)
    (plain, before), (best, after) = rostered(SOURCE), rostered(evolve(SOURCE, rules=more))
    assert (best, after.problem) == (plain, evolve(before.problem, rules=more))
