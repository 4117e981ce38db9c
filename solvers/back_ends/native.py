"""Calling the C interfaces of the SCIP and HiGHS that come with OR-Tools.

OR-Tools' own wrappers can stop neither, and hand nothing over before the end. Of HiGHS they lose the bound
and a stopped run's solution, and they crash on a start solution.
"""

import ctypes
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from railspec.solvers.back_ends.task import LibraryError, Numbers


def bundled(name: str) -> Any:
    """The shared library in OR-Tools' package that has `name` in its name."""
    package = find_spec("ortools")
    for folder in (package and package.submodule_search_locations) or ():
        for path in sorted(Path(folder, ".libs").glob(f"*{name}*")):
            return ctypes.CDLL(str(path))
    raise LibraryError(f"this installation of OR-Tools has no {name} library. Install it with pip")


def address(array: Numbers) -> ctypes.c_void_p:
    """Of a contiguous array, which the caller must keep alive."""
    return ctypes.c_void_p(array.ctypes.data)
