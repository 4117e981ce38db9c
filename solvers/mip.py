"""Linear and integer programs: built in bulk, solved by an OR-Tools back end, and held to our clock."""

import math
import threading
from collections.abc import Iterable
from enum import Enum
from typing import Literal

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike, NDArray
from ortools.linear_solver.python import model_builder_helper as helper
from scipy.sparse import coo_matrix

from railspec.solvers.clock import BACK_END_THREAD, Clock

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

Backend = Literal["glop", "highs", "scip", "sat"]
"""Only GLOP gives dual values: those that OR-Tools passes on from HiGHS are row activities."""

GRACE_SECONDS = 0.25
"""How long a back end that was told to stop may take to hand over what it has."""


ENTRIES_A_SECOND = 1_000_000
"""About how fast a program is handed to a back end. With less time left than that, it is not begun."""


class Outcome(Enum):
    SOLVED = "solved"
    """There are values, and the bound is within the gap that was asked for."""
    STOPPED = "stopped"
    """The back end stopped early. There may be values and a bound."""
    INFEASIBLE = "infeasible"


@frozen
class Solution:
    outcome: Outcome
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    duals: Floats | None = None


class Program:
    """A minimisation. Add to it in blocks of arrays, or one variable and one row at a time."""

    def __init__(self) -> None:
        self.variable_count = self.row_count = 0
        self._variables, self._rows, self._entries = _Table(4), _Table(2), _Table(3)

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
        gap: float = 0,
        seed: int = 0,
        hint: Iterable[tuple[int, float]] = (),
        parameters: str = "",
    ) -> Solution:
        """Solve within `seconds` and the clock, to a relative `gap`. `parameters` are the back end's own.

        Ctrl-C stops the back end and runs the clock out, so that the caller can keep what there is.
        """
        if clock.left < self._entries.size / ENTRIES_A_SECOND:
            return Solution(Outcome.STOPPED)
        model = self._model(relaxed or backend == "glop")
        for variable, value in () if backend == "highs" else hint:  # OR-Tools 9.15 crashes on those
            model.add_hint(int(variable), value)
        if (seconds := min(seconds, clock.left)) <= 0:
            return Solution(Outcome.STOPPED)
        solver = helper.ModelSolverHelper(backend)
        solver.enable_output(False)
        solver.set_time_limit_in_seconds(seconds)
        solver.set_solver_specific_parameters(_parameters(backend, gap, seed % 2**31, parameters))
        if not _run(solver, model, seconds, clock):
            return Solution(Outcome.STOPPED)
        return _solution(solver, gap, linear=relaxed or backend == "glop", duals=backend == "glop")

    def _model(self, relaxed: bool) -> helper.ModelBuilderHelper:
        cost, lower, upper, integer = self._variables.columns()
        rows, variables, coefficients = self._entries.columns()
        places = (rows.astype(np.int32), variables.astype(np.int32))
        matrix = coo_matrix((coefficients, places), shape=(self.row_count, self.variable_count)).tocsr()
        matrix.eliminate_zeros()
        model = helper.ModelBuilderHelper()
        row_lower, row_upper = self._rows.columns()
        model.fill_model_from_sparse_data(lower, upper, cost, row_lower, row_upper, matrix)
        for variable in () if relaxed else np.flatnonzero(integer).tolist():
            model.set_var_integrality(variable, True)
        return model


class _Table:
    """Columns of numbers that grow by whole blocks or by loose rows."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.loose: list[float] = []
        self._blocks: list[Floats] = []

    @property
    def size(self) -> int:
        return len(self.loose) // self.width + sum(block.shape[1] for block in self._blocks)

    def add_block(self, count: int, *columns: ArrayLike) -> None:
        self._gather()
        block = np.empty((self.width, count))
        for index, column in enumerate(columns):
            block[index] = column
        self._blocks.append(block)

    def columns(self) -> Floats:
        self._gather()
        return np.ascontiguousarray(np.concatenate([np.empty((self.width, 0)), *self._blocks], axis=1))

    def _gather(self) -> None:
        if self.loose:
            self._blocks.append(np.array(self.loose, dtype=float).reshape(-1, self.width).T)
            self.loose.clear()


def _parameters(backend: Backend, gap: float, seed: int, further: str) -> str:
    own = {
        "glop": "",
        "highs": f"output_flag=false\nmip_rel_gap={gap}\nrandom_seed={seed}",
        "scip": f"limits/gap = {gap}\nrandomization/randomseedshift = {seed}\nmisc/catchctrlc = FALSE",
        "sat": f"relative_gap_limit:{gap} random_seed:{seed} catch_sigint_signal:false mip_max_bound:1e15",
    }
    return "\n".join(filter(None, (own[backend], further)))


def _run(
    solver: helper.ModelSolverHelper, model: helper.ModelBuilderHelper, seconds: float, clock: Clock
) -> bool:
    """Whether the back end came back in time. One that does not is left to stop by itself."""
    done = threading.Event()

    def work() -> None:
        try:
            solver.solve(model)
        finally:
            done.set()

    threading.Thread(target=work, name=BACK_END_THREAD).start()
    try:
        done.wait(min(seconds, threading.TIMEOUT_MAX))
    except KeyboardInterrupt:
        clock.limit = clock.elapsed
    if not done.is_set():
        solver.interrupt_solve()
    return done.wait(GRACE_SECONDS)


def _solution(solver: helper.ModelSolverHelper, gap: float, *, linear: bool, duals: bool) -> Solution:
    status = solver.status()
    if status == helper.SolveStatus.INFEASIBLE:
        return Solution(Outcome.INFEASIBLE, bound=math.inf)
    if not solver.has_solution():
        return Solution(Outcome.STOPPED)
    objective, bound = solver.objective_value(), solver.best_objective_bound()
    if linear:
        bound = objective if status == helper.SolveStatus.OPTIMAL else -math.inf
    # Back ends have said "optimal" after being stopped, so the outcome follows from the bound alone.
    closed = objective - bound <= max(gap * abs(objective), 1e-3)
    return Solution(
        Outcome.SOLVED if closed else Outcome.STOPPED,
        np.asarray(solver.variable_values()),
        objective,
        min(bound, objective),
        np.asarray(solver.dual_values()) if duals else None,
    )
