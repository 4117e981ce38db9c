"""Every field of a problem is varied by the campaign, and decides the answer of some problem in it.

The list comes from the types, so a new field fails here until the generators use it. The tests of a whole
campaign are `thorough`. The others look at one problem for each thing, which `telling` remembers.
"""

from collections import defaultdict
from collections.abc import Mapping
from enum import Enum
from functools import lru_cache, partial
from typing import Annotated, get_args, get_origin

import attrs
import pytest

from railspec.domain.axioms import longest, without_none
from railspec.planning import Problem, check
from railspec.solvers import ALL_FEATURES
from railspec.spec.edits import REMOVED, try_put, walk
from railspec.spec.kit.report import Tally
from railspec.spec.kit.rounds import trials
from railspec.spec.kit.situations import SITUATIONS, tally_of
from railspec.spec.kit.subject import Scope
from railspec.spec.planting.oracle import QUICK_STEPS, searched
from railspec.spec.planting.setting import DEPOT_RULES
from railspec.spec.planting.sizes import Size
from railspec.spec.strategies import TINY_TIERS
from railspec.spec.transformations import ids_of
from tests.kit.telling import first_telling

pytestmark = pytest.mark.xdist_group("campaign")

FOR_PEOPLE = {
    "note",
    "net.stations.name",
    "schedule.journeys.name",
    "schedule.journeys.train",
    "schedule.journeys.rides.diagrams",
    "assemblies.odometer",
}
ORDERS_REPORTS = {"assembly_types.requires.importance"}
MAPPINGS = ("requires", "since", "reserve")

SAID_TWICE = {
    "schedule.journeys.rides.origin": "the ride before it, or the assembly's station",
    "schedule.journeys.rides.assemblies": "the duties, which must chain",
    "assemblies.type": "the services that are booked for it",
    "workshops.services.assembly_type": "the types that require maintenance",
}
"""An edit of one of these alone is seldom lawful. They are varied, but need not be seen to decide."""


def fields_of(kind, path=()):
    kind = without_none(longest(kind))[0]
    if get_origin(kind) in (tuple, Mapping):
        yield from fields_of(get_args(kind)[get_origin(kind) is Mapping], path)
    elif get_origin(kind) is not Annotated and attrs.has(kind):
        for field in attrs.fields(kind):
            yield from fields_of(field.type, (*path, field.name))
    else:
        yield ".".join(path)


FIELDS = set(fields_of(Problem))
DECIDING = {n for n in FIELDS - FOR_PEOPLE - ORDERS_REPORTS - SAID_TWICE.keys() if not n.endswith(".id")}


@lru_cache(maxsize=300)
def leaves(problem):
    """Each value with the name of its field, which leaves out indices and the keys of mappings."""
    found = []
    for place, part in walk(problem):
        steps = [s for before, s in zip(("", *place), place, strict=False) if before not in MAPPINGS]
        name = ".".join(step for step in steps if isinstance(step, str))
        if name in FIELDS and not isinstance(part.value, tuple):
            found.append((name, place, part))
    return found


@pytest.fixture(scope="module")
def campaign():
    return list(trials(Scope(ALL_FEATURES), 300))


@pytest.fixture(scope="module")
def tally(campaign):
    total = Tally()
    for trial in campaign:
        total.add(tally_of(trial))
    return total


@pytest.mark.thorough
def test_most_problems_need_changes_and_some_have_no_plan(tally):
    share = {sort: number / tally.problems["searched"] for sort, number in tally.problems.items()}
    assert tally.problems["searched"] >= 0.88 * 300
    assert share["need_a_change"] >= 0.60
    assert share["need_two_changes"] >= 0.15
    assert 0.05 <= share["infeasible"] <= 0.20


@pytest.mark.thorough
def test_every_feature_and_situation_is_reached(tally):
    """The rules of a depot come only in their own tier, which has 60 of the problems."""
    least = dict.fromkeys(ALL_FEATURES, 30) | dict.fromkeys(DEPOT_RULES, 20)
    assert {name for name in ALL_FEATURES if tally.features[name] < least[name]} == set()
    assert {name for name in SITUATIONS if not 3 <= tally.situations[name] < 300} == set()


def values_in(campaign):
    values = defaultdict(set)
    for trial in campaign:
        for name, _, part in leaves(trial.problem):
            values[name] |= {part.value, None} if part.default is None else {part.value}
    return values


@pytest.mark.thorough
def test_every_field_is_varied(campaign):
    values = values_in(campaign)
    assert len(FIELDS) > 90
    assert {name for name in FIELDS if len(values[name]) < 2} == set()

    def most(name):
        return max(filter(None, values[name]))

    assert most("assembly_types.requires.metres") >= 10**9
    assert most("assemblies.reserve.metres") >= 10**9
    assert most("schedule.journeys.rides.metres") >= 10**6
    assert most("workshops.services.cost") == most("net.stations.day_change.cost") == 10**9
    assert most("workshops.tracks") >= 4
    assert max(len(shop.open or ()) for trial in campaign for shop in trial.problem.workshops) >= 20
    sizes = [Size.of(trial.problem) for trial in campaign if trial.tier in ("joined", "railway")]
    assert (max(size.assemblies for size in sizes), max(size.days for size in sizes)) == (50, 14)


@pytest.mark.thorough
def test_every_field_decides_an_answer(campaign):
    tiny = [trial for trial in campaign if trial.tier in TINY_TIERS]
    assert {name for name in DECIDING if not any(is_decided_by(name, trial) for trial in tiny)} == set()


def is_decided_by(field, trial):
    """Another value in one place gives another best cost, or leaves no plan."""
    places = leaves(trial.problem) if not trial.large and trial.truth.plan else ()
    return any(
        decides(trial, try_put(trial.problem, place, other))
        for name, place, part in places
        if name == field
        for other in others(trial.problem, part)
    )


def others(problem, part):
    if isinstance(part.value, bool):
        return [not part.value]
    if isinstance(part.value, Enum):
        return list(type(part.value))
    if isinstance(part.value, int):
        step = problem.rules.step_minutes
        return [part.value + by for by in (1, -1, step, -step, -part.value, 5000)]
    if part.step == "timezone":
        return ["Asia/Tokyo"]
    return [*ids_of(problem), *[REMOVED] * isinstance(part.step, int)]


def decides(trial, edited):
    if edited is None or (
        (verdict := check(edited, trial.truth.plan)).valid and verdict.cost == trial.truth.cost
    ):
        return False
    truth = searched(edited, QUICK_STEPS)
    return truth is not None and truth.cost != trial.truth.cost


def reaches(name, trial):
    tally = tally_of(trial)
    return tally.features[name] or tally.situations[name]


SOUGHT = {f"field {name}": partial(is_decided_by, name) for name in sorted(DECIDING)}
SOUGHT |= {str(name): partial(reaches, name) for name in (*sorted(ALL_FEATURES), *SITUATIONS)}
del SOUGHT["changes on several days"]  # no tiny problem lasts so long


@pytest.mark.parametrize("name", SOUGHT)
def test_a_generated_problem_is_decided_by_each_field_and_has_each_feature_and_situation(name):
    assert first_telling(name, SOUGHT[name]) is not None


def test_the_first_problems_of_a_campaign_mostly_need_changes_and_differ_in_what_decides_nothing():
    first = list(trials(Scope(ALL_FEATURES), 25))
    assert sum(tally_of(trial).problems["need_a_change"] for trial in first) >= 0.6 * len(first)
    values = values_in(first)
    assert {name for name in ORDERS_REPORTS | SAID_TWICE.keys() if len(values[name]) < 2} == set()
