"""The calls of one trip, from its rows in stop_times.txt: in order, all timed, and never going back."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from railspec.formats.gtfs.cells import parse_count, parse_seconds, real_or_none
from railspec.formats.gtfs.feed import Row
from railspec.formats.gtfs.findings import Findings
from railspec.formats.gtfs.stops import Stop

DAY_SECONDS = 24 * 3600
LEAST_RESTART = 3 * 3600
"""A time that goes back by more than this has passed midnight."""
LONGEST_SLIPPED = 2 * 3600


class UnusableTripError(Exception):
    """A trip is beyond repair. `place` is where the feed shows it."""

    def __init__(self, why: str, place: str = "") -> None:
        self.why, self.place = why, place


class StopTime(NamedTuple):
    """A row, as written."""

    sequence: str
    stop: str
    arrives: str
    departs: str
    travelled: str
    place: str

    @classmethod
    def of(cls, row: Row) -> "StopTime":
        times = row["arrival_time"], row["departure_time"]
        return cls(row["stop_sequence"], row["stop_id"], *times, row["shape_dist_traveled"], row.place)


class Call(NamedTuple):
    """Times are seconds of the service day. `travelled` is in a unit that the feed does not state."""

    stop: Stop
    arrives: int
    departs: int
    travelled: float | None


def calls_of(
    trip: str, rows: Sequence[StopTime], stops: Mapping[str, Stop], findings: Findings
) -> tuple[Call, ...]:
    """Repair what can be repaired, or raise UnusableTripError."""
    rows = _in_order(trip, rows, findings)
    if len(rows) < 2:
        raise UnusableTripError("stop_times.txt gives it fewer than two stops")
    for row in (row for row in rows if row.stop not in stops):
        if row in (rows[0], rows[-1]):
            raise UnusableTripError("its first or last stop is not in stops.txt", row.place)
        findings.repaired("a call at a stop that is not in stops.txt is left out", row.place)
    rows = [row for row in rows if row.stop in stops]
    times = _completed(trip, len(rows), _forwards(trip, _written_times(rows, findings), findings), findings)
    return tuple(
        Call(
            stops[row.stop],
            times[2 * n],
            times[2 * n + 1],
            real_or_none(row.travelled) if row.travelled else None,
        )
        for n, row in enumerate(rows)
    )


def _in_order(trip: str, rows: Sequence[StopTime], findings: Findings) -> list[StopTime]:
    numbered: dict[int, StopTime] = {}
    for row in rows:
        try:
            first = numbered.setdefault(parse_count(row.sequence), row)
        except ValueError:
            raise UnusableTripError("a stop_sequence is not a whole number", row.place) from None
        if first[1:4] != row[1:4]:
            raise UnusableTripError("two different calls have the same stop_sequence", row.place)
        if first is not row:
            findings.repaired("a repeated row of stop_times.txt is read once", f"trip {trip}")
    return [numbered[number] for number in sorted(numbered)]


def _written_times(rows: Sequence[StopTime], findings: Findings) -> dict[int, int]:
    """The times given, by position: arrival and departure of the first call, then of the second..."""
    times = {}
    for n, row in enumerate(rows):
        arrives = row.departs or row.arrives if n == 0 else row.arrives or row.departs
        departs = arrives if n in (0, len(rows) - 1) else row.departs or row.arrives
        try:
            if arrives:
                times[2 * n], times[2 * n + 1] = parse_seconds(arrives), parse_seconds(departs)
        except ValueError as error:
            if n in (0, len(rows) - 1):
                raise UnusableTripError(
                    "its first or last time is unreadable", f"{row.place}: {error}"
                ) from None
            findings.repaired("an unreadable time on the way is taken as blank", f"{row.place}: {error}")
    if len(times) < 4:
        raise UnusableTripError("fewer than two of its stops have a time", rows[0].place)
    return times


def _forwards(trip: str, times: dict[int, int], findings: Findings) -> dict[int, int]:
    if list(times.values()) == sorted(times.values()):
        return times
    previous = first = next(iter(times.values()))
    for position, time in times.items():
        following = next((later for at, later in times.items() if at // 2 > position // 2), None)
        if following is not None and _is_slip(previous, time, following):
            time = previous
            findings.repaired("a time on the way is out of order, and is moved into it", f"trip {trip}")
        if time < previous - LEAST_RESTART:
            time += DAY_SECONDS * -((time - previous + LEAST_RESTART) // DAY_SECONDS)
            findings.repaired("a time after midnight is written from 00:00, not 24:00", f"trip {trip}")
            if time - previous > DAY_SECONDS // 2:
                what = "a time goes back, and is read as the next day's, over 12 hours after the one before"
                findings.doubtful(what, f"trip {trip}")
        times[position] = previous = time
    last, previous = previous, first
    if last < first:
        raise UnusableTripError("it arrives before it departs")
    for position, time in times.items():
        times[position] = previous = min(max(time, previous), last)
        if time != previous:
            findings.repaired("a time on the way is out of order, and is moved into it", f"trip {trip}")
    return times


def _is_slip(previous: int, time: int, following: int) -> bool:
    """Whether a time is hours away from those on both sides of it, which are close together."""
    gap, into = (following - previous) % DAY_SECONDS, (time - previous) % DAY_SECONDS
    is_close = gap <= LONGEST_SLIPPED and following - previous < DAY_SECONDS
    return is_close and gap + LEAST_RESTART < into < DAY_SECONDS - LEAST_RESTART


def _completed(trip: str, calls: int, times: dict[int, int], findings: Findings) -> list[int]:
    """Untimed stops are spread evenly between timed ones. Beyond those, the trip keeps its mean pace."""
    if len(times) == 2 * calls:
        return list(times.values())
    first, last = min(times) // 2, max(times) // 2
    if first > 0 or last < calls - 1:
        findings.repaired("an untimed first or last stop is timed at the trip's pace", f"trip {trip}")
    pace = (times[2 * last] - times[2 * first + 1]) // (last - first)
    completed = [times[2 * first] - pace * (first - n // 2) for n in range(2 * first)]
    for earlier, later in pairwise(times):
        hops, gap = later // 2 - earlier // 2, times[later] - times[earlier]
        completed.append(times[earlier])
        completed += [times[earlier] + gap * (n // 2) // hops for n in range(2, 2 * hops)]
    return completed + [times[2 * last + 1] + pace * (n // 2) for n in range(1, 2 * (calls - last))]
