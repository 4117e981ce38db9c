"""Trips that a feed lists twice under different ids. Each copy would cost an assembly of its own."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from datetime import date

from attrs import evolve

from railspec.formats.gtfs.calls import DAY_SECONDS
from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.trips import Trip


def without_copies(trips: Sequence[Trip], findings: Findings) -> list[Trip]:
    """Each trip on the days on which it is no copy. Of two, that with a vehicle or a block is kept."""
    together = defaultdict(list)
    for trip in trips:
        ends = trip.calls[0].stop.outermost.id, trip.calls[-1].stop.outermost.id
        starts = trip.starts or trip.calls[0].departs % DAY_SECONDS
        together[trip.route.mode, ends, starts, trip.seconds].append(trip)
    originals: dict[tuple[str, date], Trip] = {}
    for group in (group for group in together.values() if len(group) > 1):
        originals |= _originals(group, findings)
    if not originals:
        return list(trips)
    onward = {trip.id: list(trip.onward) for trip in trips}
    stands_for = defaultdict(list)
    for copy, original in dict.fromkeys((copy, trip.id) for (copy, _), trip in originals.items()):
        onward[original] += onward[copy]
        stands_for[copy].append(original)
    kept = []
    for trip in trips:
        if days := tuple(day for day in trip.days if (trip.id, day) not in originals):
            later = (name for linked in onward[trip.id] for name in (linked, *stands_for[linked]))
            kept.append(evolve(trip, days=days, onward=tuple(dict.fromkeys(later))))
    return kept


def likeness(trip: Trip) -> Hashable:
    """What a copy shares with its original, apart from the time at which both start."""
    start = trip.calls[0].departs
    return trip.name, tuple((c.stop.outermost.id, c.arrives - start, c.departs - start) for c in trip.calls)


def _originals(group: Sequence[Trip], findings: Findings) -> dict[tuple[str, date], Trip]:
    """The original of each copy on each day. 25:00 on Monday is 01:00 on Tuesday."""
    running: defaultdict[int, list[tuple[Trip, date]]] = defaultdict(list)
    originals = {}
    for trip in sorted(group, key=lambda trip: (not trip.vehicles, not trip.block, trip.id)):
        for day in trip.days:
            others = running[day.toordinal() + (0 if trip.starts else trip.calls[0].departs // DAY_SECONDS)]
            if original := next((other for other, on in others if _is_copy(trip, other, on == day)), None):
                originals[trip.id, day] = original
                findings.repaired("a copy of a trip is read once", f"{trip} repeats trip {original.id}")
                continue
            if others and not (trip.is_empty or day in trip.vehicles):
                what = "two trips run together from end to end, and each gets an assembly; one may be a copy"
                findings.doubtful(what, f"{others[0][0]} and {trip}")
            others.append((trip, day))
    return originals


def _is_copy(trip: Trip, other: Trip, on_one_day: bool) -> bool:
    """Portions that run coupled have names or blocks of their own."""
    two_blocks = on_one_day and trip.block and other.block and trip.block != other.block
    return not two_blocks and likeness(trip) == likeness(other)
