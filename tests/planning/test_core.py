"""The core against the checker, against trying every subset, and against the paper's own tests."""

from collections import Counter
from itertools import combinations, islice

import pytest
from attrs import evolve

from railspec.domain import Gauge
from railspec.planning import Plan, auditing, core, cost_of, gen_changes
from railspec.planning.core.bookings import completions
from railspec.planning.core.changes import carry_out
from railspec.planning.core.generate import change_sets, group_of
from railspec.planning.core.possible import can_keep, can_keep_all, is_offered
from railspec.planning.core.sufficient import all_are_maintained, remaining_at
from railspec.planning.generate import some_change_is_needed
from railspec.planning.laws import paper
from railspec.planning.rules import RULES
from railspec.spec.edits import put
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from tests import tiny as t
from tests.assurance.agreement import outcome
from tests.assurance.pairs import pair
from tests.campaign.cases import draw
from tests.effort import sized
from tests.tiny import tiny


def test_the_checker_agrees_with_the_core():
    verdicts = Counter(outcome(number)[0] for number in range(200))
    common = {"not possible", "not sufficient", "not necessary", "valid, with changes"}
    assert common <= verdicts.keys() <= common | {"valid, without changes", "cut short"}
    assert verdicts["cut short"] <= 4


def test_a_further_booking_never_makes_a_plan_possible_or_insufficient():
    """The core's search for bookings rests on this, under every optional rule."""
    seen = Counter()
    for problem, plan in map(pair, range(200)):
        if core.is_possible(problem, plan):
            for dropped in plan.bookings:
                fewer = evolve(plan, bookings=[b for b in plan.bookings if b != dropped])
                assert core.is_possible(problem, fewer)
                assert core.is_sufficient(problem, fewer) <= core.is_sufficient(problem, plan)
                seen.update(rule.feature for rule in RULES if rule.is_used(problem))
    assert len(seen) == len(RULES)


def test_completions_are_those_of_trying_every_subset():
    compared = 0
    for problem, plan in map(pair, range(1, 120, 2)):
        if not core.is_possible(problem, plan):
            continue
        duties = carry_out(problem, plan.changes).duties
        offers = {(shop.id, service.type) for shop in problem.workshops for service in shop.services}
        every = (t.Booking(x, what, shop, at) for x in duties for shop, what in offers for at in problem.grid)
        single = [b for b in every if is_offered(problem, b) and can_keep(problem, duties[b.assembly], b, ())]
        if len(single) <= 8:
            subsets = (some for size in range(len(single) + 1) for some in combinations(single, size))
            wanted = {
                frozenset(some)
                for some in subsets
                if can_keep_all(problem, duties, some) and all_are_maintained(problem, duties, some)
            }
            found = [frozenset(p.bookings) for p in completions(problem, duties, Plan(plan.changes), duties)]
            assert (set(found), len(found)) == (wanted, len(wanted))
            compared += len(wanted) > 1
    assert compared >= 5


def test_gen_changes_gives_what_the_core_defines():
    cases = (draw(2, number).problem for number in range(400))
    small = (p for p in cases if len(p.grid) * len(p.assemblies) <= 14 and some_change_is_needed(p))
    sizes = []
    for problem in islice(small, sized(4, 8)):
        with auditing(effort=0):
            ours, plain = list(gen_changes(problem)), core.gen_changes(problem)
        assert {group_of(p.changes): cost_of(problem, p) for p in ours} == {
            group_of(p.changes): cost_of(problem, p) for p in plain
        }
        assert [cost_of(problem, p) for p in ours] == [cost_of(problem, p) for p in plain]
        sizes.append(len(ours))
    assert len(sizes) == sized(4, 8)
    assert max(sizes) >= 1


def test_the_papers_distances_agree_with_us_in_its_simple_case():
    seen = Counter()
    for number in range(40):
        case = plant(Dice.seeded("paper", number), {"km-limits", "empty-rides"}, may_nudge=False)
        problem = evolve(case.problem, rules=evolve(case.problem.rules, step_minutes=1, maintain_due=True))
        if "check" not in problem.assembly_types[0].requires or len(problem.grid) > 150:
            continue
        place = "assembly_types", 0, "requires", "check", "metres"
        problem = put(problem, place, problem.assembly_types[0].requires["check"].metres + 10**7)
        older = (
            put(a, ("since", "check", "metres"), a.since["check"].metres + 10**7) if a.since else a
            for a in problem.assemblies
        )
        problem = evolve(problem, assemblies=tuple(older))
        for name, duty in (*problem.duties.items(), *carry_out(problem, case.plan.changes).duties.items()):
            assert paper.a_workshop_within_reach_suffices(problem, name, duty, "check")
            assert paper.who_must_change_cannot_stay(problem, name, "check")
            assert paper.a_duty_is_an_assembly_plan(problem, name)
            assert paper.whoever_is_due_is_urgent(problem, name, "check")
            if paper.is_simple(problem, name, duty, "check"):
                seen[paper.reaches_maintenance(problem, name, duty, "check")] += 1
    assert min(seen[True], seen[False]) >= 5


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.feature)
def test_each_rule_has_a_module_and_a_feature_of_its_own_and_is_off_by_default(rule):
    assert [other for other in RULES if other.feature == rule.feature] == [rule]
    assert [other for other in RULES if type(other).__module__ == type(rule).__module__] == [rule]
    assert not rule.is_used(tiny())


def test_the_ceiling_of_a_gauge_is_its_limit_with_every_allowance():
    requirements = [each for problem, _ in map(pair, range(0, 60, 2)) for each in problem.requirements()]
    for each in requirements:
        for gauge, limit in each.named():
            assert each.ceiling(gauge) == limit + sum(rule.allowance(each, gauge) for rule in RULES)
    assert any(each.ceiling(gauge) > limit for each in requirements for gauge, limit in each.named())


@pytest.mark.parametrize(
    ("variants", "steps", "is_valid"),
    [
        ((), (t.SWAP, t.CHECK), True),
        ((), (t.SWAP,), False),
        ((t.nothing_due,), (t.SWAP,), False),
        ((t.nothing_due,), (t.CHECK,), False),
    ],
    ids=["valid", "not sufficient", "not necessary", "not possible"],
)
def test_a_valid_plan_passes_all_three_checks(variants, steps, is_valid):
    assert core.is_valid(tiny(*variants), t.plan(*steps)) == is_valid


def test_the_core_charges_each_kind_of_change_for_the_places_in_the_next_trains():
    difficulty = evolve(tiny().assembly_types[0].exchange_difficulty, solo=1, last=5, first=10, middle=100)
    train = t.ride("ab", "Hub", 200, "End", 230)
    fleet = t.joined_by("a", "Hub"), t.joined_by("b", "Hub", train), t.spare_at_works, t.empty_rides
    for change in t.swap("ax"), t.empty_ride("aw", 0):
        easy, hard = (tiny(*fleet, *more) for more in ((), [t.unit(exchange_difficulty=difficulty)]))
        assert core.cost_of(hard, t.plan(change)).changes == core.cost_of(easy, t.plan(change)).changes + 11


def test_the_first_set_of_changes_is_the_empty_one():
    assert list(islice(change_sets(tiny()), 2)) == [(), (t.SWAP,)]


def test_completions_hold_each_set_of_neighbouring_bookings_once():
    hours = t.shop(open=[t.span(0, 20), t.span(20, 40), t.span(40, 60)])
    problem = tiny(t.nothing_due, t.spare_at_works, hours)
    found = completions(problem, problem.duties, Plan(), ["w"])
    starts = sorted(tuple(sorted(each.at - t.START for each in plan.bookings)) for plan in found)
    assert starts == sorted(subset for size in range(4) for subset in combinations((0, 20, 40), size))


def test_a_reset_counts_from_its_own_instant():
    problem = tiny()
    left = [
        remaining_at(problem, "x", problem.duties["x"], "check", Gauge.DISTANCE, [t.at(40)], t.at(minutes))
        for minutes in (39, 40)
    ]
    assert left == [20 * t.KM, 100 * t.KM]
