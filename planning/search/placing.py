"""Fitting bookings into chosen openings, when they compete for an assembly, a track or a shift.

Bookings that fit can always be shifted, in time order, each to its earliest start. So it is enough to
try every order, and the work does not grow with a finer grid.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from railspec.domain.maintenance import Booking
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.wear import Gauge
from railspec.planning.problem import Problem
from railspec.planning.search.openings import Opening, on_grid

Placed = dict[Opening, Instant]
"""The start of a booking in each opening. One booking may serve several openings of the same job."""


class Placer:
    """Places bookings beside `fixed` ones. `tick` is called at every try, and may raise to stop."""

    def __init__(self, problem: Problem, fixed: Sequence[Booking], tick: Callable[[], None]) -> None:
        self.problem, self.fixed, self.tick = problem, fixed, tick
        load = cache(lambda workshop: list(problem.times_at(workshop, fixed)))
        self.taken = cache(lambda opening: list(filter(opening.span.overlaps, load(opening.workshop.id))))

    def earliest(self, opening: Opening, placed: Placed, not_before: Instant = -FOREVER) -> Instant | None:
        """The first start in an opening at which the assembly is free, and so are a track and a crew."""
        self.tick()
        first = max(opening.starts.start, not_before)
        rivals = {(o.job, at): (o, o.time(at)) for o, at in placed.items() if compete(o, opening)}.values()
        if not self._shifts_take(opening, [other for other, _ in rivals]):
            return None
        own = [(other, time) for other, time in rivals if other.assembly == opening.assembly]
        taken = [time for other, time in rivals if other.workshop is opening.workshop] + self.taken(opening)
        waits = [0, *(lower for gauge, lower in opening.lower_limits if gauge is Gauge.ELAPSED)]
        frees = [time.end for time in taken] + [time.end + wait for _, time in own for wait in waits]
        frees += [time.end + _shunting(other, opening) for other, time in own]
        for free in sorted({first, *(free for free in frees if free > first)}):
            if starts := on_grid(self.problem, free, opening.starts.stop):
                time = opening.time(starts[0])
                apart = all(
                    self._may_follow(*mine, opening, time) or self._may_follow(opening, time, *mine)
                    for mine in own
                )
                if apart and opening.workshop.has_room(time, taken):
                    return time.start
        return None

    def _may_follow(self, earlier: Opening, before: Interval, later: Opening, after: Interval) -> bool:
        """Whether one booking of an assembly is over, and long enough ago, when another starts."""
        resets = later.service.type in self.problem.covers[earlier.service.type]
        worn = (
            later.duty.wear(gauge, before.end, after.start) >= lower for gauge, lower in later.lower_limits
        )
        return before.end + _shunting(earlier, later) <= after.start and (not resets or all(worn))

    def _shifts_take(self, opening: Opening, rivals: Sequence[Opening]) -> bool:
        shop = opening.workshop
        for shift in opening.shifts:
            there = [other.assembly for other in rivals if other.workshop is shop and shift in other.shifts]
            there += self.problem.served_in(shop.id, shift, self.fixed)
            if not shift.takes([opening.assembly, *there]):
                return False
        return True

    def place(self, group: Iterable[Opening]) -> Placed | None:
        """A start in each of the openings, or None if they cannot all have one."""
        return self._in_some_order(tuple(group), {}, -FOREVER, set())

    def _in_some_order(
        self, waiting: tuple[Opening, ...], running: Placed, now: Instant, tried: set[object]
    ) -> Placed | None:
        if not waiting:
            return {}
        starts: Placed = {}
        for opening in waiting:
            if (at := self.earliest(opening, running, now)) is None:
                return None
            starts[opening] = at
        now = min(starts.values())
        running = {
            other: at
            for other, at in running.items()
            if any(
                at + other.service.minutes + _shunting(other, opening) > now
                or _bound_over_time(other, opening)
                for opening in waiting
            )
        }
        state = (frozenset(starts.items()), frozenset(running.items()))
        if state in tried or _is_overloaded(starts):
            return None
        tried.add(state)
        for opening in sorted(waiting, key=lambda opening: (starts[opening], opening.starts[-1])):
            at = starts[opening]
            served = {other: at for other in waiting if other.job == opening.job and at in other.starts}
            rest = tuple(other for other in waiting if other not in served)
            if (found := self._in_some_order(rest, running | {opening: at}, at, tried)) is not None:
                return served | found
        return None


def compete(one: Opening, other: Opening) -> bool:
    """Whether bookings in two openings could get in each other's way."""
    same_tracks = one.workshop is other.workshop and one.workshop.tracks is not None
    return (
        (same_tracks and one.span.overlaps(other.span))
        or (one.assembly == other.assembly and one.stays.overlaps(other.stays))
        or _bound_over_time(one, other)
    )


def _shunting(earlier: Opening, later: Opening) -> int:
    """The minutes that must lie between two bookings of one assembly."""
    return earlier.workshop.minutes_after + later.workshop.minutes_before


def _bound_over_time(one: Opening, other: Opening) -> bool:
    """Whether two bookings matter to each other even when one is over: by a lower limit, or by a shift."""
    if one.assembly == other.assembly:
        return bool(one.lower_limits or other.lower_limits)
    return one.workshop is other.workshop and not one.shifts.isdisjoint(other.shifts)


def _is_overloaded(starts: Placed) -> bool:
    """A quick refusal: some assembly or workshop has more minutes of work than its openings span."""
    for room, users in _resources(starts):
        work = sum({opening.job: opening.service.minutes for opening in users}.values())
        if work > room * (max(opening.span.end for opening in users) - min(map(starts.__getitem__, users))):
            return True
    return False


def _resources(group: Iterable[Opening]) -> Iterator[tuple[int, list[Opening]]]:
    """Each assembly and each workshop with tracks: how many bookings it holds at once, and who wants it."""
    users = defaultdict(list)
    for opening in group:
        users[1, "assembly", opening.assembly].append(opening)
        if opening.workshop.tracks is not None:
            users[opening.workshop.tracks, "workshop", opening.workshop.id].append(opening)
    return ((room, wanting) for (room, *_), wanting in users.items())
