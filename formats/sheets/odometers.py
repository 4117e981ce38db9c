"""A sheet of today's readings, which updates the wear in a problem."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from attrs import evolve, frozen

from railspec.domain.axioms import Fault, Faults, Lawful, axiom, likely
from railspec.domain.network import LONGEST, Metres, in_km
from railspec.domain.time import Instant, Minutes
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, Gauge, Gauges
from railspec.formats import limits
from railspec.formats.conventions import Conventions, assumed
from railspec.formats.decode import decode
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, read_bytes
from railspec.formats.guesses import accounted
from railspec.formats.sheets.exams import NOT_RESET, after_exams, not_reset
from railspec.formats.sheets.header import body_of
from railspec.formats.sheets.layout import layout_of
from railspec.formats.sheets.rows import rows_of
from railspec.formats.sheets.single import single_sheet
from railspec.formats.sheets.tracing import Tracer
from railspec.formats.sheets.units import KM_PER_MILE
from railspec.formats.wear_warnings import implausible, unread, warn, warn_of_wear
from railspec.planning.problem import Problem

MISCOUNT = 100_000
"""Rolling counts the planned km, so a real odometer may show up to so many metres less than a problem's."""


@frozen(kw_only=True)
class Reading(Lawful):
    """An assembly's odometer, or its wear since one type of maintenance, or what that wear follows from."""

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
        if self.odometer_at_service is not None and self.metres is not None:
            yield ("metres",), "must be empty where the odometer at the service is given"
        elif self.odometer is not None and self.odometer < (self.odometer_at_service or 0):
            yield ("odometer",), f"is below the {in_km(self.odometer_at_service or 0)} of the last service"
        if self.serviced_at is not None and self.elapsed_minutes is not None:
            yield ("elapsed_minutes",), "must be empty where serviced_at is given"

    @property
    def is_of_a_service(self) -> bool:
        return self != Reading(assembly=self.assembly, type=self.type, odometer=self.odometer)

    def stated(self) -> Gauges:
        return Gauges(self.metres, self.running_minutes, self.elapsed_minutes)

    def since_service(self, odometer: int | None, now: Instant) -> Gauges:
        """The wear that follows from the odometer and the time of the service."""
        metres = (
            None
            if odometer is None or self.odometer_at_service is None
            else odometer - self.odometer_at_service
        )
        return Gauges(metres, None, None if self.serviced_at is None else now - self.serviced_at)


@frozen
class ReadingsFile:
    readings: tuple[Reading, ...]


(TABLE,) = layout_of(ReadingsFile).children


def with_readings(
    problem: Problem, path: FilePath, given: Conventions, provisional: Collection[str] = ()
) -> tuple[Problem, set[str]]:
    """The problem with the wear at its start as a sheet gives it, and the assemblies whose odometer it gives.

    What the sheet leaves out stays. The `provisional` assemblies have the odometer of their last exam.
    """
    source, faults, tracer = str(path), list[Fault](), Tracer()
    with assumed(given, path) as given, accounted(path):
        body = body_of(single_sheet(read_bytes(path), path, TABLE.name, TABLE.columns), TABLE.columns, faults)
        rows = list(rows_of(TABLE, body, given)) if body else []
    if not rows:
        raise InputError(source, faults or [Fault("sheet", (), "holds no readings")])
    tracer.origins = {("readings", index): row.origin for index, row in enumerate(rows)}
    for name in problem.assembly:
        tracer.note_id(name)
    logs, found = {a.id: _Log(problem, a, a.id in provisional) for a in problem.assemblies}, list[Fault]()
    for index, row in enumerate(rows):  # one by one, so that the sound ones meet the problem in any case
        try:
            reading = decode(Reading, row.item, source, problem.timezone)
        except InputError as error:
            found += (evolve(fault, place=(index, *fault.place)) for fault in error.faults)
            continue
        if (name := reading.assembly) in logs:
            logs[name].readings[index] = reading
        elif len(found) < limits.FAULTS:
            message = f"unknown assembly {name!r}{likely(name, problem.assembly)}"
            found.append(Fault("unknown-id", (index, "assembly"), message))
    for place, message in (fault for log in logs.values() for fault in log.faults()):
        found.append(Fault("unknown-id" if message.startswith("unknown") else "reading", place, message))
    found.sort(key=lambda fault: fault.place[0])
    faults += (tracer.trace(evolve(f, place=("readings", *f.place))) for f in found[: limits.FAULTS])
    if faults:
        raise InputError(source, faults[: limits.FAULTS])
    updated = evolve(problem, assemblies=tuple(log.updated(log.run) for log in logs.values()))
    _warn_of_readings(updated, logs, source)
    return updated, {name for name, log in logs.items() if log.odometers}


class _Log:
    """The rows of one assembly, by their number. The problem may know only what it shows `at_least`."""

    def __init__(self, problem: Problem, assembly: Assembly, at_least: bool) -> None:
        self.problem, self.assembly, self.at_least = problem, assembly, at_least
        self.required = list(problem.type_of(assembly.id).requires)
        self.readings: dict[int, Reading] = {}

    @property
    def odometers(self) -> dict[int, int]:
        return {index: r.odometer for index, r in self.readings.items() if r.odometer is not None}

    @property
    def odometer(self) -> int | None:
        return next(iter(self.odometers.values()), self.assembly.odometer)

    @property
    def run(self) -> int:
        """The metres that the odometer has moved on."""
        return 0 if self.assembly.odometer is None else (self.odometer or 0) - self.assembly.odometer

    @property
    def services(self) -> list[tuple[str, Reading]]:
        return [(r.type or self.required[0], r) for r in self.readings.values() if r.is_of_a_service]

    def faults(self) -> Faults:
        seen: set[str | None] = set()
        for index, reading in self.readings.items():
            faults = [*self._faults_of_odometer(reading), *self._faults_of_service(reading, seen)]
            yield from (((index, *place), message) for place, message in faults[:1])

    def _faults_of_odometer(self, reading: Reading) -> Faults:
        name, old, new = self.assembly.id, self.assembly.odometer, reading.odometer
        counted = {
            r.type for r in self.readings.values() if (r.odometer_at_service, r.metres) != (None, None)
        }
        if new is None:
            return
        if new != self.odometer:
            yield ("odometer",), f"{name} has two odometers: this, and {in_km(self.odometer or 0)} further up"
        elif old is None and reading.odometer_at_service is None and self._counts_on(counted):
            advice = "give both odometer and odometer_at_service, or give the km since the service as km"
            yield (), f"{advice}; the problem has no earlier odometer of {name} to count from"
        elif old is not None and new < old - (0 if self.at_least else MISCOUNT) and self._counts_on(counted):
            before = f"the {in_km(old)} {'of its last exam' if self.at_least else 'that the problem has'}"
            in_miles = old <= new * KM_PER_MILE < old * Decimal("1.1")
            hint = "; if these are miles, call the column odometer_miles" if in_miles else ""
            yield ("odometer",), f"the odometer of {name} runs backwards, from {before}{hint}"

    def _counts_on(self, counted: Collection[str | None]) -> bool:
        """Whether some wear rests on the old odometer. If none does, the odometer may have been replaced."""
        return None not in counted and any(work not in counted for work in self._counting())

    def _counting(self) -> list[str]:
        """The maintenance types whose km are kept."""
        requires, since = self.problem.type_of(self.assembly.id).requires, self.assembly.since
        return [work for work, gauges in (*since.items(), *requires.items()) if gauges.metres is not None]

    def _faults_of_service(self, reading: Reading, seen: set[str | None]) -> Faults:
        problem, name, required = self.problem, self.assembly.id, self.required
        work = required[0] if reading.type is None and len(required) == 1 else reading.type
        if work is not None and work not in problem.covers:
            yield ("type",), f"unknown maintenance type {work!r}{likely(work, problem.covers)}"
        if not reading.is_of_a_service:
            return
        if work is None:
            yield (), f"must give its type, as {name} requires {' and '.join(required) or 'no maintenance'}"
        elif work in seen:
            yield (), f"is the second reading of {name} for {work}"
        seen.add(work)
        if reading.serviced_at is not None and not 0 <= problem.period.start - reading.serviced_at <= 10**9:
            yield ("serviced_at",), f"is after the period's start, {problem.when(problem.period.start)}"
        if (then := reading.odometer_at_service) is not None:
            if self.odometer is None:
                yield (), "give both odometer and odometer_at_service, or give the km since the service as km"
            elif then > self.odometer:
                yield ("odometer_at_service",), f"is above the {in_km(self.odometer)} that {name} shows now"

    @property
    def exams(self) -> list[tuple[str, Gauges]]:
        return [
            (work, r.since_service(self.odometer, self.problem.period.start)) for work, r in self.services
        ]

    @property
    def stated(self) -> list[tuple[str, Gauges]]:
        return [(work, reading.stated()) for work, reading in self.services]

    def updated(self, run: int) -> Assembly:
        """A service resets the types that it includes. Wear that a row states is taken as it is."""
        since = self._not_including(run)
        since = _replaced(since, self.outdated(run))
        since = after_exams(self.problem, since, self.exams, [*self.required, *since])
        return evolve(self.assembly, since=_replaced(since, self.stated), odometer=self.odometer)

    def outdated(self, run: int) -> list[tuple[str, Gauges]]:
        """Each service that is older than one in the problem which includes it, with the wear since that.

        Without an odometer in the problem, its wear may be that of another day, and so it does not count.
        """
        if self.assembly.odometer is None:
            return []
        since, again = self._not_including(run), _replaced({}, [*self.exams, *self.stated])
        known = [
            (work, _only(since[work], (g for g, _ in old.named() if again.get(work, NO_GAUGES)[g] is None)))
            for work, old in self.assembly.since.items()
        ]
        found = []
        for work, gauges in self.exams:
            least = after_exams(self.problem, {work: gauges}, known, [work])[work]
            if less := [gauge for gauge, amount in gauges.named() if least[gauge] != amount]:
                found.append((work, _only(least, less)))
        return found

    def not_reset(self) -> Iterator[str]:
        without = self._not_including(self.run)
        return not_reset(self.problem, self.updated(self.run), without, self.exams, dict(self.stated))

    def _not_including(self, run: int) -> dict[str, Gauges]:
        """The wear if each service counted only for its own type."""
        since = dict(self.assembly.since)
        for work in self._counting() if run else ():
            metres = max(0, self.assembly.worn(work, Gauge.DISTANCE) + run)
            since[work] = evolve(since.get(work, NO_GAUGES), metres=min(metres, LONGEST))
        return _replaced(since, self.exams)


def _only(wear: Gauges, gauges: Iterable[Gauge]) -> Gauges:
    return Gauges(**{gauge.value: wear[gauge] for gauge in gauges})


def _replaced(since: Mapping[str, Gauges], wear: Sequence[tuple[str, Gauges]]) -> dict[str, Gauges]:
    amounts = ((work, {gauge.value: amount for gauge, amount in gauges.named()}) for work, gauges in wear)
    return {**since, **{work: evolve(since.get(work, NO_GAUGES), **own) for work, own in amounts if own}}


def _warn_of_readings(problem: Problem, logs: Mapping[str, _Log], source: str) -> None:
    silent = [name for name, log in logs.items() if log.required and not log.services and not log.odometers]
    warn(source, "no reading, so the wear stays as it was", [n for n in silent if not logs[n].at_least])
    back = [f"{name} (by {in_km(-log.run)})" for name, log in logs.items() if log.run < 0]
    warn(source, "the odometer shows less than the problem had; the new one is taken", back)
    outdated = [f"{name} ({work})" for name, log in logs.items() for work, _ in log.outdated(log.run)]
    warn(source, "the problem has a later service that includes this one, and that counts", outdated)
    warn(source, NOT_RESET, [found for log in logs.values() for found in log.not_reset()])
    read = [name for name in logs if name not in silent]
    warn(source, "far above the limit; is that the whole odometer?", implausible(problem, read))
    unmoved = evolve(problem, assemblies=tuple(log.updated(0) for log in logs.values()))
    warn_of_wear(problem, source, unread(unmoved))  # km run since an unknown reading are no reading
