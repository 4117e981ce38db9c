"""TIME_S and DATE_S: instants, intervals and the local clock, all in whole minutes."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from typing import Annotated

from attrs import frozen
from icontract import ensure, require

from railspec.domain.axioms import Faults, Lawful, Whole, axiom
from railspec.domain.zones import time_zone

DAY = 24 * 60
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

FOREVER = 4 * 10**9
"""Later than any real instant, and still a date of four digits. Its negative is earlier than any."""

Instant = Annotated[int, Whole("instant", least=-FOREVER, most=FOREVER)]
"""DT: minutes since 1970-01-01 00:00 UTC, so a difference is real elapsed time."""

Start = Annotated[int, Whole("instant", least=-(10**9))]
"""When a change or a booking starts. However long it lasts, it ends on a date that can be written."""

Minutes = Annotated[int, Whole("minutes")]
"""TI."""

PositiveMinutes = Annotated[int, Whole("minutes", least=1)]

ClockTime = Annotated[int, Whole("clock", most=DAY)]
"""T: minutes since midnight on the local clock."""


@frozen
class Interval(Lawful):
    """The minutes from `start` up to, but not including, `end`."""

    start: Instant
    end: Instant

    @axiom("interval")
    def _ends_after_it_starts(self) -> Faults:
        if self.end <= self.start:
            yield ("end",), "an interval must end after it starts"

    def __contains__(self, at: int) -> bool:
        return self.start <= at < self.end

    def overlaps(self, other: "Interval") -> bool:
        """Whether the two share a minute. One may start the minute the other ends."""
        return self.start < other.end and other.start < self.end

    def encloses(self, other: "Interval") -> bool:
        """Whether all of `other` lies inside. An exact fit counts."""
        return self.start <= other.start and other.end <= self.end

    def within(self, other: "Interval") -> "Interval":
        """The part that lies inside another interval, which it overlaps."""
        return (
            self if other.encloses(self) else Interval(max(self.start, other.start), min(self.end, other.end))
        )

    def without(self, others: Iterable["Interval"]) -> Iterator["Interval"]:
        """The pieces that none of `others` touches, in time order."""
        start = self.start
        for other in sorted(filter(self.overlaps, others), key=lambda other: other.start):
            if start < other.start:
                yield Interval(start, other.start)
            start = max(start, other.end)
        if start < self.end:
            yield Interval(start, self.end)


@frozen
class DailyWindow(Lawful):
    """The same hours of every day. It includes `opens`, excludes `closes`, and may wrap midnight."""

    opens: ClockTime
    closes: ClockTime

    def __contains__(self, clock: int) -> bool:
        if self.opens <= self.closes:
            return self.opens <= clock < self.closes
        return clock >= self.opens or clock < self.closes

    def __str__(self) -> str:
        return f"{spell_clock(self.opens)} to {spell_clock(self.closes)}"


def instant(moment: datetime) -> Instant:
    """The instant of an aware datetime that falls on a whole minute."""
    minutes, rest = divmod(moment - EPOCH, timedelta(minutes=1))
    if rest:
        raise ValueError(f"{moment.isoformat()} is not a whole minute")
    return minutes


def local_time(at: Instant, timezone: str) -> datetime:
    """The date and time that a station clock shows; it also gives day, month, year and weekday."""
    return (EPOCH + timedelta(minutes=at)).astimezone(time_zone(timezone))


class Weekday(StrEnum):
    """WD: a day of the week."""

    MONDAY = "monday"
    TUESDAY = "tuesday"
    WEDNESDAY = "wednesday"
    THURSDAY = "thursday"
    FRIDAY = "friday"
    SATURDAY = "saturday"
    SUNDAY = "sunday"


def weekday(at: Instant, timezone: str) -> Weekday:
    """obs_WeekDay, on the local calendar."""
    return list(Weekday)[local_time(at, timezone).weekday()]


def midnights(during: Interval, timezone: str) -> Iterator[Instant]:
    """The instants, after the start of an interval and up to its end, at which a local day begins."""
    first, last = (local_time(at, timezone).toordinal() for at in (during.start, during.end))
    for day in range(first + 1, last + 1):
        yield instant(datetime.fromordinal(day).replace(tzinfo=time_zone(timezone)))


def spell_clock(clock: ClockTime) -> str:
    return f"{clock // 60:02}:{clock % 60:02}"


def spell_minutes(minutes: int, *, in_days: bool = True) -> str:
    """A length of time, exactly: ``45 min``, ``1 h 30 min``, ``30 days``, ``1 day 4 h``."""
    days, rest = divmod(abs(minutes), DAY) if in_days else (0, abs(minutes))
    parts = (days, "day" if days == 1 else "days"), (rest // 60, "h"), (rest % 60, "min")
    return "-" * (minutes < 0) + (" ".join(f"{count:,} {unit}" for count, unit in parts if count) or "0 min")


def clock_time(at: Instant, timezone: str) -> ClockTime:
    moment = local_time(at, timezone)
    return moment.hour * 60 + moment.minute


@require(lambda step: step >= 1, "the grid has a step")
@ensure(lambda origin, step, result: (result - origin) % step == 0, "it lies on the grid")
@ensure(lambda at, step, result: at <= result < at + step, "no grid point is passed over")
def next_on_grid(at: int, origin: int, step: int) -> int:
    """The first grid point at or after `at`."""
    return at + (origin - at) % step


def peak(intervals: Iterable[Interval], during: Interval) -> int:
    """The most intervals that run at any one minute of `during`."""
    running = [interval for interval in intervals if interval.overlaps(during)]
    minutes = (max(interval.start, during.start) for interval in running)
    return max((sum(minute in interval for interval in running) for minute in minutes), default=0)
