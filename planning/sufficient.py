"""isSufficient: does every assembly, substitutes too, get its maintenance in time?"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise, starmap

from attrs import frozen
from icontract import require

from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import NO_GAUGES, Gauge
from railspec.planning.exchange import carry_out
from railspec.planning.plan import Plan
from railspec.planning.possible import is_possible
from railspec.planning.problem import Problem
from railspec.planning.verdict import Rule, Violation


@require(lambda problem, plan: is_possible(problem, plan), "the plan is possible", enabled=True)
def is_sufficient(problem: Problem, plan: Plan) -> bool:
    """Whether limits, reserves and orders are all kept, and every due assembly is maintained."""
    return not any(shortfalls(problem, plan))


def shortfalls(problem: Problem, plan: Plan) -> Iterator[Violation]:
    """Every reason why a possible plan is not sufficient."""
    duties = carry_out(problem, plan.changes).duties
    for name in sorted(problem.assembly):
        yield from shortfalls_of(problem, name, duties[name], plan.bookings_of(name))


def shortfalls_of(problem: Problem, name: str, duty: Duty, planned: Sequence[Booking]) -> Iterator[Violation]:
    """The shortfalls of one assembly on a duty, with its planned bookings and its agreed ones."""
    bookings = [*problem.agreed_for(name), *planned]
    yield from overruns(problem, name, duty, bookings)

    for order in problem.orders_of(name):
        starts = [booking.at for booking in covering(problem, order.type, bookings)]
        if not any(start <= order.by for start in starts):
            message = f"{name} has no {order.type} that starts by {problem.when(order.by)}, as ordered."
            late = min(starts) - order.by if starts else None
            yield Violation(Rule.ORDER_MISSED, message, (name,), order.by, type=order.type, amount=late)

    for kind, why in due(problem, name).items():
        if not covering(problem, kind, bookings):
            message = f"{name} is due for {kind}, but has no booking that covers it."
            yield Violation(Rule.DUE_NOT_MAINTAINED, message, (name,), why.at, type=kind)


def due(problem: Problem, name: str) -> dict[str, Violation]:
    """The types that an assembly is due for, each with its first overrun on the original duty."""
    if not problem.rules.maintain_due:
        return {}
    found = overruns(problem, name, problem.duties[name], problem.agreed_for(name))
    return {str(v.type): v for v in sorted(found, key=lambda v: v.at, reverse=True)}


def covering(problem: Problem, kind: str, bookings: Sequence[Booking]) -> list[Booking]:
    """The bookings that reset a type. One that ends by the period's start resets, and covers, nothing."""
    return [
        booking
        for booking in bookings
        if kind in problem.covers[booking.type] and problem.time_of(booking).end > problem.period.start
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
            if over := tasks[bisect_right(tasks, limit, key=lambda task: self.reading(task.arrives)) :]:
                yield over


def meters(
    problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]
) -> Iterator[tuple[str, Meter, int]]:
    """Each gauge of an assembly that has a limit: the maintenance type, the meter and the limit."""
    for kind, requirement in sorted(problem.type_of(name).requires.items()):
        resets = [problem.time_of(booking).end for booking in covering(problem, kind, bookings)]
        for gauge, limit in requirement.named():
            since = problem.assembly[name].worn(kind, gauge)
            yield kind, Meter(duty, gauge, problem.period.start, since, resets), limit


def overruns(problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]) -> Iterator[Violation]:
    """Limits passed on an arrival (the first after each reset), and reserves not left at the end."""
    end = problem.period.end
    for kind, meter, limit in meters(problem, name, duty, bookings):
        gauge = meter.gauge
        for task, *_ in meter.runs_over(limit, end):
            at, station = task.arrives, task.destination
            excess = meter.reading(at) - limit
            message = (
                f"{name} is {gauge.spell(excess)} over its {kind} limit of {gauge.spell(limit)} when train "
                f"{task.train} reaches {station} at {problem.when(at)}."
            )
            yield Violation(
                Rule.LIMIT_EXCEEDED, message, (name,), at, station, type=kind, gauge=gauge, amount=excess
            )

        reserve = duty.reserve.get(kind, NO_GAUGES)[gauge]
        if reserve is not None and (excess := meter.reading(end) + reserve - limit) > 0:
            message = (
                f"{name} ends the period {gauge.spell(excess)} short of the {gauge.spell(reserve)} "
                f"that its duty still runs before its next {kind}."
            )
            yield Violation(Rule.RESERVE_SHORT, message, (name,), end, type=kind, gauge=gauge, amount=excess)
