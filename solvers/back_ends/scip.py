"""SCIP 10, through its C interface. It runs only in the worker process."""

from ctypes import CFUNCTYPE, byref, c_double, c_int, c_uint, c_uint64, c_void_p

import numpy as np

from railspec.solvers.back_ends.native import address, bundled
from railspec.solvers.back_ends.task import Arrays, Ending, Findings, LibraryError, Numbers, Task

# From SCIP's headers type_retcode.h, type_var.h, type_event.h and type_stat.h.
OKAY = 1
INTEGER, CONTINUOUS = 1, 3
NODE_FOCUSED, LP_SOLVED, BEST_SOLUTION_FOUND, CUT_FOUND = 1 << 19, 1 << 26, 1 << 28, 1 << 29
ENDINGS = {1: Ending.FINISHED, 2: Ending.INFEASIBLE, 25: Ending.FINISHED}
ENDINGS |= dict.fromkeys((20, 21, 22, 23, 26, 27, 28, 29, 30), Ending.STOPPED)  # limits that were asked for
FAILURES = {3: "the program is unbounded", 4: "the program may be unbounded", 24: "memory ran out"}
INFINITY = 1e20

AT_WORK = NODE_FOCUSED | LP_SOLVED | CUT_FOUND
"""When the bound is read. SCIP's own event for a better bound also comes while it clears its tree, at a
restart or at the end, and the bound then rises to the best solution's cost."""

_scip = bundled("scip")
_scip.SCIPgetDualbound.restype = c_double
_scip.SCIPgetBestSol.restype = _scip.SCIPgetParam.restype = c_void_p
_scip.SCIPeventGetType.restype = c_uint64
_OnStart = CFUNCTYPE(c_int, c_void_p, c_void_p)
_OnEvent = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_void_p)


def solve(task: Task, findings: Findings) -> None:
    scip = c_void_p()
    _call("SCIPcreate", byref(scip))
    try:
        _scip.SCIPsetMessagehdlrQuiet(scip, 1)
        _call("SCIPincludeDefaultPlugins", scip)
        _call("SCIPcreateProbBasic", scip, b"")
        variables = _add_variables(scip, task.arrays)
        _add_rows(scip, task.arrays, variables)
        _add_hint(scip, task.hint, variables)
        _set_parameters(scip, task)
        _search(scip, variables, findings)
    finally:
        _scip.SCIPfree(byref(scip))


def _call(function: str, *arguments: object) -> None:
    if (code := getattr(_scip, function)(*arguments)) != OKAY:
        raise LibraryError(f"{function} returned error {code}")


def _finite(*columns: Numbers) -> "zip[tuple[c_double, ...]]":
    return zip(*(map(c_double, column.clip(-INFINITY, INFINITY).tolist()) for column in columns), strict=True)


def _add_variables(scip: c_void_p, arrays: Arrays) -> Numbers:
    """Their addresses, which stay good since the problem holds on to them."""
    made, addresses = c_void_p(), []
    for numbers, is_whole in zip(
        _finite(arrays.lower, arrays.upper, arrays.cost), arrays.integer, strict=True
    ):
        _call("SCIPcreateVarBasic", scip, byref(made), None, *numbers, INTEGER if is_whole else CONTINUOUS)
        _call("SCIPaddVar", scip, made)
        addresses.append(made.value)
        _call("SCIPreleaseVar", scip, byref(made))
    return np.array(addresses, np.uintp)


def _add_rows(scip: c_void_p, arrays: Arrays, variables: Numbers) -> None:
    made, members, starts = c_void_p(), variables[arrays.variables], arrays.starts.tolist()
    for row, sides in enumerate(_finite(arrays.row_lower, arrays.row_upper)):
        start, end = starts[row : row + 2]
        terms = end - start, address(members[start:]), address(arrays.coefficients[start:])
        _call("SCIPcreateConsBasicLinear", scip, byref(made), b"", *terms, *sides)
        _call("SCIPaddCons", scip, made)
        _call("SCIPreleaseCons", scip, byref(made))


def _add_hint(scip: c_void_p, hint: dict[int, float], variables: Numbers) -> None:
    if hint:
        start, given, values = c_void_p(), variables[list(hint)], np.array(list(hint.values()), float)
        create = "SCIPcreateSol" if len(hint) == len(variables) else "SCIPcreatePartialSol"
        _call(create, scip, byref(start), None)
        _call("SCIPsetSolVals", scip, start, len(hint), address(given), address(values))
        _call("SCIPaddSolFree", scip, byref(start), byref(c_uint()))


def _set_parameters(scip: c_void_p, task: Task) -> None:
    own = {
        "misc/catchctrlc": "FALSE",
        "limits/gap": task.gap,
        "limits/time": task.seconds,
        "randomization/randomseedshift": task.seed,
    }
    for name, value in (own | dict(task.settings)).items():
        _set(scip, name.encode(), str(value))


def _set(scip: c_void_p, name: bytes, text: str) -> None:
    if not (parameter := _scip.SCIPgetParam(scip, name)):
        raise LibraryError(f"it has no parameter {name.decode()}")
    match _scip.SCIPparamGetType(c_void_p(parameter)):
        case 0:
            _call("SCIPsetBoolParam", scip, name, text.upper() == "TRUE")
        case 1:
            _call("SCIPsetIntParam", scip, name, int(text))
        case 2:
            _call("SCIPsetLongintParam", scip, name, c_uint64(int(text)))
        case 3:
            _call("SCIPsetRealParam", scip, name, c_double(float(text)))
        case 4:
            _call("SCIPsetCharParam", scip, name, ord(text))
        case _:
            _call("SCIPsetStringParam", scip, name, text.encode())


def _search(scip: c_void_p, variables: Numbers, findings: Findings) -> None:
    def note_solution() -> None:
        if best := _scip.SCIPgetBestSol(scip):
            values = np.empty(len(variables))
            _call("SCIPgetSolVals", scip, c_void_p(best), len(values), address(variables), address(values))
            findings.note(values=values)

    def subscribe(_scip_again: int, handler: int) -> int:
        events = c_uint64(AT_WORK | BEST_SOLUTION_FOUND)
        return int(_scip.SCIPcatchEvent(scip, events, c_void_p(handler), None, None))

    def hear(_scip_again: int, _handler: int, event: int, _data: int) -> int:
        if _scip.SCIPeventGetType(c_void_p(event)) == BEST_SOLUTION_FOUND:
            note_solution()
        else:
            findings.raise_bound(_bound(scip))
        return OKAY

    handler, on_start, on_event = c_void_p(), _OnStart(subscribe), _OnEvent(hear)
    _call("SCIPincludeEventhdlrBasic", scip, byref(handler), b"railspec", b"", on_event, None)
    _call("SCIPsetEventhdlrInit", scip, handler, on_start)
    try:
        _call("SCIPsolve", scip)
        note_solution()
        if (status := _scip.SCIPgetStatus(scip)) not in ENDINGS:
            raise LibraryError(FAILURES.get(status, f"it ended with status {status}"))
        findings.note(bound=_bound(scip), ending=ENDINGS[status])
    finally:
        _scip.SCIPfreeTransform(scip)  # while the callbacks are alive


def _bound(scip: c_void_p) -> float:
    bound: float = _scip.SCIPgetDualbound(scip)
    return bound if abs(bound) < INFINITY else -np.inf
