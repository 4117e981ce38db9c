"""Where routing one assembly after another finds no plan, or a dear one, annealing the whole fleet helps.

The search waits a while for annealing's first plan. After that, annealing has a thread of its own.
"""

from concurrent.futures import Future
from contextlib import ExitStack
from typing import TYPE_CHECKING

from railspec.domain.time import DAY
from railspec.planning.core.sufficient import suffices
from railspec.planning.plan import Cost
from railspec.solvers.clock import Clock
from railspec.solvers.common.background import in_background
from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent

if TYPE_CHECKING:
    from railspec.solvers.auto.annealing.cooling import Annealer

MANY_WAYS = 200
"""With fewer options and trips than this, the exact model is quicker."""

BUSY_SHARE = 0.5
"""A week is busy if more than this share of the assemblies needs maintenance."""

MOST_COST, MOST_TYPES, MOST_DAYS = 10**12, 62, 100
"""The tables of annealing hold sums of such costs, sets of so many maintenance types, and such a period."""

FIRST_PLAN_SECONDS, START_SECONDS = 0.3, 1.5
"""How far into a run annealing starts: in a busy week with no plan, and otherwise."""

HEAD_START_SECONDS, HEAD_START_SHARE = 4.0, 0.25
"""How long the search waits, at most, for a first plan."""

OFFERING_SHARE = 0.2
"""Judging and offering annealing's plans takes at most this share of the time."""


class Help(ExitStack):
    """Each call offers annealing's best plan to the incumbent, and so does the end of a `with` block."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        super().__init__()
        self._incumbent, self._clock, self._seed, graph = incumbent, incumbent.clock, seed, incumbent.graph
        self._annealer: Annealer | None = None
        self._offered: Cost | None = None
        self._thread: Future[None] | None = None
        self._due = 0.0
        self.callback(self._offer)
        self._is_possible = (
            len(graph.options) + len(graph.trips.at) >= MANY_WAYS
            and graph.dearest <= MOST_COST
            and len(graph.problem.covers) <= MOST_TYPES
            and graph.problem.period.end - graph.problem.period.start <= MOST_DAYS * DAY
        )
        needs = [resources.needs_a_path for resources in graph.resources_of.values()]
        self.is_a_busy_week = self._is_possible and sum(needs) > BUSY_SHARE * len(needs)

    def __call__(self) -> None:
        if self._annealer is None and self._is_wanted():
            self._start()
        if self._clock.elapsed >= self._due:
            self._offer()
        is_due = self._thread is None and self._clock.elapsed >= START_SECONDS
        if self._annealer and is_due and not self._incumbent.is_settled:
            self._annealer.compile()
            self._thread = self.enter_context(in_background(self._work, self._clock))

    def stop(self) -> None:
        """Leave the second core to another search."""
        self._offer()
        self._annealer, self._is_possible = None, False

    def _is_wanted(self) -> bool:
        incumbent, elapsed = self._incumbent, self._clock.elapsed
        if not self._is_possible or incumbent.is_settled or incumbent.objective != CHANGES_ONLY:
            return False
        if incumbent.best is None:
            return elapsed >= (FIRST_PLAN_SECONDS if self.is_a_busy_week else START_SECONDS)
        return elapsed >= START_SECONDS and (incumbent.has_round_trips or self.is_a_busy_week)

    def _start(self) -> None:
        from railspec.solvers.auto.annealing.cooling import Annealer  # few runs need it

        clock = self._clock
        self._annealer = annealer = Annealer(self._incumbent.graph, clock, self._seed)
        until = clock.elapsed + min(HEAD_START_SECONDS, HEAD_START_SHARE * clock.left)
        while not (self._incumbent.best or annealer.best) and clock.elapsed < until:
            clock.tick()
            annealer.work()

    def _work(self, clock: Clock) -> None:
        while (annealer := self._annealer) and clock.left and self._clock.left:
            annealer.work()

    def _offer(self) -> None:
        """The core judges each plan first, so that a slip of annealing cannot displace a sound one."""
        annealer, incumbent, started = self._annealer, self._incumbent, self._clock.elapsed
        if self._thread and self._thread.done():
            self._thread.result()
        if annealer is None or (found := annealer.best) is None or found.cost == self._offered:
            return
        self._offered = found.cost
        if incumbent.best is None or found.cost.changes <= incumbent.best[0].changes:
            paths = annealer.paths(found)
            if suffices(incumbent.graph.problem, incumbent.graph.plan(paths)):
                incumbent.offer(paths)
            self._due = started + (self._clock.elapsed - started) / OFFERING_SHARE
