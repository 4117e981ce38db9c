"""Which diagram comes before which, as a timetable shows it."""

from collections import Counter, defaultdict
from datetime import timedelta
from itertools import pairwise

from railspec.domain.duty import Task
from railspec.domain.time import Instant, local_time
from railspec.planning.problem import Problem

Diagram = tuple[str, int]
"""The number of a diagram, and the day on which it runs."""


class Succession:
    """The links between the rides of diagrams in `source`, which repeats after `cycle` days if that is given.

    Days count from `seam`, the end of the period that is rolled. A link that a change has made is none.
    """

    def __init__(self, source: Problem, seam: Instant, cycle: int | None) -> None:
        self._zone, self._seam, self._cycle = source.timezone, seam, cycle
        self._links: defaultdict[object, list[tuple[Task, Task]]] = defaultdict(list)
        for duty in source.duties.values():
            for earlier, later in pairwise(task for task in duty.tasks if task.diagram):
                if not any(earlier.departs < busy.start < later.departs for busy in duty.occupied):
                    self._links[later.diagram, later.train, later.origin].append((earlier, later))

    def of(self, task: Task) -> Diagram:
        return task.diagram or "", self._day(task.departs)

    def before(self, task: Task) -> Diagram | None:
        """The diagram whose assembly goes on to a task: on that day or, most often, on days like it."""
        found = Counter[Diagram]()
        for earlier, later in self._links.get((task.diagram, task.train, task.origin), ()):
            apart = self._day(task.departs) - self._day(later.departs)
            if not (apart % self._cycle if self._cycle else apart):
                number, day = self.of(earlier)
                found[number, day + apart] += 1
        return max(found, key=found.__getitem__, default=None)

    def _day(self, at: Instant) -> int:
        return (local_time(at, self._zone) - local_time(self._seam, self._zone)) // timedelta(days=1)
