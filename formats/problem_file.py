"""The problem file, ``railspec/1``."""

from typing import Any

from railspec.formats import limits
from railspec.formats.conventions import Conventions, DateOrder, DecimalMark
from railspec.formats.decode import decode, without_format
from railspec.formats.documents import read_document, write_document
from railspec.formats.encode import encode
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath
from railspec.formats.storage import ONLY_DIAGRAMS
from railspec.formats.wear_warnings import unread, warn_of_no_reading
from railspec.planning.problem import Problem

PROBLEM_FORMAT = "railspec/1"


def read_problem(
    path: FilePath,
    *,
    readings: FilePath | None = None,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    days: int | None = None,
    handover_days: int | None = None,
) -> Problem:
    """Read a JSON file, a workbook or a folder of CSV files, or raise InputError with all its faults.

    `readings` is a sheet of odometer readings that updates the wear. Three options settle what is
    ambiguous: the code page of a file that is not Unicode, a date like 03/04/2026, a number like 1,234.

    `days` sets the length of the period in a workbook of diagrams. With `handover_days`, every assembly must
    end the period with enough left for so many more days. Both replace the workbook's own settings.
    """
    given = Conventions(encoding, date_order, decimal)
    _insist_on_count(path, "days", days, 1, limits.PERIOD_DAYS)
    _insist_on_count(path, "handover_days", handover_days, 0, limits.HANDOVER_DAYS)

    def from_sheets(workbook: bytes | None, given: Conventions) -> Problem:
        from railspec.formats.sheets.problems import problem_from_sheets

        return problem_from_sheets(path, workbook, given, readings, days, handover_days)

    def from_json(problem: Problem) -> Problem:
        if days:
            raise InputError.because(path, ONLY_DIAGRAMS, "option")
        if readings is not None:
            from railspec.formats.sheets.odometers import with_readings

            problem, _ = with_readings(problem, readings, given)
        elif any(assembly.since for assembly in problem.assemblies):  # or else the whole fleet is new
            warn_of_no_reading(str(path), unread(problem))
        if handover_days:
            from railspec.planning.rolling.handover import with_handover

            problem = with_handover(problem, handover_days)
        return problem

    return read_document(Problem, PROBLEM_FORMAT, path, given, from_sheets=from_sheets, from_json=from_json)


def _insist_on_count(path: FilePath, name: str, count: int | None, least: int, most: int) -> None:
    if count is not None and (type(count) is not int or not least <= count <= most):
        raise InputError.because(path, f"{name} must be from {least} to {most:,}, not {count!r}", "option")


def write_problem(problem: Problem, path: FilePath) -> None:
    """Write a problem, all or nothing: a workbook to ``.xlsx``, CSV files to a folder, or else JSON."""
    write_document(Problem, problem_to_json(problem), path, problem.timezone)


def problem_from_json(document: Any, source: str = "problem") -> Problem:
    """The problem in a parsed JSON document. `source` names it in messages."""
    return decode(Problem, without_format(document, PROBLEM_FORMAT, source), source)


def problem_to_json(problem: Problem) -> dict[str, Any]:
    """The document of a problem, ready for `json.dumps`."""
    return {"format": PROBLEM_FORMAT, **encode(problem, problem.timezone)}
