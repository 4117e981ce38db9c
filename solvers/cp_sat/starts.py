"""Dominance among start times: the few grid points at which a change or booking needs to be tried."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import NamedTuple

from railspec.domain.time import Instant
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.paths import Graph
from railspec.solvers.graph.resources import ELAPSED, Resources
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.trips import Movement

MOST_STARTS = 400_000

Action = int | Slot | Movement
"""An option, a slot, or one ride of a round trip."""

EARLY_STARTS = Shortcut("cp-sat.early-starts")
"""An action starts when its window opens, or when something else leaves its stand or workshop free.

Move each action of a solution as early as it can go, keeping their order in every stand and on every round
trip. Within one option, movement or slot, cost, length, bans and shifts are the same, and an earlier start is
no worse for an order or for an arrival. Metres and running minutes depend on the order alone. Only elapsed
time can make a later booking better: if its limit can run out again, or has a lower end or a price. Such a
slot keeps every grid point.
"""

NO_SWAPPING_BACK = Shortcut("cp-sat.no-swapping-back")
"""A change does not start the moment that the same change has ended.

The two can be left out together, for less cost and no more wear. This assumes that less wear does no harm.
So an empty ride may follow itself wherever metres or running minutes have a lower end or a price.
"""


class Window(NamedTuple):
    """When an action may start, and whether it may follow itself.

    It `needs` each resource so many minutes before its start, and `frees` each so many minutes after that.
    """

    first: Instant
    last: Instant
    needs: tuple[tuple[Hashable, int], ...]
    frees: tuple[tuple[Hashable, int], ...]
    may_repeat: bool = True


class _Return(NamedTuple):
    """What the way back of a round trip waits for."""

    place: int


def start_times(
    graph: Graph, resources_of: Collection[Resources], actions: Iterable[Action], clock: Clock
) -> dict[Action, set[Instant]]:
    """The starts worth trying, for each action."""
    problem, stands, trips = graph.problem, graph.stands, graph.trips.at
    windows: dict[Action, Window] = {}
    wear_can_help = _wear_can_help(resources_of)
    for action in actions:
        clock.tick()
        windows[action] = _window(graph, action, wear_can_help)

    search = _Closure(windows, clock, stands.ceil)
    for action, window in windows.items():
        is_late_better = isinstance(action, Slot) and _gains_by_being_late(graph, resources_of, action)
        last = window.first if EARLY_STARTS and not is_late_better else window.last
        for at in range(window.first, last + 1, problem.rules.step_minutes):
            search.add(action, at)
    for booking in problem.bookings:
        search.release(booking.workshop, problem.time_of(booking).end, booking)
        end, station = problem.stay_of(booking).end, problem.workshop[booking.workshop].station
        for resource in search.leads:
            place = resource.place if isinstance(resource, _Return) else resource
            if isinstance(place, int) and station == (
                trips[place].station if place in trips else stands.station[place]
            ):
                search.release(resource, end, booking)
    while search.freed:
        search.free(*search.freed.pop())
    return search.starts


def _window(graph: Graph, action: Action, wear_can_help: bool) -> Window:
    frees: list[tuple[Hashable, int]]
    if isinstance(action, Slot):
        shop, (taken, free) = action.workshop, action.stay(0)
        needs: list[tuple[Hashable, int]] = [(action.place, -taken)]
        frees = [(action.place, free), (_Return(action.place), free)]
        if shop.tracks is not None:
            needs, frees = [*needs, (shop.id, 0)], [*frees, (shop.id, action.service.minutes)]
        return Window(action.first, action.last, tuple(needs), tuple(frees))
    if isinstance(action, Movement):
        frees = [(action.head, action.minutes)]
        if not action.is_back and graph.trips.at[action.head].may_be_idle:
            frees.append((_Return(action.head), action.minutes))
        tail = _Return(action.tail) if action.is_back else action.tail
        return Window(action.first, action.last, ((tail, 0),), tuple(frees))
    arc = graph.options[2 * action]
    may_repeat = not NO_SWAPPING_BACK or (wear_can_help and arc.ride_minutes > 0)
    ends = (arc.tail, arc.minutes), (arc.head, arc.minutes)
    return Window(arc.first, arc.last, ((arc.tail, 0), (arc.head, 0)), ends, may_repeat)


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
    def __init__(
        self, windows: dict[Action, Window], clock: Clock, ceil: Callable[[Instant], Instant]
    ) -> None:
        self.clock, self.windows, self.ceil, self.count = clock, windows, ceil, 0
        self.starts: dict[Action, set[Instant]] = {action: set() for action in windows}
        self.users: dict[Hashable, list[tuple[Action, Window]]] = defaultdict(list)
        self.leads: dict[Hashable, set[int]] = defaultdict(set)
        """For each resource, how long before their starts its users need it."""
        for action, window in windows.items():
            for resource, lead in window.needs:
                self.users[resource, lead].append((action, window))
                self.leads[resource].add(lead)
        self.freed: list[tuple[Hashable, Instant, object]] = []
        self._freed_by: dict[tuple[Hashable, Instant], list[object]] = {}

    def add(self, action: Action, at: Instant) -> None:
        if at not in (starts := self.starts[action]):
            starts.add(at)
            for resource, minutes in self.windows[action].frees:
                self.release(resource, at + minutes, action)
            self.count += 1
            if self.count > MOST_STARTS:
                raise TooLargeError(f"the exact model would have more than {MOST_STARTS:,} start times")

    def release(self, resource: Hashable, at: Instant, by: object) -> None:
        for lead in self.leads.get(resource, ()):
            self.freed.append(((resource, lead), self.ceil(at + lead), by))

    def free(self, resource: Hashable, at: Instant, by: object) -> None:
        """Let actions start. Once two different ones have freed a resource, a third adds nothing."""
        self.clock.tick()
        first = self._freed_by.setdefault((resource, at), [])
        if len(first) < 2 and by not in first:
            first.append(by)
            for action, window in self.users.get(resource, ()):
                if window.first < at <= window.last and (action != by or window.may_repeat):
                    self.add(action, at)
