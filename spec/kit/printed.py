"""What a runner prints, call by call."""

import os
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from railspec.spec.kit.keeper import DRAIN_SECONDS
from railspec.spec.kit.threads import OWN_THREAD

KEPT_OUTPUT = 20_000
MARK_SECONDS = 60


class Printed:
    """Reads a pipe in which `mark` follows the output of each call, and keeps the end of each."""

    def __init__(self, pipe: int, mark: bytes) -> None:
        self._calls, self._unfinished = SimpleQueue[bytes](), b""
        self._reader = Thread(target=self._read, args=(pipe, mark), name=OWN_THREAD, daemon=True)
        self._reader.start()

    def of_next_call(self) -> str:
        """For a call that was answered, so that its mark is on the way."""
        with suppress(Empty):
            return _text(self._calls.get(timeout=MARK_SECONDS))
        return ""

    def rest(self) -> str:
        """For a runner that has ended."""
        self._reader.join(DRAIN_SECONDS)
        finished = [self._calls.get() for _ in range(self._calls.qsize())]
        return _text(b"".join((*finished, self._unfinished)))

    def _read(self, pipe: int, mark: bytes) -> None:
        while more := os.read(pipe, 1 << 16):
            *finished, unfinished = (self._unfinished + more).split(mark)
            self._unfinished = unfinished[-KEPT_OUTPUT - len(mark) :]
            for printed in finished:
                self._calls.put(printed[-KEPT_OUTPUT:])
        os.close(pipe)


def _text(printed: bytes) -> str:
    return printed[-KEPT_OUTPUT:].decode(errors="replace").replace("\r\n", "\n").strip()
