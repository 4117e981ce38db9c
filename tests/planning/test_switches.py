"""The switches of shortcuts and of audit mode hold only inside their blocks."""

from railspec.planning import auditing, check
from railspec.planning.shortcuts import Shortcut, without
from tests.tiny import PLAN, tiny


def test_a_shortcut_is_off_only_inside_its_block():
    one, other = Shortcut("one"), Shortcut("other")
    with without(one):
        assert (bool(one), bool(other)) == (False, True)
    assert one


def test_an_audit_counts_each_law_once_and_nothing_after_its_block():
    with auditing() as outer:
        with auditing() as inner:
            check(tiny(), PLAN)
        assert not outer.confirmed
        check(tiny(), PLAN)
    assert inner.confirmed == outer.confirmed
    assert inner.confirmed["the verdict is the core's"] == 1
    assert "the verdict is the core's" in str(inner)
