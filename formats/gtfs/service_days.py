"""On which days each service runs, and from when the times of a day count."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime, time, timedelta

from attrs import frozen

from railspec.domain.zones import time_zone
from railspec.formats.gtfs.cells import parse_count, parse_date, parse_flag
from railspec.formats.gtfs.feed import WEEKDAYS, Feed


@frozen
class Weekly:
    service: str
    weekdays: frozenset[int]
    first: date
    last: date


class Calendar:
    """calendar.txt and calendar_dates.txt, for some services."""

    def __init__(self, feed: Feed, services: Collection[str]) -> None:
        self._weekly: list[Weekly] = []
        self._added: defaultdict[date, set[str]] = defaultdict(set)
        self._removed: defaultdict[date, set[str]] = defaultdict(set)
        self.known: set[str] = set()
        for row in feed.rows("calendar", services.__contains__):
            if row["service_id"] in self.known:
                what = "calendar.txt lists a service twice, and it runs on the days of both rows"
                feed.findings.doubtful(what, row.place)
            self.known.add(row["service_id"])
            days = frozenset(n for n, name in enumerate(WEEKDAYS) if feed.cell(row, name, parse_flag))
            if not all(row[name] for name in WEEKDAYS):
                feed.findings.repaired("a blank weekday is taken as a day without service", row.place)
            first, last = (feed.cell(row, column, parse_date) for column in ("start_date", "end_date"))
            if first and last:
                self._weekly.append(Weekly(row["service_id"], days, first, last))
                if last < first:
                    feed.findings.doubtful(
                        "a service ends before it starts, so it has no weekly days", row.place
                    )
        for row in feed.rows("calendar_dates", services.__contains__):
            self.known.add(row["service_id"])
            day, added = feed.cell(row, "date", parse_date), feed.cell(row, "exception_type", _is_added)
            if day:
                (self._added if added else self._removed)[day].add(row["service_id"])
                if all(row["service_id"] in days.get(day, ()) for days in (self._added, self._removed)):
                    feed.findings.doubtful("a day is both added and removed, and the service runs", row.place)

    def on(self, day: date) -> set[str]:
        """The services that run on a day."""
        usual = {w.service for w in self._weekly if w.first <= day <= w.last and day.weekday() in w.weekdays}
        return (usual - self._removed.get(day, set())) | self._added.get(day, set())

    def advice(self, wanted: date) -> str:
        """What to tell someone who chose a day without service."""
        first, last, nearest = (self._nearest(day) for day in (date.min, date.max, wanted))
        if nearest is None:
            return "the calendar gives them no day at all"
        return f"they run from {first} to {last}, and the nearest day is {nearest:%A} {nearest}"

    def _nearest(self, wanted: date) -> date | None:
        days = [*self._added, *(day for weekly in self._weekly for day in self._around(weekly, wanted))]
        return min(days, key=lambda day: (abs(day - wanted), wanted - day), default=None)

    def _around(self, weekly: Weekly, wanted: date) -> Iterator[date]:
        """The days of a weekly service that are next to `wanted`, on either side."""
        span = (weekly.last - weekly.first).days
        middle = min(max((wanted - weekly.first).days, 0), span)
        for offsets in (range(middle, span + 1), range(middle, -1, -1)) if weekly.weekdays else ():
            for day in (weekly.first + timedelta(offset) for offset in offsets):
                if day.weekday() in weekly.weekdays and weekly.service not in self._removed.get(day, ()):
                    yield day
                    break


def _is_added(text: str) -> bool:
    if (kind := parse_count(text)) not in (1, 2):
        raise ValueError(f"must be 1 (added) or 2 (removed), not {text!r}")
    return kind == 1


def day_origin(day: date, timezone: str) -> int:
    """Noon minus 12 hours, in seconds since 1970. On the day of a clock change that is not midnight."""
    return int(datetime.combine(day, time(12), time_zone(timezone)).timestamp()) - 12 * 3600


def midnight(day: date, timezone: str) -> int:
    """The instant at which a calendar day starts."""
    return int(datetime.combine(day, time(), time_zone(timezone)).timestamp()) // 60
