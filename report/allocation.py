"""An allocation as text: its cost, its bound, and what each assembly does."""

from collections.abc import Iterator

from railspec.domain.allocation import AllocationCost
from railspec.domain.wear import Gauge
from railspec.planning.allocation.check import in_service
from railspec.planning.problem import Problem
from railspec.report.gap import spell_gap
from railspec.report.terminal import counted, table


def standing(cost: int | None, bound: int | None, unavoidable: int = 0) -> str:
    """The best cost, the bound and the gap on the avoidable cost, as far as they are known."""
    parts = ["no allocation yet" if cost is None else f"cost {cost:,}"]
    if bound is not None:
        parts.append(f"bound {bound:,}")
        if cost is not None and cost > bound:
            avoidable = cost - unavoidable
            parts.append(f"gap {spell_gap(avoidable, bound - unavoidable)} of the avoidable {avoidable:,}")
    return ", ".join(parts)


def allocation_lines(
    problem: Problem, cost: AllocationCost, bound: int | None, unavoidable: int = 0, reason: str | None = None
) -> Iterator[str]:
    """`problem` is the one in which the allocation is agreed."""
    used, period = in_service(problem), problem.period
    verdict = "Optimal" if bound == cost.total else "Feasible"
    yield f"{verdict}: {standing(cost.total, bound, unavoidable)}."
    if reason:
        yield f"Not proved best: {reason}."
    yield f"Operating {cost.operating:,}, storage {cost.storage:,}, maintenance {cost.maintenance:,}."
    fleet = counted(len(problem.assemblies), "assembly", "assemblies")
    yield f"{len(used):,} of {fleet} in service, with {counted(len(problem.bookings), 'booking')}."
    yield ""
    rows = (
        (
            name,
            len(duty.tasks_in(period)),
            f"{duty.wear(Gauge.DISTANCE, period.start, period.end) // 1000:,}",
            _bookings(problem, name) if name in used else "not in service",
        )
        for name, duty in problem.duties.items()
    )
    yield from table(("assembly", "rides", "km", "bookings"), rows, numbers=("rides", "km"))


def _bookings(problem: Problem, name: str) -> str:
    bookings = sorted(problem.agreed_for(name), key=lambda booking: booking.at)
    return "; ".join(
        f"{b.type} at {problem.names.workshop(b.workshop)}, {problem.when(b.at)}" for b in bookings
    )
