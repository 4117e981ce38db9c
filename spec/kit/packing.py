"""Pickling a function for a fresh process, wherever it was defined and whatever it holds.

What that process can import goes by name. The rest goes by value: lambdas, local functions, and the
contents of a script or of a module that is not on the path. What cannot be pickled at all, such as an
object with a lock, goes as the attribute of a module, which is then run again.
"""

import io
import os
import sys
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from railspec.spec.kit.unpacking import Attribute, Resident, is_made_up

_registering = threading.RLock()
if hasattr(os, "register_at_fork"):  # or a fork might find it held for ever
    os.register_at_fork(
        before=_registering.acquire, after_in_parent=_registering.release, after_in_child=_registering.release
    )


class Parcel(NamedTuple):
    """If it `has_attributes`, these may turn out to be missing once their module has run again."""

    data: bytes
    has_attributes: bool = False


def pack(function: object) -> Parcel:
    """For `unpack`. Raises whatever pickling raises, if there is no way."""
    try:
        return Parcel(_Pickler.packed(function))
    except Exception:
        return Parcel(_ResourcefulPickler.packed(function), has_attributes=True)


def pack_plainly(thing: object) -> bytes:
    """For `pickle.loads`."""
    with _Pickler.writing() as (pickler, file):
        pickler.dump(thing)
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._is_foreign: dict[str, bool] = {}
        self._registered: list[ModuleType] = []
        self._residents: list[Resident] = []

    @classmethod
    @contextmanager
    def writing(cls) -> Iterator[tuple["_Pickler", io.BytesIO]]:
        """cloudpickle's list of modules that go by value is global, so it is left as it was."""
        pickler = cls(file := io.BytesIO())
        with _registering:
            try:
                yield pickler, file
            finally:
                for module in pickler._registered:
                    cloudpickle.unregister_pickle_by_value(module)

    @classmethod
    def packed(cls, function: object) -> bytes:
        """The list is filled while the function is pickled, and so must come after it."""
        with cls.writing() as (pickler, file):
            pickler.dump((function, pickler._residents))
        return file.getvalue()

    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, ModuleType):
            self._goes_by_value(thing)
        elif isinstance(thing, FunctionType | type):
            module, name = sys.modules.get(thing.__module__), thing.__qualname__
            if module and self._goes_by_value(module) and vars(module).get(name) is thing:
                self._residents.append(Resident(thing.__module__, _file_of(module), name, thing))
        return super().reducer_override(thing)

    def _goes_by_value(self, module: ModuleType) -> bool:
        if (name := module.__name__) not in self._is_foreign:
            self._is_foreign[name] = sys.modules.get(name) is module and not _is_importable(module)
            if self._is_foreign[name] and name not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                self._registered.append(module)
        return self._is_foreign[name]


class _ResourcefulPickler(_Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._homes: dict[int, list[tuple[ModuleType, str]]] = defaultdict(list)
        for module in list(sys.modules.values()):
            for name, thing in list(vars(module).items()) if type(module) is ModuleType else ():
                self._homes[id(thing)].append((module, name))

    def persistent_id(self, thing: object) -> Attribute | None:
        homes = self._homes.get(id(thing))
        if homes and not _can_be_pickled(thing):
            for module, name in homes:
                if _is_importable(module):
                    return Attribute(module.__name__, None, name)
            for module, name in homes:
                if _can_run_again(module):
                    return Attribute(module.__name__, _file_of(module), name)
        self._homes.pop(id(thing), None)
        return None

    def reducer_override(self, thing: Any) -> Any:
        """A thread pool is made anew, since a fork would lack its threads."""
        pools = sys.modules.get("concurrent.futures.thread")
        if pools and type(thing) is pools.ThreadPoolExecutor and hasattr(thing, "_initargs"):
            return type(thing), (thing._max_workers, "", thing._initializer, thing._initargs)
        return super().reducer_override(thing)


def _can_be_pickled(thing: object) -> bool:
    try:
        pack_plainly(thing)
    except Exception:
        return False
    return True


def _file_of(module: ModuleType) -> str | None:
    file = vars(module).get("__file__")
    return file if isinstance(file, str) else None


def _is_importable(module: ModuleType) -> bool:
    """Whether its name leads a fresh process to this very module."""
    name, file = module.__name__, _file_of(module)
    if name in ("__main__", "__mp_main__") or is_made_up(module):
        return False
    if name.partition(".")[0] in ("railspec", *sys.stdlib_module_names) and module.__spec__:
        return True
    if _is_being_imported(module) and not hasattr(module, "__path__"):
        return False
    if file is None or not file.endswith(".py"):
        return _found(name.partition(".")[0]) is not None
    spec = _found(name)
    return bool(spec and spec.origin and Path(spec.origin).resolve() == Path(file).resolve())


def _is_being_imported(module: ModuleType) -> bool:
    """Then its import is what led here, and would do so again."""
    return bool(getattr(module.__spec__, "_initializing", False))


def _found(name: str) -> ModuleSpec | None:
    """What an import would find if nothing had been imported yet."""
    parent, path = name.rpartition(".")[0], None
    if parent and not (path := getattr(_found(parent), "submodule_search_locations", None)):
        return None
    for finder in sys.meta_path:
        with suppress(Exception):
            if spec := finder.find_spec(name, path):
                return spec
    return None


def _can_run_again(module: ModuleType) -> bool:
    """A script can, if it has a main guard."""
    import ast

    if _is_being_imported(module):
        return False
    with suppress(OSError, SyntaxError, ValueError):
        statements = ast.parse(Path(_file_of(module) or "").read_bytes()).body
        tests = (ast.unparse(statement.test) for statement in statements if isinstance(statement, ast.If))
        return module.__name__ != "__main__" or any("__name__" in t and "__main__" in t for t in tests)
    return False
