"""What changes no verdict, and what must agree with one."""

import json
from collections import Counter

from attrs import evolve
from hypothesis import given, settings

from railspec import formats
from railspec.domain.urgency import distance_to_maintenance, is_maintenance_possible, remaining_distance
from railspec.planning import Plan, apply_changes, check
from railspec.planning.core.changes import carry_out
from railspec.planning.generate import best_plan
from railspec.planning.laws.paper import reaches_maintenance
from railspec.planning.search.bookings import find_bookings
from railspec.planning.search.needs import needs_of
from railspec.planning.search.openings import openings
from railspec.planning.search.shortfalls import due, shortfalls_of
from railspec.spec import problems
from railspec.spec.edits import put
from railspec.spec.transformations import LAWS, a_week_later, other_names, renamed, reordered, shifted
from tests.effort import sized
from tests.laws.cases import judged_cases


def outline(problem, plan):
    verdict = check(problem, plan)
    rules = Counter(violation.rule for violation in verdict.violations) if verdict.possible else None
    return verdict.possible, verdict.sufficient, verdict.necessary, verdict.cost, rules


@settings(max_examples=sized(25, 55))
@given(judged_cases())
def test_renaming_reordering_or_a_shift_by_a_week_changes_no_verdict(case):
    problem, plan = case
    expected, names = outline(problem, plan), other_names(problem)
    assert outline(renamed(problem, names), renamed(plan, names)) == expected
    assert outline(reordered(problem), reordered(plan)) == expected
    if later := a_week_later(problem):
        assert outline(later, shifted(plan)) == expected


def test_the_metamorphic_laws_hold_for_exhaustive_search():
    seen = set()

    @settings(max_examples=15)
    @given(problems(feasible=True))
    def laws(problem):
        cost = check(problem, best_plan(problem)).cost
        for law in LAWS.values():
            if twin := law.apply(problem):
                assert twin != problem
                after = check(twin, best_plan(twin)).cost
                assert after <= cost if law.only_helps else after == law.expected(cost)
                seen.add(law.name)

    laws()
    assert seen == set(LAWS)


@settings(max_examples=sized(10, 20))
@given(judged_cases())
def test_files_round_trip(case):
    problem, plan = case
    assert formats.problem_from_json(json.loads(json.dumps(formats.problem_to_json(problem)))) == problem
    assert (
        formats.plan_from_json(json.loads(json.dumps(formats.plan_to_json(plan, problem))), problem) == plan
    )


@settings(max_examples=sized(10, 20))
@given(problems(feasible=True))
def test_nothing_is_left_to_do_once_a_best_plan_is_applied(problem):
    applied = apply_changes(problem, best_plan(problem))
    assert not best_plan(applied).changes
    assert check(applied, Plan()).valid


def test_bookings_suffice_exactly_when_they_meet_all_needs():
    seen = Counter()

    @settings(max_examples=55)
    @given(judged_cases(possible=True))
    def law(case):
        problem, plan = case
        for name, duty in carry_out(problem, plan.changes).duties.items():
            needs, own = needs_of(problem, name, duty), plan.bookings_of(name)
            singles = [[o.booking(at)] for o in openings(problem, name, duty, ()) for at in o.starts]
            for bookings in ([], own, *singles):
                met = all(any(need.is_met_by(problem, booking) for booking in bookings) for need in needs)
                assert met == (not any(shortfalls_of(problem, name, duty, bookings)))
                seen[met] += bool(needs and bookings)

    law()
    assert min(seen[True], seen[False]) >= 10


def test_the_checks_agree_with_the_paper_in_its_simple_case():
    """One limit on distance, too high to be met twice; a due assembly; any minute; room for all."""
    seen = Counter()

    @settings(max_examples=55)
    @given(judged_cases(possible=True, features=frozenset({"km-limits", "empty-rides", "coupled-trains"})))
    def law(case):
        problem, plan = case
        problem = evolve(problem, rules=evolve(problem.rules, step_minutes=1, maintain_due=True))
        kind = problem.assembly_types[0]
        limit = kind.requires["check"].metres
        problem = put(problem, ("assembly_types", 0, "requires", "check", "metres"), limit + 10**7)
        fleet = (
            put(a, ("since", "check", "metres"), a.since["check"].metres + 10**7) if a.since else a
            for a in problem.assemblies
        )
        problem = evolve(problem, assemblies=tuple(fleet))
        for name, duty in (*problem.duties.items(), *carry_out(problem, plan.changes).duties.items()):
            place = (problem.workshops, duty, problem.period, kind.id, "check")
            assert is_maintenance_possible(*place) == any(True for _ in openings(problem, name, duty, ()))
            if due(problem, name):
                distance = distance_to_maintenance(*place)
                left = remaining_distance(problem.assembly[name], problem.type_of(name), "check")
                suffices = find_bookings(problem, {name: duty}) is not None
                assert suffices == reaches_maintenance(problem, name, duty, "check")
                assert suffices == (distance is not None and distance <= max(left, 0))
                seen[suffices] += 1

    law()
    assert min(seen[True], seen[False]) >= 10
