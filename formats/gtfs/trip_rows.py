"""The rows of trips.txt that belong to the chosen routes."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from railspec.formats.delimited import words_of
from railspec.formats.gtfs.feed import Feed, Row
from railspec.formats.gtfs.routes import FeedRoute
from railspec.formats.gtfs.vehicles import Vehicles

PUBLIC = ("", "revenue", "regular", "passenger", "in_service", "service")
"""TODS_trip_type is free text, for a trip that is not an ordinary public one."""


def is_empty(row: Row) -> bool:
    return bool(kind := row["tods_trip_type"]) and words_of(kind) not in PUBLIC


def trip_rows(
    feed: Feed, routes: Mapping[str, FeedRoute], chosen: Collection[str], vehicles: Vehicles
) -> tuple[dict[str, Row], set[str]]:
    """The rows of the chosen routes' trips, and the ids of all trips."""
    rows: dict[str, Row] = {}
    listed: set[str] = set()
    other_types: Counter[int] = Counter()
    for row in _with_routes(feed, routes, chosen, vehicles, listed):
        name, route = row["trip_id"], routes.get(row["route_id"])
        if route is None:
            feed.findings.dropped("its route is not in routes.txt", f"trip {name} ({row.place})")
        elif not route.mode and route.type is not None:
            other_types[route.type] += 1
        elif route.id in chosen and (first := rows.setdefault(name, row)) is not row:
            if first == row:
                feed.findings.repaired("a repeated row of trips.txt is read once", f"trip {name}")
            else:
                feed.findings.dropped("an earlier trip has the same id", f"trip {name} ({row.place})")
    for kind, count in sorted(other_types.items()):
        feed.findings.note("left out as not rail", f"route_type {kind} ({count:,} in trips.txt)")
    return rows, listed


def _with_routes(
    feed: Feed, routes: Collection[str], chosen: Collection[str], vehicles: Vehicles, listed: set[str]
) -> Iterator[Row]:
    """The sound rows, each with the route whose assemblies run it. Every id is added to `listed`."""
    blocks: dict[str, str] = {}
    empty = []
    for row in feed.rows("trips", broken=True):
        listed.add(row["trip_id"])
        if row.fault:
            feed.refuse(row, is_needed=row["route_id"] in chosen or row["route_id"] not in routes)
        elif is_empty(row):
            empty.append(row)
        else:
            yield row
            if row["block_id"] not in blocks or row["route_id"] in chosen:
                blocks[row["block_id"]] = row["route_id"]
    yield from _adopted(empty, blocks, chosen, vehicles)
    known = {*blocks, *(row["block_id"] for row in empty)} - {""}
    for block, row in vehicles.assigned():
        if block not in known:
            what = "a vehicle is assigned to a block that no trip has"
            feed.findings.doubtful(what, f"{block!r} ({row.place})")


def _adopted(
    empty: Sequence[Row], blocks: Mapping[str, str], chosen: Collection[str], vehicles: Vehicles
) -> Sequence[Row]:
    """Operators file empty trips under a route of their own. Each gets that of its block, or its vehicle."""
    routes = {block: route for block, route in blocks.items() if block}
    of_vehicle: dict[str, str] = {}
    for block, row in vehicles.assigned():
        if block in routes and of_vehicle.get(row["vehicle_id"]) not in chosen:
            of_vehicle[row["vehicle_id"]] = routes[block]
    for block, row in vehicles.assigned():
        if block and row["vehicle_id"] in of_vehicle:
            routes.setdefault(block, of_vehicle[row["vehicle_id"]])
    for row in empty:
        row["route_id"] = routes.get(row["block_id"], row["route_id"])
    return empty
