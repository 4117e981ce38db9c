"""Try every combination of moves, in time order and cheapest first.

The assembly that is furthest behind in time moves next. What is left out is argued under each shortcut.
"""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from attrs import evolve

from railspec.domain.changes import Change, is_at_one_station
from railspec.domain.maintenance import Booking, Shift
from railspec.domain.time import Instant
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.search.exhaustive.condition import Condition, Wearing
from railspec.planning.search.exhaustive.moves import FREE, Move, Point, all_moves
from railspec.planning.search.impossibilities import has_room
from railspec.planning.shortcuts import Shortcut

NO_IDLE_BOOKINGS = Shortcut("exhaustive.no-idle-bookings")
"""A booking must cover something owed, or a limit that can still be met. Else waiting does as well."""

NO_ALIKE_CHANGES = Shortcut("exhaustive.no-alike-changes")
"""Two assemblies in the same condition are not exchanged, since each could as well go the other's way.

Without an empty ride, both would be less worn. That does no harm unless a lower limit asks for the km or the
running minutes, so there the ride is tried.
"""

LOOK_AHEAD = Shortcut("exhaustive.look-ahead")
"""What an assembly would pay with the railway to itself counts as still to come, and its dead ends are cut.

Others can only take moves away from it. The estimate falls by no more than a move costs, so the first visit
to a state is still a cheapest one.
"""

State = tuple[Point, Condition]

Places = tuple[frozenset[tuple[str, Shift]], ...]
"""For each assembly, the shifts not yet over that count it already, so that they can take it again."""


class Alone:
    """What each assembly could do by itself, and the least that it would cost from each state."""

    def __init__(self, problem: Problem, tick: Callable[[], None]) -> None:
        moves = all_moves(problem, tick)
        assembly_types = {assembly.type for assembly in problem.assemblies}
        self.wearing = wearing = {
            assembly_type: Wearing(problem, assembly_type, moves) for assembly_type in assembly_types
        }
        self.first: list[State] = [
            (Point(problem.period.start, name), wearing[assembly.type].first(name))
            for name, assembly in problem.assembly.items()
        ]
        self.number = {state: number for number, state in enumerate(self.first)}
        self.states = list(self.first)
        self.steps: list[list[tuple[Move, int, int]]] = []
        """For each state: each move, the state that it leads to, and the price of its wear."""
        for point, condition in self.states:  # the list grows as new states are found
            tick()
            wear = wearing[problem.assembly[point.duty].type]
            self.steps.append(
                [
                    (move, self._number((move.to, after[0])), after[1])
                    for move in moves.get(point, ())
                    if not (isinstance(move.action, Booking) and NO_IDLE_BOOKINGS)
                    or wear.gains_from(condition, move.action)
                    if (after := wear.after(condition, move)) is not None
                ]
            )
        self.at: list[Instant] = [point.at for point, _ in self.states]
        self.least = (
            self._least(problem.period.end) if LOOK_AHEAD else dict.fromkeys(range(len(self.states)), FREE)
        )

    def _number(self, state: State) -> int:
        if state not in self.number:
            self.number[state] = len(self.states)
            self.states.append(state)
        return self.number[state]

    def _least(self, end: Instant) -> dict[int, Cost]:
        """Lower bounds on the two costs still to come. A state that is missing is a dead end."""
        least: dict[int, Cost] = {}
        for state in sorted(range(len(self.states)), key=self.at.__getitem__, reverse=True):
            self.steps[state] = [step for step in self.steps[state] if step[1] in least]
            costs = [move.cost + Cost(0, price) + least[after] for move, after, price in self.steps[state]]
            if self.at[state] == end:
                least[state] = FREE
            elif costs:
                least[state] = Cost(min(c.changes for c in costs), min(c.maintenance for c in costs))
        return least


class Node(NamedTuple):
    states: tuple[int, ...]
    """The state of each assembly, in the problem's order."""
    changes: tuple[Change, ...] = ()
    bookings: tuple[Booking, ...] = ()
    cost: Cost = FREE


def sweep(
    problem: Problem, tick: Callable[[], None], *, every_change_set: bool
) -> Iterator[tuple[Cost, Plan]]:
    """Possible and sufficient plans, best first, starting with a best one.

    With `every_change_set`, each set of changes that could be necessary comes with its cheapest bookings.
    `tick` is called often, and may raise to stop the search.
    """
    alone = Alone(problem, tick)
    first = Node(tuple(range(len(problem.assemblies))))
    pins_in_period = all(pin.at in problem.period for pin in problem.pins)
    if not pins_in_period or not all(state in alone.least for state in first.states):
        return
    order = count(0, -1)  # among equals, go deep first
    frontier = [(FREE, 0, first)]
    seen = set()
    while frontier:
        tick()
        node = heapq.heappop(frontier)[-1]
        now = min(alone.at[state] for state in node.states)
        tracks, places = _tracks(problem, node, now), _places(problem, node, now)
        key: object = frozenset(zip(node.states, places, strict=True)), tracks
        if every_change_set:
            key = node.changes if now == problem.period.end else (node.states, places, tracks, node.changes)
        if key in seen:
            continue
        seen.add(key)
        if now == problem.period.end:
            yield node.cost, Plan(node.changes, node.bookings)
        for child in _children(problem, alone, node, now, places):
            heapq.heappush(frontier, (child.cost + _to_come(alone, child), next(order), child))


def _tracks(problem: Problem, node: Node, now: Instant) -> tuple[tuple[str, Instant], ...]:
    """Where bookings still hold a track, and until when."""
    ends = ((booking.workshop, problem.time_of(booking).end) for booking in node.bookings)
    return tuple(sorted((workshop, end) for workshop, end in ends if end > now))


def _places(problem: Problem, node: Node, now: Instant) -> Places:
    places: dict[str, set[tuple[str, Shift]]] = {name: set() for name in problem.assembly}
    for booking in (*problem.bookings, *node.bookings):
        shifts = problem.workshop[booking.workshop].limited_shifts(problem.time_of(booking))
        places[booking.assembly] |= {(booking.workshop, shift) for shift in shifts if shift.end > now}
    return tuple(map(frozenset, places.values()))


def _to_come(alone: Alone, node: Node) -> Cost:
    """A lower bound: one change may serve two assemblies, but a booking serves only one."""
    changes = [alone.least[state].changes for state in node.states]
    maintenance = sum(alone.least[state].maintenance for state in node.states)
    return Cost(max(*changes, sum(changes) // 2), maintenance)


def _children(problem: Problem, alone: Alone, node: Node, now: Instant, places: Places) -> Iterator[Node]:
    """Each move of the assembly on the first duty that has not moved at `now`."""
    ready = {alone.states[state][0].duty: i for i, state in enumerate(node.states) if alone.at[state] == now}
    mover = ready[min(ready)]
    name = problem.assemblies[mover].id
    for move, after, price in reversed(alone.steps[node.states[mover]]):
        states, action, cost = list(node.states), move.action, node.cost + move.cost + Cost(0, price)
        states[mover] = after
        if action is None:
            yield Node(tuple(states), node.changes, node.bookings, cost)
        elif isinstance(action, Booking):
            booking = evolve(action, assembly=name)
            if has_room(problem, booking, (*problem.bookings, *node.bookings)):
                yield Node(tuple(states), node.changes, (*node.bookings, booking), cost)
        elif move.trip:
            yield Node(tuple(states), _with_trip(node.changes, move, name), node.bookings, cost)
        elif (partner := ready.get(move.to.duty)) is not None:
            is_pinned = any(pin.at == now and move.to.duty in pin.duties for pin in problem.pins)
            ours, theirs = ((alone.states[node.states[i]][1], places[i]) for i in (mover, partner))
            wears = alone.wearing[problem.assembly[name].type].can_help and not is_at_one_station(action.kind)
            is_idle = ours == theirs and NO_ALIKE_CHANGES and not wears
            for reply, theirs_after, theirs_price in alone.steps[node.states[partner]]:
                if reply.action is action and (is_pinned or not is_idle):
                    states[partner] = theirs_after
                    change = evolve(action, assemblies=(name, problem.assemblies[partner].id))
                    both = cost + Cost(0, theirs_price)
                    yield Node(tuple(states), (*node.changes, change), node.bookings, both)


def _with_trip(changes: tuple[Change, ...], move: Move, name: str) -> tuple[Change, ...]:
    """The way out adds a round trip, and the way home says when it started back."""
    if move.trip and move.to.away:
        return *changes, evolve(move.trip, assemblies=(name,))
    trip = next(change for change in reversed(changes) if name in change.assemblies)
    return tuple(evolve(trip, back=move.at) if change is trip else change for change in changes)
