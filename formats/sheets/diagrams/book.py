"""Turning the draft of a workbook of diagrams into that of a problem, for any period."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import islice

from railspec.domain.axioms import Fault, unknown
from railspec.domain.time import DAY, Instant, Interval, Weekday
from railspec.formats import limits
from railspec.formats.decode import Unreadable
from railspec.formats.guesses import Doubt, Guess, note
from railspec.formats.quantities import parse_time, parser_of, spell_time
from railspec.formats.sheets.diagrams.hours import Workshops
from railspec.formats.sheets.diagrams.times import Calendar, date_of, day_of, spell_day, spell_wall
from railspec.formats.sheets.diagrams.trains import Train, trains_of
from railspec.formats.sheets.diagrams.walk import ONE_DAY, Step, Walk
from railspec.formats.sheets.diagrams.week import Week
from railspec.formats.sheets.reading import Draft, Entry

CHECKED = timedelta(days=8)
"""However short the period, the diagrams are followed once round the week."""


class Book:
    """It takes from a draft what no problem has. `days` replaces the length that the settings give."""

    def __init__(self, draft: Draft, days: int | None = None) -> None:
        self._draft, self._settings = draft, draft.entry(())
        before = len(draft.faults)
        self.handover_days = self._count("handover_days", 0, limits.HANDOVER_DAYS) or 0
        self._days_after = self._count("days_after", 0, limits.HANDOVER_DAYS) or 0
        self.calendar = Calendar(draft.timezone, _holidays(draft))
        self.period = self._period(days)
        self._workshops = Workshops(draft)
        self._week = Week(draft, self.calendar)
        self._units: dict[str, Entry] = {}
        self._allocation: dict[str, str] = {}
        for index in range(len(draft.document["assemblies"])):
            self._allocate(draft.entry(("assemblies", index)))
        self._is_sound = self._week.is_sound and len(draft.faults) == before

    def enter(self, period: Interval | None = None) -> None:
        """Enter the rides and hours of the workbook's own period, or else of another."""
        document, zone = self._draft.document, self._draft.timezone
        document["journeys"] = Unreadable(None)
        if self.period is None:
            document["period"] = Unreadable(None)
            return
        own = period or self.period
        held = period or Interval(own.start, self.calendar.later(own.end, self._days_after))
        document["period"] = {"start": spell_time(own.start, zone), "end": spell_time(own.end, zone)}
        self._workshops.enter(held, self.calendar)
        before = len(self._draft.faults)
        steps = self._steps(self.period.start, held) if self._is_sound else []
        trains = list(trains_of(self._week, steps))
        if self._is_sound and len(self._draft.faults) == before:
            kept = [train for train in trains if held.overlaps(Interval(train.departs, train.arrives))]
            self._enter_trains(kept or [t for t in trains if t.departs >= held.end][:1], steps, held)

    def _steps(self, start: Instant, held: Interval) -> list[Step]:
        today, since = day_of(self.calendar.wall(start)), self.calendar.wall(held.start)
        last = max(day_of(self.calendar.wall(held.end)), today) + CHECKED
        walk = Walk(self._week, self._allocation, today, since).steps(day_of(since) - ONE_DAY, last)
        steps = list(islice(walk, limits.ITEMS + 1))
        limits.within(self._draft.source, "its diagrams make", len(steps), limits.ITEMS, "rides")
        return steps

    def _enter_trains(self, trains: Sequence[Train], steps: Sequence[Step], held: Interval) -> None:
        draft, calendar = self._draft, self.calendar
        if not trains:
            message = "no diagram has a ride in the period, or in the week after it"
            draft.faults.append(Fault("diagram", (draft.tracer.sheets["diagrams",],), message))
            return
        draft.document["journeys"] = [train.journey(draft.timezone) for train in trains]
        for index, train in enumerate(trains):
            first = train.steps[0]
            stating = next((step for step in train.steps if "km" in step.row.entry.item), first)
            draft.tracer.origins["journeys", index] = first.row.entry.origin
            draft.tracer.origins["journeys", index, "rides", 0] = stating.row.entry.origin
            if (wall := calendar.wall(train.departs)) != first.departs:
                moved = f"train {first.row['train']} from {spell_wall(first.departs)} to {spell_wall(wall)}"
                note(Guess(Doubt.GUESS, f"the clock change moves {moved}"))
        stations = {step.unit: step.row["from"] for step in reversed(steps)}
        stations |= {s.unit: s.destination for s in steps if s.arrives <= calendar.wall(held.start)}
        riding = {step.unit: step.row["from"] for train in reversed(trains) for step in train.steps}
        is_own = self.period is not None and held.start == self.period.start
        for unit, station in (stations | riding).items():
            entry = self._units[unit]
            if isinstance(stated := entry.item.pop("station", None), str) and is_own and stated != station:
                entry.fault("station", f"{unit} stands at {stated}, but its diagram has it at {station}")
            if stated or unit not in riding:
                entry.item["station"] = stated if isinstance(stated, Unreadable) else station

    def _allocate(self, entry: Entry) -> None:
        unit, diagram = entry.item.get("id"), entry.item.pop("diagram", None)
        if isinstance(diagram, Unreadable):
            entry.fault("diagram", str(diagram.cause), diagram.rule)
        elif not isinstance(unit, str):
            self._week.is_sound = False  # the reader of problems says what is wrong
        elif (other := self._units.setdefault(unit, entry)) is not entry:
            entry.fault("id", f"assembly {unit!r} appears twice; see {other.place()}", "α6")
        elif diagram is None:
            if "station" not in entry.item:
                entry.fault("diagram", f"{unit} needs a diagram or, as a spare, a station", "diagram")
        elif diagram not in self._week.rows:
            for _, message in unknown("diagram", diagram, self._week.rows) if self._week.is_whole else ():
                entry.fault("diagram", message, "unknown-id")
        elif (first := self._allocation.setdefault(diagram, unit)) != unit:
            both = f"{unit} and {first} ({self._units[first].place('diagram')})"
            entry.fault("diagram", f"{both} are both on diagram {diagram}", "diagram")

    def _period(self, asked: int | None) -> Interval | None:
        document, settings = self._draft.document, self._settings
        has_days, days = "days" in document, self._count("days", 1, limits.PERIOD_DAYS)
        stated = document.get("period", {})
        if has_days and "end" in stated:
            settings.fault("period_end", "must be empty where days are given")
        elif not (has_days or "end" in stated or asked):
            settings.fault("days", "say for how many days to plan, with the key days or period_end")
        start = self._time("period_start", stated.get("start", Unreadable("period_start must be given")))
        if start is None:
            return None
        days = asked or days
        end = self.calendar.later(start, days) if days else None
        end = self._time("period_end", stated["end"]) if end is None and "end" in stated else end
        if end is not None and not start < end <= start + (limits.PERIOD_DAYS + 1) * DAY:
            settings.fault("period_end", f"must be after the start, by at most {limits.PERIOD_DAYS:,} days")
            return None
        return None if end is None else Interval(start, end)

    def _time(self, key: str, cell: str | Unreadable) -> Instant | None:
        try:
            if isinstance(cell, Unreadable):
                raise ValueError(cell.cause or "is ambiguous")
            return parse_time(cell, self._draft.timezone)
        except ValueError as error:
            self._settings.fault(key, str(error), cell.rule if isinstance(cell, Unreadable) else "value")
            return None

    def _count(self, key: str, least: int, most: int) -> int | None:
        if (cell := self._draft.document.pop(key, None)) is None:
            return None
        if isinstance(cell, Unreadable) or not least <= cell <= most or cell != int(cell):
            self._settings.fault(key, f"must be a whole number from {least} to {most:,}", "value")
            return None
        return int(cell)


def _holidays(draft: Draft) -> dict[date, Weekday]:
    found: dict[date, Weekday] = {}
    for entry in (entry for entry in draft.take(("holidays",)) if entry.is_sound("date", "runs_as")):
        if (day := date_of(entry.item["date"])) in found:
            entry.fault("date", f"{spell_day(day)} appears twice")
        try:
            found[day] = parser_of(Weekday)(entry.item["runs_as"], "")
        except ValueError as error:
            entry.fault("runs_as", str(error), "value")
    return found
