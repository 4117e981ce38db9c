"""The keeper: a small process that runs one command after another, and ends all that each has started.

It runs no foreign code, so it can always do that: when the command ends, when it is told to, or when its
caller is gone. Orders come on standard input. It reports a command's standard output as bytes, and then
its exit code. Standard error is shared. It imports little, since every worker waits for it to start.
"""

import marshal
import os
import subprocess
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from railspec.spec.kit.forking import Forked
from railspec.spec.kit.processes import Descendants, write_all

NAP_SECONDS = 0.1
DRAIN_SECONDS = 2
"""How long a pipe is still read if a process beyond our reach holds it open."""
CANNOT_START = 127

Start = tuple[list[str], dict[str, str], str, str | None, bool]
"""The words, environment and folder of a command, the file that is its input, and whether it only logs."""
Order = Start | bytes | int | None
"""A command to start; input for it, which ends with empty bytes; its exit code; or None, to quit."""


def keep(caller: int, scratch: str, forked: Callable[[], None] | None = None) -> None:
    """Serve orders, and at last remove the scratch folder. `forked` is run in place of any command."""
    descendants, orders, run = Descendants(), SimpleQueue[Order](), None
    Thread(target=_listen, args=(orders,), daemon=True).start()
    try:
        while (order := _next(orders, caller, descendants if run else None)) is not None:
            if isinstance(order, tuple):
                run = _started(order, orders, forked)
            elif run and isinstance(order, bytes):
                if not order:  # it may now end, and leave orphans
                    descendants.look()
                run.input.put(order)
            elif run:
                run.end(descendants)
                run = None
                _report(order)
    finally:
        if run:
            run.end(descendants)
        _remove(scratch)


class _Run:
    def __init__(self, start: Start, orders: SimpleQueue[Order], forked: Callable[[], None] | None) -> None:
        words, environment, folder, file, only_logs = start
        source, feed = os.pipe() if file is None else (os.open(file, os.O_RDONLY), None)
        output, sink = os.pipe()
        self._process: Forked | subprocess.Popen[bytes]
        try:
            if forked:
                os.environ.update(environment)
                self._process = Forked(forked, (source, sink, 2), (feed, output))
            else:
                self._process = subprocess.Popen(
                    words,
                    stdin=source,
                    stdout=2 if only_logs else sink,
                    stderr=2,
                    env=environment,
                    cwd=folder,
                    start_new_session=True,
                )
        finally:
            os.close(source)
            os.close(sink)
        self.input = SimpleQueue[bytes]()
        self._is_over = False
        self._waiter = Thread(target=lambda: orders.put(self._process.wait()), daemon=True)
        self._relay = Thread(target=self._pass_on, args=(output,), daemon=True)
        self._waiter.start()
        self._relay.start()
        if feed is not None:
            Thread(target=self._feed, args=(feed,), daemon=True).start()

    def end(self, descendants: Descendants) -> None:
        descendants.look()
        with suppress(OSError):
            self._process.kill()
        self._waiter.join()
        descendants.end(self._process.pid)
        self.input.put(b"")
        self._relay.join(DRAIN_SECONDS)
        self._is_over = True

    def _feed(self, pipe: int) -> None:
        with suppress(OSError):
            while data := self.input.get():
                write_all(pipe, data)
        os.close(pipe)

    def _pass_on(self, pipe: int) -> None:
        while (data := os.read(pipe, 1 << 16)) and not self._is_over:
            _report(data)
        os.close(pipe)


def _started(start: Start, orders: SimpleQueue[Order], forked: Callable[[], None] | None) -> _Run | None:
    try:
        return _Run(start, orders, forked)
    except (OSError, ValueError) as error:
        write_all(2, f"It cannot be started: {error}\n".encode(errors="replace"))
        _report(CANNOT_START)
        return None


def _listen(orders: SimpleQueue[Order]) -> None:
    with suppress(EOFError, OSError, ValueError), open(0, "rb", closefd=False) as pipe:
        while True:
            orders.put(marshal.load(pipe))
    orders.put(None)


def _next(orders: SimpleQueue[Order], caller: int, watched: Descendants | None) -> Order:
    """The caller's end shows as the end of its orders, unless a fork of it still holds that pipe."""
    while os.name == "nt" or os.getppid() == caller:
        with suppress(Empty):
            return orders.get(timeout=NAP_SECONDS)
        if watched:
            watched.look()
    return None


def _report(news: bytes | int) -> None:
    with suppress(OSError):
        write_all(1, marshal.dumps(news))


def _remove(folder: str) -> None:
    import shutil

    shutil.rmtree(folder, ignore_errors=True)
