"""Dominance among start times: the few grid points at which a change or booking needs to be tried.

Any plan stays possible, sufficient and as cheap when each action is moved as early as it can go. It then
starts when its window opens, or when something else leaves one of its stands or its workshop free. Only a
booking whose elapsed limit can run out again gains by being late, so it keeps every grid point.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from typing import NamedTuple

from railspec.domain.time import Instant
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.traveller import ELAPSED, Traveller
from railspec.solvers.graph.ways import Graph

MOST_STARTS = 400_000


class Window(NamedTuple):
    """When an action may start, how long it takes, and the stands and workshop that it takes."""

    first: Instant
    last: Instant
    minutes: int
    resources: tuple[Hashable, ...]


def start_times(
    graph: Graph,
    travellers: Collection[Traveller],
    options: Iterable[int],
    slots: Iterable[Slot],
    clock: Clock,
) -> dict[int | Slot, set[Instant]]:
    """The starts worth trying, for each option and each slot."""
    problem, stands = graph.problem, graph.stands
    windows: dict[int | Slot, Window] = {}
    for option in options:
        clock.tick()
        arc = graph.options[2 * option]
        windows[option] = Window(arc.first, arc.last, arc.minutes, (arc.tail, arc.head))
    for slot in slots:
        track = () if slot.workshop.tracks is None else (slot.workshop.id,)
        windows[slot] = Window(slot.first, slot.last, slot.service.minutes, (slot.node, *track))

    search = _Closure(windows, clock)
    for action, window in windows.items():
        is_late_better = isinstance(action, Slot) and _gains_by_being_late(graph, travellers, action)
        for at in range(
            window.first, window.last + 1 if is_late_better else window.first + 1, problem.rules.step_minutes
        ):
            search.add(action, at)
    for booking in problem.bookings:
        end, station = problem.time_of(booking).end, problem.workshop[booking.workshop].station
        there = (node for node in search.users if isinstance(node, int) and stands.station[node] == station)
        search.freed += [(resource, end, booking) for resource in (booking.workshop, *there)]
    while search.freed:
        resource, at, by = search.freed.pop()
        search.free(resource, stands.ceil(at), by)
    return search.starts


def _gains_by_being_late(graph: Graph, travellers: Collection[Traveller], slot: Slot) -> bool:
    end, covered = slot.first + slot.service.minutes, graph.problem.covers[slot.service.type]
    return any(
        limit.gauge is ELAPSED and limit.level in covered and end + limit.amount < limit.ample
        for traveller in travellers
        for limit in traveller.limits
    )


class _Closure:
    def __init__(self, windows: dict[int | Slot, Window], clock: Clock) -> None:
        self.clock, self.windows, self.count = clock, windows, 0
        self.starts: dict[int | Slot, set[Instant]] = {action: set() for action in windows}
        self.users: dict[Hashable, list[tuple[int | Slot, Window]]] = defaultdict(list)
        for action, window in windows.items():
            for resource in window.resources:
                self.users[resource].append((action, window))
        self.freed: list[tuple[Hashable, Instant, object]] = []
        self._freed_by: dict[tuple[Hashable, Instant], list[object]] = {}

    def add(self, action: int | Slot, at: Instant) -> None:
        if at not in (starts := self.starts[action]):
            starts.add(at)
            window = self.windows[action]
            self.freed += [(resource, at + window.minutes, action) for resource in window.resources]
            self.count += 1
            if self.count > MOST_STARTS:
                raise TooLargeError(f"the exact model would have more than {MOST_STARTS:,} start times")

    def free(self, resource: Hashable, at: Instant, by: object) -> None:
        """Let others start. A change does not follow itself: that would only swap straight back."""
        self.clock.tick()
        first = self._freed_by.setdefault((resource, at), [])
        if len(first) < 2 and by not in first:
            first.append(by)
            for action, window in self.users.get(resource, ()):
                if window.first < at <= window.last and (action != by or isinstance(action, Slot)):
                    self.add(action, at)
