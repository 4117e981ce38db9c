"""Each shortcut of `auto` and `cp-sat`, against the same search without it."""

import math
import re
from collections import Counter
from contextlib import ExitStack, suppress
from functools import cache
from random import Random
from unittest.mock import patch

import numpy as np
import pytest
from attrs import evolve

from railspec.domain import AxiomError, Gauge, Gauges
from railspec.planning.shortcuts import Shortcut, without
from railspec.solvers import solve
from railspec.solvers.auto.distances import POTENTIALS, REACHABLE_SLOTS, Distances
from railspec.solvers.auto.fixing import CORRIDORS
from railspec.solvers.auto.labelling import DOMINANCE, USEFUL_BOOKINGS, Labelling
from railspec.solvers.auto.master import Duals
from railspec.solvers.auto.overbooking import COUNTING_FIRST
from railspec.solvers.auto.prices import FEW_STARTS, Prices
from railspec.solvers.auto.weights import Weights
from railspec.solvers.clock import Clock
from railspec.solvers.common.keeper import DEBTS_COST
from railspec.solvers.cp_sat.starts import EARLY_STARTS, NO_SWAPPING_BACK
from railspec.solvers.graph.incumbent import WHOLE_STEPS
from railspec.solvers.graph.paths import Graph, Objective
from railspec.solvers.graph.resources import AMPLE_LIMITS
from railspec.solvers.graph.tracking import FEW_TRACKED
from railspec.solvers.graph.trips import USEFUL_TRIPS
from railspec.solvers.mip import Program
from railspec.spec.planting.families import bypass, crossing, idle, queue, rounds
from railspec.spec.planting.trips import cover, detour, errand
from tests.campaign.cases import draw
from tests.campaign.judging import unaided
from tests.shared import ROOT
from tests.tiny import joined_by, limits, nothing_due, order, rules, shop, tiny, worn

CASES = 12


def in_a_depot(dice):
    """Assemblies need round trips. They may ride empty when overdue, and may have to be shunted."""
    problem = dice.pick((errand, errand, cover))(dice)
    problem = rules(overdue_runs_empty=dice.chance(50))(problem)
    shunting = {"minutes_before": dice.below(2), "minutes_after": dice.below(2)}
    with suppress(AxiomError):  # an agreed booking may have no time for it
        problem = evolve(problem, workshops=[evolve(workshop, **shunting) for workshop in problem.workshops])
    return problem


@cache
def cases(family):
    return [draw("shortcuts", number, (family,)) for number in range(CASES)]


@cache
def searched(solver, family, *switched_off):
    """The claim on each problem, and how much was looked at. No heuristic may cover for a lost option."""
    work = Counter()

    def counting(owner, name):
        original = getattr(owner, name)

        def counted(*arguments, **options):
            work[name] += 1
            return original(*arguments, **options)

        return patch.object(owner, name, counted)

    with without(*switched_off), unaided(), ExitStack() as stack:
        for step in (Labelling, "_queue"), (Program, "variable"), (Program, "solve"):
            stack.enter_context(counting(*step))
        answers = [solve(case.problem, solver, time_limit=600) for case in cases(family)]
    return [(answer.status, answer.cost) for answer in answers], work


STRESSED = [
    (AMPLE_LIMITS, "cp-sat", bypass),
    (FEW_TRACKED, "cp-sat", crossing),
    (DEBTS_COST, "cp-sat", queue),
    (EARLY_STARTS, "cp-sat", queue),
    (NO_SWAPPING_BACK, "cp-sat", idle),
    (WHOLE_STEPS, "auto", rounds),
    (CORRIDORS, "auto", bypass),
    (DOMINANCE, "auto", bypass),
    (USEFUL_BOOKINGS, "auto", rounds),
    (POTENTIALS, "auto", rounds),
    (REACHABLE_SLOTS, "auto", rounds),
    (FEW_STARTS, "auto", queue),
    (USEFUL_TRIPS, "cp-sat", in_a_depot),
    (USEFUL_TRIPS, "auto", in_a_depot),
    (FEW_TRACKED, "cp-sat", in_a_depot),
    (EARLY_STARTS, "cp-sat", in_a_depot),
    (EARLY_STARTS, "cp-sat", detour),
    (CORRIDORS, "auto", detour),
    (POTENTIALS, "auto", in_a_depot),
]


@pytest.mark.parametrize(("shortcut", "solver", "family"), STRESSED, ids=[row[0].name for row in STRESSED])
def test_a_shortcut_changes_the_work_but_no_claim(shortcut, solver, family):
    (claims, work), (plain_claims, plain_work) = searched(solver, family), searched(solver, family, shortcut)
    assert claims == plain_claims
    assert [cost for _, cost in claims] == [case.cost for case in cases(family)]
    assert work != plain_work


@pytest.mark.parametrize("tracks", [1, 2])
@pytest.mark.parametrize(
    "variant", [rules(), limits(metres=100_000, not_before=Gauges(1))], ids=["", "lower end"]
)
def test_counting_refuses_only_what_the_search_refuses(tracks, variant):
    """Three spares stand at the workshop, with deadlines on both sides of the last that leaves room."""
    fleet, counted = (variant, nothing_due, shop(tracks=tracks), *(joined_by(x, "Works") for x in "abc")), 0
    for deadlines in (0, 0, 50), (0, 0, 60), (0, 50, 120), (0, 60, 110), (0, 60, 120):
        problem = tiny(*fleet, *(worn(x, 1) for x in "abc"), orders=list(map(order, "abc", deadlines)))
        answer = solve(problem, time_limit=600)
        with without(COUNTING_FIRST):
            plain = solve(problem, time_limit=600)
        assert (answer.status, answer.cost) == (plain.status, plain.cost)
        counted += answer.reason != plain.reason
    assert bool(counted) != problem.assembly_types[0].requires["check"].watches(Gauge.DISTANCE)


def cheapest_ways(problem, seed):
    """What each assembly pays under random tolls, which are far harsher than a linear program's."""
    random, graph = Random(seed), Graph(problem, Clock(600))
    nodes, minutes = range(len(graph.stands)), range(problem.period.start, problem.period.end)
    tolls = {
        place: sorted((at, random.randint(1, 9)) for at in random.sample(minutes, random.randint(0, 3)))
        for place in (*nodes, *problem.workshop)
    }
    duals = Duals({}, {}, {node: random.choice((0, 0, 5, 20)) for node in nodes}, tolls, 0)
    arcs = np.array([random.randint(1, 12) for _ in range(2 * len(graph.options))], float)
    prices, distances = Prices(graph, Weights(Objective(1, seed % 2), 1, 1), duals, arcs), Distances(graph)
    distances.weigh(prices.leg_prices, arcs)
    for resources in graph.resources_of.values():
        for to_the_end in (False, True) if resources.debts else (True,):
            potential = distances.potential(resources, to_the_end, prices)
            end = next(Labelling(graph, resources, to_the_end, prices, potential, Clock(600)).ends(), None)
            yield math.inf if end is None else end.price


@pytest.mark.parametrize("family", [bypass, crossing, idle, queue, rounds, in_a_depot])
@pytest.mark.parametrize(
    "shortcut", [DOMINANCE, USEFUL_BOOKINGS, POTENTIALS, REACHABLE_SLOTS, FEW_STARTS], ids=lambda s: s.name
)
def test_a_shortcut_never_makes_the_cheapest_way_dearer(shortcut, family):
    """The bound is a sum of these prices. A start that stands for later ones may make a way cheaper."""
    problems = [case.problem for case in cases(family) if not case.problem.pins]
    taken = [price for seed, problem in enumerate(problems) for price in cheapest_ways(problem, seed)]
    with without(shortcut):
        plain = [price for seed, problem in enumerate(problems) for price in cheapest_ways(problem, seed)]
    assert len(set(taken)) > 10
    assert all(a <= b if shortcut is FEW_STARTS else a == b for a, b in zip(taken, plain, strict=True))


def test_a_shortcut_comes_back_on():
    shortcut = Shortcut("any")
    with pytest.raises(KeyError), without(shortcut):
        {True: 1}[bool(shortcut)]
    assert shortcut


def test_every_shortcut_has_an_argument_and_a_test():
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    declared = [
        found
        for folder in ("planning", "solvers")
        for path in (ROOT / folder).rglob("*.py")
        for found in re.findall(r'^(\w+) = Shortcut\(.*\)\n(""")?', path.read_text(encoding="utf-8"), re.M)
    ]
    assert len(declared) >= len(STRESSED)
    assert [name for name, argued in declared if not argued or not re.search(rf"\b{name}\b", tests)] == []
