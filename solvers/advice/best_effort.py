"""The least harmful plan, for a problem that has no valid one."""

from railspec.planning.advice import BestEffort
from railspec.planning.judge import cost_of
from railspec.planning.plan import Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.search.impossibilities import impossibilities
from railspec.planning.search.shortfalls import shortfalls
from railspec.solvers.advice.easing import eased
from railspec.solvers.advice.needs import needs
from railspec.solvers.advice.relaxable import pins
from railspec.solvers.advice.trials import AnySolver, Finding, Trials
from railspec.solvers.run import DEFAULT_TIME_LIMIT


def best_effort(
    problem: Problem, solver: AnySolver = "auto", *, time_limit: float = DEFAULT_TIME_LIMIT, seed: int = 0
) -> BestEffort:
    """Keep all the needs that can be kept, the gravest first; then shrink each breach; then the cost.

    Tracks, hours and bans are always kept. So are pins, unless they cannot be made. The time limit and
    Ctrl-C both give the least harmful plan so far.
    """
    trials = Trials(problem, solver, time_limit, seed)
    with trials.heeding_ctrl_c():
        return _least_harmful(trials, problem)


def _least_harmful(trials: Trials, problem: Problem) -> BestEffort:
    demands = needs(problem)
    found: Finding = Status.UNKNOWN
    with trials.until_stopped():
        found = trials.find(dict.fromkeys(demands)) if problem.pins else Plan()
    if isinstance(found, Status):
        demands, found = [*pins(problem), *demands], Plan()
    easings, plan = trials.lessen(*trials.keep_most(demands, found))
    is_least = not trials.doubts
    with trials.until_stopped():
        bearable = eased(problem, easings)
        plan = trials.trimmed(bearable, plan)
        answer = trials.solve(bearable, trials.clock.left)
        if answer.plan and answer.cost and answer.cost <= cost_of(bearable, plan):
            plan = answer.plan
        if answer.status is Status.INFEASIBLE or (answer.status is Status.OPTIMAL and plan != answer.plan):
            trials.doubts.append(f"the solver answered {answer.status}, but a plan refutes that")
        elif answer.status is Status.FEASIBLE:
            trials.doubts.append(answer.reason or "the solver did not prove its plan best")
    breaches = sorted((*impossibilities(problem, plan), *shortfalls(problem, plan)), key=lambda v: v.at)
    clauses = tuple(demand.eased_by(amount) for demand, amount in easings.items())
    return BestEffort(plan, tuple(breaches), clauses, is_least, trials.cut_short())
