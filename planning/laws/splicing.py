"""The paper's equations for changes, worked through on plain lists. They share no code with `carry_out`."""

from typing import NamedTuple, assert_never

from railspec.domain.changes import Change, DayChange, EmptyRide, NightChange, distance_cost
from railspec.domain.duty import Duty, Task
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.train import Position
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

Timeline = list[tuple[Instant, object]]
"""A duty: its rides, its occupied times and at last its reserve, each with its start."""


class Spliced(NamedTuple):
    timelines: dict[str, Timeline]
    cost: int
    """That of the changes, before any optional rule."""


def timeline_of(duty: Duty) -> Timeline:
    rides, times = [(task.departs, task) for task in duty.tasks], [(t.start, t) for t in duty.occupied]
    return [*rides, *times, (FOREVER, duty.reserve)]


def spliced(problem: Problem, plan: Plan) -> Spliced:
    """Change after change, each assembly keeps its own past and takes the other's future."""
    timelines, total = {name: timeline_of(duty) for name, duty in problem.duties.items()}, 0
    for change in sorted(plan.changes, key=lambda change: change.at):
        (x, y), at = change.assemblies, change.at
        past = {name: [entry for entry in timelines[name] if entry[0] < at] for name in (x, y)}
        future = {name: [entry for entry in timelines[name] if entry[0] >= at] for name in (x, y)}
        where = {name: _last_station(problem, name, past[name]) for name in (x, y)}
        for own, other in (x, y), (y, x):
            cost, during = _during(problem, change, where[own], where[other])
            timelines[own] = [*past[own], *((at, part) for part in during), *future[other]]
            position = next((task.position for task in _rides(future[own])), Position.SOLO)
            total += problem.type_of(own).exchange_difficulty[position]
        total += cost
    return Spliced(timelines, total)


def _during(problem: Problem, change: Change, here: str, there: str) -> tuple[int, list[object]]:
    """The price of a change by its terms, and what it gives the assembly that stands `here` to do."""
    station, at = problem.net.station[here], change.at
    match variant := change.variant:
        case DayChange() | NightChange():
            terms = station.day_change if isinstance(variant, DayChange) else station.night_change
            assert terms
            return terms.cost, [Interval(at, at + terms.minutes)]
        case EmptyRide():
            rules, route = problem.rules.empty_rides, problem.net.route(here, there)
            assert rules
            assert route
            ride = Task(
                f"empty-{here}-{there}", here, at, there, at + route.minutes, route.metres, empty=True
            )
            cost = rules.cost + distance_cost(rules.cost_per_km, 2 * route.metres)
            return cost, [ride, Interval(at, ride.arrives + rules.buffer_minutes)]
        case _:
            assert_never(variant)


def _rides(timeline: Timeline) -> list[Task]:
    return sorted((part for _, part in timeline if isinstance(part, Task)), key=lambda task: task.departs)


def _last_station(problem: Problem, name: str, past: Timeline) -> str:
    return rides[-1].destination if (rides := _rides(past)) else problem.duties[name].station
