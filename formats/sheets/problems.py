"""Reading a problem from sheets, which may hold diagrams in place of rides, and exams in place of wear."""

from collections.abc import Sequence
from pathlib import Path

from railspec.domain.time import Interval
from railspec.formats.conventions import Conventions, DateOrder, DecimalMark, assumed
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, read_bytes
from railspec.formats.guesses import accounted
from railspec.formats.sheets.diagrams.book import Book
from railspec.formats.sheets.diagrams.layout import LAYOUT, has_diagrams
from railspec.formats.sheets.exams import PROBLEM_LAYOUT, exams_in, with_exams
from railspec.formats.sheets.grid import Sheet
from railspec.formats.sheets.odometers import with_readings
from railspec.formats.sheets.reading import draft_of
from railspec.formats.sheets.storage import sheets_at
from railspec.formats.storage import ONLY_DIAGRAMS, is_workbook
from railspec.formats.wear_warnings import unread, warn_of_wear
from railspec.planning.problem import Problem

FORMAT = "railspec/1"
OF_ITS_OWN_DAYS = ("last_exams", "orders", "bookings", "occupied", "pins", "bans")


def problem_from_sheets(
    path: FilePath,
    workbook: bytes | None,
    given: Conventions,
    readings: FilePath | None,
    days: int | None,
    handover_days: int | None,
) -> Problem:
    """The problem in the bytes of a workbook, or else in the folder at `path`."""
    with accounted(path):
        sheets, source = sheets_at(path, workbook, PROBLEM_LAYOUT, LAYOUT), str(path)
        if has_diagrams(sheets):
            book = Book(draft := draft_of(LAYOUT, FORMAT, sheets, source, given), days)
            book.enter()
            handover_days = book.handover_days if handover_days is None else handover_days
        elif days:
            raise InputError.because(path, ONLY_DIAGRAMS, "option")
        else:
            book, draft = None, draft_of(PROBLEM_LAYOUT, FORMAT, sheets, source, given)
        exams = exams_in(draft)
        problem, provisional = with_exams(draft.value(Problem), exams, draft)
        if readings is None:
            warn_of_wear(problem, source, unread(problem))
        else:
            problem, read = with_readings(problem, readings, given, provisional)
            provisional = {name: fault for name, fault in provisional.items() if name not in read}
        if provisional:
            raise InputError(source, provisional.values())
        if not handover_days:
            return problem
        from railspec.planning.rolling.handover import with_handover

        if book is None:
            return with_handover(problem, handover_days)
        later = Interval(problem.period.end, book.calendar.later(problem.period.end, max(handover_days, 7)))
        with accounted(path, silently=True):  # these sheets are in the account already
            return with_handover(problem, handover_days, _timetable(sheets, source, given, later))


def timetable_from_diagrams(
    path: FilePath,
    period: Interval,
    *,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> Problem | None:
    """The rides, opening hours and shifts that a workbook or folder of diagrams has in any period.

    The result is a timetable for `roll`, without wear or bookings. It is None if `path` holds no diagrams.
    """
    if not Path(path).is_dir() and not Path(path).is_file():  # a pipe can be read only once
        return None
    data = None if Path(path).is_dir() else read_bytes(path)
    if data is not None and not is_workbook(data, path):
        return None
    with assumed(Conventions(encoding, date_order, decimal), path) as given, accounted(path):
        sheets = sheets_at(path, data, PROBLEM_LAYOUT, LAYOUT)
        return _timetable(sheets, str(path), given, period) if has_diagrams(sheets) else None


def _timetable(sheets: Sequence[Sheet], source: str, given: Conventions, period: Interval) -> Problem:
    draft = draft_of(LAYOUT, FORMAT, sheets, source, given)
    Book(draft).enter(period)
    for key in OF_ITS_OWN_DAYS:
        draft.document.pop(key, None)
    for assembly in draft.document["assemblies"]:
        for key in "since", "reserve", "odometer", "needs_repair":
            assembly.pop(key, None)
    return draft.value(Problem)
