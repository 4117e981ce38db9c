"""What the generators claim of their problems is true, and Hypothesis is in charge of them."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis.errors import InvalidArgument

from railspec.planning import Status, check
from railspec.planning.search.shortfalls import suffices
from railspec.solvers import ALL_FEATURES, features_of, solve
from railspec.spec import known_cases
from railspec.spec.kit.rounds import rounds, shrink_drawn, trials
from railspec.spec.kit.shrink import HYPOTHESIS_TRIES
from railspec.spec.kit.subject import Scope
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.joining import Joining
from railspec.spec.planting.railway import draw_railway
from railspec.spec.planting.setting import DEPOT_RULES
from railspec.spec.planting.sizes import Size
from railspec.spec.planting.small import SmallProblems
from railspec.spec.strategies import Tier
from tests.effort import only_thorough, sized

FEW_FEATURES = [
    {"km-limits"},
    {"orders", "capacity"},
    {"elapsed-limits", "empty-rides", "levels", "grace"},
    {"running-limits", "round-trips", "handover"},
]


@pytest.mark.parametrize(
    ("days", "share_types"),
    [
        only_thorough(days, share, unless=share == (days == 1))
        for days in (1, 3, 14)
        for share in (False, True)
    ],
)
def test_the_known_answer_of_a_joined_problem_is_what_an_exact_model_of_the_whole_finds(days, share_types):
    for number, left_out in enumerate((DEPOT_RULES, set(), {"overdue-runs-empty"}, {"round-trips"})):
        parts = tuple(range(10 * number, 10 * number + 3))
        case = Joining(ALL_FEATURES - left_out, 50, parts, days, share_types, doomed=number == 3).draw(
            Dice.seeded(number, days)
        )
        answer = solve(case.problem, "cp-sat", time_limit=600)
        assert (answer.status, answer.cost) == (case.known.status, case.known.cost)
        assert case.known.plan is None or check(case.problem, case.known.plan).cost == answer.cost


@pytest.mark.parametrize(("assemblies", "days"), [(2, 1), (6, 14), (50, 2), (50, 14)])
def test_the_plan_of_a_railway_suffices(assemblies, days):
    for number, rules in enumerate((frozenset(), DEPOT_RULES - {"round-trips"}, DEPOT_RULES)):
        case = draw_railway(Dice.seeded(number), ALL_FEATURES, assemblies, days, rules)
        size = Size.of(case.problem)
        assert (size.assemblies, size.days) == (assemblies, days)
        assert suffices(case.problem, case.known.plan)


@pytest.mark.parametrize(
    ("tier", "features"),
    [
        only_thorough(tier, features, unless=(t + f) % len(FEW_FEATURES) == 0)
        for t, tier in enumerate(Tier)
        for f, features in enumerate(FEW_FEATURES)
    ],
    ids=lambda value: value if isinstance(value, str) else min(value),
)
def test_a_tier_keeps_to_the_features_and_the_size(tier, features):
    @settings(max_examples=4)
    @given(known_cases(tier, features=features, max_assemblies=9, max_days=3))
    def holds(case):
        assert features_of(case.problem) <= features
        assert Size(9, days=3653 if tier is Tier.YEARS else 3).holds(case.problem)
        assert case.known.status is Status.INFEASIBLE or suffices(case.problem, case.known.plan)

    holds()


def test_a_railway_plans_round_trips_where_they_are_allowed():
    plans = (draw_railway(Dice.seeded(n), ALL_FEATURES, 8, 3, DEPOT_RULES).known.plan for n in range(5))
    assert any(change.is_round_trip for plan in plans for change in plan.changes)


def test_a_solver_without_the_rules_of_a_depot_gets_tiny_problems_in_their_place():
    with_them, without = (
        list(rounds(Scope(each), 100)) for each in (ALL_FEATURES, ALL_FEATURES - DEPOT_RULES)
    )
    assert [each.tier for each in without] == [
        Tier.TINY if each.tier is Tier.DEPOT else each.tier for each in with_them
    ]
    assert sum(len(each.numbers) for each in with_them if each.tier is Tier.DEPOT) == 20


def test_a_deep_problem_needs_many_changes():
    cases = [SmallProblems(ALL_FEATURES).draw_deep(Dice.seeded(number)) for number in range(4)]
    assert min(len(case.known.plan.changes) for case in cases) >= 3


def test_the_rounds_number_every_problem_once():
    drawn = list(rounds(Scope(ALL_FEATURES), 1234))
    assert [number for each in drawn for number in each.numbers] == list(range(1, 1235))
    assert {each.tier for each in drawn} == set(Tier)


def test_hypothesis_shrinks_a_joined_problem_by_leaving_parts_out():
    scope, tried = Scope(ALL_FEATURES), []
    large = next(t for t in trials(scope, 25) if t.tier == "joined" and len(t.problem.assemblies) > 10)
    shrink_drawn(scope, large, lambda trial: tried.append(trial) or True, HYPOTHESIS_TRIES[Tier.JOINED], None)
    assert min(len(trial.problem.assemblies) for trial in tried) <= len(large.problem.assemblies) / 2


def test_a_seed_gives_the_same_problems_whatever_else_is_imported(tmp_path):
    """Hypothesis draws some numbers from the constants in a user's modules."""
    (tmp_path / "constants.py").write_text(f"NUMBERS = {list(range(2, 3000, 7))}")
    code = """
import zlib
from railspec.formats import problem_to_json
from railspec.solvers import ALL_FEATURES
from railspec.spec.kit.rounds import Round, Scope, Tier, trials_of
for tier, length in ("tiny", 3), ("depot", 2), ("joined", 1):
    for trial in trials_of(Scope(ALL_FEATURES), Round(Tier(tier), range(1, 1 + length * TIMES))):
        print(zlib.crc32(repr(problem_to_json(trial.problem)).encode()))
""".replace("TIMES", str(sized(1, 4)))
    plain, other = (
        subprocess.check_output([sys.executable, "-c", first + code], cwd=tmp_path)
        for first in ("", "import constants")
    )
    assert plain == other != b""


@pytest.mark.parametrize("options", [{"tier": "huge"}, {"max_assemblies": 1}, {"max_days": 0}])
def test_impossible_options_are_refused(options):
    with pytest.raises(InvalidArgument):
        known_cases(**options)
