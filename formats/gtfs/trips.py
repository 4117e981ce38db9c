"""The trips of the chosen routes that run on the chosen days."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from attrs import frozen

from railspec.formats import limits
from railspec.formats.gtfs.calls import DAY_SECONDS, Call, StopTime, UnusableTripError, calls_of
from railspec.formats.gtfs.cells import parse_count, parse_seconds
from railspec.formats.gtfs.feed import Feed, Row
from railspec.formats.gtfs.routes import FeedRoute
from railspec.formats.gtfs.service_days import Calendar
from railspec.formats.gtfs.stops import read_stops


@frozen(eq=False)
class Trip:
    """It runs on each of `days`: as its calls say, or else once from each of `starts`."""

    id: str
    route: FeedRoute
    number: str
    block: str
    shape: str
    days: tuple[date, ...]
    calls: tuple[Call, ...]
    starts: tuple[int, ...]

    @property
    def name(self) -> str:
        """The route's name, and the train number if the feed has one."""
        return " ".join(dict.fromkeys((self.route.names[0], self.number))).strip()


def read_trips(
    feed: Feed, routes: Mapping[str, FeedRoute], chosen: Sequence[FeedRoute], days: Sequence[date]
) -> list[Trip]:
    rows, listed = _rows_by_trip(feed, routes, {route.id for route in chosen})
    days_of = _service_days(feed, rows.values(), days)
    rows = {name: row for name, row in rows.items() if row["service_id"] in days_of}
    stops, starts = read_stops(feed), _frequent_starts(feed, rows)
    stop_times = _stop_times(feed, rows, listed)
    feed.stop_if_faulty()
    trips = []
    for name, row in sorted(rows.items()):
        try:
            calls = calls_of(name, stop_times.pop(name, []), stops, feed.findings)
        except UnusableTripError as error:
            feed.findings.dropped(error.why, f"trip {name} ({error.place or row.place})")
            continue
        route, frequent = routes[row["route_id"]], tuple(sorted(starts.get(name, ())))
        if route.names[0].casefold().startswith("bus"):
            feed.findings.note(
                "named like a bus, but kept because the feed says it is rail", f"route {route}"
            )
        if frequent and row["block_id"]:
            feed.findings.repaired("the block of a trip in frequencies.txt is not kept", f"trip {name}")
        block, running = "" if frequent else row["block_id"], tuple(days_of[row["service_id"]])
        trips.append(
            Trip(name, route, row["trip_short_name"], block, row["shape_id"], running, calls, frequent)
        )
    runs = sum(len(trip.days) * max(1, len(trip.starts)) for trip in trips)
    limits.within(feed.source, "on these days it runs", runs, limits.ITEMS, "trips")
    return trips


def _rows_by_trip(
    feed: Feed, routes: Mapping[str, FeedRoute], chosen: Collection[str]
) -> tuple[dict[str, Row], set[str]]:
    """The rows of the chosen routes' trips, and the ids of all trips."""
    rows: dict[str, Row] = {}
    listed = set()
    other_types: Counter[int] = Counter()
    for row in feed.rows("trips"):
        name, route = row["trip_id"], routes.get(row["route_id"])
        listed.add(name)
        if route is None:
            feed.findings.dropped("its route is not in routes.txt", f"trip {name} ({row.place})")
        elif not route.mode:
            other_types[route.type] += 1
        elif route.id in chosen and (first := rows.setdefault(name, row)) is not row:
            if first == row:
                feed.findings.repaired("a repeated row of trips.txt is read once", f"trip {name}")
            else:
                feed.findings.dropped("an earlier trip has the same id", f"trip {name} ({row.place})")
    for kind, count in sorted(other_types.items()):
        feed.findings.note("left out as not rail", f"route_type {kind} ({count:,} in trips.txt)")
    return rows, listed


def _stop_times(feed: Feed, wanted: Collection[str], listed: set[str]) -> dict[str, list[StopTime]]:
    """The row of a trip that is not listed may be a wanted trip's, misspelt, so it is reported."""
    stop_times = defaultdict(list)
    strays: dict[str, str] = {}
    for row in feed.rows("stop_times", lambda trip: trip in wanted or trip not in listed):
        if row["trip_id"] in wanted:
            stop_times[row["trip_id"]].append(StopTime.of(row))
        else:
            strays.setdefault(row["trip_id"], row.place)
    for trip, place in strays.items():
        feed.findings.repaired("calls of a trip that is not in trips.txt are left out", f"{trip!r} ({place})")
    return stop_times


def _service_days(feed: Feed, rows: Collection[Row], days: Sequence[date]) -> dict[str, list[date]]:
    """For each service that runs on some of the days, those days."""
    calendar = Calendar(feed, {row["service_id"] for row in rows})
    feed.stop_if_faulty()
    for row in rows:
        if row["service_id"] not in calendar.known:
            feed.findings.dropped("its service is in no calendar", f"trip {row['trip_id']} ({row.place})")
    days_of = defaultdict(list)
    for day in days:
        for service in (running := calendar.on(day)):
            days_of[service].append(day)
        if not running:
            feed.findings.note("no trip of these routes runs", f"{day:%A} {day}")
    if not days_of:
        when = f"on {days[0]:%A} {days[0]}" if len(days) == 1 else f"from {days[0]} to {days[-1]}"
        advice = calendar.advice(days[0]) if calendar.known else _no_calendar(rows)
        feed.fault("--date", f"no trips of these rail routes run {when}; {advice}")
        feed.stop_if_faulty()
    return days_of


def _no_calendar(rows: Collection[Row]) -> str:
    services = (f"no calendar lists their service_id, such as {row['service_id']!r}" for row in rows)
    return next(services, "trips.txt has none for them")


def _frequent_starts(feed: Feed, trips: Collection[str]) -> dict[str, set[int]]:
    """The departures that frequencies.txt gives: from `start_time` up to, but not including, `end_time`."""
    starts: defaultdict[str, set[int]] = defaultdict(set)
    total = 0
    for row in feed.rows("frequencies", trips.__contains__):
        start, end = (feed.cell(row, column, parse_seconds) for column in ("start_time", "end_time"))
        headway = feed.cell(row, "headway_secs", parse_count)
        if start is None or end is None or headway is None:
            continue
        if end < start:
            feed.findings.repaired("a time after midnight is written from 00:00, not 24:00", row.place)
            end += DAY_SECONDS
        if end <= start:
            feed.findings.repaired("a frequency that spans no time gives one departure", row.place)
            starts[row["trip_id"]].add(start)
        elif headway:
            total += len(range(start, end, headway))
            limits.within(feed.source, "frequencies.txt gives", total, limits.ITEMS, "trips")
            starts[row["trip_id"]].update(range(start, end, headway))
        else:
            feed.fault(f"{row.place}, headway_secs", "must be at least 1")
    return starts
