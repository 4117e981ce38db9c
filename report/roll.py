"""What a planner reads after rolling: what was done, what went wrong, and what is carried over."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from railspec.planning.plan import Plan
from railspec.planning.rolling import Rolled
from railspec.planning.verdict import Violation
from railspec.report.terminal import counted, plain


def rolled_lines(rolled: Rolled) -> Iterator[str]:
    problem, elapsed = rolled.problem, rolled.elapsed
    yield f"From {problem.when(elapsed.start)} to {problem.when(elapsed.end)}: {_size(rolled.done)}."
    yield ""
    yield f"{counted(len(rolled.breaches), 'breach', 'breaches')}:" if rolled.breaches else "No breach."
    for first, *more in _alike(rolled.breaches):
        again = f" So {counted(len(more), 'more time')}, until {problem.when(more[-1].at)}." if more else ""
        yield f"  [{first.rule}] {plain(first.message)}{again}"
    if rolled.notices:
        yield from ("", "To note:")
        yield from (f"  [{notice.topic}] {plain(notice.message)}" for notice in rolled.notices)
    yield ""
    rides = sum(ride.departs in problem.period for ride in problem.schedule.rides())
    yield (
        f"The period is now {problem.when(problem.period.start)} to {problem.when(problem.period.end)}, with "
        f"{counted(rides, 'ride')}, {counted(len(problem.orders), 'order')} and "
        f"{counted(len(problem.bookings), 'agreed booking')}."
    )
    if broken := [assembly.id for assembly in problem.assemblies if assembly.needs_repair]:
        yield f"Waiting for repair: {plain(', '.join(broken))}."
    if rolled.reopened != Plan():
        yield f"Open again: {_size(rolled.reopened)}."


def _size(plan: Plan) -> str:
    empty = sum(change.is_empty_ride for change in plan.changes)
    changes = counted(len(plan.changes), "change") + (f" ({empty:,} by empty ride)" if empty else "")
    return f"{changes} and {counted(len(plan.bookings), 'booking')}"


def _alike(breaches: Sequence[Violation]) -> list[list[Violation]]:
    """An assembly that goes on breaking one rule gets one line."""
    groups = defaultdict(list)
    for breach in breaches:
        groups[breach.rule, breach.assemblies, breach.type, breach.gauge].append(breach)
    return list(groups.values())
