"""How far each trip runs. For each pattern, stated distances, shape, positions and times judge each other."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from railspec.formats.gtfs.feed import Feed
from railspec.formats.gtfs.findings import Findings, about_km
from railspec.formats.gtfs.patterns import (
    LEAST_DETOUR,
    ROUNDING,
    USUAL_DETOUR,
    USUAL_SPEED,
    Odometer,
    Pattern,
    patterns_of,
)
from railspec.formats.gtfs.positions import out_of_reach
from railspec.formats.gtfs.shapes import Drawing, Shape, drawing_of, read_shapes
from railspec.formats.gtfs.stated import Reading, readings_of
from railspec.formats.gtfs.stops import Stop
from railspec.formats.gtfs.trips import Trip

ODD_DETOUR = 1.8
"""A trip that is so many times its straight lines is reported."""
CRAWL, SLACK_SECONDS = 5 / 3.6, 2 * 3600
"""So is one that takes these seconds longer than it would at so many metres a second."""


class Length(NamedTuple):
    """`source` says how it was found. An estimate rests on an assumed detour or speed."""

    odometer: Odometer
    source: str
    is_estimate: bool = False


def measure(feed: Feed, trips: Sequence[Trip], stops: Iterable[Stop], unit: str | None) -> dict[Trip, Length]:
    """`unit` is that of shape_dist_traveled, if the user names it."""
    shapes = read_shapes(feed, {trip.shape for trip in trips} - {""}, stops)
    patterns, findings = patterns_of(trips), feed.findings
    misplaced = frozenset(stop for pattern in patterns for stop in out_of_reach(pattern))
    drawings = _drawings(patterns, misplaced, shapes)
    readings = readings_of(drawings, unit)
    if blamed := frozenset(stop for reading in readings.values() for stop in reading.blame):
        drawings = _drawings(patterns, misplaced | blamed, shapes)
        readings = readings_of(drawings, unit)
    lengths: dict[Trip, Length] = {}
    for pattern, drawing in drawings.items():
        length = _best(pattern, drawing, readings.get(pattern))
        lengths |= dict.fromkeys(pattern.trips, length)
        _tell_of_positions(pattern, drawing, findings)
        _tell_of_sources(pattern, drawing, readings.get(pattern), findings)
        _tell_of_outliers(pattern, length, findings)
    _tell_of_units(readings, findings)
    public = [length for trip, length in lengths.items() if not trip.is_empty]
    for (source, is_estimate), count in Counter(length[1:] for length in public).most_common():
        share = f"{source} ({count:,} of {len(public):,} trips)"
        if is_estimate:
            findings.guessed("km are estimated", share)
        else:
            findings.measured("km are measured", share)
    return lengths


def _drawings(
    patterns: Iterable[Pattern], misplaced: frozenset[str], shapes: Mapping[str, Shape]
) -> dict[Pattern, Drawing]:
    mended = (evolve(pattern, misplaced=misplaced) if misplaced else pattern for pattern in patterns)
    return {pattern: drawing_of(pattern, shapes.get(pattern.trip.shape)) for pattern in mended}


def _best(pattern: Pattern, drawing: Drawing, reading: Reading | None) -> Length:
    if reading:
        return Length(reading.odometer, f"by shape_dist_traveled in {reading.unit}")
    if drawing.odometer and not drawing.is_sketch:
        source = (
            "mostly along the shape" if drawing.is_partial else "along the shape, from first to last stop"
        )
        return Length(drawing.odometer, source)
    if pattern.straight:
        odometer = drawing.odometer or [USUAL_DETOUR * metres for metres in pattern.straight]
        return Length(odometer, f"in straight lines from stop to stop, times {USUAL_DETOUR}", True)
    odometer = [USUAL_SPEED * (call.arrives - pattern.calls[0].arrives) for call in pattern.calls]
    return Length(odometer, f"from running times at an assumed {USUAL_SPEED * 3.6:.0f} km/h", True)


def _tell_of_positions(pattern: Pattern, drawing: Drawing, findings: Findings) -> None:
    for stop in (call.stop for n, call in enumerate(pattern.calls) if n not in pattern.points):
        if stop.point:
            what = "a stop's position is wrong by the times or the stated distances, and is not used"
            findings.doubtful(what, f"{stop} at {stop.point.latitude}, {stop.point.longitude}")
        else:
            findings.repaired("a stop has no usable coordinates, and is placed by the times", str(stop))
    for stop in drawing.missed if 2 * len(drawing.missed) < len(pattern.calls) else ():
        what = "a stop lies off its trip's shape, so one of the two is wrong"
        findings.doubtful(what, f"{stop} and shape {pattern.trip.shape}")


def _tell_of_sources(pattern: Pattern, drawing: Drawing, reading: Reading | None, findings: Findings) -> None:
    if reading:
        return
    if any(call.travelled for call in pattern.calls):
        is_whole = None not in (pattern.calls[0].travelled, pattern.calls[-1].travelled)
        cause = "does not fit the map" if is_whole else "is blank at a trip's first or last stop"
        findings.repaired(f"shape_dist_traveled {cause}, and is not used", f"route {pattern.trip.route}")
    shape = pattern.trip.shape
    if drawing.is_sketch:
        findings.repaired("a shape only joins the stops, so it counts as straight lines", shape)
    elif drawing.is_partial:
        findings.repaired("a shape leaves out some of the way, which is estimated from straight lines", shape)
    elif shape and not drawing.odometer:
        findings.repaired("a shape is missing or does not follow the stops, and is not used", shape)
    elif drawing.reversal:
        what = "a shape turns back where no stop is served, which is counted as the train takes the time"
        findings.doubtful(what, f"{pattern}: {about_km(drawing.reversal)} of shape {shape}")
    elif drawing.left_out:
        findings.repaired("a shape runs in a circle that serves no stop, which is not counted", shape)


def _tell_of_outliers(pattern: Pattern, length: Length, findings: Findings) -> None:
    metres, hops = length.odometer[-1], [later - earlier for earlier, later in pairwise(length.odometer)]
    hasty = any(hop > pattern.top_speed * pattern.seconds(n, n + 1) for n, hop in enumerate(hops))
    for trip in pattern.trips:
        if metres > pattern.top_speed * (trip.seconds + ROUNDING) or (hasty and trip is pattern.trip):
            findings.doubtful("faster than any train, so a time or a stop is wrong", str(trip))
        if trip.seconds > metres / CRAWL + SLACK_SECONDS:
            findings.doubtful("slower than any train, so a time may be wrong", str(trip))
    if not pattern.straight or length.is_estimate:
        return
    figures = f"{pattern}: {about_km(metres)} against {about_km(pattern.straight[-1])}"
    if metres > ODD_DETOUR * pattern.straight[-1]:
        findings.doubtful("a trip is far longer than the straight lines from stop to stop", figures)
    elif metres < LEAST_DETOUR * pattern.straight[-1] / 2:
        ends = f"{pattern.calls[0].stop} to {pattern.calls[-1].stop}"
        findings.doubtful(
            "a trip is far shorter than on the map, so a stop is misplaced", f"{ends}, {figures}"
        )
    elif len(hops) > 1 and abs(metres / pattern.straight[-1] - 1) < 0.001:
        findings.doubtful("the feed's length is that of straight lines, so it may be too short", figures)


def _tell_of_units(readings: Mapping[Pattern, Reading], findings: Findings) -> None:
    """The longest trip of each route is the example."""
    told = set()
    for pattern, reading in sorted(readings.items(), key=lambda entry: -entry[1].odometer[-1]):
        if reading.rivals and (route := pattern.trip.route) not in told:
            told.add(route)
            rivals = " or ".join(rival.unit for rival in reading.rivals)
            lengths = " or ".join(
                f"{about_km(r.odometer[-1])} if {r.unit}" for r in (reading, *reading.rivals)
            )
            findings.doubtful(
                f"shape_dist_traveled is read in {reading.unit}, but {rivals} fit too; give --distance-unit",
                f"route {route}: {pattern.trip} runs {lengths}",
            )
