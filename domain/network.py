"""NETWORK_S: stations, lines and the routes over them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated

import networkx as nx
from attrs import frozen

from railspec.domain.axioms import Faults, Lawful, PositivePrice, Price, Whole, axiom, repeated, unknown
from railspec.domain.time import DailyWindow, PositiveMinutes

LONGEST, SLOWEST = 10**12, 10**9
"""The most metres and minutes of any route."""

Metres = Annotated[int, Whole("metres", most=LONGEST)]
"""KM, in whole metres."""


def in_km(metres: int) -> str:
    """A distance as people write it: ``5.2 km``."""
    return f"{metres / 1000:,.3f}".rstrip("0").rstrip(".") + " km"


@frozen
class ChangeTerms(Lawful):
    """What a day or night change takes at a station (obs_MinExDTime, obs_ExDCost and their twins)."""

    minutes: PositiveMinutes
    cost: PositivePrice


@frozen
class ShuntingWindow(DailyWindow):
    """Hours, such as a rush hour, in which a change at a station costs more or is forbidden."""

    extra_cost: Price = 0
    forbidden: bool = False


@frozen
class Station(Lawful):
    """S: a station. Without terms for a kind of change, the station allows none of that kind."""

    id: str
    name: str | None = None
    day_change: ChangeTerms | None = None
    night_change: ChangeTerms | None = None
    shunting_windows: tuple[ShuntingWindow, ...] = ()


@frozen
class Line(Lawful):
    """L: the track between two stations. It can be run in both directions."""

    between: tuple[str, str]
    metres: Metres
    minutes: PositiveMinutes

    @axiom("α2")
    def _joins_two_different_stations(self) -> Faults:
        if len(self.between) != 2 or self.between[0] == self.between[1]:
            yield ("between",), f"a line must join two different stations, not {list(self.between)}"

    @axiom("α4")
    def _has_length(self) -> Faults:
        if self.metres <= 0:
            yield ("metres",), f"the line between {' and '.join(self.between)} must have a positive length"


@frozen(order=True)
class Route:
    """The length of a path over lines. The shorter of two has fewer metres, then fewer minutes."""

    metres: int
    minutes: int


@frozen
class Net(Lawful):
    """N: the stations, and the lines between them. It need not be connected."""

    stations: tuple[Station, ...]
    lines: tuple[Line, ...]

    @axiom("α1")
    def _has_two_stations_and_a_line(self) -> Faults:
        if len(self.stations) < 2:
            yield ("stations",), f"a net needs at least two stations, and this has {len(self.stations)}"
        if not self.lines:
            yield ("lines",), "a net needs at least one line"

    @axiom("α3")
    def _has_every_station_on_a_line(self) -> Faults:
        joined = {end for line in self.lines for end in line.between}
        for index, station in enumerate(self.stations):
            if station.id not in joined:
                yield ("stations", index), f"station {station.id!r} is on no line"

    @axiom("α6")
    def _has_unique_ids(self) -> Faults:
        yield from repeated("station", (station.id for station in self.stations), "stations")

    @axiom("unknown-id")
    def _has_lines_between_its_own_stations(self) -> Faults:
        for index, line in enumerate(self.lines):
            for end in line.between:
                yield from unknown("station", end, self.station, "lines", index, "between")

    @axiom("quantity")
    def _has_no_route_too_long_for_a_ride(self) -> Faults:
        if sum(line.metres for line in self.lines) > LONGEST:
            yield ("lines",), f"together, the lines must be at most {in_km(LONGEST)} long"
        if sum(line.minutes for line in self.lines) > SLOWEST:
            yield ("lines",), f"together, the lines must take at most {SLOWEST:,} minutes"

    @cached_property
    def station(self) -> Mapping[str, Station]:
        """The stations by id."""
        return {station.id: station for station in self.stations}

    def route(self, origin: str, destination: str) -> Route | None:
        """The path with the fewest metres, then the fewest minutes; None if there is no path."""
        if origin not in self._routes:
            self._routes[origin] = self._routes_from(origin)
        return self._routes[origin].get(destination)

    def _routes_from(self, origin: str) -> Mapping[str, Route]:
        if origin not in self._graph:
            return {}
        lengths = nx.single_source_dijkstra_path_length(self._graph, origin)
        return {end: Route(*divmod(int(length), SLOWEST + 1)) for end, length in lengths.items()}

    @cached_property
    def _routes(self) -> dict[str, Mapping[str, Route]]:
        return {}

    @cached_property
    def _graph(self) -> "nx.MultiGraph[str]":
        """A metre weighs more than the minutes of any path, so that metres decide first."""
        graph: nx.MultiGraph[str] = nx.MultiGraph()
        for line in self.lines:
            graph.add_edge(*line.between, weight=line.metres * (SLOWEST + 1) + line.minutes)
        return graph
