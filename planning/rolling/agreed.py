"""Changes that are in the schedule already: counting them, and taking one back that was not made."""

from collections import Counter
from collections.abc import Iterator

from railspec.domain.duty import Duty, Task
from railspec.domain.events import MissedChange
from railspec.domain.time import Instant, Interval
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import Board, Step
from railspec.planning.rolling.outcome import Topic, refuse


def agreed_changes(problem: Problem, time: Interval) -> int:
    """How many of a problem's applied changes start in `time`. It keeps only their occupied times."""
    rides = {name: list(_empty_rides(duty)) for name, duty in problem.duties.items()}
    ways = {(task.origin, task.destination, task.departs) for own in rides.values() for task in own}
    halves, trips = Counter[object](), 0
    for name, duty in problem.duties.items():
        riding = {task.departs: task for task in rides[name]}
        alone = [task for task in rides[name] if (task.destination, task.origin, task.departs) not in ways]
        trips += sum(task.departs in time for task in alone[-2::-2])  # the last ride is one back
        for busy in (busy for busy in duty.occupied if busy.start in time):
            if (task := riding.get(busy.start)) is None:
                halves[duty.station_at(busy.start), busy.end] += 1
            elif task not in alone:
                halves[frozenset((task.origin, task.destination)), busy.end] += 1
    return trips + sum(-(-count // 2) for count in halves.values())


def _empty_rides(duty: Duty) -> Iterator[Task]:
    starts = {busy.start for busy in duty.occupied}
    return (task for task in duty.tasks if task.empty and task.departs in starts)


def take_back(board: Board) -> None:
    """Undo each change that was not made. The latest goes first, so that all have the names of the plan."""
    for index, missed in sorted(enumerate(board.events.missed_changes), key=lambda entry: -entry[1].at):
        names, when = " and ".join(missed.assemblies), board.problem.when(missed.at)
        steps = _steps_of(board, missed)
        if steps is None:
            refuse([(("missed_changes", index), _no_such_change(board, missed))])
            continue
        for name, step in steps:
            board.rows[name].steps.remove(step)
            if step.ride:
                board.cancelled.add(step.seat[:2])
        what = f"The round trip of {names} at {when} was not made"
        if len(missed.assemblies) == 2:
            board.trade(*missed.assemblies, missed.at)
            what = f"The change of {names} at {when} was not made, so each kept its duty"
        board.tell(missed.at, Topic.CHANGE_MISSED, f"{what}.", *missed.assemblies)


def _steps_of(board: Board, missed: MissedChange) -> list[tuple[str, Step]] | None:
    """The occupied times and the empty rides of a change, if there is one."""
    x, y, at = missed.assemblies[0], missed.assemblies[-1], missed.at
    first, second = _movement(board, x, at), _movement(board, y, at)
    if x == y:
        later = [step for step in board.run(x) if step.ride and step.start > at]
        is_traded = any(_are_halves(first, _movement(board, name, at)) for name in board.rows if name != x)
        second = _movement(board, x, later[0].start) if later and len(first) == 2 and not is_traded else []
    if not _are_halves(first, second) or (x != y and first[0].end != second[0].end):
        return None
    return [*((x, step) for step in first), *((y, step) for step in second)]


def _movement(board: Board, name: str, at: Instant) -> list[Step]:
    """The occupied time that starts at `at`, and its empty ride if it has one."""
    steps = [step for step in board.run(name) if step.start == at]
    return steps if steps and not steps[0].ride else []


def _are_halves(one: list[Step], other: list[Step]) -> bool:
    if not one or len(one) != len(other):
        return False
    return (one[-1].origin, one[-1].destination) == (other[-1].destination, other[-1].origin)


def _no_such_change(board: Board, missed: MissedChange) -> str:
    names, when = " and ".join(missed.assemblies), board.problem.when
    starts = [
        step.start
        for step in board.run(missed.assemblies[0])
        if not step.ride and _steps_of(board, MissedChange(missed.assemblies, step.start))
    ]
    near = min(starts, key=lambda start: abs(start - missed.at), default=None)
    hint = "" if near is None else f"; did you mean {when(near)}?"
    what = f"change of {names}" if len(missed.assemblies) == 2 else f"round trip of {names}"
    return f"no {what} was agreed for {when(missed.at)}{hint}"
