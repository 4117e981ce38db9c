"""Column generation for one branch: prices find new ways, and the cheapest ways give a bound."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from attrs import evolve

from railspec.domain.certificate import MOST_AMOUNT, Assumption, Branch, Fare, Toll
from railspec.planning.certificates.bound import MOST_WAYS, beside_fares
from railspec.planning.certificates.needs import Needs
from railspec.planning.certificates.ways import Way, Ways
from railspec.planning.core.sufficient import overrun
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.certifying.master import Column, Kind, Master, column_of
from railspec.solvers.certifying.sharing import Sharing
from railspec.solvers.clock import CannotGoOnError

WAYS_PER_SEARCH = 16
TARGET = 100
"""What the target comes to in the linear program, whatever the size of the costs."""
FINENESS = 10**9
"""About what it comes to in a certificate."""
NOISE = 1e-4
ROUNDING = 0.999
"""Distances are in floating point, and prices are rounded. This keeps a distance below any true price."""

PROMISING_WAYS = Shortcut("certifying.promising-ways")
"""A way is dropped if the cheapest path on to a workshop would already bring it to its fare.

That path ignores time, wear and some tolls, so the way would pay no less. The checker takes no such shortcut.
"""


class Objective(NamedTuple):
    """The weights of a plan's two costs in its value. The aim is to show that no value is below `target`."""

    changes: int
    maintenance: int
    target: int


class Promising(Ways):
    """The checker's search, without the ways that `PROMISING_WAYS` discards."""

    def __init__(self, sharing: Sharing, needs: Needs, branch: Branch, below: int) -> None:
        super().__init__(needs, branch, below)
        self._node, self._debt = sharing.node, min(needs.debts, default=None) if PROMISING_WAYS else None
        self._onward = (ROUNDING * sharing.onward(branch, needs, 2 * below)).tolist()

    def longer(self, way: Way) -> Iterator[Way]:
        for each in super().longer(way):
            if self._debt not in each.debts or each.price + self._onward[self._node[each.stand]] < self.below:
                yield each


class Pricing:
    """It starts with those that owe a booking and, if it `heeds_limits`, those that would pass one."""

    def __init__(self, sharing: Sharing, objective: Objective, heeds_limits: bool) -> None:
        self.sharing, self.graph, self.clock, self.objective = (
            sharing,
            sharing.graph,
            sharing.clock,
            objective,
        )
        problem, (changes, maintenance, target) = self.graph.problem, objective
        self.unit = 10 ** max(len(str(FINENESS // max(target, 1))) - 1, 2)
        if self.unit * max(objective) > MOST_AMOUNT:
            raise CannotGoOnError("the costs are too large for a certificate")
        scale = TARGET / max(target, 1)
        self.master = Master(problem, changes * scale, maintenance * scale, penalty=2 * TARGET)
        self.needs: dict[str, Needs] = {}
        for name, duty in self.graph.pinned.duties.items():
            self.clock.tick()
            is_over = heeds_limits and bool(overrun(problem, name, duty, problem.agreed_for(name)))
            needs = Needs(self.graph, name, to_the_end=is_over)
            if needs.debts or needs.to_the_end:
                self.needs[name] = needs

    def follow_more(self) -> bool:
        """Follow to the end whoever the solution touches, or else all. False if all are followed already."""
        touched = {duty for column, _ in self.master.chosen for duty, *_ in column.duties()}
        others = [
            name for name in self.graph.stands if name not in self.needs or not self.needs[name].to_the_end
        ]
        for name in [name for name in others if name in touched] or others:
            self.clock.tick()
            self.needs[name] = Needs(self.graph, name, to_the_end=True)
        return bool(others)

    def bounds(self, assumptions: tuple[Assumption, ...]) -> Iterator[tuple[Branch, int]]:
        """Prices, each with the value that they prove, until that is the target or all that can be had."""
        master, barred = self.master, {name: set(n.barred(assumptions)) for name, n in self.needs.items()}

        def is_allowed(column: Column) -> bool:
            is_current = column.to_the_end == self.needs[column.assembly].to_the_end
            return is_current and all(column.duty_at(at) != duty for duty, at in barred[column.assembly])

        for name in self.needs:
            master.track(name)
        master.allow(map(is_allowed, master.columns))
        while True:
            master.optimise(self.clock)
            branch, known = self._prices(assumptions), len(master.columns)
            fares = [evolve(fare, price=self._cheapest(branch, fare)) for fare in branch.fares]
            beside = beside_fares(self.graph, branch)
            hoped, proved = (beside + sum(fare.price for fare in each) for each in (branch.fares, fares))
            value = -(-proved // self.unit)
            yield evolve(branch, fares=tuple(fare for fare in fares if fare.price)), value
            is_done = len(master.columns) == known or value >= hoped / self.unit - NOISE
            if value >= self.objective.target or (is_done and not master.raise_penalty()):
                return

    def _prices(self, assumptions: tuple[Assumption, ...]) -> Branch:
        master, (changes, maintenance, target) = self.master, self.objective

        def price(row: Any) -> int:
            return min(round(abs(float(row.dual_value())) * self.unit * target / TARGET), MOST_AMOUNT)

        tolls: dict[Kind, list[Toll]] = {kind: [] for kind in Kind}
        for (kind, name), rows in master.minutes.items():
            tolls[kind] += [Toll(name, at, toll) for at, row in rows.items() if (toll := price(row))]
        fares = (
            Fare(name, price(row), self.needs[name].to_the_end) for name, row in master.assemblies.items()
        )
        branch = Branch(
            assumptions=assumptions,
            change_weight=self.unit * changes,
            maintenance_weight=self.unit * maintenance,
            fares=tuple(fare for fare in fares if fare.price),
            duty_tolls=tuple(tolls[Kind.DUTY]),
            track_tolls=tuple(tolls[Kind.TRACK]),
            shift_tolls=tuple(tolls[Kind.SHIFT]),
        )
        least = {side: price(row) for side, row in master.sides.items()}
        return evolve(branch, shares=self.sharing.shares(branch, least, self.needs))

    def _cheapest(self, branch: Branch, fare: Fare) -> int:
        """The fare as the checker will confirm it. The cheapest few ways join the program."""
        ways, prices = Promising(self.sharing, self.needs[fare.assembly], branch, fare.price), []
        for n, way in enumerate(ways):
            self.clock.tick()
            if is_whole := ways.is_whole(way):
                self.master.add(column_of(ways.needs, way))
            if is_whole or n == MOST_WAYS:
                prices.append(way.price)
            if len(prices) == WAYS_PER_SEARCH or n == MOST_WAYS:
                break
        return min(prices, default=fare.price)
