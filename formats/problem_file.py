"""The problem file, ``railspec/1``."""

from typing import Any

from railspec.formats.conventions import Conventions, DateOrder, DecimalMark
from railspec.formats.decode import decode, without_format
from railspec.formats.documents import read_document, write_document
from railspec.formats.encode import encode
from railspec.formats.files import FilePath
from railspec.planning.problem import Problem

PROBLEM_FORMAT = "railspec/1"


def read_problem(
    path: FilePath,
    *,
    readings: FilePath | None = None,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> Problem:
    """Read a JSON file, a workbook or a folder of CSV files, or raise InputError with all its faults.

    `readings` is a sheet of odometer readings that updates the wear. The other options settle what is
    ambiguous: the code page of a file that is not Unicode, a date like 03/04/2026, a number like 1,234.
    """
    given = Conventions(encoding, date_order, decimal)
    problem = read_document(Problem, PROBLEM_FORMAT, path, given)
    if readings is None:
        return problem
    from railspec.formats.sheets.odometers import with_readings

    return with_readings(problem, readings, given)


def write_problem(problem: Problem, path: FilePath) -> None:
    """Write a problem, all or nothing: a workbook to ``.xlsx``, CSV files to a folder, or else JSON."""
    write_document(Problem, problem_to_json(problem), path, problem.timezone)


def problem_from_json(document: Any, source: str = "problem") -> Problem:
    """The problem in a parsed JSON document. `source` names it in messages."""
    return decode(Problem, without_format(document, PROBLEM_FORMAT, source), source)


def problem_to_json(problem: Problem) -> dict[str, Any]:
    """The document of a problem, ready for `json.dumps`."""
    return {"format": PROBLEM_FORMAT, **encode(problem, problem.timezone)}
