"""Patterns: trips over the same stops, with the same shape and stated distances, are measured once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from attrs import frozen

from railspec.formats.gtfs.calls import Call
from railspec.formats.gtfs.geometry import Point, metres_between
from railspec.formats.gtfs.trips import Trip

Odometer = list[float]
"""The metres run at each call of a trip."""

LEAST_DETOUR, USUAL_DETOUR, MOST_DETOUR = 0.9, 1.15, 3.0
"""What a length can be, as a multiple of the straight lines from stop to stop."""
USUAL_SPEED, TOP_SPEED, TOP_URBAN_SPEED = 50 / 3.6, 500 / 3.6, 200 / 3.6
"""In metres a second."""
ROUNDING = 120
"""A running time may be this many seconds longer than a timetable shows."""


@frozen(eq=False)
class Pattern:
    """`trips` are in order of their running time. The positions of `misplaced` stops are not used."""

    trips: Sequence[Trip]
    misplaced: frozenset[str] = frozenset()

    @property
    def trip(self) -> Trip:
        """The trip whose times stand for all."""
        return self.trips[len(self.trips) // 2]

    @property
    def calls(self) -> Sequence[Call]:
        return self.trip.calls

    @property
    def top_speed(self) -> float:
        return TOP_SPEED if self.trip.route.mode == "rail" else TOP_URBAN_SPEED

    def seconds(self, start: int = 0, end: int = -1) -> int:
        """The most that the train can have from one call to a later one."""
        return self.calls[end].arrives - self.calls[start].departs + ROUNDING

    @cached_property
    def points(self) -> dict[int, Point]:
        """The usable positions, by the number of the call."""
        stops = enumerate(call.stop for call in self.calls)
        return {n: stop.point for n, stop in stops if stop.point and stop.id not in self.misplaced}

    def apart(self, one: int, other: int) -> float:
        return metres_between(self.points[one], self.points[other])

    @cached_property
    def straight(self) -> Odometer | None:
        """In straight lines from stop to stop."""
        readings = [0.0, *accumulate(self.apart(*hop) for hop in pairwise(self.points))]
        return self.at_every_call(readings) if readings[-1] >= 1 else None

    def at_every_call(self, readings: Sequence[float]) -> Odometer:
        """From readings at the usable positions. A hop to or from another stop is run at their mean speed."""
        placed = list(self.points)
        if len(placed) == len(self.calls):
            return [reading - readings[0] for reading in readings]
        times = np.array([call.arrives + n for n, call in enumerate(self.calls)])  # rising strictly
        start, end = times[placed[0]], times[placed[-1]]
        beyond = (times - times.clip(start, end)) * (readings[-1] - readings[0]) / (end - start)
        odometer = np.interp(times, times[placed], readings) + beyond
        return [float(reading) for reading in odometer - odometer[0]]

    def __str__(self) -> str:
        more = f" and {len(self.trips) - 1:,} like it" * (len(self.trips) > 1)
        return f"{min(self.trips, key=lambda trip: trip.id)}{more}"


def patterns_of(trips: Iterable[Trip]) -> list[Pattern]:
    alike = defaultdict(list)
    for trip in trips:
        calls = ((call.stop.id, call.travelled) for call in trip.calls)
        alike[trip.route.id, trip.shape, trip.is_empty, *calls].append(trip)
    return [Pattern(sorted(group, key=lambda trip: trip.seconds)) for group in alike.values()]


def is_plausible(metres: float, straight: float) -> bool:
    return LEAST_DETOUR * straight <= metres <= MOST_DETOUR * straight
