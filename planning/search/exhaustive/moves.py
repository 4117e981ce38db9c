"""Everything that an assembly on a duty can start at a grid point. The checker's own guards decide."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations

from attrs import frozen

from railspec.domain.changes import Change, Pin
from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval, next_on_grid
from railspec.planning.core.changes import change_between, exchange_of
from railspec.planning.core.cost import change_cost
from railspec.planning.plan import Cost
from railspec.planning.problem import Problem
from railspec.planning.search.impossibilities import booking_violations, change_violations

FREE = Cost()

Point = tuple[Instant, str]
"""A grid point, or the period's end, on an original duty. A duty is named after its first assembly."""


@frozen(eq=False)
class Move:
    """Waiting, a booking or a change, and then the duty's rides until the next grid point.

    `action` names the first assemblies of the duties; whoever runs them by then takes their place.
    """

    to: Point
    tasks: tuple[Task, ...]
    action: Change | Booking | None = None
    time: Interval | None = None
    cost: Cost = FREE


def all_moves(problem: Problem, tick: Callable[[], None]) -> dict[Point, list[Move]]:
    """The moves from every point, in time order."""
    moves: dict[Point, list[Move]] = defaultdict(list)
    for at in problem.grid:
        tick()
        for name, duty in problem.duties.items():
            moves[at, name].append(_move(problem, at, name, duty))
            moves[at, name] += _bookings(problem, at, name)
        for pair in combinations(problem.duties, 2):
            for name, move in _changes(problem, at, pair):
                moves[at, name].append(move)
    for point, options in moves.items() if problem.pins else ():
        options[:] = [
            move for move in options if not any(_passes_over(pin, point, move) for pin in problem.pins)
        ]
    return moves


def _passes_over(pin: Pin, point: Point, move: Move) -> bool:
    """Whether a move takes a duty past the time of its pin, without being that change."""
    (at, name), (until, other) = point, move.to
    is_the_pin = move.action in (pin.made_by(*pin.duties), pin.made_by(*reversed(pin.duties)))
    return at <= pin.at < until and not {name, other}.isdisjoint(pin.duties) and not is_the_pin


def _bookings(problem: Problem, at: Instant, name: str) -> Iterator[Move]:
    duty = problem.duties[name]
    for workshop in (shop for shop in problem.workshops if shop.station == duty.station_at(at)):
        for service in (s for s in workshop.services if s.assembly_type == problem.assembly[name].type):
            booking = Booking(name, service.type, workshop.id, at)
            if not any(booking_violations(problem, problem.duties, booking, ())):
                yield _move(problem, at, name, duty, booking, problem.time_of(booking), Cost(0, service.cost))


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
    return Move((until, name), duty.tasks_in(Interval(at, until)), action, time, cost)
