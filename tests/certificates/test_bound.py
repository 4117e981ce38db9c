"""How fares, tolls and branches add up to a bound, with certificates that are written out in full."""

from itertools import product

import pytest

from railspec.domain.certificate import is_whole_tree
from railspec.planning import Cost
from railspec.planning.certificates import Assumption, Branch, Certificate, Fare, check_certificate
from railspec.planning.certificates.bound import free_places, free_tracks
from tests import tiny as t
from tests.tiny import at, booking, shift, tiny

HALF_A_CHANGE = Branch(change_weight=1, fares=[Fare("x", 20)])
AND_A_CHECK = Branch(change_weight=1, maintenance_weight=1, fares=[Fare("x", 120)])


def test_the_bound_on_changes_is_taken_off_a_value_of_both_costs():
    assert check_certificate(tiny(), Certificate([HALF_A_CHANGE], [AND_A_CHECK])).bound == Cost(20, 100)


def test_a_value_that_includes_maintenance_does_not_bound_the_changes():
    assert check_certificate(tiny(), Certificate([AND_A_CHECK])).bound == Cost()


def test_an_impossible_pin_needs_no_evidence():
    assert check_certificate(tiny(pins=[t.pin(minutes=60)]), Certificate()).is_infeasible


def test_agreed_bookings_take_their_share_of_tracks_and_shifts():
    shop = t.shop(tracks=2, shifts=[shift(0, 120, 2), shift(120, 240, 3)])
    problem = tiny(t.spare_at_works, shop, bookings=[booking("w", 30)])
    assert [free_tracks(problem, "shop", at(minutes)) for minutes in (29, 30, 89, 90)] == [2, 1, 1, 2]
    assert [free_places(problem, "shop", at(minutes)) for minutes in (0, 1, 120)] == [1, 0, 3]


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_a_tree_is_whole_only_with_every_leaf(depth):
    leaves = [
        Branch(assumptions=[Assumption("x", "y", at(level), holds) for level, holds in enumerate(sides)])
        for sides in product((True, False), repeat=depth)
    ]
    assert is_whole_tree(leaves)
    assert not any(is_whole_tree([leaf for leaf in leaves if leaf is not lost]) for lost in leaves)
