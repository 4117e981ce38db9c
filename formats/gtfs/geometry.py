"""Distances on the globe, and along a shape."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec.formats.gtfs.cells import real_or_none

METRES_PER_DEGREE = 111_195
SLACK = 50
"""Maps are no more exact than this many metres."""

LENGTH_WEIGHT = 0.01
"""Where a shape passes the stops twice, this much of its length counts against the longer reading."""


class Point(NamedTuple):
    latitude: float
    longitude: float


def point_or_none(latitude: str, longitude: str) -> Point | None:
    """0, 0 is what publishers write when they do not know."""
    north, east = real_or_none(latitude), real_or_none(longitude)
    if north is None or east is None or abs(north) > 90 or abs(east) > 180 or north == east == 0:
        return None
    return Point(north, east)


def metres_between(one: Point, other: Point) -> float:
    """Along the great circle."""
    (y1, x1), (y2, x2) = map(math.radians, one), map(math.radians, other)
    haversine = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return METRES_PER_DEGREE * math.degrees(2 * math.asin(min(1, math.sqrt(haversine))))


def in_space(points: Sequence[Point]) -> NDArray[np.float64]:
    """Three coordinates in metres, between which short distances are those on the globe."""
    north, east = np.radians(_array(points)).T
    unit = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=1)
    return np.asarray(unit * math.degrees(METRES_PER_DEGREE), dtype=float)


def _array(points: Sequence[Point]) -> NDArray[np.float64]:
    """Many times faster than letting numpy look into each tuple."""
    return np.fromiter(chain.from_iterable(points), float, 2 * len(points)).reshape(-1, 2)


class Fit(NamedTuple):
    """For each stop, how far along a shape it lies and how far beside it, in metres."""

    places: list[float]
    offsets: list[float]


def fit(shape: Sequence[Point], stops: Sequence[Point]) -> Fit | None:
    """The closest fit that keeps the stops in their order, if there is any."""
    if len(shape) < 2:
        return None
    line, points = _array(shape), _array(stops)
    scale = np.stack([np.ones(len(line) - 1), np.cos(np.radians(line[:-1, 0]))], axis=1) * METRES_PER_DEGREE
    segments = np.diff(line, axis=0) * scale
    lengths = np.hypot(*segments.T)
    to_stop = (points[:, None] - line[:-1]) * scale
    share = np.clip((to_stop * segments).sum(axis=2) / np.maximum(lengths**2, 1e-9), 0, 1)
    offset = np.linalg.norm(to_stop - share[..., None] * segments, axis=2)
    along = np.cumsum(lengths) - lengths + share * lengths

    # cost[s, g]: the least sum of offsets with stop s on segment g, and the earlier stops before it.
    cost = offset.copy()
    cost[0] -= LENGTH_WEIGHT * along[0]
    cost[-1] += LENGTH_WEIGHT * along[-1]
    for stop in range(1, len(stops)):
        on_earlier = np.append(np.inf, np.minimum.accumulate(cost[stop - 1])[:-1])
        on_same = np.where(along[stop - 1] <= along[stop] + SLACK, cost[stop - 1], np.inf)
        cost[stop] += np.minimum(on_earlier, on_same)
    segment, places, offsets = len(lengths) - 1, [math.inf], []
    for stop in reversed(range(len(stops))):
        allowed = np.where(along[stop] <= places[-1] + SLACK, cost[stop], np.inf)[: segment + 1]
        segment = int(allowed.argmin())
        if allowed[segment] == np.inf:
            return None
        places.append(min(float(along[stop, segment]), places[-1]))
        offsets.append(float(offset[stop, segment]))
    return Fit(places[:0:-1], offsets[::-1])


def without_loops(shape: Sequence[Point]) -> list[Point]:
    """The shape, less every stretch that leads back to the very point that it left."""
    last_visit = {point: n for n, point in enumerate(shape)}
    kept, n = [], 0
    while n < len(shape):
        kept.append(shape[n])
        n = last_visit[shape[n]] + 1
    return kept
