"""Every axiom and contract of rolling is made to fire."""

import inspect

import pytest
from attrs import evolve
from icontract import ViolationError

from railspec.domain import AxiomError, Ban, Gauges, Schedule
from railspec.domain.events import Cancellation, Events, Reading, UnplannedExchange
from railspec.planning.rolling import Repeat, roll
from tests import tiny as t
from tests.domain.catalogue import axioms, contracts
from tests.tiny import PLAN, at, tiny

OURS = r".*\.(rolling|events)\b"
SWAP = UnplannedExchange(("x", "y"), 0)
AXIOMS = {
    "Reading._reads_something": (lambda: Reading("x", 0, {"check": Gauges()}), "names no gauge"),
    "Cancellation._ends_after_it_starts": (lambda: Cancellation("7", 5, 5), "must end after"),
    "UnplannedExchange._is_of_a_pair": (lambda: UnplannedExchange(("x", "x"), 0), "two different"),
    "Events._does_not_contradict_itself": (
        lambda: Events(readings=[Reading("x", 0, {"check": Gauges(km)}) for km in (1, 2)]),
        "another check reading",
    ),
    "Events._has_one_exchange_at_a_time": (lambda: Events(exchanges=[SWAP, SWAP]), "another exchange"),
    "Repeat._comes_round": (lambda: Repeat(0), "at least 1 day"),
}

PROBLEM = tiny(orders=[t.order("x", 100)])
RIGHT = roll(PROBLEM, PLAN, days=0, to=at(20))


def but(**fields):
    return evolve(RIGHT, problem=evolve(RIGHT.problem, **fields))


PRECONDITIONS = {
    "the plan is possible": [{"plan": t.plan(t.CHECK)}],
    "the start moves on, and stays before the end": [
        {"plan": PLAN, **when}
        for when in ({"days": 0}, {"days": 367}, {"to": at(0)}, {"days": 0, "to": at(240)})
    ],
}
POSTCONDITIONS = {
    "with no events, the gauges are the checker's readings": evolve(
        RIGHT, problem=t.worn("x", 50)(RIGHT.problem)
    ),
    "a sufficient plan that runs as planned breaks no rule": evolve(RIGHT, breaches=("a breach",)),
    "no ride is lost": but(schedule=Schedule(RIGHT.problem.schedule.journeys[:-1])),
    "no booked work is lost": evolve(but(bookings=(), orders=()), done=t.plan(t.booking("x", 10))),
    "no order is lost": but(orders=()),
    "the past is dropped": but(bans=[Ban(at(0), at(20))]),
}


def test_every_axiom_and_contract_has_a_firing():
    assert AXIOMS.keys() == axioms(OURS).keys()
    assert contracts(OURS) == {("roll", words) for words in PRECONDITIONS | POSTCONDITIONS}


@pytest.mark.parametrize("name", AXIOMS)
def test_axiom_fires(name):
    build, words = AXIOMS[name]
    with pytest.raises(AxiomError, match=words) as caught:
        build()
    assert any(axioms(OURS)[name](caught.value.draft))


@pytest.mark.parametrize("words", PRECONDITIONS)
def test_precondition_fires(words):
    for arguments in PRECONDITIONS[words]:
        with pytest.raises(ViolationError, match=words):
            roll(PROBLEM, **arguments)


@pytest.mark.parametrize("words", POSTCONDITIONS)
def test_postcondition_fires(words, monkeypatch):
    body = inspect.unwrap(roll)
    monkeypatch.setitem(body.__globals__, "WRONG", POSTCONDITIONS[words])
    monkeypatch.setattr(body, "__code__", (lambda *_, **__: WRONG).__code__)  # noqa: F821
    with pytest.raises(ViolationError, match=words):
        roll(PROBLEM, PLAN, days=0, to=at(20))
