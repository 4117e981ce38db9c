"""Every axiom and every contract in `domain` and `planning`, found by looking, so that none is missed."""

import inspect
import pkgutil
import re
from importlib import import_module

from railspec.domain.axioms import Lawful

CORE = r"(?!.*(rotation|rolling|events))"
"""The modules whose axioms and contracts are not fired in a test folder of their own."""


def modules(pattern):
    """Those whose names match a regular expression."""
    for package in map(import_module, ("railspec.domain", "railspec.planning")):
        found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        yield from (import_module(module.name) for module in found if re.match(pattern, module.name))


def definitions(pattern):
    """The functions and classes that these modules define."""
    for module in modules(pattern):
        for thing in vars(module).values():
            if getattr(thing, "__module__", None) == module.__name__ and hasattr(thing, "__qualname__"):
                yield thing


def axioms(pattern=""):
    """Each axiom by its qualified name."""
    classes = (
        thing for thing in definitions(pattern) if inspect.isclass(thing) and issubclass(thing, Lawful)
    )
    return {check.__qualname__: check for cls in classes for check in cls.axioms}


def contracts(pattern=""):
    """Each precondition, postcondition and invariant, as its owner's name and its description."""
    found = set()
    for thing in definitions(pattern):
        for owner in (thing, *(vars(thing).values() if inspect.isclass(thing) else ())):
            before = [contract for group in getattr(owner, "__preconditions__", ()) for contract in group]
            after = [*getattr(owner, "__postconditions__", ()), *getattr(owner, "__invariants__", ())]
            found |= {(owner.__qualname__, contract.description) for contract in before + after}
    return found


def returning(wrong, function, monkeypatch):
    """Swap the body of a function for one that returns a wrong result, and leave its contracts in place."""
    body = inspect.unwrap(function)
    monkeypatch.setitem(body.__globals__, "WRONG", wrong)
    monkeypatch.setattr(body, "__code__", (lambda *_, **__: WRONG).__code__)  # noqa: F821
