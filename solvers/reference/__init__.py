"""`reference`: the specification's own exhaustive search, for tiny problems."""

from railspec.planning.generate import best_plan
from railspec.planning.judge import cost_of
from railspec.planning.plan import Answer, Status
from railspec.planning.problem import Problem
from railspec.solvers.clock import Clock
from railspec.solvers.lazy import LazySolver
from railspec.solvers.protocol import ALL_FEATURES

MOST_ASSEMBLIES = 6
MOST_RIDES = 60
MOST_GRID_POINTS = 1500

solver = LazySolver("reference", f"{__name__}:solve", ALL_FEATURES, exact=True)


def solve(problem: Problem, clock: Clock, seed: int) -> Answer:
    sizes = {
        "assemblies": (len(problem.assemblies), MOST_ASSEMBLIES),
        "rides": (sum(ride.departs in problem.period for ride in problem.schedule.rides()), MOST_RIDES),
        "grid points": (len(problem.grid), MOST_GRID_POINTS),
    }
    for what, (size, most) in sizes.items():
        if size > most:
            reason = f"the problem is too large: reference takes at most {most:,} {what}, not {size:,}"
            return Answer(Status.UNSUPPORTED, reason=reason)
    plan = best_plan(problem, clock.tick)
    if plan is None:
        return Answer(Status.INFEASIBLE, reason="exhaustive search shows that no plan passes")
    cost = cost_of(problem, plan)
    return Answer(Status.OPTIMAL, plan, cost, cost)
