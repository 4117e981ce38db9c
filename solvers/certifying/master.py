"""The linear program over ways. Its prices are the fares, tolls and shares of a branch."""

from collections.abc import Iterable, Iterator
from enum import Enum
from typing import NamedTuple

from railspec.domain.time import Instant, Interval
from railspec.planning.certificates.bound import free_places, free_tracks
from railspec.planning.certificates.moves import Option
from railspec.planning.certificates.needs import Needs
from railspec.planning.certificates.ways import Way
from railspec.planning.problem import Problem
from railspec.solvers.common.packing import Packing

MOST_PENALTY = 10**5


class Kind(Enum):
    """What ways compete for."""

    DUTY, TRACK, SHIFT = range(3)


Place = tuple[Kind, str]
Side = tuple[Option, str]
"""An option, and the duty that is taken in it."""


class Column(NamedTuple):
    """A whole way: the costs that it bears alone, its changes with their costs, and where it is when."""

    assembly: str
    to_the_end: bool
    trip_cost: int
    maintenance_cost: int
    sides: tuple[tuple[Side, int], ...]
    spans: tuple[tuple[Place, Instant, Instant], ...]

    def duties(self) -> Iterator[tuple[str, Instant, Instant]]:
        return ((name, start, end) for (kind, name), start, end in self.spans if kind is Kind.DUTY)

    def duty_at(self, at: Instant) -> str | None:
        return next((name for name, start, end in self.duties() if start <= at < end), None)


def column_of(needs: Needs, way: Way) -> Column:
    trips, services, sides, spans, until = 0, 0, [], [], way.at
    while way.move and way.before:
        move, start = way.move, way.at - way.move.minutes
        if move.option:
            sides.append(((move.option, way.stand.duty), move.change_cost))
            spans.append(((Kind.DUTY, way.stand.duty), start, until))
            until = start
        elif move.work:
            shop, service = move.work
            work = Interval(start + shop.minutes_before, way.at - shop.minutes_after)
            shifts = (shift for shift in shop.limited_shifts(work) if (shop.id, shift) not in needs.shifts)
            spans += [((Kind.SHIFT, shop.id), shift.start, shift.start + 1) for shift in shifts]
            spans.append(((Kind.TRACK, shop.id), work.start, work.end))
            services += service.cost
        else:
            trips += move.change_cost
        way = way.before
    spans.append(((Kind.DUTY, needs.name), way.at, until))
    return Column(needs.name, needs.to_the_end, trips, services, tuple(sides), tuple(dict.fromkeys(spans)))


class Master(Packing[Column, Place, Side]):
    """`changes` and `maintenance` are the weights of a way's two costs."""

    nudge = 1e-5

    def __init__(self, problem: Problem, changes: float, maintenance: float, penalty: float) -> None:
        super().__init__(penalty)
        self.problem, self.changes, self.maintenance = problem, changes, maintenance

    def raise_penalty(self) -> bool:
        """False if nobody pays it, or it is as high as the program can bear."""
        served = sum(part for _, part in self.chosen)
        if self.penalty >= MOST_PENALTY or served >= len(self.assemblies) * (1 - 2 * self.nudge):
            return False
        self.multiply_penalty(10)
        return True

    def add(self, column: Column) -> None:
        if column not in self.columns:
            self._column(column, self.changes * column.trip_cost + self.maintenance * column.maintenance_cost)
            rows = [self.assemblies[column.assembly]]
            for (option, takes), cost in column.sides:
                both = ((option, duty) for duty in option[:2])
                rows.append(self._side((option, takes), both, self.changes * cost))
            self._enter(column, rows, column.spans)

    def _add_broken_rows(self) -> bool:
        """Each place gets a row for the minute in which it is most crowded."""
        crowded = list(self._crowds())
        for place, crowds in crowded:
            self._relieve(place, max(crowds))
        return bool(crowded)

    def _room(self, place: Place, at: Instant) -> int:
        kind, name = place
        if kind is Kind.DUTY:
            return 1
        return (free_tracks if kind is Kind.TRACK else free_places)(self.problem, name, at)

    def _agreed_ends(self, place: Place) -> Iterable[Instant]:
        kind, name = place
        agreed = self.problem.bookings if kind is Kind.TRACK else ()
        return (time.end for time in self.problem.times_at(name, agreed))
