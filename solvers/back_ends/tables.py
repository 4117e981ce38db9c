"""Holding a program's numbers without rounding, and putting them in the form that each library takes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from railspec.solvers.back_ends.task import Arrays, Numbers
from railspec.solvers.clock import CannotGoOnError
from railspec.solvers.exact import MOST_EXACT, TooDearError

MOST_FOR_SAT = 2**62 - 2**32
"""CP-SAT takes sums up to 2⁶². The margin covers our estimating them in floats."""


class Table:
    """Columns of numbers that grow by whole blocks or by loose rows.

    They are floats, but for a block with a number that floats might round: that keeps Python's own numbers.
    """

    def __init__(self, width: int) -> None:
        self.width = width
        self.loose: list[float] = []
        self._blocks: list[Numbers] = []

    @property
    def size(self) -> int:
        return len(self.loose) // self.width + sum(block.shape[1] for block in self._blocks)

    def add_block(self, count: int, *columns: ArrayLike) -> None:
        self._gather()
        for kind in (float, object):
            block = np.empty((self.width, count), kind)
            for index, column in enumerate(columns):
                block[index] = column
            if kind is object or not _is_huge(block):
                break
        self._blocks.append(block)

    def columns(self) -> Numbers:
        self._gather()
        return np.ascontiguousarray(np.concatenate([np.empty((self.width, 0)), *self._blocks], axis=1))

    def _gather(self) -> None:
        if self.loose:
            block = np.array(self.loose, float)
            if _is_huge(block):
                block = np.array([x.item() if isinstance(x, np.generic) else x for x in self.loose], object)
            self._blocks.append(block.reshape(-1, self.width).T)
            self.loose.clear()


def for_floats(variables: Table, rows: Table, entries: Table, holder: str) -> tuple[Arrays, int]:
    """The program in floats, and the unit in which its costs now are, which is 0 if they are not whole."""
    cost, lower, upper, integer = variables.columns()
    row, variable, coefficients = entries.columns()
    unit = 0
    if _are_whole(cost):
        cost, unit = _in_units(_whole(cost, holder))
    cost, lower, upper, row_lower, row_upper, coefficients = (
        _floats(part, holder) for part in (cost, lower, upper, *rows.columns(), coefficients)
    )
    matrix = _by_rows(row, variable, coefficients, len(row_lower), len(cost))
    return Arrays(cost, lower, upper, integer.astype(bool), row_lower, row_upper, *matrix), unit


def for_sat(variables: Table, rows: Table, entries: Table) -> tuple[Arrays | None, int]:
    """The program in 64-bit integers, or None if some row or variable allows no value; and its costs' unit.

    Each row is divided by its greatest common divisor, and its sides are drawn in to what it can reach.
    """
    cost, lower, upper, _ = variables.columns()
    row, variable, coefficients = entries.columns()
    cost, unit = _in_units(_whole(cost, "CP-SAT"))
    _hold(float((np.maximum(upper, 0) - np.minimum(lower, 0)).sum()))
    lower, upper = -_floor(-lower).astype(np.int64), _floor(upper).astype(np.int64)
    row_lower, row_upper = rows.columns()
    matrix = _by_rows(row, variable, _whole(coefficients, "CP-SAT"), len(row_lower), len(cost))
    arrays = Arrays(cost, lower, upper, np.ones(len(cost), bool), row_lower, row_upper, *matrix)

    divisors = np.maximum(arrays.by_row(np.abs(arrays.coefficients), np.gcd), 1)
    coefficients = arrays.coefficients // arrays.by_entry(divisors)
    ends = lower[arrays.variables], upper[arrays.variables]
    _hold(max(arrays.by_row(part).max(initial=0) for part in _reach(coefficients, *ends)))
    _hold(max(part.sum() for part in _reach(cost, lower, upper)))
    coefficients = coefficients.astype(np.int64)
    terms = coefficients * ends[0], coefficients * ends[1]
    row_lower = -_side(-row_lower, divisors, -arrays.by_row(np.minimum(*terms)))
    row_upper = _side(row_upper, divisors, arrays.by_row(np.maximum(*terms)))
    if (lower > upper).any() or (row_lower > row_upper).any():
        return None, unit
    cost = cost.astype(np.int64)
    return arrays._replace(
        cost=cost, row_lower=row_lower, row_upper=row_upper, coefficients=coefficients
    ), unit


def _by_rows(
    row: Numbers, variable: Numbers, coefficients: Numbers, rows: int, variables: int
) -> tuple[Numbers, Numbers, Numbers]:
    """Sort the entries, add up those at one place, and drop zeros."""
    row, variable = row.astype(np.int64), variable.astype(np.int64)
    if len(row) and not (
        0 <= row.min() <= row.max() < rows and 0 <= variable.min() <= variable.max() < variables
    ):
        raise ValueError("an entry lies outside the program")
    places = row * variables + variable
    order = places.argsort(kind="stable")
    places, is_first = places[order], np.ones(len(places), bool)
    is_first[1:] = places[1:] != places[:-1]
    sums = np.add.reduceat(coefficients[order], np.flatnonzero(is_first))
    kept = order[is_first][sums != 0]
    starts = row[kept].searchsorted(np.arange(rows + 1))
    return starts.astype(np.int32), variable[kept].astype(np.int32), sums[sums != 0]


def _is_huge(floats: Numbers) -> bool:
    size = np.abs(floats)
    return bool(((size >= MOST_EXACT) & (size < math.inf)).any())


def _are_whole(numbers: Numbers) -> bool:
    floats = numbers.astype(float, copy=False)
    return bool(((floats == np.floor(floats)) & np.isfinite(floats)).all())


def _whole(numbers: Numbers, holder: str) -> Numbers:
    """As integers that can be added up without overflow."""
    if not _are_whole(numbers):
        raise CannotGoOnError(f"{holder} takes only whole numbers, and was given a fraction")
    if numbers.dtype != object and np.abs(numbers).sum() < MOST_FOR_SAT:
        return numbers.astype(np.int64)
    return _python_integers(numbers, holder)


def _python_integers(numbers: Numbers, holder: str) -> Numbers:
    given = numbers.tolist()
    if rounded := [abs(x) for x in given if isinstance(x, float) and abs(x) > MOST_EXACT]:
        raise TooDearError(f"The program for {holder}", max(rounded))
    return np.array([math.floor(x) for x in given], object)


def _floor(numbers: Numbers) -> Numbers:
    return (
        _python_integers(numbers, "CP-SAT") if numbers.dtype == object else np.floor(numbers).astype(np.int64)
    )


def _floats(numbers: Numbers, holder: str) -> Numbers:
    floats = numbers.astype(float, copy=False)
    if floats is not numbers and _is_huge(floats):
        raise TooDearError(holder, np.abs(floats[np.isfinite(floats)]).max())
    return floats


def _in_units(costs: Numbers) -> tuple[Numbers, int]:
    """Dividing by the greatest common divisor gives a library the same program in any currency."""
    unit = int(np.gcd.reduce(np.abs(costs), initial=0)) or 1
    return costs // unit, unit


def _reach(coefficients: Numbers, lower: Numbers, upper: Numbers) -> tuple[Numbers, Numbers]:
    """How far each term can go above 0, and how far below."""
    floats = coefficients.astype(float)
    _hold(np.abs(floats).max(initial=0))
    one, other = floats * lower, floats * upper
    return np.maximum(np.maximum(one, other), 0), -np.minimum(np.minimum(one, other), 0)


def _hold(total: float) -> None:
    if total > MOST_FOR_SAT:
        raise TooDearError("CP-SAT", total, MOST_FOR_SAT)


def _side(upper: Numbers, divisors: Numbers, reach: Numbers) -> Numbers:
    """The upper sides of the divided rows, none above what its row can reach."""
    is_open = upper == math.inf
    divided = np.maximum(_floor(np.where(is_open, 0, upper)) // divisors, -(2**62))
    return np.where(is_open, reach, np.minimum(divided, reach)).astype(np.int64)
