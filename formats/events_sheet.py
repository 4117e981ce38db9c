"""The events as one sheet, such as a controller keeps: a row for each, in any order."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from attrs import evolve, frozen

from railspec.domain.axioms import Fault, Place, likely
from railspec.domain.events import Events
from railspec.domain.network import Metres
from railspec.domain.time import ClockTime, Instant, Minutes
from railspec.formats import limits
from railspec.formats.conventions import NONE_GIVEN, Conventions, assumed
from railspec.formats.decode import Unreadable, decode
from railspec.formats.errors import InputError
from railspec.formats.guesses import accounted
from railspec.formats.keys import in_file
from railspec.formats.sheets.cells import CellReader
from railspec.formats.sheets.grid import Cell, folded
from railspec.formats.sheets.header import Body, body_of
from railspec.formats.sheets.layout import Column, Holds, column_of
from railspec.formats.sheets.single import single_sheet
from railspec.formats.sheets.spellings import clock_reading
from railspec.formats.sheets.tracing import EMPTY, Tracer
from railspec.planning.problem import Problem

TITLE = "events"
COLUMNS = {
    column.name: column
    for column in (
        column_of("date", Instant),
        column_of("time", Instant, required=True, also=("at", "when")),
        column_of("event", required=True, also=("what",)),
        column_of("assembly"),
        column_of("other", holds=Holds.LIST, also=("other unit", "other assembly")),
        column_of("train"),
        column_of("from"),
        column_of("station", also=("to",)),
        column_of("workshop"),
        column_of("type", also=("work",)),
        column_of("minutes", Minutes),
        column_of("departure_minutes", Minutes),
        column_of("until", Instant),
        column_of("odometer", Metres),
        column_of("km", Metres),
        column_of("running_minutes", Minutes),
        column_of("elapsed_minutes", Minutes),
        column_of("empty", bool),
        column_of("note", parse=str),
    )
}
CLOCK = column_of("time", ClockTime)
PRINTED = re.compile(r"([01]\d|2[0-3])[.+]?([0-5]\d)")
GAUGES = ("km", "running_minutes", "elapsed_minutes")


class Kind(NamedTuple):
    """The list that an event goes to, and the key there of each column. `others` are its other names."""

    key: str
    keys: Mapping[str, str]
    others: tuple[str, ...] = ()


def _kind(key: str, keys: str, *others: str) -> Kind:
    """`keys` has each column, with ``=`` and its key if that has another name."""
    return Kind(key, {word.partition("=")[0]: word.rpartition("=")[2] for word in keys.split()}, others)


KINDS = {
    "reading": _kind("readings", f"time=at assembly odometer type=since {' '.join(GAUGES)}", "odometer"),
    "delay": _kind("delays", "time=departs train minutes departure_minutes", "delayed", "late"),
    "cancelled": _kind("cancellations", "time=departs train until", "cancellation", "canceled"),
    "turned short": _kind("short_turns", "time=departs train station until=arrives", "short turn"),
    "extra train": _kind(
        "extra_trains",
        "time=departs train assembly=assemblies other=assemblies from station=to until=arrives km empty",
        "extra",
    ),
    "exchange": _kind("exchanges", "time=at assembly=assemblies other=assemblies", "exchanged", "swap"),
    "change not made": _kind(
        "missed_changes", "time=at assembly=assemblies other=assemblies", "missed change"
    ),
    "spare sent": _kind("spares", "time=at assembly station other=relieves until=arrives", "spare"),
    "breakdown": _kind("breakdowns", "time=at assembly type=needs_repair", "broke down"),
    "failure": _kind(
        "failures", "time=at assembly type=needs_repair station until=arrives minutes", "failed"
    ),
    "defect": _kind("defects", "time=at assembly type=needs_repair minutes until=by workshop"),
    "booking missed": _kind(
        "missed_bookings", "time=at assembly", "missed booking", "exam missed", "missed exam"
    ),
    "overrun": _kind("overruns", "time=at assembly until=ends", "booking overrun"),
    "work done": _kind("unbooked_work", "time=at assembly type", "unbooked work", "exam done"),
    "workshop closed": _kind("closures", "time=start workshop until=end", "closure", "closed"),
}
BY_NAME = {folded(word): name for name, kind in KINDS.items() for word in (name, *kind.others)}
FOR_PEOPLE = {"date", "event", "note"}


@frozen
class Rows:
    """Where the events stand in their sheet: for each list and index, the row and its kind."""

    body: Body
    origins: Mapping[Place, tuple[int, Kind]]
    tracer: Tracer

    def trace(self, fault: Fault) -> Fault:
        """A fault of the events, at the cell that it came from."""
        place = in_file(fault.place)
        if (origin := self.origins.get(place[:2])) is None:
            return evolve(fault, place=())
        (number, kind), message, key = origin, fault.message, next(iter(place[2:]), None)
        if missing := next((k for k in kind.keys.values() if message == f"the key {k!r} is missing"), None):
            key, message = missing, EMPTY
        key = place[-1] if place[-1] in GAUGES else key
        column = next((COLUMNS[name] for name, own in kind.keys.items() if own == key), None)
        if message == EMPTY and column and column not in self.body.positions:
            message = f"this event needs the column {column.name!r}"
        if message.startswith("unknown assembly") and (hint := self.tracer.look_alike(message.split("'")[1])):
            message = message.partition("; did you mean")[0] + hint
        return evolve(fault, place=(self.body.place(number, column),), message=message)


def events_from_sheet(data: bytes, path: str, problem: Problem) -> tuple[Events, Rows]:
    """The events in a workbook or a CSV file, or InputError with every fault and its cell."""
    faults: list[Fault] = []
    columns = list(COLUMNS.values())
    with assumed(NONE_GIVEN, path) as given, accounted(path):
        body = body_of(single_sheet(data, path, TITLE, columns), columns, faults)
        values = list(_values(body, given)) if body else []
    if body is None:
        raise InputError(path, faults)
    document: dict[str, list[dict[str, Any]]] = {}
    origins, tracer = dict[Place, tuple[int, Kind]](), Tracer()
    for name in problem.assembly:
        tracer.note_id(name)
    for number, row in values:
        if isinstance(day := row.get("date"), Unreadable) and day.cause:
            faults.append(Fault(day.rule, (body.place(number, COLUMNS["date"]),), day.cause))
        word = row.get("event", Unreadable(EMPTY))
        if isinstance(word, Unreadable) or folded(word) not in BY_NAME:
            faults.append(Fault("sheet", (body.place(number, COLUMNS["event"]),), _no_such_event(word)))
            continue
        name = BY_NAME[folded(word)]
        kind, entries = KINDS[name], document.setdefault(KINDS[name].key, [])
        for column, cause in _misplaced(name, row):
            faults.append(Fault("sheet", (body.place(number, COLUMNS[column]),), cause))
        origins[kind.key, len(entries)] = number, kind
        entries.append(_entry(kind, row, problem))
    rows = Rows(body, origins, tracer)
    try:
        events = decode(Events, document, path, problem.timezone)
    except InputError as error:
        raise InputError(path, [*faults, *map(rows.trace, error.faults)][: limits.FAULTS]) from None
    if faults:
        raise InputError(path, faults[: limits.FAULTS])
    return events, rows


def _values(body: Body, given: Conventions) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each row by its columns. A time of day is on the row's date, and in `until` the next after `time`."""
    rows = [(number, [(c, _as_clock(c, cell)) for c, cell in body.cells(row)]) for number, row in body.rows]
    reader = CellReader((cell for _, cells in rows for cell in cells), given, body.sheet)
    for number, cells in rows:
        clocks = {column.name for column, cell in cells if _is_clock(column, cell)}
        row = {c.name: reader.read(CLOCK if c.name in clocks else c, cell) for c, cell in cells}
        if isinstance(row.get("date"), Unreadable):
            row["time"] = Unreadable(None)
        elif "time" in clocks:
            undated = Unreadable("has no date; give it here, or in a column 'date'")
            row["time"] = _on_the_day(row.get("date", undated), row["time"], is_after=False)
        elif isinstance(day := row.get("date"), str) and str(row.get("time", day))[:10] != day[:10]:
            row["time"] = (
                row["time"] if isinstance(row["time"], Unreadable) else Unreadable("is on another date")
            )
        if "until" in clocks:
            start = row.get("time")
            known = start if isinstance(start, str) else Unreadable(None)
            row["until"] = _on_the_day(known, row["until"], is_after=True)
        if row.keys() - {"note"}:
            yield number, row


def _as_clock(column: Column, cell: Cell) -> Cell:
    """``0830`` and ``08.30``, as a working timetable prints them, are ``08:30``."""
    is_text = column.name in ("time", "until") and isinstance(cell, str)
    found = PRINTED.fullmatch(str(cell).strip()) if is_text else None
    return f"{found[1]}:{found[2]}" if found else cell


def _is_clock(column: Column, cell: Cell) -> bool:
    return column.name in ("time", "until") and (
        isinstance(cell, time | timedelta)
        or (isinstance(cell, float) and 0 <= cell < 1)
        or (isinstance(cell, str) and clock_reading(cell) is not None)
    )


def _on_the_day(day: str | Unreadable, clock: str | Unreadable, *, is_after: bool) -> str | Unreadable:
    if isinstance(day, Unreadable) or isinstance(clock, Unreadable):
        return clock if isinstance(clock, Unreadable) else day
    start, (hours, minutes) = datetime.fromisoformat(day).replace(tzinfo=None), map(int, clock.split(":"))
    moment = datetime.combine(start, time()) + timedelta(hours=hours, minutes=minutes)
    return (moment + timedelta(days=is_after and moment < start)).isoformat(timespec="minutes")


def _no_such_event(word: str | Unreadable) -> str:
    if isinstance(word, Unreadable):
        return word.cause or EMPTY
    return f"unknown event {word[:60]!r}{likely(word, KINDS) or '; the events are ' + ', '.join(KINDS)}"


def _misplaced(name: str, row: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A cell that its event has no use for is never passed over."""
    keys = KINDS[name].keys
    for column in sorted(row.keys() - keys.keys() - FOR_PEOPLE):
        yield column, f"must be empty, since {name!r} takes only {', '.join(keys)}; put remarks under 'note'"
    if name == "spare sent" and isinstance(row.get("other"), list) and len(row["other"]) > 1:
        yield "other", "a spare relieves one assembly"


def _entry(kind: Kind, row: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
    """The JSON object of a row."""
    entry = {key: row[column] for column, key in kind.keys.items() if column in row}
    others = row.get("other", [])
    others = others if isinstance(others, list) else [others]
    if "assemblies" in entry:
        entry["assemblies"] = [row.get("assembly", Unreadable(EMPTY)), *others]
    if "relieves" in entry:
        entry["relieves"] = next(iter(others), None)
    if kind.key == "readings":
        gauges, work = (
            {gauge: entry.pop(gauge) for gauge in GAUGES if gauge in entry},
            entry.pop("since", None),
        )
        assembly = problem.assembly.get(name) if isinstance(name := entry.get("assembly"), str) else None
        required = list(problem.assembly_type[assembly.type].requires) if assembly else []
        work = required[0] if work is None and len(required) == 1 else work
        if gauges:
            entry["since"] = {work: gauges} if isinstance(work, str) else work or Unreadable(EMPTY)
    return entry
