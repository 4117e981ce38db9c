"""Which routes run on rails, and which of them the user asked for."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

from attrs import frozen

from railspec.domain.axioms import likely
from railspec.formats.gtfs.cells import parse_count
from railspec.formats.gtfs.feed import Feed, Row
from railspec.planning.problem import timezone_faults

MODES = {
    **dict.fromkeys((0, *range(900, 1000)), "tram"),
    **dict.fromkeys((1, *range(400, 700)), "metro"),
    **dict.fromkeys((2, *range(100, 200), *range(300, 400)), "rail"),
    **dict.fromkeys((5, 1701), "cable-tram"),
    **dict.fromkeys((7, *range(1400, 1500)), "funicular"),
    **dict.fromkeys((12, 405), "monorail"),
}
"""The basic and extended route types that run on rails."""

LISTED = 12


@frozen
class FeedRoute:
    id: str
    short_name: str
    long_name: str
    type: int | None
    timezone: str

    @property
    def mode(self) -> str | None:
        return None if self.type is None else MODES.get(self.type)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.short_name, self.long_name, self.id)))

    def is_called(self, pattern: str) -> bool:
        """Whether its id or a name is `pattern`, in any case. ``*`` stands for any text."""
        literal = pattern.casefold().replace("[", "[[]")
        return any(fnmatchcase(name.casefold(), literal) for name in self.names)

    def __str__(self) -> str:
        return self.id if self.names[0] in (self.id, "") else f"{self.id} ({self.names[0]})"


def read_routes(feed: Feed, wanted: Sequence[str]) -> dict[str, FeedRoute]:
    """All routes. A fault in a row stops the import only if the route may be one of those `wanted`."""
    agencies = {row["agency_id"]: row for row in feed.rows("agency", broken=True)}
    routes: dict[str, FeedRoute] = {}
    for row in feed.rows("routes", broken=True):
        agency = agencies.get(row["agency_id"], next(iter(agencies.values()), Row()))
        kind, faults = _type_of(row)
        names = row["route_short_name"], row["route_long_name"]
        route = FeedRoute(row["route_id"], *names, kind, agency["agency_timezone"])
        is_wanted = not wanted or any(map(route.is_called, wanted))
        for place, message in (*faults, *_agency_faults(agency)):
            if is_wanted and (route.mode or kind is None):
                feed.fault(
                    place, message + "; --route can leave this route out" * (kind is None and not wanted)
                )
            else:
                feed.unneeded(place, f"{message} (route {route})")
        if routes.setdefault(route.id, route) != route:
            feed.findings.repaired("an id is used twice, and its first row counts", row.place)
    return routes


def _type_of(row: Row) -> tuple[int | None, list[tuple[str, str]]]:
    """The route's type if that is sure, and the faults of its row."""
    if row.fault:
        return None, [(row.place, row.fault)]
    faults = [] if row["route_id"] else [(f"{row.place}, route_id", "is blank")]
    try:
        return parse_count(row["route_type"]), faults
    except ValueError as error:
        return None, [*faults, (f"{row.place}, route_type", str(error) if row["route_type"] else "is blank")]


def _agency_faults(row: Row) -> list[tuple[str, str]]:
    if row.fault:
        return [(row.place, row.fault)]
    return [(f"{row.place}, agency_timezone", message) for message in _zone_faults(row["agency_timezone"])]


@lru_cache(maxsize=64)
def _zone_faults(name: str) -> tuple[str, ...]:
    return tuple(message for _, message in timezone_faults(name))


def choose_routes(feed: Feed, routes: Sequence[FeedRoute], wanted: Sequence[str]) -> list[FeedRoute]:
    """The rail routes that are `wanted`, or all of them. An id goes before a name."""
    rail = [route for route in routes if route.mode]
    if not rail:
        types = ", ".join(map(str, sorted({route.type for route in routes if route.type is not None})))
        feed.fault("routes.txt", f"no route runs on rails; the feed has only route_type {types}")
        return []
    if not wanted:
        return rail
    chosen: set[FeedRoute] = set()
    for name in wanted:
        found = [route for route in rail if route.id == name] or [r for r in rail if r.is_called(name)]
        chosen.update(found)
        if not found:
            feed.fault("--route", _why_not(name, routes, rail))
    return [route for route in rail if route in chosen]


def _why_not(name: str, routes: Sequence[FeedRoute], rail: Sequence[FeedRoute]) -> str:
    listed = ", ".join(map(str, rail[:LISTED])) + (f" and {len(rail) - LISTED:,} more" * (len(rail) > LISTED))
    if other := next((route for route in routes if route.is_called(name)), None):
        return f"{name!r} has route_type {other.type}, which is not rail; the rail routes are {listed}"
    hint = likely(name, (known for route in rail for known in route.names)) or "."
    return f"unknown route {name!r}{hint} The rail routes are {listed}"
