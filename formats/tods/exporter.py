"""The export, step by step."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

from attrs import frozen

from railspec.formats.errors import InputError
from railspec.formats.files import FilePath
from railspec.formats.gtfs.cells import parse_date
from railspec.formats.gtfs.feed import Feed, Row
from railspec.formats.gtfs.findings import Finding, Findings
from railspec.formats.gtfs.routes import read_routes
from railspec.formats.gtfs.supplements import opened
from railspec.formats.gtfs.trips import Trip, Trips, read_trips
from railspec.formats.tods.deadheads import Deadheads
from railspec.formats.tods.matching import Working, days_around, vehicles_of, workings_of
from railspec.formats.tods.package import Ids, Package
from railspec.formats.tods.splitting import Block, blocks_of
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.update import apply_changes

NO_TRAINS = "has none of the problem's trains; is the problem from this feed?"


@frozen
class Exported:
    """How many assignments the plan gave, how many blocks were split and how many empty trips added.

    `findings` names those blocks, and what TODS cannot hold.
    """

    assignments: int
    split_blocks: int
    empty_trips: int
    findings: tuple[Finding, ...]


def export_tods(
    problem: Problem,
    plan: Plan,
    feed: FilePath,
    folder: FilePath,
    *,
    tods: FilePath | None = None,
    encoding: str | None = None,
) -> Exported:
    """Write the duties under a valid plan to a folder, as TODS for the feed that the problem is from.

    `feed`, `tods` and `encoding` are as for `import_gtfs`. All that the TODS files there hold is carried
    over. It raises InputError, and writes nothing, if a journey cannot be assigned.
    """
    if Path(folder).resolve() in [Path(path).resolve() for path in (feed, tods or feed)]:
        raise InputError.because(folder, "is an input; choose another folder")
    if Path(folder).suffix.lower() == ".zip":
        raise InputError.because(folder, "names a zip file, but TODS is written as a folder")
    changed, findings = apply_changes(problem, plan), Findings()
    with opened(feed, tods, encoding) as tables:
        listed = [
            (row["trip_id"], row["block_id"], row["route_id"]) for row in tables.rows("trips", broken=True)
        ]
        trips, stops, _ = _trips_around(changed, tables, listed)
        workings = workings_of(changed, trips, tables)
        if not any(working.trip for working in workings):
            raise InputError.because(feed, NO_TRAINS)
        package, ids = Package(tables), Ids(name for row in listed for name in row[:2])
        blocks = blocks_of(vehicles_of(trips, workings), ids.fresh)
        _move_trips(package, blocks)
        assigned = _assign(package, blocks, findings)
        deadheads = Deadheads(package, tables, changed, stops, ids)
        added = deadheads.add(workings)
        _list_vehicles(package, changed)
        tables.stop_if_faulty()
    package.write(folder)
    for station in deadheads.new_stops:
        findings.doubtful(
            "a station that the feed lacks is added; give it a position in stops_supplement.txt", station
        )
    _tell(changed, workings, blocks, findings)
    split = {block.origin for block in blocks if block.origin not in ("", block.id)}
    return Exported(assigned + added, len(split), added, findings.all())


def _trips_around(problem: Problem, feed: Feed, listed: Sequence[tuple[str, str, str]]) -> Trips:
    """Those on the routes of the problem's trains, and of all that shares a block with one."""
    trains = {name for j in problem.schedule.journeys for name in (j.train, j.train.rpartition("@")[0])}
    blocks = {block for trip, block, _ in listed if trip in trains and block}
    own = {route for trip, _, route in listed if trip in trains}
    if not own:
        raise InputError.because(feed.source, NO_TRAINS)
    routes = read_routes(feed, sorted(own))
    feed.stop_if_faulty()
    wanted = own | {route for _, block, route in listed if block in blocks}
    chosen = [route for route in routes.values() if route.id in wanted and route.mode]
    return read_trips(feed, routes, chosen, days_around(problem))


def _move_trips(package: Package, blocks: Sequence[Block]) -> None:
    """A crew's event that names a trip and its block must name the new one."""
    moved = {trip.id: block.id for block in blocks if block.id != block.origin for trip in block.trips}
    for row in package.tables["run_events"]:
        if row["block_id"] and row["trip_id"] in moved:
            row["block_id"] = moved[row["trip_id"]]
    _supplement_trips(package, "block_id", moved)
    _supplement_trips(package, "route_id", {trip.id: trip.route.id for trip in _unrouted(blocks)})


def _unrouted(blocks: Sequence[Block]) -> Iterator[Trip]:
    """The empty trips whose vehicle has no public trip on some day, from which they could get their route."""
    public = [block for block in blocks if not all(trip.is_empty for trip in block.trips)]
    in_service = {pair for block in public for pair in block.vehicles.items()}
    for block in blocks:
        if not in_service.issuperset(block.vehicles.items()):
            yield from block.trips


def _supplement_trips(package: Package, column: str, values: Mapping[str, str]) -> None:
    rows = package.tables["trips_supplement"]
    supplemented = {row["trip_id"] for row in rows}
    rows += [Row(trip_id=trip) for trip in values if trip not in supplemented]
    for row in (row for row in rows if row["trip_id"] in values):
        row[column] = values[row["trip_id"]]


def _assign(package: Package, blocks: Sequence[Block], findings: Findings) -> int:
    """Replace the assignments of the plan's days. On other days, all parts of a block keep its vehicle."""
    parts = defaultdict(list)
    for block in blocks:
        parts[block.origin].append(block)
    last_day, rows = max(day for block in blocks for day in block.vehicles), []
    for row in package.tables["vehicle_assignments"]:
        own, day = parts.get(row["block_id"]) if row["block_id"] else None, parse_date(row["date"])
        row["date"] = f"{day:%Y%m%d}"
        if not own:
            rows.append(row)
        elif not any(day in part.vehicles for part in own):
            rows += _for_parts(row, own)
            if day > last_day:
                what = "assignments after the plan are kept, though vehicles may end the plan elsewhere"
                findings.note(what, f"{day:%A} {day}")
    planned = [row for block in blocks for row in _assignments(block)]
    package.tables["vehicle_assignments"] = sorted(rows + planned, key=lambda r: (r["date"], r["block_id"]))
    return len(planned)


def _for_parts(row: Row, parts: Sequence[Block]) -> Iterator[Row]:
    yield row
    for part in parts[1:]:
        if any(row["service_id"] in ("", trip.service) for trip in part.trips):
            yield Row(row, block_id=part.id)


def _assignments(block: Block) -> Iterator[Row]:
    running: set[tuple[date, str]] = {(day, trip.service) for trip in block.trips for day in trip.days}
    for day, service in sorted(running):
        if vehicle := block.vehicles.get(day):
            yield Row(date=f"{day:%Y%m%d}", service_id=service, block_id=block.id, vehicle_id=vehicle)


def _list_vehicles(package: Package, problem: Problem) -> None:
    listed = {row["vehicle_id"] for row in package.tables["vehicles"]}
    assigned = (row["vehicle_id"] for row in package.tables["vehicle_assignments"])
    for name in dict.fromkeys((*problem.assembly, *assigned)):
        if name not in listed:
            package.add("vehicles", vehicle_id=name)


def _tell(problem: Problem, workings: Sequence[Working], blocks: Sequence[Block], findings: Findings) -> None:
    vehicles = {(working.trip.id, working.day): working.vehicle for working in workings if working.trip}
    for working in workings:
        for later in working.trip.onward if working.trip else ():
            if vehicles.get((later, working.day), working.vehicle) != working.vehicle:
                what = "trips that transfers.txt links have different vehicles"
                findings.doubtful(what, f"trips {working.journey.train} and {later} on {working.day}")
    for block in (block for block in blocks if block.origin not in ("", block.id)):
        findings.note("a block is split", f"block {block.origin} goes on as {block.id} from {block.trips[0]}")
    if problem.bookings:
        what = "TODS has no place for bookings, so they are only in the plan"
        findings.note(what, f"{len(problem.bookings):,} in all")
