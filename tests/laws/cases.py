"""Strategies that the laws share."""

from hypothesis import assume
from hypothesis import strategies as st

from railspec.planning import is_possible
from railspec.spec.planting.plans import least_plan, possible_plan, spoilt
from railspec.spec.strategies import dice_of, planted


@st.composite
def judged_cases(draw, *, possible=False, **options):
    """A problem and a plan near the planted one, so that every verdict is common."""
    case, dice = draw(planted(**options)), dice_of(draw)
    plan = possible_plan(
        dice, case.problem, case.plan if is_possible(case.problem, case.plan) else least_plan(case.problem)
    )
    assume(not possible or is_possible(case.problem, plan))
    return case.problem, plan if possible or dice.chance(70) else spoilt(dice, case.problem, plan)
