"""When two changes are the same, how two plans differ, and how pins and bans are put in words."""

import pytest
from attrs import evolve

from railspec.domain import Ban, ChangeKind, Pin
from railspec.planning.advice import spell_ban, spell_pin
from railspec.planning.difference import Matching, Numbered, difference, numbered
from tests import tiny as t
from tests.tiny import CHECK, PLAN, SWAP, at, booking, plan, swap, tiny


def test_a_change_has_the_occasion_in_which_both_its_duties_stand():
    later, astray = swap("sy", 50), swap("qx", 70)
    assert numbered(tiny(t.spare), plan(later, astray, SWAP)) == [
        Numbered(1, SWAP, Ban(at(30), at(60), "Hub", ("x", "y"))),
        Numbered(2, later, Ban(at(30), at(60), "Hub", ("s", "x"))),
        Numbered(3, astray, Ban(at(70), at(71), "Hub", ("q", "y"))),
    ]


def test_bookings_are_paired_off_first_as_equals_and_then_in_time_order():
    old = booking("x", 0), booking("x", 10), CHECK, booking("y")
    new = booking("x", 20), booking("x", 30), CHECK, booking("y", kind="clean")
    found = difference(tiny(), plan(*old), plan(*new)).bookings
    assert found == Matching(((CHECK, CHECK),), ((old[0], new[0]), (old[1], new[1])), old[3:], new[3:])


@pytest.mark.parametrize(
    ("other", "differs"),
    [
        (plan(swap("yx"), CHECK), False),
        (plan(swap(minutes=40), CHECK), True),
        (plan(SWAP), True),
        (plan(SWAP, CHECK, booking("x", 140)), True),
    ],
)
def test_plans_differ_in_anything_but_who_is_named_first(other, differs):
    assert difference(tiny(), PLAN, other).differs == differs


def test_pins_and_bans_in_words():
    problem, pair = tiny(), "between the duties of x and y"
    assert spell_pin(problem, t.pin()) == f"a day change at Hub {pair} at 2026-03-02 06:30"
    assert spell_pin(problem, Pin(ChangeKind.EMPTY_RIDE, ("x", "y"), at(0))).startswith(
        f"an empty ride {pair}"
    )
    ban, span = Ban(at(0), at(10)), "from 2026-03-02 06:00 to 2026-03-02 06:10"
    assert spell_ban(problem, ban) == f"changes {span}"
    assert spell_ban(problem, evolve(ban, station="Hub", duties="xy")) == f"changes at Hub {pair} {span}"
