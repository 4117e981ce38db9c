"""What a feed says of who runs what. Assignments of vehicles overrule links, and links overrule blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, timedelta

from railspec.domain.network import Net
from railspec.formats.gtfs.blocks import Piece, block_pieces, bridge
from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.runs import Run

LONGEST_WAIT = 20 * 60
"""A linked trip that starts too early is the next day's, unless that is more than these minutes later."""


def pieces_of(runs: Sequence[Run], net: Net, taken: Collection[str], findings: Findings) -> list[Piece]:
    """The runs of one fleet, in pieces. `taken` are the ids of other fleets' assemblies."""
    runs = sorted(runs, key=lambda run: (run.first.departs, run.last.arrives))
    assigned, free = _assigned(runs, net, taken, findings)
    pieces = [Piece(tuple(own), own[-1].last.arrives, name) for name, own in assigned.items()]
    pieces += block_pieces(free, net, findings)
    following = _following(runs, net, findings)
    return _linked(pieces, following, net, findings) if following else pieces


def _assigned(
    runs: Sequence[Run], net: Net, taken: Collection[str], findings: Findings
) -> tuple[dict[str, list[Run]], list[Run]]:
    """The runs of each vehicle, and those that have none."""
    assigned: dict[str, list[Run]] = {}
    free = []
    for run in runs:
        if not run.trip or (name := run.trip.vehicles.get(run.day)) is None:
            free.append(run)
            continue
        where = f"vehicle {name} on {run.day} (trip {run.train})"
        link = bridge(assigned[name][-1], run, net) if name in assigned else []
        if name in taken or link is None:
            cause = "belongs to another fleet" if name in taken else "cannot be there in time"
            findings.doubtful(f"a vehicle {cause}, so another assembly runs its trip", where)
            free.append(run)
            continue
        if link:
            findings.repaired("a vehicle jumps between stations, and an empty ride closes the gap", where)
        assigned.setdefault(name, []).extend((*link, run))
    return assigned, free


def _following(runs: Sequence[Run], net: Net, findings: Findings) -> dict[Run, Run]:
    """The run that each is linked to. Of several, that in its block is taken, or else the first."""
    pairs = sorted(
        _links(runs, net, findings),
        key=lambda pair: (not _share_a_block(*pair), pair[1].first.departs - pair[0].last.arrives),
    )
    following, followers = {}, set()
    for earlier, later in pairs:
        if earlier in following or later in followers:
            what = "a train splits or joins, but has only one assembly, so a link is not kept"
            findings.doubtful(what, _both(earlier, later))
        else:
            following[earlier] = later
            followers.add(later)
    return following


def _links(runs: Sequence[Run], net: Net, findings: Findings) -> Iterator[tuple[Run, Run]]:
    linking = [(run, name) for run in runs if run.trip for name in run.trip.onward]
    of_trip: defaultdict[tuple[str, date], list[Run]] = defaultdict(list)
    for run in runs if linking else ():
        of_trip[run.trip.id if run.trip else "", run.day].append(run)
    for earlier, name in linking:
        today, tomorrow = of_trip[name, earlier.day], of_trip[name, earlier.day + timedelta(1)]
        arrives = earlier.last.arrives
        in_time = (run for run in today if run.first.departs >= arrives)
        next_day = (run for run in tomorrow if 0 <= run.first.departs - arrives <= LONGEST_WAIT)
        if later := next(in_time, None) or next(next_day, None):
            if bridge(earlier, later, net) is not None:
                yield earlier, later
            else:
                findings.doubtful(
                    "linked trips lie too far apart, so the link is not kept", _both(earlier, later)
                )
        elif today and today[-1].first.departs + 24 * 60 - arrives > LONGEST_WAIT:
            findings.doubtful("linked trips overlap, so the link is not kept", _both(earlier, today[-1]))


def _linked(
    pieces: Sequence[Piece], following: Mapping[Run, Run], net: Net, findings: Findings
) -> list[Piece]:
    """Blocks are cut where a link says otherwise, and then linked pieces are joined."""
    followers = set(following.values())
    parts = [part for piece in pieces for part in _cut(piece, following, followers, findings)]
    starting = {part.runs[0]: part for part in parts if not part.vehicle}
    onward = {p: starting[run] for p in parts if (run := following.get(p.runs[-1])) and run in starting}
    joined, continued = [], set(onward.values())
    for first in (part for part in parts if part not in continued):
        runs, last = list(first.runs), first
        while last in onward:
            last = onward[last]
            if link := bridge(runs[-1], last.runs[0], net):
                what = "linked trips jump between stations, and an empty ride closes the gap"
                findings.repaired(what, _both(runs[-1], last.runs[0]))
            runs += [*(link or ()), *last.runs]
        joined.append(Piece(tuple(runs), last.held_until, first.vehicle))
    piece_of = {run: piece for piece in joined for run in piece.runs}
    for earlier, later in following.items():
        if piece_of[earlier] is not piece_of[later]:
            findings.doubtful(
                "linked trips have different vehicles, so the link is not kept", _both(earlier, later)
            )
    return joined


def _cut(
    piece: Piece, following: Mapping[Run, Run], followers: Collection[Run], findings: Findings
) -> Iterator[Piece]:
    start, previous = 0, 0
    for n, run in enumerate(() if piece.vehicle else piece.runs):
        if n and run.trip:
            earlier = piece.runs[previous]
            if following.get(earlier) is not run and (earlier in following or run in followers):
                findings.repaired("a link overrules a block, which is cut", _both(earlier, run))
                yield Piece(piece.runs[start : previous + 1], earlier.last.arrives)
                start = n
            previous = n
    yield Piece(piece.runs[start:], piece.last.arrives) if start else piece


def _share_a_block(earlier: Run, later: Run) -> bool:
    return bool(earlier.trip and later.trip and earlier.trip.block and earlier.trip.block == later.trip.block)


def _both(earlier: Run, later: Run) -> str:
    return f"trips {earlier.train} and {later.train}"
