"""Turning a plan that suffices into a valid one, and having one at hand when a search is stopped."""

import math
from collections.abc import Callable
from contextlib import suppress

from railspec.planning.core.changes import carry_out
from railspec.planning.core.cost import cost_of
from railspec.planning.plan import Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.search.bookings import SearchLimitError
from railspec.planning.search.necessity import unconfirmed_witness
from railspec.planning.search.ranking import urgent_first
from railspec.solvers.clock import INTERRUPTED, Clock, OutOfTimeError

QUIET_SECONDS = 1.0
"""A search that ends sooner than this is not held up."""

SHARE = 0.1
"""Trimming takes at most this share of a search's time, and as much may be held back from its limit."""

GRACE_SECONDS = 0.3
"""How long the last plan may be trimmed after the search is stopped, if an earlier one is at hand."""


def trimmed(problem: Problem, plan: Plan) -> Plan:
    """A possible and sufficient plan, with its unnecessary changes taken out one witness at a time."""
    return Trimming(problem, plan).finish(Clock(math.inf))


class Trimming:
    """It goes round the changes until it has passed them all since the last one was taken out."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._state = problem, (plan, carry_out(problem, plan.changes), 0, 0)

    def finish(self, clock: Clock) -> Plan:
        """If it is stopped, the next call goes on from there."""
        problem, (plan, roster, place, passed) = self._problem, self._state
        while passed < len(roster.exchanges):
            clock.tick()
            place, witness = place % len(roster.exchanges), None
            with suppress(SearchLimitError):
                witness = unconfirmed_witness(problem, plan, roster, roster.exchanges[place])
            if witness is None:
                place, passed = place + 1, passed + 1
            else:
                plan, roster, passed = witness, carry_out(problem, witness.changes), 0
            self._state = plan, roster, place, passed
        return urgent_first(plan)


class AtHand:
    """The cheapest valid plan so far. Trimming a long plan takes seconds, too long to leave until Ctrl-C."""

    def __init__(self, problem: Problem, clock: Clock, latest: Callable[[], Plan]) -> None:
        self._problem, self._clock, self._latest = problem, clock, latest
        self._best: tuple[Cost, Plan] | None = None
        self._trimming: Trimming | None = None
        self._due, self._held_back = QUIET_SECONDS, 0.0
        self.is_behind = False
        """The search sets this when it has a better plan."""
        self.ranks_by_cost = True
        """If a search ranks plans in a way of its own, its latest is its best, whatever that costs."""

    def keep_up(self) -> None:
        clock, started = self._clock, self._clock.elapsed
        if self.is_behind and started >= self._due:
            self._catch_up(clock)
            seconds = clock.elapsed - started
            self._due = started + seconds / SHARE
            if (more := min(seconds, SHARE * clock.limit) - self._held_back) > 0:
                clock.limit, self._held_back = clock.limit - more, self._held_back + more

    def final(self) -> tuple[Cost, Plan]:
        """The search must have had a plan."""
        if self._best is None:
            self._finish(Clock(math.inf))
        spare = 0 if self._clock.why_stopped == INTERRUPTED else self._held_back + self._clock.left
        with suppress(OutOfTimeError):
            self._catch_up(Clock(GRACE_SECONDS + spare))
        assert self._best is not None
        return self._best

    def _catch_up(self, clock: Clock) -> None:
        if self.is_behind:
            self._trimming = None
        if self.is_behind or self._trimming:
            self._finish(clock)

    def _finish(self, clock: Clock) -> None:
        if self._trimming is None:
            self._trimming, self.is_behind = Trimming(self._problem, self._latest()), False
        plan = self._trimming.finish(clock)
        cost = cost_of(self._problem, plan)
        if self._best is None or cost <= self._best[0] or not self.ranks_by_cost:
            self._best = cost, plan
        self._trimming = None
