"""Days on the local clock, and the calendars of workshops."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import TypeVar

from attrs import evolve

from railspec.domain.time import DAY, Instant, Interval, instant, local_time

Hours = TypeVar("Hours", bound=Interval)

MOST_DAYS = 366
NEARLY = DAY // 2
"""Service days differ in length. A timetable that sticks out by less than this is taken whole."""


def days_later(at: Instant, days: int, timezone: str) -> Instant:
    """The same local time on another day. A skipped time moves on, and a repeated one is the first."""
    return instant(local_time(at, timezone) + timedelta(days=days)) if days else at


def period_later(period: Interval, days: int, timezone: str) -> Interval:
    """A period on another day. One so short that a clock change would turn it over keeps its length."""
    start, end = (days_later(at, days, timezone) for at in (period.start, period.end))
    return Interval(start, end if start < end else start + period.end - period.start)


def moved(hours: Iterable[Hours], days: int, timezone: str) -> list[Hours]:
    """Intervals on another day, except any that a clock change leaves no minute of."""
    ends = ((h, days_later(h.start, days, timezone), days_later(h.end, days, timezone)) for h in hours)
    return [evolve(time, start=start, end=end) for time, start, end in ends if start < end]


def continued(ours: Sequence[Hours], further: Iterable[Hours], added: Interval) -> tuple[Hours, ...]:
    """A calendar, carried on through the `added` time from where it stops."""
    hours = list(ours)
    last = max(range(len(hours)), key=lambda index: hours[index].end, default=None)
    for time in sorted(filter(added.overlaps, further), key=lambda time: time.start):
        if last is None or hours[last].end <= time.start:
            last = len(hours)
            hours.append(time)
        elif hours[last].end < min(time.end, added.end) and hours[last].start <= time.start:
            hours[last] = evolve(hours[last], end=time.end)
    return tuple(hours)
