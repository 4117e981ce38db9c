"""Every axiom and contract of rolling is made to fire."""

import pytest
from attrs import evolve
from icontract import ViolationError

from railspec.domain import AxiomError, Ban, Gauge, Gauges, Schedule
from railspec.domain.events import (
    Breakdown,
    Cancellation,
    Closure,
    Defect,
    Delay,
    Events,
    ExtraTrain,
    LineFailure,
    MissedBooking,
    MissedChange,
    Overrun,
    Reading,
    SentSpare,
    ShortTurn,
    UnplannedExchange,
)
from railspec.planning import Rule, Violation
from railspec.planning.rolling import Repeat, roll
from railspec.spec.edits import put
from tests import tiny as t
from tests.domain.catalogue import axioms, contracts, returning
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
    "Events._tells_each_thing_once": (
        lambda: Events(missed_bookings=[MissedBooking("x", 0)], overruns=[Overrun("x", 0, 9)]),
        "this booking of x is in the record twice",
    ),
    "ExtraTrain._is_a_ride": (lambda: ExtraTrain("7", "Hub", 5, "End", 5, ["x"]), "must arrive after"),
    "MissedChange._is_of_one_or_two": (lambda: MissedChange(("x", "x"), 0), "one or two different"),
    "SentSpare._goes_to_another": (lambda: SentSpare("x", 0, "Hub", "x"), "cannot relieve itself"),
    "LineFailure._arrives_afterwards": (lambda: LineFailure("x", 5, "check", 4), "brought in after"),
    "Defect._is_due_afterwards": (lambda: Defect("x", 5, "door", by=4), "cannot be due before"),
    "Interval._ends_after_it_starts": (lambda: Closure(5, 5, "shop"), "must end after"),
    "Repeat._comes_round": (lambda: Repeat(0), "at least 1 day"),
}

PROBLEM = tiny(t.one_track, orders=[t.order("x", 100)], bans=[Ban(at(200), at(210))])
RIGHT = roll(PROBLEM, PLAN, days=0, to=at(20))
BREACH = Violation(Rule.LIMIT_EXCEEDED, "x is over its limit.", ("x",), at(10))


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
    "the gauges follow the plan and the record": evolve(RIGHT, problem=t.worn("x", 50)(RIGHT.problem)),
    "each breach has a cause in the plan or the record": evolve(RIGHT, breaches=(BREACH,)),
    "the odometers follow the rides": evolve(RIGHT, problem=t.assembly("x", odometer=1)(RIGHT.problem)),
    "no ride is lost": but(schedule=Schedule(RIGHT.problem.schedule.journeys[:-1])),
    "no booked work is lost": evolve(but(bookings=(), orders=()), done=t.plan(t.booking("x", 10))),
    "no order is lost": but(orders=()),
    "the past is dropped": but(bans=[*PROBLEM.bans, Ban(at(0), at(20))]),
    "all else stays the same": evolve(RIGHT, problem=t.shop(tracks=None)(RIGHT.problem)),
    "no ban, opening hour or shift is lost": but(bans=[Ban(at(200), at(209))]),
}
NONE_LOST, TAKEN_IN = "no breach is lost", "every event is taken in"


def test_every_axiom_and_contract_has_a_firing():
    assert AXIOMS.keys() == axioms(OURS).keys()
    fired = *PRECONDITIONS, *POSTCONDITIONS, NONE_LOST, TAKEN_IN
    assert contracts(OURS) == {("roll", words) for words in fired}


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
    returning(POSTCONDITIONS[words], roll, monkeypatch)
    with pytest.raises(ViolationError, match=words):
        roll(PROBLEM, PLAN, days=0, to=at(20))


@pytest.mark.parametrize(
    ("problem", "events", "rule"),
    [
        (tiny(), Events(), Rule.LIMIT_EXCEEDED),
        (
            tiny(t.nothing_due),
            Events(readings=[Reading("y", at(5), {"check": Gauges(99 * t.KM)})]),
            Rule.LIMIT_EXCEEDED,
        ),
        (tiny(t.nothing_due), Events(breakdowns=[Breakdown("y", at(10), "check")]), Rule.NOT_REPAIRED),
        (tiny(t.nothing_due, t.assembly("y", needs_repair="clean")), Events(), Rule.NOT_REPAIRED),
        (tiny(t.nothing_due, orders=[t.order("x", 99)]), Events(), Rule.ORDER_MISSED),
    ],
)
def test_no_breach_may_be_kept_quiet(problem, events, rule, monkeypatch):
    right = roll(problem, t.plan(), events, days=0, to=at(100))
    assert right.breaches[0].rule is rule
    returning(evolve(right, breaches=right.breaches[1:]), roll, monkeypatch)
    with pytest.raises(ViolationError, match=NONE_LOST):
        roll(problem, t.plan(), events, days=0, to=at(100))


EVENTS = {
    "reading": Events(readings=[Reading("y", at(10), {"check": Gauges(7)})]),
    "breakdown": Events(breakdowns=[Breakdown("y", at(10), "check")]),
    "exchange": Events(exchanges=[UnplannedExchange(("x", "y"), at(55))]),
    "cancellation": Events(cancellations=[Cancellation(t.X_RIDES[-1].train, t.X_RIDES[-1].rides[0].departs)]),
}


@pytest.mark.parametrize("name", ["x", "y"])
@pytest.mark.parametrize("event", EVENTS)
def test_no_event_switches_the_law_of_the_gauges_off(event, name, monkeypatch):
    arguments = PROBLEM, PLAN, EVENTS[event]
    right = roll(*arguments, days=0, to=at(100))
    worn = right.problem.assembly[name].worn("check", Gauge.DISTANCE)
    index = list(right.problem.assembly).index(name)
    wrong = put(right.problem, ("assemblies", index, "since", "check", "metres"), worn + 1)
    returning(evolve(right, problem=wrong), roll, monkeypatch)
    with pytest.raises(ViolationError, match="the gauges follow"):
        roll(*arguments, days=0, to=at(100))


@pytest.mark.parametrize("event", ["reading", "breakdown"])
def test_an_event_of_one_assembly_excuses_no_breach_of_another(event, monkeypatch):
    right = roll(PROBLEM, PLAN, EVENTS[event], days=0, to=at(20))
    returning(evolve(right, breaches=(BREACH,)), roll, monkeypatch)
    with pytest.raises(ViolationError, match="each breach has a cause"):
        roll(PROBLEM, PLAN, EVENTS[event], days=0, to=at(20))


@pytest.mark.parametrize(
    "events",
    [
        Events(delays=[Delay("x120", at(120), 5)]),
        Events(short_turns=[ShortTurn("s100", at(100), "Hub")]),
        Events(extra_trains=[ExtraTrain("7", "Hub", at(160), "End", at(190), ["y"])]),
        Events(spares=[SentSpare("s", at(0), "End")]),
        Events(failures=[LineFailure("x", at(10), "clean", at(35))]),
        Events(breakdowns=[Breakdown("s", at(10), "clean")]),
        Events(defects=[Defect("s", at(10), "clean", by=at(200))]),
        Events(missed_changes=[MissedChange(("y", "x"), at(30))]),
        Events(missed_bookings=[MissedBooking("x", at(80))]),
        Events(overruns=[Overrun("x", at(80), at(150))]),
        Events(closures=[Closure(at(200), at(210), "shop")]),
    ],
)
def test_no_event_may_be_passed_over(events, monkeypatch):
    problem = tiny(t.joined_by("s", "Works", t.ride("s", "Works", 100, "End", 150)))
    returning(roll(problem, PLAN, days=0, to=at(90)), roll, monkeypatch)
    with pytest.raises(ViolationError, match=TAKEN_IN):
        roll(problem, PLAN, events, days=0, to=at(90))
