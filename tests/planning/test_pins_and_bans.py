"""Pins and bans name duties, and hold for whoever runs them by then."""

import pytest
from attrs import evolve

from railspec.domain import Ban, ChangeKind
from railspec.planning import Cost, apply_changes, check, cost_of, gen_changes
from railspec.planning.generate import best_plan
from railspec.planning.rules.pins import pinned_changes
from tests import tiny as t
from tests.tiny import CHECK, PLAN, SWAP, at, booking, broken, empty_ride, pin, plan, swap, tiny


def ban(start, end, station=None, duties=""):
    return Ban(at(start), at(end), station, tuple(duties))


@pytest.mark.parametrize(
    ("wish", "banned"),
    [
        (ban(0, 30), False),
        (ban(0, 31), True),
        (ban(39, 99), True),
        (ban(40, 99), False),
        (ban(0, 99, "Hub"), True),
        (ban(0, 99, "End"), False),
        (ban(0, 99, duties="y"), True),
        (ban(0, 99, duties="yx"), True),
        (ban(0, 99, duties="xs"), False),
    ],
)
def test_a_ban_forbids_a_change_that_meets_all_that_it_names(wish, banned):
    assert broken(tiny(t.spare, bans=[wish]), SWAP, CHECK) == ["change-banned"] * banned


@pytest.mark.parametrize(("station", "banned"), [("Hub", True), ("Works", True), ("End", False)])
def test_an_empty_ride_is_at_both_its_stations_until_its_buffer_ends(station, banned):
    problem = tiny(t.spare, t.spare_at_works, t.empty_rides, bans=[ban(29, 99, station)])
    assert check(problem, plan(empty_ride("sw", 0))).possible != banned


def test_a_ban_follows_the_duty():
    problem = tiny(t.spare, bans=[ban(40, 50, duties="x")])
    assert broken(problem, SWAP, swap("ys", 40)) == ["change-banned"]
    assert check(problem, plan(SWAP, swap("xs", 40))).possible


@pytest.mark.parametrize(
    "other", [pin("xy", 40), pin("xs"), pin(station="End"), evolve(pin(), kind=ChangeKind.NIGHT)]
)
def test_a_pin_is_made_only_by_that_very_change(other):
    assert broken(tiny(t.spare, pins=[pin("yx")]), SWAP, CHECK) == []
    assert broken(tiny(t.spare, pins=[other]), SWAP, CHECK) == ["pin-missed"]


def test_a_pin_is_not_called_missed_after_an_impossible_change():
    assert broken(tiny(pins=[pin()]), swap(minutes=33)) == ["off-grid"]


def test_a_pinned_change_is_necessary_though_nobody_needs_it():
    problem = tiny(t.nothing_due, t.spare, t.joined_by("r", "Hub"), pins=[pin("rs")])
    assert broken(problem, swap("rs")) == []
    assert cost_of(problem, next(gen_changes(problem))) == Cost(40, 0)


def test_a_pin_follows_the_duty_and_undoing_keeps_it():
    problem = tiny(t.nothing_due, t.spare, pins=[pin("xs", 40)])
    assert broken(problem, SWAP, swap("xs", 40)) == ["pin-missed"]
    assert check(problem, plan(SWAP, swap("ys", 40))).witness == plan(swap("xs", 40))


def test_a_change_is_not_abandoned_with_a_pinned_one():
    steps, wanted = (SWAP, swap("xy", 40), booking("y")), {"orders": [t.order("y", 80)]}
    assert broken(tiny(t.nothing_due, pins=[pin("xy", 40)], **wanted), *steps) == []
    elsewhere = tiny(t.nothing_due, t.spare, t.joined_by("r", "Hub"), pins=[pin("rs")], **wanted)
    assert check(elsewhere, plan(*steps, swap("rs"))).witness == plan(swap("rs"), booking("y"))


@pytest.mark.parametrize("minutes", [-10, 33, 60, 240])
def test_a_pin_that_cannot_be_made_leaves_no_plan(minutes):
    assert best_plan(tiny(t.nothing_due, t.spare, pins=[pin("xs", minutes)])) is None


def test_the_best_plan_makes_every_pin():
    problem = tiny(t.nothing_due, t.spare, t.joined_by("r", "Hub"), pins=[pin("rs"), pin("rs", 100)])
    assert cost_of(problem, best_plan(problem)) == Cost(80, 0)


def test_the_pinned_changes_name_whoever_runs_the_duties_and_come_once():
    problem = tiny(t.spare, pins=[pin("xs", 40), pin("yx"), pin("xy")])
    assert pinned_changes(problem) == [SWAP, swap("sy", 40)]


def test_applying_drops_the_pins_and_renames_the_bans():
    bans = [ban(0, 99, "End", "xs"), ban(30, 99, "End", "y"), ban(0, 30, "End", "x"), ban(0, 99, "End", "s")]
    after = apply_changes(tiny(t.spare, pins=[pin()], bans=bans), PLAN)
    assert after.pins == ()
    assert after.bans == (
        ban(0, 30, "End", "xs"),
        ban(30, 99, "End", "ys"),
        ban(30, 99, "End", "x"),
        *bans[2:],
    )
