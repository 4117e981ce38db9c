"""The paper's maintenance functions."""

import math

from railspec.domain import (
    Assembly,
    AssemblyType,
    EmptyRideTerms,
    ExchangeDifficulty,
    Gauge,
    Gauges,
    MaintenanceType,
    Position,
    Requirement,
    Service,
    Workshop,
)
from railspec.domain.maintenance import coverage
from railspec.domain.urgency import (
    distance_to_maintenance,
    is_in_station,
    is_maintenance_possible,
    maintenance_stations,
    maintenance_types_at,
    remaining_distance,
    remaining_time,
    urgency,
)
from railspec.planning.laws.paper import must_change, reaches_maintenance
from tests.tiny import KM, at, limits, span, tiny, worn

UNIT = AssemblyType("unit", {"check": Requirement(100 * KM, elapsed_minutes=600, importance=8)})
SHOPS = [
    Workshop("a", "Works", [Service("unit", "check", 120), Service("other", "clean", 5)]),
    Workshop("b", "Hub", [Service("unit", "clean", 30)]),
]


def worn_by(*gauges):
    return Assembly("x", "unit", since={"check": Gauges(*gauges)})


def test_remaining_distance_and_time():
    x = worn_by(60 * KM, 7, 100)
    assert [remaining_distance(x, UNIT, "check", *run) for run in ((), (41 * KM,))] == [40 * KM, -KM]
    assert [remaining_time(x, UNIT, "check", *passed) for passed in ((), (20,))] == [500, 480]
    assert remaining_distance(Assembly("y", "unit"), UNIT, "check") == 100 * KM
    assert remaining_distance(x, UNIT, "clean") is None


def test_urgency_is_importance_over_what_is_left_on_the_tightest_gauge():
    assert urgency(worn_by(60 * KM), UNIT, "check") == 8 / 40
    assert urgency(worn_by(0, 0, 599), UNIT, "check") == 8
    assert urgency(worn_by(101 * KM), UNIT, "check") == math.inf
    assert urgency(worn_by(101 * KM), UNIT, "clean") == 0


def test_only_a_required_type_has_importance():
    assert [UNIT.importance(kind) for kind in ("check", "clean")] == [8, 0]


def test_maintenance_stations_and_types():
    assert maintenance_stations(SHOPS, "unit", "clean") == {"Hub"}
    assert maintenance_stations(SHOPS, "other", "check") == set()
    assert maintenance_types_at(SHOPS, "Works", "unit") == {"check"}


def test_a_duty_is_in_a_station_from_arrival_to_departure():
    duty = tiny().duties["y"]
    assert [m for m in range(220) if is_in_station(duty, "Hub", at(m))] == list(range(30, 61))


def test_maintenance_is_possible_in_a_long_enough_stand_at_a_workshop():
    x, y = tiny().duties.values()
    assert is_maintenance_possible(SHOPS, y, span(0, 240), "unit", "check")
    assert not is_maintenance_possible(SHOPS, y, span(0, 199), "unit", "check")
    assert not is_maintenance_possible(SHOPS, x, span(0, 999), "unit", "check")


def test_distance_to_maintenance_counts_the_rides_before_the_first_opportunity():
    y = tiny().duties["y"]
    assert distance_to_maintenance(SHOPS, y, span(0, 240), "unit", "check") == 20 * KM
    assert distance_to_maintenance(SHOPS, y, span(0, 999), "unit", "clean") == 10 * KM


def test_the_papers_own_tests_compare_two_distances():
    assert [must_change(tiny(worn("y", km)), "y", "check") for km in (80, 81)] == [False, True]
    assert must_change(tiny(), "x", "check")
    timed = tiny(limits(elapsed_minutes=9))
    assert not must_change(timed, "x", "check")
    assert [reaches_maintenance(timed, "x", duty, "check") for duty in timed.duties.values()] == [False, True]


def test_includes_is_transitive():
    levels = [MaintenanceType("a", ["b"]), MaintenanceType("b", ["c"]), MaintenanceType("c")]
    assert coverage(levels) == {"a": set("abc"), "b": set("bc"), "c": set("c")}


def test_what_is_left_out_is_zero_or_one():
    assert [ExchangeDifficulty()[place] for place in Position] == [0, 0, 0, 0]
    assert [ExchangeDifficulty(1, 2, 3, 4)[place] for place in Position] == [1, 2, 3, 4]
    assert (Service("unit", "check", 1).cost, Requirement().importance) == (0, 1)
    assert EmptyRideTerms(5) == EmptyRideTerms(5, 0, 0)


def test_gauges_name_and_spell_their_amounts():
    assert list(Gauges(0, None, 1).named()) == [(Gauge.DISTANCE, 0), (Gauge.ELAPSED, 1)]
    spelt = [gauge.spell(amount) for gauge, amount in zip(Gauge, (1500, 1, 1200), strict=True)]
    assert spelt == ["1.5 km", "1 min of running", "20 h"]
