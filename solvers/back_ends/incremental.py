"""Solving a linear program that grows between solves, with GLOP, which starts from its last basis."""

import math
from collections.abc import Sequence

from railspec.solvers.back_ends.waiting import Call
from railspec.solvers.clock import CannotGoOnError, Clock
from railspec.solvers.or_tools import loading_or_tools

with loading_or_tools():
    from ortools.linear_solver.pywraplp import Solver as Solver

SMALL = 100_000
"""Up to this many rows × columns a solve takes milliseconds, so it needs no thread to watch for Ctrl-C."""

PIVOTS_PER_LINE = 15
"""From the last basis, the primal simplex method now and then stalls. This many for each row end that."""

AFRESH = "use_preprocessing:true use_dual_simplex:true perturb_costs_in_dual_simplex:true"
LENIENT = "change_status_to_imprecise:false"
"""GLOP says ABNORMAL if its result is off by 10⁻⁶, however large the costs are. This accepts that result."""

ATTEMPTS = (
    f"use_preprocessing:false {LENIENT}",
    f"{AFRESH} {LENIENT}",
    f"{AFRESH} {LENIENT} use_scaling:false",
)

_STATUSES = {
    getattr(Solver, name): name
    for name in ("FEASIBLE", "INFEASIBLE", "UNBOUNDED", "ABNORMAL", "MODEL_INVALID", "NOT_SOLVED")
}


def solve_with_glop(solver: Solver, clock: Clock, attempts: Sequence[str] = ATTEMPTS) -> None:
    """Solve a program that has an optimum, trying each of some GLOP parameters until one gives it.

    The values and prices may be inexact, so a bound must be worked out from the prices, never read off.
    Raises OutOfTimeError when the clock runs out, as it does on Ctrl-C, and else CannotGoOnError.
    """
    rows, columns = solver.NumConstraints(), solver.NumVariables()
    status = Solver.NOT_SOLVED
    for attempt, parameters in enumerate(attempts):
        clock.tick()
        is_small = rows * columns <= SMALL
        if is_small or attempt == 0:
            pivots = PIVOTS_PER_LINE * (rows + 100 + (columns if attempt else 0))
            parameters = f"max_number_of_iterations:{pivots} {parameters}"
        solver.SetSolverSpecificParametersAsString(parameters)
        status = (
            solver.Solve() if is_small else Call(solver.Solve, solver.InterruptSolve, clock).result(math.inf)
        )
        if status == Solver.OPTIMAL:
            return
    clock.tick()  # GLOP has no time limit of its own, so if ours has not passed, time was not the cause
    raise CannotGoOnError(f"GLOP could not solve a linear program: it answered {_STATUSES[status]}")
