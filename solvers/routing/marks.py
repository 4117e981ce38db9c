"""Where a counter stops mattering, and so which counters and arcs concern a vehicle at all."""

from typing import NamedTuple

import numpy as np

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Floats, Ints
from railspec.solvers.routing.network import (
    CLOCK,
    FAR,
    GRACE_COST,
    LEAST,
    LIMIT,
    MOST,
    UNUSED_COST,
    Arcs,
    Bools,
    Network,
)

SAFE, LOST, RIPE, UNRIPE = range(4)
"""Until its next reset, a counter that holds at most SAFE meets no upper end and takes no grace, and one
above LOST passes every upper end. One from RIPE meets every lower end, and one below UNRIPE meets none."""

LIVE_COUNTERS = Shortcut("routing.live-counters")
"""A vehicle heeds only the counters that can stop it or cost it something, and no arc that comes too early.

A counter that is SAFE at the start stays so, since no reset raises it. It still counts if its unused life has
a price, or if an arc has a lower end for it. For the same reason a clock reads most if it is never reset, so
an arc whose lower end it misses even then is out of reach.
"""


class Concern(NamedTuple):
    barred: Bools
    """With the arcs whose lower ends are out of reach."""
    matters: Bools
    """The counters that can miss a window or cost something on the other arcs."""
    slope: Floats


def marks_of(network: Network, clock: Clock) -> Ints:
    """By node and counter: SAFE, LOST, RIPE and UNRIPE."""
    marks = np.zeros((network.sink + 1, len(network.arcs.gauge), 4), dtype=np.int64)
    for counter, gauge in enumerate(network.arcs.gauge):
        clock.tick()
        marks[:, counter] = _marks(network.arcs, counter, network.wear_ahead[gauge])
    return marks


def concern_of(network: Network, marks: Ints, vehicle: int) -> Concern:
    arcs, worn, barred = network.arcs, network.worn[vehicle], network.barred[vehicle].copy()
    if not LIVE_COUNTERS:
        return Concern(barred, np.ones(len(worn), dtype=bool), slopes(arcs.terms))
    for counter in np.flatnonzero((arcs.terms[:, :, LEAST] > -FAR).any(axis=0) & (arcs.gauge == CLOCK)):
        barred |= worn[counter] + arcs.wear[:, CLOCK] < arcs.terms[arcs.rule, counter, LEAST]
    terms, first = arcs.terms[np.unique(arcs.rule[~barred])], marks[network.start[vehicle]]
    slope, ripens = slopes(terms), (terms[:, :, LEAST] > -FAR).any(axis=0) & (first[:, RIPE] > -FAR // 2)
    return Concern(barred, (worn > first[:, SAFE]) | (slope > 0) | ripens, slope)


def slopes(terms: Ints) -> Floats:
    """For each counter, the most that one more unit on it saves in unused life under any of some rules."""
    return np.asarray((terms[:, :, UNUSED_COST] / np.maximum(terms[:, :, LIMIT], 1)).max(axis=0, initial=0))


def _marks(arcs: Arcs, counter: int, ahead: Ints) -> Ints:
    terms, wear = arcs.terms[arcs.rule, counter], arcs.wear[:, arcs.gauge[counter]]
    least, most, priced = terms[:, LEAST], terms[:, MOST], terms[:, GRACE_COST] > 0
    read = wear * (arcs.gauge[counter] == CLOCK)

    def from_here(values: Ints, pick: np.ufunc, nothing: int) -> Ints:
        return np.asarray(pick.accumulate(np.append(values, nothing)[::-1])[::-1][arcs.first[:-1]])

    safe = (
        from_here(np.where(priced, np.minimum(terms[:, LIMIT], most), most) - read, np.minimum, FAR) - ahead
    )
    lost = from_here(np.where(priced, FAR, np.where(most < FAR, most - wear, -FAR)), np.maximum, -FAR)
    ripe = from_here(least - wear, np.maximum, -FAR)
    unripe = from_here(np.where(least > -FAR, least - read, FAR), np.minimum, FAR) - ahead
    return np.stack((safe, lost, ripe, unripe), axis=1)
