"""Trips as they run: on a date, in whole minutes, from terminal to terminal."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from attrs import frozen

from railspec.domain.schedule import Journey, Ride
from railspec.domain.time import Instant, spell_clock
from railspec.formats.gtfs.distances import Length
from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.service_days import day_origin
from railspec.formats.gtfs.stops import Stop
from railspec.formats.gtfs.trips import Trip


class Visit(NamedTuple):
    """A call, in terms of the problem's stations."""

    station: str
    arrives: int
    departs: int
    metres: int


class Leg(NamedTuple):
    """A ride that has no assembly yet."""

    origin: str
    departs: Instant
    destination: str
    arrives: Instant
    metres: int


@frozen
class Run:
    """A journey that has no assembly yet. An empty ride that the import adds has no `trip`."""

    train: str
    day: date
    legs: tuple[Leg, ...]
    trip: Trip | None = None

    @property
    def first(self) -> Leg:
        return self.legs[0]

    @property
    def last(self) -> Leg:
        return self.legs[-1]

    @property
    def is_empty(self) -> bool:
        return self.trip is None or self.trip.is_empty

    def journey(self, assembly: str, stations: Mapping[str, Stop]) -> Journey:
        rides = tuple(Ride(*leg, (assembly,), empty=self.is_empty) for leg in self.legs)
        if self.trip and not self.trip.is_empty:
            return Journey(self.train, rides, self.trip.name)
        way = f"{stations[self.first.origin].name} to {stations[self.last.destination].name}"
        return Journey(self.train, rides, f"{(self.trip and self.trip.number) or way} (empty)")


def ways_of(
    lengths: Mapping[Trip, Length], stations: Mapping[str, Stop], findings: Findings
) -> dict[Trip, list[Visit]]:
    """The visits of each trip that gets anywhere."""
    ways = {}
    for trip, (odometer, _, _) in lengths.items():
        way = [
            Visit(stations[call.stop.id].id, call.arrives, call.departs, round(metres))
            for call, metres in zip(trip.calls, odometer, strict=True)
        ]
        if len({visit.station for visit in way}) > 1:
            ways[trip] = way
        elif trip.is_empty:
            findings.note("an empty trip within one station is left out", f"trip {trip.id}")
        else:
            findings.dropped("it never leaves its station", f"trip {trip.id}")
    return ways


def terminals_of(way: Sequence[Visit]) -> list[Visit]:
    """Both ends. α8 forbids a ride to end where it starts, so a loop is also cut half-way round."""
    first, last = way[0], way[-1]
    if first.station != last.station:
        return [first, last]
    elsewhere = (visit for visit in way if visit.station != first.station)
    return [first, min(elsewhere, key=lambda visit: abs(2 * visit.metres - last.metres)), last]


def runs_of(trip: Trip, way: Sequence[Visit], findings: Findings) -> Iterator[Run]:
    terminals = terminals_of(way)
    if len(terminals) > 2:
        findings.repaired("a trip that ends where it starts is one journey of two rides", f"trip {trip.id}")
    for day in trip.days:
        origin = day_origin(day, trip.route.timezone)
        for start in trip.starts or (way[0].departs,):
            train = f"{trip.id}@{spell_clock(start // 60)}" if trip.starts else trip.id
            legs = _legs(trip, terminals, origin + start - way[0].departs, findings)
            yield Run(train, day, tuple(legs), trip)


def _legs(trip: Trip, terminals: Sequence[Visit], origin: int, findings: Findings) -> Iterator[Leg]:
    """Seconds are cut off at both ends, so trips that follow each other in the feed still do."""
    arrives = (origin + terminals[0].departs) // 60
    for here, there in pairwise(terminals):
        if (origin + here.departs) % 60 or (origin + there.arrives) % 60:
            findings.repaired("seconds are cut off", f"route {trip.route}")
        departs = max((origin + here.departs) // 60, arrives)
        arrives = (origin + there.arrives) // 60
        if arrives <= departs:
            arrives = departs + 1
            findings.repaired("a ride that takes no time is given one minute", f"trip {trip.id}")
        yield Leg(here.station, departs, there.station, arrives, max(1, there.metres - here.metres))
