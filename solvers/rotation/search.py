"""What a run of either method knows: its columns, its cuts and its bound."""

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np
from attrs import frozen

from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import CannotGoOnError
from railspec.solvers.exact import TooDearError, whole
from railspec.solvers.mip import Backend, Ints, Outcome, Program, Solution
from railspec.solvers.rotation.connections import Connections
from railspec.solvers.rotation.cuts import Cut
from railspec.solvers.rotation.nodes import DEAREST
from railspec.solvers.rotation.prices import Prices
from railspec.solvers.rotation.pricing import Pricing, best_of_each_port
from railspec.solvers.rotation.stock import OnProgress as OnProgress
from railspec.solvers.rotation.stock import Stock

FEW_COLUMNS = Shortcut("rotation.few-columns")
"""An integer program gets only some connections, and none that its prices show cannot close the gap.

Its bound, and its finding that there is no solution, hold only for the rotations that keep to those. Any
other rotation costs at least `Prices.bound_without` them, so the lesser of the two is taken. The choice of
connections enters no claim. This assumes that the prices are those of the whole graph.
"""

FIRST_WIDTH = 4
"""How many connections of each kind, out of and into each port, the first integer program gets."""
PRICING_ROUNDS = 10
"""Rounds with regions between two integer programs."""


@frozen
class Settings:
    gap: float
    seed: int
    exchanges: bool


class Search:
    """`bound` holds for the whole graph, whatever `columns` the programs are given.

    SCIP solves the programs. Where it fails or its floats fall short, the search `is_exact`, and CP-SAT does.
    """

    def __init__(self, pricing: Pricing, prices: Prices, stock: Stock, settings: Settings) -> None:
        self.graph, self.clock, self.pricing = pricing.graph, pricing.clock, pricing
        self.prices, self.stock, self.settings = prices, stock, settings
        self.cuts: dict[Cut, None] = {}
        self.is_exact = False
        self.columns = prices.support if FEW_COLUMNS else np.arange(len(self.graph.connections))
        self._bounds: set[float] = {stock.unavoidable}
        self._rounds, self._width = 0, FIRST_WIDTH
        self._gap = Fraction(str(settings.gap))
        self._tighter = pricing.tightened()
        self._add_columns()
        self._add_the_best()
        self._raise_bound(prices.bound)

    @property
    def cost(self) -> float:
        """A whole number, or infinity. So is the bound."""
        return self.stock.cost

    @property
    def bound(self) -> float:
        """A back end's claim that a known rotation refutes is dropped, whichever of them came first."""
        if self.graph.pruned:  # it may lack the connection of a pair, and then charges for coupling
            return min(self.cost, max(self._bounds))
        return max(bound for bound in self._bounds if bound <= self.cost)

    @property
    def enough(self) -> float:
        """The least bound that closes the gap of the best rotation."""
        return self.cost - math.floor(self._gap * int(self.cost)) if self.stock.found else math.inf

    @property
    def is_closed(self) -> bool:
        """Whether the best rotation is within the gap, or there is proved to be none."""
        return self.bound >= self.enough

    @property
    def is_over(self) -> bool:
        return self.is_closed or not self.clock.left

    def solve(
        self,
        program: Program,
        gap: float,
        share: float = 1,
        *,
        backend: Backend = "scip",
        hint: Iterable[tuple[int, float]] = (),
    ) -> Solution:
        """Run a back end for a share of the time left. If SCIP fails, the search goes on without it."""
        seconds, seed = self.clock.left * share, self.settings.seed + self._rounds
        try:
            return program.solve(backend, self.clock, seconds=seconds, gap=gap, seed=seed, hint=hint)
        except CannotGoOnError:
            if backend == "sat":
                raise
            self.is_exact = True
            return Solution(Outcome.STOPPED)

    def learn(self, solution: Solution, columns: Ints) -> None:
        """Take in the bound of a program on `columns`, which says nothing of the other connections."""
        self._rounds += 1
        self._raise_bound(min(self._bound_of(solution), self.prices.bound_without(columns)))

    def go_on(self, solution: Solution, columns: Ints, *, cut_off: bool) -> None:
        """After a round on `columns`, work on the bound, and add columns if those have no more to give."""
        self.tighten()
        finished = solution.outcome is not Outcome.STOPPED and not cut_off
        if self.is_over or not (finished or self._bound_of(solution) >= self.enough):
            return
        self._width *= 2
        if self._add_columns() and len(self.columns) == len(columns):
            self.learn(solution, columns)
            if finished and not self.is_closed:
                self._become_exact()

    def _bound_of(self, solution: Solution) -> float:
        return whole(solution.bound) * self.graph.unit

    def _raise_bound(self, bound: float) -> None:
        self._bounds.add(self.graph.rounded_up(bound))
        if not self.graph.pruned and self.bound < math.inf:
            self.stock.bound = int(self.bound)
        self.stock.report()

    def _become_exact(self) -> None:
        """A program with every useful column was solved to its end, and still the gap is open."""
        if self.is_exact and self.graph.dearest == DEAREST:
            raise TooDearError("the hypergraph", self.cost, DEAREST)
        if self.is_exact:
            raise CannotGoOnError("CP-SAT solved its program, but its bound does not close the gap")
        self.is_exact = True

    def tighten(self) -> None:
        """Raise the bound by some rounds of pricing with regions. Once they gain next to nothing, stop."""
        before = self.prices.bound
        with suppress(CannotGoOnError):  # the bound so far still holds
            for prices in () if self.is_over else islice(self._tighter, PRICING_ROUNDS):
                if prices.bound > self.prices.bound + 1e-3 * self.graph.unit:
                    self.prices = prices
                    self._raise_bound(prices.bound)
                if self.is_over:
                    return
        if self.prices.bound > before:
            self._add_columns()
        if self.prices.bound - before <= 0.0002 * abs(before):
            self._tighter = iter(())

    def _add_columns(self) -> bool:
        """All connections that could close the gap, or, if they are many, the best of each port: say which.

        Those of the relaxation come with all their services, so that a feasible rotation is easy to find.
        """
        useful = np.flatnonzero(self.prices.bound + self.prices.reduced <= float(self.enough - 1))
        if not (takes_all := len(useful) <= 4 * self._width * len(self.graph.nodes.ports)):
            ranking = self.prices.reduced + 1e-3 * self.pricing.waste
            useful = best_of_each_port(self.graph, ranking, self._width, useful)
        table, support = self.graph.connections, self.prices.support
        _, equivalent = self.graph.between(table.tail[support], table.head[support])
        self.columns = np.unique(np.concatenate([self.columns, equivalent, useful]))
        return takes_all

    @property
    def best(self) -> Ints:
        """The connections of the best rotation, as far as the graph has them."""
        return self.graph.locate(self.stock.found[0].chosen) if self.stock.found else self.columns[:0]

    def _add_the_best(self) -> None:
        self.columns = np.union1d(self.columns, self.best)

    def keep(self, chosen: Ints) -> None:
        self.stock.keep(self.graph.connections[chosen])
        self._add_the_best()

    def exchange(self, chosen: Connections, total: float) -> Ints | None:
        """Anneal connections that cost `total` with their trips, again for as long as that pays.

        Returns the best that came of it, which is kept.
        """
        of_trips, best = total - chosen.cost.sum(), None
        while self.settings.exchanges and not self.is_over:
            enough, before = self.bound / (1 - self.settings.gap) - of_trips, self.cost
            if (met := self.stock.anneal(chosen, enough)) is None:
                break
            best = chosen = met
            if before - self.cost <= max(0.0, met.cost.sum() - enough):  # at this rate, not next time
                break
        self._add_the_best()
        return None if best is None else self.graph.locate(best)
