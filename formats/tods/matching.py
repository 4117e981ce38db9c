"""Which trip of the feed each journey of a problem is, and on which service day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from attrs import frozen

from railspec.domain.schedule import Journey
from railspec.domain.time import DAY, local_time
from railspec.formats.gtfs.copies import likeness
from railspec.formats.gtfs.feed import Feed
from railspec.formats.gtfs.service_days import day_origin
from railspec.formats.gtfs.trips import Trip
from railspec.planning.problem import Problem

LONGEST_TRIP_DAYS = 2
"""A trip's times may lie this many days after the start of its service day."""


@frozen
class Working:
    """A journey with its one assembly. An empty ride that the feed lacks has no `trip`."""

    journey: Journey
    vehicle: str
    trip: Trip | None = None
    day: date | None = None


def days_around(problem: Problem) -> list[date]:
    """The service days that the problem's journeys can belong to."""
    departures = [journey.rides[0].departs for journey in problem.schedule.journeys]
    first, last = (local_time(at, problem.timezone).date() for at in (min(departures), max(departures)))
    return [first + timedelta(n) for n in range(-LONGEST_TRIP_DAYS, (last - first).days + 2)]


def workings_of(problem: Problem, trips: Sequence[Trip], feed: Feed) -> list[Working]:
    """In time order, or InputError with every journey that TODS cannot assign."""
    by_id = {trip.id: trip for trip in trips}
    workings, seen = [], set()
    for journey in sorted(problem.schedule.journeys, key=lambda journey: journey.rides[0].departs):
        trip = by_id.get(journey.train)
        day = _service_day(journey, trip) if trip else None
        place = f"train {journey.name or journey.train} at {problem.when(journey.rides[0].departs)}"
        for message in _obstacles(journey, day, by_id.get(journey.train.rpartition("@")[0], trip)):
            feed.fault(place, message)
        if day and (journey.train, day) in seen:
            feed.fault(
                place, f"trip {journey.train} runs only once on {day}, and another journey is that run"
            )
        seen.add((journey.train, day))
        workings.append(Working(journey, journey.rides[0].assemblies[0], trip if day else None, day))
    feed.stop_if_faulty()
    return workings


def _service_day(journey: Journey, trip: Trip) -> date | None:
    """A train that is late is still the same trip."""

    def delay(day: date) -> int:
        departs = (day_origin(day, trip.route.timezone) + trip.calls[0].departs) // 60
        return abs(journey.rides[0].departs - departs)

    day = min(trip.days, key=delay)
    return day if delay(day) < DAY // 2 else None


def _obstacles(journey: Journey, day: date | None, trip: Trip | None) -> Iterator[str]:
    if len({name for ride in journey.rides for name in ride.assemblies}) > 1:
        yield "has several assemblies, coupled or in turn, and TODS gives a trip one vehicle"
    if trip and trip.starts and (day or journey.train != trip.id):
        yield "is a departure of frequencies.txt, which TODS cannot assign; list it as a trip of its own"
    elif day is None and not all(ride.empty for ride in journey.rides):
        yield f"the feed has no trip {journey.train!r} on that day; is the problem from this feed?"


def vehicles_of(trips: Sequence[Trip], workings: Sequence[Working]) -> dict[Trip, dict[date, str]]:
    """For each day on which the plan has some of a trip's block, its vehicle, or "" if it has none.

    A trip that is not in the plan keeps its vehicle, and a copy of one that is goes with its original.
    """
    vehicles: defaultdict[Trip, dict[date, str]] = defaultdict(dict)
    for working in workings:
        if working.trip and working.day:
            vehicles[working.trip][working.day] = working.vehicle
    planned = {
        (t.block, t.calls[0].departs, day): t for t, days in vehicles.items() for day in days if t.block
    }
    touched = {(block, day) for block, _, day in planned}
    for trip in trips:
        for day in (day for day in trip.days if (trip.block, day) in touched and day not in vehicles[trip]):
            other = planned.get((trip.block, trip.calls[0].departs, day))
            is_copy = other and likeness(other) == likeness(trip)
            vehicles[trip][day] = vehicles[other][day] if other and is_copy else trip.vehicles.get(day, "")
    return vehicles
