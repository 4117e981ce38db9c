"""Linear and integer programs: built in bulk, solved by an OR-Tools back end, and held to our clock."""

import math
import time
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railspec.solvers.back_ends.claims import Outcome as Outcome
from railspec.solvers.back_ends.claims import Solution as Solution
from railspec.solvers.back_ends.claims import judge
from railspec.solvers.back_ends.process import solve_apart
from railspec.solvers.back_ends.tables import Table, for_floats, for_sat
from railspec.solvers.back_ends.task import NAMES, Ending, Findings, LibraryError, Task, library
from railspec.solvers.back_ends.task import Backend as Backend
from railspec.solvers.back_ends.waiting import Call
from railspec.solvers.clock import Clock

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

ENTRIES_A_SECOND = 2_000_000
"""About how fast a program is made ready for a back end. With less time left than that, it is not begun."""

MOST_IN_A_THREAD: dict[Backend, int] = {"sat": 50_000, "glop": 500_000}
"""Up to so many entries these stop promptly when asked. All else runs in a process that can be killed."""


class Program:
    """A minimisation. Add to it in blocks of arrays, or one variable and one row at a time.

    Give whole numbers above 2⁵³ as integers: a float of that size may have been rounded, and is refused.
    """

    def __init__(self) -> None:
        self.variable_count = self.row_count = 0
        self._variables, self._rows, self._entries = Table(4), Table(2), Table(3)

    def variables(
        self,
        count: int,
        cost: ArrayLike = 0,
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
        integer: bool = True,
    ) -> Ints:
        self._variables.add_block(count, cost, lower, upper, integer)
        self.variable_count += count
        return np.arange(self.variable_count - count, self.variable_count)

    def rows(self, count: int, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Ints:
        self._rows.add_block(count, lower, upper)
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def put(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1) -> None:
        """Add coefficients. The arguments are broadcast, and entries at one place add up."""
        block = [np.ravel(part) for part in np.broadcast_arrays(rows, variables, coefficients)]
        self._entries.add_block(len(block[0]), *block)

    def variable(self, cost: float = 0, lower: float = 0, upper: float = 1, integer: bool = True) -> int:
        self._variables.loose += (cost, lower, upper, integer)
        self.variable_count += 1
        return self.variable_count - 1

    def row(
        self, terms: Iterable[tuple[int, float]], lower: float = -math.inf, upper: float = math.inf
    ) -> int:
        """Add ``lower ≤ Σ coefficient × variable ≤ upper``, from (variable, coefficient) pairs."""
        row, entries = self.row_count, self._entries.loose
        for variable, coefficient in terms:
            entries += (row, variable, coefficient)
        self._rows.loose += (lower, upper)
        self.row_count += 1
        return row

    def solve(
        self,
        backend: Backend,
        clock: Clock,
        *,
        seconds: float = math.inf,
        relaxed: bool = False,
        whole: bool = False,
        gap: float = 0,
        seed: int = 0,
        hint: Iterable[tuple[int, float]] = (),
        parameters: str = "",
    ) -> Solution:
        """Solve within `seconds` and the clock, to a relative `gap`. `parameters` are the back end's own.

        `whole` promises that some best solution is whole, even in the variables that need not be.
        Ctrl-C stops the back end and runs the clock out, so that the caller can keep what there is.
        A back end that fails with nothing to show, or cannot hold the numbers, raises a CannotGoOnError.
        """
        if seconds <= 0 or clock.left <= self._entries.size / ENTRIES_A_SECOND:
            return Solution(Outcome.STOPPED)
        if relaxed and backend == "sat":
            raise ValueError("CP-SAT solves no relaxation")
        deadline = time.monotonic() + min(seconds, clock.left)
        tables = self._variables, self._rows, self._entries
        try:
            arrays, unit = for_sat(*tables) if backend == "sat" else for_floats(*tables, NAMES[backend])
            if arrays is None:
                return Solution(Outcome.INFEASIBLE, bound=math.inf)
            if relaxed or backend == "glop":
                arrays.integer[:] = False
            start = {int(variable): value for variable, value in hint}
            task = Task(backend, arrays, deadline, gap, seed % 2**31, start, parameters)
            findings = _run(task, clock)
        except KeyboardInterrupt:
            clock.interrupt()
            return Solution(Outcome.STOPPED)
        is_whole = unit > 0 and (whole or bool(arrays.integer[arrays.cost != 0].all()))
        return judge(task, findings, unit or 1, is_whole)


def _run(task: Task, clock: Clock) -> Findings:
    findings, arrays = Findings(), task.arrays
    if not len(arrays.cost):
        is_met = (arrays.row_lower <= 0).all() and (arrays.row_upper >= 0).all()
        solved = {"values": arrays.cost, "duals": np.zeros(len(arrays.row_lower)), "bound": 0}
        findings.note(ending=Ending.FINISHED if is_met else Ending.INFEASIBLE, **(solved if is_met else {}))
    elif len(arrays.cost) + len(arrays.variables) > MOST_IN_A_THREAD.get(task.backend, 0):
        solve_apart(task, findings, clock)
    else:
        solve = library(task.backend)
        try:
            Call(lambda: solve(task, findings), findings.call_off, clock).result(task.seconds)
        except LibraryError as error:
            findings.note(failure=str(error))
    return findings
