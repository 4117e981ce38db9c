"""Times in a diagram, which may lie past midnight, and the days on which a row holds."""

import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from attrs import frozen

from railspec.domain.time import DAY, EPOCH, Instant, Weekday, local_time, spell_clock
from railspec.domain.zones import time_zone
from railspec.formats.sheets.cells import MINUTE, duration_of, shown, time_of_fraction, whole_minutes
from railspec.formats.sheets.grid import EPOCH_1904, Cell
from railspec.formats.sheets.reading import Entry
from railspec.formats.sheets.spellings import clock_reading, tidy
from railspec.formats.sheets.weekdays import WEEK, days_reading

DIGITS = re.compile(r"(\d\d?)(?::|(?<=\d\d)[.+]|)([0-5]\d)(?::00)?")
"""6:30 and 25:10, or as working timetables print them: 0630, 06.30 and 06+30."""
DAY_ZERO = {1899: datetime(1899, 12, 31), 1900: datetime(1899, 12, 31), 1904: EPOCH_1904}
"""A time cell of 24 hours or more is read as a date in the first year of its workbook."""

Wall = int
"""A time on the local clock, as minutes since the calendar began. It knows no clock change."""


class Clock(NamedTuple):
    """Minutes since the midnight that starts a diagram's day. One that is not `exact` may be a day later."""

    minutes: int
    exact: bool = False

    def not_before(self, earliest: int) -> int:
        return (
            self.minutes if self.exact else self.minutes + DAY * max(0, -((self.minutes - earliest) // DAY))
        )


def read_clock(cell: Cell) -> Clock:
    """``06:30``. On the next day it is ``30:30`` or ``06:30+1``, and ``06:30+0`` is on the day itself."""
    since: timedelta | None = None
    days = None
    if isinstance(cell, time | timedelta):
        since = duration_of(cell)
    elif isinstance(cell, date) and cell.year in DAY_ZERO:
        since = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - DAY_ZERO[cell.year]
    elif isinstance(cell, float) and 0 <= cell < 1:
        since = time_of_fraction(cell)
    elif isinstance(cell, str | int | float):
        text = tidy(cell) if isinstance(cell, str) else f"{cell:g}" if cell >= 100 else ""
        if found := re.fullmatch(r"(.{4,}?) ?\(?\+([01])\)?", text):
            text, days = found[1], int(found[2])
        digits = DIGITS.fullmatch(text)
        since = timedelta(hours=int(digits[1]), minutes=int(digits[2])) if digits else clock_reading(text)
    if since is None or not timedelta() <= since < (2 - (days or 0)) * DAY * MINUTE:
        raise ValueError(f"must be a time of day like 06:30, or 25:10 after midnight, not {shown(cell)}")
    minutes = whole_minutes(since, cell) + DAY * (days or 0)
    return Clock(minutes, days is not None or minutes >= DAY)


def read_days(cell: Cell) -> frozenset[Weekday]:
    if not isinstance(cell, str) or (days := days_reading(cell)) is None:
        raise ValueError(f"must be days of the week like Mon-Fri, 'Sat, Sun' or daily, not {shown(cell)}")
    return frozenset(days)


@frozen
class Days:
    """When a row holds: on some days of the week, from its `first` day to its `last`."""

    weekdays: frozenset[Weekday] = frozenset(WEEK)
    first: date = date.min
    last: date = date.max

    @classmethod
    def of(cls, entry: Entry) -> "Days":
        item, always = entry.item, cls()
        first = date_of(item["first_day"]) if "first_day" in item else always.first
        last = date_of(item["last_day"]) if "last_day" in item else always.last
        if last < first:
            entry.fault("last_day", f"is before the first_day, {first}")
        return cls(item.get("days", always.weekdays), first, last)

    @property
    def breadth(self) -> tuple[int, int]:
        """Of two rows that hold on one day, the narrower is the exception."""
        return (self.last - self.first).days, len(self.weekdays)


@frozen
class Calendar:
    """`holidays` run as another day of the week."""

    timezone: str
    holidays: Mapping[date, Weekday]

    def holds(self, days: Days, day: date) -> bool:
        return days.first <= day <= days.last and self.holidays.get(day, WEEK[day.weekday()]) in days.weekdays

    def wall(self, at: Instant) -> Wall:
        moment = local_time(at, self.timezone)
        return wall_time(moment.date(), 60 * moment.hour + moment.minute)

    def instant(self, wall: Wall) -> Instant:
        """A time that a clock change skips moves on, and one that it repeats is the first."""
        moment = datetime.fromordinal(wall // DAY) + wall % DAY * MINUTE
        return (moment.replace(tzinfo=time_zone(self.timezone)) - EPOCH) // MINUTE

    def later(self, at: Instant, days: int) -> Instant:
        return self.instant(self.wall(at) + days * DAY) if days else at


def wall_time(day: date, minutes: int) -> Wall:
    return day.toordinal() * DAY + minutes


def day_of(wall: Wall) -> date:
    return date.fromordinal(wall // DAY)


def each_day(first: date, last: date) -> Iterator[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def date_of(spelt: str) -> date:
    return date.fromisoformat(spelt[:10])


def spell_day(day: date) -> str:
    return f"{WEEK[day.weekday()][:3].title()} {day}"


def spell_wall(wall: Wall) -> str:
    return f"{spell_clock(wall % DAY)} on {spell_day(day_of(wall))}"
