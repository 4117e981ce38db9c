"""How far each trip runs, by the best source that the stops' coordinates bear out."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate, pairwise
from statistics import median

import numpy as np

from railspec.formats.gtfs.cells import real_or_none
from railspec.formats.gtfs.feed import Feed
from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.geometry import (
    SLACK,
    Fit,
    Point,
    fit,
    metres_between,
    point_or_none,
    without_loops,
)
from railspec.formats.gtfs.trips import Trip

Odometer = list[float]
"""The distance run at each call of a trip."""

UNITS = {"metres": 1.0, "km": 1000.0, "feet": 0.3048, "miles": 1609.344}
LEAST_DETOUR, MOST_DETOUR = 0.9, 3.0
"""What a length can be, as a multiple of the straight lines from stop to stop."""
USUAL_DETOUR = 1.15
AGREEMENT = 0.1
OFF_SHAPE = 500
"""A shape that passes further from a stop than this many metres is not the trip's."""
USUAL_SPEED, TOP_SPEED = 50 / 3.6, 500 / 3.6
"""In metres a second."""


def measure(feed: Feed, trips: Sequence[Trip]) -> dict[Trip, Odometer]:
    """Each trip's odometer, in metres. Trips over the same stops and shape are measured once."""
    shapes = _read_shapes(feed, {trip.shape for trip in trips} - {""})
    patterns = defaultdict(list)
    for trip in trips:
        patterns[trip.route.id, trip.shape, *((call.stop.id, call.travelled) for call in trip.calls)].append(
            trip
        )
    units = _units([alike[0] for alike in patterns.values()])
    odometers: dict[Trip, Odometer] = {}
    sources: Counter[str] = Counter()
    for alike in patterns.values():
        source, odometer = _best(alike[0], units.get(alike[0].route.id), shapes, feed.findings)
        odometers |= dict.fromkeys(alike, odometer)
        sources[source] += len(alike)
    for source, count in sources.most_common():
        feed.findings.note("km are measured", f"{source} ({count:,} of {len(trips):,} trips)")
    for trip, odometer in odometers.items():
        if odometer[-1] > TOP_SPEED * (trip.calls[-1].arrives - trip.calls[0].departs + 120):
            feed.findings.note("faster than any train, so a time or a stop is wrong", f"trip {trip.id}")
    return odometers


def _best(
    trip: Trip, unit: str | None, shapes: Mapping[str, list[Point]], findings: Findings
) -> tuple[str, Odometer]:
    for call in trip.calls:
        if call.stop.point is None:
            findings.repaired("a stop has no usable coordinates, and is placed by the times", str(call.stop))
    straight = _straight(trip)
    if straight is None:
        speed = f"from running times at an assumed {USUAL_SPEED * 3.6:.0f} km/h"
        return speed, [USUAL_SPEED * (call.arrives - trip.calls[0].arrives) for call in trip.calls]
    drawn = _drawn(trip, shapes.get(trip.shape, []), straight, findings)
    if trip.shape and not drawn:
        findings.repaired("a shape is missing or does not follow the stops, and is not used", trip.shape)
    if unit and (stated := _stated(trip)):
        stated = [UNITS[unit] * reading for reading in stated]
        if abs(stated[-1] / drawn[-1] - 1) <= AGREEMENT if drawn else _is_plausible(stated, straight):
            return f"by shape_dist_traveled in {unit}", stated
    if any(call.travelled for call in trip.calls):
        findings.repaired("shape_dist_traveled does not fit the map, and is not used", f"route {trip.route}")
    if drawn:
        return "along the shape, from first to last stop", drawn
    return f"in straight lines from stop to stop, times {USUAL_DETOUR}", [USUAL_DETOUR * m for m in straight]


def _is_plausible(odometer: Odometer, straight: Odometer) -> bool:
    return LEAST_DETOUR <= odometer[-1] / straight[-1] <= MOST_DETOUR


def _straight(trip: Trip) -> Odometer | None:
    points = [call.stop.point for call in trip.calls if call.stop.point]
    readings = [0.0, *accumulate(metres_between(*hop) for hop in pairwise(points))]
    return _at_every_call(trip, readings) if readings[-1] >= 1 else None


def _drawn(trip: Trip, shape: Sequence[Point], straight: Odometer, findings: Findings) -> Odometer | None:
    """Only the part of the shape that the trip runs counts, and no loop that serves none of its stops."""
    whole, direct = _fit(trip, shape, straight), _fit(trip, without_loops(shape), straight)
    if whole is None:
        return None
    odometer = _at_every_call(trip, whole.places)
    if direct and all(new <= old + SLACK for new, old in zip(direct.offsets, whole.offsets, strict=True)):
        shorter = _at_every_call(trip, direct.places)
        if shorter[-1] < odometer[-1] - SLACK:
            findings.repaired(
                "a shape runs in a circle that serves no stop, which is not counted", trip.shape
            )
            return shorter
    return odometer


def _fit(trip: Trip, shape: Sequence[Point], straight: Odometer) -> Fit | None:
    """A shape may be drawn against the way of its trip."""
    points = [call.stop.point for call in trip.calls if call.stop.point]
    for line in (shape, shape[::-1]):
        found = fit(line, points)
        if (
            found
            and max(found.offsets) <= OFF_SHAPE
            and _is_plausible(_at_every_call(trip, found.places), straight)
        ):
            return found
    return None


def _stated(trip: Trip) -> Odometer | None:
    given = {n: call.travelled for n, call in enumerate(trip.calls) if call.travelled is not None}
    readings = list(given.values())
    if not {0, len(trip.calls) - 1} <= given.keys() or readings != sorted(readings):
        return None
    return [float(x) - readings[0] for x in np.interp(range(len(trip.calls)), list(given), readings)]


def _at_every_call(trip: Trip, readings: Sequence[float]) -> Odometer:
    """From readings at the stops with coordinates. A hop to or from another is run at their mean speed."""
    placed = [n for n, call in enumerate(trip.calls) if call.stop.point]
    if len(placed) == len(trip.calls):
        return [reading - readings[0] for reading in readings]
    times = np.array([call.arrives + n for n, call in enumerate(trip.calls)])  # rising strictly
    start, end = times[placed[0]], times[placed[-1]]
    beyond = (times - times.clip(start, end)) * (readings[-1] - readings[0]) / (end - start)
    odometer = np.interp(times, times[placed], readings) + beyond
    return [float(reading) for reading in odometer - odometer[0]]


def _units(trips: Sequence[Trip]) -> dict[str, str]:
    """For each route, the smallest unit in which its stated distances are no shorter than straight lines."""
    ratios = defaultdict(list)
    for trip in trips:
        if (stated := _stated(trip)) and (straight := _straight(trip)):
            ratios[trip.route.id].append(stated[-1] / straight[-1])
    units = {}
    for route, found in ratios.items():
        if fitting := [unit for unit, metres in UNITS.items() if metres * median(found) >= LEAST_DETOUR]:
            units[route] = min(fitting, key=UNITS.__getitem__)
    return units


def _read_shapes(feed: Feed, wanted: Collection[str]) -> dict[str, list[Point]]:
    numbered = defaultdict(list)
    for row in feed.rows("shapes", wanted.__contains__) if wanted else ():
        number = real_or_none(row["shape_pt_sequence"])
        point = point_or_none(row["shape_pt_lat"], row["shape_pt_lon"])
        if number is None or point is None:
            feed.findings.repaired("an unreadable point of a shape is left out", row.place)
        else:
            numbered[row["shape_id"]].append((number, point))
    feed.stop_if_faulty()
    return {shape: [point for _, point in sorted(points)] for shape, points in numbered.items()}
