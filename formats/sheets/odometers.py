"""A sheet of today's readings, which updates the wear in a problem."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from attrs import evolve, frozen

from railspec.domain.axioms import Fault, Faults, Lawful, axiom, likely
from railspec.domain.network import Metres, in_km
from railspec.domain.time import Instant, Minutes
from railspec.domain.wear import NO_GAUGES, Gauges
from railspec.formats import limits
from railspec.formats.conventions import Conventions, assumed
from railspec.formats.decode import decode
from railspec.formats.errors import InputError, InputWarning
from railspec.formats.files import FilePath, read_bytes
from railspec.formats.sheets.csv_files import parse_tables
from railspec.formats.sheets.grid import Sheet, folded
from railspec.formats.sheets.header import body_of
from railspec.formats.sheets.layout import layout_of
from railspec.formats.sheets.rows import rows_of
from railspec.formats.sheets.tracing import Tracer
from railspec.formats.sheets.workbook import parse_workbook
from railspec.formats.storage import is_workbook
from railspec.planning.problem import Problem

NAMED = 10


@frozen(kw_only=True)
class Reading(Lawful):
    """The wear of one assembly since one type of maintenance: as gauges, or as what they follow from."""

    assembly: str
    type: str | None = None
    odometer: Metres | None = None
    odometer_at_service: Metres | None = None
    serviced_at: Instant | None = None
    metres: Metres | None = None
    running_minutes: Minutes | None = None
    elapsed_minutes: Minutes | None = None

    @axiom("reading")
    def _gives_each_gauge_in_one_way(self) -> Faults:
        if (self.odometer is None) != (self.odometer_at_service is None):
            yield (), "give both odometer and odometer_at_service, or give the km since the service as km"
        elif self.odometer is not None and self.metres is not None:
            yield ("metres",), "must be empty where the odometer is given"
        elif (self.odometer or 0) < (self.odometer_at_service or 0):
            yield ("odometer",), f"is below the {in_km(self.odometer_at_service or 0)} of the last service"
        if self.serviced_at is not None and self.elapsed_minutes is not None:
            yield ("elapsed_minutes",), "must be empty where serviced_at is given"

    def gauges(self, now: Instant) -> dict[str, int]:
        """Those that the row gives."""
        found = {
            "metres": self.metres
            if self.odometer is None
            else self.odometer - (self.odometer_at_service or 0),
            "running_minutes": self.running_minutes,
            "elapsed_minutes": self.elapsed_minutes if self.serviced_at is None else now - self.serviced_at,
        }
        return {gauge: amount for gauge, amount in found.items() if amount is not None}


@frozen
class ReadingsFile:
    readings: tuple[Reading, ...]


(TABLE,) = layout_of(ReadingsFile).children


def with_readings(problem: Problem, path: FilePath, given: Conventions) -> Problem:
    """The problem with the wear at its start as a sheet gives it. What the sheet leaves out stays."""
    source, faults, tracer = str(path), list[Fault](), Tracer()
    with assumed(given, path) as given:
        body = body_of(_sheet(path), TABLE.columns, faults)
    rows = list(rows_of(TABLE, body, given)) if body else []
    if not rows:
        raise InputError(source, faults or [Fault("sheet", (), "holds no readings")])
    tracer.origins = {("readings", index): row.origin for index, row in enumerate(rows)}
    for name in problem.assembly:
        tracer.note_id(name)
    read: dict[int, Reading] = {}
    for index, row in enumerate(rows):  # one by one, so that the sound ones meet the problem in any case
        try:
            read[index] = decode(Reading, row.item, source, problem.timezone)
        except InputError as error:
            faults += (tracer.trace(evolve(f, place=("readings", index, *f.place))) for f in error.faults)
    since: dict[str, dict[str, Gauges]] = {}
    for index, reading in read.items():
        for place, message in _enter(problem, reading, since) if len(faults) < limits.FAULTS else ():
            rule = "unknown-id" if message.startswith("unknown") else "reading"
            faults.append(tracer.trace(Fault(rule, ("readings", index, *place), message)))
    if faults:
        raise InputError(source, faults[: limits.FAULTS])
    _warn(
        source,
        "no reading, so the wear stays as it was",
        [a.id for a in problem.assemblies if a.id not in since and problem.type_of(a.id).requires],
    )
    _warn(source, "far above the limit; is that the whole odometer?", list(_implausible(problem, since)))
    return evolve(
        problem,
        assemblies=tuple(evolve(a, since={**a.since, **since.get(a.id, {})}) for a in problem.assemblies),
    )


def _sheet(path: FilePath) -> Sheet:
    data = read_bytes(path)
    if not is_workbook(data, path):
        columns = {folded(column.name) for column in TABLE.columns}
        return parse_tables(str(path), {Path(path).name: data}, columns)[0]
    sheets = parse_workbook(data, str(path))
    found = [sheet for sheet in sheets if folded(sheet.name) == TABLE.name]
    found = (
        found or [s for s in sheets if any("assembly" in map(folded, row) for row in s.rows[:100])] or sheets
    )
    if len(found) != 1:
        raise InputError.because(path, f"must have one sheet, or one that is called {TABLE.name!r}")
    return found[0]


def _enter(problem: Problem, reading: Reading, since: dict[str, dict[str, Gauges]]) -> Faults:
    """Enter a reading in `since`, or yield why it does not fit the problem."""
    if (name := reading.assembly) not in problem.assembly:
        yield ("assembly",), f"unknown assembly {name!r}{likely(name, problem.assembly)}"
        return
    required, gauges = list(problem.type_of(name).requires), reading.gauges(problem.period.start)
    maintenance_type = required[0] if reading.type is None and len(required) == 1 else reading.type
    if maintenance_type is None:
        yield (), f"must give its type, as {name} requires {' and '.join(required) or 'no maintenance'}"
    elif maintenance_type not in problem.covers:
        yield (
            ("type",),
            f"unknown maintenance type {maintenance_type!r}{likely(maintenance_type, problem.covers)}",
        )
    elif maintenance_type in since.get(name, ()):
        yield (), f"is the second reading of {name} for {maintenance_type}"
    elif gauges.get("elapsed_minutes", 0) < 0:
        yield ("serviced_at",), f"is after the period's start, {problem.when(problem.period.start)}"
    elif gauges:
        since.setdefault(name, {})[maintenance_type] = evolve(
            problem.assembly[name].since.get(maintenance_type, NO_GAUGES), **gauges
        )


def _implausible(problem: Problem, since: Mapping[str, Mapping[str, Gauges]]) -> Iterator[str]:
    for name, readings in since.items():
        for maintenance_type, requirement in problem.type_of(name).requires.items():
            if (
                requirement.metres
                and (metres := readings.get(maintenance_type, NO_GAUGES).metres or 0) > 2 * requirement.metres
            ):
                yield f"{name} ({in_km(metres)} since {maintenance_type})"


def _warn(source: str, what: str, names: Sequence[str]) -> None:
    if names:
        more = f" and {len(names) - NAMED:,} more" if len(names) > NAMED else ""
        warnings.warn(f"{source}: {', '.join(names[:NAMED])}{more}: {what}", InputWarning, stacklevel=3)
