"""What a library is given, and what it hands back. It needs only numpy, for the worker's sake."""

import math
import time
from collections.abc import Callable
from enum import Enum
from importlib import import_module
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[Any]
"""Floats, 64-bit integers, or Python's own numbers where those would not hold them."""

Backend = Literal["glop", "highs", "scip", "sat"]
"""Only GLOP gives dual values. CP-SAT takes every variable as whole."""

NAMES: dict[Backend, str] = {"glop": "GLOP", "highs": "HiGHS", "scip": "SCIP", "sat": "CP-SAT"}


class Arrays(NamedTuple):
    """Minimise cost · x, with lower ≤ x ≤ upper and row_lower ≤ A x ≤ row_upper. A is stored by rows."""

    cost: Numbers
    lower: Numbers
    upper: Numbers
    integer: NDArray[np.bool_]
    row_lower: Numbers
    row_upper: Numbers
    starts: NDArray[np.int32]
    variables: NDArray[np.int32]
    coefficients: Numbers

    @property
    def is_bounded(self) -> bool:
        """Whether the ends of the variables alone keep the cost from falling without end."""
        return bool(np.isfinite(np.where(self.cost > 0, self.lower, self.upper)[self.cost != 0]).all())

    def by_row(self, entries: Numbers, combine: np.ufunc = np.add) -> Numbers:
        """Combine one number for each entry into one for each row. An empty row gets 0."""
        combined = np.zeros(len(self.row_lower), entries.dtype)
        filled = self.starts[:-1] < self.starts[1:]
        combined[filled] = combine.reduceat(entries, self.starts[:-1][filled])
        return combined

    def by_entry(self, rows: Numbers) -> Numbers:
        return np.repeat(rows, self.starts[1:] - self.starts[:-1])


class Task(NamedTuple):
    backend: Backend
    arrays: Arrays
    deadline: float
    """A reading of `time.monotonic`, which all processes of a machine share."""
    gap: float
    seed: int
    hint: dict[int, float]
    parameters: str

    @property
    def seconds(self) -> float:
        return min(max(0.0, self.deadline - time.monotonic()), 1e9)

    @property
    def settings(self) -> list[tuple[str, str]]:
        """The parameters of SCIP or HiGHS, which have one ``name = value`` on each line."""
        lines = (line.partition("=") for line in self.parameters.splitlines() if line.strip())
        return [(name.strip(), value.strip()) for name, _, value in lines]


class Ending(Enum):
    FINISHED = "finished"
    INFEASIBLE = "infeasible"
    STOPPED = "stopped"


class LibraryError(Exception):
    """A library refused a program, or failed on it."""


class Findings:
    """What a library has said so far, in its own units and with its own errors."""

    is_watched = False
    """Whether each better solution and bound is wanted at once, since the library may be killed."""

    def __init__(self) -> None:
        self.values: Numbers | None = None
        self.duals: Numbers | None = None
        self.bound: float = -math.inf
        self.ending = Ending.STOPPED
        self.failure: str | None = None
        self.stop: Callable[[], object] = lambda: None
        self.is_called_off = False

    def call_off(self) -> None:
        """Stop a library that runs in this process."""
        self.is_called_off = True
        self.stop()

    def note(self, **news: object) -> None:
        vars(self).update(news)

    def raise_bound(self, bound: float) -> None:
        if self.bound < bound < math.inf:
            self.note(bound=bound)


Library = Callable[[Task, Findings], None]


def library(backend: Backend) -> Library:
    """Each is imported only when it is chosen."""
    solve: Library = import_module(f"{__package__}.{backend}").solve
    return solve
