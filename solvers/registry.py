"""Finding a solver by name: in the entry-point group ``railspec.solvers``, or as ``module:attribute``."""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from attrs import frozen

from railspec.domain.axioms import likely
from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import Problem
from railspec.solvers.protocol import ALL_FEATURES, Feature, OnProgress, Solver


class UnknownSolverError(ValueError):
    """A name leads to no solver."""


@frozen
class FunctionSolver:
    """A plain function as a solver.

    It gets the problem, and whichever of `time_limit`, `seed` and `progress` it names. It returns an
    Answer, a Plan (which claims `feasible`) or None (`unknown`).
    """

    name: str
    function: Callable[..., Any]
    features: frozenset[Feature] = ALL_FEATURES
    exact: bool = False

    def solve(self, problem: Problem, *, time_limit: float, seed: int, progress: OnProgress) -> Answer:
        offered = {"time_limit": time_limit, "seed": seed, "progress": progress}
        wanted = inspect.signature(self.function).parameters
        takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in wanted.values())
        result = self.function(
            problem, **{key: offered[key] for key in offered if takes_all or key in wanted}
        )
        if result is None:
            return Answer(Status.UNKNOWN, reason="it found no plan")
        return Answer(Status.FEASIBLE, result) if isinstance(result, Plan) else result


@cache
def _registered() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="railspec.solvers")}


def solver_names() -> list[str]:
    """The names of the installed solvers."""
    return sorted(_registered())


def load_solver(name: str) -> Solver:
    """The solver with a registered name, or at ``module:attribute``, also in the current folder."""
    if name not in _registered() and ":" not in name:
        hint = likely(name, _registered()) or f"; choose {', '.join(solver_names())} or module:attribute"
        raise UnknownSolverError(f"unknown solver {name!r}{hint}")
    try:
        with _current_folder_importable():
            found = _registered()[name].load() if name in _registered() else resolve_name(name)
        return as_solver(found() if inspect.isclass(found) else found, name)
    except Exception as error:
        raise UnknownSolverError(
            f"solver {name!r} cannot be loaded: {type(error).__name__}: {error}"
        ) from error


def as_solver(thing: object, name: str | None = None) -> Solver:
    """A solver, from its name, from a plain function, or as it is."""
    if isinstance(thing, Solver):
        return thing
    if isinstance(thing, str) and name is None:
        return load_solver(thing)
    if callable(thing):
        features = frozenset(map(Feature, getattr(thing, "features", ALL_FEATURES)))
        name = name or getattr(thing, "__name__", "solver")
        return FunctionSolver(str(name), thing, features, bool(getattr(thing, "exact", False)))
    raise TypeError("it is neither a function nor an object with name, features, exact and solve")


@contextmanager
def _current_folder_importable() -> Iterator[None]:
    folder = str(Path.cwd())
    sys.path.append(folder)
    try:
        yield
    finally:
        sys.path.reverse()
        sys.path.remove(folder)
        sys.path.reverse()
