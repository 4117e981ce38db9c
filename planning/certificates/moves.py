"""The graph of the relaxation: where an assembly can stand, and every move that it could make from there."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve, frozen

from railspec.domain.changes import distance_cost
from railspec.domain.maintenance import Service, Workshop
from railspec.domain.time import Instant, Interval
from railspec.planning.certificates.terms import Tariff, Terms
from railspec.planning.core.changes import carry_out, difficulty
from railspec.planning.core.cost import change_cost
from railspec.planning.problem import Problem
from railspec.planning.rules.pins import pinned_changes
from railspec.planning.search.openings import on_grid, start_ranges

Option = tuple[str, str, Instant]
"""A change of two duties, in the order of their names, with the first of a run of starts."""


@frozen(eq=False)
class Stand:
    """A time in which a duty is idle at a station. The first and last of a duty take no time.

    `duty` is named after the assembly that runs it if only the pinned changes are made, and `original`
    after the one that runs this part of it if none is. Only a stand that `is_free` allows changes.
    """

    duty: str
    station: str
    start: Instant
    end: Instant
    is_free: bool = False
    original: str = ""
    difficulty: int = 0


class Ride(NamedTuple):
    """It arrives `after` so many minutes of its move."""

    metres: int
    minutes: int
    after: int
    is_empty: bool = True


class Move(NamedTuple):
    """At one of its `starts`, it takes an assembly for some minutes, and leaves it in the stand `head`."""

    head: Stand
    starts: range
    minutes: int
    change_cost: int = 0
    rides: tuple[Ride, ...] = ()
    option: Option | None = None
    work: tuple[Workshop, Service] | None = None


class Graph:
    """It is built from the problem alone, on the duties that the `pinned` changes leave."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._terms = problem, Terms(problem)
        self.pinned = carry_out(problem, pinned_changes(problem))
        self.pinned_cost = sum(change_cost(problem, made) for made in self.pinned.exchanges)
        self.stands = {name: list(self._stands(name)) for name in problem.assembly}
        self._ends = {name: [stand.end for stand in stands] for name, stands in self.stands.items()}
        self._onward = {a: [self._leg(a, b)] for stands in self.stands.values() for a, b in pairwise(stands)}
        self.moves = cache(self._moves)

    def _moves(self, stand: Stand) -> list[Move]:
        moves = [*self._onward.get(stand, ()), *self._bookings(stand)]
        return [*moves, *self._changes(stand), *self._round_trips(stand)] if stand.is_free else moves

    def _stands(self, name: str) -> Iterator[Stand]:
        problem, duty, period = self.problem, self.pinned.duties[name], self.problem.period
        yield Stand(name, "", period.start, period.start)
        for stand in duty.stands(period):
            time, original = stand.time, name
            for made in self.pinned.exchanges:
                if name in made.change.assemblies and made.change.at < time.start:
                    original = made.runs[name == made.change.urgent]
            hard = difficulty(problem, name, problem.duties[original], time.start)
            yield Stand(name, stand.station, time.start, time.end, duty.is_free(time), original, hard)
        yield Stand(name, "", period.end, period.end)

    def _leg(self, stand: Stand, head: Stand) -> Move:
        """Staying on the duty until its next stand."""
        at, duty = stand.end, self.pinned.duties[stand.duty]
        tasks = duty.tasks_in(Interval(at, head.start)) if at < head.start else ()
        rides = tuple(
            Ride(task.metres, task.arrives - task.departs, task.arrives - at, task.empty) for task in tasks
        )
        return Move(head, range(at, at + 1), head.start - at, rides=rides)

    def _bookings(self, stand: Stand) -> Iterator[Move]:
        """The move begins and ends with the time to shunt."""
        own = self.problem.assembly[stand.duty].type
        for shop in (shop for shop in self.problem.workshops if shop.station == stand.station):
            before, after = shop.minutes_before, shop.minutes_after
            for service in shop.services:
                if (
                    service.assembly_type == own
                    and before + service.minutes + after <= stand.end - stand.start
                ):
                    time = Interval(stand.start + before, stand.end - after)
                    for first, last in start_ranges(self.problem, shop, service, time):
                        work = on_grid(self.problem, first, last + 1)
                        starts = range(work.start - before, work.stop - before, work.step)
                        yield Move(stand, starts, before + service.minutes + after, work=(shop, service))

    def _changes(self, stand: Stand) -> Iterator[Move]:
        """To each stand of another duty of the type that shares some time with this one."""
        assembly = self.problem.assembly
        for name, stands in self.stands.items():
            if name != stand.duty and assembly[name].type == assembly[stand.duty].type:
                index = bisect_right(self._ends[name], stand.start)
                while (other := stands[index]).start < stand.end:
                    yield from self._exchanges(stand, other) if other.is_free else ()
                    index += 1

    def _exchanges(self, stand: Stand, other: Stand) -> Iterator[Move]:
        net, terms, stations = (
            self.problem.net,
            self.problem.rules.empty_rides,
            (stand.station, other.station),
        )
        start, end = max(stand.start, other.start), min(stand.end, other.end)
        rides: tuple[Ride, ...] = ()
        if stand.station == other.station:
            kinds = net.station[stand.station].day_change, net.station[stand.station].night_change
            day, night = (Tariff(kind.minutes, kind.cost) if kind else None for kind in kinds)
        elif terms and (route := net.route(*stations)) and start + route.minutes <= end:
            cost = terms.cost + distance_cost(terms.cost_per_km, 2 * route.metres)
            day = night = Tariff(route.minutes + terms.buffer_minutes, cost)
            rides = (Ride(route.metres, route.minutes, route.minutes),)
        else:
            return
        one, two = sorted((stand.duty, other.duty))
        for starts, tariff in self._terms.runs(
            start, end, stations, (stand.original, other.original), day, night
        ):
            cost = tariff.cost + stand.difficulty + other.difficulty
            yield Move(other, starts, tariff.minutes, cost, rides, (one, two, starts[0]))

    def _round_trips(self, stand: Stand) -> Iterator[Move]:
        """To a stand of the same duty at a workshop's station, from which the only way on is back."""
        problem, terms, duties = (
            self.problem,
            self.problem.rules.round_trips,
            (stand.original, stand.original),
        )
        for station in sorted({shop.station for shop in problem.workshops} - {stand.station}):
            if terms and (route := problem.net.route(stand.station, station)):
                cost = terms.cost + distance_cost(terms.cost_per_km, 2 * route.metres) + stand.difficulty
                out, back = Tariff(route.minutes, cost), Tariff(route.minutes + terms.buffer_minutes, 0)
                start, end = stand.start + out.minutes, stand.end - back.minutes
                away = evolve(stand, station=station, start=start, end=end, is_free=False)
                stations, rides = (
                    (stand.station, station),
                    (Ride(route.metres, route.minutes, route.minutes),),
                )
                self._onward[away] = [
                    Move(stand, starts, *tariff, rides)
                    for starts, tariff in self._terms.runs(start, stand.end, stations, duties, back, back)
                ]
                for starts, tariff in self._terms.runs(stand.start, end, stations, duties, out, out):
                    yield Move(away, starts, *tariff, rides)
