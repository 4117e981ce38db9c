"""What a solver is, and the features that it may declare."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

from attrs import frozen

from railspec.planning.features import ALL_FEATURES as ALL_FEATURES
from railspec.planning.features import Feature as Feature
from railspec.planning.plan import Answer, Cost
from railspec.planning.problem import Problem
from railspec.planning.rules import features_of as features_of


@frozen
class Progress:
    """How far a solver is: the cost of its best plan so far, and its bound."""

    seconds: float
    cost: Cost | None = None
    bound: Cost | None = None


OnProgress = Callable[[Progress], None]


def ignore_progress(progress: Progress) -> None:
    """The progress callback of a caller who does not care."""


@runtime_checkable
class Solver(Protocol):
    """Anything with these four members is a solver.

    One that is `exact` answers `optimal` or `infeasible` whenever it is given enough time.
    """

    @property
    def name(self) -> str: ...

    @property
    def features(self) -> frozenset[Feature]: ...

    @property
    def exact(self) -> bool: ...

    def solve(self, problem: Problem, *, time_limit: float, seed: int, progress: OnProgress) -> Answer: ...
