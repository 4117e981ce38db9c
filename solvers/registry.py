"""Finding a solver by name: in the entry-point group ``railspec.solvers``, or as ``module:attribute``.

The group ``railspec.solver_prefixes`` has the functions that make a solver of a name such as ``cmd:COMMAND``.
"""

import inspect
import re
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


@cache
def _prefixes() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="railspec.solver_prefixes")}


def solver_names() -> list[str]:
    """The names of the installed solvers."""
    return sorted(_registered())


def load_solver(name: str) -> Solver:
    """The solver with a registered name, or at ``module:attribute``, also in the current folder.

    ``cmd:COMMAND`` and ``cmd-stream:COMMAND`` name a program.
    """
    prefix, colon, _ = name.partition(":")
    if colon and prefix in _prefixes():
        return as_solver(_prefixes()[prefix].load()(name))
    if name not in _registered() and ":" not in name:
        hint = likely(name, _registered()) or f"; choose {', '.join(solver_names())} or module:attribute"
        raise UnknownSolverError(f"unknown solver {name!r}{hint}")
    if name not in _registered() and not all(map(str.isidentifier, filter(None, re.split("[.:]", name)))):
        raise UnknownSolverError(f"solver {name!r} is no module:attribute; name a program as cmd:COMMAND")
    try:
        with _current_folder_importable():
            found = _registered()[name].load() if name in _registered() else resolve_name(name)
        return as_solver(found, name)
    except Exception as error:
        raise UnknownSolverError(
            f"solver {name!r} cannot be loaded: {type(error).__name__}: {error}"
        ) from error


def as_solver(thing: object, name: str | None = None) -> Solver:
    """A solver, from its name, its class or a plain function, or as it is."""
    if inspect.isclass(thing):
        thing = thing()
    if isinstance(thing, Solver):
        return thing
    if isinstance(thing, str) and name is None:
        return load_solver(thing)
    if callable(thing):
        declared = getattr(thing, "features", ALL_FEATURES)
        features = frozenset(map(Feature, [declared] if isinstance(declared, str) else declared))
        name = name or getattr(thing, "__name__", "solver")
        return FunctionSolver(str(name), thing, features, bool(getattr(thing, "exact", False)))
    raise TypeError("it is neither a function nor an object with name, features, exact and solve")


@contextmanager
def _current_folder_importable() -> Iterator[None]:
    """If a module comes from there, the folder stays on the path: it may import its siblings at any time."""
    folder, before = Path.cwd(), set(sys.modules)
    if str(folder) in sys.path:
        yield
        return
    sys.path.append(str(folder))
    is_needed = False
    try:
        yield
        is_needed = any(_lies_in(folder, name) for name in set(sys.modules) - before if "." not in name)
    finally:
        if not is_needed and str(folder) in sys.path:
            sys.path.reverse()
            sys.path.remove(str(folder))
            sys.path.reverse()


def _lies_in(folder: Path, name: str) -> bool:
    spec = getattr(sys.modules.get(name), "__spec__", None)
    places = (spec.submodule_search_locations or [spec.origin]) if spec else []
    return any(place and Path(place).parent == folder for place in places)
