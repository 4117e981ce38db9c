"""No certificate proves more than exhaustive search finds."""

from collections import Counter
from random import Random

import pytest

from railspec.planning import Cost
from railspec.planning.certificates import Assumption, Branch, Certificate, Fare, bound, check_certificate
from railspec.planning.certificates.bound import confirmed
from railspec.planning.certificates.moves import Graph
from railspec.planning.certificates.ways import DOMINANCE, EARLY_STARTS, Ways
from railspec.planning.core.possible import can_make_all
from railspec.planning.rules.pins import pinned_changes
from railspec.planning.shortcuts import without
from railspec.solvers import ALL_FEATURES, features_of
from tests.certificates.attempts import altered, case, made, outcomes
from tests.tiny import at, tiny

CASES = 64


def test_no_certificate_proves_too_much_however_it_is_made_altered_or_borrowed():
    found = {number: list(outcomes(number)) for number in range(CASES)}
    assert [(n, kind) for n, own in found.items() for kind, outcome in own if outcome == "TOO MUCH"] == []
    counts = Counter(pair for own in found.values() for pair in own)
    assert counts["made", "all"] > CASES
    assert min(counts[kind, outcome] for kind in ("altered", "borrowed") for outcome in ("all", "a part")) > 5


def test_those_problems_have_every_feature():
    assert set().union(*(features_of(case(number).problem) for number in range(CASES))) == ALL_FEATURES


@pytest.mark.parametrize("shortcut", [DOMINANCE, EARLY_STARTS], ids=lambda shortcut: shortcut.name)
def test_a_shortcut_never_makes_the_cheapest_way_dearer(shortcut, monkeypatch):
    """A start that stands for later ones may make a way cheaper. Without dominance, only few searches end."""
    numbers = [n for n in range(CASES // 2) if can_make_all(case(n).problem, pinned_changes(case(n).problem))]
    certificates = {number: made(number)[0] for number in numbers}
    monkeypatch.setattr(bound, "MOST_WAYS", 400)
    reached, extend = Counter(), Ways.longer
    monkeypatch.setattr(Ways, "longer", lambda *given: reached.update([bool(shortcut)]) or extend(*given))
    pairs = []
    for number, certificate in certificates.items():
        graph = Graph(problem := case(number).problem)
        branch = altered(Random(number), problem, certificate).changes[0]
        for fare in branch.fares:
            taken, before = confirmed(graph, branch, fare), reached[False]
            with without(shortcut):
                plain = confirmed(graph, branch, fare)
            if reached[False] - before < bound.MOST_WAYS:
                pairs.append((taken, plain))
    assert all(taken == plain if shortcut is DOMINANCE else taken <= plain for taken, plain in pairs)
    assert len(set(pairs)) > 20
    assert reached[False] > reached[True]


def test_a_search_that_is_cut_short_proves_less(monkeypatch):
    greedy = Certificate([Branch(change_weight=1, fares=[Fare("x", 1000)])])
    assert check_certificate(tiny(), greedy).bound == Cost(20)
    monkeypatch.setattr(bound, "MOST_WAYS", 1)
    assert check_certificate(tiny(), greedy).bound == Cost(0)


def test_the_weakest_branch_gives_the_bound():
    """x can only be maintained if it leaves its duty."""
    stays, leaves = ([Assumption("x", "x", at(60), holds)] for holds in (True, False))
    empty = Branch(assumptions=stays, fares=[Fare("x", 1)])
    priced = Branch(assumptions=leaves, change_weight=1, fares=[Fare("x", 20)])
    assert check_certificate(tiny(), Certificate([empty, priced])).bound == Cost(20)
    assert check_certificate(tiny(), Certificate([Branch(assumptions=stays), priced])).bound == Cost(0)
    assert check_certificate(tiny(), Certificate([empty, Branch(assumptions=leaves)])).bound == Cost(0)


def test_a_maintenance_tree_that_holds_no_plan_raises_the_bound_on_changes():
    dearer = Branch(change_weight=1, fares=[Fare("x", 20)])
    assert check_certificate(tiny(), Certificate([], [dearer])).bound == Cost(1)
