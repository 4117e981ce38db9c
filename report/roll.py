"""What a planner reads after rolling: what was done, what went wrong, and what is carried over."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from railspec.planning.most_urgent import most_urgent_first
from railspec.planning.plan import Plan
from railspec.planning.rolling import Rolled
from railspec.planning.verdict import Violation
from railspec.report.terminal import counted, plain


def rolled_lines(rolled: Rolled) -> Iterator[str]:
    problem, elapsed = rolled.problem, rolled.elapsed
    yield f"From {problem.when(elapsed.start)} to {problem.when(elapsed.end)}: {_work(rolled)}."
    yield ""
    yield f"{counted(len(rolled.breaches), 'breach', 'breaches')}:" if rolled.breaches else "No breach."
    for first, *more in _alike(most_urgent_first(problem, rolled.breaches)):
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


def _work(rolled: Rolled) -> str:
    """All that was started, whether the plan had it or the problem."""
    changes, bookings = rolled.agreed_changes, len(rolled.agreed_bookings)
    earlier = [counted(n, what) for n, what in ((changes, "change"), (bookings, "booking")) if n]
    return _size(rolled.done, changes, bookings) + (
        f", with {' and '.join(earlier)} agreed earlier" * bool(earlier)
    )


def _size(plan: Plan, more_changes: int = 0, more_bookings: int = 0) -> str:
    rides = {
        "by empty ride": sum(change.is_empty_ride for change in plan.changes),
        "by round trip": sum(change.is_round_trip for change in plan.changes),
    }
    kinds = ", ".join(f"{count:,} {words}" for words, count in rides.items() if count)
    changes = counted(len(plan.changes) + more_changes, "change") + (f" ({kinds})" if kinds else "")
    return f"{changes} and {counted(len(plan.bookings) + more_bookings, 'booking')}"


def _alike(breaches: Sequence[Violation]) -> list[list[Violation]]:
    """An assembly that goes on breaking one rule gets one line."""
    groups = defaultdict(list)
    for breach in breaches:
        groups[breach.rule, breach.assemblies, breach.type, breach.gauge].append(breach)
    return list(groups.values())
