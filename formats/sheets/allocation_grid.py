"""A plan as a grid: who runs which diagram on each day, with the changes and the maintenance."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, takewhile
from pathlib import Path
from typing import NamedTuple

from railspec.domain.changes import successor
from railspec.domain.duty import Task
from railspec.domain.exchange import Exchange, Roster
from railspec.domain.time import Instant, Interval, clock_time, spell_clock
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, write_atomically
from railspec.formats.sheets.csv_files import csv_bytes
from railspec.formats.sheets.diagrams.times import Calendar, day_of, spell_day
from railspec.formats.sheets.grid import Cell, Page
from railspec.formats.sheets.texts import spell_text
from railspec.formats.sheets.workbook import workbook_bytes
from railspec.planning.core.changes import carry_out
from railspec.planning.judge import is_possible
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

SPARE = "spare at"


class Note(NamedTuple):
    """One line of a cell. A `turn` says who runs what, and needs no time if the cell starts with it."""

    at: Instant
    is_turn: bool
    text: str


Notes = Mapping[str, Sequence[Note]]


def write_allocation_grid(problem: Problem, plan: Plan, path: FilePath) -> None:
    """Write what each assembly does on each day of a possible plan, all or nothing.

    A workbook (``.xlsx``) has a second sheet with a row for each diagram. A ``.csv`` file has only the first.
    """
    if (suffix := Path(path).suffix.lower()) not in (".xlsx", ".csv"):
        raise InputError.because(path, "a grid is a workbook (.xlsx) or a .csv file")
    if not is_possible(problem, plan):
        raise ValueError("the plan is not possible, so it has no grid")
    grid, typed = _Grid(problem, plan), suffix == ".xlsx"
    pages = [grid.page("assembly", grid.by_assembly(), typed)]
    if typed and (by_diagram := grid.by_diagram()):
        pages.append(grid.page("diagram", by_diagram, typed))
    write_atomically(path, workbook_bytes(pages, path) if typed else csv_bytes(pages[0]))


class _Grid:
    """Each day starts at the time of day at which the period does."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan, self.calendar = problem, plan, Calendar(problem.timezone, {})
        self.roster: Roster = carry_out(problem, plan.changes)
        starts = (self.calendar.later(problem.period.start, day) for day in count())
        self.starts = list(takewhile(lambda at: at < problem.period.end, starts))
        self.days = list(map(Interval, self.starts, [*self.starts[1:], problem.period.end]))
        self.running = list(map(self._running, self.days))
        self.owners = {task: name for name, duty in problem.duties.items() for task in duty.tasks}
        self.has_diagrams = any(task.diagram for task in self.owners)

    def by_assembly(self) -> Notes:
        notes = {name: [*self._turns(name), *self._work(name)] for name in self.problem.assembly}
        for exchange in self.roster.exchanges:
            for name in exchange.change.assemblies:
                notes[name].append(Note(exchange.change.at, False, self._change(exchange, name)))
        return notes

    def by_diagram(self) -> Notes:
        notes = defaultdict(list)
        for name, duty in self.roster.duties.items():
            for task in (task for task in duty.tasks_in(self.problem.period) if task.diagram):
                notes[str(task.diagram)].append(Note(task.departs, True, name))
        return dict(sorted(notes.items(), key=lambda row: re.sub(r"\d+", lambda n: n[0].zfill(20), row[0])))

    def _turns(self, name: str) -> Iterator[Note]:
        duty = self.roster.duties[name]
        for day, running in zip(self.days, self.running, strict=True):
            turns = [Note(t.departs, True, what) for t in duty.tasks_in(day) if (what := self._turn(t))]
            if name not in running or not turns:
                yield Note(day.start, True, f"{SPARE} {self._called(duty.station_at(day.start))}")
            yield from turns

    def _running(self, day: Interval) -> set[str]:
        """The assemblies that start a day on a duty with rides in it."""
        changes = [exchange.change for exchange in self.roster.exchanges if exchange.change.at < day.start]
        duties = self.problem.duties
        return {successor(own, changes, day.start) for own in duties if duties[own].tasks_in(day)}

    def _turn(self, task: Task) -> str | None:
        """None for an empty ride of the plan, which shows as its change."""
        if task.diagram or task not in self.owners:
            return task.diagram
        if not self.has_diagrams:
            return f"duty of {self.owners[task]}"
        return f"empty to {self._called(task.destination)}" if task.empty else f"train {task.train}"

    def _work(self, name: str) -> Iterator[Note]:
        problem = self.problem
        for booking in (*problem.agreed_for(name), *self.plan.bookings_of(name)):
            if (time := problem.time_of(booking)).overlaps(problem.period):
                until = spell_clock(clock_time(time.end, problem.timezone))
                yield Note(time.start, False, f"{booking.type} at {booking.workshop} until {until}")

    def _change(self, exchange: Exchange, name: str) -> str:
        change = exchange.change
        if change.back is not None:
            back = spell_clock(clock_time(change.back, self.problem.timezone))
            return f"round trip to {self._called(exchange.stations[1])}, starting back at {back}"
        side = 1 - change.assemblies.index(name)
        where = f"{'to' if change.is_empty_ride else 'at'} {self._called(exchange.stations[side])}"
        return f"{change.kind_in_words} {where} with {change.assemblies[side]}"

    def _called(self, station: str) -> str:
        return self.problem.net.station[station].name or station

    def page(self, what: str, notes: Notes, typed: bool) -> Page:
        header = [what, *(spell_day(day_of(self.calendar.wall(start))) for start in self.starts)]
        rows: list[list[Cell]] = []
        for name, own in notes.items():
            cells: list[list[Note]] = [[] for _ in self.starts]
            for note in sorted(own, key=lambda note: (note.at, not note.text.startswith(SPARE))):
                cells[max(0, bisect_right(self.starts, note.at) - 1)].append(note)
            lines = [[name], *(list(self._lines(cell)) for cell in cells)]
            texts = ["\n".join(cell) if typed else "; ".join(cell) for cell in lines]
            rows.append([spell_text(t, formulas_run=True) if t and not typed else t for t in texts])
        return Page(f"by {what}", header, rows, styles=dict.fromkeys(header, "wrapped"))

    def _lines(self, notes: Sequence[Note]) -> Iterator[str]:
        turn = None
        for note in notes:
            clock = spell_clock(clock_time(note.at, self.problem.timezone))
            if not note.is_turn:
                yield f"{clock} {note.text}"
            elif note.text != turn:
                yield note.text if note is notes[0] else f"{note.text} from {clock}"
                turn = note.text
