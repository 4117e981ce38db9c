"""All that matters about an assembly's past: what it has left, and what it still owes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railspec.domain.duty import Duty, Task
from railspec.domain.maintenance import Booking
from railspec.domain.time import FOREVER, Instant, Interval
from railspec.domain.wear import Gauge
from railspec.planning.meters import covering
from railspec.planning.problem import Problem
from railspec.planning.rules import is_excused
from railspec.planning.search.exhaustive.moves import Move, Point
from railspec.planning.search.shortfalls import due
from railspec.planning.shortcuts import Shortcut

ROUNDING = Shortcut("exhaustive.rounding")
"""What is left of a limit counts as infinite once no way through the rest of the period could use it up.

This assumes that only the ceiling depends on the reading, so a gauge with a lower limit or a price is kept.
"""

NO_IDLE_TRIPS = Shortcut("exhaustive.no-idle-trips")
"""An assembly comes back from a round trip only after a booking there, unless the trip is pinned.

Staying at home instead costs less and wears less. Less wear does no harm unless a lower limit asks for the km
or the running minutes, so there every trip is tried.
"""


class Condition(NamedTuple):
    """Two assemblies in the same condition have the same futures, so the search need not tell them apart."""

    left: tuple[float, ...]
    """Per limit, the metres or running minutes left, or the instant at which elapsed time runs out.
    It is infinite once no way through the rest of the period could use it up."""
    owed: frozenset[tuple[str, Instant]]
    """The types that are ordered or due, each with its latest start."""
    agreed: tuple[Booking, ...]
    """The agreed bookings that have not ended yet."""
    fixed: frozenset[Task]
    """The fixed rides that it has not run yet."""
    repair: str | None
    """What it needs before it may carry passengers."""
    rested: int
    """The minutes since its last change or booking, as far as the time to shunt could ask for them."""
    has_errand: bool = False
    """Whether it is away on a round trip that has been of no use yet."""


NO_LIMIT = 10**15
"""Stands for the limit of a gauge that has only a lower limit."""


class Wearing:
    """How moves change the condition of the assemblies of one type."""

    def __init__(self, problem: Problem, assembly_type: str, moves: Mapping[Point, Sequence[Move]]) -> None:
        self.problem = problem
        self.duties = [name for name, assembly in problem.assembly.items() if assembly.type == assembly_type]
        self.requires = problem.assembly_type[assembly_type].requires
        self.limits = [
            (maintenance_type, gauge, NO_LIMIT if ceiling is None else ceiling)
            for maintenance_type, requirement in self.requires.items()
            for gauge in Gauge
            if (ceiling := requirement.ceiling(gauge)) is not None or requirement.not_before[gauge]
        ]
        self.longest_rest = max((workshop.minutes_before for workshop in problem.workshops), default=0)
        lower_limits = [requirement.not_before for requirement in self.requires.values()]
        self.can_help = any(end[Gauge.DISTANCE] or end[Gauge.RUNNING] for end in lower_limits)
        """Whether riding empty can be of use for its own sake."""
        self.ample = self._ample(moves)

    def first(self, name: str) -> Condition:
        problem, start = self.problem, self.problem.period.start
        worn = problem.assembly[name].worn
        left = [
            limit - worn(maintenance_type, gauge) + (start if gauge is Gauge.ELAPSED else 0)
            for maintenance_type, gauge, limit in self.limits
        ]
        agreed = [booking for booking in problem.agreed_for(name) if problem.stay_of(booking).end > start]
        owed = [(order.type, order.by) for order in problem.orders_of(name)]
        owed += [(maintenance_type, FOREVER) for maintenance_type in due(problem, name)]
        unmet = (
            (maintenance_type, by)
            for maintenance_type, by in owed
            if not any(b.at <= by for b in covering(problem, maintenance_type, agreed))
        )
        fixed = frozenset(task for task in problem.fixed_tasks[name] if task.departs >= start)
        repair = problem.assembly[name].needs_repair
        left_now = self._rounded(left, start)
        return Condition(left_now, frozenset(unmet), tuple(sorted(agreed)), fixed, repair, self.longest_rest)

    def after(self, condition: Condition, move: Move) -> tuple[Condition, int] | None:
        """The condition after a move, and the price of its wear. None if a rule is or will be broken."""
        problem, (until, duty, _) = self.problem, move.to
        if move.trip and condition.has_errand:
            return None
        owed, fixed = self._still_owed(condition, move), self._still_fixed(condition, move)
        if owed is None or fixed is None or not all(self._keeps(agreed, move) for agreed in condition.agreed):
            return None
        events: list[Booking | Task] = [
            b for b in condition.agreed if move.at < problem.time_of(b).end <= until
        ]
        price = 0
        if isinstance(move.action, Booking):
            is_shunted = condition.rested >= problem.workshop[move.action.workshop].minutes_before
            if not is_shunted or self._is_early(condition.left, move.action):
                return None
            events.append(move.action)
            price = self._booking_price(condition.left, move.action)

        left, repair = list(condition.left), condition.repair
        for event in sorted([*events, *move.tasks], key=_start):
            if isinstance(event, Booking):
                self._reset(left, event)
                repair = None if repair in problem.covers[event.type] else repair
            elif not self._ride(left, event) or (repair and not event.empty):
                return None
        if until == problem.period.end:
            if any(have < wanted for have, wanted in zip(left, self._reserve(duty), strict=True)):
                return None
            price += self._closing_price(left)
        agreed = tuple(booking for booking in condition.agreed if problem.stay_of(booking).end > until)
        rested, has_errand = self._rested(condition, move), self._has_errand(condition, move, events)
        return Condition(self._rounded(left, until), owed, agreed, fixed, repair, rested, has_errand), price

    def _rested(self, condition: Condition, move: Move) -> int:
        if not self.longest_rest:
            return 0
        busy = [*filter(None, [move.time]), *map(self.problem.stay_of, condition.agreed)]
        since = max([move.at - condition.rested, *(time.end for time in busy if time.end <= move.to.at)])
        return min(move.to.at - since, self.longest_rest)

    def _has_errand(self, condition: Condition, move: Move, bookings: Sequence[object]) -> bool:
        """An agreed booking may be over by the first grid point after the way out."""
        if bookings:
            return False
        if move.trip and move.to.away:
            return bool(NO_IDLE_TRIPS) and move.to.away.back is None and not self.can_help
        return condition.has_errand

    def _still_owed(self, condition: Condition, move: Move) -> frozenset[tuple[str, Instant]] | None:
        owed, until = condition.owed, move.to.at
        if isinstance(move.action, Booking):
            covered, at = self.problem.covers[move.action.type], move.action.at
            owed = frozenset(
                (maintenance_type, by)
                for maintenance_type, by in owed
                if maintenance_type not in covered or by < at
            )
        return None if any(by < until or until == self.problem.period.end for _, by in owed) else owed

    def _still_fixed(self, condition: Condition, move: Move) -> frozenset[Task] | None:
        (until, duty, _), fixed = move.to, condition.fixed.difference(move.tasks)
        if until < self.problem.period.end:
            return None if any(task.departs < until for task in fixed) else fixed
        afterwards = self.problem.duties[duty].tasks_in(Interval(until, FOREVER))
        return frozenset() if fixed.issubset(afterwards) else None

    def _readings(self, left: Sequence[float], at: Instant) -> Iterator[tuple[str, Gauge, int]]:
        """The type, gauge and reading of each limit that has not been rounded off."""
        for (maintenance_type, gauge, limit), have in zip(self.limits, left, strict=True):
            if have < math.inf:
                yield maintenance_type, gauge, limit - int(have) + (at if gauge is Gauge.ELAPSED else 0)

    def _is_early(self, left: Sequence[float], booking: Booking) -> bool:
        return any(
            maintenance_type == booking.type
            and reading < (self.requires[maintenance_type].not_before[gauge] or 0)
            for maintenance_type, gauge, reading in self._readings(left, booking.at)
        )

    def _booking_price(self, left: Sequence[float], booking: Booking) -> int:
        return sum(
            self.requires[maintenance_type].service_price(gauge, reading)
            for maintenance_type, gauge, reading in self._readings(left, booking.at)
            if maintenance_type in self.problem.covers[booking.type]
        )

    def _closing_price(self, left: Sequence[float]) -> int:
        readings = self._readings(left, self.problem.period.end)
        return sum(
            self.requires[maintenance_type].grace_price(gauge, reading)
            for maintenance_type, gauge, reading in readings
        )

    def gains_from(self, condition: Condition, booking: Booking) -> bool:
        """Whether a booking could ever be of use: it covers something owed, or a limit that may be met."""
        pressing = [condition.repair, *(maintenance_type for maintenance_type, _ in condition.owed)]
        pressing += [
            limit[0] for limit, left in zip(self.limits, condition.left, strict=True) if left < math.inf
        ]
        return not self.problem.covers[booking.type].isdisjoint(pressing)

    def _keeps(self, agreed: Booking, move: Move) -> bool:
        problem, (until, duty, away) = self.problem, move.to
        time = problem.stay_of(agreed)
        if move.time and move.time.overlaps(time):
            return False
        is_settled = time.start < until or until == problem.period.end
        return not is_settled or problem.can_keep(
            Duty(away.station) if away else problem.duties[duty], agreed
        )

    def _reset(self, left: list[float], booking: Booking) -> None:
        end = self.problem.time_of(booking).end
        for index, (maintenance_type, gauge, limit) in enumerate(self.limits):
            if maintenance_type in self.problem.covers[booking.type]:
                left[index] = limit + (end if gauge is Gauge.ELAPSED else 0)

    def _ride(self, left: list[float], task: Task) -> bool:
        """Use up what a ride takes. False if a limit is passed on arrival."""
        for index, (_, gauge, _) in enumerate(self.limits):
            left[index] -= _use(gauge, task)
            if left[index] < _floor(gauge, task) and not is_excused(self.problem, task):
                return False
        return True

    def _reserve(self, duty: str) -> list[float]:
        """What must be left at the period's end by the assembly that ends on a duty."""
        problem, end = self.problem, self.problem.period.end
        return [
            -math.inf
            if (amount := problem.left_at_end(duty, problem.duties[duty], maintenance_type, gauge)) is None
            else amount + (end if gauge is Gauge.ELAPSED else 0)
            for maintenance_type, gauge, _ in self.limits
        ]

    def _rounded(self, left: Sequence[float], at: Instant) -> tuple[float, ...]:
        return tuple(
            math.inf if have >= ample else have for have, ample in zip(left, self.ample[at], strict=True)
        )

    def _ample(self, moves: Mapping[Point, Sequence[Move]]) -> dict[Instant, list[float]]:
        """Per grid point and limit, the most that any way from any duty could ask for without a booking."""
        end = self.problem.period.end
        watched = [
            self.requires[maintenance_type].watches(gauge) or not ROUNDING
            for maintenance_type, gauge, _ in self.limits
        ]
        most = {
            Point(end, duty): [
                math.inf if always else wanted
                for always, wanted in zip(watched, self._reserve(duty), strict=True)
            ]
            for duty in self.duties
        }
        for point in (point for point in reversed(list(moves)) if point.duty in self.duties):
            asked = [self._asked(move, most[move.to]) for move in moves[point]]
            most[point] = _highest(asked or [most[Point(end, point.duty)]])
        ample: dict[Instant, list[float]] = {}
        for point, needed in most.items():
            ample[point.at] = _highest([needed, ample.get(point.at, needed)])
        return ample

    def _asked(self, move: Move, afterwards: Sequence[float]) -> list[float]:
        asked = list(afterwards)
        for task in reversed(move.tasks):
            for index, (_, gauge, _) in enumerate(self.limits):
                asked[index] = max(asked[index], _floor(gauge, task)) + _use(gauge, task)
        return asked


def _highest(rows: Sequence[Sequence[float]]) -> list[float]:
    return [max(column) for column in zip(*rows, strict=True)]


def _start(event: Booking | Task) -> Instant:
    return event.at if isinstance(event, Booking) else event.departs


def _use(gauge: Gauge, task: Task) -> int:
    """What a ride takes from what is left. Elapsed time is kept as a deadline, which does not move."""
    if gauge is Gauge.ELAPSED:
        return 0
    return task.metres if gauge is Gauge.DISTANCE else task.arrives - task.departs


def _floor(gauge: Gauge, task: Task) -> int:
    """The least that must be left on arrival."""
    return task.arrives if gauge is Gauge.ELAPSED else 0
