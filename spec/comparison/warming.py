"""The part of warming up that runs in the solver's process."""

from typing import Any

from railspec.planning.plan import Answer
from railspec.planning.problem import Problem
from railspec.solvers.protocol import OnProgress
from railspec.solvers.registry import as_solver

WARM_UP_SECONDS = 5.0


class Warming:
    """A solver that has time enough to load on the `trivial` problem, however short the usual limit is."""

    def __init__(self, source: object, trivial: Problem) -> None:
        self._source, self._trivial, self._solver = source, trivial, as_solver(source)
        self.name, self.features, self.exact = self._solver.name, self._solver.features, self._solver.exact

    def __reduce__(self) -> tuple[Any, ...]:
        return Warming, (self._source, self._trivial)

    def solve(self, problem: Problem, *, time_limit: float, seed: int, progress: OnProgress) -> Answer:
        limit = WARM_UP_SECONDS if problem == self._trivial else time_limit
        return self._solver.solve(problem, time_limit=limit, seed=seed, progress=progress)
