"""What the relaxation asks of one assembly: bookings that it owes, limits, and duties that it must be on."""

from collections.abc import Iterator
from typing import NamedTuple

from railspec.domain.certificate import Assumption
from railspec.domain.duty import Duty
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.wear import Gauge
from railspec.planning.certificates.moves import Graph, Ride
from railspec.planning.certificates.stands import Stand
from railspec.planning.core.sufficient import due
from railspec.planning.meters import covering

Wear = tuple[int, ...]
"""The reading for each limit. For elapsed time it is the reading less the present instant."""


class Debt(NamedTuple):
    """A booking that covers a maintenance type must start by an instant."""

    by: Instant
    type: str


class Limit(NamedTuple):
    """One without a gauge is a breakdown, which reads 1 until the repair."""

    type: str
    gauge: Gauge | None
    ceiling: int
    excuses_empty_rides: bool


class Agreed(NamedTuple):
    """An agreed booking takes its assembly for the `stay`, and resets the gauges at `end`."""

    stay: Interval
    station: str
    type: str
    end: Instant


class Needs:
    """Only an assembly that is followed `to_the_end` has limits."""

    def __init__(self, graph: Graph, name: str, to_the_end: bool) -> None:
        self.graph, self.problem, self.name, self.to_the_end = graph, graph.problem, name, to_the_end
        problem, agreed = graph.problem, graph.problem.agreed_for(name)
        debts = {Debt(order.by, order.type) for order in problem.orders_of(name)}
        debts |= {Debt(FOREVER, work) for work in due(problem, name)}
        self.debts = frozenset(
            debt for debt in debts if not any(b.at <= debt.by for b in covering(problem, debt.type, agreed))
        )
        worn = list(self._limits()) if to_the_end else []
        self.limits, self.wear = [limit for limit, _ in worn], tuple(reading for _, reading in worn)
        self.agreed = [
            Agreed(problem.stay_of(b), problem.workshop[b.workshop].station, b.type, problem.time_of(b).end)
            for b in agreed
        ]
        self.shifts = frozenset(
            (b.workshop, shift)
            for b in agreed
            for shift in problem.workshop[b.workshop].limited_shifts(problem.time_of(b))
        )

    def _limits(self) -> Iterator[tuple[Limit, int]]:
        """Each with its first reading."""
        problem, assembly = self.problem, self.problem.assembly[self.name]
        for work, requirement in problem.type_of(self.name).requires.items():
            for gauge in Gauge:
                if (ceiling := requirement.ceiling(gauge)) is not None:
                    now = problem.period.start if gauge is Gauge.ELAPSED else 0
                    limit = Limit(work, gauge, ceiling, problem.rules.overdue_runs_empty)
                    yield limit, assembly.worn(work, gauge) - now
        if assembly.needs_repair is not None:
            yield Limit(assembly.needs_repair, None, ceiling=0, excuses_empty_rides=True), 1

    def after_rides(self, wear: Wear, rides: tuple[Ride, ...], start: Instant) -> Wear | None:
        """None if a ride arrives over a limit."""
        readings = []
        for (_, gauge, ceiling, excuses_empty_rides), reading in zip(self.limits, wear, strict=True):
            for metres, minutes, after, is_empty in rides:
                reading += metres if gauge is Gauge.DISTANCE else minutes if gauge is Gauge.RUNNING else 0
                now = start + after if gauge is Gauge.ELAPSED else 0
                if reading + now > ceiling and not (is_empty and excuses_empty_rides):
                    return None
            readings.append(reading)
        return tuple(readings)

    def after_work(self, wear: Wear, work: str, end: Instant) -> Wear:
        covered = self.problem.covers[work]
        return tuple(
            min(reading, -end if limit.gauge is Gauge.ELAPSED else 0) if limit.type in covered else reading
            for limit, reading in zip(self.limits, wear, strict=True)
        )

    def after_waiting(self, wear: Wear, stand: Stand, since: Instant, until: Instant) -> Wear | None:
        """The agreed bookings of this time take effect. None if one of them is at another station."""
        for stay, station, work, end in self.agreed:
            if since < stay.end and stay.start < until and since < until:
                if station != stand.station:
                    return None
                wear = self.after_work(wear, work, end) if since < end <= until else wear
        return wear

    def is_booked(self, start: Instant, end: Instant) -> bool:
        """Whether an agreed booking takes any minute of this time."""
        return start < end and any(start < stay.end and stay.start < end for stay, *_ in self.agreed)

    def may_end_on(self, duty: Duty, wear: Wear) -> bool:
        """It has enough left for the handover and the duty's reserve, and can keep later agreed bookings."""
        end = self.problem.period.end
        for (work, gauge, ceiling, _), reading in zip(self.limits, wear, strict=True):
            wanted = self.problem.left_at_end(self.name, duty, work, gauge) if gauge else None
            if wanted is not None and reading + (end if gauge is Gauge.ELAPSED else 0) + wanted > ceiling:
                return False
        return all(duty.is_idle_at(station, stay) for stay, station, *_ in self.agreed if stay.end > end)

    def barred(self, assumptions: tuple[Assumption, ...]) -> Iterator[tuple[str, Instant]]:
        """Duties that the assembly is not on in some minute, in any plan that meets the assumptions."""
        for each in (*assumptions, *self._fixed_rides()):
            if each.assembly == self.name and each.holds:
                yield from ((duty, each.at) for duty in self.graph.stands if duty != each.duty)
            elif each.assembly == self.name or each.holds:
                yield each.duty, each.at

    def _fixed_rides(self) -> Iterator[Assumption]:
        """After the period, an assembly stays on the duty of its last minute."""
        last = self.problem.period.end - 1
        for name, duty in self.graph.pinned.duties.items():
            for task in duty.tasks:
                if task.fixed_to is not None:
                    yield Assumption(task.fixed_to, name, min(task.departs, last), holds=True)
