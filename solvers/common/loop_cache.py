"""numba's cache of one loop. It runs whatever that holds, so we keep a checksum of the files."""

import time
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any
from zlib import crc32

import psutil

LONGEST_SECONDS = 120
"""A process that was given the cache to fill is waited for no longer than this."""


class Cache:
    def __init__(self, loop: Any, folder: str | None = None) -> None:
        config: Any = import_module("numba").config
        usual, config.CACHE_DIR = config.CACHE_DIR, folder or config.CACHE_DIR
        try:
            loop.enable_caching()
        finally:
            config.CACHE_DIR = usual
        self._loop, self._folder, self._name = loop, Path(loop.stats.cache_path), loop.py_func.__qualname__
        self._seal, self._claim = (self._folder / f"{self._name}.{end}" for end in ("checksum", "process"))

    @property
    def is_sound(self) -> bool:
        files = self._files()
        return bool(files) and self._seal.exists() and self._seal.read_bytes() == checksum(files).encode()

    @property
    def is_being_filled(self) -> bool:
        with suppress(OSError, ValueError, psutil.Error):
            is_recent = time.time() < self._claim.stat().st_mtime + LONGEST_SECONDS
            return is_recent and psutil.Process(int(self._claim.read_text())).status() != psutil.STATUS_ZOMBIE
        return False

    def claim_for(self, process: int) -> None:
        self._claim.write_text(str(process))

    def load(self, types: tuple[Any, ...]) -> bool:
        """Whether the loop could be loaded. Sound files may still be for another CPU, Python or numba."""
        events, loop = import_module("numba.core.event"), self._loop

        def refuse(_: object, event: Any) -> None:
            if event.data["dispatcher"] is loop:
                raise LookupError

        listener = type("Refusal", (events.Listener,), {"on_start": refuse, "on_end": lambda *_: None})
        if self.is_sound:
            with suppress(LookupError), events.install_listener("numba:compile", listener()):
                loop.compile(types)
        return bool(loop.signatures)

    def compile(self, types: tuple[Any, ...]) -> None:
        """Load the loop or compile it. Files that do not match the checksum are deleted."""
        if not (is_sound := self.is_sound):
            for file in self._files():
                file.unlink(missing_ok=True)
        self._loop.compile(types)
        if not is_sound or self._loop.stats.cache_misses:
            self._seal.write_text(checksum(self._files()))

    def _files(self) -> list[Path]:
        return sorted(self._folder.glob(f"*.{self._name}-*.nb[ic]"))


def checksum(files: Sequence[Path]) -> str:
    return f"{crc32(b''.join(file.read_bytes() for file in files)):x}"
