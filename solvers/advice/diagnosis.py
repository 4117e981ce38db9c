"""With no valid plan: which demands conflict, and what is the least that would help?"""

from collections.abc import Sequence

from railspec.planning.advice import Conflict, Diagnosis, Remedy
from railspec.planning.judge import check
from railspec.planning.plan import Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.sufficient import shortfalls
from railspec.solvers.advice.easing import Demand, Easings, eased
from railspec.solvers.advice.means import means, other_ways_out
from railspec.solvers.advice.needs import needs
from railspec.solvers.advice.trials import AnySolver, Trials, halves, without
from railspec.solvers.run import DEFAULT_TIME_LIMIT
from railspec.solvers.trim import trimmed

TIME_FOR_REMEDIES = 0.5
"""The share of the time that the search for a conflict leaves alone."""

TIME_FOR_SEVERAL = 0.3
"""The share that is kept for easing several demands, as long as no single one has helped."""

MOST_UNSETTLED = 20
"""A longer remedy that was not narrowed down in time is no more than a list of what was not yet tried."""

LEAST_HARM_FIRST = ("pin", "ban", "tracks", "shift-size", "order", "opening-hours")
"""Remedies of these kinds are tried and listed first."""


def diagnose(
    problem: Problem,
    solver: AnySolver = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    proof: str | None = None,
) -> Diagnosis | None:
    """A conflict and its remedies, or None unless it is proved that the problem has no plan.

    `proof` is the reason with which this solver has already answered `infeasible`, if it has.
    """
    trials = Trials(problem, solver, time_limit, seed)
    if proof is None and trials.find({}) is not Status.INFEASIBLE:
        return None
    demands = needs(problem) + means(problem)
    conflict, minimal = _conflict(trials, demands, _likely_innocent(problem, demands, proof or ""))
    doubts = trials.doubts
    remedies = _remedies(trials, conflict, demands)
    conflict.sort(key=lambda demand: (not demand.clause.assemblies, demand.clause.assemblies))
    clauses = tuple(demand.clause for demand in conflict)
    return Diagnosis(Conflict(clauses, minimal), tuple(remedies), complete=trials.doubts == doubts)


def _likely_innocent(problem: Problem, demands: Sequence[Demand], proof: str) -> list[list[Demand]]:
    """Guesses that save trials: all but an assembly that the proof names, all that need nothing, wear."""
    named = [word for word in proof.replace(",", " ").split() if word in problem.assembly][:1]
    in_need = {name for fault in shortfalls(problem, Plan()) for name in fault.assemblies}
    own = [d for d in demands if d.clause.kind in ("wear", "due", "order", "reserve", "repair")]
    guesses = [[d for d in own if d.clause.assemblies[0] not in names] for names in (named, in_need) if names]
    if problem.orders:
        guesses.append([d for d in demands if d.clause.kind in ("wear", "limit", "due", "reserve")])
    return guesses


def _conflict(
    trials: Trials, demands: list[Demand], guesses: Sequence[Sequence[Demand]]
) -> tuple[list[Demand], bool]:
    """Waive whole groups, and halve those that matter. What is kept is always proved to have no plan."""
    kept, minimal = demands, True

    def outcome_without(group: Sequence[Demand]) -> object:
        nonlocal kept
        fewer = without(kept, group)
        found = trials.find(dict.fromkeys(without(demands, fewer)))
        kept = fewer if found is Status.INFEASIBLE else kept
        return found

    for guess in guesses:
        if not set(kept).isdisjoint(guess):
            outcome_without(guess)
    groups = [half for half in halves(kept) if half]
    while groups and trials.clock.left > TIME_FOR_REMEDIES * trials.clock.limit:
        group = groups.pop()
        found = outcome_without(group)
        if found is not Status.INFEASIBLE and len(group) > 1:
            groups += halves(group)
        elif found is Status.UNKNOWN:
            minimal = False
    return list(kept), minimal and not groups


def _remedies(trials: Trials, conflict: list[Demand], demands: list[Demand]) -> list[Remedy]:
    """A remedy must ease the conflict. If no single one will do, there are more conflicts: ease several."""
    candidates = sorted((*conflict, *other_ways_out(trials.problem, conflict)), key=_rank)
    helpful: list[tuple[Demand, Plan]] = []
    for demand in candidates:
        if not helpful and trials.clock.left < TIME_FOR_SEVERAL * trials.clock.limit:
            trials.doubts += 1
            break
        has_milder = demand.clause.kind == "limit" and any(d.clause.kind == "wear" for d, _ in helpful)
        if not has_milder and isinstance(found := trials.find({demand: None}), Plan):
            helpful.append((demand, found))
    remedies = [_remedy(trials, {demand: None}, plan, trials.doubts) for demand, plan in helpful]
    return [remedy for remedy in remedies or [_several(trials, conflict, demands)] if remedy]


def _several(trials: Trials, conflict: list[Demand], demands: list[Demand]) -> Remedy | None:
    """Easings of one kind, such as a track more at each workshop; or else of any kinds."""
    kinds = dict.fromkeys(d.clause.kind for d in sorted(conflict, key=_rank) if d.clause.kind != "limit")
    alike = ([demand for demand in demands if demand.clause.kind == kind] for kind in kinds)
    for group in (*alike, sorted(demands, key=_rank, reverse=True)):
        if len(group) > 1 and isinstance(found := trials.find(dict.fromkeys(group)), Plan):
            doubts = trials.doubts
            easings, plan = trials.keep_most(group, found)
            if easings and (trials.doubts == doubts or len(easings) <= MOST_UNSETTLED):
                return _remedy(trials, easings, plan, doubts)
    return None


def _rank(demand: Demand) -> int:
    """Changing a limit for a whole type comes last."""
    kind = demand.clause.kind
    return (
        LEAST_HARM_FIRST.index(kind)
        if kind in LEAST_HARM_FIRST
        else len(LEAST_HARM_FIRST) + (kind == "limit")
    )


def _remedy(trials: Trials, waived: Easings, plan: Plan, doubts: int) -> Remedy | None:
    easings, plan = trials.lessen(waived, plan)
    problem = eased(trials.problem, easings)
    if not check(problem, trimmed(problem, plan)).valid:
        trials.doubts += 1
        return None
    clauses = tuple(demand.eased_by(amount) for demand, amount in easings.items())
    return Remedy(clauses, smallest=trials.doubts == doubts)
