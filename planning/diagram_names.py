"""Calling a duty by its diagram. Where the rides name none, it is called after its assembly alone."""

from collections.abc import Sequence

from railspec.domain.changes import Change
from railspec.domain.duty import Duty
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.planning.problem import Problem


def next_diagram(duty: Duty, at: Instant) -> str | None:
    """The diagram of the next ride. The empty rides that changes add belong to none, and are passed over."""
    later = duty.tasks_in(Interval(at, FOREVER))
    return next((task.diagram for task in later if task.diagram or not task.empty), None)


def diagram_of(problem: Problem, duty: str, at: Instant) -> str | None:
    """The next diagram of an original duty, if there is such a duty."""
    return next_diagram(problem.duties[duty], at) if duty in problem.duties else None


def duty_names(problem: Problem, duties: Sequence[str], at: Instant) -> str:
    """``158704 (diagram 12) and 158701``: duties as pins and bans name them, with what they run next."""
    diagrams = ((duty, diagram_of(problem, duty, at)) for duty in duties)
    return " and ".join(f"{duty} (diagram {diagram})" if diagram else duty for duty, diagram in diagrams)


def diagrams_taken(problem: Problem, change: Change, runs: Sequence[str]) -> dict[str, str | None]:
    """The diagram of each assembly after a change. `runs` are the original duties that they were on."""
    diagrams = (diagram_of(problem, duty, change.at) for duty in reversed(runs))
    return dict(zip(change.assemblies, diagrams, strict=False))


def spell_taken(problem: Problem, change: Change, runs: Sequence[str]) -> str:
    """``158704 takes diagram 12, and 158701 takes diagram 14``; or nothing, if no diagram is concerned."""
    taken, verb = diagrams_taken(problem, change, runs), "keeps" if change.is_round_trip else "takes"
    if not any(taken.values()):
        return ""
    return ", and ".join(
        f"{name} {verb} diagram {diagram}" if diagram else f"{name} is left without one"
        for name, diagram in sorted(taken.items(), key=lambda entry: not entry[1])
    )
