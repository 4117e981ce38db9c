"""Each shortcut of advice, against the same search without it."""

from functools import cache

import pytest
from attrs import evolve

from railspec.domain import Ban, Gauges, Requirement
from railspec.planning.difference import numbered
from railspec.planning.shortcuts import without
from railspec.solvers import solve
from railspec.solvers.advice import alternatives, diagnose, trials
from railspec.solvers.advice.alternatives import MORE_BANS_NEVER_HELP
from railspec.solvers.advice.conflict import BLAMED_ONCE
from railspec.solvers.advice.remedies import ONLY_THE_CONFLICT
from railspec.solvers.advice.trials import BISECTION
from tests import tiny as t
from tests.advice.cases import HUB_CLOSED, PINNED_SWAP, second_shuttle, stranded, two_for_one_track

NEVER = 10**6

NOT_TOO_EARLY = t.unit(requires={"check": Requirement(100 * t.KM, not_before=Gauges(45 * t.KM))})
LATE_HOURS = t.shop(open=(t.span(50, 200),))

WITHOUT_A_PLAN = {
    "stranded": stranded(),
    "one track": two_for_one_track(),
    "a pin and a ban": stranded(pins=(PINNED_SWAP,)),
    "two bans": t.tiny(bans=(HUB_CLOSED, Ban(t.at(0), t.at(240), None, ("x", "y")))),
    "less wear would come too early": t.tiny(NOT_TOO_EARLY, t.worn("x", 65), t.spare_at_works),
    "a reserve": t.tiny(t.nothing_due, t.reserve("x", 25), bans=(HUB_CLOSED,)),
    "an agreed booking": t.tiny(
        t.one_track, t.joined_by("v", "Works"), t.shop(open=(t.span(80, 150),)), bookings=(t.booking("v"),)
    ),
    "two conflicts": t.tiny(t.spare_at_works, LATE_HOURS, bans=(HUB_CLOSED,), orders=(t.order("w", 20),)),
}


@cache
def solved(problem):
    return solve(problem, time_limit=NEVER)


@pytest.fixture
def questions(monkeypatch):
    """One entry for each trial."""
    asked, find = [], trials.Trials.find
    monkeypatch.setattr(trials.Trials, "find", lambda *a, **k: asked.append(a) or find(*a, **k))
    return asked


@pytest.mark.parametrize("shortcut", [BLAMED_ONCE, ONLY_THE_CONFLICT, BISECTION], ids=lambda s: s.name)
def test_a_diagnosis_is_the_same_without_a_shortcut(shortcut, questions):
    saved = 0
    for name, problem in WITHOUT_A_PLAN.items():
        questions.clear()
        usual, asked = diagnose(problem, solved, time_limit=NEVER), len(questions)
        if shortcut is BISECTION and any(e.kind == "limit" for r in usual.remedies for e in r.easings):
            continue  # a limit may rise by any of 10⁹ amounts
        with without(shortcut):
            plain = diagnose(problem, solved, time_limit=NEVER)
        assert (usual.complete, usual.conflict.minimal) == (True, True), name
        assert evolve(usual, remedies=set(usual.remedies)) == evolve(plain, remedies=set(plain.remedies)), (
            name
        )
        saved += len(questions) > 2 * asked
    assert saved >= 3


@pytest.mark.parametrize(
    "problem",
    [
        t.tiny(second_shuttle, t.spare),
        t.tiny(t.worn("y", 60), t.spare, second_shuttle),
        t.tiny(t.worn("y", 60), t.spare, t.joined_by("q", "Hub")),
    ],
)
def test_alternatives_are_the_same_if_hopeless_bans_are_tried_again(problem):
    def occasions():
        others = alternatives(problem, first, 100, time_limit=NEVER)
        assert others.cut_short is None
        return {frozenset(step.occasion for step in numbered(problem, other.plan)) for other in others}

    first = solve(problem, time_limit=NEVER).plan
    usual = occasions()
    with without(MORE_BANS_NEVER_HELP):
        assert occasions() == usual != set()
