"""The linear program over ways. Its prices are the fares, tolls and shares of a branch."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from enum import Enum
from typing import Any, NamedTuple

from railspec.domain.time import Instant, Interval
from railspec.planning.certificates.bound import free_places, free_tracks
from railspec.planning.certificates.moves import Option
from railspec.planning.certificates.needs import Needs
from railspec.planning.certificates.ways import Way
from railspec.planning.problem import Problem
from railspec.solvers.back_ends.incremental import Solver, solve_with_glop
from railspec.solvers.clock import Clock

TINY = 1e-7
MOST_PENALTY = 10**5
NUDGE = 1e-5
"""Of the many optimal prices, asking for this much less than a whole way picks low ones."""


class Kind(Enum):
    """What ways compete for, with the number of them that it has room for in a minute."""

    DUTY, TRACK, SHIFT = range(3)

    def room(self, problem: Problem, name: str, at: Instant) -> int:
        return (
            1
            if self is Kind.DUTY
            else (free_tracks if self is Kind.TRACK else free_places)(problem, name, at)
        )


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


class Master:
    """Each assembly takes one way, or pays a penalty. A row for a minute is added once it is broken."""

    def __init__(self, problem: Problem, changes: float, maintenance: float, penalty: float) -> None:
        self.problem, self.changes, self.maintenance, self.penalty = problem, changes, maintenance, penalty
        self.solver = Solver.CreateSolver("GLOP")
        self.columns: dict[Column, Any] = {}
        self.chosen: list[tuple[Column, float]] = []
        self.assemblies: dict[str, Any] = {}
        self.sides: dict[Side, Any] = {}
        self.minutes: dict[Place, dict[Instant, Any]] = defaultdict(dict)
        self._excuses: list[Any] = []

    def track(self, assembly: str) -> None:
        if assembly not in self.assemblies:
            self.assemblies[assembly] = row = self.solver.Constraint(1 - NUDGE, math.inf)
            self._excuses.append(self._variable(self.penalty))
            row.SetCoefficient(self._excuses[-1], 1)

    def raise_penalty(self) -> bool:
        """False if nobody pays it, or it is as high as the program can bear."""
        served = sum(part for _, part in self.chosen)
        if self.penalty >= MOST_PENALTY or served >= len(self._excuses) * (1 - 2 * NUDGE):
            return False
        self.penalty *= 10
        for excuse in self._excuses:
            self.solver.Objective().SetCoefficient(excuse, self.penalty)
        return True

    def add(self, column: Column) -> bool:
        """False if it is there already."""
        if column in self.columns:
            return False
        variable = self._variable(
            self.changes * column.trip_cost + self.maintenance * column.maintenance_cost
        )
        self.columns[column] = variable
        rows = [self.assemblies[column.assembly], *(self._side(*side) for side in column.sides)]
        for place, start, end in column.spans:
            rows += [row for at, row in self.minutes[place].items() if start <= at < end]
        for row in rows:
            row.SetCoefficient(variable, row.GetCoefficient(variable) + 1)
        return True

    def allow(self, is_allowed: Callable[[Column], bool]) -> None:
        for column, variable in self.columns.items():
            variable.SetUb(math.inf if is_allowed(column) else 0)

    def solve(self, clock: Clock) -> None:
        while True:
            solve_with_glop(self.solver, clock)
            self.chosen = [(c, part) for c, x in self.columns.items() if (part := x.solution_value()) > TINY]
            if not (crowded := list(self._crowded())):
                return
            for place, at, most in crowded:
                self.minutes[place][at] = row = self.solver.Constraint(-math.inf, most)
                for column, variable in self.columns.items():
                    if any(where == place and start <= at < end for where, start, end in column.spans):
                        row.SetCoefficient(variable, 1)

    def _crowded(self) -> Iterator[tuple[Place, Instant, int]]:
        """For each place that holds too many, the minute in which it is worst, and its room then."""
        spans = defaultdict(list)
        for column, part in self.chosen:
            for place, start, end in column.spans:
                spans[place].append((start, end, part))
        for place, own in spans.items():
            agreed = self.problem.times_at(place[1], self.problem.bookings if place[0] is Kind.TRACK else ())
            lasts = {end - 1 for _, end, _ in own} | {time.end - 1 for time in agreed}
            rooms = {
                at: place[0].room(self.problem, place[1], at) for at in lasts - self.minutes[place].keys()
            }
            loads = (
                (sum(part for start, end, part in own if start <= at < end) - rooms[at], at) for at in rooms
            )
            excess, at = max(loads, default=(0, 0))
            if excess > TINY:
                yield place, at, rooms[at]

    def _variable(self, cost: float) -> Any:
        variable = self.solver.NumVar(0, math.inf, "")
        self.solver.Objective().SetCoefficient(variable, cost)
        return variable

    def _side(self, side: Side, cost: int) -> Any:
        """An option is paid once for the two ways that cross in it."""
        if side not in self.sides:
            option, made = side[0], self._variable(self.changes * cost)
            for duty in option[:2]:
                self.sides[option, duty] = row = self.solver.Constraint(-math.inf, NUDGE / 100)
                row.SetCoefficient(made, -1)
        return self.sides[side]
