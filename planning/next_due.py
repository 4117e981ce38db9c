"""What an assembly is due for next at some moment of a plan, and by when."""

from collections.abc import Collection, Iterator, Sequence

from attrs import frozen

from railspec.domain.duty import Duty
from railspec.domain.maintenance import Booking
from railspec.domain.time import FOREVER, Instant
from railspec.domain.wear import Gauge
from railspec.planning.meters import covering, meters
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import breaching_rides


@frozen
class Due:
    """`state` says how the work stands, in a few words, and `spare` is the share of its limit that is left.

    `by` is an order's deadline, the moment at which a limit in elapsed time runs out, or else the departure
    of the first ride of the period that the assembly may not run without the work. It is the period's end
    if the work is only needed for a reserve or the handover.
    """

    type: str
    state: str
    by: Instant | None
    spare: float = 0

    def __str__(self) -> str:
        return f"{self.type}: {self.state}" if self.state else self.type


def next_due(
    problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking], at: Instant, among: Collection[str]
) -> Due | None:
    """Of the maintenance types `among`, the one that comes first if no booking were finished after `at`.

    If none falls due within the period, it is the one with the least share of its limit left.
    """

    def rank(due: Due) -> tuple[Instant, float]:
        return FOREVER if due.by is None or due.by > problem.period.end else due.by, due.spare

    done = [booking for booking in bookings if problem.time_of(booking).end <= at]
    found = (*_demanded(problem, name, duty, done, at), *_limited(problem, name, duty, done, at))
    return min((due for due in found if due.type in among), key=rank, default=None)


def _demanded(problem: Problem, name: str, duty: Duty, done: Sequence[Booking], at: Instant) -> Iterator[Due]:
    repair = problem.assembly[name].needs_repair
    if repair and not covering(problem, repair, done):
        carries = (
            task.departs for task in duty.tasks_in(problem.period) if task.departs >= at and not task.empty
        )
        yield Due(repair, "broken down", next(carries, None))
    for order in problem.orders_of(name):
        if not covering(problem, order.type, done):
            yield Due(order.type, "ordered", order.by)


def _limited(problem: Problem, name: str, duty: Duty, done: Sequence[Booking], at: Instant) -> Iterator[Due]:
    at, end = max(at, problem.period.start), problem.period.end
    for work, meter, limit in meters(problem, name, duty, done):
        left, gauge = limit - meter.reading(at), meter.gauge
        if gauge is Gauge.ELAPSED:
            state, deadlines = "overdue" * (left < 0), [at + left] if abs(at + left) < FOREVER else []
        else:
            state = f"{gauge.spell(abs(left))} {'over' if left < 0 else 'left'}"
            over = (task for tasks in breaching_rides(problem, meter, limit) for task in tasks)
            deadlines = [task.departs for task in over if task.departs >= at]
        wanted = problem.left_at_end(name, duty, work, gauge)
        if wanted is not None and meter.reading(end) + wanted > limit:
            deadlines.append(end)
        yield Due(work, state, min(deadlines, default=None), left / (limit or 1))
