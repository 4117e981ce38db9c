"""A plan as the crews need it: what to do at each station and in each workshop, in time order."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, assert_never

from railspec.domain.changes import DayChange, EmptyRide, NightChange
from railspec.domain.duty import Duty
from railspec.domain.exchange import Exchange
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, write_atomically
from railspec.formats.quantities import spell_time
from railspec.formats.sheets.csv_files import csv_bytes
from railspec.formats.sheets.folders import write_folder
from railspec.formats.sheets.grid import Cell, Page
from railspec.formats.sheets.workbook import workbook_bytes
from railspec.formats.sheets.writing import Speller
from railspec.formats.storage import Storage, storage_of
from railspec.planning.core.changes import carry_out
from railspec.planning.judge import is_possible
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

EVERYTHING = "all work"
HEADER = (
    *("station", "workshop", "start", "end", "assembly", "work"),
    *("last_train", "arrives", "next_train", "departs", "to"),
)
LONGEST_NAME = 31
"""Of a sheet in a workbook."""


class Job(NamedTuple):
    """What is done to one assembly at one place."""

    time: Interval
    station: str
    workshop: str | None
    assembly: str
    work: str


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
    else:
        write_atomically(path, csv_bytes(pages[0]) if is_one_table else workbook_bytes(pages, path))


def _pages(problem: Problem, plan: Plan, speller: Speller) -> list[Page]:
    roster = carry_out(problem, plan.changes)
    jobs = [job for exchange in roster.exchanges for job in _change_jobs(problem, exchange)]
    jobs += (_booking_job(problem, booking, "") for booking in plan.bookings)
    agreed = (booking for booking in problem.bookings if problem.time_of(booking).overlaps(problem.period))
    jobs += (_booking_job(problem, booking, " (agreed earlier)") for booking in agreed)
    jobs.sort(key=lambda job: (job.time.start, job.station))
    rows = [_row(problem, job, roster.duties[job.assembly], speller) for job in jobs]
    by_place = defaultdict(list)
    for job, row in zip(jobs, rows, strict=True):
        by_place[("station", job.station) if job.workshop is None else ("workshop", job.workshop)].append(row)
    pages = [Page(EVERYTHING, HEADER, rows)]
    for (what, name), own in sorted(by_place.items()):
        title = f"{what} {_called(problem, name) if what == 'station' else name}"
        pages.append(Page(_sheet_name(title, [page.name for page in pages]), HEADER, own))
    return pages


def _change_jobs(problem: Problem, exchange: Exchange) -> Iterator[Job]:
    names, stations = exchange.change.assemblies, exchange.stations
    for name, other, here, there in zip(names, names[::-1], stations, stations[::-1], strict=True):
        match change := exchange.change.variant:
            case DayChange() | NightChange():
                what = change.kind_in_words
            case EmptyRide():
                what = f"run empty to {_called(problem, there)}"
            case _:
                assert_never(change)
        yield Job(exchange.time, here, None, name, f"{what}: take over the duty of {other}")


def _booking_job(problem: Problem, booking: Booking, remark: str) -> Job:
    station = problem.workshop[booking.workshop].station
    return Job(problem.time_of(booking), station, booking.workshop, booking.assembly, booking.type + remark)


def _row(problem: Problem, job: Job, duty: Duty, speller: Speller) -> list[Cell]:
    def time(at: Instant) -> Cell:
        """The station clock, with an offset only in the hour that a clock change repeats."""
        cell = Speller(problem.timezone, typed=True).time(spell_time(at, problem.timezone))
        return cell if speller.typed or isinstance(cell, str) else problem.when(at)

    last = next((task for task in reversed(duty.tasks) if task.arrives <= job.time.start), None)
    following, text = duty.next_task(job.time.end), speller.text
    return [
        text(_called(problem, job.station)),
        "" if job.workshop is None else text(job.workshop),
        *(time(job.time.start), time(job.time.end), text(job.assembly), text(job.work)),
        *((text(last.train), time(last.arrives)) if last else ("", "")),
        *(
            (text(following.train), time(following.departs), text(_called(problem, following.destination)))
            if following
            else ("", "", "")
        ),
    ]


def _called(problem: Problem, station: str) -> str:
    return problem.net.station[station].name or station


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """A name that any workbook and file system accepts, and that none would confuse with another."""
    safe = re.sub(r"[^\w ()&-]|[^\0-\uffff]|_", "-", title)
    endings = ("", *(f" ({number})" for number in range(2, len(taken) + 2)))
    names = (safe[: LONGEST_NAME - len(ending)] + ending for ending in endings)
    known = {name.casefold() for name in taken}
    return next(name for name in names if name.casefold() not in known)
