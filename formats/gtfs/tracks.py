"""The tracks that trips show from stop to stop, and the shortest ways over them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import median_low

import networkx as nx

from railspec.domain.network import Line, Net, Station
from railspec.formats.gtfs.runs import Visit

HASTE, HASTE_SECONDS = 1.5, 300
"""An empty train may be so many times as fast as the timetable's, and gain these seconds on top."""


class Tracks:
    """Each hop between two stations has the median length and time of the trips that make it."""

    def __init__(self, ways: Iterable[Sequence[Visit]]) -> None:
        hops, halts = defaultdict(list), defaultdict(list)
        for way in ways:
            for here, there in pairwise(way):
                if here.station != there.station:
                    ends = min(here.station, there.station), max(here.station, there.station)
                    hops[ends].append((there.metres - here.metres, there.arrives - here.departs))
            for visit in way[1:-1]:
                halts[visit.station].append(visit.departs - visit.arrives)
        self._halts = {station: median_low(seconds) for station, seconds in halts.items()}
        self._graph: nx.Graph[str] = nx.Graph()
        for ends in sorted(hops):
            metres, seconds = map(median_low, zip(*hops[ends], strict=True))
            self.lay(*ends, metres, seconds)

    def lay(self, one: str, other: str, metres: int, seconds: int) -> None:
        """Add a hop, unless it is known."""
        if not self._graph.has_edge(one, other):
            self._graph.add_edge(one, other, metres=max(1, metres), seconds=seconds)

    def along(self, way: Sequence[Visit]) -> list[Visit]:
        """An empty trip, measured over the tracks. Where it has no time for those, it shows a new one."""
        measured = [way[0]]
        for here, there in pairwise(way):
            metres, seconds = there.metres - here.metres, there.arrives - here.departs
            if here.station != there.station:
                path = self._shortest(here.station, there.station)
                if path and self._sum(path, "seconds") <= HASTE * seconds + HASTE_SECONDS:
                    metres = self._sum(path, "metres")
                else:
                    self.lay(here.station, there.station, metres, seconds)
            measured.append(there._replace(metres=measured[-1].metres + metres))
        return measured

    def net(self, terminals: Collection[str]) -> Net:
        """A line joins two terminals if the shortest way between them passes no third."""
        stations = tuple(map(Station, sorted(terminals)))
        lines = tuple(line for station in stations for line in self._lines_from(station.id, terminals))
        whole = Net(stations, lines)
        shortest = (x for x in lines if (route := whole.route(*x.between)) and route.metres == x.metres)
        return Net(stations, tuple(shortest))

    def _lines_from(self, origin: str, terminals: Collection[str]) -> Iterator[Line]:
        def length(here: str, _: str, hop: dict[str, int]) -> int | None:
            return hop["metres"] if here == origin or here not in terminals else None

        paths = nx.single_source_dijkstra_path(self._graph, origin, weight=length)
        for end in sorted(end for end in paths if end in terminals and end > origin):
            path = paths[end]
            seconds = self._sum(path, "seconds") + sum(self._halts.get(stop, 0) for stop in path[1:-1])
            yield Line((origin, end), self._sum(path, "metres"), max(1, seconds // 60))

    def _shortest(self, origin: str, destination: str) -> list[str] | None:
        try:
            return list(nx.shortest_path(self._graph, origin, destination, weight="metres"))
        except (nx.NodeNotFound, nx.NetworkXNoPath):
            return None

    def _sum(self, path: Sequence[str], quantity: str) -> int:
        return sum(self._graph.edges[hop][quantity] for hop in pairwise(path))
