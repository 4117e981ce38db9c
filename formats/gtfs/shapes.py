"""What shapes.txt tells of the length of a pattern."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from attrs import frozen
from scipy.spatial import KDTree

from railspec.formats.gtfs.cells import real_or_none
from railspec.formats.gtfs.feed import Feed
from railspec.formats.gtfs.geometry import (
    SLACK,
    Fit,
    Point,
    fit,
    in_space,
    metres_between,
    point_or_none,
    without_loops,
)
from railspec.formats.gtfs.patterns import (
    LEAST_DETOUR,
    USUAL_DETOUR,
    USUAL_SPEED,
    Odometer,
    Pattern,
    is_plausible,
)
from railspec.formats.gtfs.stops import Stop

OFF_SHAPE = 500
"""A shape that passes further from a stop than this many metres does not serve it."""
TURN_SECONDS = 300
"""A train that reverses also stands so long. A shorter delay on one hop shows no longer way."""


@frozen
class Shape:
    """A sketch has no points but stops, so it shows none of the bends between them."""

    points: Sequence[Point]
    is_sketch: bool

    @cached_property
    def metres(self) -> float:
        return float(np.linalg.norm(np.diff(in_space(self.points), axis=0), axis=1).sum())


@frozen
class Drawing:
    """A shape, laid over the stops of a pattern.

    `odometer` is None if the shape alone is not to be believed. `lengths` are those that it would confirm
    if the feed stated them. `missed` are the stops that it does not pass. `left_out` are the metres of
    the circles and spurs that serve no stop and are not counted, and `reversal` of those that are.
    """

    odometer: Odometer | None = None
    lengths: tuple[float, ...] = ()
    missed: tuple[Stop, ...] = ()
    left_out: float = 0
    reversal: float = 0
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
    drawing = _in_one_go(pattern, shape, pattern.straight[-1])
    if shape.is_sketch:
        return Drawing(drawing.odometer and [USUAL_DETOUR * m for m in drawing.odometer], is_sketch=True)
    if drawing.odometer:
        return drawing
    in_hops = _hop_by_hop(pattern, shape.points)
    return in_hops if in_hops.odometer or not drawing.lengths else drawing


def _in_one_go(pattern: Pattern, drawn: Shape, straight: float) -> Drawing:
    """Only the part that the trip runs counts. So does a loop without a stop, if it has the time."""
    shape, stops = drawn.points, list(pattern.points.values())
    if (whole := _fit(shape, stops)) is None:
        return Drawing()
    odometers = [pattern.at_every_call(whole.places)]
    joins_ends = all(metres_between(shape[end], stops[end]) <= OFF_SHAPE / 2 for end in (0, -1))
    if joins_ends and drawn.metres > _length(whole) + 2 * OFF_SHAPE:  # it passes an end, and comes back to it
        odometers.insert(0, pattern.at_every_call([0, *whole.places[1:-1], drawn.metres]))
    loopless = without_loops(shape)
    direct = _fit(loopless, stops) if len(loopless) < len(shape) else None
    if direct and all(new <= old + SLACK for new, old in zip(direct.offsets, whole.offsets, strict=True)):
        shorter = pattern.at_every_call(direct.places)
        if LEAST_DETOUR * straight <= shorter[-1] < odometers[-1][-1] - SLACK:
            odometers.append(shorter)
    lengths = tuple(odometer[-1] for odometer in odometers if odometer[-1] >= LEAST_DETOUR * straight)
    long, short = odometers[0], odometers[-1]
    if not is_plausible(short[-1], straight):
        return Drawing(None, lengths)
    if _takes_the_time(pattern, long, short):
        return Drawing(long, lengths, reversal=long[-1] - short[-1])
    return Drawing(short, lengths, left_out=long[-1] - short[-1])


def _takes_the_time(pattern: Pattern, long: Odometer, short: Odometer) -> bool:
    """Whether the hops in which two ways differ fit the long one better, at the speed of the others."""
    far, near = np.diff(long), np.diff(short)
    if not (differs := far > near + OFF_SHAPE).any():
        return False
    seconds = np.array([later.arrives - call.departs for call, later in pairwise(pattern.calls)])
    others = seconds[~differs].sum()
    speed = near[~differs].sum() / others if others else USUAL_SPEED
    expected = speed * (seconds[differs].sum() - TURN_SECONDS)
    return bool(2 * expected > far[differs].sum() + near[differs].sum())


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
