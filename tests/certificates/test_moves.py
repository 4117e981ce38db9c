"""The moves of the relaxation are exactly what the core allows, at every grid point."""

from itertools import permutations

import pytest
from attrs import evolve

from railspec.domain import Ban, Booking, DailyWindow, ExchangeDifficulty, Interval, Schedule, ShuntingWindow
from railspec.domain.time import DAY
from railspec.planning.certificates.moves import Graph, Ride
from railspec.planning.core.changes import change_between, exchange_of, round_trips
from railspec.planning.core.cost import change_cost
from railspec.planning.core.possible import can_keep, can_make, is_offered
from railspec.planning.rules import RULES
from tests import tiny as t
from tests.certificates.attempts import case

CLOCKS_GO_BACK = t.at(236 * DAY + 16 * 60)
"""Midnight in Amsterdam, three hours before it is 02:00 for the second time."""


def across_a_clock_change():
    windows = (
        ShuntingWindow(130, 140, extra_cost=7),
        ShuntingWindow(170, 10, 3),
        ShuntingWindow(100, 104, 0, True),
    )
    variants = t.spare, t.joined_by("q", "Hub"), t.station("Hub", shunting_windows=windows)
    problem = t.tiny(*variants, t.empty_rides, t.rules(step_minutes=7, night=DailyWindow(150, 200)))
    return evolve(problem, timezone="Europe/Amsterdam", period=Interval(CLOCKS_GO_BACK, CLOCKS_GO_BACK + 330))


@pytest.fixture(scope="module")
def graphs():
    problems = [*(case(number).problem for number in range(60)), across_a_clock_change()]
    return [Graph(evolve(problem, pins=())) for problem in problems]


def moves_of(graph):
    return ((stand, move) for own in graph.stands.values() for stand in own for move in graph.moves(stand))


def allowed(problem, changes):
    for change in changes:
        if can_make(problem, problem.duties, change):
            exchange = exchange_of(problem, problem.duties, change)
            yield change, exchange.time.end, change_cost(problem, exchange)


def test_a_duty_is_a_chain_of_stands_from_the_start_of_the_period_to_its_end():
    graph = Graph(t.tiny())
    stands = graph.stands["x"]
    times = [(0, 0), (30, 60), (90, 120), (150, 240), (240, 240)]
    assert [(stand.start - t.START, stand.end - t.START) for stand in stands] == times
    leg = graph.moves(stands[1])[0]
    assert (leg.head, list(leg.starts), leg.minutes) == (stands[2], [t.at(60)], 30)
    assert leg.rides == (Ride(30 * t.KM, minutes=30, after=30, is_empty=False),)


def test_the_changes_are_the_cores(graphs):
    total = 0
    for graph in graphs:
        problem, duties = graph.problem, graph.problem.duties
        tried = (
            change_between(problem, duties, pair, at)
            for pair in permutations(duties, 2)
            for at in problem.grid
        )
        expected = [
            (*change.assemblies, change.at, end, cost) for change, end, cost in allowed(problem, tried)
        ]
        found = [
            (stand.duty, move.head.duty, at, at + move.minutes, move.change_cost)
            for stand, move in moves_of(graph)
            for at in (move.starts if move.option else ())
        ]
        assert sorted(found) == sorted(expected)
        total += len(found)
    assert total > 1000


def test_around_a_pin_a_change_has_the_difficulty_and_the_bans_of_the_original_duties():
    """x and y stand at Hub from 30 to 60, and are pinned from 40 to 50. x's own next ride is coupled."""
    coupled = t.X_RIDES[0], t.ride("xq", "Hub", 60, "End", 90), *t.Y_RIDES
    problem = t.tiny(
        t.spare, t.joined_by("q", "Hub"), t.unit(exchange_difficulty=ExchangeDifficulty(0, 1, 7, 7))
    )
    ban = Ban(t.at(50), t.at(60), duties=("x",))
    problem = evolve(problem, schedule=Schedule(coupled), pins=[t.pin(minutes=40)], bans=[ban])
    found = {
        (stand.duty, at - t.START, move.change_cost)
        for stand, move in moves_of(Graph(problem))
        for at in move.starts
        if move.head.duty == "s" and stand.duty in ("x", "y") and at < t.at(60)
    }
    assert found == {("x", 30, 47), ("y", 30, 40), ("x", 50, 40)}


def test_both_sides_of_a_change_have_one_option(graphs):
    """Otherwise both could be charged the whole."""
    for graph in graphs:
        sides = {
            (s.duty, m.head.duty, m.option, m.starts, m.change_cost) for s, m in moves_of(graph) if m.option
        }
        assert sides == {(other, one, *rest) for one, other, *rest in sides}


def test_the_round_trips_are_the_cores(graphs):
    total = 0
    for graph in graphs:
        problem = graph.problem
        tried = (
            trip
            for name in problem.assembly
            for at in problem.grid
            for trip in round_trips(problem, name, at)
        )
        expected = [
            (c.urgent, c.station, c.at, c.back, end, cost) for c, end, cost in allowed(problem, tried)
        ]
        found = [
            (
                stand.duty,
                out.head.station,
                at,
                leaves,
                leaves + back.minutes,
                out.change_cost + back.change_cost,
            )
            for stand, out in moves_of(graph)
            if out.change_cost and not out.option
            for back in graph.moves(out.head)
            if back.head is stand
            for at in out.starts
            for leaves in back.starts
            if leaves >= at + out.minutes
        ]
        assert sorted(found) == sorted(expected)
        total += len(found)
    assert total > 300


def test_the_bookings_are_the_cores(graphs):
    """Room in a workshop is left to the tolls, even where there is none."""
    total = 0
    for graph in graphs:
        problem = graph.problem
        tried = (
            Booking(name, work.id, shop, at)
            for name in problem.assembly
            for work in problem.maintenance_types
            for shop in problem.workshop
            for at in problem.grid
        )
        offered = (booking for booking in tried if is_offered(problem, booking))
        expected = {
            (b, problem.stay_of(b)) for b in offered if can_keep(problem, problem.duties[b.assembly], b, ())
        }
        found = {
            (
                Booking(stand.duty, service.type, shop.id, at + shop.minutes_before),
                Interval(at, at + move.minutes),
            )
            for stand, move in moves_of(graph)
            for shop, service in filter(None, [move.work])
            for at in move.starts
        }
        closed = {b for b, _ in found for rule in RULES if any(rule.room_breaches(problem, b, ()))}
        assert {(booking, stay) for booking, stay in found if booking not in closed} == expected
        total += len(found)
    assert total > 300


def test_an_assembly_on_a_round_trip_is_in_no_change():
    variants = t.spare, t.spare_at_works, t.round_trips, t.station("Works", day_change=t.ChangeTerms(10, 1))
    graph = Graph(t.tiny(*variants))
    away = next(
        move.head
        for move in graph.moves(graph.stands["s"][1])
        if move.head.station == "Works" and not move.option
    )
    assert (away.start, away.end) == (t.at(20), t.at(210))
    assert not any(move.option for move in graph.moves(away))
    pinned = Graph(
        t.tiny(*variants, pins=[t.Pin(t.ChangeKind.ROUND_TRIP, ("s",), t.at(0), "Works", t.at(100))])
    )
    assert "s" not in {move.head.duty for move in pinned.moves(pinned.stands["w"][1])}


def test_a_pin_leaves_the_duties_of_others_their_own():
    graph = Graph(t.tiny(t.joined_by("q", "Hub", t.ride("q", "Hub", 100, "End", 130)), pins=[t.pin()]))
    assert {stand.original for stand in graph.stands["q"][1:-1]} == {"q"}
