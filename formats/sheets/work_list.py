"""A plan as the crews need it: what to do at each station and in each workshop, in time order."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from railspec.domain.duty import Task
from railspec.domain.exchange import Duties
from railspec.domain.time import Instant
from railspec.domain.train import Position
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, write_atomically
from railspec.formats.quantities import spell_time
from railspec.formats.sheets.csv_files import csv_bytes
from railspec.formats.sheets.folders import write_folder
from railspec.formats.sheets.grid import Cell, Page
from railspec.formats.sheets.work_jobs import Job, jobs_of
from railspec.formats.sheets.work_print import SIGNED, printable_bytes
from railspec.formats.sheets.writing import Speller
from railspec.formats.storage import Storage, storage_of
from railspec.planning.core.changes import carry_out
from railspec.planning.diagram_names import next_diagram
from railspec.planning.judge import is_possible
from railspec.planning.next_due import Due, next_due
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

EVERYTHING = "all work"
HEADER = (
    *("station", "workshop", "start", "end", "assembly", "work"),
    *("last_train", "arrives", "next_train", "departs", "to"),
    *("diagram", "position", "change", "due", "due_by", SIGNED),
)
LONGEST_NAME = 31
"""Of a sheet in a workbook."""


def write_work_list(problem: Problem, plan: Plan, path: FilePath) -> None:
    """Write the work of a possible plan, all or nothing.

    A workbook (``.xlsx``) or a folder (``name/``) gets a sheet with all the work, and one for each station
    and each workshop that has some. A ``.csv`` file gets only the first.
    """
    is_one_table = Path(path).suffix.lower() == ".csv"
    storage = None if is_one_table else storage_of(path)
    if storage is Storage.JSON:
        raise InputError.because(path, "a work list is a workbook (.xlsx), a .csv file or a folder")
    if not is_possible(problem, plan):
        raise ValueError("the plan is not possible, so it has no work list")
    pages = _pages(problem, plan, Speller(problem.timezone, typed=storage is Storage.WORKBOOK))
    if storage is Storage.FOLDER:
        files = {f"{page.name}.csv": csv_bytes(page) for page in pages}
        write_folder(
            path, files, lambda name: bool(re.fullmatch(rf"({EVERYTHING}|(station|workshop) .*)\.csv", name))
        )
    elif is_one_table:
        write_atomically(path, csv_bytes(pages[0]))
    else:
        write_atomically(path, printable_bytes(pages, problem, path))


def _pages(problem: Problem, plan: Plan, speller: Speller) -> list[Page]:
    roster = carry_out(problem, plan.changes)
    jobs, writer = jobs_of(problem, plan, roster), _Rows(problem, plan, roster.duties, speller)
    rows = [writer.row(job) for job in jobs]
    by_place = defaultdict(list)
    for job, row in zip(jobs, rows, strict=True):
        by_place[("station", job.station) if job.workshop is None else ("workshop", job.workshop)].append(row)
    pages = [Page(EVERYTHING, HEADER, rows)]
    for (what, name), own in sorted(by_place.items()):
        title = f"{what} {(problem.names.station if what == 'station' else problem.names.workshop)(name)}"
        pages.append(Page(_sheet_name(title, [page.name for page in pages]), HEADER, own))
    return pages


class _Rows:
    """Fills in the columns of `HEADER` for a job, from the duties after all changes."""

    def __init__(self, problem: Problem, plan: Plan, duties: Duties, speller: Speller) -> None:
        self._problem, self._plan, self._duties, self._speller = problem, plan, duties, speller
        self._trains: defaultdict[tuple[str, str, Instant], dict[int, str]] = defaultdict(dict)
        for name, duty in duties.items():
            for task in (task for task in duty.tasks if task.position is not Position.SOLO):
                self._trains[task.train, task.origin, task.departs][task.place] = name

    def row(self, job: Job) -> list[Cell]:
        problem, duty, text, time = self._problem, self._duties[job.assembly], self._text, self._time
        last = next((task for task in reversed(duty.tasks) if task.arrives <= job.start), None)
        following, due = duty.next_task(job.end), self._due(job)
        names = problem.names
        return [
            *(text(names.station(job.station)), text(job.workshop and names.workshop(job.workshop))),
            *(time(job.start), time(job.end)),
            *(text(job.assembly), text(job.work)),
            *((self._train(last), time(last.arrives)) if last else ("", "")),
            *((self._train(following), time(following.departs)) if following else ("", "")),
            text(names.station(following.destination)) if following else "",
            text(next_diagram(duty, job.end)),
            text(self._position(following)) if following else "",
            "" if job.change is None else self._speller.number(job.change),
            *((text(str(due)), time(due.by)) if due else ("", "")),
            "",
        ]

    def _train(self, task: Task) -> Cell:
        return self._text(self._problem.names.train(task.train, task.departs))

    def _position(self, task: Task) -> str:
        """``solo``, or a place in a train that is spelt from the front: ``last in A + B``."""
        train = sorted(self._trains[task.train, task.origin, task.departs].items())
        return f"{task.position.value}{' in ' * bool(train)}{' + '.join(name for _, name in train)}"

    def _due(self, job: Job) -> Due | None:
        """For a booking, only what it covers is of interest."""
        problem, name = self._problem, job.assembly
        bookings = [*problem.agreed_for(name), *self._plan.bookings_of(name)]
        among = problem.covers[job.booking.type] if job.booking else problem.covers.keys()
        return next_due(problem, name, self._duties[name], bookings, job.start, among)

    def _text(self, text: str | None) -> Cell:
        return "" if text is None else self._speller.text(text)

    def _time(self, at: Instant | None) -> Cell:
        """The station clock, with an offset only in the hour that a clock change repeats."""
        if at is None:
            return ""
        cell = Speller(self._problem.timezone, typed=True).time(spell_time(at, self._problem.timezone))
        return cell if self._speller.typed or isinstance(cell, str) else self._problem.when(at)


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """A name that any workbook and file system accepts, and that none would confuse with another."""
    safe = re.sub(r"[^\w ()&-]|[^\0-\uffff]|_", "-", title)
    endings = ("", *(f" ({number})" for number in range(2, len(taken) + 2)))
    names = (safe[: LONGEST_NAME - len(ending)] + ending for ending in endings)
    known = {name.casefold() for name in taken}
    return next(name for name in names if name.casefold() not in known)
