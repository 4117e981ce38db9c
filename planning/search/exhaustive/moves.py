"""Everything that an assembly on a duty can start at a grid point. The checker's own guards decide."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

from attrs import evolve, frozen

from railspec.domain.changes import Change, Pin, RoundTrip
from railspec.domain.duty import Duty, Task
from railspec.domain.exchange import Exchange
from railspec.domain.maintenance import Booking
from railspec.domain.network import Route
from railspec.domain.time import Instant, Interval, next_on_grid
from railspec.planning.core.changes import change_between, exchange_of
from railspec.planning.core.cost import change_cost
from railspec.planning.plan import Cost
from railspec.planning.problem import Problem
from railspec.planning.rules import RULES
from railspec.planning.search.impossibilities import booking_violations, change_violations

FREE = Cost()


class Away(NamedTuple):
    """Where an assembly on a round trip stands. `back` is given if the trip is pinned."""

    station: str
    route: Route
    back: Instant | None


class Point(NamedTuple):
    """A grid point, or the period's end, on an original duty. A duty is named after its first assembly."""

    at: Instant
    duty: str
    away: Away | None = None


@frozen(eq=False)
class Move:
    """Waiting, a booking or a change, and then the duty's rides until the next grid point.

    `action` names the first assemblies of the duties; whoever runs them by then takes their place. A round
    trip takes two moves, and its `back` is known only at the second. `time` is what the action takes.
    """

    at: Instant
    to: Point
    tasks: tuple[Task, ...]
    action: Change | Booking | None = None
    time: Interval | None = None
    cost: Cost = FREE

    @property
    def trip(self) -> RoundTrip | None:
        return self.action if isinstance(self.action, RoundTrip) else None


def all_moves(problem: Problem, tick: Callable[[], None]) -> dict[Point, list[Move]]:
    """The moves from every point, in time order."""
    moves: dict[Point, list[Move]] = defaultdict(list)
    away: dict[Instant, dict[Point, Away]] = defaultdict(dict)
    for at in problem.grid:
        tick()
        here = {Point(at, name): list(_at_home(problem, at, name)) for name in problem.duties}
        here |= {point: list(_while_away(problem, point, there)) for point, there in away[at].items()}
        for pair in combinations(problem.duties, 2):
            for name, move in _changes(problem, at, pair):
                here[Point(at, name)].append(move)
        for point, options in here.items():
            moves[point] = [m for m in options if not any(_passes_over(p, point, m) for p in problem.pins)]
            for to in (move.to for move in moves[point]):
                if to.away:
                    away[to.at][to] = to.away
    return moves


def _passes_over(pin: Pin, point: Point, move: Move) -> bool:
    """Whether a move takes a duty past the time of its pin, without being that change."""
    is_the_pin = move.action in (pin.made_by(*pin.duties), pin.made_by(*reversed(pin.duties)))
    is_of_its_duties = not {point.duty, move.to.duty}.isdisjoint(pin.duties)
    return point.at <= pin.at < move.to.at and is_of_its_duties and not is_the_pin


def _at_home(problem: Problem, at: Instant, name: str) -> Iterator[Move]:
    duty = problem.duties[name]
    yield _move(problem, at, name, duty)
    yield from _bookings(problem, at, name, duty)
    if problem.rules.round_trips and duty.is_idle(Interval(at, at + 1)):
        for station in sorted({workshop.station for workshop in problem.workshops}):
            yield from _departures(problem, at, name, station)


def _bookings(problem: Problem, at: Instant, name: str, duty: Duty) -> Iterator[Move]:
    for workshop in (shop for shop in problem.workshops if shop.station == duty.station_at(at)):
        for service in (s for s in workshop.services if s.assembly_type == problem.assembly[name].type):
            booking = Booking(name, service.type, workshop.id, at)
            if not any(booking_violations(problem, {name: duty}, booking, ())):
                yield _move(problem, at, name, duty, booking, problem.stay_of(booking), Cost(0, service.cost))


def _departures(problem: Problem, at: Instant, name: str, station: str) -> Iterator[Move]:
    """The first ride of a round trip. It pays the trip's terms."""
    if (route := problem.net.route(problem.duties[name].station_at(at), station)) is None:
        return
    pinned = [pin.back for pin in problem.pins if (pin.duties, pin.at, pin.station) == ((name,), at, station)]
    away = Away(station, route, next(iter(pinned), None))
    trip = RoundTrip((name,), at, station, at + route.minutes if away.back is None else away.back)
    if exchange := exchange_of(problem, problem.duties, trip):
        for move in _ride(problem, exchange, leg=0, paid=exchange.base_cost):
            yield from _staying(problem, move, away)


def _while_away(problem: Problem, point: Point, away: Away) -> Iterator[Move]:
    (at, name, _), there = point, Duty(away.station)
    for move in _move(problem, at, name, there), *_bookings(problem, at, name, there):
        yield from _staying(problem, move, away)
    trip = RoundTrip((name,), at - away.route.minutes, away.station, at)
    if away.back in (None, at) and (exchange := exchange_of(problem, problem.duties, trip)):
        yield from _ride(problem, exchange, leg=1)


def _ride(problem: Problem, trip: Exchange, leg: int, paid: int = 0) -> Iterator[Move]:
    """The way out (0) or the way home (1), if the rules allow it."""
    name, movement = trip.change.urgent, trip.movements()[leg]
    if not any(any(rule.change_breaches(problem, movement)) for rule in RULES):
        duty = trip.effect(problem.duties)[name]
        cost = Cost(paid + sum(rule.change_cost(problem, movement) for rule in RULES))
        move = _move(problem, movement.time.start, name, duty, trip.change, movement.time, cost)
        yield move if leg else evolve(move, tasks=move.tasks[:1])


def _staying(problem: Problem, move: Move, away: Away) -> Iterator[Move]:
    """A move that ends away from home, if the assembly could still get back in time from there."""
    terms, (until, name, _) = problem.rules.round_trips, move.to
    time = Interval(move.at, until + away.route.minutes + (terms.buffer_minutes if terms else 0))
    if problem.period.encloses(time) and problem.duties[name].is_idle(time):
        yield evolve(move, to=Point(until, name, away))


def _changes(problem: Problem, at: Instant, pair: tuple[str, str]) -> Iterator[tuple[str, Move]]:
    duties = problem.duties
    if not all(duties[name].is_idle(Interval(at, at + 1)) for name in pair):
        return
    change = change_between(problem, duties, pair, at)
    exchange = exchange_of(problem, duties, change)
    if exchange and not any(change_violations(problem, duties, change)):
        cost, after = Cost(change_cost(problem, exchange)), exchange.effect(duties)
        for name, other in (pair, pair[::-1]):
            yield name, _move(problem, at, other, after[name], change, exchange.time, cost)


def _move(
    problem: Problem,
    at: Instant,
    name: str,
    duty: Duty,
    action: Change | Booking | None = None,
    time: Interval | None = None,
    cost: Cost = FREE,
) -> Move:
    free = next_on_grid(time.end if time else at + 1, problem.period.start, problem.rules.step_minutes)
    until = min(free, problem.period.end)
    return Move(at, Point(until, name), duty.tasks_in(Interval(at, until)), action, time, cost)
