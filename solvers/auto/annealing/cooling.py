"""The course of annealing: ever longer rounds, each of which grows stricter and then cools."""

import math
from collections.abc import Generator, Iterator
from itertools import count
from typing import Any, NamedTuple, cast

from railspec.planning.plan import Cost
from railspec.solvers.auto.annealing import metropolis
from railspec.solvers.auto.annealing.booking import fill
from railspec.solvers.auto.annealing.layout import Translation
from railspec.solvers.auto.annealing.metropolis import Mood, anneal, settle
from railspec.solvers.auto.annealing.records import NEVER, Step
from railspec.solvers.clock import Clock
from railspec.solvers.common.compiled import Kernel, packed, unpacked
from railspec.solvers.graph.paths import Graph, Paths

ANNEAL = Kernel(anneal, *metropolis.HELPERS)

PLAIN_BATCH, COMPILED_BATCH = 100, 10_000
"""How many moves are tried between two looks at the clock."""

FIRST_MOVES = 10
"""The moves for each assembly in a stage of the first round."""

STAGES, LAST_SHARE = 30, 0.5
"""A round has about so many stages. It takes at most this share of the time left, so that it can finish."""

RATIOS = (25, 15, 40)
"""Strictness over heat, in each round in turn."""

STRICTEST = 60
"""Strictness rises to at most this many times the dearest change."""


class Found(NamedTuple):
    """A state within all limits. Its cost leaves out the prices of wear."""

    cost: Cost
    steps: list[Step]


class Annealer:
    """Its rounds are fitted to the clock and to its own pace, so one seed can give different plans."""

    def __init__(self, graph: Graph, clock: Clock, seed: int) -> None:
        self._translation, self._clock = (translation := Translation(graph, clock)), clock
        self.layout, self.state = layout, state = translation.layout, translation.first_state(seed)
        for number, assembly in enumerate(state.assemblies):
            clock.tick()
            fill(layout, state, number, state.sheets[assembly.sheet ^ 1], True)
            state.touched[number] = number
        state.counts[0].touched = len(state.assemblies)
        settle(layout, state)
        self._cheapest, self._dearest = min((way.cost for way in layout.ways), default=1), graph.dearest
        self._thrift = graph.divisor / (20 * max((offer.cost for offer in layout.offers), default=0) + 1)
        self._moves, self._pace = float(FIRST_MOVES * len(state.assemblies)), math.inf
        self._batches, self._batch, self._loop = self._rounds(), PLAIN_BATCH, cast(Any, anneal)
        self.best: Found | None = None
        """Another thread may read it at any time."""

    def paths(self, found: Found) -> Paths:
        return self._translation.paths(found.steps)

    def work(self) -> None:
        """Try one batch of moves."""
        if ANNEAL.is_compiled and self._loop is anneal:
            self._speed_up()
        (mood, moves), started = next(self._batches), self._clock.elapsed
        self._loop(self.layout, self.state, moves, mood)
        pace = moves / max(self._clock.elapsed - started, 1e-9)
        self._pace = pace if self._pace == math.inf else 0.9 * self._pace + 0.1 * pace
        counts = self.state.counts[0]
        cost = Cost(int(counts.best_cost), int(counts.best_maintenance))
        if cost.changes < NEVER and (self.best is None or cost < self.best.cost):
            self.best = Found(cost, unpacked(Step, self.state.best[: counts.steps]))

    def compile(self) -> None:
        """Load the compiled loop, or have it compiled. `work` takes it up once it is ready."""
        samples = packed(self.layout, rows=1), packed(self.state, rows=1)
        ANNEAL.compile_apart(self._clock, *samples, 0, Mood(0.0, 0.0, 0.0))

    def _speed_up(self) -> None:
        self.layout, self.state, self._loop = packed(self.layout), packed(self.state), ANNEAL.run
        self._batch, self._pace = COMPILED_BATCH, math.inf
        self._moves = max(self._moves, COMPILED_BATCH)

    def _rounds(self) -> Iterator[tuple[Mood, int]]:
        """Strictness starts mild, so that cheap changes mend all that they can before dear ones are made."""
        for number in count():
            ratio, rise = RATIOS[number % len(RATIOS)], 1.3 if number else 2.0
            strictness = 10.0 * self._cheapest
            while True:
                is_sound = yield from self._stage(strictness / ratio, strictness)
                if is_sound or strictness > STRICTEST * self._dearest:
                    break
                strictness *= rise
            heat, coldest = min(strictness / ratio, self._dearest / 4), self._cheapest / 4
            while heat > coldest:
                heat /= 1.3
                is_sound = yield from self._stage(heat, strictness)
                strictness = (
                    strictness / 1.1 if is_sound else min(strictness * 1.3, STRICTEST * self._dearest)
                )
            affordable = LAST_SHARE * self._clock.left * self._pace / STAGES
            self._moves = max(min(2 * self._moves, affordable), self._batch)

    def _stage(self, heat: float, strictness: float) -> Generator[tuple[Mood, int], None, bool]:
        """Returns whether some batch of its second half ended within all limits."""
        mood, done, is_sound = Mood(min(heat, self._dearest / 4), float(strictness), self._thrift), 0, False
        while done < self._moves:
            done += (moves := min(self._batch, math.ceil(self._moves / 4)))
            yield mood, moves
            is_sound |= 2 * done > self._moves and not self.state.counts[0].faulty
        return is_sound
