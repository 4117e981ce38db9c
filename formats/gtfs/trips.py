"""The trips of the chosen routes that run on the chosen days."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from attrs import frozen

from railspec.formats import limits
from railspec.formats.gtfs.calls import DAY_SECONDS, Call, StopTime, UnusableTripError, calls_of
from railspec.formats.gtfs.cells import parse_count, parse_seconds
from railspec.formats.gtfs.feed import Feed, Row
from railspec.formats.gtfs.links import read_links
from railspec.formats.gtfs.routes import FeedRoute
from railspec.formats.gtfs.service_days import Calendar
from railspec.formats.gtfs.stops import Stop, read_stops
from railspec.formats.gtfs.trip_rows import is_empty, trip_rows
from railspec.formats.gtfs.vehicles import Vehicles

NUMBER = re.compile(r"\D{0,8}\d[\w/ -]{0,10}")
"""What a train number looks like, with or without its category."""


@frozen(eq=False)
class Trip:
    """It runs on each of `days`: as its calls say, or else once from each of `starts`.

    `onward` are the ids of the trips that its vehicle goes on as, and `vehicles` says which that is.
    """

    id: str
    route: FeedRoute
    number: str
    service: str
    block: str
    shape: str
    days: tuple[date, ...]
    calls: tuple[Call, ...]
    starts: tuple[int, ...]
    onward: tuple[str, ...]
    vehicles: Mapping[date, str]
    is_empty: bool

    @property
    def name(self) -> str:
        """The route's name and the train number, with nothing said twice."""
        line = self.route.short_name or self.route.long_name
        if not self.number or set(self.number.split()) <= set(line.split()):
            return line or self.route.id
        says_line = self.number.casefold().startswith(line.casefold()) and not line[-1:].isdigit()
        return self.number if says_line or line in self.number.split() else f"{line} {self.number}"

    @property
    def seconds(self) -> int:
        return self.calls[-1].arrives - self.calls[0].departs

    def __str__(self) -> str:
        return f"trip {self.id}" if self.is_empty or self.name == self.id else f"trip {self.id} ({self.name})"


class Trips(NamedTuple):
    """The trips that can be used, with all the feed's stops and the ids of its vehicles."""

    trips: list[Trip]
    stops: Mapping[str, Stop]
    vehicles: Collection[str]


def read_trips(
    feed: Feed, routes: Mapping[str, FeedRoute], chosen: Sequence[FeedRoute], days: Sequence[date]
) -> Trips:
    vehicles = Vehicles(feed, days)
    rows, listed = trip_rows(feed, routes, {route.id for route in chosen}, vehicles)
    days_of = _service_days(feed, rows.values(), days)
    rows = {name: row for name, row in rows.items() if row["service_id"] in days_of}
    starts, onward = _frequent_starts(feed, rows), read_links(feed, rows, listed)
    stop_times = _stop_times(feed, rows, listed)
    stops = read_stops(feed, {call.stop for calls in stop_times.values() for call in calls})
    feed.stop_if_faulty()
    numbers, trips = _numbers(rows), []
    for name, row in sorted(rows.items()):
        try:
            calls = calls_of(name, stop_times.pop(name, []), stops, feed.findings)
        except UnusableTripError as error:
            feed.findings.dropped(error.why, f"trip {name} ({error.place or row.place})")
            continue
        route, frequent = routes[row["route_id"]], tuple(sorted(starts.get(name, ())))
        if route.names[0].casefold().startswith("bus"):
            what = "named like a bus, but kept because the feed says it is rail"
            feed.findings.doubtful(what, f"route {route}")
        if frequent and row["block_id"]:
            feed.findings.repaired("the block of a trip in frequencies.txt is not kept", f"trip {name}")
        service, block = row["service_id"], "" if frequent else row["block_id"]
        trips.append(
            Trip(
                id=name,
                route=route,
                number=numbers.get(name, ""),
                service=service,
                block=block,
                shape=row["shape_id"],
                days=tuple(days_of[service]),
                calls=calls,
                starts=frequent,
                onward=tuple(dict.fromkeys(onward.get(name, ()))),
                vehicles={d: unit for d in days_of[service] if (unit := vehicles.of(d, block, service))},
                is_empty=is_empty(row),
            )
        )
    feed.stop_if_faulty()
    runs = sum(len(trip.days) * max(1, len(trip.starts)) for trip in trips)
    limits.within(feed.source, "on these days it runs", runs, limits.ITEMS, "trips")
    return Trips(trips, stops, {*vehicles.ids, *(unit for trip in trips for unit in trip.vehicles.values())})


def _numbers(rows: Mapping[str, Row]) -> dict[str, str]:
    """Each trip_short_name that names a train. Some feeds put a destination or "local" there."""

    def label(row: Row) -> tuple[str, str, str]:
        return row["route_id"], row["service_id"], row["trip_short_name"]

    uses = Counter(map(label, rows.values()))
    return {
        name: " ".join(row["trip_short_name"].split())
        for name, row in rows.items()
        if NUMBER.fullmatch(row["trip_short_name"]) or uses[label(row)] <= 2  # a named train runs both ways
    }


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
        if row["service_id"] not in calendar.known and not feed.deletes("calendar", row["service_id"]):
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
