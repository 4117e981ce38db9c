"""Why a change is there, when two changes are the same, how two plans differ, and pins and bans in words."""

import pytest
from attrs import evolve

from railspec.domain import Ban, ChangeKind, Pin
from railspec.planning import Answer, SearchLimitError, Status, reasons
from railspec.planning.advice import (
    NO_ADVICE,
    Alternatives,
    Clause,
    Conflict,
    Diagnosis,
    Remedy,
    spell_ban,
    spell_pin,
)
from railspec.planning.difference import Matching, Numbered, difference, numbered
from railspec.planning.reasons import reasons_for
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


@pytest.mark.parametrize(
    ("sizes", "unsettled", "is_proved"),
    [((), 0, True), ((2,), 0, True), ((2, 1), 0, False), ((2,), 1, False)],
)
def test_no_single_remedy_is_claimed_only_when_every_easing_was_ruled_out(sizes, unsettled, is_proved):
    easing = (Clause("limit", "Raise a limit."),)
    remedies = tuple(Remedy(easing * size, smallest=True) for size in sizes)
    diagnosis = Diagnosis(Conflict((), minimal=True), remedies, complete=True, unsettled=easing * unsettled)
    assert diagnosis.no_single_remedy == is_proved


def test_alternatives_are_a_list_and_no_advice_claims_nothing():
    answers = [Answer(Status.FEASIBLE, PLAN)]
    assert Alternatives(answers) == answers
    assert not NO_ADVICE.no_more_alternatives


def test_a_pinned_change_needs_no_other_reason():
    assert reasons_for(tiny(pins=[t.pin()]), PLAN) == [reasons.Reason(SWAP, True, (), (), False)]


def test_an_agreed_booking_that_would_be_lost_is_the_first_reason():
    problem = tiny(t.nothing_due, bookings=[booking("y", 85)])
    _, back = reasons_for(problem, plan(SWAP, swap("xy", 40)))
    assert (back.needed_by, [fault.rule for fault in back.breaks]) == (("y",), ["not-idle"])


def test_what_no_booking_could_mend_is_named_before_an_earlier_fault():
    wash = t.Workshop("wash", "Hub", [t.Service("unit", "clean", 10)])
    problem = tiny(workshops=(*tiny().workshops, wash), orders=[t.order("x", 80, "clean")])
    (reason,) = reasons_for(problem, PLAN)
    assert [fault.rule for fault in reason.breaks] == ["limit-exceeded"]


def test_two_that_could_each_manage_alone_both_need_the_change(monkeypatch):
    monkeypatch.setattr(reasons, "find_bookings", lambda *_: ())
    (reason,) = reasons_for(tiny(), PLAN)
    assert (reason.needed_by, reason.crowded) == (("x", "y"), True)


def test_a_search_that_met_its_limit_does_not_blame_the_workshops(monkeypatch):
    def stopped(*_):
        raise SearchLimitError

    monkeypatch.setattr(reasons, "find_bookings", stopped)
    (reason,) = reasons_for(tiny(), PLAN)
    assert (reason.needed_by, reason.crowded) == (("x", "y"), False)


def test_only_the_bookings_of_others_can_crowd_an_assembly_out():
    early = t.joined_by("e", "Hub", t.ride("e", "Hub", 120, "Works", 140))
    problem = tiny(t.nothing_due, t.one_track, t.spare_at_works, early, orders=[t.order("y", 200)])
    (reason,) = reasons_for(problem, plan(swap("ye"), booking("y", 180), booking("w", 100)))
    assert (reason.needed_by, reason.crowded) == (("y",), True)


def test_a_booking_that_would_come_too_early_is_a_reason():
    at_hub = t.shop(station="Hub", services=[t.Service("unit", "check", 20, 100)])
    lower = t.limits(metres=100 * t.KM, not_before=t.Gauges(60 * t.KM))
    problem = tiny(t.nothing_due, at_hub, lower, orders=[t.order("y", 220)])
    (reason,) = reasons_for(problem, plan(SWAP, booking("y", 220)))
    assert [fault.rule for fault in reason.breaks] == ["too-early"]
