"""Reading an assembly's gauges along a duty, given its bookings."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise, starmap

from attrs import frozen

from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import Gauge
from railspec.planning.problem import Problem


def covering(problem: Problem, maintenance_type: str, bookings: Sequence[Booking]) -> list[Booking]:
    """The bookings that reset a type. One that ends by the period's start resets, and covers, nothing."""
    return [
        booking
        for booking in bookings
        if maintenance_type in problem.covers[booking.type]
        and problem.time_of(booking).end > problem.period.start
    ]


@frozen
class Meter:
    """One gauge of one assembly for one maintenance type, along a duty."""

    duty: Duty
    gauge: Gauge
    start: Instant
    since: int
    resets: Sequence[Instant]

    def last_reset(self, at: Instant) -> Instant | None:
        return max((reset for reset in self.resets if reset <= at), default=None)

    def reading(self, at: Instant) -> int:
        """The wear since the last booking ended, or else since before the period."""
        reset = self.last_reset(at)
        if reset is None:
            return self.since + self.duty.wear(self.gauge, self.start, at)
        return self.duty.wear(self.gauge, reset, at)

    def runs_over(self, limit: int, end: Instant) -> Iterator[Sequence[Task]]:
        """Between each two resets, the rides departing before `end` that arrive with too high a reading.

        A reading only rises until the next reset, so once one ride is over, all the rest are.
        """
        edges = sorted({self.start, end, *(reset for reset in self.resets if reset < end)})
        for stretch in starmap(Interval, pairwise(edges)):
            tasks = self.duty.tasks_in(stretch)
            if tasks and self.reading(tasks[-1].arrives) > limit:
                yield tasks[bisect_right(tasks, limit, key=lambda task: self.reading(task.arrives)) :]


def meter(
    problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking], maintenance_type: str, gauge: Gauge
) -> Meter:
    resets = [problem.time_of(booking).end for booking in covering(problem, maintenance_type, bookings)]
    return Meter(
        duty, gauge, problem.period.start, problem.assembly[name].worn(maintenance_type, gauge), resets
    )


def meters(
    problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]
) -> Iterator[tuple[str, Meter, int]]:
    """Each gauge that has a limit: the maintenance type, the meter, and the limit with its grace."""
    for maintenance_type, requirement in sorted(problem.type_of(name).requires.items()):
        for gauge in Gauge:
            if (ceiling := requirement.ceiling(gauge)) is not None:
                yield maintenance_type, meter(problem, name, duty, bookings, maintenance_type, gauge), ceiling
