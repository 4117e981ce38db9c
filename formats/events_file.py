"""The events file, ``railspec-events/1``, and the events sheet."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from attrs import evolve

from railspec.domain.axioms import Fault
from railspec.domain.events import Events
from railspec.formats.decode import decode, without_format
from railspec.formats.encode import encode
from railspec.formats.files import FilePath, parse_json, read_bytes
from railspec.formats.keys import in_file
from railspec.formats.storage import TABLE_SUFFIXES, is_workbook
from railspec.planning.problem import Problem

__all__ = ["read_events"]

EVENTS_FORMAT = "railspec-events/1"


def read_events(path: FilePath, problem: Problem) -> Events:
    """Read JSON, a workbook or a CSV file. The problem gives the time zone of times that carry no offset."""
    return read_and_trace_events(path, problem)[0]


def read_and_trace_events(path: FilePath, problem: Problem) -> tuple[Events, Callable[[Fault], Fault]]:
    """The events, and what takes a fault that is found in them later to its place in the file."""
    data = read_bytes(path)
    if is_workbook(data, path) or _is_table(data, path):
        from railspec.formats.events_sheet import events_from_sheet

        events, rows = events_from_sheet(data, str(path), problem)
        return events, rows.trace
    events = events_from_json(parse_json(data, str(path)), problem, str(path))
    return events, lambda fault: evolve(fault, place=in_file(fault.place))


def _is_table(data: bytes, path: FilePath) -> bool:
    """By its name, unless it starts as JSON does, in any encoding."""
    is_json = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    return Path(path).suffix.lower() in (*TABLE_SUFFIXES, ".txt") and not is_json


def events_from_json(document: Any, problem: Problem, source: str = "events") -> Events:
    """The events in a parsed JSON document. `source` names it in messages."""
    return decode(Events, without_format(document, EVENTS_FORMAT, source), source, problem.timezone)


def events_to_json(events: Events, problem: Problem) -> dict[str, Any]:
    """The document of some events, ready for `json.dumps`."""
    return {"format": EVENTS_FORMAT, **encode(events, problem.timezone)}
