"""The shortcuts of exhaustive search, on which every other test of a claim rests, and of the checker."""

from contextlib import suppress
from itertools import count, product
from unittest.mock import patch

import pytest
from attrs import evolve

from railspec.formats import read_problem
from railspec.planning import Cost, Status, cost_of
from railspec.planning.generate import best_plan
from railspec.planning.search import bookings as booking_search
from railspec.planning.search.bookings import find_bookings
from railspec.planning.search.counting import COUNTING, lacks_room
from railspec.planning.search.exhaustive import sweep
from railspec.planning.search.exhaustive.condition import ROUNDING
from railspec.planning.search.exhaustive.sweep import LOOK_AHEAD, NO_ALIKE_CHANGES, NO_IDLE_BOOKINGS
from railspec.planning.shortcuts import without
from railspec.solvers import solve
from railspec.spec.planting.families import bypass, crossing, idle, queue
from tests.campaign.cases import draw
from tests.claims.test_known_answers import FILES
from tests.tiny import joined_by, nothing_due, order, shop, span, tiny

MOST_STEPS = 3000


def twins():
    """Two assemblies alike in everything, which both have to ride empty until they reach a lower end."""
    problem = read_problem(FILES / "there-and-back.json")
    (x, y), (workshop,), (ordered,) = problem.assemblies, problem.workshops, problem.orders
    return evolve(
        problem,
        assemblies=(x, evolve(y, since=x.since)),
        workshops=(workshop, evolve(workshop, id="V", station="B")),
        orders=(ordered, evolve(ordered, assembly="y")),
    )


@pytest.mark.parametrize("solver", ["reference", "auto", "cp-sat", "routing-mip", "branch-and-price"])
def test_assemblies_that_are_alike_may_need_each_other_for_empty_km(solver):
    answer = solve(twins(), solver, time_limit=600)
    assert (answer.status, answer.cost) == (Status.OPTIMAL, Cost(400, 0))


class TooManyStepsError(Exception):
    pass


def searched(problem):
    steps = count()

    def tick():
        if next(steps) > MOST_STEPS:
            raise TooManyStepsError

    with patch.object(sweep, "_to_come", wraps=sweep._to_come) as queued:
        best = best_plan(problem, tick)
    return best and cost_of(problem, best), next(steps) + queued.call_count


@pytest.mark.parametrize(
    ("shortcut", "families"),
    [
        (NO_IDLE_BOOKINGS, (queue, bypass)),
        (NO_ALIKE_CHANGES, (idle, crossing)),
        (LOOK_AHEAD, (queue, idle)),
        (ROUNDING, (bypass, crossing)),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_shortcut_changes_the_work_but_not_the_optimum(shortcut, families):
    pairs = []
    for number in range(16):
        problem = draw("reference", number, families).problem
        with suppress(TooManyStepsError):
            taken = searched(problem)
            with without(shortcut):
                pairs.append((taken, searched(problem)))
    assert len(pairs) >= 10
    assert [taken[0] for taken, _ in pairs] == [plain[0] for _, plain in pairs]
    assert any(taken[1] != plain[1] for taken, plain in pairs)


@pytest.mark.parametrize(("tracks", "gaps"), [(1, 3), (1, 4), (2, 2)])
@pytest.mark.parametrize("too_many", [0, 1])
def test_counting_refuses_only_the_bookings_that_the_search_refuses(tracks, gaps, too_many, monkeypatch):
    """Each gap has one place on each track. The last assemblies have deadlines, so the first are moved."""
    counts, names = [], "abcde"[: tracks * gaps + too_many]
    monkeypatch.setattr(booking_search, "PATIENCE", 1)
    monkeypatch.setattr(
        booking_search, "lacks_room", lambda *its: counts.append(lacks_room(*its)) or counts[-1]
    )
    workshop = shop(tracks=tracks, open=[span(40 * gap, 40 * gap + 30) for gap in range(gaps)])
    fleet = nothing_due, workshop, *(joined_by(name, "Works") for name in names)
    for deadlines in product((40, 200), repeat=len(names)):
        problem = tiny(
            *fleet, orders=[order(name, by, "clean") for name, by in zip(names, deadlines, strict=True)]
        )
        found = find_bookings(problem, problem.duties)
        with without(COUNTING):
            assert find_bookings(problem, problem.duties) == found
    assert any(counts) or not too_many
