"""Inner loops are plain Python. numba compiles them, without holding up the clock."""

import threading
from collections.abc import Callable, Sequence, Sized
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from inspect import getfile
from pathlib import Path
from typing import Any, Protocol, TypeVar
from zlib import crc32

import numpy as np
from attrs import astuple, evolve, fields

from railspec.solvers.clock import Clock

T = TypeVar("T")

STEPS_PLAIN, STEPS_COMPILED = 20_000, 5_000_000
"""How much a loop may do between two looks at the clock."""
SLOW_SECONDS = 0.05
ARCS_PER_SECOND_OF_PATIENCE = 50

_registered: set[Callable[..., Any]] = set()
_lock = threading.Lock()


class Arcs(Protocol):
    @property
    def tail(self) -> Sized: ...


class Kernel:
    """A loop with the helpers that it calls. None of them allocates, and each call has the same types."""

    def __init__(self, loop: Callable[..., Any], *helpers: Callable[..., Any]) -> None:
        self.run, self.is_compiled = loop, False
        self._helpers, self._seconds = helpers, 0.0
        self._compiler: threading.Thread | None = None

    @property
    def steps(self) -> int:
        return STEPS_COMPILED if self.is_compiled else STEPS_PLAIN

    def __call__(self, clock: Clock, arcs: Arcs, *arguments: Any) -> Any:
        """Once the loop has proved slow, wait a while for the compiler, and then go on with or without it."""
        if self._seconds > SLOW_SECONDS and self._compiler is None and find_spec("numba"):
            self._compiler = threading.Thread(target=self.compile, args=(arcs, *arguments), daemon=True)
            self._compiler.start()
            until = clock.elapsed + min(clock.left / 2, len(arcs.tail) / ARCS_PER_SECOND_OF_PATIENCE)
            while self._compiler.is_alive() and clock.elapsed < min(until, clock.limit):
                self._compiler.join(SLOW_SECONDS)
        clock.tick()
        started = clock.elapsed
        result = self.run(arcs, *arguments)
        self._seconds += clock.elapsed - started
        return result

    def compile(self, *arguments: Any) -> None:
        with _lock, suppress(ImportError):  # numba refuses to load beside a numpy that is too new for it
            if self.is_compiled:
                return
            numba, extending = import_module("numba"), import_module("numba.extending")
            for helper in set(self._helpers) - _registered:
                extending.register_jitable(forceinline=True, error_model="numpy", _nrt=False)(helper)
                _registered.add(helper)
            # numba's cache watches only the file of the loop, so its name has to stand for the helpers.
            sources = sorted({Path(getfile(helper)) for helper in self._helpers})
            self.run.__qualname__ += f"_{_checksum(sources)}"
            compiler = numba.njit(error_model="numpy", nogil=True, _nrt=False)
            types = tuple(map(numba.typeof, arguments))
            try:
                loop = _with_cache(compiler(self.run), types)
            except Exception:  # the folder is missing, full or not ours; any other fault comes up again
                (loop := compiler(self.run)).compile(types)
            self.run, self.is_compiled = loop, True


def packed(tables: T) -> T:
    """A named tuple with each list as an array. A compiled loop reads its records as it would objects."""

    def array(rows: list[Any]) -> Any:
        if isinstance(rows[0], int):
            return np.array(rows, dtype=np.int64)
        columns = np.dtype([(field.name, field.type) for field in fields(type(rows[0]))], align=True)
        return np.array([astuple(row, recurse=False) for row in rows], dtype=columns).view(np.recarray)

    parts: Any = tables
    return type(tables)(*(array(part) if isinstance(part, list) else part for part in parts))


def unpacked(record: Callable[..., T], rows: Any) -> list[T]:
    """Copies of some records, packed or not."""
    return list(map(evolve, rows)) if isinstance(rows, list) else [record(*row) for row in rows.tolist()]


def _with_cache(loop: Any, types: tuple[Any, ...]) -> Any:
    """numba runs whatever its cache holds. So we keep a checksum, and delete files that do not match it."""
    loop.enable_caching()
    folder, name = Path(loop.stats.cache_path), loop.py_func.__qualname__
    seal = folder / f"{name}.checksum"

    def files() -> list[Path]:
        return sorted(folder.glob(f"*.{name}-*.nb[ic]"))

    if not (is_sound := seal.exists() and seal.read_bytes() == _checksum(files()).encode()):
        for file in files():
            file.unlink(missing_ok=True)
    loop.compile(types)
    if not is_sound or loop.stats.cache_misses:
        seal.write_text(_checksum(files()))
    return loop


def _checksum(files: Sequence[Path]) -> str:
    return f"{crc32(b''.join(file.read_bytes() for file in files)):x}"
