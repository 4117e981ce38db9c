"""The solver under test, and the terms on which it is tested."""

import math
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

from attrs import asdict, frozen

from railspec.domain.axioms import likely
from railspec.formats import InputError
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature, Solver, features_of
from railspec.solvers.registry import as_solver, solver_names
from railspec.spec.planting.setting import LIMITS
from railspec.spec.planting.sizes import ANY_SIZE, Size

AnySolver = str | Solver | Callable[..., Any]
"""A registered name, ``module:attribute``, ``cmd:COMMAND``, a solver or a plain function."""

DEFAULT_TIME_LIMIT = 3.0
LONGEST_TIME_LIMIT = 86_400

LEAST_SIZE = Size(assemblies=2, rides=10, days=1)
"""No solver may declare less, or hardly a problem would be left."""


@frozen
class Scope:
    """All that the generated problems depend on. Without `large`, they are all tiny."""

    features: frozenset[Feature]
    seed: int = 0
    large: bool = True
    largest: Size = ANY_SIZE


@frozen
class Subject:
    """`features`, `exact` and `largest` are the solver's own unless the user declared others."""

    source: AnySolver
    features: frozenset[Feature]
    exact: bool
    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0
    large: bool = True
    largest: Size = ANY_SIZE

    @property
    def scope(self) -> Scope:
        return Scope(self.features, self.seed, self.large, self.largest)

    def takes(self, problem: Problem) -> bool:
        """Whether a problem is within the features and the size that the solver declares."""
        return features_of(problem) <= self.features and self.largest.holds(problem)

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
    largest: Mapping[str, int] | str | None = None,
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
    own = getattr(solver, "largest", None) or getattr(getattr(solver, "function", None), "largest", {})
    is_exact, size = (
        bool(solver.exact if exact is None else exact),
        _size(own if largest is None else largest),
    )
    return Subject(source, declared, is_exact, time_limit, seed, large, size)


def _size(limits: Mapping[str, int] | str) -> Size:
    """From a mapping, or from words such as ``assemblies=12,days=3``."""
    if isinstance(limits, str):
        words = (word.partition("=") for word in limits.split(",") if word.strip())
        given: Mapping[str, object] = {name.strip(): most.strip() for name, _, most in words}
    elif isinstance(limits, Mapping):
        given = limits
    else:
        raise InputError.because("largest", f"must be like {{'assemblies': 12}}, not {limits!r}", "usage")
    least = asdict(LEAST_SIZE)
    for name, most in given.items():
        if name not in least:
            raise InputError.because(
                "largest", f"takes assemblies=N, rides=N and days=N, not {name!r}", "usage"
            )
        if not (str(most).isdecimal() and int(str(most)) >= least[name]):
            message = f"{name} must be a whole number of at least {least[name]}, not {most!r}"
            raise InputError.because("largest", message, "usage")
    return Size(**{name: int(str(most)) for name, most in given.items()})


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
