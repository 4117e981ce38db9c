"""Necessity: worked examples, and agreement with trying everything."""

import random

import pytest

from railspec.planning import SearchLimitError, auditing, check, is_necessary
from railspec.planning.core.changes import carry_out
from railspec.planning.core.necessary import abandon, undo
from railspec.planning.search import necessity
from railspec.planning.search.necessity import duties_if_abandoned, duties_if_undone
from tests import tiny as t
from tests.planning.naive import needless_in_plans
from tests.planning.small import random_plan, small
from tests.tiny import CHECK, PLAN, SWAP, booking, broken, order, plan, swap, tiny


def witnesses(problem, *steps):
    return {v.at - t.START: v.witness for v in check(problem, plan(*steps)).violations}


def test_undoing_trades_names_in_later_changes_only():
    before, after, apart = swap("xs", 10), swap("sy", 50), swap("ab", 40)
    assert undo([after, SWAP, before, apart], SWAP) == (swap("sx", 50), before, apart)


def test_abandoning_removes_all_that_follows():
    before, unrelated = [swap("xs", 10), swap("ab", 40)], swap("bc", 70)
    following = [swap("sy", 50), swap("sa", 60)]
    assert abandon([unrelated, *following[::-1], SWAP, *before], SWAP) == (*before, unrelated)


def test_a_detour_through_a_spare_is_caught_by_undoing():
    assert witnesses(tiny(t.spare), swap("ys"), swap("xs", 40), CHECK) == {30: plan(swap("xy", 40), CHECK)}


def test_a_swap_that_is_only_swapped_back_is_caught_by_abandoning():
    problem = tiny(t.nothing_due, orders=[order("y", 80)])
    assert witnesses(problem, SWAP, swap("xy", 40), booking("y")) == {30: plan(booking("y"))}


def test_a_witness_may_book_the_two_assemblies_afresh():
    problem = tiny(t.nothing_due, t.spare_at_works, t.worn("y", 80))
    verdict = check(problem, plan(swap("xy"), swap("xy", 40), booking("y", 140), booking("w", 0)))
    assert verdict.witness == plan(booking("w", 0), booking("y", 80))


def test_other_assemblies_keep_their_bookings_even_if_moving_them_would_help():
    """Without the change, y's only chance is the track that w takes."""
    early = t.joined_by("e", "Hub", t.ride("e", "Hub", 120, "Works", 140))
    problem = tiny(t.nothing_due, t.one_track, t.spare_at_works, early, orders=[order("y", 200)])
    steps = swap("ye"), booking("y", 180)
    assert broken(problem, *steps, booking("w", 100)) == []
    assert broken(problem, *steps, booking("w", 0)) == ["change-unnecessary"]


def test_a_change_is_necessary_to_keep_an_agreed_booking():
    problem = tiny(t.spare, t.nothing_due, t.worn("s", 0), bookings=[booking("y")])
    assert list(witnesses(problem, swap("ys"), swap("ys", 40))) == [30]


def test_abandoning_fails_if_a_third_assembly_would_lose_a_booking():
    problem, changes = tiny(t.relay), t.RELAY
    at_hub = booking("z", 0, "clean", "wash")
    assert witnesses(problem, *changes, at_hub) == {30: plan(at_hub)}
    assert broken(problem, *changes, at_hub, booking("z")) == []


def test_surplus_bookings_only_cost():
    assert is_necessary(tiny(), plan(SWAP, CHECK, booking("x", 140)))
    assert not is_necessary(tiny(t.nothing_due), PLAN)


def limited_for(monkeypatch, *calls):
    """Let the searches with these numbers meet their limit."""
    search, count = necessity.find_bookings, iter(range(99))

    def find_bookings(*arguments):
        if next(count) in calls:
            raise SearchLimitError("stopped")
        return search(*arguments)

    monkeypatch.setattr(necessity, "find_bookings", find_bookings)


def test_a_witness_settles_what_a_stopped_search_left_open(monkeypatch):
    limited_for(monkeypatch, 0, 2)
    verdict = check(tiny(t.nothing_due), plan(SWAP, swap("xy", 40)))
    assert [v.rule for v in verdict.violations] == ["change-unnecessary", "necessity-undecided"]
    assert verdict.necessary is False


def test_the_changes_after_an_undecided_one_are_still_judged(monkeypatch):
    limited_for(monkeypatch, 0, 1)
    verdict = check(tiny(t.nothing_due), plan(SWAP, swap("xy", 40)))
    assert (verdict.necessary, verdict.witness) == (False, plan(SWAP))


def test_a_change_from_which_none_follows_is_searched_once(monkeypatch):
    limited_for(monkeypatch, 2)
    problem = tiny(t.spare, t.joined_by("r", "Hub"))
    assert broken(problem, SWAP, CHECK, swap("rs", 90)) == ["change-unnecessary"]


def test_an_undecided_plan_is_not_necessary(monkeypatch):
    limited_for(monkeypatch, 0)
    with auditing(effort=0):  # with more, the core would decide it
        assert not is_necessary(tiny(), PLAN)


@pytest.mark.parametrize("seed", range(6))
def test_the_duties_without_a_change_are_those_of_carrying_out_the_rest(seed):
    problem = small(seed, "wxyz")
    for changes in (random_plan(random.Random(n), problem, 5).changes for n in range(2)):
        roster = carry_out(problem, changes)
        for exchange in roster.exchanges:
            ways = {
                undo: duties_if_undone(roster, exchange),
                abandon: duties_if_abandoned(problem, roster, exchange),
            }
            for take_out, diverted in ways.items():
                rest = carry_out(problem, take_out(changes, exchange.change))
                assert {**roster.duties, **dict(diverted)} == dict(rest.duties)


@pytest.mark.parametrize("seed", range(16))
def test_necessity_agrees_with_trying_every_booking(seed):
    problem = small(seed)
    for found, needless in needless_in_plans(problem, 6):
        reported = {(v.assemblies, v.at) for v in check(problem, found).violations}
        assert reported == {(change.assemblies, change.at) for change in needless}
