"""stops.txt."""

from attrs import evolve, frozen

from railspec.formats.gtfs.feed import Feed
from railspec.formats.gtfs.geometry import Point, point_or_none


@frozen(cache_hash=True)
class Stop:
    """`parent` is the outermost station that it belongs to."""

    id: str
    name: str
    point: Point | None
    parent: "Stop | None" = None

    @property
    def outermost(self) -> "Stop":
        return self.parent or self

    def __str__(self) -> str:
        return self.id if self.name == self.id else f"{self.name} ({self.id})"


def read_stops(feed: Feed) -> dict[str, Stop]:
    stops: dict[str, Stop] = {}
    parents: dict[str, str] = {}
    for row in feed.rows("stops"):
        name = " ".join(row["stop_name"].split()) or row["stop_id"]
        stop = Stop(row["stop_id"], name, point_or_none(row["stop_lat"], row["stop_lon"]))
        if stop.id and stops.setdefault(stop.id, stop) != stop:
            feed.findings.repaired("an id is used twice, and its first row counts", row.place)
        parents.setdefault(stop.id, row["parent_station"])

    def with_parent(stop: Stop) -> Stop:
        line = [stop.id]
        while (parent := parents[line[-1]]) in stops and parent not in line:
            line.append(parent)
        top = stops[line[-1]]
        return stop if top is stop else evolve(stop, parent=top, point=stop.point or top.point)

    return {name: with_parent(stop) for name, stop in stops.items()}
