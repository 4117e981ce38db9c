"""How near each assembly comes to its limits, read from the checker's own meters."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from attrs import frozen

from railspec.domain.duty import Task
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import Gauge
from railspec.planning.meters import Meter, meters
from railspec.report.page.outcome import Outcome

UNITS = {Gauge.DISTANCE: "km", Gauge.RUNNING: "running time", Gauge.ELAPSED: "elapsed time"}


@frozen
class Wear:
    """One limited gauge of one assembly, known up to `until`. `ceiling` is the limit with its grace.

    `peak` is the highest reading on an arrival, which is what a limit bounds; None if there is no ride.
    """

    type: str
    meter: Meter
    limit: int
    ceiling: int
    not_before: int | None
    until: Instant
    peak: int | None
    over: frozenset[Task]

    @property
    def name(self) -> str:
        return f"{self.type}, {UNITS[self.meter.gauge]}"

    @property
    def nearness(self) -> float:
        """For ranking only: the share of the limit that is used at the worst."""
        return max(self.peak or 0, self.meter.since) / max(self.limit, 1)

    @property
    def share(self) -> str:
        """The peak as a share of the limit, rounded so that only the limit itself reads 100%."""
        if self.peak is None:
            return ""
        if self.limit == 0:
            return "over" if self.peak else "100%"
        tenths, rest = divmod(1000 * self.peak, self.limit)
        return f"{(tenths + (rest > 0 and self.peak > self.limit)) / 10:,.1f}%"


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
            peak = max(_last_arrivals(meter, until), default=None)
            over = frozenset(task for tasks in meter.runs_over(ceiling, until) for task in tasks)
            found[name].append(Wear(maintenance_type, meter, limit, ceiling, not_before, until, peak, over))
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
