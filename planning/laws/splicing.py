"""The paper's equations for changes, worked through on plain lists. They share no code with `carry_out`."""

from collections.abc import Sequence
from typing import NamedTuple, assert_never

from railspec.domain.changes import Change, DayChange, EmptyRide, NightChange, RoundTrip, distance_cost
from railspec.domain.duty import Duty, Task
from railspec.domain.network import Route
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.train import Position
from railspec.domain.wear import Gauge
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

Timeline = list[tuple[Instant, object]]
"""A duty: its rides, its occupied times and at last its reserve, each with its start."""


class Made(NamedTuple):
    """A change, with its time, where its assemblies stand, and whose original duties they are on.

    A round trip is made twice: for its way out, and for its way home.
    """

    change: Change
    time: Interval
    stations: tuple[str, str]
    runs: tuple[str, str]


class Spliced(NamedTuple):
    """`runs` says on whose original duty each assembly ends. `cost` is before any optional rule."""

    timelines: dict[str, Timeline]
    made: list[Made]
    runs: dict[str, str]
    cost: int

    def rides_of(self, name: str) -> list[Task]:
        return _rides(self.timelines[name])


def timeline_of(duty: Duty) -> Timeline:
    rides, times = [(task.departs, task) for task in duty.tasks], [(t.start, t) for t in duty.occupied]
    return [*rides, *times, (FOREVER, duty.reserve)]


def spliced(problem: Problem, plan: Plan) -> Spliced:
    """Change after change, each assembly keeps its own past and takes the other's future."""
    timelines, total = {name: timeline_of(duty) for name, duty in problem.duties.items()}, 0
    made, runs = [], {name: name for name in timelines}
    for change in sorted(plan.changes, key=lambda change: change.at):
        x, y, at = change.urgent, change.substitute, change.at
        past = {name: [entry for entry in timelines[name] if entry[0] < at] for name in (x, y)}
        future = {name: [entry for entry in timelines[name] if entry[0] >= at] for name in (x, y)}
        where = {name: _last_station(problem, name, past[name]) for name in (x, y)}
        for own, other in {x: y, y: x}.items():
            cost, during = _during(problem, change, where[own], where[other])
            timelines[own] = [*past[own], *during, *future[other]]
            position = next((task.position for task in _rides(future[own])), Position.SOLO)
            total += problem.type_of(own).exchange_difficulty[position]
        stations = where[x], change.station or where[y]
        made += [Made(change, t, stations, (runs[x], runs[y])) for _, t in during if isinstance(t, Interval)]
        runs[x], runs[y], total = runs[y], runs[x], total + cost
    return Spliced(timelines, made, runs, total)


def wear_on(rides: Sequence[Task], gauge: Gauge, start: Instant, end: Instant) -> int:
    if gauge is Gauge.ELAPSED:
        return end - start
    run = (ride for ride in rides if start <= ride.departs < end)
    return sum(ride.metres if gauge is Gauge.DISTANCE else ride.arrives - ride.departs for ride in run)


def _during(problem: Problem, change: Change, here: str, there: str) -> tuple[int, Timeline]:
    """The price of a change by its terms, and what it gives the assembly that stands `here` to do."""
    station, at = problem.net.station[here], change.at
    match variant := change.variant:
        case DayChange() | NightChange():
            terms = station.day_change if isinstance(variant, DayChange) else station.night_change
            assert terms
            return terms.cost, [(at, Interval(at, at + terms.minutes))]
        case EmptyRide():
            rules, route = problem.rules.empty_rides, problem.net.route(here, there)
            assert rules
            assert route
            cost = rules.cost + distance_cost(rules.cost_per_km, 2 * route.metres)
            return cost, _empty(here, there, at, route, rules.buffer_minutes)
        case RoundTrip():
            rules, route = problem.rules.round_trips, problem.net.route(here, variant.station)
            assert rules
            assert route
            cost = rules.cost + distance_cost(rules.cost_per_km, 2 * route.metres)
            home = _empty(variant.station, here, variant.back, route, rules.buffer_minutes)
            return cost, [*_empty(here, variant.station, at, route, 0), *home]
        case _:
            assert_never(variant)


def _empty(here: str, there: str, at: Instant, route: Route, buffer: int) -> Timeline:
    ride = Task(f"empty-{here}-{there}", here, at, there, at + route.minutes, route.metres, empty=True)
    return [(at, ride), (at, Interval(at, ride.arrives + buffer))]


def _rides(timeline: Timeline) -> list[Task]:
    return sorted((part for _, part in timeline if isinstance(part, Task)), key=lambda task: task.departs)


def _last_station(problem: Problem, name: str, past: Timeline) -> str:
    return rides[-1].destination if (rides := _rides(past)) else problem.duties[name].station
