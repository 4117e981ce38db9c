"""Allocating a fleet to a demand."""

import math
from collections.abc import Callable
from typing import NamedTuple

from attrs import evolve, frozen

from railspec.domain.allocation import Allocation, AllocationCost
from railspec.planning.allocation.check import check_allocation
from railspec.planning.allocation.demand import Demand
from railspec.planning.plan import Status
from railspec.planning.problem import Problem
from railspec.solvers.clock import INTERRUPTED, Clock
from railspec.solvers.routing import fleet as fleets
from railspec.solvers.routing.fleet import Fleet, shortage, unavoidable_cost, why_unsupported
from railspec.solvers.routing.horizon import Commitments
from railspec.solvers.routing.incumbent import PathIncumbent
from railspec.solvers.routing.methods import METHODS, Method
from railspec.solvers.routing.thinning import why_unproved
from railspec.solvers.run import DEFAULT_TIME_LIMIT, SolverError

__all__ = ["Allocated", "AllocationProgress", "allocate"]

NO_EMPTY_RIDES = "the rules allow empty rides or round trips, which solve plans and allocate does not"


class AllocationProgress(NamedTuple):
    """The best total cost and the bound in the present round, which is number `round` of `rounds`.

    Every allocation of that round costs at least `unavoidable`.
    """

    seconds: float
    cost: int | None
    bound: int
    round: int = 1
    rounds: int = 1
    unavoidable: int = 0


@frozen
class Allocated:
    """With an allocation come the checker's cost and problem. No allocation costs less than `bound`.

    Every allocation pays `unavoidable`, so a gap is best stated on the rest. `reason` says why there is no
    allocation, or why the search stopped short of the gap that was asked for.
    """

    status: Status
    allocation: Allocation | None = None
    cost: AllocationCost | None = None
    problem: Problem | None = None
    bound: int | None = None
    reason: str | None = None
    unavoidable: int = 0


def allocate(
    demand: Demand,
    method: str | Method = "branch-and-price",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = 0,
    seed: int = 0,
    commit_minutes: int | None = None,
    look_ahead_minutes: int = 0,
    progress: Callable[[AllocationProgress], None] = lambda _: None,
) -> Allocated:
    """Find the cheapest allocation, or one whose bound is within the share `gap` of its cost, and check it.

    With `commit_minutes`, the period is settled in rounds of that length, each planned `look_ahead_minutes`
    further. Ctrl-C ends the search like the time limit does.
    """
    if isinstance(method, str) and method not in METHODS:
        raise ValueError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")
    if not (0 < time_limit < math.inf and 0 <= gap < 1):
        raise ValueError("the time limit must be a positive number of seconds, and the gap from 0 to below 1")
    if look_ahead_minutes < 0 or (commit_minutes is not None and commit_minutes < 1):
        raise ValueError("a round must commit at least a minute, and cannot look back")
    if refusal := why_unsupported(demand):
        return Allocated(Status.UNSUPPORTED, reason=refusal)
    clock = Clock(time_limit - min(time_limit / 20, sum(len(r.rides) for r in demand.routings) / 3000))
    run = _Run(METHODS[method] if isinstance(method, str) else method, gap, seed, clock, progress)
    found = None
    with clock.until_stopped():
        period = demand.period
        if why := shortage(demand):
            found = Allocated(Status.INFEASIBLE, reason=why)
        elif commit_minutes is None or period.start + commit_minutes + look_ahead_minutes >= period.end:
            found = run.round(demand, period.start, 1, 1)
        else:
            found = run.rounds(demand, commit_minutes, look_ahead_minutes)
    return clock.finish(
        lambda: _checked(demand, found or Allocated(Status.UNKNOWN, reason=clock.why_stopped))
    )


@frozen
class _Run:
    method: Method
    gap: float
    seed: int
    clock: Clock
    progress: Callable[[AllocationProgress], None]

    def rounds(self, demand: Demand, commit: int, look_ahead: int) -> Allocated:
        """The first round that sees the period's end settles all the rest."""
        settled, end = Commitments(demand), demand.period.end
        stops = [*range(demand.period.start + commit, end - look_ahead, commit), end]
        floor = unavoidable_cost(demand)
        for number, until in enumerate(stops, start=1):
            self.clock.tick()
            if seen := settled.demand_until(until + look_ahead):
                found = self.round(seen, demand.period.start + (number - 1) * commit, number, len(stops))
                if found.allocation is None:
                    reason = f"in round {number} of {len(stops)}, {found.reason}"
                    hint = "; a longer look-ahead may help" if found.status is Status.INFEASIBLE else ""
                    return Allocated(Status.UNKNOWN, reason=reason + hint)
                settled.settle(found.allocation, until + look_ahead, until)
        return Allocated(
            Status.FEASIBLE, settled.allocation, reason="rounds prove no bound", unavoidable=floor
        )

    def round(self, demand: Demand, start: int, number: int, rounds: int) -> Allocated:
        """A round has an equal share of the time that is left, and all of it until it has an allocation."""
        share, clock = self.clock.left / (rounds - number + 1), Clock(self.clock.left)
        fleet, incumbent, floor = None, None, unavoidable_cost(demand)

        def report(incumbent: PathIncumbent) -> None:
            if incumbent.paths:
                clock.limit = min(clock.limit, share)
            if fleet and incumbent.bound < math.inf:
                cost = int(incumbent.cost) + fleet.offset if incumbent.paths else None
                bound = _bound(fleet, incumbent, floor)
                self.progress(AllocationProgress(self.clock.elapsed, cost, bound, number, rounds, floor))

        with clock.until_stopped():
            fleet = Fleet(demand, clock, start)
            incumbent = PathIncumbent(fleet.network, report, self.gap, fleet.offset)
            self.method(incumbent, clock, self.seed)
        if clock.why_stopped == INTERRUPTED:
            self.clock.interrupt()
        if not (fleet and incumbent):
            return Allocated(Status.UNKNOWN, reason=clock.why_stopped)
        reason = clock.why_stopped or (None if fleet.is_exact else why_unproved(fleets.MOST_STARTS))
        if incumbent.paths:
            allocation, bound = fleet.allocation(incumbent.paths), _bound(fleet, incumbent, floor)
            return Allocated(Status.FEASIBLE, allocation, bound=bound, reason=reason, unavoidable=floor)
        if fleet.is_exact and incumbent.bound == math.inf:
            return Allocated(
                Status.INFEASIBLE, reason="no allocation gets every assembly its maintenance in time"
            )
        bound = _bound(fleet, incumbent, floor)
        reason = reason or "the search ended without an allocation"
        return Allocated(Status.UNKNOWN, bound=bound, reason=reason, unavoidable=floor)


def _bound(fleet: Fleet, incumbent: PathIncumbent, floor: int) -> int:
    """A bound on a network that lacks some bookings says nothing about the demand."""
    return max(int(incumbent.bound) + fleet.offset, floor) if fleet.is_exact else floor


def _checked(demand: Demand, found: Allocated) -> Allocated:
    if found.status is Status.INFEASIBLE and (demand.rules.empty_rides or demand.rules.round_trips):
        return evolve(found, reason=f"{found.reason}; {NO_EMPTY_RIDES}")
    if found.allocation is None:
        return found
    verdict = check_allocation(demand, found.allocation)
    if verdict.cost is None:
        raise SolverError("\n".join(("the allocation that was found is not valid:", *verdict.faults)))
    if found.bound is not None and found.bound > verdict.cost.total:
        raise SolverError(f"the bound {found.bound:,} is above the cost {verdict.cost.total:,}")
    if found.bound == verdict.cost.total:
        found = evolve(found, status=Status.OPTIMAL, reason=None)
    return evolve(found, cost=verdict.cost, problem=verdict.problem)
