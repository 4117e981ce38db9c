"""When a change may start and what it costs, for whole runs of starts at a time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

from railspec.domain.time import DailyWindow, Instant, Interval, clock_time
from railspec.planning.problem import Problem
from railspec.planning.search.openings import on_grid

Pair = tuple[str, str]


class Tariff(NamedTuple):
    """How long a movement takes, and what it costs."""

    minutes: int
    cost: int


class Terms:
    """The night, the shunting windows and the bans of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._turns_of = problem, cache(self._turns)
        windows = {problem.rules.night, *(w for each in problem.net.stations for w in each.shunting_windows)}
        turns = {at for window in windows for at in self._turns_of(window.opens, window.closes)}
        self._edges = sorted(turns.union(*((ban.start, ban.end) for ban in problem.bans)))

    def runs(
        self,
        start: Instant,
        end: Instant,
        stations: Pair,
        duties: Pair,
        day: Tariff | None,
        night: Tariff | None,
    ) -> Iterator[tuple[range, Tariff]]:
        """Each longest run of starts at which a movement fits from `start` to `end` on the same terms.

        The terms can differ from those of a minute earlier only if its first or last minute is on an edge.
        """
        lengths = {tariff.minutes for tariff in (day, night) if tariff and start + tariff.minutes <= end}
        if not lengths:
            return
        edges = self._edges[bisect_right(self._edges, start) : bisect_left(self._edges, end)]
        cuts = {start, *edges, *(edge - minutes + 1 for edge in (*edges, end) for minutes in lengths)}
        pieces = (
            on_grid(self.problem, *piece) for piece in pairwise(sorted(at for at in cuts if at >= start))
        )

        def tariff_of(starts: range) -> Tariff | None:
            at = starts[0]
            tariff = night if self._meets(self.problem.rules.night, at, at + 1) else day
            return (
                self._surcharged(tariff, at, stations, duties)
                if tariff and at + tariff.minutes <= end
                else None
            )

        for tariff, (first, *rest) in groupby(filter(None, pieces), tariff_of):
            if tariff:
                yield range(first.start, (first, *rest)[-1].stop, first.step), tariff

    def _surcharged(self, tariff: Tariff, at: Instant, stations: Pair, duties: Pair) -> Tariff | None:
        """With the extra cost of the shunting windows that it meets. None if one, or a ban, forbids it."""
        problem, end = self.problem, at + tariff.minutes
        windows = (window for name in set(stations) for window in problem.net.station[name].shunting_windows)
        met = [window for window in windows if self._meets(window, at, end)]
        if any(w.forbidden for w in met) or any(
            b.forbids(Interval(at, end), stations, duties) for b in problem.bans
        ):
            return None
        return Tariff(tariff.minutes, tariff.cost + sum(window.extra_cost for window in met))

    def _meets(self, window: DailyWindow, start: Instant, end: Instant) -> bool:
        """Whether some minute from `start` to `end` lies in a window: it is open at first, or opens later."""
        turns = self._turns_of(window.opens, window.closes)
        passed = bisect_right(turns, start)
        return passed % 2 == 1 or passed < bisect_left(turns, end)

    def _turns(self, opens: int, closes: int) -> list[Instant]:
        """The instants of the period at which a daily window opens and closes, in turn."""
        period, window, turns = self.problem.period, DailyWindow(opens, closes), list[Instant]()
        for at in range(period.start, period.end):
            if (clock_time(at, self.problem.timezone) in window) != len(turns) % 2:
                turns.append(at)
        return turns
