"""The generators are tested too."""

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from railspec.domain import Net, Schedule
from railspec.planning import check, is_possible
from railspec.planning.search.shortfalls import suffices
from railspec.solvers import ALL_FEATURES, Feature, features_of
from railspec.spec import nets, plans, problems, schedules
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import draw_setting
from railspec.spec.planting.story import tell_story
from tests.effort import sized
from tests.laws.cases import judged_cases


@pytest.mark.parametrize("lacking", sorted(Feature))
def test_a_feature_that_is_left_out_is_never_used(lacking):
    for number in range(sized(2, 6)):
        assert lacking not in features_of(
            plant(Dice.seeded(lacking, number), ALL_FEATURES - {lacking}).problem
        )


@pytest.mark.parametrize("sizes", [range(2, 5), range(7, 11)])
def test_the_planted_plan_suffices(sizes):
    for number in range(20):
        case = plant(Dice.seeded(number), assemblies=sizes, may_nudge=False)
        assert len(case.problem.assemblies) in sizes
        assert suffices(case.problem, case.plan)


def test_every_story_is_possible():
    """Stories are cheap, and two actions of one duty collide only in rare ones."""
    for number in range(sized(400, 1000)):
        dice = Dice.seeded("story", number)
        assert is_possible(*tell_story(dice, draw_setting(dice, ALL_FEATURES, range(2, 5))))


def test_a_seed_gives_one_problem():
    assert plant(Dice.seeded(7, 1)) == plant(Dice.seeded(7, 1)) != plant(Dice.seeded(7, 2))


@settings(max_examples=20)
@given(nets(max_stations=3), schedules(max_assemblies=2))
def test_nets_and_schedules_keep_to_their_size(net, schedule):
    assert isinstance(net, Net)
    assert isinstance(schedule, Schedule)
    assert len(net.stations) <= 3
    assert len({name for ride in schedule.rides() for name in ride.assemblies}) == 2


@st.composite
def problems_with_plans(draw, **options):
    problem = draw(problems())
    return problem, draw(plans(problem, **options))


@pytest.mark.parametrize("cases", [problems_with_plans(), judged_cases()], ids=["public", "for the laws"])
def test_plans_reach_every_verdict(cases):
    seen = set()

    def completes_the_four(case):
        verdict = check(*case)
        seen.add((verdict.possible, verdict.sufficient, verdict.necessary))
        return len(seen) == 4

    assert find(cases, completes_the_four, settings=settings(max_examples=500, phases=[Phase.generate]))


@settings(max_examples=sized(8, 15))
@given(problems_with_plans(possible=True))
def test_plans_that_are_asked_to_be_possible_are(case):
    assert is_possible(*case)


def test_hypothesis_shrinks_a_net():
    net = find(nets(), lambda net: net.route("Ash", net.stations[-1].id) is None)
    assert (len(net.stations), len(net.lines)) == (4, 2)


@pytest.mark.parametrize("options", [{"max_assemblies": 1}, {"min_assemblies": 5}])
def test_impossible_sizes_are_refused(options):
    with pytest.raises(InvalidArgument):
        problems(**options)
