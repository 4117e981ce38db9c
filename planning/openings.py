"""Where bookings could go on a given duty: ranges of starts that all meet the same needs."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from attrs import frozen

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking, Service, Workshop
from railspec.domain.time import Instant, Interval
from railspec.planning.needs import Need
from railspec.planning.problem import Problem


@frozen(eq=False)
class Opening:
    """The grid points at which an idle assembly could start a service in an open workshop."""

    assembly: str
    workshop: Workshop
    service: Service
    starts: range
    meets: frozenset[Need]

    def booking(self, at: Instant) -> Booking:
        return Booking(self.assembly, self.service.type, self.workshop.id, at)

    def time(self, at: Instant) -> Interval:
        return Interval(at, at + self.service.minutes)

    def may_clash_with(self, other: "Opening") -> bool:
        """Whether bookings in the two could compete, for the assembly or for a track."""
        shared = self.assembly == other.assembly or (
            self.workshop is other.workshop and self.workshop.tracks is not None
        )
        return (
            shared
            and self.starts[0] < other.starts[-1] + other.service.minutes
            and other.starts[0] < self.starts[-1] + self.service.minutes
        )


def openings(problem: Problem, name: str, duty: Duty, needs: Sequence[Need]) -> Iterator[Opening]:
    """Every booking that an assembly could keep if it had the workshops to itself, grouped."""
    for workshop, service, first, last in _slots(problem, name, duty):
        wanted = {
            need: need.starts(service.minutes) for need in needs if need.type in problem.covers[service.type]
        }
        edges = {edge for starts in wanted.values() for edge in (starts.start, starts.stop)}
        cuts = sorted({first, last + 1} | {edge for edge in edges if first < edge <= last})
        for start, stop in pairwise(cuts):
            if starts := on_grid(problem, start, stop):
                meets = frozenset(need for need in wanted if start in wanted[need])
                yield Opening(name, workshop, service, starts, meets)


def on_grid(problem: Problem, start: Instant, stop: Instant) -> range:
    """The grid points from `start` up to, but not including, `stop`."""
    step = problem.rules.step_minutes
    return range(start + (problem.period.start - start) % step, stop, step)


def _slots(problem: Problem, name: str, duty: Duty) -> Iterator[tuple[Workshop, Service, Instant, Instant]]:
    """The first and last minute at which each service fits into a stand and an opening interval."""
    kind = problem.assembly[name].type
    for stand in duty.stands(problem.period, map(problem.time_of, problem.agreed_for(name))):
        for workshop in (shop for shop in problem.workshops if shop.station == stand.station):
            for hours in (problem.period,) if workshop.open is None else workshop.open:
                start, end = max(stand.time.start, hours.start), min(stand.time.end, hours.end)
                for service in workshop.services:
                    if service.assembly_type == kind and start + service.minutes <= end:
                        yield workshop, service, start, end - service.minutes
