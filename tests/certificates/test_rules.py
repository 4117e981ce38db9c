"""Each rule that the relaxation follows can be certified, and one that it lacks certifies nothing."""

import re

import pytest

from railspec.domain import Ban, ExchangeDifficulty, Gauges, ShuntingWindow
from railspec.planning import Answer, Cost, Status
from railspec.planning.certificates import Certificate, check_certificate
from railspec.planning.certificates.scope import FOLLOWED, LEFT_OUT
from railspec.planning.rules import RULES
from railspec.planning.rules.base import OptionalRule
from railspec.solvers import ALL_FEATURES, certify, solve
from tests import tiny as t
from tests.shared import ROOT
from tests.tiny import KM, at, booking, order, tiny

SOON = {"orders": [order("x", 80), order("w", 80)]}
LATE_SHOP = t.shop(open=[t.span(80, 200)])

# The problem, and its best cost or None. Without the rule, the best cost is another.
CASES = {
    "km limit": (tiny(), Cost(40, 100)),
    "running limit": (tiny(t.limits(running_minutes=80)), Cost(40, 100)),
    "elapsed limit": (tiny(t.limits(elapsed_minutes=230), t.worn("x", elapsed_minutes=100)), Cost(40, 100)),
    "a substitute's limit": (tiny(t.worn("y", 40)), None),
    "night": (tiny(t.night), Cost(5, 100)),
    "difficulty": (tiny(t.unit(exchange_difficulty=ExchangeDifficulty(3, 3, 3, 3))), Cost(46, 100)),
    "window": (tiny(t.station("Hub", shunting_windows=[ShuntingWindow(360, 480, 9)])), Cost(49, 100)),
    "ban": (tiny(bans=[Ban(at(30), at(60), duties=("x",))]), None),
    "order": (tiny(orders=[order("x", 70)]), None),
    "levels": (tiny(t.nothing_due, orders=[order("y", 200), order("y", 200, "clean")]), Cost(0, 100)),
    "opening hours": (tiny(t.shop(open=[t.span(0, 130)])), None),
    "weekdays": (tiny(t.on_days("friday")), None),
    "time to shunt": (tiny(t.shop(minutes_before=40, minutes_after=30)), None),
    "tracks": (tiny(t.spare_at_works, LATE_SHOP, t.one_track, **SOON), None),
    "shift": (tiny(t.spare_at_works, t.shop(shifts=[t.shift(80, 200, 1)]), **SOON), None),
    "pin": (tiny(t.nothing_due, pins=[t.pin()]), Cost(40)),
    "impossible pin": (tiny(pins=[t.pin(minutes=60)]), None),
    "fixed ride": (tiny(t.fixed("x60")), None),
    "agreed booking": (tiny(bookings=[booking("y", 100, "clean")]), None),
    "reserve": (tiny(t.reserve("x", 40)), Cost(80, 100)),
    "handover": (tiny(t.limits(metres=100 * KM, handover=Gauges(40 * KM))), None),
    "grace": (tiny(t.limits(metres=100 * KM, grace=Gauges(40 * KM))), Cost()),
    "breakdown": (tiny(t.nothing_due, t.assembly("x", needs_repair="clean")), None),
    "round trip": (
        tiny(
            t.nothing_due, t.round_trips, t.spare, t.station("Hub", day_change=None), orders=[order("s", 99)]
        ),
        Cost(340, 100),
    ),
    "overdue runs empty": (
        tiny(
            t.nothing_due,
            t.round_trips,
            t.spare,
            t.worn("s", 101),
            t.rules(overdue_runs_empty=True),
            orders=[order("s", 99)],
        ),
        Cost(340, 100),
    ),
    "empty ride": (
        tiny(t.nothing_due, t.empty_rides, t.spare, t.spare_at_works, orders=[order("s", 30)]),
        Cost(1040, 100),
    ),
}


@pytest.mark.parametrize(("problem", "best"), CASES.values(), ids=CASES)
def test_the_best_cost_is_certified_and_no_more(problem, best):
    answer = solve(problem, "reference", time_limit=600)
    assert answer.cost == best
    for aim in answer, Answer(Status.INFEASIBLE):
        found = check_certificate(problem, certify(problem, aim, time_limit=600))
        assert found.bound == best if aim is answer else found.is_infeasible == (best is None)


def test_a_rule_that_is_left_out_leaves_a_true_bound():
    problem = tiny(t.limits(metres=100 * KM, not_before=Gauges(95 * KM)))
    assert solve(problem, "reference", time_limit=600).status is Status.INFEASIBLE
    certificate = certify(problem, Answer(Status.UNKNOWN, bound=Cost(999)), time_limit=600)
    assert check_certificate(problem, certificate).bound == Cost(40)


class Discount(OptionalRule):
    feature = "discount"

    def is_used(self, problem):
        return problem.note == self.feature

    def change_cost(self, problem, exchange):
        return -30 * self.is_used(problem)


def test_a_rule_that_is_added_later_certifies_nothing():
    answer = solve(tiny(), "reference", time_limit=600)
    certificate, problem = certify(tiny(), answer, time_limit=600), tiny(note="discount")
    assert check_certificate(problem, certificate).bound == Cost(40, 100)
    RULES.append(Discount())
    try:
        assert check_certificate(problem, certificate).bound == Cost()
        assert certify(problem, answer, time_limit=600) == Certificate()
    finally:
        RULES.pop()


def test_every_feature_is_followed_or_left_out_as_the_page_says():
    page = (ROOT / "spec/certificates.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (`.+`) \| (.+) \|$", page)
    said = {name: text == "Left out" for names, text in rows for name in re.findall("`(.+?)`", names)}
    assert said == dict.fromkeys(FOLLOWED, False) | dict.fromkeys(LEFT_OUT, True)
    assert said.keys() == ALL_FEATURES, "decide it in planning/certificates/scope.py"
