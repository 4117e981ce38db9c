"""The programs whose mechanical mutants the kit is measured on. A solver's process imports this."""

import sys
from importlib import import_module
from typing import Any

from attrs import frozen

from railspec.planning import Answer, Problem
from railspec.solvers import Feature, load_solver
from railspec.solvers.registry import as_solver
from tests.assurance.mutants import Mutant
from tests.kit.planted import ROOT, load_with

EXAMPLE, READER = "example", "reader"

SOURCES = {
    "auto": ("solvers/auto/**/*.py", "solvers/graph/*.py", "solvers/trim.py"),
    "cp-sat": ("solvers/cp_sat/*.py",),
    "routing-mip": ("solvers/routing/*.py",),
    "scenario-mip": ("solvers/scenario/*.py",),
    EXAMPLE: ("examples/example-solver/one_change.py",),
    READER: ("formats/decode.py", "formats/quantities.py", "formats/keys.py"),
}
"""The reader's subject is `auto`, which gets each problem by way of its file."""


@frozen
class Mutated:
    """A subject, with a mutant in its source or with none."""

    name: str
    mutant: Mutant | None = None

    @property
    def features(self) -> frozenset[Feature]:
        return _solver(self.name).features

    @property
    def exact(self) -> bool:
        return _solver(self.name).exact

    def solve(self, problem: Problem, **options: Any) -> Answer:
        if self.mutant and not _planted:
            _planted.append(mutant := self.mutant)
            load_with(lambda _, source: mutant.planted_in(source), [mutant.path])
            for module in [name for name in sys.modules if name.startswith(_LOADED_EARLY)]:
                del sys.modules[module]
        if self.name == READER:
            problem = read_again(problem)
        return _solver(self.name).solve(problem, **options)


def written(problem: Problem) -> bytes:
    formats = import_module("railspec.formats")
    return import_module("railspec.formats.files").dump_json(formats.problem_to_json(problem)).encode()


def read_again(problem: Problem) -> Problem:
    document = import_module("railspec.formats.files").parse_json(written(problem), "problem")
    return import_module("railspec.formats").problem_from_json(document)


def _solver(name: str) -> Any:
    if name != EXAMPLE:
        return load_solver("auto" if name == READER else name)
    if (folder := str(ROOT / "examples/example-solver")) not in sys.path:
        sys.path.append(folder)
    return as_solver(import_module("one_change").solve)


_planted: list[Mutant] = []
_LOADED_EARLY = ("railspec.formats", "railspec.solvers.routing", "railspec.solvers.scenario", "one_change")
