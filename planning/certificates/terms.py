"""When a change may start and what it costs, for whole runs of starts at a time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

from railspec.domain.time import DailyWindow, Instant, Interval, clock_time
from railspec.planning.certificates.stands import Stand
from railspec.planning.problem import Problem
from railspec.planning.search.openings import on_grid


class Tariff(NamedTuple):
    """How long a movement takes, and what it costs."""

    minutes: int
    cost: int


Tariffs = tuple[Tariff | None, Tariff | None]
"""By day and by night. None is that the movement is not allowed then."""

Run = tuple[range, Tariff]


class Terms:
    """The night, the shunting windows and the bans of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._turns_of = problem, cache(self._turns)
        windows = {problem.rules.night, *(w for each in problem.net.stations for w in each.shunting_windows)}
        turns = {at for window in windows for at in self._turns_of(window.opens, window.closes)}
        self._edges = sorted(turns.union(*((ban.start, ban.end) for ban in problem.bans)))

    def runs(
        self, stand: Stand, other: Stand, start: Instant, end: Instant, tariffs: Tariffs
    ) -> Iterator[Run]:
        """Each longest run of starts at which a movement between two stands fits a time on the same terms.

        The terms can differ from those of a minute earlier only if its first or last minute is on an edge.
        """
        lengths = {tariff.minutes for tariff in tariffs if tariff and start + tariff.minutes <= end}
        if not lengths:
            return
        edges = self._edges[bisect_right(self._edges, start) : bisect_left(self._edges, end)]
        cuts = {start, *edges, *(edge - minutes + 1 for edge in (*edges, end) for minutes in lengths)}
        pieces = (on_grid(self.problem, a, b) for a, b in pairwise(sorted(cuts)) if a >= start)

        def tariff_of(starts: range) -> Tariff | None:
            at, (day, night) = starts[0], tariffs
            tariff = night if self._meets(self.problem.rules.night, at, at + 1) else day
            if tariff is None or at + tariff.minutes > end:
                return None
            return self._surcharged(tariff, at, stand, other)

        for tariff, (first, *rest) in groupby(filter(None, pieces), tariff_of):
            if tariff:
                yield range(first.start, (first, *rest)[-1].stop, first.step), tariff

    def _surcharged(self, tariff: Tariff, at: Instant, stand: Stand, other: Stand) -> Tariff | None:
        """With the extra cost of the shunting windows that it meets. None if one, or a ban, forbids it."""
        problem, end = self.problem, at + tariff.minutes
        stations, duties = (stand.station, other.station), (stand.original, other.original)
        windows = (window for name in set(stations) for window in problem.net.station[name].shunting_windows)
        met = [window for window in windows if self._meets(window, at, end)]
        is_banned = any(ban.forbids(Interval(at, end), stations, duties) for ban in problem.bans)
        if is_banned or any(window.forbidden for window in met):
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
