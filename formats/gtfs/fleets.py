"""Fleets: assemblies of one kind on one connected net. A tram never takes over from a metro."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import networkx as nx
from attrs import frozen

from railspec.domain.network import Line, Net, Station
from railspec.formats.gtfs.blocks import pieces_of
from railspec.formats.gtfs.chaining import chain
from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.routes import FeedRoute
from railspec.formats.gtfs.runs import Run, Visit, lines_of, runs_of, terminals_of
from railspec.formats.gtfs.trips import Trip

Ways = Mapping[Trip, Sequence[Visit]]


@frozen
class Fleet:
    """`duties` holds the runs of each assembly, by its id."""

    type: str
    lines: tuple[Line, ...]
    duties: Mapping[str, Sequence[Run]]


def fleets_of(
    ways: Ways, type_of: Callable[[FeedRoute], str | None], turn: int, findings: Findings
) -> list[Fleet]:
    """Where `type_of` gives no assembly type, each fleet is a type of its own."""
    groups = list(_groups(ways, type_of))
    modes = Counter(trips[0].route.mode for _, _, trips in groups)
    numbered: Counter[str] = Counter()
    owners: dict[object, int] = {}
    fleets = []
    for index, (stated, net, trips) in enumerate(groups):
        kind = stated or _name(trips, modes[trips[0].route.mode] == 1, numbered)
        runs = [run for trip in trips for run in runs_of(trip, ways[trip], findings)]
        duties = chain(pieces_of(runs, net, findings), net, turn)
        names = [f"{kind}-{numbered[kind] + n:03}" for n in range(1, len(duties) + 1)]
        numbered[kind] += len(duties)
        fleets.append(Fleet(kind, net.lines, dict(zip(names, duties, strict=True))))
        for trip in (trip for trip in trips if trip.block):
            if any(owners.setdefault((day, trip.block), index) != index for day in trip.days):
                findings.repaired("a block is shared by separate fleets, and is cut", f"block {trip.block}")
    return fleets


def _groups(
    ways: Ways, type_of: Callable[[FeedRoute], str | None]
) -> Iterator[tuple[str | None, Net, list[Trip]]]:
    for mode in sorted({str(trip.route.mode) for trip in ways}):
        own = {trip: way for trip, way in ways.items() if trip.route.mode == mode}
        terminals = {visit.station for way in own.values() for visit in terminals_of(way)}
        lines = lines_of(own.values(), terminals)
        graph: nx.Graph[str] = nx.Graph(line.between for line in lines)
        for part in sorted(nx.connected_components(graph), key=min):
            inside = tuple(line for line in lines if line.between[0] in part)
            net = Net(tuple(map(Station, sorted(part))), inside)
            by_type = defaultdict(list)
            for trip in (trip for trip, way in own.items() if way[0].station in part):
                by_type[type_of(trip.route)].append(trip)
            yield from ((kind, net, trips) for kind, trips in by_type.items())


def _name(trips: Sequence[Trip], is_only: bool, taken: Mapping[str, int]) -> str:
    """The mode, and if that has several fleets, the busiest route."""
    route = Counter(trip.route for trip in trips).most_common(1)[0][0]
    name = (
        str(route.mode) if is_only else "-".join((str(route.mode), *(route.short_name or route.id).split()))
    )
    return next(free for free in (name, *(f"{name}.{n + 2}" for n in range(len(taken)))) if free not in taken)
