"""Loading what `packing` made, so that the function finds its surroundings as it left them."""

import io
import os
import pickle
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from railspec.spec.kit.processes import SCRATCH

STAND_IN = """
from pathlib import Path
from railspec.spec.kit.unpacking import settle

globals().update(settle(Path(__file__).with_suffix(".pickle").read_bytes())[1])
"""
"""What a spawned process of the solver runs in place of the user's script, which may have no main guard."""


class Resident(NamedTuple):
    """A function or class that goes by value, and that a process pool will look for in its module."""

    module: str
    file: str | None
    name: str
    thing: object


class Attribute(NamedTuple):
    """A name in a module, which is imported, or else run from its `file`."""

    module: str
    file: str | None
    name: str


def unpack(data: bytes) -> Any:
    """The function, in a runner."""
    script = Path(os.environ[SCRATCH], "stand_in.py")
    before = set(sys.modules)
    function, in_script = settle(data)
    if in_script or any(is_made_up(sys.modules[name]) for name in set(sys.modules) - before):
        script.write_text(STAND_IN, encoding="utf-8")
        script.with_suffix(".pickle").write_bytes(data)
        sys.modules["__main__"].__file__ = str(script)
    return function


def settle(data: bytes) -> tuple[Any, dict[str, object]]:
    """The function, and the residents of the script. Each resident is put where it lived."""
    function, residents = _Unpickler(io.BytesIO(data)).load()
    for module, file, name, thing in residents:
        setattr(_module_for(module, file), name, thing)
    return function, {it.name: it.thing for it in residents if it.module == "__main__"}


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, attribute: Attribute) -> object:
        module, file, name = attribute
        return getattr(import_module(module) if file is None else _run_again(module, file), name)


def _run_again(name: str, file: str) -> ModuleType:
    """Under another name, so that a main guard holds."""
    if (name := f"{name}_again") not in sys.modules:
        spec = spec_from_file_location(name, file)
        if spec is None or spec.loader is None:
            raise ImportError(f"{file} is no module")
        spec.loader.exec_module(_entered(module_from_spec(spec)))
    return sys.modules[name]


def _module_for(name: str, file: str | None) -> ModuleType:
    if name not in sys.modules:
        _entered(ModuleType(name)).__file__ = file
    return sys.modules[name]


def _entered(module: ModuleType) -> ModuleType:
    """Pickle imports the outermost package of a module, so that must be there too."""
    vars(module)["__made_up__"] = True
    sys.modules[module.__name__] = module
    try:
        import_module(package := module.__name__.partition(".")[0])
    except ImportError:
        sys.modules[package] = ModuleType(package)
    return module


def is_made_up(module: object) -> bool:
    """Whether it was put here by unpacking, and not by an import."""
    return type(module) is ModuleType and "__made_up__" in vars(module)
