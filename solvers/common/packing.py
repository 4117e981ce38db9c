"""The linear program in which each assembly takes one path, and paths compete for places minute by minute."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from railspec.domain.time import Instant
from railspec.solvers.common.master import Column, LazyProgram

Place = TypeVar("Place", bound=Hashable)
Side = TypeVar("Side", bound=Hashable)
"""A change, as one of its two assemblies takes it."""


class Crowd(NamedTuple):
    """A minute in which a place holds more than it has room for."""

    excess: float
    at: Instant
    room: int


class Packing(LazyProgram[Column], Generic[Column, Place, Side]):
    """An assembly may also go without a path, at the penalty. A row for a minute is added once it is broken.

    A change is paid once for each pair of paths that cross in it.
    """

    nudge: float
    """Many prices are optimal in this program, and extreme ones mislead the search for paths. Asking each
    assembly for this much less than a whole path, and giving each side a little room, picks the lowest."""

    def __init__(self, penalty: float) -> None:
        super().__init__(penalty)
        self.assemblies: dict[str, Any] = {}
        self.sides: dict[Side, Any] = {}
        self.minutes: dict[Place, dict[Instant, Any]] = defaultdict(dict)
        self._spans: dict[Column, Sequence[tuple[Place, Instant, Instant]]] = {}
        self._visits: dict[Place, list[tuple[Instant, Instant, Any]]] = defaultdict(list)

    def track(self, assembly: str) -> None:
        if assembly not in self.assemblies:
            self.assemblies[assembly] = self._row(1 - self.nudge, math.inf, slack=(1,))

    def _room(self, place: Place, at: Instant) -> int:
        raise NotImplementedError

    def _least_room(self, place: Place) -> int:
        """Room that a place has in every minute. Most places hold less in all, and need no closer look."""
        return 0

    def _agreed_ends(self, place: Place) -> Iterable[Instant]:
        """When agreed bookings give up room in a place."""
        raise NotImplementedError

    def _side(self, side: Side, both: Iterable[Side], cost: float) -> Any:
        """The row of one side of a change."""
        if side not in self.sides:
            made = self._variable(cost)
            for each in both:
                self.sides[each] = row = self._row(-math.inf, self.nudge / 100)
                row.SetCoefficient(made, -1)
        return self.sides[side]

    def _enter(
        self, column: Column, rows: list[Any], spans: Sequence[tuple[Place, Instant, Instant]]
    ) -> None:
        """Count a new column in some rows, and in those of the minutes that it spends in each place."""
        variable, self._spans[column] = self.columns[column], spans
        for place, start, end in spans:
            self._visits[place].append((start, end, variable))
            if place in self.minutes:
                rows += [row for at, row in self.minutes[place].items() if start <= at < end]
        for row, times in Counter(rows).items():
            row.SetCoefficient(variable, times)

    def _crowds(self) -> Iterator[tuple[Place, list[Crowd]]]:
        """Each place that the solution overfills in minutes that have no row, with those in time order."""
        running = defaultdict(list)
        for column, share in self.chosen:
            for place, start, end in self._spans[column]:
                running[place].append((start, end, share))
        for place, spans in running.items():
            if sum(share for _, _, share in spans) <= self._least_room(place) + self.tiny:
                continue
            # The last minute of a span is the one that another can least easily step round.
            ends = {end for _, end, _ in spans}.union(self._agreed_ends(place))
            crowds = []
            for at in sorted({end - 1 for end in ends}.difference(self.minutes.get(place, ()))):
                load, room = (
                    sum(share for start, end, share in spans if start <= at < end),
                    self._room(place, at),
                )
                if load - room > self.tiny:
                    crowds.append(Crowd(load - room, at, room))
            if crowds:
                yield place, crowds

    def _relieve(self, place: Place, crowd: Crowd) -> None:
        there = (variable for start, end, variable in self._visits[place] if start <= crowd.at < end)
        self.minutes[place][crowd.at] = self._limit(there, crowd.room)
