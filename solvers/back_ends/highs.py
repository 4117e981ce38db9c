"""HiGHS 1.12, through its C interface. It runs only in the worker process."""

from ctypes import CFUNCTYPE, POINTER, byref, c_double, c_int, c_void_p

import numpy as np

from railspec.solvers.back_ends.native import address, bundled
from railspec.solvers.back_ends.task import Arrays, Ending, Findings, LibraryError, Task

# From HiGHS's header highs_c_api.h.
ERROR = -1
BY_ROWS, MINIMISE, FEASIBLE = 2, 1, 2
IMPROVING_SOLUTION, MAY_INTERRUPT = 4, 6
OPTIMAL, INFEASIBLE, UNBOUNDED_OR_INFEASIBLE = 7, 8, 9
ENDINGS = {OPTIMAL: Ending.FINISHED, INFEASIBLE: Ending.INFEASIBLE}
ENDINGS |= dict.fromkeys((11, 12, 13, 14, 16), Ending.STOPPED)  # limits that were asked for

_highs = bundled("highs")
_highs.Highs_create.restype = c_void_p
_highs.Highs_getObjectiveValue.restype = c_double
_highs.Highs_getCallbackDataOutItem.restype = POINTER(c_double)
_OnEvent = CFUNCTYPE(None, c_int, c_void_p, c_void_p, c_void_p, c_void_p)


def solve(task: Task, findings: Findings) -> None:
    def hear(event: int, _message: int, data: int, _reply: int, _own: int) -> None:
        if event == IMPROVING_SOLUTION:
            values = _highs.Highs_getCallbackDataOutItem(c_void_p(data), b"mip_solution")
            findings.note(values=np.ctypeslib.as_array(values, task.arrays.cost.shape).copy())
        else:
            findings.raise_bound(_highs.Highs_getCallbackDataOutItem(c_void_p(data), b"mip_dual_bound")[0])

    highs, on_event = c_void_p(_highs.Highs_create()), _OnEvent(hear)
    try:
        own = {"output_flag": "false", "mip_rel_gap": task.gap, "mip_abs_gap": 0, "random_seed": task.seed}
        for name, value in (own | dict(task.settings)).items():
            _call("Highs_setStringOptionValue", highs, name.encode(), str(value).encode())
        _pass_program(highs, task.arrays)
        if task.hint:
            given, values = np.array(list(task.hint), np.int32), np.array(list(task.hint.values()), float)
            _call("Highs_setSparseSolution", highs, len(given), address(given), address(values))
        _call("Highs_setCallback", highs, on_event, None)
        for event in (IMPROVING_SOLUTION, MAY_INTERRUPT):
            _call("Highs_startCallback", highs, event)
        _call("Highs_setDoubleOptionValue", highs, b"time_limit", c_double(task.seconds))
        _call("Highs_run", highs)
        _conclude(highs, task.arrays, findings)
    finally:
        _highs.Highs_destroy(highs)


def _call(function: str, *arguments: object) -> None:
    if getattr(_highs, function)(*arguments) == ERROR:
        raise LibraryError(f"{function} returned an error")


def _pass_program(highs: c_void_p, arrays: Arrays) -> None:
    sizes = len(arrays.cost), len(arrays.row_lower), len(arrays.variables)
    sides = arrays.cost, arrays.lower, arrays.upper, arrays.row_lower, arrays.row_upper
    columns = *sides, arrays.starts, arrays.variables, arrays.coefficients, arrays.integer.astype(np.int32)
    _call("Highs_passMip", highs, *sizes, BY_ROWS, MINIMISE, c_double(0), *map(address, columns))


def _conclude(highs: c_void_p, arrays: Arrays, findings: Findings) -> None:
    state, bound = c_int(), c_double(-np.inf)
    _highs.Highs_getIntInfoValue(highs, b"primal_solution_status", byref(state))
    if state.value == FEASIBLE:
        values = np.empty(len(arrays.cost))
        _call("Highs_getSolution", highs, address(values), None, None, None)
        findings.note(values=values)
    status = _highs.Highs_getModelStatus(highs)
    if status == UNBOUNDED_OR_INFEASIBLE and arrays.is_bounded:
        status = INFEASIBLE
    ending = ENDINGS.get(status)
    if ending is None:
        raise LibraryError(f"it ended with model status {status}")
    if arrays.integer.any():
        _highs.Highs_getDoubleInfoValue(highs, b"mip_dual_bound", byref(bound))
    elif ending is Ending.FINISHED:
        bound.value = _highs.Highs_getObjectiveValue(highs)
    findings.raise_bound(bound.value)
    findings.note(ending=ending)
