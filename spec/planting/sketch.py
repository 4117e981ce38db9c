"""A problem in the making: a clock, a line of stations, workshops, and duties written stand by stand."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import pairwise, repeat
from typing import Any

from attrs import evolve

from railspec.domain.changes import EmptyRideTerms
from railspec.domain.maintenance import AssemblyType, MaintenanceType, Order, Requirement, Service, Workshop
from railspec.domain.network import ChangeTerms, Line, Net, Station
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import Instant, Interval, instant
from railspec.domain.train import Assembly
from railspec.domain.wear import Gauge, Gauges
from railspec.planning.problem import Problem, Rules
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import LEVELS, STATIONS, Frame, Pace, draw_round_trips

COARSE = ((10, 10), (30, 30), (15, 15), (7, 7), (60, 60), (1, 1))
FINE = ((1, 2), (1, 2), (1, 3), (5, 8))
"""Steps and units. On a fine grid, a ride or an action spans several grid points."""

MOMENTS = (
    ("UTC", "2026-02-02T08:00Z"),
    ("Asia/Kathmandu", "2026-02-04T16:15Z"),  # night begins
    ("America/Los_Angeles", "2026-02-07T08:00Z"),  # midnight
    ("Europe/Amsterdam", "2026-03-29T01:00Z"),  # the clocks go forward
)
"""The period runs across one of these."""


class Sketch:
    """Lengths are given in units of the pace."""

    def __init__(
        self,
        dice: Dice,
        frame: Frame | None,
        units: int,
        stations: int,
        *,
        fine_percent: int = 12,
        levels_percent: int = 25,
    ) -> None:
        self.dice, self.frame = dice, frame
        self.pace = Pace(*dice.pick(FINE if dice.chance(fine_percent) else COARSE), ragged=dice.chance(50))
        self.timezone, moment = dice.pick(MOMENTS)
        start = instant(datetime.fromisoformat(moment)) - self.pace.unit * dice.between(1, units - 1)
        if frame:
            self.pace, self.timezone, start = frame.pace, frame.timezone, frame.start
        self.period = Interval(start, start + units * self.pace.unit - dice.pick((0, 0, 0, 1)))
        self.stations = STATIONS[:stations]
        self.levels: tuple[MaintenanceType, ...] = (MaintenanceType("check"),)
        if dice.chance(levels_percent):
            self.levels = frame.levels if frame else dice.pick(LEVELS[:2])
        self.terms: dict[str, tuple[ChangeTerms, ChangeTerms]] = {}
        self.empty_rides: EmptyRideTerms | None = None
        self.round_trips: EmptyRideTerms | None = None
        self.workshops: list[Workshop] = []
        self.journeys: list[Journey] = []
        self.orders: list[Order] = []
        self.first_station: dict[str, str] = {}
        self.since: dict[str, dict[str, dict[str, int]]] = {}
        self.requires: dict[str, dict[str, Any]] = {}
        self.lines = [Line(ends, self.metres(), self.minutes()) for ends in pairwise(self.stations)]

    def minutes(self, most_units: int = 1) -> int:
        """Up to so many units. If the pace is ragged, it may end before the last of them does."""
        short = self.dice.below(self.pace.unit) if self.pace.ragged else 0
        return self.pace.unit * self.dice.between(1, most_units) - short

    def metres(self) -> int:
        return self.dice.pick((10_000, 10_000, 5_000, 15_000, 7_301))

    def at(self, units: int) -> Instant:
        return self.period.start + units * self.pace.unit

    def allow_changes(self, stations: Iterable[str]) -> None:
        for station in stations:
            day, night = (ChangeTerms(self.minutes(), self.dice.pick((10, 1, 5, 11, 25))) for _ in range(2))
            self.terms[station] = day, self.dice.pick((day, night))

    def allow_empty_rides(self) -> None:
        dice = self.dice
        self.empty_rides = EmptyRideTerms(
            dice.pick((60, 20, 7)), dice.pick((0, 0, 1, 3)), dice.pick((0, 0, 1))
        )
        if self.frame:
            self.empty_rides = self.frame.rules.empty_rides

    def allow_round_trips(self) -> None:
        self.round_trips = (
            self.frame.rules.round_trips if self.frame else draw_round_trips(self.dice, self.pace)
        )

    def workshop(self, station: str, most_units: int = 2, **room: Any) -> None:
        services = [
            Service("emu", level.id, self.minutes(most_units), self.dice.pick((10, 0, 20, 35, 100)))
            for level in self.levels
        ]
        self.workshops.append(Workshop(f"shop{len(self.workshops) + 1}", station, tuple(services), **room))

    def duty(self, stands: Sequence[tuple[str, int]], metres: int | tuple[int, ...] | None = None) -> str:
        """Add an assembly that stands at each station for so many units, and rides on in between.

        `metres` is one length for all rides, or one for each.
        """
        name, now = f"u{len(self.first_station) + 1}", 0
        lengths = iter(metres) if isinstance(metres, tuple) else repeat(metres)
        self.first_station[name], self.since[name] = stands[0][0], {}
        for (origin, units), (destination, _) in pairwise(stands):
            departs, now = self.at(now + units), now + units + 1
            self.ride(name, origin, departs, destination, self.minutes(), next(lengths) or self.metres())
        return name

    def ride(
        self, name: str, origin: str, departs: Instant, destination: str, minutes: int, metres: int
    ) -> None:
        ride = Ride(origin, departs, destination, departs + minutes, metres, (name,))
        self.journeys.append(Journey(str(101 + len(self.journeys)), (ride,)))

    def rides_of(self, name: str) -> list[Ride]:
        return [ride for journey in self.journeys for ride in journey.rides if name in ride.assemblies]

    def use(self, name: str, gauge: Gauge) -> list[int]:
        """What an assembly's own duty has added to a gauge, on each arrival."""
        total, readings = 0, []
        for ride in self.rides_of(name):
            total += ride.metres if gauge is Gauge.DISTANCE else ride.arrives - ride.departs
            readings.append(ride.arrives - self.period.start if gauge is Gauge.ELAPSED else total)
        return readings

    def limit(self, level: str, gauge: Gauge, amount: int, left: Mapping[str, int]) -> None:
        """Limit a gauge, and wear the assemblies so that each has what `left` gives, or else all."""
        self.requires.setdefault(level, {})[gauge.value] = amount
        for name, rest in left.items():
            self.since[name].setdefault(level, {})[gauge.value] = max(0, amount - rest)

    def order(self, name: str, by: Instant) -> None:
        self.orders.append(Order(name, self.dice.pick(self.levels).id, by))

    def problem(self, maintain_due_percent: int = 70) -> Problem:
        stations = (Station(name, None, *self.terms.get(name, ())) for name in self.stations)
        requires = {level: Requirement(**limits) for level, limits in self.requires.items()}
        assemblies = (
            Assembly(
                name, "emu", station, {level: Gauges(**worn) for level, worn in self.since[name].items()}
            )
            for name, station in self.first_station.items()
        )
        rules = (
            self.frame.rules
            if self.frame
            else Rules(self.pace.step, maintain_due=self.dice.chance(maintain_due_percent))
        )
        return Problem(
            timezone=self.timezone,
            period=self.period,
            rules=evolve(rules, empty_rides=self.empty_rides, round_trips=self.round_trips),
            net=Net(tuple(stations), tuple(self.lines)),
            maintenance_types=self.frame.levels if self.frame else self.levels,
            assembly_types=(AssemblyType("emu", requires),),
            workshops=tuple(self.workshops),
            assemblies=tuple(assemblies),
            schedule=Schedule(tuple(self.journeys)),
            orders=tuple(self.orders),
        )
