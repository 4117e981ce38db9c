"""Hypothesis strategies. They build valid values rather than filter."""

from collections.abc import Iterable

from hypothesis import assume
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from railspec.domain.network import Net
from railspec.domain.schedule import Schedule
from railspec.planning.judge import is_possible
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import ALL_FEATURES, Feature
from railspec.spec.planting import Planted, plant
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.plans import least_plan, possible_plan, spoilt, sufficing_plan
from railspec.spec.planting.setting import STATIONS, draw_net, draw_pace


@st.composite
def nets(draw: st.DrawFn, *, max_stations: int = 5) -> Net:
    """Nets of two or more stations, some with lines side by side and some not connected."""
    if not 2 <= max_stations <= len(STATIONS):
        raise InvalidArgument(f"max_stations must be from 2 to {len(STATIONS)}, not {max_stations}")
    dice = dice_of(draw)
    return draw_net(dice, draw_pace(dice), dice.between(2, max_stations))


def schedules(*, max_assemblies: int = 4) -> st.SearchStrategy[Schedule]:
    """Schedules in which every duty chains in place and time."""
    shaping = (Feature.COUPLED_TRAINS, Feature.EMPTY_RIDES)
    return problems(features=shaping, max_assemblies=max_assemblies).map(lambda problem: problem.schedule)


def problems(
    *,
    features: Iterable[Feature | str] = ALL_FEATURES,
    min_assemblies: int = 2,
    max_assemblies: int = 4,
    feasible: bool = False,
) -> st.SearchStrategy[Problem]:
    """Problems full of exact fits and near misses, most of which need a change.

    They use only the given `features`, and with `feasible` each has a plan. With up to five assemblies
    they suit the `reference` solver.
    """
    if not 2 <= min_assemblies <= max_assemblies:
        raise InvalidArgument(
            f"2 <= min_assemblies <= max_assemblies fails for {min_assemblies} and {max_assemblies}"
        )
    sizes = range(min_assemblies, max_assemblies + 1)
    return planted(frozenset(map(Feature, features)), sizes, feasible).map(lambda case: case.problem)


@st.composite
def plans(draw: st.DrawFn, problem: Problem, *, possible: bool = False) -> Plan:
    """Plans for a problem, with every verdict. With `possible`, each passes the first check."""
    dice = dice_of(draw)
    plan = possible_plan(dice, problem, sufficing_plan(problem) if dice.chance(70) else least_plan(problem))
    if possible:
        assume(is_possible(problem, plan))  # pins may leave a problem with no possible plan at all
        return plan
    return spoilt(dice, problem, plan) if dice.chance(40) else plan


@st.composite
def planted(
    draw: st.DrawFn,
    features: frozenset[Feature] = ALL_FEATURES,
    sizes: range = range(2, 5),
    feasible: bool = False,
) -> Planted:
    """Problems, each with the plan that it was built around."""
    return plant(dice_of(draw), features, assemblies=sizes, may_nudge=not feasible)


def dice_of(draw: st.DrawFn) -> Dice:
    return Dice(lambda sides: draw(st.integers(0, sides - 1)) if sides > 1 else 0)
