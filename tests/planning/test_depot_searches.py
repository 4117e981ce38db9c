"""Under a depot's rules, the quick searches find what the core finds by trying every plan."""

from collections import Counter
from contextlib import suppress
from itertools import count

from railspec.planning import Plan, apply_changes, auditing, check, core
from railspec.planning.generate import best_plan
from railspec.planning.search.exhaustive.condition import NO_IDLE_TRIPS, ROUNDING
from railspec.planning.search.exhaustive.sweep import NO_ALIKE_CHANGES, NO_IDLE_BOOKINGS, Alone
from railspec.planning.search.ranking import _cheapest_by_the_core
from railspec.planning.shortcuts import without
from tests.planning.small_depots import depot


class TooLongError(Exception):
    pass


def within(steps):
    taken = count()

    def tick():
        if next(taken) > steps:
            raise TooLongError

    return tick


def best_cost(problem, search=best_plan, *arguments):
    with auditing(effort=0):
        plan = search(problem, *arguments)
    return plan and core.cost_of(problem, plan)


def test_the_checker_agrees_with_the_core_and_the_laws():
    seen = Counter()
    for problem, plan in map(depot, range(50)):
        with auditing(effort=500):
            verdict = check(problem, plan)
            assert not verdict.valid or core.suffices(apply_changes(problem, plan), Plan())
        seen[verdict.necessary] += any(change.is_round_trip for change in plan.changes)
    assert min(seen[True], seen[False], seen[None]) >= 3


def test_exhaustive_search_finds_the_cores_optimum():
    with_trips = 0
    for problem, _ in map(depot, range(60)):
        has_a_trip = any(change.is_round_trip for change in getattr(best_plan(problem), "changes", ()))
        with suppress(TooLongError):
            assert best_cost(problem) == best_cost(
                problem, _cheapest_by_the_core, within(600 if has_a_trip else 20)
            )
            with_trips += has_a_trip
    assert with_trips >= 3


def test_the_shortcuts_change_the_work_but_not_the_optimum():
    saved = 0
    for problem, _ in map(depot, range(40)):
        cost, states = best_cost(problem), len(Alone(problem, lambda: None).states)
        with without(NO_IDLE_TRIPS):
            assert best_cost(problem) == cost
            saved += len(Alone(problem, lambda: None).states) > states
        with without(NO_IDLE_BOOKINGS, NO_ALIKE_CHANGES, ROUNDING):
            assert best_cost(problem) == cost
    assert saved >= 3
