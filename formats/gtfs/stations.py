"""Which stops are one station. Nothing chains while a train ends at one platform and starts at another."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, product

from networkx.utils import UnionFind

from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.geometry import METRES_PER_DEGREE, metres_between
from railspec.formats.gtfs.stops import Stop
from railspec.formats.gtfs.trips import Trip

SAME_PLACE = 150
"""Terminals this many metres apart are one station, whatever they are called."""
NEARBY = 500
"""So are these, if their names or a block say so."""

Pair = frozenset[Stop]


def stations_of(trips: Sequence[Trip], findings: Findings) -> dict[str, Stop]:
    """For the id of each stop that is called at, and of its parent, the stop that stands for its station."""
    stops = {call.stop for trip in trips for call in trip.calls}
    ends = Counter(trip.calls[end].stop.outermost for trip in trips for end in (0, -1))
    public = Counter(t.calls[end].stop.outermost for t in trips if not t.is_empty for end in (0, -1))
    apart, turns = _ridden_between(trips), _turns_in_blocks(trips)
    groups: UnionFind[Stop] = UnionFind()
    members = {stop.outermost: [stop.outermost] for stop in stops}
    for metres, one, other in _neighbours(sorted(members, key=lambda stop: stop.id)):
        if one in ends and other in ends:
            same = metres <= SAME_PLACE or _are_namesakes(one, other) or {one, other} in turns
        else:
            same = _words(one) == _words(other)
        ours, theirs = members[groups[one]], members[groups[other]]
        if same and ours is not theirs and apart.isdisjoint(map(frozenset, product(ours, theirs))):
            groups.union(one, other)
            members[groups[one]] = sorted(
                ours + theirs, key=lambda stop: (-public[stop], stop not in ends, stop.id)
            )
    for end in sorted(ends, key=lambda stop: stop.id):
        if len(group := members[groups[end]]) > 1:
            findings.repaired("nearby stops are merged into one station", " + ".join(map(str, group)))
    return {name: members[groups[s.outermost]][0] for s in stops for name in (s.id, s.outermost.id)}


def _neighbours(stops: Sequence[Stop]) -> list[tuple[float, Stop, Stop]]:
    """The pairs that are nearby, nearest first. Without coordinates, those with the same name."""
    placed = sorted(((stop.point, stop) for stop in stops if stop.point), key=lambda entry: entry[0])
    pairs = []
    for n, (here, one) in enumerate(placed):
        for there, other in (placed[later] for later in range(n + 1, len(placed))):
            if (there.latitude - here.latitude) * METRES_PER_DEGREE > NEARBY:
                break
            if (metres := metres_between(here, there)) <= NEARBY:
                pairs.append((metres, one, other))
    named = defaultdict(list)
    for stop in stops:
        named[stop.name].append(stop)
    namesakes = (pair for group in named.values() for pair in combinations(group, 2))
    pairs += [(NEARBY, one, other) for one, other in namesakes if not (one.point and other.point)]
    return sorted(pairs, key=lambda pair: pair[0])


def _words(stop: Stop) -> list[str]:
    return re.findall(r"\w+", stop.name.casefold())


def _are_namesakes(one: Stop, other: Stop) -> bool:
    """Whether one name starts with the other, as that of a platform does with that of its station."""
    return all(ours == theirs for ours, theirs in zip(_words(one), _words(other), strict=False))


def _ridden_between(trips: Sequence[Trip]) -> set[Pair]:
    """Stops that stay apart: a trip rides from one straight to the other, and does not just draw forward."""

    def hops(way: tuple[Stop, ...]) -> Iterator[Pair]:
        for one, other in pairwise(way):
            close = one.point and other.point and metres_between(one.point, other.point) <= SAME_PLACE
            if len(way) == 2 or not close:
                yield frozenset((one, other))

    ways = {tuple(call.stop.outermost for call in trip.calls) for trip in trips}
    return {hop for way in ways for hop in hops(way)}


def _turns_in_blocks(trips: Sequence[Trip]) -> set[Pair]:
    """Where a trip ends, and the next of its block, link or vehicle starts."""
    blocks: defaultdict[object, list[Trip]] = defaultdict(list)
    by_id = {trip.id: trip for trip in trips}
    for trip in sorted(trips, key=lambda trip: trip.calls[0].departs):
        for day in trip.days if trip.block else ():
            blocks[day, trip.block].append(trip)
        for day, vehicle in trip.vehicles.items():
            blocks[vehicle, day].append(trip)
        for later in (later for later in trip.onward if later in by_id):
            blocks[trip, later] = [trip, by_id[later]]
    return {
        frozenset((earlier.calls[-1].stop.outermost, later.calls[0].stop.outermost))
        for block in blocks.values()
        for earlier, later in pairwise(block)
    }
