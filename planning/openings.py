"""Where bookings could go on a given duty: ranges of starts, each with the needs that it meets."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking, Service, Workshop
from railspec.domain.time import Instant, Interval
from railspec.planning.needs import Need
from railspec.planning.problem import Problem


@frozen(eq=False)
class Opening:
    """Grid points at which an idle assembly could start a service. Each of them meets all of `meets`."""

    assembly: str
    workshop: Workshop
    service: Service
    starts: range
    meets: frozenset[Need]

    @property
    def job(self) -> tuple[str, str, str]:
        """Who has what done where: a booking without its time."""
        return self.assembly, self.service.type, self.workshop.id

    @property
    def span(self) -> Interval:
        """From the first start to the last end."""
        return Interval(self.starts[0], self.starts[-1] + self.service.minutes)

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
            asked = {need: need.starts(service.minutes) for need in covered}
            for slot in _slots(problem, name, duty, workshop, service) if covered or not needs else ():
                wanted = {need: starts for need in asked if (starts := _shared(problem, slot, asked[need]))}
                for starts in dict.fromkeys((slot, *wanted.values())):
                    meets = frozenset(need for need, enough in wanted.items() if _within(starts, enough))
                    yield Opening(name, workshop, service, starts, meets)


def on_grid(problem: Problem, start: Instant, stop: Instant) -> range:
    """The grid points from `start` up to, but not including, `stop`."""
    step = problem.rules.step_minutes
    return range(start + (problem.period.start - start) % step, stop, step)


def _slots(problem: Problem, name: str, duty: Duty, workshop: Workshop, service: Service) -> Iterator[range]:
    """The starts at which a service fits into a stand and an opening interval."""
    period, agreed = problem.period, [problem.time_of(booking) for booking in problem.agreed_for(name)]
    for hours in filter(period.overlaps, (period,) if workshop.open is None else workshop.open):
        during = Interval(max(hours.start, period.start), min(hours.end, period.end))
        for stand in (stand for stand in duty.stands(during, agreed) if stand.station == workshop.station):
            if starts := on_grid(problem, stand.time.start, stand.time.end - service.minutes + 1):
                yield starts


def _shared(problem: Problem, one: range, other: range) -> range:
    return on_grid(problem, max(one.start, other.start), min(one.stop, other.stop))


def _within(inner: range, outer: range) -> bool:
    return outer[0] <= inner[0] and inner[-1] <= outer[-1]
