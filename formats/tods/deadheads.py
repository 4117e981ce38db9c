"""The empty rides that a feed lacks, as trips of its supplements. Each is a block on a service of one day."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta
from functools import cached_property

from railspec.domain.schedule import Ride
from railspec.formats.gtfs.feed import Feed
from railspec.formats.gtfs.service_days import day_origin
from railspec.formats.gtfs.trips import Trip
from railspec.formats.tods.matching import Working
from railspec.formats.tods.package import Ids, Package
from railspec.planning.problem import Problem

SERVICE = "railspec-"


class Deadheads:
    """Adds to a package. `stops` are the feed's, and `ids` those of its trips and blocks."""

    def __init__(
        self, package: Package, feed: Feed, problem: Problem, stops: Collection[str], ids: Ids
    ) -> None:
        self._package, self._feed, self._problem, self._stops, self._ids = package, feed, problem, stops, ids
        self._stop_of: dict[str, str] = {}
        self._services: dict[date, str] = {}
        self.new_stops: list[str] = []

    def add(self, workings: Sequence[Working]) -> int:
        """Add those without a trip, and say how many they are."""
        trips = [(working, working.trip) for working in workings if working.trip]
        self._stop_of = {call.stop.outermost.id: call.stop.id for _, trip in trips for call in trip.calls}
        of_vehicle = {working.vehicle: trip for working, trip in trips}
        of_type = {self._problem.assembly[name].type: trip for name, trip in of_vehicle.items()}
        days = sorted({working.day for working in workings if working.day})
        lacking = [working for working in workings if not working.trip]
        for working in lacking:
            kind = self._problem.assembly[working.vehicle].type
            like = of_vehicle.get(working.vehicle) or of_type.get(kind) or trips[0][1]
            self._add(working, like, _day_of(working.journey.rides[0], days, like.route.timezone))
        return len(lacking)

    def _add(self, working: Working, like: Trip, day: date) -> None:
        """It gets the route of a trip that its vehicle runs, so that it is read into the same fleet."""
        rides, origin = working.journey.rides, day_origin(day, like.route.timezone)
        start = _clock(60 * rides[0].departs - origin)[:-3].replace(":", "")
        name = self._ids.fresh(f"empty-{rides[0].origin}-{rides[-1].destination}-{day:%Y%m%d}-{start}")
        keys = {"service_id": self._service(day), "block_id": name}
        self._package.add(
            "trips_supplement", trip_id=name, route_id=like.route.id, **keys, tods_trip_type="deadhead"
        )
        self._package.add("vehicle_assignments", date=f"{day:%Y%m%d}", **keys, vehicle_id=working.vehicle)
        stations = [rides[0].origin, *(ride.destination for ride in rides)]
        arrivals = [rides[0].departs, *(ride.arrives for ride in rides)]
        departures = [*(ride.departs for ride in rides), rides[-1].arrives]
        for number, (station, arrives, departs) in enumerate(
            zip(stations, arrivals, departures, strict=True)
        ):
            self._package.add(
                "stop_times_supplement",
                trip_id=name,
                stop_sequence=str(number + 1),
                stop_id=self._stop(station),
                arrival_time=_clock(60 * arrives - origin),
                departure_time=_clock(60 * departs - origin),
            )

    def _service(self, day: date) -> str:
        if day not in self._services:
            self._services[day] = name = self._service_ids.fresh(f"{SERVICE}{day:%Y%m%d}")
            self._package.add(
                "calendar_dates_supplement", service_id=name, date=f"{day:%Y%m%d}", exception_type="1"
            )
        return self._services[day]

    @cached_property
    def _service_ids(self) -> Ids:
        tables = (
            self._feed.rows(t, lambda name: name.startswith(SERVICE)) for t in ("calendar", "calendar_dates")
        )
        return Ids(row["service_id"] for rows in tables for row in rows)

    def _stop(self, station: str) -> str:
        """A stop at which trains call there. A station that only the problem has is added."""
        if station not in self._stops and station not in self.new_stops:
            self.new_stops.append(station)
            has_workshop = any(shop.station == station for shop in self._problem.workshops)
            self._package.add(
                "stops_supplement",
                stop_id=station,
                stop_name=self._problem.net.station[station].name or station,
                tods_location_type="depot" if has_workshop else "siding",
            )
        return self._stop_of.get(station, station)


def _day_of(ride: Ride, days: Sequence[date], timezone: str) -> date:
    """The last of the plan's service days that has begun, so that an import of those days finds the ride."""
    begun = (day for day in reversed(days) if day_origin(day, timezone) <= 60 * ride.departs)
    day = next(begun, days[0])
    while day_origin(day, timezone) > 60 * ride.departs:
        day -= timedelta(1)
    return day


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
