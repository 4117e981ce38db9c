"""shape_dist_traveled, whose unit a feed does not state: which units fit each pattern, and which is taken."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

import numpy as np
from attrs import evolve, frozen

from railspec.formats.gtfs.patterns import (
    LEAST_DETOUR,
    MOST_DETOUR,
    USUAL_DETOUR,
    USUAL_SPEED,
    Odometer,
    Pattern,
    is_plausible,
)
from railspec.formats.gtfs.shapes import Drawing

UNITS = {"metres": 1.0, "km": 1000.0, "feet": 0.3048, "miles": 1609.344}
AGREEMENT = 0.1
"""A stated length that is within this share of the shape's is confirmed by it."""
PLATFORM = 200
"""A train may halt this many metres from the position of its stop."""
LEAST_SPEED = 8 / 3.6
NO_FIT, CLOSE_FIT = 1.0, 0.12
"""Misfits: the logarithm of how many times a length is longer or shorter than was to be expected."""


@frozen
class Reading:
    """The stated distances of a pattern in one unit.

    They fit only if the stops that they `blame` are misplaced. `rivals` are other units that fit too.
    """

    unit: str
    odometer: Odometer
    misfit: float
    is_confirmed: bool = False
    blame: frozenset[str] = frozenset()
    rivals: tuple["Reading", ...] = ()


def readings_of(drawings: Mapping[Pattern, Drawing], unit: str | None) -> dict[Pattern, Reading]:
    """The reading of each pattern whose stated distances the other sources bear out."""
    units = [unit] if unit else list(UNITS)
    fitting = {
        pattern: _fits(pattern, drawing, given, units)
        for pattern, drawing in drawings.items()
        if (given := _given(pattern))
    }
    by_route: defaultdict[str, dict[Pattern, dict[str, Reading]]] = defaultdict(dict)
    for pattern, fits in fitting.items():
        by_route[pattern.trip.route.id][pattern] = fits
    in_feed = {u: _misfit(fitting, u) for u in units}
    confirmed = {u for fits in fitting.values() for u, found in fits.items() if found.is_confirmed}
    chosen, left = {}, {}
    for own in by_route.values():
        ranks = {u: _misfit(own, u) + in_feed[u] / 2 for u in units}
        usual = min(units, key=ranks.__getitem__)
        for pattern, fits in own.items():
            ranked = sorted(fits.values(), key=lambda found: ranks[found.unit])
            best = next(iter(ranked), None)
            if best and (best.unit == usual or best.is_confirmed or best.misfit <= CLOSE_FIT):
                chosen[pattern] = best if best.unit in confirmed else evolve(best, rivals=tuple(ranked[1:]))
            elif drawings[pattern].odometer is None and (unit or in_feed[usual] < NO_FIT):
                left[pattern] = usual
    return chosen | dict(_long_ways(left, chosen))


def _fits(
    pattern: Pattern, drawing: Drawing, given: Mapping[int, float], units: Sequence[str]
) -> dict[str, Reading]:
    """If both the figures and the times contradict the positions, the times alone judge the figures."""
    fits = {u: found for u in units if (found := _reading(pattern, drawing, given, u))}
    if fits or not pattern.straight or pattern.straight[-1] <= pattern.top_speed * pattern.seconds():
        return fits
    unplaced = evolve(pattern, misplaced=frozenset(call.stop.id for call in pattern.calls))
    return _fits(unplaced, drawing, given, units)


def _misfit(fitting: Mapping[Pattern, Mapping[str, Reading]], unit: str) -> float:
    """The mean over all trips, so that one odd pattern does not decide for the others."""
    misfits = [min(fits[unit].misfit, NO_FIT) if unit in fits else NO_FIT for fits in fitting.values()]
    return float(np.average(misfits, weights=[len(p.trips) for p in fitting])) if misfits else NO_FIT


def _long_ways(
    left: Mapping[Pattern, str], chosen: Mapping[Pattern, Reading]
) -> Iterator[tuple[Pattern, Reading]]:
    """A train that reverses between two stops runs far more than the straight line, and takes its time."""
    fastest = max((found.odometer[-1] / p.seconds() for p, found in chosen.items()), default=math.inf)
    for pattern, unit in left.items():
        stated = {n: UNITS[unit] * reading for n, reading in _given(pattern).items()}
        total, speed = stated[len(pattern.calls) - 1], min(1.25 * fastest, pattern.top_speed)
        if pattern.straight and MOST_DETOUR * pattern.straight[-1] < total <= speed * pattern.seconds():
            yield pattern, Reading(unit, _spread(pattern, stated), NO_FIT)


def _given(pattern: Pattern) -> dict[int, float]:
    """What was run at each call that states it. Figures that fall are taken as a run back along the shape."""
    given = {n: call.travelled for n, call in enumerate(pattern.calls) if call.travelled is not None}
    run = [0.0, *accumulate(abs(later - earlier) for earlier, later in pairwise(given.values()))]
    is_whole = {0, len(pattern.calls) - 1} <= given.keys()
    return dict(zip(given, run, strict=True)) if is_whole and 0 < run[-1] < 1e15 else {}


def _reading(pattern: Pattern, drawing: Drawing, given: Mapping[int, float], unit: str) -> Reading | None:
    stated = {n: UNITS[unit] * reading for n, reading in given.items()}
    total = stated[len(pattern.calls) - 1]
    if (error := min((abs(total / length - 1) for length in drawing.lengths), default=1)) <= AGREEMENT:
        return Reading(unit, _spread(pattern, stated), error, is_confirmed=True)
    if drawing.lengths and drawing.odometer:
        return None
    if pattern.straight is None:
        speed = total / pattern.seconds()
        fits = LEAST_SPEED <= speed <= pattern.top_speed
        return Reading(unit, _spread(pattern, stated), abs(math.log(speed / USUAL_SPEED))) if fits else None
    figures = [call.travelled for call in pattern.calls if call.travelled is not None]
    if figures != sorted(figures) and _short_hops(pattern, stated):
        return None
    blame = frozenset(pattern.calls[n].stop.id for n in _suspects(pattern, stated))
    mended = evolve(pattern, misplaced=pattern.misplaced | blame) if blame else pattern
    if mended.straight is None or not is_plausible(total, mended.straight[-1]):
        return None
    detour = total / mended.straight[-1]
    misfit = abs(math.log(detour / USUAL_DETOUR)) + len(blame) / len(pattern.calls) + (detour < 0.98) / 2
    return Reading(unit, _spread(mended, stated), misfit, blame=blame)


def _is_short(pattern: Pattern, stated: Mapping[int, float], one: int, other: int) -> bool:
    return stated[other] - stated[one] < LEAST_DETOUR * pattern.apart(one, other) - PLATFORM


def _short_hops(pattern: Pattern, stated: Mapping[int, float]) -> set[tuple[int, int]]:
    """The hops that are stated as shorter than their straight line."""
    hops = pairwise(n for n in stated if n in pattern.points)
    return {hop for hop in hops if _is_short(pattern, stated, *hop)}


def _suspects(pattern: Pattern, stated: Mapping[int, float]) -> Iterator[int]:
    """The calls whose position alone disagrees with the stated distances."""
    if not (short := _short_hops(pattern, stated)):
        return
    calls = [n for n in stated if n in pattern.points]
    for before, here, after in zip(calls, calls[1:], calls[2:], strict=False):
        if {(before, here), (here, after)} <= short and not _is_short(pattern, stated, before, after):
            yield here
    pace = stated[len(pattern.calls) - 1] / pattern.seconds()
    for end, hop in ((calls[0], (calls[0], calls[1])), (calls[-1], (calls[-2], calls[-1]))):
        if short == {hop} and len(calls) > 2:  # the position or the figure is wrong, and the time tells which
            expected = pace * pattern.seconds(*hop)
            if expected**2 < pattern.apart(*hop) * (stated[hop[1]] - stated[hop[0]]):
                yield end


def _spread(pattern: Pattern, stated: Mapping[int, float]) -> Odometer:
    """Calls without a figure lie in proportion. So do all on the way, if some figure is impossible."""
    if _short_hops(pattern, stated):
        stated = {n: stated[n] for n in (0, len(pattern.calls) - 1)}
    if len(stated) == len(pattern.calls):
        return list(stated.values())
    along = np.array(pattern.straight or [call.arrives for call in pattern.calls], dtype=float)
    along += np.arange(len(along)) / 1000  # rising strictly
    return [float(reading) for reading in np.interp(along, along[list(stated)], list(stated.values()))]
