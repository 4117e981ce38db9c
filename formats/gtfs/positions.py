"""Stops whose position the running times contradict. A train that runs out and back has the time for it."""

from itertools import pairwise
from statistics import median

from railspec.formats.gtfs.patterns import Pattern

BURST, LEAST_BURST = 3, 100 / 3.6
"""No train runs to a stop and back at so many times its usual speed, if that is over 100 km/h."""
HOPS_FOR_USUAL = 5


def out_of_reach(pattern: Pattern) -> set[str]:
    """The ids of the stops that the train cannot get to in time, where a wrong time does not explain that."""
    hops = list(pairwise(pattern.points))
    speeds = [pattern.apart(*hop) / pattern.seconds(*hop) for hop in hops]
    limit = pattern.top_speed
    if len(hops) >= HOPS_FOR_USUAL:
        limit = min(limit, max(LEAST_BURST, BURST * median(speeds)))
    if max(speeds, default=0) <= limit:
        return set()
    stretches = [[hops[0][0]]]
    for (_, call), speed in zip(hops, speeds, strict=True):
        if speed > limit:
            stretches.append([])
        stretches[-1].append(call)
    kept = _without_far_ends(pattern, _without_excursions(pattern, stretches, limit))
    reached = {pattern.calls[n].stop.id for stretch in kept for n in stretch}
    return {pattern.calls[n].stop.id for n in pattern.points} - reached


def _without_excursions(pattern: Pattern, stretches: list[list[int]], limit: float) -> list[list[int]]:
    """Each stretch is too far from the next. One is left out if those on both sides of it fit together."""
    kept: list[list[int]] = []
    for stretch in stretches:
        if len(kept) > 1 and 2 * len(kept[-1]) < len(pattern.points):
            before, after = kept[-2][-1], stretch[0]
            direct = pattern.apart(before, after)
            around = pattern.apart(before, kept[-1][0]) + pattern.apart(kept[-1][-1], after)
            if direct <= limit * pattern.seconds(before, after) and 2 * direct < around:
                kept[-2:] = [kept[-2] + stretch]
                continue
        kept.append(stretch)
    return kept


def _without_far_ends(pattern: Pattern, stretches: list[list[int]]) -> list[list[int]]:
    """A short first or last stretch is left out if even the time of the whole trip would not do."""
    reach = pattern.top_speed * pattern.seconds()
    for end, inner, gap in ((0, 1, slice(2)), (-1, -2, slice(-2, None))):
        if len(stretches) > 1 and len(stretches[end]) < len(stretches[inner]):
            earlier, later = stretches[gap]
            if pattern.apart(earlier[-1], later[0]) > reach:
                del stretches[end]
    return stretches
