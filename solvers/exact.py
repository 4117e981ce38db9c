"""Bounds without rounding errors.

A linear program's prices are inexact, but a Lagrangian bound holds for any prices of the right sign. So
prices are first rounded to multiples of a power of two. Floats add and subtract such multiples exactly, as
long as no sum is more than 2**53 of them. The bound is then a true one, and needs no tolerance.
"""

import math
from fractions import Fraction

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from railspec.solvers.clock import CannotGoOnError

MOST_EXACT = 2**53
"""Floats hold every whole number up to this."""

FINEST_UNIT = 2.0**-30


class TooDearError(CannotGoOnError):
    """Costs add up to more than a back end, or our own arithmetic, can hold exactly."""

    def __init__(self, holder: str, total: float, most: float = MOST_EXACT) -> None:
        super().__init__(
            f"{holder} cannot hold these costs exactly: they may add up to {total:.2g}, "
            f"and it holds {most:.2g}. Give the costs in a larger unit"
        )


@frozen
class PriceGrid:
    """Sums of whole numbers and of prices rounded here are exact, while they stay within ±`most`."""

    unit: float

    @classmethod
    def up_to(cls, most: float, holder: str) -> "PriceGrid":
        """The finest grid for such sums. `holder` is named if even whole numbers would be too fine."""
        if most > MOST_EXACT:
            raise TooDearError(holder, most)
        return cls(max(FINEST_UNIT, 2.0 ** math.ceil(math.log2(max(most, 1))) / MOST_EXACT))

    def round_down(self, cost: Fraction | int) -> float:
        return math.floor(cost / Fraction(self.unit)) * self.unit

    def round(self, price: float) -> float:
        return round(price / self.unit) * self.unit

    def round_all(self, prices: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.rint(prices / self.unit) * self.unit


def whole(bound: float) -> float:
    """The least whole cost that an exact bound allows. An infinite bound stays as it is."""
    return math.ceil(bound) if math.isfinite(bound) else bound
