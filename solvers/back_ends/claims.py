"""From what a library said to what may be claimed. Its word on cost and optimality is never taken."""

import math
from enum import Enum

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from railspec.solvers.back_ends.task import NAMES, Arrays, Ending, Findings, Numbers, Task
from railspec.solvers.clock import CannotGoOnError
from railspec.solvers.exact import TooDearError, whole

MOST_TO_THE_UNIT = 10**9
"""SCIP and HiGHS take numbers as equal that differ by one part in this many."""


class Outcome(Enum):
    SOLVED = "solved"
    """There are values, and the bound is within the gap that was asked for."""
    STOPPED = "stopped"
    """A limit or Ctrl-C stopped the back end. There may be values, and there may be a bound."""
    INFEASIBLE = "infeasible"
    INEXACT = "inexact"
    """There are values, but the back end cannot close the gap, however long it runs. `why` says why."""


@frozen
class Solution:
    """`bound` holds with no tolerance. It and `objective` are Python integers where the costs are whole."""

    outcome: Outcome
    values: NDArray[np.float64] | None = None
    objective: float = math.inf
    bound: float = -math.inf
    duals: NDArray[np.float64] | None = None
    why: str = ""


def judge(task: Task, findings: Findings, unit: int, is_whole: bool) -> Solution:
    """The task's costs are in multiples of `unit`. If `is_whole`, so is its optimum."""
    arrays, name, failure = task.arrays, NAMES[task.backend], findings.failure
    values = _best(task, findings.values)
    if findings.ending is Ending.INFEASIBLE and not failure:
        if values is None:
            return Solution(Outcome.INFEASIBLE, bound=math.inf)
        failure = "it called a program infeasible that has a solution"
    if values is None and (failure or findings.ending is Ending.FINISHED):
        raise CannotGoOnError(f"{name} failed: {failure or 'it finished without a solution'}")

    error = _error(task, findings.bound)
    bound = whole(findings.bound - error) if is_whole else findings.bound - error
    if values is None:
        return Solution(Outcome.STOPPED, bound=bound * unit)
    objective, floats = _cost(arrays, values), values.astype(float)
    if bound > objective and task.backend != "glop":  # whose values may miss a row by its tolerance
        failure = failure or "its bound is above the cost of a solution"
    if failure:
        return Solution(Outcome.INEXACT, floats, objective * unit, why=f"{name} failed: {failure}")

    outcome, why = _outcome(task, findings.ending, objective, bound, is_whole), ""
    if outcome is Outcome.INEXACT:
        why = (
            f"{name} cannot prove a cost of {objective * unit:.0f} to the unit: its solution is slightly off"
        )
        if abs(objective) > MOST_TO_THE_UNIT / 2:
            why = str(TooDearError(name, objective * unit, MOST_TO_THE_UNIT * unit))
    duals = None if findings.duals is None else findings.duals * unit
    return Solution(outcome, floats, objective * unit, _scaled(min(bound, objective), unit), duals, why)


def _outcome(task: Task, ending: Ending, objective: float, bound: float, is_whole: bool) -> Outcome:
    """Back ends have said "optimal" after being stopped, so the outcome follows from the bound."""
    allowed = task.gap * abs(objective)
    if objective - bound <= allowed:
        return Outcome.SOLVED
    if ending is Ending.STOPPED:
        return Outcome.STOPPED
    if task.backend == "glop":
        return Outcome.SOLVED
    if (task.gap or not is_whole) and objective - bound <= allowed * (1 + 1e-9) + 2 * _error(task, objective):
        return Outcome.SOLVED
    return Outcome.STOPPED if task.backend == "sat" else Outcome.INEXACT


def _error(task: Task, bound: float) -> float:
    """How far too high a bound may be. That of CP-SAT is exact, and that of GLOP is our own."""
    if task.backend in ("sat", "glop") or not math.isfinite(bound):
        return 0
    return 1e-3 + (abs(bound) + 1e-3 * float(np.abs(task.arrays.cost).max())) / MOST_TO_THE_UNIT


def _scaled(bound: float, unit: int) -> float:
    """A product of floats is rounded down."""
    return bound * unit if isinstance(bound, int) or unit == 1 else math.nextafter(bound * unit, -math.inf)


def _best(task: Task, found: Numbers | None) -> Numbers | None:
    """The library's solution, rounded, or a whole start solution that is better and so may refute it."""
    arrays, known = task.arrays, []
    if found is not None:
        known.append(np.where(arrays.integer, found.round(), found))
    if len(task.hint) == len(arrays.cost):
        start = np.array([task.hint[variable] for variable in range(len(arrays.cost))], float)
        start = np.where(arrays.integer, start.round(), start).astype(arrays.cost.dtype)
        if _keeps_all(arrays, start):
            known.append(start)
    return known[0] if len(known) == 1 else min(known, key=lambda values: _cost(arrays, values), default=None)


def _keeps_all(arrays: Arrays, values: Numbers) -> bool:
    sums = arrays.by_row(arrays.coefficients * values[arrays.variables])
    within = (arrays.lower <= values) & (values <= arrays.upper)
    return bool(within.all() and ((arrays.row_lower <= sums) & (sums <= arrays.row_upper)).all())


def _cost(arrays: Arrays, values: Numbers) -> float:
    used = (arrays.cost != 0) & (values != 0)
    costs, amounts = arrays.cost[used], values[used]
    if (costs == costs.round()).all() and arrays.integer[used].all():
        return sum(
            int(cost) * int(amount) for cost, amount in zip(costs.tolist(), amounts.tolist(), strict=True)
        )
    return math.fsum(costs * amounts)
