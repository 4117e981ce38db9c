"""Hypothesis strategies. They build valid values rather than filter."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from functools import cache

from attrs import evolve
from hypothesis import assume, reject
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
from railspec.spec.planting.joining import Joining
from railspec.spec.planting.oracle import Case as Case
from railspec.spec.planting.plans import least_plan, possible_plan, spoilt, sufficing_plan
from railspec.spec.planting.railway import draw_railway, draw_years
from railspec.spec.planting.setting import DEPOT_RULES, STATIONS, draw_depot_rules, draw_net, draw_pace
from railspec.spec.planting.sizes import Size
from railspec.spec.planting.small import SMALL_FLEETS, SmallProblems
from railspec.spec.transformations import labelled, other_names, renamed, reordered

FLEETS = (6, 8, 12, 20, 32, 50)
PERIODS = (2, 3, 5, 7, 14)
MOST_PARTS = 16

PLAIN = 100
"""Hypothesis mixes the constants of a user's source into wider draws, so that a seed would not repeat."""


class Tier(StrEnum):
    """The sorts of generated problem."""

    TINY = "tiny"
    """Up to 5 assemblies for some hours. The best plan is known."""
    DEPOT = "depot"
    """As tiny, but with round trips, overdue empty rides, a handover or time to shunt, which that lacks."""
    DEEP = "deep"
    """As tiny, but with a best plan of three changes or more, where the features allow."""
    CROWDED = "crowded"
    """7 to 10 assemblies for some hours, around a planted plan."""
    JOINED = "joined"
    """Tiny ones side by side or one after another, up to 50 assemblies and 14 days. The best is known."""
    RAILWAY = "railway"
    """Trains that run daily: up to 50 assemblies and 14 days, around a planted plan."""
    YEARS = "years"
    """A tiny one whose period lasts ten years, around a planted plan."""


TINY_TIERS = (Tier.TINY, Tier.DEPOT)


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
    return planted(frozenset(shaping), _fleets(2, max_assemblies)).map(lambda case: case.problem.schedule)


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
    small = SmallProblems(
        frozenset(map(Feature, features)), _fleets(min_assemblies, max_assemblies), feasible
    )
    return _disguised(small.draw).map(lambda case: case.problem)


def known_cases(
    tier: Tier | str = "tiny",
    *,
    features: Iterable[Feature | str] = ALL_FEATURES,
    max_assemblies: int = 50,
    max_days: int = 14,
) -> st.SearchStrategy[Case]:
    """The problems that `verify` puts to a solver, each with the best answer that is known.

    `tier` is ``tiny``, ``depot``, ``deep``, ``crowded``, ``joined``, ``railway`` or ``years``. Only
    `features` are used.
    """
    if tier not in tuple(Tier):
        raise InvalidArgument(f"tier must be one of {', '.join(Tier)}, not {tier!r}")
    if max_days < 1:
        raise InvalidArgument(f"max_days must be at least 1, not {max_days}")
    allowed, fleets = frozenset(map(Feature, features)), _fleets(2, max_assemblies)
    tiny = fleets[: len(SMALL_FLEETS)]
    most = Size(max_assemblies, days=max_days)
    draws: dict[str, Callable[[Dice], Case | None]] = {
        Tier.TINY: SmallProblems(allowed - DEPOT_RULES, tiny).draw,
        Tier.DEPOT: SmallProblems(allowed, tiny, depot_percent=100).draw,
        Tier.DEEP: lambda dice: _small(SmallProblems.draw_deep, dice, allowed, tiny),
        Tier.CROWDED: lambda dice: _small(SmallProblems.draw, dice, allowed, fleets[:9][-4:]),
        Tier.JOINED: lambda dice: _joined(dice, allowed, most),
        Tier.RAILWAY: lambda dice: _railway(dice, allowed, most),
        Tier.YEARS: lambda dice: draw_years(dice, allowed, tiny[:3]),
    }
    return _disguised(draws[tier]).filter(lambda case: tier == Tier.YEARS or most.holds(case.problem))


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
    def below(sides: int) -> int:
        if sides > PLAIN:
            return (below(-(-sides // PLAIN)) * PLAIN + below(PLAIN)) % sides
        return draw(_faces(sides)) if sides > 1 else 0

    return Dice(below)


@cache
def _faces(sides: int) -> st.SearchStrategy[int]:
    return st.integers(0, sides - 1)


@st.composite
def _disguised(draw: st.DrawFn, make: Callable[[Dice], Case | None]) -> Case:
    """Now and then with labels, ids that are not plain words, and every list backwards."""
    dice = dice_of(draw)
    in_disguise, case = dice.chance(12), make(dice)
    if case is None:
        reject()
    if not in_disguise:
        return case
    names, plan = other_names(case.problem), case.known.plan
    return Case(
        reordered(renamed(labelled(case.problem), names)),
        evolve(case.known, plan=plan and renamed(plan, names)),
    )


def _small(
    draw: Callable[[SmallProblems, Dice], Case], dice: Dice, allowed: frozenset[Feature], sizes: range
) -> Case:
    details, features = _seeded(dice, allowed)
    return draw(SmallProblems(features, sizes, depot_percent=100), details)


def _joined(dice: Dice, allowed: frozenset[Feature], most: Size) -> Case | None:
    """Hypothesis shrinks it by leaving parts out."""
    days = min(most.days, dice.pick((1, 1, 1, 3, 7, 14)))
    share_types, doomed, stubborn = dice.chance(40), dice.chance(12), dice.chance(45)
    details, features = _seeded(dice, allowed)
    slots = [(dice.chance(50), dice.below(PLAIN**3)) for _ in range(MOST_PARTS)]
    parts = tuple(dict.fromkeys(seed for is_taken, seed in slots if is_taken)) or (slots[0][1],)
    return Joining(features, most.assemblies, parts, days, share_types, doomed, stubborn).draw(details)


def _railway(dice: Dice, allowed: frozenset[Feature], most: Size) -> Case:
    assemblies, days = min(most.assemblies, dice.pick(FLEETS)), min(most.days, dice.pick(PERIODS))
    details, features = _seeded(dice, allowed)
    return draw_railway(details, features, assemblies, days, features & DEPOT_RULES)


def _seeded(dice: Dice, allowed: frozenset[Feature]) -> tuple[Dice, frozenset[Feature]]:
    """A large problem takes more choices than Hypothesis can hold, so it seeds all but the main ones.

    The seed also chooses the rules of a depot that stay among the features, by dice of their own. So a
    problem that gets none is the same whether they are allowed or not.
    """
    seed = dice.below(PLAIN**4)
    return Dice.seeded(seed), allowed - DEPOT_RULES | draw_depot_rules(Dice.seeded(seed, "depot"), allowed)


def _fleets(least: int, most: int) -> range:
    if not 2 <= least <= most:
        raise InvalidArgument(f"2 <= min_assemblies <= max_assemblies fails for {least} and {most}")
    return range(least, most + 1)
