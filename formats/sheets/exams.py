"""The sheet of last exams: when each assembly was serviced, and what its odometer showed then."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from attrs import evolve, frozen

from railspec.domain.axioms import Fault, Lawful, unknown
from railspec.domain.network import Metres, in_km
from railspec.domain.time import Instant, Minutes, local_time
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, Gauge, Gauges
from railspec.formats.decode import decode
from railspec.formats.errors import InputError
from railspec.formats.sheets.layout import Table, column_of, layout_of
from railspec.formats.sheets.reading import Draft, Entry
from railspec.formats.wear_warnings import warn
from railspec.planning.problem import Problem

LAST_EXAMS = Table(
    "last_exams",
    ("last_exams",),
    (
        column_of("assembly", required=True),
        column_of("type", required=True, also=("exam",)),
        column_of("odometer", Metres, also=("odometer_at_service",)),
        column_of("date", Instant, also=("serviced_at",)),
        column_of("running_minutes", Minutes),
    ),
)
PROBLEM_LAYOUT = evolve(
    layout_of(Problem),
    children=tuple(
        own
        for table in layout_of(Problem).children
        for own in ((table, LAST_EXAMS) if table.name == "assemblies" else (table,))
    ),
)
"""The sheets from which a problem is read."""
COLUMNS = {Gauge.DISTANCE: "odometer", Gauge.RUNNING: "running_minutes", Gauge.ELAPSED: "date"}
NOT_RESET = "a later exam includes this work, but resets only the gauges that it gives"


@frozen
class Exam(Lawful):
    """`date` is when it ended, and `running_minutes` are those since."""

    assembly: str
    type: str
    odometer: Metres | None = None
    date: Instant | None = None
    running_minutes: Minutes | None = None

    def since(self, odometer: int, now: Instant) -> Gauges:
        metres = None if self.odometer is None else odometer - self.odometer
        return Gauges(metres, self.running_minutes, None if self.date is None else now - self.date)


class Examined(NamedTuple):
    """`provisional` has a fault for each assembly whose km are wrong until its odometer is read."""

    problem: Problem
    provisional: Mapping[str, Fault]


def exams_in(draft: Draft) -> dict[Entry, Exam]:
    """Take the exams out of a draft."""
    exams = {}
    for index, entry in enumerate(draft.take(LAST_EXAMS.path)):
        try:
            exams[entry] = decode(Exam, entry.item, draft.source, draft.timezone)
        except InputError as error:
            placed = (evolve(fault, place=(*LAST_EXAMS.path, index, *fault.place)) for fault in error.faults)
            draft.faults.extend(map(draft.tracer.trace, placed))
    return exams


def after_exams(
    problem: Problem, since: Mapping[str, Gauges], exams: Iterable[tuple[str, Gauges]], kept: Iterable[str]
) -> dict[str, Gauges]:
    """The wear of the types in `kept`, none of which is above the wear since an exam that includes it."""
    found, own = dict(since), set(kept)
    for maintenance_type, gauges in exams:
        for included in sorted(problem.covers[maintenance_type] & own):
            old = found.get(included, NO_GAUGES)
            lower = {g.value: new for g, new in gauges.named() if (was := old[g]) is None or new < was}
            found[included] = evolve(old, **lower)
    return found


def not_reset(
    problem: Problem,
    assembly: Assembly,
    without: Mapping[str, Gauges],
    exams: Iterable[tuple[str, Gauges]],
    stated: Mapping[str, Gauges],
) -> Iterator[str]:
    """The limits that a later exam of a higher level would reset, if it gave their gauges.

    `without` is the wear as it would be if no exam included another. `stated` wear is never reset.
    """
    for (heavy, given), (light, limits) in product(exams, problem.type_of(assembly.id).requires.items()):
        old, new, own = (wear.get(light, NO_GAUGES) for wear in (without, assembly.since, stated))
        is_latest = any(new[gauge] == amount < (old[gauge] or 0) for gauge, amount in given.named())
        lacking = [COLUMNS[g] for g, _ in limits.named() if given[g] is None and own[g] is None and new[g]]
        if light in problem.covers[heavy] and is_latest and lacking:
            yield f"{assembly.id} ({light}, as the {heavy} lacks its {' and '.join(lacking)})"


def with_exams(problem: Problem, exams: Mapping[Entry, Exam], draft: Draft) -> Examined:
    """The problem with the wear since the exams, or InputError if they do not fit it."""
    if not exams:
        return Examined(problem, {})
    own: defaultdict[str, dict[Entry, Exam]] = defaultdict(dict)
    for entry, exam in exams.items():
        for column, message in _misfits(problem, exam, draft):
            entry.fault(column, message, "unknown-id" if message.startswith("unknown") else "reading")
        own[exam.assembly][entry] = exam
    for history in own.values():
        _check_order(problem, history)
    draft.insist()
    assemblies, provisional, stale = [], {}, list[str]()
    for index, assembly in enumerate(problem.assemblies):
        entry = draft.entry(("assemblies", index))
        assemblies.append(examined := _examined(problem, assembly, list(own[assembly.id].values())))
        stale += _not_reset(problem, examined, assembly.since, own[assembly.id].values())
        for message in _gaps(problem, examined):
            entry.fault(None, message, "reading")
        if assembly.odometer is None and examined.odometer is not None:
            message = f"{assembly.id} has no odometer; give it here, or in a list for --readings"
            provisional[assembly.id] = Fault("reading", (entry.place("odometer"),), message)
    draft.insist()
    warn(draft.source, NOT_RESET, stale)
    return Examined(evolve(problem, assemblies=tuple(assemblies)), provisional)


def _examined(problem: Problem, assembly: Assembly, exams: Sequence[Exam]) -> Assembly:
    """Without an odometer of its own, it has that of its last exam for the time being."""
    odometer = assembly.odometer
    if odometer is None:
        odometer = max((exam.odometer for exam in exams if exam.odometer is not None), default=None)
    worn = [(exam.type, exam.since(odometer or 0, problem.period.start)) for exam in exams]
    kept = {*problem.type_of(assembly.id).requires, *assembly.since, *(exam.type for exam in exams)}
    return evolve(assembly, since=after_exams(problem, assembly.since, worn, kept), odometer=odometer)


def _not_reset(
    problem: Problem, assembly: Assembly, stated: Mapping[str, Gauges], exams: Iterable[Exam]
) -> Iterator[str]:
    worn = [(exam.type, exam.since(assembly.odometer or 0, problem.period.start)) for exam in exams]
    without = stated
    for work, gauges in worn:
        without = after_exams(problem, without, [(work, gauges)], [work])
    return not_reset(problem, assembly, without, worn, stated)


def _misfits(problem: Problem, exam: Exam, draft: Draft) -> Iterator[tuple[str | None, str]]:
    name, start = exam.assembly, problem.period.start
    if name not in problem.assembly:
        ((_, message),) = unknown("assembly", name, problem.assembly)
        hint = draft.tracer.look_alike(name)
        yield "assembly", f"unknown assembly {name!r}{hint}" if hint else message
        return
    yield from (("type", message) for _, message in unknown("maintenance type", exam.type, problem.covers))
    assembly, given = problem.assembly[name], [g for g in Gauge if getattr(exam, COLUMNS[g]) is not None]
    if not given:
        yield None, "must give the odometer or the date of the exam"
    if exam.date is not None and not 0 <= start - exam.date <= 10**9:
        yield "date", f"must not be after the period's start, {problem.when(start)}; book later work instead"
    if exam.odometer is not None and assembly.odometer is not None and assembly.odometer < exam.odometer:
        yield "odometer", f"is above the {in_km(assembly.odometer)} that {name} shows now"
    for gauge in (g for g in given if assembly.since.get(exam.type, NO_GAUGES)[g] is not None):
        yield COLUMNS[gauge], f"the sheet readings also gives this wear of {name}; keep one of the two"


def _check_order(problem: Problem, history: Mapping[Entry, Exam]) -> None:
    """An odometer never runs backwards. Exams of one day may lack their time, and are not compared."""
    known = [
        (local_time(exam.date, problem.timezone).date(), exam.odometer, entry)
        for entry, exam in history.items()
        if exam.date is not None and exam.odometer is not None
    ]
    known.sort(key=lambda found: found[:2])
    for (day, metres, earlier), (_, later_metres, later) in pairwise(known):
        if later_metres < metres:
            before = f"it showed {in_km(metres)} on {day} ({earlier.place('odometer')})"
            later.fault(
                "odometer", f"the odometer of {history[later].assembly} runs backwards: {before}", "reading"
            )


def _gaps(problem: Problem, assembly: Assembly) -> Iterator[str]:
    for work, requirement in problem.type_of(assembly.id).requires.items():
        since = assembly.since.get(work, NO_GAUGES)
        if lacking := [COLUMNS[gauge] for gauge, _ in requirement.named() if since[gauge] is None]:
            yield f"last_exams lacks the {' and '.join(lacking)} of the last {work} of {assembly.id}"
