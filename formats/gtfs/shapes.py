"""What shapes.txt tells of the length of a pattern."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np
from attrs import frozen
from scipy.spatial import KDTree

from railspec.formats.gtfs.cells import real_or_none
from railspec.formats.gtfs.feed import Feed
from railspec.formats.gtfs.geometry import SLACK, Fit, Point, fit, in_space, point_or_none, without_loops
from railspec.formats.gtfs.patterns import LEAST_DETOUR, USUAL_DETOUR, Odometer, Pattern, is_plausible
from railspec.formats.gtfs.stops import Stop

OFF_SHAPE = 500
"""A shape that passes further from a stop than this many metres does not serve it."""


@frozen
class Shape:
    """A sketch has no points but stops, so it shows none of the bends between them."""

    points: Sequence[Point]
    is_sketch: bool


@frozen
class Drawing:
    """A shape, laid over the stops of a pattern.

    `odometer` is None if the shape alone is not to be believed. `lengths` are those that it would confirm
    if the feed stated them. `missed` are the stops that it does not pass.
    """

    odometer: Odometer | None = None
    lengths: tuple[float, ...] = ()
    missed: tuple[Stop, ...] = ()
    has_circle: bool = False
    is_sketch: bool = False
    is_partial: bool = False


def read_shapes(feed: Feed, wanted: Collection[str], stops: Iterable[Stop]) -> dict[str, Shape]:
    numbered = defaultdict(list)
    for row in feed.rows("shapes", wanted.__contains__) if wanted else ():
        number = real_or_none(row["shape_pt_sequence"])
        point = point_or_none(row["shape_pt_lat"], row["shape_pt_lon"])
        if number is None or point is None:
            feed.findings.repaired("an unreadable point of a shape is left out", row.place)
        else:
            numbered[row["shape_id"]].append((number, point))
    feed.stop_if_faulty()
    if not numbered:
        return {}
    tree, shapes = KDTree(in_space([stop.point for stop in stops if stop.point])), {}
    for name, entries in numbered.items():
        points = [point for _, point in sorted(entries)]
        shapes[name] = Shape(points, bool(np.all(tree.query(in_space(points))[0] <= SLACK)))
    return shapes


def drawing_of(pattern: Pattern, shape: Shape | None) -> Drawing:
    if shape is None or pattern.straight is None or len(shape.points) < 2:
        return Drawing()
    drawing = _in_one_go(pattern, shape.points, pattern.straight[-1])
    if shape.is_sketch:
        return Drawing(drawing.odometer and [USUAL_DETOUR * m for m in drawing.odometer], is_sketch=True)
    if drawing.odometer:
        return drawing
    in_hops = _hop_by_hop(pattern, shape.points)
    return in_hops if in_hops.odometer or not drawing.lengths else drawing


def _in_one_go(pattern: Pattern, shape: Sequence[Point], straight: float) -> Drawing:
    """Only the part of the shape that the trip runs counts, and no loop that serves none of its stops."""
    stops = list(pattern.points.values())
    if (whole := _fit(shape, stops)) is None:
        return Drawing()
    odometers = [pattern.at_every_call(whole.places)]
    loopless = without_loops(shape)
    direct = _fit(loopless, stops) if len(loopless) < len(shape) else None
    if direct and all(new <= old + SLACK for new, old in zip(direct.offsets, whole.offsets, strict=True)):
        shorter = pattern.at_every_call(direct.places)
        if LEAST_DETOUR * straight <= shorter[-1] < odometers[0][-1] - SLACK:
            odometers.append(shorter)
    lengths = tuple(odometer[-1] for odometer in odometers if odometer[-1] >= LEAST_DETOUR * straight)
    believed = odometers[-1] if is_plausible(odometers[-1][-1], straight) else None
    return Drawing(believed, lengths, has_circle=len(odometers) > 1)


def _hop_by_hop(pattern: Pattern, shape: Sequence[Point]) -> Drawing:
    """For a train that turns back on its shape, or leaves it. The shape must measure most of the way."""
    hops, estimated, served = [], 0.0, set[int]()
    for one, other in pairwise(pattern.points):
        straight, found = pattern.apart(one, other), _fit(shape, [pattern.points[one], pattern.points[other]])
        if found:
            served |= {one, other}
        if found and (straight <= SLACK or is_plausible(_length(found), straight)):
            hops.append(_length(found))
        else:
            hops.append(USUAL_DETOUR * straight)
            estimated += hops[-1]
    others = ((n, fit(shape, [point])) for n, point in pattern.points.items() if n not in served)
    missed = tuple(pattern.calls[n].stop for n, near in others if not near or near.offsets[0] > OFF_SHAPE)
    if 2 * estimated > sum(hops):
        return Drawing(missed=missed)
    odometer = pattern.at_every_call([0.0, *accumulate(hops)])
    return Drawing(odometer, () if estimated else (odometer[-1],), missed, is_partial=estimated > 0)


def _fit(shape: Sequence[Point], stops: Sequence[Point]) -> Fit | None:
    """A shape may be drawn against the way of its trip. A ring fits both ways, and the shorter counts."""
    fits = (fit(line, stops) for line in (shape, shape[::-1]))
    close = (found for found in fits if found and max(found.offsets) <= OFF_SHAPE)
    if len(stops) > 2:
        return next(close, None)
    return min(close, key=lambda found: sum(found.offsets) + _length(found) / 100, default=None)


def _length(found: Fit) -> float:
    return found.places[-1] - found.places[0]
