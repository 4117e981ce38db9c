"""Faults that are planted in the specification's own code, and that a contract must refuse."""

import os
import subprocess
import sys

import pytest
from attrs import evolve
from icontract import ViolationError

from railspec.domain import GaugePrices, Gauges, ShuntingWindow, exchange
from railspec.domain.exchange import empty_journey
from railspec.planning import (
    Plan,
    Rule,
    SearchLimitError,
    apply_changes,
    auditing,
    check,
    core,
    cost_of,
    generate,
    judge,
)
from railspec.planning.generate import best_plan
from railspec.planning.rules import RULES
from railspec.planning.rules.overdue_runs_empty import OverdueRunsEmpty
from railspec.planning.search import necessity
from tests import tiny as t
from tests.planning.test_rules import FIRINGS
from tests.shared import ROOT
from tests.tiny import PLAN, tiny


@pytest.mark.parametrize(
    "spoil",
    [t.worn("x", 0), lambda problem: evolve(problem, orders=()), t.shop(tracks=None)],
    ids=["wear zeroed", "orders dropped", "unlimited tracks"],
)
def test_applying_a_plan_may_change_nothing_else(spoil, monkeypatch):
    problem, right = tiny(t.one_track, orders=[t.order("x", 100)]), core.apply_changes
    monkeypatch.setattr(core, "apply_changes", lambda *arguments: spoil(right(*arguments)))
    with pytest.raises(ViolationError, match="all else stays the same"):
        apply_changes(problem, PLAN)


def test_an_empty_ride_of_one_metre_is_refused_though_the_checker_shares_the_fault(monkeypatch):
    def one_metre(*ride):
        return empty_journey(*ride[:-1], evolve(ride[-1], metres=1))

    problem, plan = tiny(t.spare_at_works, t.empty_rides), t.plan(t.empty_ride("xw", 30), t.booking("x", 60))
    assert apply_changes(problem, plan)
    monkeypatch.setattr(exchange, "empty_journey", one_metre)
    with pytest.raises(ViolationError, match="its own duty until a change"):
        apply_changes(problem, plan)


@pytest.mark.parametrize(
    ("module", "name", "answer", "call", "claim"),
    [
        (necessity, "find_bookings", None, lambda: check(tiny(t.nothing_due), PLAN), "the needless ones"),
        (judge, "shortfalls", (), lambda: check(tiny(), Plan()), "the verdict is the core's"),
        (generate, "cheapest", None, lambda: best_plan(tiny()), "no plan is better"),
    ],
    ids=["no bookings", "no shortfalls", "no best plan"],
)
def test_a_search_that_finds_nothing_is_refused_in_audit_mode(module, name, answer, call, claim, monkeypatch):
    monkeypatch.setattr(module, name, lambda *_: answer)
    with auditing(), pytest.raises(ViolationError, match=claim):
        call()


def test_a_search_that_gives_up_at_once_is_refused_in_audit_mode(monkeypatch):
    def give_up(*_):
        raise SearchLimitError("no more tries")

    monkeypatch.setattr(necessity, "witness_against", give_up)
    with auditing(), pytest.raises(ViolationError, match="the needless ones"):
        check(tiny(), PLAN)


@pytest.fixture
def no_rules():
    """The core and the checker both lose every optional rule."""
    kept = RULES[:]
    yield RULES.clear
    RULES[:] = kept


@pytest.mark.parametrize(
    "rule",
    [
        *(Rule.PIN_MISSED, Rule.CHANGE_BANNED, Rule.SHUNTING_FORBIDDEN, Rule.FIXED_RIDE_LOST, Rule.TOO_EARLY),
        *(Rule.WORKSHOP_CLOSED, Rule.WRONG_WEEKDAY, Rule.SHIFT_CROSSED, Rule.SHIFT_FULL, Rule.WORKSHOP_FULL),
        *(
            Rule.ORDER_MISSED,
            Rule.NOT_REPAIRED,
            Rule.RESERVE_SHORT,
            Rule.HANDOVER_SHORT,
            Rule.NO_TIME_TO_SHUNT,
        ),
    ],
)
def test_an_optional_rule_that_lets_a_plan_pass_is_refused_in_audit_mode(rule, no_rules):
    variants, steps, *_ = FIRINGS[rule]
    problem = tiny(*variants)
    no_rules()
    with auditing(), pytest.raises(ViolationError, match="what passes keeps the optional rules"):
        check(problem, t.plan(*steps))


def test_an_excuse_for_a_passenger_ride_is_refused_in_audit_mode(monkeypatch):
    monkeypatch.setattr(OverdueRunsEmpty, "excuses", lambda *_: True)
    with auditing(), pytest.raises(ViolationError, match="what passes keeps the optional rules"):
        check(tiny(t.rules(overdue_runs_empty=True)), t.plan())


@pytest.mark.parametrize(
    "priced",
    [
        t.station("Hub", shunting_windows=[ShuntingWindow(360, 420, 30)]),
        t.limits(metres=100 * t.KM, unused_cost=GaugePrices(50)),
        t.limits(metres=85 * t.KM, grace=Gauges(15 * t.KM), grace_cost=GaugePrices(50)),
    ],
    ids=["shunting window", "unused life", "grace"],
)
def test_an_optional_price_that_is_dropped_is_refused(priced, no_rules):
    problem = tiny(priced)
    assert cost_of(problem, PLAN) > cost_of(tiny(), PLAN)
    no_rules()
    with pytest.raises(ViolationError, match="pays"):
        cost_of(problem, PLAN)


def test_an_audit_counts_what_it_confirmed_and_what_it_cut_short():
    with auditing() as whole:
        check(tiny(), PLAN)
    with auditing(effort=0) as none:
        check(tiny(), PLAN)
    claim = "the changes named are the needless ones"
    assert (whole.confirmed[claim], whole.cut_short.total()) == (1, 0)
    assert (none.confirmed[claim], none.cut_short[claim]) == (0, 1)


def test_the_environment_switches_the_audit_on_for_a_command():
    command = sys.executable, "-O", "-m", "railspec.cli", "solve", "examples/tiny.json"
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | {"RAILSPEC_AUDIT": "1"}, capture_output=True, text=True
    )
    assert "the verdict is the core's: confirmed 1, cut short 0" in done.stderr
