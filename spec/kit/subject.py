"""The solver under test, and the terms on which it is tested."""

import math
import sys
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from attrs import frozen

from railspec.domain.axioms import likely
from railspec.formats import InputError
from railspec.solvers.protocol import Feature, Solver
from railspec.solvers.registry import as_solver, solver_names
from railspec.spec.planting.setting import LIMITS

AnySolver = str | Solver | Callable[..., Any]
"""A registered name, ``module:attribute``, ``cmd:COMMAND``, a solver or a plain function."""

DEFAULT_TIME_LIMIT = 3.0
LONGEST_TIME_LIMIT = 86_400


@frozen
class Subject:
    """`features` and `exact` are the solver's own unless the user declared others."""

    source: AnySolver
    features: frozenset[Feature]
    exact: bool
    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0
    large: bool = True

    @cached_property
    def solver(self) -> Solver:
        """Loaded anew wherever this is unpickled."""
        return as_solver(self.source)

    @property
    def address(self) -> str | None:
        """What the command line would call the solver, if it can reach it at all."""
        if isinstance(self.source, str):
            return self.source
        if self.source is self.solver and self.solver.name in solver_names():
            return self.solver.name
        module = sys.modules.get(self.source.__module__)
        if module is None or module.__name__ == "__main__":
            return None
        return next(
            (f"{module.__name__}:{key}" for key, it in vars(module).items() if it is self.source), None
        )


def subject_of(
    source: AnySolver,
    *,
    features: Iterable[str] | None = None,
    without: Iterable[str] = (),
    exact: bool | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    large: bool = True,
) -> Subject:
    """Load a solver, and refuse terms on which nothing could be tested."""
    solver = as_solver(source)
    if not (math.isfinite(time_limit) and 0 < time_limit <= LONGEST_TIME_LIMIT):
        raise InputError.because(
            "time limit", f"must be above 0 s and at most a day, not {time_limit}", "usage"
        )
    declared = _features(solver.features if features is None else features) - _features(without)
    if declared.isdisjoint(causes := LIMITS | {Feature.ORDERS}):
        message = f"without one of {', '.join(sorted(causes))}, no problem needs maintenance"
        raise InputError.because("features", message, "usage")
    return Subject(source, declared, bool(solver.exact if exact is None else exact), time_limit, seed, large)


def _features(names: Iterable[str]) -> frozenset[Feature]:
    """From names, or lists of them with commas between."""
    lists = [names] if isinstance(names, str) else names
    words = [word.strip() for listed in lists for word in listed.split(",") if word.strip()]
    known = [feature.value for feature in Feature]
    for word in words:
        if word not in known:
            hint = likely(word, known) or f"; choose from {', '.join(known)}"
            raise InputError.because("features", f"unknown feature {word!r}{hint}", "usage")
    return frozenset(map(Feature, words))
