"""Calling a duty by its diagram. Where the rides name none, it is called after its assembly alone."""

from collections.abc import Sequence

from railspec.domain.changes import Change
from railspec.domain.duty import Duty, Task
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.planning.problem import Problem


def next_diagram(duty: Duty, at: Instant) -> str | None:
    """The diagram of the next ride."""
    return next((task.diagram for task in duty.tasks_in(Interval(at, FOREVER)) if _counts(task)), None)


def diagram_of(problem: Problem, duty: str, at: Instant) -> str | None:
    """The next diagram of an original duty or, after its last ride, the one that it ended with."""
    tasks = [task for task in problem.duties[duty].tasks if _counts(task)] if duty in problem.duties else []
    return next((task for task in tasks if task.departs >= at), tasks[-1]).diagram if tasks else None


def _counts(task: Task) -> bool:
    """The empty rides that changes add belong to no diagram, and are passed over."""
    return bool(task.diagram) or not task.empty


def duty_names(problem: Problem, duties: Sequence[str], at: Instant) -> str:
    """``158704 (diagram 12) and 158701``: duties as pins and bans name them."""
    diagrams = ((duty, diagram_of(problem, duty, at)) for duty in duties)
    return " and ".join(f"{duty} (diagram {diagram})" if diagram else duty for duty, diagram in diagrams)


def diagrams_taken(problem: Problem, change: Change, runs: Sequence[str]) -> dict[str, str | None]:
    """What each assembly runs after a change, in words. `runs` are the original duties that they were on.

    That is ``diagram 12`` or, if the timetable does not go on, ``what follows diagram 12``.
    """

    def words(duty: str) -> str | None:
        if (diagram := diagram_of(problem, duty, change.at)) is None:
            return None
        return f"{'' if next_diagram(problem.duties[duty], change.at) else 'what follows '}diagram {diagram}"

    return dict(zip(change.assemblies, map(words, reversed(runs)), strict=False))


def spell_taken(problem: Problem, change: Change, runs: Sequence[str]) -> str:
    """``158704 takes diagram 12, and 158701 takes diagram 14``; or nothing, if no diagram is concerned."""
    taken, verb = diagrams_taken(problem, change, runs), "keeps" if change.is_round_trip else "takes"
    if not any(taken.values()):
        return ""
    return ", and ".join(
        f"{name} {verb} {diagram}" if diagram else f"{name} is left without one"
        for name, diagram in sorted(taken.items(), key=lambda entry: not entry[1])
    )
