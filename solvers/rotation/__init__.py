"""Cyclic rotations with maintenance, after Grimm, Borndörfer, Reuther and Schlechte."""

from railspec.solvers.rotation.run import rotate
from railspec.solvers.rotation.unrolling import Unrolling, unroll

__all__ = ["Unrolling", "rotate", "unroll"]
