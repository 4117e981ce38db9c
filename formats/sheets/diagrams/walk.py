"""Following each unit from diagram to diagram, day by day."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from railspec.formats.sheets.diagrams.times import Wall, each_day, spell_day, spell_wall, wall_time
from railspec.formats.sheets.diagrams.week import Leg, Row, Week

ONE_DAY = timedelta(days=1)

Allocation = Mapping[str, str]
"""The unit on each diagram."""


class Step(NamedTuple):
    """One unit on one ride. A spare's stand is a step that takes no time."""

    unit: str
    diagram: str
    day: date
    row: Row
    departs: Wall
    arrives: Wall

    @property
    def destination(self) -> str:
        return self.row["to" if self.row.is_ride else "from"]


class Walk:
    """`allocation` is that of `today`. Of the days before it, only rides that arrive after `since` count."""

    def __init__(self, week: Week, allocation: Allocation, today: date, since: Wall) -> None:
        self._week, self._allocation, self._today, self._since = week, allocation, today, since
        self._last: dict[str, Step] = {}

    def steps(self, first: date, last: date) -> Iterator[Step]:
        """Each unit's in time order. They stop on the day when it is no longer clear who runs what."""
        past = [(self._today, self._allocation)]
        while past[-1][0] > first:
            day, later = past[-1]
            past.append((day - ONE_DAY, self._before(later, day - ONE_DAY)))
        for day, earlier in reversed(past[1:]):
            if self._all_have_units(earlier, day):
                yield from self._of_day(earlier, day)
        units: Allocation | None = self._allocation
        for day in each_day(self._today, last):
            if units is None or not self._all_have_units(units, day):
                return
            yield from self._of_day(units, day)
            units = self._after(units, day)

    def _legs(self, diagram: str, day: date) -> list[Leg]:
        legs = self._week.legs(diagram, day)
        return legs if day >= self._today else [x for x in legs if wall_time(day, x.arrives) > self._since]

    def _all_have_units(self, units: Allocation, day: date) -> bool:
        lacking = [(d, legs[0]) for d in self._week.rows if d not in units and (legs := self._legs(d, day))]
        if day == self._today:
            why = "give it one in the column diagram of the sheet assemblies"
        elif day > self._today:
            why = "no diagram that has one on the day before names it as its next"
        else:
            why = "the diagram that follows it has none"
        for diagram, leg in lacking:
            self._week.complain(
                leg.row, "diagram", f"diagram {diagram} has no unit on {spell_day(day)}; {why}"
            )
        return not lacking

    def _of_day(self, units: Allocation, day: date) -> Iterator[Step]:
        for diagram, unit in units.items():
            rows = self._week.on(diagram, day) if day >= self._today else ()
            stands = [Leg(row, 0, 0) for row in rows if not row.is_ride and "from" in row.entry.item]
            for row, departs, arrives in (*stands, *self._legs(diagram, day)):
                step = Step(unit, diagram, day, row, wall_time(day, departs), wall_time(day, arrives))
                if last := self._last.get(unit):
                    self._check(last, step)
                    step = step if row.is_ride else step._replace(arrives=max(last.arrives, step.arrives))
                self._last[unit] = step
                yield step

    def _check(self, last: Step, step: Step) -> None:
        """That a unit can go on from one step to the next."""
        here, there, week = last.destination, step.row["from"], self._week
        if here != there and last.day == step.day:
            before = f"diagram {step.diagram} is at {here} by then on {spell_day(step.day)}"
            message = f"{before} ({last.row.entry.place()}), not at {there}; is a ride missing?"
            week.complain(step.row, "from", message)
        elif here != there:
            link = week.link(last.diagram, last.day)
            ends = f"diagram {last.diagram} ends at {here} on {spell_day(last.day)}"
            follows = "it follows itself, and" if step.diagram == last.diagram else f"diagram {step.diagram}"
            starts = f"starts at {there} on {spell_day(step.day)} ({step.row.entry.place()})"
            column = "next" if link else "to" if last.row.is_ride else "from"
            week.complain(link or last.row, column, f"{ends}, but {follows} {starts}")
        elif step.row.is_ride and step.departs < last.arrives:
            departs = (
                f"train {step.row['train']} of diagram {step.diagram} departs at {spell_wall(step.departs)}"
            )
            arrives = f"its unit arrives at {spell_wall(last.arrives)} ({last.row.entry.place()})"
            week.complain(step.row, "departs", f"{departs}, before {arrives}")

    def _after(self, units: Allocation, day: date) -> Allocation | None:
        """None if two units would be on one diagram, or one on two."""
        week, came_from = self._week, dict[str, str]()
        for diagram in sorted(units, key=lambda d: (week.following(d, day) != d, bool(week.link(d, day)))):
            other = came_from.setdefault(following := week.following(diagram, day), diagram)
            if other != diagram and not week.has_forks and (link := week.link(diagram, day)):
                theirs = week.link(other, day)
                where = theirs.entry.place("next") if theirs else "which names no next"
                both = f"diagrams {diagram} and {other} ({where}) of {spell_day(day)}"
                week.complain(link, "next", f"{both} are both followed by diagram {following}")
        is_clear = len(came_from) == len(units) and not week.has_forks
        return {new: units[old] for new, old in came_from.items()} if is_clear else None

    def _before(self, units: Allocation, day: date) -> Allocation:
        """A unit came from a diagram that names its own as the next, or else was on its own already."""
        week, came_from = self._week, dict[str, str]()
        for diagram in sorted(week.rows, key=lambda d: (bool(week.legs(d, day)), bool(week.link(d, day)))):
            came_from[week.following(diagram, day)] = diagram
        return {came_from[diagram]: unit for diagram, unit in units.items() if diagram in came_from}
