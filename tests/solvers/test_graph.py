"""The graph of stands offers exactly what the checker allows, at the checker's cost."""

from datetime import datetime
from itertools import combinations, product

import pytest
from attrs import evolve

from railspec.domain import (
    Booking,
    Change,
    ChangeKind,
    Interval,
    Journey,
    Ride,
    RoundTrip,
    Schedule,
    ShuntingWindow,
    instant,
)
from railspec.planning.core.changes import carry_out, exchange_of, round_trips
from railspec.planning.core.cost import change_cost
from railspec.planning.search.impossibilities import booking_violations, change_violations
from railspec.planning.shortcuts import without
from railspec.solvers import ALL_FEATURES, Feature
from railspec.solvers.clock import Clock
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.trips import USEFUL_TRIPS
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import DEPOT_RULES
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


def bookings_of(problem):
    """Every booking on the grid, possible or not."""
    return (
        Booking(name, service.type, shop.id, at)
        for name in problem.assembly
        for shop in problem.workshops
        for service in shop.services
        for at in problem.grid
    )


def bookings_in(graph, slots):
    return {
        Booking(graph.stands.duty[slot.node], slot.service.type, slot.workshop.id, at)
        for slot in slots
        if all(shift.assemblies for shift in slot.shifts)
        for at in starts(graph.problem, slot)
    }


def test_slots_are_the_possible_bookings(graph):
    problem = graph.problem
    offered = bookings_in(graph, (slot for slots in graph.stands.slots.values() for slot in slots))
    every = bookings_of(problem)
    assert offered == {b for b in every if not any(booking_violations(problem, problem.duties, b, ()))}


def starts(problem, window):
    return range(window.first, window.last + 1, problem.rules.step_minutes)


@pytest.mark.parametrize("seed", range(12))
def test_trips_are_the_possible_round_trips_with_the_bookings_that_fit(seed):
    problem = plant(
        Dice.seeded("trips", seed), ALL_FEATURES - {Feature.PINS}, depot_rules=DEPOT_RULES
    ).problem
    with without(USEFUL_TRIPS):
        graph = Graph(problem, Clock(600))
    duties = problem.duties
    every = (trip for name in duties for at in problem.grid for trip in round_trips(problem, name, at))
    allowed = {
        trip: change_cost(problem, exchange_of(problem, duties, trip))
        for trip in every
        if not any(change_violations(problem, duties, trip))
    }
    offered = {}
    for trip in graph.trips.at.values():
        name = graph.stands.duty[trip.node]
        own = {
            RoundTrip((name,), at, trip.station, returns): out.cost + back.cost
            for out, back in product(trip.out, trip.back)
            for at, returns in product(starts(problem, out), starts(problem, back))
            if at + out.minutes <= returns
        }
        offered |= own
        away = carry_out(problem, [max(own, key=lambda made: made.back - made.at)]).duties
        fitting = {
            booking
            for booking in bookings_of(problem)
            if trip.arrives <= booking.at <= trip.leaves and booking.assembly == name
            if not any(booking_violations(problem, away, booking, ()))
        }
        assert bookings_in(graph, trip.slots) == fitting
    assert offered == allowed
