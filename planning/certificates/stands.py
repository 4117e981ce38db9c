"""The nodes of the relaxation: where an assembly can stand."""

from collections.abc import Iterator

from attrs import frozen

from railspec.domain.exchange import Roster
from railspec.domain.time import Instant
from railspec.planning.core.changes import difficulty
from railspec.planning.problem import Problem


@frozen(eq=False)
class Stand:
    """A time in which a duty is idle at a station. The first and last of a duty take no time.

    `duty` is named after the assembly that runs it if only the pinned changes are made, and `original`
    after the one that runs this part of it if none is. Only a stand that `is_free` allows changes.
    """

    duty: str
    station: str
    start: Instant
    end: Instant
    is_free: bool = False
    original: str = ""
    difficulty: int = 0


def stands_of(problem: Problem, pinned: Roster, name: str) -> Iterator[Stand]:
    duty, period = pinned.duties[name], problem.period
    yield Stand(name, "", period.start, period.start)
    for stand in duty.stands(period):
        time, original = stand.time, name
        for made in pinned.exchanges:
            if name in made.change.assemblies and made.change.at < time.start:
                original = made.runs[1] if name == made.change.urgent else made.runs[0]
        hard = difficulty(problem, name, problem.duties[original], time.start)
        yield Stand(name, stand.station, time.start, time.end, duty.is_free(time), original, hard)
    yield Stand(name, "", period.end, period.end)
