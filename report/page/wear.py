"""How near each assembly comes to its limits, read from the checker's own meters."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from attrs import frozen

from railspec.domain.duty import Task
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import Gauge
from railspec.planning.meters import Meter, meters
from railspec.planning.outlook import is_in_hand
from railspec.planning.search.shortfalls import breaching_rides
from railspec.report.page.outcome import Outcome

UNITS = {Gauge.DISTANCE: "km", Gauge.RUNNING: "running time", Gauge.ELAPSED: "elapsed time"}


@frozen
class Wear:
    """One limited gauge of one assembly, known up to `until`. `ceiling` is the limit with its grace.

    `final` is the reading at the period's end; None if that is not known, or the work is under way then.
    `peak` is the highest of that and of the readings on arrivals. Only the rides in `over` are breaches.
    """

    type: str
    meter: Meter
    limit: int
    ceiling: int
    not_before: int | None
    until: Instant
    peak: int | None
    over: frozenset[Task]
    final: int | None

    @property
    def name(self) -> str:
        return f"{self.type}, {UNITS[self.meter.gauge]}"

    @property
    def nearness(self) -> float:
        """For ranking only: the share of the limit that is used at the worst."""
        return max(self.peak or 0, self.meter.since) / max(self.limit, 1)

    @property
    def ends_overdue(self) -> bool:
        return self.final is not None and self.final > self.ceiling

    def share(self, reading: int | None) -> str:
        """A reading as a share of the limit, rounded so that only the limit itself reads 100%."""
        if reading is None:
            return ""
        if self.limit == 0:
            return "over" if reading else "100%"
        tenths, rest = divmod(1000 * reading, self.limit)
        return f"{(tenths + (rest > 0 and reading > self.limit)) / 10:,.1f}%"


def wear_of(outcome: Outcome) -> Mapping[str, Sequence[Wear]]:
    """The limited gauges of every assembly. Only bookings that can be kept reset them."""
    problem = outcome.problem
    found: dict[str, list[Wear]] = {}
    for name in problem.assembly:
        until, kept = outcome.known_until(name), outcome.kept(name)
        found[name] = []
        for maintenance_type, meter, ceiling in meters(problem, name, outcome.duties[name], kept):
            requirement = problem.type_of(name).requires[maintenance_type]
            limit, not_before = requirement[meter.gauge] or 0, requirement.not_before[meter.gauge]
            is_read = until == problem.period.end and not is_in_hand(problem, maintenance_type, kept)
            final = meter.reading(until) if is_read else None
            peak = max(_last_arrivals(meter, until), default=None)
            peak = peak if final is None else max(peak or 0, final)
            breaches = (task for tasks in breaching_rides(problem, meter, ceiling) for task in tasks)
            over = frozenset(task for task in breaches if task.departs < until)
            wear = Wear(maintenance_type, meter, limit, ceiling, not_before, until, peak, over, final)
            found[name].append(wear)
    return found


def _last_arrivals(meter: Meter, until: Instant) -> Iterator[int]:
    """The reading on the last arrival before each reset, and before the end."""
    edges = sorted({meter.start, until, *(reset for reset in meter.resets if reset < until)})
    for start, end in pairwise(edges):
        if tasks := meter.duty.tasks_in(Interval(start, end)):
            yield meter.reading(tasks[-1].arrives)


def spell_reading(gauge: Gauge, amount: int) -> str:
    """``9,400 km``, ``36 h 5 min`` or ``21 d 4 h``."""
    if gauge is Gauge.DISTANCE:
        return gauge.spell(amount)
    hours, minutes = divmod(amount, 60)
    days, hours = divmod(hours, 24) if gauge is Gauge.ELAPSED else (0, hours)
    parts = [f"{count:,} {unit}" for count, unit in ((days, "d"), (hours, "h"), (minutes, "min")) if count]
    return " ".join(parts) or "0 min"
