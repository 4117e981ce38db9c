"""A problem has a feature as soon as one of its parts uses it."""

import pytest
from attrs import evolve

from railspec.domain import Ban, GaugePrices, Gauges, Schedule, ShuntingWindow
from railspec.planning.rules import features_of
from tests import tiny as t
from tests.tiny import KM, at, span, tiny

PLAIN = t.Workshop("plain", "End", [t.Service("unit", "clean", 20)])
USUAL = {"km-limits", "levels"}


def limits(**more):
    """Only one of two requirements has more than its limit."""
    return t.unit(requires={"check": t.Requirement(100 * KM, **more), "clean": t.Requirement(999 * KM)})


def beside_a_plain_workshop(variant):
    return lambda p: evolve(variant(p), workshops=(*variant(p).workshops, PLAIN))


def coupled(problem):
    problem = t.joined_by("e", "Hub")(problem)
    return evolve(
        problem, schedule=Schedule((*problem.schedule.journeys, t.ride("xe", "Hub", 160, "End", 190)))
    )


VARIANTS = {
    "running-limits": limits(running_minutes=999),
    "elapsed-limits": limits(elapsed_minutes=999),
    "lower-limits": limits(not_before=Gauges(KM)),
    "grace": limits(grace=Gauges(KM)),
    "unused-life": limits(unused_cost=GaugePrices(1)),
    "capacity": beside_a_plain_workshop(t.one_track),
    "opening-hours": beside_a_plain_workshop(t.shop(open=[span(0, 99)])),
    "shifts": beside_a_plain_workshop(t.shop(shifts=[t.shift(0, 99)])),
    "weekdays": beside_a_plain_workshop(t.on_days("monday")),
    "shunting-windows": t.station("Hub", shunting_windows=[ShuntingWindow(360, 420, 30)]),
    "reserves": t.reserve("x", 1),
    "breakdowns": t.assembly("x", needs_repair="check"),
    "fixed-rides": t.fixed("x0"),
    "bans": lambda p: evolve(p, bans=[Ban(at(0), at(10))]),
    "round-trips": t.round_trips,
    "overdue-runs-empty": t.rules(overdue_runs_empty=True),
    "handover": limits(handover=Gauges(0)),
    "shunting-time": beside_a_plain_workshop(t.shop(minutes_after=1)),
    "spares": t.spare,
    "coupled-trains": coupled,
    "mixed-types spares": t.other_type,
}


@pytest.mark.parametrize("names", VARIANTS)
def test_one_use_is_enough(names):
    assert features_of(tiny(VARIANTS[names])) == USUAL | set(names.split())


def test_a_plain_problem_has_no_other_feature():
    assert features_of(tiny()) == USUAL
    services = t.shop(services=[t.Service("unit", "check", 60)])
    assert features_of(tiny(services, maintenance_types=[t.MaintenanceType("check")])) == {"km-limits"}


def test_one_type_with_a_difficulty_is_enough():
    difficulty = evolve(tiny().assembly_types[0].exchange_difficulty, middle=1)
    assert "exchange-difficulty" in features_of(tiny(t.other_type, t.unit(exchange_difficulty=difficulty)))


@pytest.mark.parametrize("price", ["grace_cost", "unused_cost"])
def test_either_price_makes_a_requirement_priced(price):
    plain = t.Requirement(100 * KM, grace=Gauges(KM))
    assert (plain.is_priced, evolve(plain, **{price: GaugePrices(1)}).is_priced) == (False, True)
