"""What a run of either method knows: its columns, its bound, and the rotations that it has met."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np
from attrs import frozen

from railspec.domain.rotation import Rotation
from railspec.planning.rotation.check import Figures, check_rotation
from railspec.planning.rotation.unavoidable import unavoidable_cost
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import CannotGoOnError
from railspec.solvers.exact import TooDearError, whole
from railspec.solvers.mip import Backend, Ints, Outcome, Program, Solution
from railspec.solvers.rotation.cuts import Cut
from railspec.solvers.rotation.exchanges import anneal
from railspec.solvers.rotation.nodes import DEAREST
from railspec.solvers.rotation.prices import Prices
from railspec.solvers.rotation.pricing import Pricing, best_of_each_port

FEW_COLUMNS = Shortcut("rotation.few-columns")
"""An integer program gets only some connections, and none that its prices show cannot close the gap.

Its bound, and its finding that there is no solution, hold only for the rotations that keep to those. Any
other rotation costs at least `Prices.bound_without` them, so the lesser of the two is taken. The choice of
connections enters no claim. This assumes that the prices are those of the whole graph.
"""

FIRST_WIDTH = 4
"""How many connections of each kind, out of and into each port, the first integer program gets."""
MOST_CHOICES = 5
STEPS_PER_TRIP = 3
PRICING_ROUNDS = 10
"""Rounds with regions between two integer programs."""

OnProgress = Callable[[float, int | None, int], None]
"""Is told the seconds so far, the least cost met, and a bound that holds for all rotations."""


@frozen
class Settings:
    gap: float
    seed: int
    exchanges: bool
    progress: OnProgress


@frozen(eq=False)
class Found:
    chosen: Ints
    rotation: Rotation
    figures: Figures


class Search:
    """`bound` holds for the whole graph, whatever `columns` the programs are given.

    SCIP solves the programs. Where it fails or its floats fall short, the search `is_exact`, and CP-SAT does.
    """

    def __init__(self, pricing: Pricing, prices: Prices, settings: Settings) -> None:
        self.graph, self.clock, self.pricing = pricing.graph, pricing.clock, pricing
        self.prices, self.settings = prices, settings
        self.found: list[Found] = []
        self.unavoidable = unavoidable_cost(self.graph.problem)
        self.cuts: dict[Cut, None] = {}
        self.is_exact = False
        self.columns = prices.support if FEW_COLUMNS else np.arange(len(self.graph.connections))
        self._bounds = {self.unavoidable, self.graph.rounded_up(prices.bound)}
        self._rounds, self._width = 0, FIRST_WIDTH
        self._gap = Fraction(str(settings.gap))
        self._tighter = pricing.tightened()
        self._random = np.random.default_rng(settings.seed % 2**32)
        self._add_columns()

    @property
    def cost(self) -> float:
        """A whole number, or infinity. So is the bound."""
        return self.found[0].figures.cost.total if self.found else math.inf

    @property
    def bound(self) -> float:
        """A back end's claim that a known rotation refutes is dropped, whichever of them came first."""
        if self.graph.pruned:  # it may lack the connection of a pair, and then charges for coupling
            return min(self.cost, max(self._bounds))
        return max(bound for bound in self._bounds if bound <= self.cost)

    @property
    def enough(self) -> float:
        """The least bound that closes the gap of the best rotation."""
        return self.cost - math.floor(self._gap * int(self.cost)) if self.found else math.inf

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
        self._report()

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

    def keep(self, chosen: Ints) -> None:
        """Have the checker judge some connections, and remember their rotation if it is valid."""
        rotation = self.graph.rotation(chosen)
        figures = check_rotation(self.graph.problem, rotation).figures
        if figures is not None and all(rotation != other.rotation for other in self.found):
            found = [*self.found, Found(chosen, rotation, figures)]
            self.found = sorted(found, key=lambda each: each.figures.cost.total)
            self.columns = np.union1d(self.columns, self.found[0].chosen)
            self._report()

    def exchange(self, chosen: Ints, total: float) -> Ints | None:
        """Anneal connections that cost `total` units with their trips, again for as long as that pays.

        Returns the best that came of it, which is kept.
        """
        costs, best = self.graph.connections.cost, None
        of_trips = total * self.graph.unit - costs[chosen].sum()
        while self.settings.exchanges and not self.is_over:
            enough, before = self.bound / (1 - self.settings.gap) - of_trips, self.cost
            met = anneal(self.graph, chosen, STEPS_PER_TRIP * len(chosen), enough, self._random, self.clock)
            if not met:
                break
            best = chosen = met[-1]
            for each in reversed(met[-MOST_CHOICES:]):
                if each is best or self.clock.left:
                    self.keep(each)
            if before - self.cost <= max(0.0, costs[best].sum() - enough):  # at this rate, not next time
                break
        return best

    def _report(self) -> None:
        bound = self.unavoidable if self.graph.pruned else self.bound
        if bound < math.inf:
            self.settings.progress(self.clock.elapsed, int(self.cost) if self.found else None, int(bound))
