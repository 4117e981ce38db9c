"""The operator's blocks, as far as one assembly can really run them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from attrs import frozen

from railspec.domain.network import Net
from railspec.domain.time import Instant
from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.runs import Leg, Run

DAYS_WORK = 6 * 60
"""Blocks that usually last this many minutes are whole days' work; shorter ones only join some trips."""


@frozen(eq=False)
class Piece:
    """Runs that stay with one assembly. It takes no other piece that starts before `held_until`.

    The piece of a `vehicle` holds all that the operator assigns to it, and starts its duty.
    """

    runs: tuple[Run, ...]
    held_until: Instant
    vehicle: str | None = None

    @property
    def first(self) -> Leg:
        return self.runs[0].first

    @property
    def last(self) -> Leg:
        return self.runs[-1].last


def block_pieces(runs: Sequence[Run], net: Net, findings: Findings) -> list[Piece]:
    """Of runs in time order: blocks whole or in parts, and every other run on its own."""
    blocks, loose = defaultdict(list), []
    for run in runs:
        if run.trip and run.trip.block:
            blocks[run.day, run.trip.block].append(run)
        else:
            loose.append([run])
    whole: list[list[Run]] = []
    for (_, name), block in blocks.items():
        parts = _parts(name, block, net, findings)
        (whole if len(parts) == 1 else loose).extend(parts)
    if whole and not _are_days_work(whole):
        for _, name in blocks:
            findings.note("too short to be a day's duty, so chained with other trips", f"block {name}")
        whole, loose = [], loose + whole
    last_start = {block[0].day: block[0].first.departs for block in whole}
    return [
        *(Piece(tuple(block), last_start[block[0].day] + 1) for block in whole),
        *(Piece(tuple(part), part[-1].last.arrives) for part in loose),
    ]


def empty_run(after: Run, destination: str, departs: Instant, net: Net) -> Run | None:
    """An empty ride from where a run ends, if there is a route."""
    origin = after.last.destination
    if (route := net.route(origin, destination)) is None:
        return None
    leg = Leg(origin, departs, destination, departs + route.minutes, route.metres)
    return Run(f"empty-{origin}-{destination}", after.day, (leg,))


def _are_days_work(blocks: Sequence[Sequence[Run]]) -> bool:
    spans = [block[-1].last.arrives - block[0].first.departs for block in blocks]
    return median(spans) >= DAYS_WORK and median(map(len, blocks)) > 1


def _parts(name: str, block: Sequence[Run], net: Net, findings: Findings) -> list[list[Run]]:
    links = [bridge(earlier, later, net) for earlier, later in pairwise(block)]
    if 3 * links.count(None) > len(block):
        findings.repaired("a block is no duty, as many of its trips overlap or jump", f"block {name}")
        return [[run] for run in block]
    parts = [[block[0]]]
    for (earlier, later), link in zip(pairwise(block), links, strict=True):
        where = f"block {name} (trips {earlier.train} and {later.train})"
        if link is None:
            cause = "overlap" if later.first.departs < earlier.last.arrives else "lie too far apart"
            findings.repaired(f"a block is cut where two trips {cause}", where)
            parts.append([])
        elif link:
            findings.repaired("a block jumps between stations, and an empty ride closes the gap", where)
        parts[-1] += [*(link or ()), later]
    return parts


def bridge(earlier: Run, later: Run, net: Net) -> list[Run] | None:
    """What takes an assembly from one run to another: nothing, or an empty ride. None if neither can."""
    if earlier.last.destination == later.first.origin:
        return [] if earlier.last.arrives <= later.first.departs else None
    move = empty_run(earlier, later.first.origin, earlier.last.arrives, net)
    return [move] if move and move.last.arrives <= later.first.departs else None
