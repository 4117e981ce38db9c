"""Where routing one assembly after another finds no plan, or a dear one, annealing the whole fleet helps.

Until its loop is compiled, annealing takes turns with the search. From then on it has a thread of its own.
"""

import threading
import time
from types import TracebackType
from typing import TYPE_CHECKING

from railspec.planning.plan import Cost
from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent

if TYPE_CHECKING:
    from railspec.solvers.auto.annealing.cooling import Annealer

MANY_WAYS = 200
"""With fewer options and trips than this, the exact model is quicker."""

MOST_COST, MOST_TYPES = 10**12, 62
"""The tables of annealing hold sums of such costs, and sets of so many maintenance types."""

FIRST_PLAN_SECONDS, START_SECONDS = 0.3, 1.5
"""How far into a run annealing starts, with no plan and with one. A quick proof is not held up."""

HEAD_START_SECONDS, HEAD_START_SHARE = 4.0, 0.25
"""How long the search waits, at most, for a first plan."""

NAP_SECONDS = 0.02


class Help:
    """Each call offers annealing's best plan to the incumbent, and so does the end of a `with` block."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._clock, self._seed = incumbent, incumbent.clock, seed
        self._annealer: Annealer | None = None
        self._lock, self._is_over, self._is_compiled = threading.Lock(), False, False
        self._thread = threading.Thread(target=self._compile_and_work, daemon=True)
        self._patience = min(HEAD_START_SECONDS, HEAD_START_SHARE * self._clock.left)
        self._offered: Cost | None = None
        self._last_turn = 0.0
        graph = incumbent.graph
        self._is_possible = (
            len(graph.options) + len(graph.trips.at) >= MANY_WAYS
            and graph.dearest <= MOST_COST
            and len(graph.problem.covers) <= MOST_TYPES
        )
        self.is_a_busy_week = 2 * sum(r.needs_a_path for r in graph.resources_of.values()) > len(
            graph.resources_of
        )
        """Whether most assemblies need maintenance."""

    def __enter__(self) -> "Help":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, _: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            self._clock.interrupt()  # so that those who hear of the last plan are quick
        self._is_over = True
        self._offer()

    def __call__(self) -> None:
        incumbent, clock = self._incumbent, self._clock
        if incumbent.is_settled or incumbent.objective != CHANGES_ONLY:
            self._is_over = True
        if self._is_over or not (self._annealer or self._start()):
            return
        started = clock.elapsed
        while incumbent.best is None and clock.elapsed < started + self._patience:
            self._take_a_turn()
            self._offer()
        self._patience -= clock.elapsed - started
        if self._thread.ident is None and clock.elapsed >= START_SECONDS:
            self._thread.start()
        while not self._is_compiled and clock.elapsed < started + min(started - self._last_turn, 1):
            self._take_a_turn()
        self._offer()
        self._last_turn = clock.elapsed

    def _start(self) -> bool:
        incumbent = self._incumbent
        is_wanted = incumbent.best is None or incumbent.has_round_trips or self.is_a_busy_week
        delay = START_SECONDS if incumbent.best else FIRST_PLAN_SECONDS
        if self._is_possible and is_wanted and self._clock.elapsed >= delay:
            from railspec.solvers.auto.annealing.cooling import Annealer  # few runs need it

            self._annealer = Annealer(incumbent.graph, self._clock, self._seed)
        return self._annealer is not None

    def _take_a_turn(self) -> None:
        assert self._annealer
        self._clock.tick()
        with self._lock:
            if self._is_compiled:
                time.sleep(NAP_SECONDS)
            else:
                self._annealer.work()

    def _compile_and_work(self) -> None:
        assert self._annealer
        if not self._annealer.compile() or self._is_over:
            return
        with self._lock:
            self._annealer.speed_up()
            self._is_compiled = True
        while not self._is_over and self._clock.left:
            self._annealer.work()

    def _offer(self) -> None:
        annealer, incumbent = self._annealer, self._incumbent
        if annealer is None or (found := annealer.best) is None or found.cost == self._offered:
            return
        self._offered = found.cost
        if incumbent.best is None or found.cost.changes <= incumbent.best[0].changes:
            incumbent.offer(annealer.paths(found))
