"""A solver's progress, on standard error."""

from railspec.cli import console
from railspec.solvers.protocol import Progress

QUIET_SECONDS = 1.0


class ProgressLines:
    """Prints the best cost, the bound and the gap when they change, at most once a second."""

    def __init__(self) -> None:
        self._shown_at = 0.0
        self._shown = ""

    def __call__(self, progress: Progress) -> None:
        cost, bound = progress.cost, progress.bound
        parts = [f"best {cost.changes:,} (maintenance {cost.maintenance:,})" if cost else "no plan yet"]
        if bound is not None:
            parts.append(f"bound {bound.changes:,}")
        if cost and bound and cost.changes:
            parts.append(f"gap {(cost.changes - bound.changes) / cost.changes:.1%}")
        line = ", ".join(parts)
        if line != self._shown and progress.seconds >= self._shown_at + QUIET_SECONDS:
            self._shown, self._shown_at = line, progress.seconds
            console.warn(f"{progress.seconds:5.1f} s: {line}")
