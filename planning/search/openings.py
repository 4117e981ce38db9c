"""Where bookings could go on a given duty: ranges of starts, each with the needs that it meets."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, pairwise

from attrs import evolve, frozen

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking, Service, Shift, Workshop
from railspec.domain.time import Instant, Interval, midnights, weekday
from railspec.domain.wear import Gauge
from railspec.planning.meters import meter
from railspec.planning.problem import Problem
from railspec.planning.rules.lower_limits import lower_limits
from railspec.planning.search.needs import Need
from railspec.planning.search.scope import other_rules


@frozen(eq=False)
class Opening:
    """Grid points at which an idle assembly could start a service. Each of them meets all of `meets`."""

    assembly: str
    workshop: Workshop
    service: Service
    starts: range
    meets: frozenset[Need]
    duty: Duty
    lower_limits: Sequence[tuple[Gauge, int]]
    shifts: frozenset[Shift]
    """The shifts in which it counts towards a number of assemblies."""

    @property
    def job(self) -> tuple[str, str, str]:
        """Who has what done where: a booking without its time."""
        return self.assembly, self.service.type, self.workshop.id

    @cached_property
    def span(self) -> Interval:
        """From the first start to the last end."""
        return Interval(self.starts[0], self.starts[-1] + self.service.minutes)

    @cached_property
    def stays(self) -> Interval:
        """The span, with the time to shunt."""
        return self.workshop.with_shunting(self.span)

    def booking(self, at: Instant) -> Booking:
        return Booking(*self.job, at)

    def time(self, at: Instant) -> Interval:
        return Interval(at, at + self.service.minutes)

    def implies(self, other: "Opening") -> bool:
        """Whether every booking in this opening is also one in the other."""
        return self.job == other.job and _within(self.starts, other.starts)


def openings(problem: Problem, name: str, duty: Duty, needs: Sequence[Need]) -> Iterator[Opening]:
    """Every booking that an assembly could keep if it had the workshops to itself, grouped.

    Each stand gives one opening per service, and a narrower one for each need that only part of it meets.
    If there are needs, a service that covers none of them is passed over.
    """
    for workshop in problem.workshops:
        for service in (s for s in workshop.services if s.assembly_type == problem.assembly[name].type):
            covered = [need for need in needs if need.type in problem.covers[service.type]]
            if covered or not needs:
                yield from _for_service(problem, name, duty, workshop, service, covered)


def _for_service(
    problem: Problem, name: str, duty: Duty, workshop: Workshop, service: Service, needs: Sequence[Need]
) -> Iterator[Opening]:
    lower = lower_limits(problem, name, service.type)
    asked = {need: need.starts(service.minutes) for need in needs}
    for slot in _slots(problem, name, duty, workshop, service):
        shifts = frozenset(workshop.limited_shifts(Interval(slot[0], slot[0] + service.minutes)))
        wanted = {need: starts for need in asked if (starts := _shared(problem, slot, asked[need]))}
        for starts in dict.fromkeys((slot, *wanted.values())):
            meets = frozenset(need for need, enough in wanted.items() if _within(starts, enough))
            yield Opening(name, workshop, service, starts, meets, duty, lower, shifts)


def on_grid(problem: Problem, start: Instant, stop: Instant) -> range:
    """The grid points from `start` up to, but not including, `stop`."""
    step = problem.rules.step_minutes
    return range(start + (problem.period.start - start) % step, stop, step)


def start_ranges(
    problem: Problem, workshop: Workshop, service: Service, time: Interval
) -> Iterator[tuple[Instant, Instant]]:
    """The first and last minutes at which a service may start, to be done within `time`.

    Each range keeps to opening hours, shifts and weekdays, and all its starts overlap the same shifts.
    """
    for hours in (time,) if workshop.open is None else workshop.open:
        first, last = max(time.start, hours.start), min(time.end, hours.end) - service.minutes
        if first <= last:
            yield from _in_working_hours(problem, workshop, service, first, last)


def _in_working_hours(
    problem: Problem, workshop: Workshop, service: Service, first: Instant, last: Instant
) -> Iterator[tuple[Instant, Instant]]:
    """Cut a range of starts wherever a shift or the day could matter, and keep the lawful pieces."""
    if not workshop.shifts and service.weekdays is None:
        yield first, last
        return
    handovers = [at for shift in workshop.shifts for at in (shift.start, shift.end)]
    cuts = [*handovers, *(at - service.minutes + 1 for at in handovers)]
    cuts += midnights(Interval(first, last + 1), problem.timezone) if service.weekdays else ()
    for start, stop in pairwise(sorted({first, last + 1, *(at for at in cuts if first < at <= last)})):
        on_its_day = service.may_start_on(weekday(start, problem.timezone))
        if on_its_day and workshop.keeps_shifts(Interval(start, start + service.minutes)):
            yield start, stop - 1


def _slots(problem: Problem, name: str, duty: Duty, workshop: Workshop, service: Service) -> Iterator[range]:
    """The starts at which a service fits into a stand with its shunting, and does not come too early."""
    period, agreed = problem.period, [problem.stay_of(booking) for booking in problem.agreed_for(name)]
    for hours in filter(period.overlaps, (period,) if workshop.open is None else workshop.open):
        for stand in duty.stands(workshop.with_shunting(hours).within(period), agreed, workshop.station):
            start, end = stand.time.start + workshop.minutes_before, stand.time.end - workshop.minutes_after
            if start >= end:
                continue
            for first, last in start_ranges(problem, workshop, service, Interval(start, end)):
                if starts := _not_early(problem, name, duty, service, on_grid(problem, first, last + 1)):
                    yield from _allowed(problem, Booking(name, service.type, workshop.id, first), starts)


def _allowed(problem: Problem, booking: Booking, starts: range) -> Iterator[range]:
    """The runs of starts that the rules allow which this search was not written for."""
    if not (rules := other_rules(problem)):
        yield starts
        return

    def is_refused(at: Instant) -> bool:
        return any(any(rule.start_breaches(problem, evolve(booking, at=at))) for rule in rules)

    for refused, (first, *rest) in groupby(starts, is_refused):
        if not refused:
            yield range(first, max(rest, default=first) + 1, starts.step)


def _not_early(problem: Problem, name: str, duty: Duty, service: Service, starts: range) -> range:
    for gauge, lower in lower_limits(problem, name, service.type):
        reading = meter(problem, name, duty, problem.agreed_for(name), service.type, gauge).reading
        starts = starts[bisect_left(starts, lower, key=reading) :]
    return starts


def _shared(problem: Problem, one: range, other: range) -> range:
    return on_grid(problem, max(one.start, other.start), min(one.stop, other.stop))


def _within(inner: range, outer: range) -> bool:
    return outer[0] <= inner[0] and inner[-1] <= outer[-1]
