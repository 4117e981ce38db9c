"""What the kit takes to be true still holds under the rules of a depot."""

import pytest
from attrs import evolve

from railspec.domain import EmptyRideTerms, Gauge, Interval
from railspec.domain.time import DAY
from railspec.domain.wear import Gauges
from railspec.planning import Plan, check
from railspec.planning.search.shortfalls import suffices
from railspec.solvers import ALL_FEATURES, features_of
from railspec.spec.edits import put, with_quantities
from railspec.spec.kit.smaller import attempt, no_labels
from railspec.spec.kit.timeline import facts, timeline
from railspec.spec.planting import trips
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.oracle import searched
from railspec.spec.planting.padding import Padding
from railspec.spec.planting.plans import possible_plan
from railspec.spec.planting.setting import DEPOT_RULES
from railspec.spec.planting.small import SmallProblems
from railspec.spec.planting.targets import limits_of, with_wear
from railspec.spec.transformations import LAWS, labelled, with_a_spare, with_scaled_costs


@pytest.fixture(scope="module")
def cases():
    small = SmallProblems(ALL_FEATURES, feasible=True, depot_percent=100)
    return [small.draw(Dice.seeded("depot", number)) for number in range(10)]


@pytest.fixture(scope="module")
def errand():
    """A problem whose best plan is one round trip, and which prices no wear."""
    drafts = (trips.errand(Dice.seeded(number)) for number in range(100))
    return next(
        draft
        for draft in drafts
        if features_of(draft) <= {"round-trips", "km-limits", "capacity"}
        and len(draft.assemblies) == 2
        and (plan := searched(draft).plan)
        and [change.is_round_trip for change in plan.changes] == [True]
    )


def test_the_cases_use_every_rule(cases):
    assert frozenset.union(*(features_of(case.problem) for case in cases)) >= DEPOT_RULES


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_a_law_holds(cases, law):
    twins = [(case, twin) for case in cases if (twin := law.apply(case.problem))]
    assert twins
    for case, twin in twins:
        cost, expected = searched(twin, 10**6).cost, law.expected(case.known.cost)
        assert cost <= expected if law.only_helps else cost == expected


def test_costs_are_not_scaled_where_the_price_of_a_round_trip_is_rounded(errand):
    problem = put(errand, ("rules", "round_trips", "cost_per_km"), 1)
    problem = put(problem, ("net", "lines", 0, "metres"), 100)
    scaled = with_quantities(problem, "cost", lambda cost: 3 * cost)
    plan = searched(errand).plan
    assert check(scaled, plan).cost.changes < 3 * check(problem, plan).cost.changes
    assert with_scaled_costs(problem) is None
    assert with_scaled_costs(put(problem, ("rules", "round_trips"), EmptyRideTerms(5))) is not None


def test_no_spare_is_added_that_would_be_short_of_the_handover_just_by_standing(errand):
    ((place, limits, _, _),) = limits_of(errand)
    minutes = errand.period.end - errand.period.start

    def asking(wanted):
        return put(
            errand, place, evolve(limits, elapsed_minutes=DAY, handover=Gauges(elapsed_minutes=wanted))
        )

    twin = with_a_spare(asking(DAY - minutes))
    assert suffices(twin, searched(errand).plan)
    assert with_a_spare(asking(DAY - minutes + 1)) is None


@pytest.mark.parametrize("runs_empty", [False, True])
@pytest.mark.parametrize("handover", [None, 0, 20_000])
def test_a_padded_problem_judges_a_plan_as_its_core_does(errand, runs_empty, handover):
    """The other assembly ends the longer period with ever less left."""
    ((place, _, gauge, _),), plan = limits_of(errand), searched(errand).plan
    problem = put(
        put(errand, ("rules", "overdue_runs_empty"), runs_empty), (*place, "handover", "metres"), handover
    )
    padding, verdicts = padded(problem, plan), set()
    for more in range(0, limits_of(errand)[0][-1] + 40_000, 10_000):
        worn = evolve(padding, core=with_wear(padding.core, "u2", "check", gauge, more))
        verdicts.add((suffices(worn.core, plan), suffices(worn.whole(), plan)))
    assert verdicts <= {(True, True), (False, False)}
    assert len(verdicts) == 2 or (runs_empty and handover is None)


def test_an_overdue_assembly_is_padded_only_if_it_may_run_empty(errand):
    plan, overdue = searched(errand).plan, with_wear(errand, "u1", "check", Gauge.DISTANCE, 50_000)
    assert padded(overdue, plan) is None
    assert suffices(padded(put(overdue, ("rules", "overdue_runs_empty"), True), plan).whole(), plan)


def padded(problem, plan):
    period = Interval(problem.period.start - problem.rules.step_minutes * 100, problem.period.end + DAY)
    return Padding.around(Dice.seeded(), problem, plan, period)


def test_labels_decide_nothing_and_are_shrunk_away(cases):
    for case in cases:
        problem = labelled(case.problem)
        assert all(ride.diagrams for ride in problem.schedule.rides())
        assert check(problem, case.known.plan).cost == case.known.cost
        assert list(map(attempt, no_labels(problem))) == [case.problem]


def test_plans_have_round_trips_and_a_timeline_draws_them(errand):
    plans = (possible_plan(Dice.seeded(number), errand, Plan()) for number in range(50))
    plan = next(plan for plan in plans if any(change.is_round_trip for change in plan.changes))
    assert any("round trip to Bay, back from" in line for line in timeline(errand, {"Plan": plan}))
    assert any(line.startswith("A round trip costs") for line in facts(errand))
