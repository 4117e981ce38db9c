"""Joining new duties to ours, by station and type. Where they do not meet, an assembly rides empty."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import networkx as nx
from attrs import evolve, frozen

from railspec.domain.network import LONGEST, Net, Route
from railspec.domain.schedule import Journey
from railspec.domain.time import DAY, FOREVER, Instant
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import TURNAROUND, Board, Step, last_of_a_diagram
from railspec.planning.rolling.diagrams import Diagram, Succession
from railspec.planning.rolling.fitness import Fitness
from railspec.planning.rolling.outcome import RollError, Topic


@frozen(eq=False)
class Piece:
    """New rides that chain, which one assembly will run. `name` has them in the timetable.

    There, they come `after` some diagram.
    """

    name: str
    type: str
    steps: Sequence[Step]
    after: Diagram | None = None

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
    diagram: Diagram | None = None
    fitness: Fitness | None = None

    @property
    def is_sound(self) -> bool:
        return not (self.fitness and self.fitness.is_broken)

    def leads_to(self, piece: Piece) -> bool:
        """Whether the piece follows its diagram."""
        return piece.after is not None and piece.after == self.diagram

    def fails_at(self, piece: Piece | None) -> Instant:
        return self.fitness.fails_at(piece.steps) if self.fitness and piece else FOREVER


def join(
    board: Board,
    source: Problem,
    journeys: Sequence[Journey],
    *,
    with_reserves: bool,
    cycle: int | None = None,
) -> None:
    """Give every place in the new journeys to one of our assemblies. Bookings yield only if they must.

    With a `cycle`, the journeys are copies of those that `source` has a multiple of so many days earlier.
    """
    problem, succession = board.problem, Succession(source, board.problem.period.end, cycle)
    pieces = sorted(_pieces(board, source, journeys), key=lambda piece: piece.first.start)
    pieces = [evolve(piece, after=succession.before(board.task(piece.first))) for piece in pieces]
    later = [End(p.name, p.type, p.steps[-1].destination, p.steps[-1].end, p) for p in pieces]
    ours = list(_our_ends(board, succession, keep_bookings=True))
    follows = _match(problem.net, [*ours, *later], pieces)
    if len(follows) < len(pieces):
        ours = list(_our_ends(board, succession, keep_bookings=False))
        follows = _match(problem.net, [*ours, *later], pieces)
    if unmet := [piece for piece in pieces if piece not in follows]:
        raise RollError.of_timetable(*(_lack(board, piece) for piece in unmet))
    _relieve(board, ours, follows)

    runs: dict[Piece, str] = {}
    last = {piece.name: piece for piece in pieces}
    for piece in pieces:
        end, first = follows[piece], piece.first
        name = runs[piece] = runs[end.piece] if end.piece else end.name
        if end.station != first.origin and (route := _route(problem.net, end, piece)):
            why = f"to run {board.called(first)} of the appended timetable"
            board.send_empty(name, (end.station, first.origin), route, first.start, why)
        row = board.rows[name]
        row.add(*piece.steps)
        row.diagram = last_of_a_diagram([board.task(step) for step in piece.steps]) or row.diagram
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


def _our_ends(board: Board, succession: Succession, *, keep_bookings: bool) -> Iterator[End]:
    problem = board.problem
    for name, row in board.rows.items():
        busy = [step.end for step in board.run(name)]
        busy += [hold.time.end for hold in board.holds if hold.assembly == name]
        booked = [work.booking for work in board.works if work.assembly == name and work.booking]
        busy += [problem.stay_of(booking).end for booking in booked if keep_bookings]
        free = max([problem.period.start, *busy])
        assembly_type, station = problem.assembly[name].type, board.station_at(name, FOREVER)
        diagram, fitness = succession.of(row.diagram) if row.diagram else None, Fitness.of(board, name, free)
        yield End(name, assembly_type, station, free, diagram=diagram, fitness=fitness)


def _relieve(board: Board, ours: Sequence[End], follows: dict[Piece, End]) -> None:
    """Where an assembly would not last its first day, another at its station takes over if that lasts longer.

    A diagram is left only within a day of the new start. Later, a plan has time to say who is changed.
    What has left by the new start is taken to have run as the timetable has it.
    """
    net, runs = board.problem.net, {end: piece for piece, end in follows.items()}

    def may_leave(end: End, piece: Piece | None) -> bool:
        if piece is None or piece.first.start < board.now:
            return piece is None
        return not end.leads_to(piece) or piece.first.start < board.now + DAY

    def lasts(end: End, other: End) -> Instant:
        """Until when both would, on each other's piece."""
        pairs = (end, runs.get(other)), (other, runs[end])
        fit = all(
            not piece or (_route(net, each, piece) and may_leave(other, piece)) for each, piece in pairs
        )
        return min(each.fails_at(piece) for each, piece in pairs) if fit else -FOREVER

    for piece in sorted(follows, key=lambda piece: piece.first.start):
        end = follows[piece]
        if (fails := end.fails_at(piece)) == FOREVER or not may_leave(end, piece):
            continue
        near = [other for other in ours if (other.station, other.type) == (end.station, end.type)]
        other = max(near, key=lambda other: (lasts(end, other), other not in runs))
        if lasts(end, other) > fails:
            if end.leads_to(piece):
                why = "would pass a limit on it" if end.is_sound else "has broken down"
                message = (
                    f"{other.name} takes diagram {board.task(piece.first).diagram}, as {end.name} {why}."
                )
                board.tell(piece.first.start, Topic.OFF_DIAGRAM, message, other.name, end.name)
            del runs[end]
            if (theirs := runs.get(other)) is not None:
                follows[theirs], runs[end] = end, theirs
            follows[piece], runs[other] = other, piece


def _match(net: Net, ends: Sequence[End], pieces: Sequence[Piece]) -> dict[Piece, End]:
    """Who runs each piece. In time order, it makes no odds for later ones who is taken at a station."""
    waiting = defaultdict(list)
    for end in ends:
        waiting[end.station, end.type].append(end)
    expected = {(piece.name, piece.first.origin) for piece in pieces}
    awaited = {piece.after for piece in pieces if piece.after}
    follows = {}
    unsound: set[Piece] = set()  # the pieces that a broken assembly runs
    for piece in pieces:
        at, here = piece.first.start, waiting[piece.first.origin, piece.type]
        ranks = {
            end: (
                end.leads_to(piece),
                end.diagram not in awaited,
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
    """As many pieces as can be reached in time, by sound assemblies, with the fewest empty metres.

    A broken assembly that cannot be spared takes a late piece, which leaves most time for its repair.
    """
    graph: nx.DiGraph[object] = nx.DiGraph()
    for end, piece in product(ends, pieces):
        if end.type == piece.type and (route := _route(net, end, piece)):
            graph.add_edges_from((("source", end), (piece, "sink")), capacity=1)
            haste = 0 if end.is_sound else sum(other.first.start >= piece.first.start for other in pieces)
            graph.add_edge(end, piece, weight=route.metres + haste * LONGEST)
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
        f"no assembly of type {piece.type} is left that can be at {board.names.station(first.origin)} for "
        f"{board.called(first)} at {board.problem.when(first.start)}, even by an empty ride"
    )
