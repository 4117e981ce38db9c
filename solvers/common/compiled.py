"""Inner loops are plain Python. numba compiles them, without holding up the clock."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from inspect import getfile
from pathlib import Path
from tempfile import TemporaryDirectory
from types import FunctionType
from typing import Any, TypeVar

import numpy as np
from attrs import astuple, evolve, fields

from railspec.solvers.clock import Clock
from railspec.solvers.common.loop_cache import Cache, checksum

T = TypeVar("T")

STEPS_PLAIN, STEPS_COMPILED = 20_000, 5_000_000
"""How much a loop may do between two looks at the clock."""
SLOW_SECONDS = 0.05
GLANCE_SECONDS = 0.2
LOADING_SECONDS = 0.5

COMPILE = """
import pickle, sys
sys.path[:] = sys.argv[1:]
kernel, types = pickle.loads(sys.stdin.buffer.read())
kernel.compile(types)
"""

_registered: set[Callable[..., Any]] = set()
_lock = threading.Lock()
atexit.register(_lock.acquire, timeout=LOADING_SECONDS)  # loading needs LLVM too


class Kernel:
    """A loop with the helpers that it calls. None of them allocates, and each call has the same types."""

    def __init__(self, loop: Callable[..., Any], *helpers: Callable[..., Any]) -> None:
        self.run = self._loop = loop
        self.is_compiled = self._is_slow = False
        self._helpers, self._seconds = helpers, 0.0
        self._compiler: threading.Thread | None = None

    @property
    def steps(self) -> int:
        return STEPS_COMPILED if self.is_compiled else STEPS_PLAIN

    def __call__(self, clock: Clock, *arguments: Any) -> Any:
        """Run the loop, compiled if it has proved slow and the compiler is done."""
        if self._seconds > SLOW_SECONDS and self._compiler is None:
            self.compile_apart(clock, *arguments)
        clock.tick()
        started = clock.elapsed
        result = self.run(*arguments)
        self._seconds += clock.elapsed - started
        return result

    def compile_apart(self, clock: Clock, *arguments: Any) -> None:
        """Load the loop from numba's cache. If that lacks it, return at once, while another process fills it.

        That leaves the interpreter to the search, and LLVM can crash a process that exits while it compiles.
        The other process goes on if we end sooner, or short runs would never gain from the cache.
        """

        def work() -> None:
            with suppress(ImportError):  # numba refuses to load beside a numpy that is too new for it
                types = types_of(*arguments)
                if not self._fetch(types):
                    with suppress(OSError), TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                        self._fetch(types, folder)

        if self._compiler is None and find_spec("numba"):
            self._compiler = threading.Thread(target=work, daemon=True)
            self._compiler.start()
        while self._compiler and self._compiler.is_alive() and not self._is_slow:
            clock.tick()
            self._compiler.join(SLOW_SECONDS)

    def compile(self, types: tuple[Any, ...]) -> None:
        """Fill the cache, in this process."""
        with _lock:
            Cache(self._jitted()).compile(types)

    def _fetch(self, types: tuple[Any, ...], folder: str | None = None) -> bool:
        """Whether the loop was loaded in the end, from the usual cache or one in a temporary folder."""
        with suppress(OSError, RuntimeError):  # the folder is missing, full or not ours
            cache = self._load(types, folder)
            if self.is_compiled:
                return True
            self._is_slow = True
            if cache.is_being_filled:
                while cache.is_being_filled:
                    time.sleep(GLANCE_SECONDS)
                self._load(types, folder)
            if not self.is_compiled:
                self._have_compiled(types, cache, folder)
                self._load(types, folder)
        return self.is_compiled

    def _load(self, types: tuple[Any, ...], folder: str | None) -> Cache:
        with _lock:
            cache = Cache(loop := self._jitted(), folder)
            if cache.load(types):
                self.run, self.is_compiled = loop, True
        return cache

    def _have_compiled(self, types: tuple[Any, ...], cache: Cache, folder: str | None) -> None:
        command = [sys.executable, "-P", "-c", COMPILE, *map(str, sys.path)]
        options: dict[str, Any] = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
        if folder:
            options["env"] = os.environ | {"NUMBA_CACHE_DIR": folder}
        with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, **options) as process:
            if folder:
                atexit.register(process.kill)  # no later run would find its work
            cache.claim_for(process.pid)
            process.communicate(pickle.dumps((Kernel(self._loop, *self._helpers), types)))

    def _jitted(self) -> Any:
        numba, extending = import_module("numba"), import_module("numba.extending")
        for helper in set(self._helpers) - _registered:
            extending.register_jitable(forceinline=True, error_model="numpy", _nrt=False)(helper)
            _registered.add(helper)
        # numba's cache watches only the file of the loop, so its name has to stand for all the sources.
        loop = FunctionType(self._loop.__code__, self._loop.__globals__)
        sources = {Path(getfile(function)) for function in (self._loop, *self._helpers)}
        loop.__qualname__ += f"_{checksum(sorted(sources))}"
        return numba.njit(error_model="numpy", nogil=True, _nrt=False)(loop)


def types_of(*arguments: Any) -> tuple[Any, ...]:
    return tuple(map(import_module("numba").typeof, arguments))


def packed(tables: T, rows: int | None = None) -> T:
    """A named tuple with each list as an array. A compiled loop reads its records as it would objects."""

    def array(table: list[Any]) -> Any:
        if isinstance(table[0], int):
            return np.array(table, dtype=np.int64)
        columns = np.dtype([(field.name, field.type) for field in fields(type(table[0]))], align=True)
        return np.array([astuple(row, recurse=False) for row in table], dtype=columns).view(np.recarray)

    parts: Any = tables
    return type(tables)(*(array(part[:rows]) if isinstance(part, list) else part for part in parts))


def unpacked(record: Callable[..., T], rows: Any) -> list[T]:
    """Copies of some records, packed or not."""
    return list(map(evolve, rows)) if isinstance(rows, list) else [record(*row) for row in rows.tolist()]
