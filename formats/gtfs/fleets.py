"""Fleets: assemblies of one kind on one connected net. A tram never takes over from a metro."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import count

from attrs import frozen
from networkx.utils import UnionFind

from railspec.domain.network import Line, Net
from railspec.formats.gtfs.chaining import chain
from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.pieces import pieces_of
from railspec.formats.gtfs.routes import FeedRoute
from railspec.formats.gtfs.runs import Run, Visit, runs_of, terminals_of
from railspec.formats.gtfs.tracks import Tracks
from railspec.formats.gtfs.trips import Trip

Ways = Mapping[Trip, Sequence[Visit]]


@frozen
class Fleet:
    """`duties` holds the runs of each assembly, by its id."""

    type: str
    mode: str
    lines: tuple[Line, ...]
    duties: Mapping[str, Sequence[Run]]


def nets_of(ways: Ways, unmeasured: Collection[Trip], given: Sequence[Line]) -> Iterator[tuple[Net, Ways]]:
    """Each net with its trips. `unmeasured` empty trips are measured over it, and over the `given` lines."""
    for own in _connected(ways):
        tracks = Tracks(way for trip, way in own.items() if trip not in unmeasured)
        empty = sorted((trip for trip in own if trip in unmeasured), key=lambda trip: own[trip][-1].metres)
        for line in given if empty else ():
            tracks.lay(*line.between, line.metres, 60 * line.minutes)
        terminals = {visit.station for way in own.values() for visit in terminals_of(way)}
        for trip in empty:
            own[trip] = tracks.along(own[trip])
            terminals.update(visit.station for visit in terminals_of(own[trip]))
        yield tracks.net(terminals), own


def _connected(ways: Ways) -> Iterator[dict[Trip, Sequence[Visit]]]:
    """Trips of one mode are connected through terminals. Lines that only cross may share no track."""
    for mode in sorted({str(trip.route.mode) for trip in ways}):
        own = {trip: way for trip, way in ways.items() if trip.route.mode == mode}
        terminals = {visit.station for way in own.values() for visit in terminals_of(way)}
        joined: UnionFind[str] = UnionFind()
        for calls in {tuple(v.station for v in way if v.station in terminals) for way in own.values()}:
            joined.union(*calls)
        for part in sorted(joined.to_sets(), key=min):
            yield {trip: way for trip, way in own.items() if way[0].station in part}


def fleets_of(
    nets: Sequence[tuple[Net, Ways]],
    type_of: Callable[[FeedRoute], str | None],
    turn: int,
    vehicles: Collection[str],
    findings: Findings,
) -> list[Fleet]:
    """Where `type_of` gives no assembly type, each fleet is a type of its own.

    An assembly has the id of its vehicle, or else a number that none of the `vehicles` has.
    """
    groups = [(kind, net, own) for net, ways in nets for kind, own in _by_type(ways, type_of).items()]
    modes = Counter(next(iter(ways)).route.mode for _, _, ways in groups)
    names: dict[str, Iterator[str]] = {}
    fleets: list[Fleet] = []
    for stated, net, ways in groups:
        mode = str(next(iter(ways)).route.mode)
        kind = stated or _name(ways, modes[mode] == 1, names)
        free = names.setdefault(kind, _numbers(kind, vehicles))
        runs = [run for trip, way in ways.items() for run in runs_of(trip, way, findings)]
        taken = {name for fleet in fleets for name in fleet.duties}
        duties = chain(pieces_of(runs, net, taken, findings), net, turn)
        fleets.append(Fleet(kind, mode, net.lines, {name or next(free): duty for name, duty in duties}))
    _tell_of_cuts([ways for _, _, ways in groups], findings)
    return fleets


def _by_type(ways: Ways, type_of: Callable[[FeedRoute], str | None]) -> Mapping[str | None, Ways]:
    kinds = {route: type_of(route) for route in {trip.route for trip in ways}}
    by_type: defaultdict[str | None, dict[Trip, Sequence[Visit]]] = defaultdict(dict)
    for trip, way in ways.items():
        by_type[kinds[trip.route]][trip] = way
    return by_type


def _numbers(kind: str, taken: Collection[str]) -> Iterator[str]:
    return (name for n in count(1) if (name := f"{kind}-{n:03}") not in taken)


def _name(trips: Collection[Trip], is_only: bool, taken: Collection[str]) -> str:
    """The mode, and if that has several fleets, the busiest route."""
    public = [trip for trip in trips if not trip.is_empty] or trips
    route = Counter(trip.route for trip in public).most_common(1)[0][0]
    name = (
        str(route.mode) if is_only else "-".join((str(route.mode), *(route.short_name or route.id).split()))
    )
    return next(free for free in (name, *(f"{name}.{n + 2}" for n in range(len(taken)))) if free not in taken)


def _tell_of_cuts(fleets: Sequence[Collection[Trip]], findings: Findings) -> None:
    fleet_of = {trip.id: index for index, trips in enumerate(fleets) for trip in trips}
    owners: dict[object, int] = {}
    for index, trips in enumerate(fleets):
        for trip in trips:
            if trip.block and any(owners.setdefault((day, trip.block), index) != index for day in trip.days):
                findings.repaired("a block is shared by separate fleets, and is cut", f"block {trip.block}")
            for later in (later for later in trip.onward if fleet_of.get(later, index) != index):
                findings.doubtful(
                    "a link joins separate fleets, and is not kept", f"trips {trip.id} and {later}"
                )
