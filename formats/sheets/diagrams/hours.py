"""Opening hours and shifts that come round every week."""

import re
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

from railspec.domain.axioms import Place
from railspec.domain.time import DAY, Interval
from railspec.formats.decode import Unreadable
from railspec.formats.quantities import spell_time
from railspec.formats.sheets.cells import shown
from railspec.formats.sheets.diagrams.times import (
    Calendar,
    Clock,
    Days,
    day_of,
    each_day,
    read_clock,
    read_days,
    wall_time,
)
from railspec.formats.sheets.grid import Cell
from railspec.formats.sheets.reading import Draft, Entry
from railspec.formats.sheets.rows import Json
from railspec.formats.sheets.texts import NONE

HOURS = re.compile(
    r"[\s,;]*(\D*?)[\s:]*(\d\d?[:.]?\d\d)(?:\s*[-\u2010-\u2014]\s*|\s+(?:to\s+|until\s+)?)(\d\d?[:.]?\d\d(?:\+1)?)"
)
WEEKLY_KEYS = frozenset({"days", "from", "until", "first_day", "last_day"})
LONGEST = 500
BEYOND = timedelta(days=8)
"""How far hours are followed past the period, for work that starts within it."""


class Hours(NamedTuple):
    """They start on each of their `days`, and may end on the next."""

    days: Days
    opens: Clock
    closes: Clock

    def around(self, period: Interval, calendar: Calendar) -> Iterator[Interval]:
        opens, closes = self.opens.minutes, self.closes.not_before(self.opens.minutes + 1)
        first, last = day_of(calendar.wall(period.start) - 2 * DAY), day_of(calendar.wall(period.end))
        for day in (day for day in each_day(first, last + BEYOND) if calendar.holds(self.days, day)):
            start, end = (calendar.instant(wall_time(day, minutes)) for minutes in (opens, closes))
            if start < end:  # a clock change may leave no minute of them
                yield Interval(start, end)


def read_weekly_hours(cell: Cell) -> list[Hours]:
    """``Mon-Fri 21:00 05:00; Sat 08:00 16:00``."""
    text, found, at = str(cell).rstrip(" ;,"), list[Hours](), 0
    if text.casefold() in (NONE, "never"):
        return []
    while at < len(text) < LONGEST and (part := HOURS.match(text, at)):
        days = Days(read_days(part[1])) if part[1] else found[-1].days if found else Days()
        found.append(_hours(days, read_clock(part[2]), read_clock(part[3])))
        at = part.end()
    if at < len(text) or not found:
        raise ValueError(f"must be hours like 'Mon-Fri 21:00 05:00; Sat 08:00 16:00', not {shown(cell)}")
    return found


def _hours(days: Days, opens: Clock, closes: Clock) -> Hours:
    if closes.not_before(opens.minutes + 1) <= opens.minutes:
        raise ValueError("must end after it starts")
    return Hours(days, opens, closes)


class Workshops:
    """The weekly hours in a draft, which can be entered there with their dates."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._weekly: dict[Place, list[tuple[Entry, Hours]]] = {}
        self._dated: dict[Place, list[Entry]] = {}
        for index, shop in enumerate(draft.document.get("workshops", ())):
            for key in (key for key in ("open", "shifts") if key in shop):
                place = "workshops", index, key
                self._weekly[place], self._dated[place] = [], []
                for entry in draft.take(place, shop):
                    self._add(place, entry)
            if "weekly" in shop:
                self._add_cell(("workshops", index, "open"), shop.pop("weekly"))

    def _add(self, place: Place, entry: Entry) -> None:
        item = entry.item
        if not item.keys() & WEEKLY_KEYS:
            self._dated[place].append(entry)
        elif item.keys() & {"start", "end"}:
            entry.fault(None, "must give either from and until, for every week, or start and end with dates")
        elif entry.is_sound("from", "until"):
            try:
                self._weekly[place].append((entry, _hours(Days.of(entry), item["from"], item["until"])))
            except ValueError as error:
                entry.fault("until", str(error))

    def _add_cell(self, place: Place, cell: Sequence[Hours] | Unreadable) -> None:
        entry = self._draft.entry(place[:2])
        if isinstance(cell, Unreadable):
            entry.fault("open", str(cell.cause), cell.rule)
        elif place in self._dated and not cell:
            entry.fault("open", "says that the workshop never opens, but it has rows in opening_hours")
        else:
            self._dated.setdefault(place, [])
            self._weekly.setdefault(place, []).extend((entry, hours) for hours in cell)

    def enter(self, period: Interval, calendar: Calendar) -> None:
        """Give each workshop the hours and shifts that touch a period."""
        for place, weekly in self._weekly.items():
            times = [(time, entry) for entry, hours in weekly for time in hours.around(period, calendar)]
            times.sort(key=lambda found: found[0].start)
            are_shifts = place[-1] == "shifts"
            kept = [found for found in (times if are_shifts else _joined(times)) if found[0].overlaps(period)]
            if are_shifts and weekly and not (kept := kept or times[-1:]) and not self._dated[place]:
                weekly[0][0].fault(None, "no shift of this workshop is in or near the period")
            items = [(entry.item, entry) for entry in self._dated[place]]
            items += ((_item(time, entry, calendar), entry) for time, entry in kept)
            self._draft.document["workshops"][place[1]][place[2]] = [item for item, _ in items]
            self._draft.tracer.origins |= {(*place, n): entry.origin for n, (_, entry) in enumerate(items)}


def _joined(times: Sequence[tuple[Interval, Entry]]) -> list[tuple[Interval, Entry]]:
    """Hours that touch are one, since a booking must lie within one."""
    joined: list[tuple[Interval, Entry]] = []
    for time, entry in times:
        if joined and time.start <= (last := joined[-1][0]).end:
            joined[-1] = Interval(last.start, max(last.end, time.end)), entry
        else:
            joined.append((time, entry))
    return joined


def _item(time: Interval, entry: Entry, calendar: Calendar) -> Json:
    ends = {
        "start": spell_time(time.start, calendar.timezone),
        "end": spell_time(time.end, calendar.timezone),
    }
    return ends | {key: entry.item[key] for key in ["assemblies"] if key in entry.item}
