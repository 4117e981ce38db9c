"""stops.txt."""

import re
from collections.abc import Set

from attrs import evolve, frozen

from railspec.formats.gtfs.feed import Feed
from railspec.formats.gtfs.geometry import Point, point_or_none

DEPOT = re.compile("depot|yard|garage|shed|shop|barn|maintenance", re.IGNORECASE)
"""TODS_location_type is free text."""


@frozen(cache_hash=True)
class Stop:
    """`parent` is the outermost station that it belongs to. Only TODS tells of a depot."""

    id: str
    name: str
    point: Point | None
    parent: "Stop | None" = None
    is_depot: bool = False

    @property
    def outermost(self) -> "Stop":
        return self.parent or self

    def __str__(self) -> str:
        return self.id if self.name == self.id else f"{self.name} ({self.id})"


def read_stops(feed: Feed, called: Set[str]) -> dict[str, Stop]:
    """All stops. A broken row stops the import only if it may be that of one which is `called` at."""
    broken = []
    stops: dict[str, Stop] = {}
    parents: dict[str, str] = {}
    for row in feed.rows("stops", broken=True):
        if row.fault:
            broken.append(row)
            continue
        name = " ".join(row["stop_name"].split()) or row["stop_id"]
        point, kind = point_or_none(row["stop_lat"], row["stop_lon"]), row["tods_location_type"]
        stop = Stop(row["stop_id"], name, point, is_depot=bool(DEPOT.search(kind)))
        if stop.id and stops.setdefault(stop.id, stop) != stop:
            feed.findings.repaired("an id is used twice, and its first row counts", row.place)
        parents.setdefault(stop.id, row["parent_station"])
    lacking = {*called, *(parents.get(name, "") for name in called)} - stops.keys() - {""}
    for row in broken:
        feed.refuse(
            row, is_needed=any(name in lacking for name in row.values()) or not called <= stops.keys()
        )

    def with_parent(stop: Stop) -> Stop:
        line = [stop.id]
        while (parent := parents[line[-1]]) in stops and parent not in line:
            line.append(parent)
        top = stops[line[-1]]
        return stop if top is stop else evolve(stop, parent=top, point=stop.point or top.point)

    return {name: with_parent(stop) for name, stop in stops.items()}
