"""A solver's progress, on standard error."""

from railspec.cli import console
from railspec.report.gap import spell_gap
from railspec.solvers.protocol import Progress

QUIET_SECONDS = 1.0


class ProgressLines:
    """Prints the best cost, the bound and the gap when they change, at most once a second.

    `pinned` is the cost of the changes that no plan can avoid.
    """

    def __init__(self, pinned: int = 0) -> None:
        self._pinned = pinned
        self._shown_at = 0.0
        self._shown = ""

    def __call__(self, progress: Progress) -> None:
        cost, bound = progress.cost, progress.bound
        parts = [f"best {cost.changes:,} (maintenance {cost.maintenance:,})" if cost else "no plan yet"]
        if bound is not None:
            parts.append(f"bound {bound.changes:,}")
        if cost and bound and bound.changes < cost.changes:
            parts.append(f"gap {spell_gap(cost.changes, bound.changes, self._pinned)}")
        elif cost and bound:
            parts[-1] += f" (maintenance {bound.maintenance:,})"
        line = ", ".join(parts)
        if line != self._shown and progress.seconds >= self._shown_at + QUIET_SECONDS:
            self._shown, self._shown_at = line, progress.seconds
            console.warn(f"{progress.seconds:5.1f} s: {line}")
