"""The Python reference: every name in an ``__all__``, described by its docstring."""

import ast
import inspect
import pkgutil
from collections.abc import Iterator
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from types import ModuleType

import railspec

PACKAGES = ("domain", "planning", "formats", "solvers", "report", "spec", "cli")


def public_modules() -> Iterator[ModuleType]:
    """`railspec` itself, then each module that has an ``__all__``."""
    yield railspec
    for name in PACKAGES:
        folder = Path(inspect.getfile(import_module(f"railspec.{name}"))).parent
        files = (file for file in folder.rglob("*.py") if "\n__all__" in file.read_text(encoding="utf-8"))
        paths = (".".join(file.relative_to(folder.parent).with_suffix("").parts) for file in files)
        for path in sorted(path.removesuffix(".__init__") for path in paths):
            yield import_module(f"railspec.{path}")


def docstring(module: ModuleType, name: str) -> str | None:
    """A name's own docstring, never an inherited one. That of a value is the string after its assignment."""
    if _is_definition(thing := getattr(module, name)):
        return thing.__doc__
    statements = ast.parse(inspect.getsource(module)).body
    for statement, following in pairwise([*statements, None]):
        match statement, following:
            case (
                ast.Assign([ast.Name(target)]) | ast.AnnAssign(ast.Name(target)),
                ast.Expr(ast.Constant(str(text))),
            ) if target == name:
                return inspect.cleandoc(text)
            case ast.ImportFrom(str(source), aliases), _ if name in (alias.name for alias in aliases):
                return docstring(pkgutil.resolve_name(source), name)
    return None


def _is_definition(thing: object) -> bool:
    return inspect.isclass(thing) or inspect.isroutine(thing)


def lines() -> Iterator[str]:
    """A section for each module. A name that an earlier section describes is only linked."""
    homes: dict[tuple[str, int], str] = {}
    for module in public_modules():
        yield from ("", f"## {module.__name__}", "", inspect.getdoc(module) or "", "")
        own, links = [], []
        for name in sorted(module.__all__, key=lambda name: (not name.islower(), name)):
            path = f"{module.__name__}.{name}"
            if (home := homes.setdefault((name, id(getattr(module, name))), path)) == path:
                own.append(name)
            else:
                links.append(f"{{py:obj}}`~{home}`")
        if links:
            yield from (f"It also offers {', '.join(links)}.", "")
        yield from ("```{eval-rst}", f".. py:currentmodule:: {module.__name__}", "")
        for name in own:
            yield from (*_entry(module, name), "")
        yield "```"


def _entry(module: ModuleType, name: str) -> Iterator[str]:
    thing = getattr(module, name)
    if not _is_definition(thing):
        yield from (f".. py:data:: {name}", "")
        yield from (f"   {line}" for line in (docstring(module, name) or "").splitlines())
    elif inspect.isclass(thing):
        directive = "autoexception" if issubclass(thing, BaseException) else "autoclass"
        yield from (f".. {directive}:: {name}", "   :members:", "   :undoc-members:")
    else:
        yield f".. autofunction:: {name}"
