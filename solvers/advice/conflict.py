"""Narrowing all the demands of a problem that has no plan down to those that conflict."""

from collections.abc import Sequence

from railspec.planning.plan import Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import shortfalls
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.advice.easing import Demand
from railspec.solvers.advice.trials import Finding, Trials, halves, without
from railspec.solvers.clock import OUT_OF_TIME

TIME_FOR_REMEDIES = 0.5
"""The share of the time that the search for a conflict leaves alone."""

BLAMED_ONCE = Shortcut("advice.blamed-once")
"""A demand whose waiving has allowed a plan is not tried again after other demands have been dropped.

That plan is still one with those waived too, since easing never takes a plan away (see `Demand`).
"""


def narrowed(trials: Trials, demands: list[Demand], proof: str) -> tuple[list[Demand], str | None]:
    """Demands that are proved to conflict, and why it is not proved that each is to blame, if it is not.

    Whole groups are waived, and those that matter are halved.
    """
    kept, start = demands, len(trials.doubts)
    time_to_leave = TIME_FOR_REMEDIES * trials.clock.left

    def try_without(group: Sequence[Demand]) -> Finding:
        nonlocal kept
        fewer, doubts = without(kept, group), len(trials.doubts)
        found = trials.find(dict.fromkeys(without(demands, fewer)))
        kept = fewer if found is Status.INFEASIBLE else kept
        if len(group) > 1:
            del trials.doubts[doubts:]  # only the trial of a single demand shows that it is to blame
        return found

    with trials.until_stopped():
        for guess in _likely_innocent(trials.problem, demands, proof):
            if not set(kept).isdisjoint(guess):
                try_without(guess)
        del trials.doubts[start:]
        groups = [half for half in halves(kept) if half]
        while groups and trials.clock.left > time_to_leave:
            group = groups.pop()
            if try_without(group) is not Status.INFEASIBLE and len(group) > 1:
                groups += halves(group)
        if groups:
            trials.doubts.append(trials.clock.why_stopped or OUT_OF_TIME)
        elif not BLAMED_ONCE:
            for demand in kept:
                try_without([demand])
    return kept, trials.cut_short(start)


def _likely_innocent(problem: Problem, demands: Sequence[Demand], proof: str) -> list[list[Demand]]:
    """Guesses that save trials: all but an assembly that the proof names, all that need nothing, wear."""
    named = [word for word in proof.replace(",", " ").split() if word in problem.assembly][:1]
    in_need = {name for fault in shortfalls(problem, Plan()) for name in fault.assemblies}
    own = [d for d in demands if d.clause.kind in ("wear", "due", "order", "reserve", "repair")]
    guesses = [[d for d in own if d.clause.assemblies[0] not in names] for names in (named, in_need) if names]
    if problem.orders:
        of_wear = ("wear", "limit", "due", "reserve", "handover")
        guesses.append([d for d in demands if d.clause.kind in of_wear])
    return guesses
