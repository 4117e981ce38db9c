"""Every rule is made to fire, and its violation is pinned in full: users' scripts rely on each field."""

import pytest

from railspec.domain import Ban, ChangeKind, Gauge, Gauges, Service, ShuntingWindow, Weekday
from railspec.planning import Rule, Violation, auditing, check
from railspec.planning.search import bookings as booking_search
from tests import tiny as t
from tests.tiny import CHECK, KM, SWAP, at, booking, empty_ride, plan, swap, tiny

X, XY = ("x",), ("x", "y")
OF_SWAP = "At 2026-03-02 06:30, the day change of x and y"
SHORTFALLS = {
    "not-repaired",
    "limit-exceeded",
    "reserve-short",
    "handover-short",
    "order-missed",
    "due-not-maintained",
}
HUB, SHOP = {"station": "Hub"}, {"workshop": "shop", "type": "check"}

# Per rule: variants, steps, and the violation's message, assemblies, minute and other fields.
# fmt: off
FIRINGS = {
    Rule.UNKNOWN_NAME: ((), [swap(station="hub")],
        f"{OF_SWAP} is not possible: unknown station 'hub'; did you mean 'Hub'?", XY, 30, {"station": "hub"}),
    Rule.OFF_GRID: ((), [swap(minutes=33)],
        "it starts 3 min past a point of the 10-minute grid.", XY, 33, HUB | {"amount": 3}),
    Rule.OUTSIDE_PERIOD: ([t.spare_at_works], [booking("w", 190)],
        "the check of w at shop is not possible: it ends 10 min after the period.",
        ("w",), 190, SHOP | {"amount": 10}),
    Rule.NOT_IDLE: ((), [SWAP, booking("x", 150)],
        "x is riding or changing for 10 min of 2026-03-02 08:30 to 2026-03-02 09:30.",
        X, 150, SHOP | {"amount": 10}),
    Rule.WRONG_STATION: ((), [swap(minutes=150)], "y stands at Works, not at Hub.", XY, 150, HUB),
    Rule.SAME_ASSEMBLY: ((), [swap("xx")], "an assembly cannot change with itself.", ("x", "x"), 30, HUB),
    Rule.DIFFERENT_TYPES: ([t.other_type], [swap("xo")],
        "x is of type unit and o of type other.", ("x", "o"), 30, HUB),
    Rule.WRONG_KIND: ((), [swap(kind=ChangeKind.NIGHT)], "it starts by day.", XY, 30, HUB),
    Rule.CHANGE_NOT_ALLOWED: ([t.station("Hub", day_change=None)], [SWAP],
        f"{OF_SWAP} is not possible: Hub allows no day change.", XY, 30, HUB),
    Rule.NO_ROUTE: ([t.empty_rides, t.island], [empty_ride("xi", 150)],
        "no route joins Hub and Isle.", ("x", "i"), 150, {}),
    Rule.NO_WORKSHOP: ([t.round_trips, t.spare], [t.trip("s", 0, 60, "End")],
        "At 2026-03-02 06:00, the round trip of s to End is not possible: End has no workshop.",
        ("s",), 0, {"station": "End"}),
    Rule.BACK_TOO_EARLY: ([t.round_trips, t.spare], [t.trip("s", 0, 10)],
        "it starts back 10 min before it arrives.", ("s",), 0, {"station": "Works", "amount": 10}),
    Rule.NO_TIME_TO_SHUNT: ([t.shop(minutes_before=5)], [SWAP, CHECK],
        "with its shunting it takes 2026-03-02 07:15 to 2026-03-02 08:20, and x is busy for 5 min of that.",
        X, 80, SHOP | {"amount": 5}),
    Rule.HANDOVER_SHORT: ([t.limits(metres=100 * KM, handover=Gauges(31 * KM))], [SWAP, CHECK],
        "y ends the period 1 km short of the 31 km that every assembly must have left before its next check.",
        ("y",), 240, {"type": "check", "gauge": Gauge.DISTANCE, "amount": KM}),
    Rule.SHUNTING_FORBIDDEN: (
        [t.station("Hub", shunting_windows=[ShuntingWindow(360, 420, forbidden=True)])], [SWAP],
        "Hub forbids changes from 06:00 to 07:00.", XY, 30, HUB),
    Rule.SERVICE_NOT_OFFERED: ([t.shop(services=[Service("unit", "clean", 1)])], [SWAP, CHECK],
        "it is not offered there for type unit.", X, 80, SHOP),
    Rule.WORKSHOP_CLOSED: ([t.shop(open=())], [SWAP, CHECK],
        "the workshop is not open throughout 2026-03-02 07:20 to 2026-03-02 08:20.", X, 80, SHOP),
    Rule.WORKSHOP_FULL: ([t.one_track, t.spare_at_works], [SWAP, CHECK, booking("w", 30)],
        "every track is taken (the workshop has 1).", X, 80, SHOP | {"amount": 1}),
    Rule.WRONG_WEEKDAY: ([t.on_days(Weekday.SUNDAY, Weekday.TUESDAY)], [SWAP, CHECK],
        "it may not start on a Monday.", X, 80, SHOP),
    Rule.SHIFT_CROSSED: ([t.shop(shifts=[t.shift(0, 139)])], [SWAP, CHECK],
        "no shift holds the work from 2026-03-02 07:20 to 2026-03-02 08:20.", X, 80, SHOP),
    Rule.SHIFT_FULL: ([t.shop(shifts=[t.shift(0, 140, 1)]), t.spare_at_works], [SWAP, CHECK, booking("w", 0)],
        "the shift from 2026-03-02 06:00 to 2026-03-02 08:20 is full (it takes 1).",
        X, 80, SHOP | {"amount": 1}),
    Rule.TOO_EARLY: ([t.limits(not_before=Gauges(91 * KM))], [SWAP, CHECK],
        "At 2026-03-02 07:20, the check of x comes 1 km too early: it may not be done before 91 km.",
        X, 80, SHOP | {"gauge": Gauge.DISTANCE, "amount": KM}),
    Rule.FIXED_RIDE_LOST: ([t.fixed("x120")], [SWAP, CHECK],
        "x is fixed to train x120 at 2026-03-02 08:00, but no longer runs it.", X, 120, {"station": "End"}),
    Rule.CHANGE_BANNED: ([lambda _: tiny(bans=[Ban(at(39), at(60))])], [SWAP],
        "it falls under the ban from 2026-03-02 06:39 to 2026-03-02 07:00.", XY, 30, HUB),
    Rule.PIN_MISSED: ([lambda _: tiny(pins=[t.pin()])], [],
        "At 2026-03-02 06:30, a change of the duties of x and y is pinned but not made.", XY, 30, HUB),
    Rule.NOT_REPAIRED: ([t.nothing_due, t.assembly("y", needs_repair="clean")], [booking("y")],
        "y runs train y10 at 2026-03-02 06:10, but has broken down and needs clean.",
        ("y",), 10, {"station": "Works", "type": "clean"}),
    Rule.LIMIT_EXCEEDED: ([t.rules(maintain_due=False)], [],
        "x is 10 km over its check limit of 100 km when train x60 reaches End at 2026-03-02 07:30.",
        X, 90, {"station": "End", "type": "check", "gauge": Gauge.DISTANCE, "amount": 10 * KM}),
    Rule.RESERVE_SHORT: ([t.reserve("x", 31)], [SWAP, CHECK],
        "y ends the period 1 km short of the 31 km that its duty still runs before its next check.",
        ("y",), 240, {"type": "check", "gauge": Gauge.DISTANCE, "amount": KM}),
    Rule.ORDER_MISSED: ([lambda _: tiny(orders=[t.order("x", 75)])],
        [SWAP, CHECK, booking("x", 140)], "x has no check that starts by 2026-03-02 07:15, as ordered.",
        X, 75, {"type": "check", "amount": 5}),
    Rule.DUE_NOT_MAINTAINED: ([t.spare, t.reserve("x", 0)], [swap("xs")],
        "x is due for check, but has no booking that covers it.", X, 90, {"type": "check"}),
    Rule.CHANGE_UNNECESSARY: ([t.nothing_due], [SWAP],
        f"{OF_SWAP} is not necessary: a plan without it is possible and sufficient.",
        XY, 30, HUB | {"witness": plan()}),
    Rule.NECESSITY_UNDECIDED: ([lambda _: tiny(t.nothing_due, orders=[t.order("y", 0, "clean")]),
                                t.shop(services=[Service("unit", "clean", 10)])],
        [SWAP, booking("y", 0, "clean")],
        f"{OF_SWAP} could not be judged: the search for bookings stopped after 0 tries.", XY, 30, HUB),
}
# fmt: on


def test_every_rule_has_a_firing():
    assert FIRINGS.keys() == set(Rule)


@pytest.mark.parametrize("rule", FIRINGS)
def test_rule_fires(rule, monkeypatch):
    variants, steps, ending, assemblies, minute, fields = FIRINGS[rule]
    if rule is Rule.NECESSITY_UNDECIDED:
        monkeypatch.setattr(booking_search, "SEARCH_LIMIT", 0)
    with auditing(0 if rule is Rule.NECESSITY_UNDECIDED else 1000):  # the core could decide it
        verdict = check(tiny(*variants), plan(*steps))
    (violation,) = verdict.violations
    assert violation.message.endswith(ending)
    assert violation == Violation(rule, violation.message, assemblies, at(minute), **fields)
    assert not verdict
    assert (verdict.possible, verdict.sufficient, verdict.necessary) == expected_checks(rule)


def expected_checks(rule):
    if rule is Rule.NECESSITY_UNDECIDED:
        return True, True, "undecided"
    if rule is Rule.CHANGE_UNNECESSARY:
        return True, True, False
    if rule in SHORTFALLS:
        return True, False, None
    return False, None, None
