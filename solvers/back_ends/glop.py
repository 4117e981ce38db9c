"""GLOP, for a linear program that is solved once."""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix

from railspec.solvers.back_ends.task import Arrays, Ending, Findings, LibraryError, Numbers, Task
from railspec.solvers.or_tools import loading_or_tools

with loading_or_tools():
    from ortools.linear_solver.python import model_builder_helper as helper

RETRY = "use_preprocessing:false change_status_to_imprecise:false"
"""GLOP says ABNORMAL if its result is slightly off. Such prices still give a true bound."""

ROUNDING = 2.0**-52


def solve(task: Task, findings: Findings) -> None:
    arrays, model = task.arrays, helper.ModelBuilderHelper()
    shape = len(arrays.row_lower), len(arrays.cost)
    matrix = csr_matrix((arrays.coefficients, arrays.variables, arrays.starts), shape=shape)
    fill: Callable[..., None] = model.fill_model_from_sparse_data  # its stub mistakes shapes for types
    fill(arrays.lower, arrays.upper, arrays.cost, arrays.row_lower, arrays.row_upper, matrix)
    for parameters in (task.parameters, RETRY):
        solver = helper.ModelSolverHelper("glop")
        solver.enable_output(False)
        solver.set_solver_specific_parameters(parameters)
        findings.stop = solver.interrupt_solve
        solver.solve(model)  # with no time limit of its own, so that no failure is mistaken for one
        status = solver.status()
        if status == helper.SolveStatus.OPTIMAL:
            values, duals = np.array(solver.variable_values()), np.array(solver.dual_values())
            bound = _lagrangian(arrays, duals)
            return findings.note(values=values, duals=duals, bound=bound, ending=Ending.FINISHED)
        if findings.is_called_off:
            return None
        # Its presolve says INFEASIBLE of an unbounded program too.
        if status == helper.SolveStatus.INFEASIBLE and (parameters is RETRY or arrays.is_bounded):
            return findings.note(ending=Ending.INFEASIBLE)
    raise LibraryError(f"it answered {status.name}")


def _lagrangian(arrays: Arrays, duals: Numbers) -> float:
    """The bound that any prices give, less the most that rounding can have added to it."""
    sides = np.where(duals > 0, arrays.row_lower, arrays.row_upper)
    duals, sides = (np.where(np.isfinite(sides), part, 0) for part in (duals, sides))
    earned, count = arrays.coefficients * arrays.by_entry(duals), len(arrays.cost)
    reduced = arrays.cost - np.bincount(arrays.variables, earned, count)
    size = np.abs(arrays.cost) + np.bincount(arrays.variables, np.abs(earned), count)
    doubt = ROUNDING * (np.bincount(arrays.variables, minlength=count) + 2) * size
    with np.errstate(invalid="ignore"):  # no cost × an infinite end
        corners = [(reduced + off) * end for off in (-doubt, doubt) for end in (arrays.lower, arrays.upper)]
    least = np.nan_to_num(corners, nan=0, posinf=np.inf, neginf=-np.inf).min(axis=0)
    terms = np.concatenate([least, duals * sides])
    return math.fsum(terms) - 2 * ROUNDING * float(np.abs(terms).sum())
