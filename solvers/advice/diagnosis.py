"""With no valid plan: which demands conflict, and what is the least that would help?"""

from railspec.planning.advice import Conflict, Diagnosis
from railspec.planning.plan import Plan, Status
from railspec.planning.problem import Problem
from railspec.solvers.advice.conflict import narrowed
from railspec.solvers.advice.needs import needs
from railspec.solvers.advice.relaxable import relaxable_constraints
from railspec.solvers.advice.remedies import Remedies
from railspec.solvers.advice.trials import AnySolver, Trials
from railspec.solvers.run import DEFAULT_TIME_LIMIT

TIME_FOR_WISHES = 2 / 3
"""The share of the time that lifting the bans may take, and then lifting the pins.

A planner has just added them, so they are the likeliest cause and the easiest to give up.
"""


def diagnose(
    problem: Problem,
    solver: AnySolver = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    proof: str | None = None,
) -> Diagnosis | None:
    """A conflict and its remedies, or None unless it is proved that the problem has no plan.

    None does not say that there is a plan. `proof` is the reason with which this solver has already answered
    `infeasible`, if it has. The time limit and Ctrl-C both give what is known by then.
    """
    trials = Trials(problem, solver, time_limit, seed)
    with trials.heeding_ctrl_c():
        with trials.until_stopped():
            if proof is None and trials.find({}, share=1) is Status.INFEASIBLE:
                proof = ""
        return None if proof is None else _diagnosis(trials, proof)


def _diagnosis(trials: Trials, proof: str) -> Diagnosis:
    demands = needs(trials.problem) + relaxable_constraints(trials.problem)
    with trials.until_stopped():
        for kind in ("ban", "pin"):
            wishes = dict.fromkeys(demand for demand in demands if demand.clause.kind == kind)
            if wishes and isinstance(trials.find(wishes, TIME_FOR_WISHES), Plan):
                break
    conflict, why_not_minimal = narrowed(trials, demands, proof)
    remedies, doubts = Remedies(trials, conflict, demands), len(trials.doubts)
    with trials.until_stopped():
        remedies.search()
    in_order = sorted((d.clause for d in conflict), key=lambda c: (not c.assemblies, c.assemblies))
    return Diagnosis(
        Conflict(tuple(in_order), minimal=not why_not_minimal, cut_short=why_not_minimal),
        tuple(remedies.found),
        complete=not trials.cut_short(doubts),
        cut_short=trials.cut_short(doubts),
        unsettled=tuple(demand.eased_by(None) for demand in remedies.unsettled),
    )
