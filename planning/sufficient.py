"""isSufficient: does every assembly, substitutes too, get its maintenance in time?"""

from collections.abc import Iterator, Sequence

from icontract import require

from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import Booking
from railspec.domain.time import FOREVER
from railspec.domain.wear import NO_GAUGES
from railspec.planning.exchange import carry_out
from railspec.planning.meters import covering, meters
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


def overruns(problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]) -> Iterator[Violation]:
    """Riding while broken, limits passed (the first time after each reset), and reserves not left."""
    for task in rides_while_broken(problem, name, duty, bookings)[:1]:
        repair, at = problem.assembly[name].needs_repair, task.departs
        message = (
            f"{name} runs train {task.train} at {problem.when(at)}, but has broken down and needs {repair}."
        )
        yield Violation(Rule.NOT_REPAIRED, message, (name,), at, task.origin, type=repair)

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


def rides_while_broken(problem: Problem, name: str, duty: Duty, bookings: Sequence[Booking]) -> list[Task]:
    """The passenger rides that an assembly that has broken down runs before its repair has ended."""
    repair = problem.assembly[name].needs_repair
    if repair is None:
        return []
    repaired = min((problem.time_of(b).end for b in covering(problem, repair, bookings)), default=FOREVER)
    return [task for task in duty.tasks_in(problem.period) if not task.empty and task.departs < repaired]
