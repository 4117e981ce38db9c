"""The events file, ``railspec-events/1``."""

from typing import Any

from railspec.domain.events import Events
from railspec.formats.decode import decode, without_format
from railspec.formats.encode import encode
from railspec.formats.files import FilePath, read_json
from railspec.planning.problem import Problem

__all__ = ["read_events"]

EVENTS_FORMAT = "railspec-events/1"


def read_events(path: FilePath, problem: Problem) -> Events:
    """Read an events file. The problem gives the time zone of times that carry no offset."""
    return events_from_json(read_json(path), problem, str(path))


def events_from_json(document: Any, problem: Problem, source: str = "events") -> Events:
    """The events in a parsed JSON document. `source` names it in messages."""
    return decode(Events, without_format(document, EVENTS_FORMAT, source), source, problem.timezone)


def events_to_json(events: Events, problem: Problem) -> dict[str, Any]:
    """The document of some events, ready for `json.dumps`."""
    return {"format": EVENTS_FORMAT, **encode(events, problem.timezone)}
