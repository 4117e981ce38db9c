"""The Rolling Stock Rotation Problem, and what it takes for one unit to get from one trip to the next."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

from attrs import frozen

from railspec.domain.axioms import Count, Faults, Lawful, axiom, repeated, unknown
from railspec.domain.network import Net, Route
from railspec.domain.rotation import USUAL_TERMS, Fleet, Offer, Terms, Trip
from railspec.domain.time import DAY, Instant

NO_WAY = Route(0, 0)


@frozen
class Transfer:
    """The way between two trips: the empty rides before and after a service, or just `before` without one.

    `minutes` is the least time that it takes, apart from coupling.
    """

    before: Route
    after: Route
    minutes: int

    @property
    def metres(self) -> int:
        return self.before.metres + self.after.metres


@frozen(kw_only=True)
class RotationProblem(Lawful):
    """Trips that depart in the `days` × 24 hours from `start`, and repeat for ever."""

    start: Instant
    days: Count
    net: Net
    fleets: tuple[Fleet, ...]
    offers: tuple[Offer, ...] = ()
    trips: tuple[Trip, ...]
    terms: Terms = USUAL_TERMS

    @property
    def minutes(self) -> int:
        """How long one round of the timetable lasts."""
        return self.days * DAY

    @cached_property
    def trip(self) -> Mapping[str, Trip]:
        return {trip.id: trip for trip in self.trips}

    @cached_property
    def fleet(self) -> Mapping[str, Fleet]:
        return {fleet.id: fleet for fleet in self.fleets}

    @cached_property
    def offer(self) -> Mapping[tuple[str, str], Offer]:
        """The offers by fleet and workshop."""
        return {(offer.fleet, offer.workshop): offer for offer in self.offers}

    @cached_property
    def series(self) -> tuple[tuple[Trip, ...], ...]:
        """The groups of trips that are one trip on several days: the same stations and time of departure."""
        groups = defaultdict(list)
        for trip in self.trips:
            groups[trip.origin, trip.destination, trip.departs % DAY].append(trip)
        return tuple(tuple(trips) for trips in groups.values() if len({trip.departs for trip in trips}) > 1)

    def transfer(
        self, origin: str, destination: str, offer: Offer | None = None, *, stays: bool = False
    ) -> Transfer | None:
        """How a unit gets from an arrival to a departure, or None if it cannot.

        Every stand on the way lasts a turn, unless the unit `stays` in its train. A service runs during
        the stand at its workshop.
        """
        stops = (origin, offer.station if offer else destination, destination)
        before, after = (self._empty_ride(*ends) for ends in pairwise(stops))
        if before is None or after is None:
            return None
        turn = self.terms.turn_minutes
        rides = sum(ride.minutes + turn for ride in (before, after) if ride != NO_WAY)
        return Transfer(before, after, rides + max(offer.minutes if offer else 0, 0 if stays else turn))

    def _empty_ride(self, origin: str, destination: str) -> Route | None:
        if origin == destination:
            return NO_WAY
        return self.net.route(origin, destination) if self.terms.empty_rides else None

    @axiom("α7")
    def _has_a_trip(self) -> Faults:
        if not self.trips:
            yield ("trips",), "a timetable needs at least one trip"

    @axiom("α6")
    def _has_unique_ids(self) -> Faults:
        yield from repeated("trip", (trip.id for trip in self.trips), "trips")
        yield from repeated("fleet", (fleet.id for fleet in self.fleets), "fleets")
        yield from repeated("offer", (f"{x.workshop} for {x.fleet}" for x in self.offers), "offers")

    @axiom("unknown-id")
    def _names_only_what_exists(self) -> Faults:
        for index, trip in enumerate(self.trips):
            for station in (trip.origin, trip.destination):
                yield from unknown("station", station, self.net.station, "trips", index)
            for fleet in sorted({fleet for units in trip.compositions for fleet in units}):
                yield from unknown("fleet", fleet, self.fleet, "trips", index, "compositions")
            if trip.follows is not None:
                yield from unknown("trip", trip.follows, self.trip, "trips", index, "follows")
        for index, offer in enumerate(self.offers):
            yield from unknown("station", offer.station, self.net.station, "offers", index, "station")
            yield from unknown("fleet", offer.fleet, self.fleet, "offers", index, "fleet")

    @axiom("timetable")
    def _departs_within_its_days(self) -> Faults:
        for index, trip in enumerate(self.trips):
            if not self.start <= trip.departs < self.start + self.minutes:
                yield ("trips", index, "departs"), f"trip {trip.id} departs outside the timetable's days"

    @axiom("workshop")
    def _has_each_workshop_at_one_station(self) -> Faults:
        stations: dict[str, str] = {}
        for index, offer in enumerate(self.offers):
            if (station := stations.setdefault(offer.workshop, offer.station)) != offer.station:
                yield ("offers", index, "station"), f"workshop {offer.workshop} is at {station}"

    @axiom("α9", last=True)
    def _has_journeys_that_chain(self) -> Faults:
        followed = set()
        for index, trip in enumerate(self.trips):
            if trip.follows is not None:
                if trip.follows in followed or self.trip[trip.follows].destination != trip.origin:
                    yield ("trips", index, "follows"), f"trip {trip.id} cannot continue {trip.follows}"
                followed.add(trip.follows)
