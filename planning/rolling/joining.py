"""Joining new duties to ours, by station and type. Where they do not meet, an assembly rides empty."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import networkx as nx
from attrs import frozen

from railspec.domain.maintenance import Booking
from railspec.domain.network import Net, Route
from railspec.domain.schedule import Journey
from railspec.domain.time import FOREVER, Instant
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import Board, Step
from railspec.planning.rolling.outcome import RollError

TURNAROUND = 5
"""An assembly that has stood for fewer minutes is taken only if there is no other."""


@frozen(eq=False)
class Piece:
    """New rides that chain, which one assembly will run. `name` has them in the timetable."""

    name: str
    type: str
    steps: Sequence[Step]

    @property
    def first(self) -> Step:
        return self.steps[0]


@frozen(eq=False)
class End:
    """An assembly that comes free: one of ours at the end of its duty, or whichever has run a `piece`."""

    name: str
    type: str
    station: str
    free: Instant
    piece: Piece | None = None
    is_sound: bool = True


def join(
    board: Board,
    source: Problem,
    journeys: Sequence[Journey],
    bookings: Sequence[Booking],
    *,
    with_reserves: bool,
) -> None:
    """Give every place in the new journeys to one of our assemblies. Bookings yield only if they must."""
    problem = board.problem
    pieces = sorted(_pieces(board, source, journeys), key=lambda piece: piece.first.start)
    later = [End(p.name, p.type, p.steps[-1].destination, p.steps[-1].end, p) for p in pieces]
    follows = _match(problem.net, [*_our_ends(board, bookings), *later], pieces)
    if len(follows) < len(pieces):
        follows = _match(problem.net, [*_our_ends(board, ()), *later], pieces)
    if unmet := [piece for piece in pieces if piece not in follows]:
        raise RollError.of_timetable(*(_lack(board, piece) for piece in unmet))

    runs: dict[Piece, str] = {}
    last = {piece.name: piece for piece in pieces}
    for piece in pieces:
        end, first = follows[piece], piece.first
        name = runs[piece] = runs[end.piece] if end.piece else end.name
        if end.station != first.origin and (route := _route(problem.net, end, piece)):
            why = f"to run train {board.journeys[first.seat[0]].train} of the appended timetable"
            board.send_empty(name, (end.station, first.origin), route, first.start, why)
        board.rows[name].add(*piece.steps)
        if with_reserves and last[piece.name] is piece:
            stated = source.assembly[piece.name].reserve
            board.rows[name].next_reserve = {
                maintenance_type: stated[maintenance_type]
                for maintenance_type in stated
                if maintenance_type in problem.covers
            }


def _pieces(board: Board, source: Problem, journeys: Sequence[Journey]) -> Iterator[Piece]:
    duties = defaultdict(list)
    for journey in journeys:
        for name, step in board.enter(journey):
            duties[name].append(step)
    for name, steps in duties.items():
        chain: list[Step] = []
        for step in sorted(steps, key=lambda step: step.start):
            if chain and (step.origin != chain[-1].destination or step.start < chain[-1].end):
                yield Piece(name, source.assembly[name].type, chain)
                chain = []
            chain.append(step)
        yield Piece(name, source.assembly[name].type, chain)


def _our_ends(board: Board, bookings: Sequence[Booking]) -> Iterator[End]:
    problem = board.problem
    for name in board.rows:
        busy = [step.end for step in board.run(name)]
        busy += [problem.time_of(booking).end for booking in bookings if booking.assembly == name]
        free = max([problem.period.start, *busy])
        assembly_type, station = problem.assembly[name].type, board.station_at(name, FOREVER)
        yield End(name, assembly_type, station, free, is_sound=name not in board.broken)


def _match(net: Net, ends: Sequence[End], pieces: Sequence[Piece]) -> dict[Piece, End]:
    """Who runs each piece. In time order, it makes no odds for later ones who is taken at a station."""
    waiting = defaultdict(list)
    for end in ends:
        waiting[end.station, end.type].append(end)
    expected = {(piece.name, piece.first.origin) for piece in pieces}
    follows = {}
    unsound: set[Piece] = set()  # the pieces that a broken assembly runs
    for piece in pieces:
        at, here = piece.first.start, waiting[piece.first.origin, piece.type]
        ranks = {
            end: (
                end.is_sound and end.piece not in unsound,
                end.name == piece.name,
                end.free + TURNAROUND <= at,
                (end.name, end.station) not in expected,
                end.free,
            )
            for end in here
            if end.free <= at
        }
        if ranks:
            taken = follows[piece] = max(ranks, key=ranks.__getitem__)
            here.remove(taken)
            if not taken.is_sound or taken.piece in unsound:
                unsound.add(piece)
    spare = [end for here in waiting.values() for end in here]
    follows.update(_least_empty(net, spare, [piece for piece in pieces if piece not in follows]))
    if len(follows) < len(pieces):  # one that was taken at its own station may be needed at another
        return dict(_least_empty(net, ends, pieces))
    return follows


def _least_empty(net: Net, ends: Sequence[End], pieces: Sequence[Piece]) -> Iterator[tuple[Piece, End]]:
    """As many pieces as can be reached in time, with the fewest empty metres."""
    graph: nx.DiGraph[object] = nx.DiGraph()
    for end, piece in product(ends, pieces):
        if end.type == piece.type and (route := _route(net, end, piece)):
            graph.add_edges_from((("source", end), (piece, "sink")), capacity=1)
            graph.add_edge(end, piece, weight=route.metres)
    flow: Mapping[object, Mapping[object, int]] = (
        nx.max_flow_min_cost(graph, "source", "sink") if graph else {}
    )
    return ((piece, end) for end, piece in product(ends, pieces) if flow.get(end, {}).get(piece))


def _route(net: Net, end: End, piece: Piece) -> Route | None:
    route = net.route(end.station, piece.first.origin)
    return route if route and end.free + route.minutes <= piece.first.start else None


def _lack(board: Board, piece: Piece) -> str:
    first = piece.first
    return (
        f"no assembly of type {piece.type} is left that can be at {first.origin} for train "
        f"{board.journeys[first.seat[0]].train} at {board.problem.when(first.start)}, even by an empty ride"
    )
