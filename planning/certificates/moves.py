"""The graph of the relaxation: every move that an assembly could make from each stand."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from railspec.domain.changes import EmptyRideTerms, distance_cost
from railspec.domain.maintenance import Service, Workshop
from railspec.domain.network import Route
from railspec.domain.time import Instant, Interval
from railspec.planning.certificates.stands import Stand, stands_of
from railspec.planning.certificates.terms import Tariff, Terms
from railspec.planning.core.changes import carry_out
from railspec.planning.core.cost import change_cost
from railspec.planning.problem import Problem
from railspec.planning.rules.pins import pinned_changes
from railspec.planning.search.openings import on_grid, start_ranges

Option = tuple[str, str, Instant]
"""A change of two duties, in the order of their names, with the first of a run of starts."""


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
        self.stands = {name: list(stands_of(problem, self.pinned, name)) for name in problem.assembly}
        self._ends = {name: [stand.end for stand in stands] for name, stands in self.stands.items()}
        self._onward = {a: [self._leg(a, b)] for stands in self.stands.values() for a, b in pairwise(stands)}
        self.moves = cache(self._moves)

    def _moves(self, stand: Stand) -> list[Move]:
        moves = [*self._onward.get(stand, ()), *self._bookings(stand)]
        return [*moves, *self._changes(stand), *self._round_trips(stand)] if stand.is_free else moves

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
        problem, own = self.problem, self.problem.assembly[stand.duty].type
        for shop in (shop for shop in problem.workshops if shop.station == stand.station):
            before, after = shop.minutes_before, shop.minutes_after
            start, end = stand.start + before, stand.end - after
            for service in (each for each in shop.services if each.assembly_type == own and start < end):
                for first, last in start_ranges(problem, shop, service, Interval(start, end)):
                    work = on_grid(problem, first, last + 1)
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
        net, terms = self.problem.net, self.problem.rules.empty_rides
        rides: tuple[Ride, ...] = ()
        if stand.station == other.station:
            kinds = net.station[stand.station].day_change, net.station[stand.station].night_change
            day, night = (Tariff(kind.minutes, kind.cost) if kind else None for kind in kinds)
        elif terms and (route := net.route(stand.station, other.station)):
            day = night = Tariff(route.minutes + terms.buffer_minutes, _cost_of_riding(terms, route))
            rides = (Ride(route.metres, route.minutes, route.minutes),)
        else:
            return
        start, end = max(stand.start, other.start), min(stand.end, other.end)
        one, two = sorted((stand.duty, other.duty))
        for starts, tariff in self._terms.runs(stand, other, start, end, (day, night)):
            cost = tariff.cost + stand.difficulty + other.difficulty
            yield Move(other, starts, tariff.minutes, cost, rides, (one, two, starts[0]))

    def _round_trips(self, home: Stand) -> Iterator[Move]:
        """To a stand of the same duty at a workshop's station, from which the only way on is back."""
        problem, terms = self.problem, self.problem.rules.round_trips
        for station in sorted({shop.station for shop in problem.workshops} - {home.station}):
            if terms and (route := problem.net.route(home.station, station)):
                out = Tariff(route.minutes, _cost_of_riding(terms, route) + home.difficulty)
                back = Tariff(route.minutes + terms.buffer_minutes, 0)
                start, end = home.start + out.minutes, home.end - back.minutes
                away = evolve(home, station=station, start=start, end=end, is_free=False)
                rides = (Ride(route.metres, route.minutes, route.minutes),)
                returns = self._terms.runs(away, home, start, home.end, (back, back))
                self._onward[away] = [Move(home, starts, *tariff, rides) for starts, tariff in returns]
                for starts, tariff in self._terms.runs(home, away, home.start, end, (out, out)):
                    yield Move(away, starts, *tariff, rides)


@lru_cache(maxsize=4096)
def _cost_of_riding(terms: EmptyRideTerms, route: Route) -> int:
    return terms.cost + distance_cost(terms.cost_per_km, 2 * route.metres)
