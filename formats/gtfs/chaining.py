"""Chaining pieces of work into the duties of few assemblies.

At each station, a departure takes the assembly that became ready last. No chaining without empty rides
needs fewer assemblies, and those left over are free as early as can be. Then stations where more pieces
end than start send their surplus to stations that lack some, wherever that saves an assembly.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from scipy.optimize import linear_sum_assignment

from railspec.domain.network import Net
from railspec.formats.gtfs.blocks import Piece, empty_run
from railspec.formats.gtfs.runs import Run

OUT_OF_REACH = 1e12


def chain(pieces: Sequence[Piece], net: Net, turn: int) -> list[tuple[str | None, list[Run]]]:
    """The duties in order of their first departure, each with its vehicle if the feed names one.

    An assembly stands `turn` minutes between pieces.
    """
    pieces = sorted(pieces, key=lambda piece: (piece.first.departs, piece.runs[0].train))
    following = _turn_round(pieces, turn)
    following |= _rebalance(*_imbalance(pieces, following, turn), net, turn)
    followers = set(following.values())
    return [(p.vehicle, list(_duty(p, following, net, turn))) for p in pieces if p not in followers]


def _ready(piece: Piece, turn: int) -> int:
    return max(piece.last.arrives + turn, piece.held_until)


def _turn_round(pieces: Sequence[Piece], turn: int) -> dict[Piece, Piece]:
    coming = deque(sorted(pieces, key=lambda piece: (_ready(piece, turn), piece.last.arrives)))
    standing = defaultdict(list)
    following = {}
    for piece in pieces:
        while coming and _ready(coming[0], turn) <= piece.first.departs:
            standing[coming[0].last.destination].append(coming[0])
            coming.popleft()
        if not piece.vehicle and (ready := standing[piece.first.origin]):
            following[ready.pop()] = piece
    return following


def _imbalance(
    pieces: Sequence[Piece], following: dict[Piece, Piece], turn: int
) -> tuple[list[Piece], list[Piece]]:
    """The earliest ends of duties that stations have too many of, and the latest starts."""
    ends, starts, followers = defaultdict(list), defaultdict(list), set(following.values())
    for piece in pieces:
        if piece not in following:
            ends[piece.last.destination].append(piece)
        if piece not in followers and not piece.vehicle:
            starts[piece.first.origin].append(piece)
    surplus, lacking = [], []
    for station in sorted({*ends, *starts}):
        excess = max(0, len(ends[station]) - len(starts[station]))
        surplus += sorted(ends[station], key=lambda piece: _ready(piece, turn))[:excess]
        lacking += starts[station][len(ends[station]) :]
    return surplus, lacking


def _rebalance(surplus: list[Piece], lacking: list[Piece], net: Net, turn: int) -> dict[Piece, Piece]:
    """Day by day, as many empty rides as arrive in time, over the fewest metres."""

    def cost(end: Piece, start: Piece) -> float:
        route = net.route(end.last.destination, start.first.origin)
        wait = start.first.departs - end.last.arrives
        if route is None or wait < route.minutes + 2 * turn or start.first.departs < end.held_until:
            return OUT_OF_REACH
        return route.metres - wait / 1000  # of two at one station, the one that came first

    following: dict[Piece, Piece] = {}
    lacking = sorted(lacking, key=lambda piece: piece.runs[0].day)
    for day, group in groupby(lacking, key=lambda piece: piece.runs[0].day):
        starts = list(group)
        ends = [end for end in surplus if end not in following and end.runs[0].day <= day]
        costs = np.array([[cost(end, start) for start in starts] for end in ends]).reshape(-1, len(starts))
        pairs = zip(*linear_sum_assignment(costs), strict=True)
        following |= {ends[e]: starts[s] for e, s in pairs if costs[e, s] < OUT_OF_REACH}
    return following


def _duty(piece: Piece, following: dict[Piece, Piece], net: Net, turn: int) -> Iterator[Run]:
    yield from piece.runs
    while later := following.get(piece):
        elsewhere = later.first.origin != piece.last.destination
        if elsewhere and (
            move := empty_run(piece.runs[-1], later.first.origin, piece.last.arrives + turn, net)
        ):
            yield move
        yield from later.runs
        piece = later
