"""Dominance among start times: the few grid points at which a change or booking needs to be tried."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from typing import NamedTuple

from railspec.domain.time import Instant
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.resources import ELAPSED, Resources
from railspec.solvers.graph.stands import Slot

MOST_STARTS = 400_000

EARLY_STARTS = Shortcut("cp-sat.early-starts")
"""An action starts when its window opens, or when something else leaves its stand or workshop free.

Move each action of a solution as early as it can go, keeping their order in every stand. Within one option
or slot, cost, length, bans and shifts are the same, and an earlier start is no worse for an order or for an
arrival. Metres and running minutes depend on the order alone. Only elapsed time can make a later booking
better: if its limit can run out again, or has a lower end or a price. Such a slot keeps every grid point.
"""

NO_SWAPPING_BACK = Shortcut("cp-sat.no-swapping-back")
"""A change does not start the moment that the same change has ended.

The two can be left out together, for less cost and no more wear. This assumes that less wear does no harm.
So an empty ride may follow itself wherever metres or running minutes have a lower end or a price.
"""


class Window(NamedTuple):
    """When an action may start, how long it takes, what it takes, and whether it may follow itself."""

    first: Instant
    last: Instant
    minutes: int
    resources: tuple[Hashable, ...]
    may_repeat: bool = True


def start_times(
    graph: Graph,
    resources_of: Collection[Resources],
    options: Iterable[int],
    slots: Iterable[Slot],
    clock: Clock,
) -> dict[int | Slot, set[Instant]]:
    """The starts worth trying, for each option and each slot."""
    problem, stands = graph.problem, graph.stands
    windows: dict[int | Slot, Window] = {}
    wear_can_help = _wear_can_help(resources_of)
    for option in options:
        clock.tick()
        arc = graph.options[2 * option]
        may_repeat = not NO_SWAPPING_BACK or (wear_can_help and arc.ride_minutes > 0)
        windows[option] = Window(arc.first, arc.last, arc.minutes, (arc.tail, arc.head), may_repeat)
    for slot in slots:
        track = () if slot.workshop.tracks is None else (slot.workshop.id,)
        windows[slot] = Window(slot.first, slot.last, slot.service.minutes, (slot.node, *track))

    search = _Closure(windows, clock)
    for action, window in windows.items():
        is_late_better = isinstance(action, Slot) and _gains_by_being_late(graph, resources_of, action)
        last = window.first if EARLY_STARTS and not is_late_better else window.last
        for at in range(window.first, last + 1, problem.rules.step_minutes):
            search.add(action, at)
    for booking in problem.bookings:
        end, station = problem.time_of(booking).end, problem.workshop[booking.workshop].station
        there = (node for node in search.users if isinstance(node, int) and stands.station[node] == station)
        search.freed += [(resource, end, booking) for resource in (booking.workshop, *there)]
    while search.freed:
        resource, at, by = search.freed.pop()
        search.free(resource, stands.ceil(at), by)
    return search.starts


def _wear_can_help(resources_of: Collection[Resources]) -> bool:
    return any(gauge is not ELAPSED for resources in resources_of for _, gauge, _ in resources.watched)


def _gains_by_being_late(graph: Graph, resources_of: Collection[Resources], slot: Slot) -> bool:
    end, covered = slot.first + slot.service.minutes, graph.problem.covers[slot.service.type]
    return any(
        limit.gauge is ELAPSED and limit.type in covered and end + limit.amount < limit.ample
        for resources in resources_of
        for limit in resources.limits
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
        """Let actions start. Once two different ones have freed a resource, a third adds nothing."""
        self.clock.tick()
        first = self._freed_by.setdefault((resource, at), [])
        if len(first) < 2 and by not in first:
            first.append(by)
            for action, window in self.users.get(resource, ()):
                if window.first < at <= window.last and (action != by or window.may_repeat):
                    self.add(action, at)
