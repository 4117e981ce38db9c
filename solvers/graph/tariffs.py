"""What a change takes and costs at each grid point, as a few runs of equal terms."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec.domain.network import ChangeTerms, ShuntingWindow, Station
from railspec.domain.time import DAY, DailyWindow, clock_time
from railspec.planning.problem import Problem
from railspec.solvers.mip import Ints

NOT_ALLOWED = -1


class Tariff(NamedTuple):
    """For each run in which a change is allowed: its first and last grid point, its length and cost."""

    first: Ints
    last: Ints
    minutes: Ints
    cost: Ints


class Tariffs:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.grid = np.arange(0, problem.period.end - problem.period.start, problem.rules.step_minutes)
        self._known: dict[object, Tariff] = {}
        self._inside: dict[DailyWindow, Ints] = {}

    def at_station(self, station: Station) -> Tariff:
        key = (station.day_change, station.night_change, station.shunting_windows)
        if key not in self._known:
            night = self._holds(self.problem.rules.night)[self.grid]
            by_night, by_day = (
                self._terms(terms, station.shunting_windows)
                for terms in (station.night_change, station.day_change)
            )
            self._known[key] = self._runs(
                *(np.where(night, *pair) for pair in zip(by_night, by_day, strict=True))
            )
        return self._known[key]

    def surcharges(self, minutes: int, here: Station, there: Station) -> Tariff:
        """The tariff of an empty ride of this length, without its own cost."""
        windows = (*here.shunting_windows, *there.shunting_windows)
        if (minutes, windows) not in self._known:
            lengths = np.full(len(self.grid), minutes)
            self._known[minutes, windows] = self._runs(lengths, self._extra(minutes, windows))
        return self._known[minutes, windows]

    def _terms(self, terms: ChangeTerms | None, windows: Sequence[ShuntingWindow]) -> tuple[Ints, Ints]:
        if terms is None:
            return np.zeros_like(self.grid), np.full(len(self.grid), NOT_ALLOWED)
        extra = self._extra(terms.minutes, windows)
        return np.full(len(self.grid), terms.minutes), np.where(extra < 0, NOT_ALLOWED, extra + terms.cost)

    def _extra(self, minutes: int, windows: Sequence[ShuntingWindow]) -> Ints:
        extra, forbidden = np.zeros_like(self.grid), np.zeros(len(self.grid), dtype=bool)
        for window in windows:
            if window not in self._inside:
                self._inside[window] = np.concatenate(([0], np.cumsum(self._holds(window))))
            inside = self._inside[window]
            met = inside[np.minimum(self.grid + minutes, len(inside) - 1)] > inside[self.grid]
            extra += met * window.extra_cost
            forbidden |= met & window.forbidden
        return np.where(forbidden, NOT_ALLOWED, extra)

    def _runs(self, minutes: Ints, cost: Ints) -> Tariff:
        breaks = np.flatnonzero((minutes[1:] != minutes[:-1]) | (cost[1:] != cost[:-1]))
        first, last = np.concatenate(([0], breaks + 1)), np.concatenate((breaks, [len(cost) - 1]))
        allowed = cost[first] != NOT_ALLOWED
        first, last, instants = first[allowed], last[allowed], self.grid + self.problem.period.start
        return Tariff(instants[first], instants[last], minutes[first], cost[first])

    def _holds(self, window: DailyWindow) -> NDArray[np.bool_]:
        """For each minute of the period, whether the local clock is inside a window."""
        after, before = self._clock >= window.opens, self._clock < window.closes
        return after & before if window.opens <= window.closes else after | before

    @cached_property
    def _clock(self) -> Ints:
        """The local clock at each minute of the period. It is read minute by minute only around a jump."""
        period, zone, stride = self.problem.period, self.problem.timezone, 240
        pieces = []
        for start in range(period.start, period.end, stride):
            piece = (clock_time(start, zone) + np.arange(stride)) % DAY
            if piece[-1] != clock_time(start + stride - 1, zone):
                piece = np.array([clock_time(start + minute, zone) for minute in range(stride)])
            pieces.append(piece)
        return np.concatenate(pieces)[: period.end - period.start]
