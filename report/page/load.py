"""How full each workshop is."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from railspec.domain.maintenance import Workshop
from railspec.domain.time import Interval, peak
from railspec.report.page.outcome import Outcome


@frozen
class Load:
    """A workshop in the period: the times that bookings ask of it, possible or not, and when it is closed."""

    workshop: Workshop
    period: Interval
    times: Sequence[Interval]
    closed: Sequence[Interval]

    @property
    def most_at_once(self) -> int:
        return peak(self.times, self.period)

    @property
    def minutes_booked(self) -> int:
        return sum(min(t.end, self.period.end) - max(t.start, self.period.start) for t in self.times)

    @property
    def minutes_on_offer(self) -> int | None:
        """Tracks times opening hours. None if the tracks are unlimited."""
        if self.workshop.tracks is None:
            return None
        return self.workshop.tracks * sum(time.end - time.start for time in self.period.without(self.closed))


def loads(outcome: Outcome) -> Iterator[Load]:
    period = outcome.problem.period
    for workshop in outcome.problem.workshops:
        times = (visit.time for visit in outcome.visits if visit.booking.workshop == workshop.id)
        closed = [] if workshop.open is None else list(period.without(workshop.open))
        yield Load(workshop, period, [time for time in times if time and time.overlaps(period)], closed)
