"""How near each assembly comes to its limits, read from the checker's own meters."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from attrs import frozen

from railspec.domain.duty import Task
from railspec.domain.time import DAY, FOREVER, Instant, Interval, spell_minutes
from railspec.domain.wear import Gauge
from railspec.planning.meters import Meter, meters
from railspec.planning.outlook import is_in_hand
from railspec.planning.search.shortfalls import breaching_rides
from railspec.report.page.outcome import Outcome

UNITS = {Gauge.DISTANCE: "km", Gauge.RUNNING: "running time", Gauge.ELAPSED: "elapsed time"}

FURTHEST_ESTIMATE = 3653 * DAY
EXACT_METRES = 100_000
"""From here on, a reading is rounded to whole km."""


@frozen
class Due:
    """When a gauge reaches its limit. It `is_past` if the period ends over that limit."""

    at: Instant
    is_estimate: bool = False
    is_past: bool = False


@frozen
class Wear:
    """One limited gauge of one assembly, known up to `until`. `ceiling` is the limit with its grace.

    `final` is the reading at the period's end; None if that is not known, or the work is under way then.
    `peak` is the highest of that and of the readings on arrivals. Only the rides in `over` are breaches.
    `due` is None if it is not known, or too far off.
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
    due: Due | None

    @property
    def name(self) -> str:
        return f"{self.type}, {UNITS[self.meter.gauge]}"

    @property
    def nearness(self) -> float:
        """For ranking only: the share of the limit that is used at the worst."""
        return max(self.peak or 0, self.meter.since) / max(self.limit, 1)

    @property
    def urgency(self) -> tuple[Instant, float]:
        """For ranking: when it first goes wrong and, of two at one moment, the one further over its limit."""
        due = FOREVER if self.due is None else self.due.at
        return min((task.arrives for task in self.over), default=due), -self.nearness

    @property
    def ends_overdue(self) -> bool:
        return self.final is not None and self.final > self.ceiling

    @property
    def excess(self) -> str:
        """How far over the limit it ends or, failing that, has been: ``40 km over``, ``was 40 km over``."""
        for word, reading in ("", self.final), ("was ", self.peak):
            if reading is not None and reading > self.limit:
                return f"{word}{spell_reading(self.meter.gauge, reading - self.limit)} over"
        return ""

    @property
    def margin(self) -> str:
        """What is left at the period's end, and any excess."""
        if self.final is None or self.final > self.limit:
            return self.excess
        left = f"{spell_reading(self.meter.gauge, self.limit - self.final)} left"
        return f"{left}; {self.excess}" if self.excess else left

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
    rates = _rates(outcome)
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
            rate = rates[problem.assembly[name].type, meter.gauge]
            due = _due(meter, limit, until, final, rate) if until == problem.period.end else None
            wear = Wear(maintenance_type, meter, limit, ceiling, not_before, until, peak, over, final, due)
            found[name].append(wear)
    return found


def _rates(outcome: Outcome) -> Mapping[tuple[str, Gauge], float]:
    """The wear that an assembly of each type gains in a minute, on average over the period."""
    period, assemblies = outcome.problem.period, outcome.problem.assemblies
    sizes, totals = Counter(assembly.type for assembly in assemblies), Counter[tuple[str, Gauge]]()
    for assembly in assemblies:
        for gauge in Gauge:
            totals[assembly.type, gauge] += outcome.duties[assembly.id].wear(gauge, period.start, period.end)
    return {key: total / sizes[key[0]] / (period.end - period.start) for key, total in totals.items()}


def _due(meter: Meter, limit: int, end: Instant, final: int | None, rate: float) -> Due | None:
    """Rides and bookings after the period count as far as they are known, and from there on `rate` does."""
    elapses = meter.gauge is Gauge.ELAPSED
    if final is not None and final > limit:
        return Due(end - (final - limit if elapses else 0), is_past=True)
    starts = [*([] if final is None else [end]), *sorted(reset for reset in meter.resets if reset > end)]
    if elapses:
        dates = (start + limit - meter.reading(start) for start in starts)
        stretches = zip(dates, (*starts[1:], FOREVER), strict=False)
        return next((Due(at) for at, until in stretches if at < until), None)
    later = meter.duty.tasks_in(Interval(end, FOREVER))
    if task := next((task for task in later if meter.reading(task.arrives) > limit), None):
        return Due(task.departs)
    known = max((end, *starts, *(task.arrives for task in meter.duty.tasks[-1:])))
    left = limit - meter.reading(known)
    return Due(known + int(left / rate), is_estimate=True) if left < rate * FURTHEST_ESTIMATE else None


def _last_arrivals(meter: Meter, until: Instant) -> Iterator[int]:
    """The reading on the last arrival before each reset, and before the end."""
    edges = sorted({meter.start, until, *(reset for reset in meter.resets if reset < until)})
    for start, end in pairwise(edges):
        if tasks := meter.duty.tasks_in(Interval(start, end)):
            yield meter.reading(tasks[-1].arrives)


def spell_reading(gauge: Gauge, amount: int, *, exactly: bool = False) -> str:
    """An amount where its gauge is already named: ``9,400 km``, ``36 h 5 min`` or ``21 days 4 h``."""
    if gauge is Gauge.DISTANCE and amount >= EXACT_METRES and not exactly:
        amount = (amount + 500) // 1000 * 1000
    return spell_minutes(amount, in_days=False) if gauge is Gauge.RUNNING else gauge.spell(amount)
