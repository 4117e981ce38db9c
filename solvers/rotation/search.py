"""What a run of either method knows: its columns, its bound, and the rotations that it has met."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

import numpy as np
from attrs import frozen

from railspec.domain.rotation import Rotation
from railspec.planning.rotation.check import Figures, check_rotation
from railspec.solvers.mip import Backend, Ints, Outcome, Program, Solution
from railspec.solvers.rotation.cuts import Cut
from railspec.solvers.rotation.exchanges import anneal
from railspec.solvers.rotation.pricing import Prices, Pricing, best_of_each_port
from railspec.solvers.run import SolverError

BACKEND: Backend = "scip"
"""Through OR-Tools, HiGHS cannot be stopped without losing its solution, and crashes on a start solution."""
FIRST_WIDTH = 4
"""How many connections of each kind, out of and into each port, the first integer program gets."""
MOST_CHOICES = 5
STEPS_PER_TRIP = 3
PRICING_ROUNDS = 10
"""Rounds with regions between two integer programs."""
HANDOVER = 0.95
"""The share of the time left that a back end gets, so that it can still hand over what it has found."""

OnProgress = Callable[[float, int | None, int], None]
"""Is told the seconds so far, the least cost met, and the bound."""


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
    """`bound` holds for the whole graph, whatever `columns` the programs are given."""

    def __init__(self, pricing: Pricing, prices: Prices, settings: Settings) -> None:
        self.graph, self.clock, self.pricing = pricing.graph, pricing.clock, pricing
        self.prices, self.settings = prices, settings
        self.found: list[Found] = []
        self.bound = max(0.0, prices.bound)
        self.cuts: dict[Cut, None] = {}
        self.rounds = 0
        self.columns = prices.support
        self._width = FIRST_WIDTH
        self._tighter = pricing.tightened()
        self._random = np.random.default_rng(settings.seed % 2**32)
        self._add_columns()

    @property
    def cost(self) -> float:
        return self.found[0].figures.cost.total if self.found else math.inf

    @property
    def whole_bound(self) -> int:
        """Costs are whole, so the bound is rounded up, with an allowance for the arithmetic of back ends."""
        return int(min(self.cost, math.ceil(self.bound - 1e-3 - 1e-9 * self.bound)))

    @property
    def is_over(self) -> bool:
        return self.bound == math.inf or not self.clock.left or self.closes(self.whole_bound)

    def closes(self, bound: float) -> bool:
        """Whether the best rotation is within the gap of a bound."""
        return bool(self.found) and self.cost - bound <= self.settings.gap * self.cost + 1e-3

    def solve(
        self,
        program: Program,
        gap: float,
        share: float = HANDOVER,
        hint: list[tuple[int, float]] | None = None,
        parameters: str = "",
    ) -> Solution:
        """Run the back end for a share of the time left."""
        seconds, seed = self.clock.left * share, self.settings.seed + self.rounds
        return program.solve(
            BACKEND, self.clock, seconds=seconds, gap=gap, seed=seed, hint=hint or (), parameters=parameters
        )

    def learn(self, solution: Solution, columns: Ints) -> None:
        """Take in the bound of a program on `columns`, which says nothing of the other connections."""
        self.rounds += 1
        bound = min(solution.bound, self.prices.bound_without(columns))
        if bound <= self.cost + 0.5:  # a claim that a known rotation refutes is dropped
            self.bound = max(self.bound, bound)
        self._report()

    def go_on(self, solution: Solution) -> None:
        """After a round, work on the bound, and add columns if those of `solution` have no more to give."""
        self._tighten()
        if not self.is_over and (solution.outcome is Outcome.INFEASIBLE or self.closes(solution.bound)):
            self._width *= 2
            self._add_columns()

    def _tighten(self) -> None:
        """Raise the bound by some rounds of pricing with regions. Once they gain next to nothing, stop."""
        before = self.prices.bound
        with suppress(SolverError):  # the bound so far still holds
            for prices in () if self.is_over else islice(self._tighter, PRICING_ROUNDS):
                if prices.bound > self.prices.bound + 1e-3:
                    self.prices, self.bound = prices, max(self.bound, prices.bound)
                    self._report()
                if self.is_over:
                    return
        if self.prices.bound > before:
            self._add_columns()
        if self.prices.bound < before * 1.0002:
            self._tighter = iter(())

    def _add_columns(self) -> None:
        """All connections that could close the gap, or, if they are many, the best of each port.

        Those of the relaxation come with all their services, so that a feasible rotation is easy to find.
        """
        target = self.cost * (1 - self.settings.gap) + 1
        useful = np.flatnonzero(self.prices.bound + self.prices.reduced < target)
        if len(useful) > 4 * self._width * len(self.graph.nodes.ports):
            ranking = self.prices.reduced + 1e-3 * self.pricing.waste
            useful = best_of_each_port(self.graph, ranking, self._width, useful)
        table, support = self.graph.connections, self.prices.support
        _, equivalent = self.graph.between(table.tail[support], table.head[support])
        self.columns = np.unique(np.concatenate([self.columns, equivalent, useful]))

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
        """Anneal connections that cost `total` with their trips, again for as long as that pays.

        Returns the best that came of it, which is kept.
        """
        costs, best = self.graph.connections.cost, None
        of_trips = total - costs[chosen].sum()
        while self.settings.exchanges and not self.is_over:
            enough, before = self.whole_bound / (1 - self.settings.gap) - of_trips, self.cost
            met = anneal(self.graph, chosen, STEPS_PER_TRIP * len(chosen), enough, self._random, self.clock)
            if not met:
                break
            best = chosen = met[-1]
            for each in reversed(met[-MOST_CHOICES:]):
                self.keep(each)
            if before - self.cost <= max(0.0, costs[best].sum() - enough):  # at this rate, not next time
                break
        return best

    def _report(self) -> None:
        if self.bound < math.inf:
            self.settings.progress(
                self.clock.elapsed, int(self.cost) if self.found else None, self.whole_bound
            )
