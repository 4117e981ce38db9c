"""CP-SAT, on a program of 64-bit integers. Its other entrance, for floats, scales and clips them."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from railspec.solvers.back_ends.task import Arrays, Ending, Findings, LibraryError, Task
from railspec.solvers.or_tools import loading_or_tools

with loading_or_tools():
    from ortools.sat.python import cp_model_helper as helper

EXACT = "absolute_gap_limit:0 catch_sigint_signal:false auto_detect_greater_than_at_least_one_of:false"
"""By default it stops once cost and bound are the same as floats, and takes Ctrl-C for itself. It also
derives "at least one of" constraints of its own, and these have cut off the optimum."""

WIDE = 2**31
CAREFUL = "presolve_inclusion_work_limit:0"
"""One presolve rule adds coefficients up in 32 bits, and so proves false optima. This switches it off."""

Status = helper.CpSolverStatus


def solve(task: Task, findings: Findings) -> None:
    model, parameters, solver = helper.CpModelProto(), helper.SatParameters(), helper.SolveWrapper()
    own = f"{EXACT} relative_gap_limit:{task.gap} random_seed:{task.seed}"
    if _is_wide(task.arrays):
        own += f" {CAREFUL}"
    if not model.parse_text_format("".join(_text(task.arrays, task.hint))):
        raise LibraryError("it could not read the program")
    if not parameters.merge_text_format(f"{own} {task.parameters}"):
        raise LibraryError(f"it could not read the parameters {task.parameters!r}")
    solver.set_parameters(parameters)
    findings.stop = solver.stop_search
    if findings.is_watched:
        solver.add_solution_callback(watcher := _Watcher(findings))
        solver.add_best_bound_callback(watcher.on_bound)
    response = solver.solve(model)  # type: ignore[no-untyped-call]
    if response.status == Status.MODEL_INVALID:
        raise LibraryError(f"it answered MODEL_INVALID ({response.solution_info[:200].strip()})")
    if response.status == Status.INFEASIBLE:
        findings.note(ending=Ending.INFEASIBLE)
    elif response.status == Status.UNKNOWN:
        if response.best_objective_bound:  # it is also 0 if the search had not begun
            findings.raise_bound(_below(response.best_objective_bound))
    else:
        _note_solution(response, findings)
        findings.note(ending=Ending.FINISHED if response.status == Status.OPTIMAL else Ending.STOPPED)


class _Watcher(helper.SolutionCallback):
    def __init__(self, findings: Findings) -> None:
        super().__init__()
        self.findings = findings

    def OnSolutionCallback(self) -> None:  # noqa: N802
        response = self.Response()  # type: ignore[no-untyped-call]
        self.findings.note(values=np.array(list(response.solution), np.int64))
        self.on_bound(self.BestObjectiveBound())

    def on_bound(self, bound: float) -> None:
        self.findings.raise_bound(_below(bound))


def _note_solution(response: helper.CpSolverResponse, findings: Findings) -> None:
    """The whole bound is taken only where the rounded one bears it out."""
    rounded, exact = response.best_objective_bound, response.inner_objective_lower_bound
    findings.note(values=np.array(list(response.solution), np.int64))
    findings.raise_bound(exact if math.isclose(exact, rounded, rel_tol=2.0**-40) else _below(rounded))


def _below(bound: float) -> float:
    """A whole bound that was scaled and shifted in floats, with what that may have added taken off."""
    return math.ceil(bound - 0.25 - abs(bound) * 2.0**-46) if math.isfinite(bound) else -math.inf


def _is_wide(arrays: Arrays) -> bool:
    reach = np.maximum(np.abs(arrays.lower), np.abs(arrays.upper)).astype(float)
    sums = arrays.by_row(np.abs(arrays.coefficients) * reach[arrays.variables])
    return bool(max(sums.max(initial=0), np.abs(arrays.cost) @ reach) >= WIDE)


def _text(arrays: Arrays, hint: dict[int, float]) -> Iterator[str]:
    """Text is the one form in which it takes a whole model at once. Python's lists are spelt as it needs."""
    for lower, upper in zip(arrays.lower.tolist(), arrays.upper.tolist(), strict=True):
        yield f"variables{{domain:[{lower},{upper}]}}"
    variables, coefficients = arrays.variables.tolist(), arrays.coefficients.tolist()
    sides = arrays.row_lower.tolist(), arrays.row_upper.tolist()
    for (start, end), lower, upper in zip(pairwise(arrays.starts.tolist()), *sides, strict=True):
        terms = f"vars:{variables[start:end]}coeffs:{coefficients[start:end]}"
        yield f"constraints{{linear{{{terms}domain:[{lower},{upper}]}}}}"
    if len(priced := np.flatnonzero(arrays.cost)):
        yield f"objective{{vars:{priced.tolist()}coeffs:{arrays.cost[priced].tolist()}}}"
    if hint:
        yield f"solution_hint{{vars:{list(hint)}values:{[round(value) for value in hint.values()]}}}"
