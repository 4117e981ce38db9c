"""All that the feed decides: stations, lines, journeys, duties and the period. A regime adds the rest."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import cached_property

from attrs import frozen

from railspec.domain.network import Line, Station
from railspec.domain.schedule import Schedule
from railspec.domain.time import Interval, next_on_grid
from railspec.formats.gtfs.fleets import Fleet
from railspec.formats.gtfs.runs import Run
from railspec.formats.gtfs.service_days import midnight
from railspec.formats.gtfs.stops import Stop


@frozen
class Timetable:
    """`station_of` leads from the id of any stop to the stop that stands for its station."""

    timezone: str
    days: Sequence[date]
    station_of: Mapping[str, Stop]
    fleets: Sequence[Fleet]

    def runs(self) -> Iterator[tuple[str, Run]]:
        """Every run with its assembly."""
        return ((name, run) for fleet in self.fleets for name, duty in fleet.duties.items() for run in duty)

    @property
    def trips_by_day(self) -> dict[date, int]:
        counts = Counter(run.day for _, run in self.runs() if not run.is_empty)
        return {day: counts[day] for day in self.days}

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        return tuple(dict.fromkeys(line for fleet in self.fleets for line in fleet.lines))

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        ends = sorted({end for line in self.lines for end in line.between})
        return tuple(Station(end, self.station_of[end].name) for end in ends)

    def called(self, name: str) -> list[Station]:
        """The station that has a stop with this id, or else those with this name."""
        stop = self.station_of.get(name)
        by_id = [station for station in self.stations if stop and station.id == stop.id]
        return by_id or [s for s in self.stations if str(s.name).casefold() == name.casefold()]

    @cached_property
    def depots(self) -> frozenset[str]:
        return frozenset(station.id for station in self.stations if self.station_of[station.id].is_depot)

    @cached_property
    def schedule(self) -> Schedule:
        runs = sorted(self.runs(), key=lambda entry: (entry[1].first.departs, entry[1].train))
        return Schedule(tuple(run.journey(name, self.station_of) for name, run in runs))

    @cached_property
    def period(self) -> Interval:
        """From midnight to midnight, and as many hours more as it takes to hold every departure."""
        start, end = (
            midnight(self.days[0], self.timezone),
            midnight(self.days[-1] + timedelta(1), self.timezone),
        )
        departures = [ride.departs for ride in self.schedule.rides()]
        return Interval(
            min(start, next_on_grid(min(departures) - 59, start, 60)),
            max(end, next_on_grid(max(departures) + 1, end, 60)),
        )
