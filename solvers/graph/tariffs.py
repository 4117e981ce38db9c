"""What a change takes and costs at each grid point, as a few runs of equal terms.

The terms depend on the local clock alone. So they are worked out for one day, and again around each clock
change, however long the period is.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec.domain.network import ChangeTerms, ShuntingWindow, Station
from railspec.domain.time import DAY, DailyWindow, clock_time
from railspec.planning.problem import Problem
from railspec.planning.rules.shunting_windows import EVERY_CLOCK_TIME
from railspec.solvers.clock import Clock
from railspec.solvers.mip import Ints

NOT_ALLOWED = -1

STRIDE = 240
"""The local clock does not change twice within this many minutes."""


class Tariff(NamedTuple):
    """For each run in which a change is allowed: its first and last grid point, its length and cost."""

    first: Ints
    last: Ints
    minutes: Ints
    cost: Ints


class Tariffs:
    """Times here are minutes from the period's start."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.grid = np.arange(0, problem.period.end - problem.period.start, problem.rules.step_minutes)
        self._known: dict[object, Tariff] = {}

    def at_station(self, station: Station) -> Tariff:
        key = (station.day_change, station.night_change, station.shunting_windows)
        if key not in self._known:
            night = _holds(self.problem.rules.night, np.arange(DAY))[self._grid_clock]
            by_night, by_day = station.night_change, station.day_change
            minutes = np.where(night, *(terms.minutes if terms else 0 for terms in (by_night, by_day)))
            costs = (self._cost(terms, station.shunting_windows) for terms in (by_night, by_day))
            self._known[key] = self._runs(minutes, np.where(night, *costs))
        return self._known[key]

    def surcharges(self, minutes: int, here: Station, there: Station) -> Tariff:
        """The tariff of an empty ride of this length, without its own cost."""
        windows = (*here.shunting_windows, *there.shunting_windows)
        if (minutes, windows) not in self._known:
            lengths = np.broadcast_to(minutes, self.grid.shape)
            self._known[minutes, windows] = self._runs(lengths, self._with_extras(0, minutes, windows))
        return self._known[minutes, windows]

    def _cost(self, terms: ChangeTerms | None, windows: Sequence[ShuntingWindow]) -> Ints:
        if terms is None:
            return np.broadcast_to(NOT_ALLOWED, self.grid.shape)
        return self._with_extras(terms.cost, terms.minutes, windows)

    def _with_extras(self, cost: int, minutes: int, windows: Sequence[ShuntingWindow]) -> Ints:
        """A cost, with that of the windows that a change meets, for each grid point."""
        if not windows:
            return np.broadcast_to(cost, self.grid.shape)
        minutes = min(minutes, EVERY_CLOCK_TIME)
        costs = self._along(np.arange(DAY + minutes) % DAY, cost, minutes, windows)[self._grid_clock]
        for jump in self._jumps:
            across = slice(*np.searchsorted(self.grid, (jump - minutes, jump)))
            start = max(jump - minutes, 0)
            nearby = self._along(self._local_clock(np.arange(start, jump + minutes)), cost, minutes, windows)
            costs[across] = nearby[self.grid[across] - start]
        return costs

    def _along(self, clock: Ints, cost: int, minutes: int, windows: Sequence[ShuntingWindow]) -> Ints:
        """The cost of a change at each minute of a stretch whose local clock is given, if it ends in it."""
        costs, forbidden = np.full(len(clock) - minutes, cost), np.zeros(len(clock) - minutes, dtype=bool)
        for window in windows:
            self.clock.tick()
            inside = np.concatenate(([0], np.cumsum(_holds(window, clock[:-1]))))
            met = inside[minutes:] > inside[:-minutes]
            costs += met * window.extra_cost
            forbidden |= met & window.forbidden
        return np.where(forbidden, NOT_ALLOWED, costs)

    def _runs(self, minutes: Ints, cost: Ints) -> Tariff:
        self.clock.tick()
        breaks = np.flatnonzero((minutes[1:] != minutes[:-1]) | (cost[1:] != cost[:-1]))
        first, last = np.concatenate(([0], breaks + 1)), np.concatenate((breaks, [len(cost) - 1]))
        allowed = cost[first] != NOT_ALLOWED
        first, last, start = first[allowed], last[allowed], self.problem.period.start
        return Tariff(self.grid[first] + start, self.grid[last] + start, minutes[first], cost[first])

    @cached_property
    def _grid_clock(self) -> NDArray[np.int16]:
        return self._local_clock(self.grid).astype(np.int16)

    def _local_clock(self, times: Ints) -> Ints:
        leads = np.array([self._lead(time) for time in (0, *self._jumps)])
        clock: Ints = (times + leads[np.searchsorted(self._jumps, times, side="right")]) % DAY
        return clock

    @cached_property
    def _jumps(self) -> list[int]:
        """The times at which the local clock changes."""
        period = self.problem.period
        leads = ((time, self._lead(time)) for time in range(0, period.end - period.start + STRIDE, STRIDE))
        return [
            start + bisect_left(range(start, end), True, key=lambda time: self._lead(time) != before)
            for (start, before), (end, after) in pairwise(leads)
            if before != after
        ]

    def _lead(self, time: int) -> int:
        """How far the local clock is ahead of a time."""
        return (clock_time(self.problem.period.start + time, self.problem.timezone) - time) % DAY


def _holds(window: DailyWindow, clock: Ints) -> NDArray[np.bool_]:
    after, before = clock >= window.opens, clock < window.closes
    return after & before if window.opens <= window.closes else after | before
