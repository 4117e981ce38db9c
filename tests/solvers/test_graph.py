"""The graph of stands offers exactly what the checker allows, at the checker's cost."""

from datetime import datetime
from itertools import combinations

import pytest
from attrs import evolve

from railspec.domain import (
    Booking,
    Change,
    ChangeKind,
    Interval,
    Journey,
    Ride,
    Schedule,
    ShuntingWindow,
    instant,
)
from railspec.planning.core.changes import exchange_of
from railspec.planning.core.cost import change_cost
from railspec.planning.search.impossibilities import booking_violations, change_violations
from railspec.solvers import ALL_FEATURES, Feature
from railspec.solvers.clock import Clock
from railspec.solvers.graph.paths import Graph
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from tests.tiny import empty_rides, joined_by, rules, spare, spare_at_works, station, tiny


def across(clock_change):
    """Spares stand while the clocks change, and shunting windows open and close in the hour that moves."""
    moment = instant(datetime.fromisoformat(clock_change))
    hours = ShuntingWindow(110, 130, 7), ShuntingWindow(150, 165, 0, True), ShuntingWindow(175, 185, 100)
    fleet = spare, joined_by("t", "Hub"), spare_at_works, empty_rides, rules(step_minutes=7)
    problem = tiny(*fleet, station("Hub", shunting_windows=hours))
    period = Interval(moment - 130, moment + 130)
    last = Journey("1", (Ride("Hub", period.end - 9, "Works", period.end, 1000, ("s",)),))
    spares = {"assemblies": problem.assemblies[2:], "schedule": Schedule((last,))}
    return evolve(problem, timezone="Europe/Prague", period=period, **spares)


@pytest.fixture(params=[*range(40), "2026-03-29T01:00Z", "2026-10-25T01:00Z"])
def graph(request):
    if isinstance(request.param, str):
        return Graph(across(request.param), Clock(600))
    problem = plant(Dice.seeded("graph", request.param), ALL_FEATURES - {Feature.PINS}).problem
    return Graph(problem, Clock(600))


def test_options_are_the_possible_changes(graph):
    problem, duties, allowed = graph.problem, graph.problem.duties, []
    for at in problem.grid:
        for pair in combinations(sorted(duties), 2):
            here = duties[pair[0]].station_at(at)
            for change in (
                Change(problem.kind_at(at), pair, at, here),
                Change(ChangeKind.EMPTY_RIDE, pair, at),
            ):
                if not any(change_violations(problem, duties, change)):
                    exchange = exchange_of(problem, duties, change)
                    allowed.append((pair, at, exchange.time.end, change_cost(problem, exchange)))
    offered = [
        (
            tuple(sorted(graph.stands.duty[node] for node in (arc.tail, arc.head))),
            at,
            at + arc.minutes,
            arc.cost,
        )
        for arc in (graph.options[2 * option] for option in range(len(graph.options)))
        for at in range(arc.first, arc.last + 1, problem.rules.step_minutes)
    ]
    assert sorted(offered) == sorted(allowed)


def test_slots_are_the_possible_bookings(graph):
    problem = graph.problem
    every = (
        Booking(name, service.type, shop.id, at)
        for name in problem.assembly
        for shop in problem.workshops
        for service in shop.services
        for at in problem.grid
    )
    offered = {
        Booking(graph.stands.duty[slot.node], slot.service.type, slot.workshop.id, at)
        for slots in graph.stands.slots.values()
        for slot in slots
        if all(shift.assemblies for shift in slot.shifts)
        for at in range(slot.first, slot.last + 1, problem.rules.step_minutes)
    }
    assert offered == {b for b in every if not any(booking_violations(problem, problem.duties, b, ()))}
