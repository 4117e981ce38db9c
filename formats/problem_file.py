"""The problem file, ``railspec/1``."""

from typing import Any

from railspec.formats.decode import decode, without_format
from railspec.formats.encode import encode
from railspec.formats.files import FilePath, dump_json, read_json, write_atomically
from railspec.planning.problem import Problem, timezone_faults

PROBLEM_FORMAT = "railspec/1"


def read_problem(path: FilePath) -> Problem:
    """Read a problem file, or raise InputError with all its faults."""
    return problem_from_json(read_json(path), str(path))


def write_problem(problem: Problem, path: FilePath) -> None:
    """Write a problem file, all or nothing."""
    write_atomically(path, dump_json(problem_to_json(problem)))


def problem_from_json(document: Any, source: str = "problem") -> Problem:
    """The problem in a parsed JSON document. `source` names it in messages."""
    body = without_format(document, PROBLEM_FORMAT, source)
    timezone = body.get("timezone")
    if not isinstance(timezone, str) or any(timezone_faults(timezone)):
        timezone = "UTC"  # a bad one is reported with the other faults
    return decode(Problem, body, source, timezone)


def problem_to_json(problem: Problem) -> dict[str, Any]:
    """The document of a problem, ready for `json.dumps`."""
    return {"format": PROBLEM_FORMAT, **encode(problem, problem.timezone)}
