"""The caller's side of a `keeper`: commands that can be fed, read with a deadline, and ended for good."""

import marshal
import os
import shutil
import subprocess
import sys
import tempfile
import time
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Condition, Thread

from railspec.spec.kit.forking import Forked
from railspec.spec.kit.keeper import DRAIN_SECONDS, NAP_SECONDS, Order, keep
from railspec.spec.kit.processes import SCRATCH, write_all
from railspec.spec.kit.threads import OWN_THREAD

QUIT_SECONDS = 30

START = """
import os, sys
caller, scratch, folder, *paths = sys.argv[1:]
for name in "railspec", "railspec.spec", "railspec.spec.kit":
    sys.modules[name] = type(sys)(name)
    sys.modules[name].__path__ = [folder]
sys.path += paths
from railspec.spec.kit.keeper import keep
keep(int(caller), scratch)
os._exit(0)
"""
"""It passes over site-packages and the packages above this one."""


class Output:
    """What the latest command has printed and no one has taken, up to a little more than `limit` bytes."""

    def __init__(self, limit: float) -> None:
        self.data, self.limit = bytearray(), limit
        self.has_ended = True
        self.code: int | None = None
        self.changed = Condition()

    def collect(self, pipe: int) -> None:
        with suppress(EOFError, OSError, ValueError), os.fdopen(pipe, "rb") as reports:
            while True:
                self.note(marshal.load(reports))
        self.note(None)

    def note(self, news: bytes | int | None) -> None:
        with self.changed:
            if isinstance(news, bytes):
                self.data += news if len(self.data) <= self.limit else b""
            elif not self.has_ended:
                self.has_ended, self.code = True, news
            self.changed.notify_all()


class Kept:
    """Runs commands, one at a time. None outlives `close`, this object or this process.

    Ctrl-C does not reach them. Their standard error is `log`, or else our own.
    """

    def __init__(
        self, log: int | None = None, limit: float = float("inf"), forked: Callable[[], None] | None = None
    ) -> None:
        above = os.environ.get(SCRATCH, "")
        self.scratch = Path(
            tempfile.mkdtemp(prefix="railspec-", dir=above if above and Path(above).is_dir() else None)
        )
        self.output = Output(limit)
        self._owner = os.getpid()
        (orders, self._orders), (reports, sink) = os.pipe(), os.pipe()
        self._process: Forked | subprocess.Popen[bytes]
        try:
            if forked:
                work = partial(keep, self._owner, str(self.scratch), forked)
                self._process = Forked(work, (orders, sink, log or 2), (self._orders, reports))
            else:
                self._process = _keeper(self.scratch, orders, sink, log)
        except BaseException:
            os.close(self._orders)
            os.close(reports)
            self.scratch.rmdir()
            raise
        finally:
            os.close(orders)
            os.close(sink)
        self._quit = weakref.finalize(self, _quit, self._owner, self._process, self._orders, self.scratch)
        Thread(target=self.output.collect, args=(reports,), name=OWN_THREAD, daemon=True).start()

    @property
    def is_usable(self) -> bool:
        """A fork of the caller must leave its keeper alone."""
        return self._owner == os.getpid() and self._quit.alive and self._process.poll() is None

    def start(
        self, words: Sequence[str], told: dict[str, str], file: Path | None = None, only_logs: bool = False
    ) -> None:
        """It reads `file`, or else what is written. If it `only_logs`, its standard output joins the log."""
        with self.output.changed:
            self.output.data.clear()
            self.output.has_ended, self.output.code = False, None
        environment = os.environ | told | {SCRATCH: str(self.scratch)}
        self._order((list(words), environment, str(Path.cwd()), str(file) if file else None, only_logs))

    def write(self, data: bytes) -> None:
        """This never waits for the command to read. Empty bytes end its input."""
        self._order(data)

    def wait(self, seconds: float | None, enough: Callable[[bytearray], object] = lambda _: False) -> bool:
        """Until the command has ended, or has printed enough or too much. False if the time ran out."""
        output, lost = self.output, float("inf")
        deadline = float("inf") if seconds is None else time.monotonic() + seconds
        with output.changed:
            while not (enough(output.data) or output.has_ended or len(output.data) > output.limit):
                if (now := time.monotonic()) >= deadline:
                    return False
                if now >= lost:
                    output.note(None)
                elif not output.changed.wait(min(NAP_SECONDS, deadline - now)) and not self.is_usable:
                    lost = min(lost, now + DRAIN_SECONDS)
        return True

    def take(self, count: int | None = None) -> bytes:
        """The first so many bytes of the output, or all."""
        with self.output.changed:
            taken = bytes(self.output.data[:count])
            del self.output.data[:count]
        return taken

    def close(self, grace: float = 0) -> None:
        """End all processes. The command first has `grace` seconds to end at the end of its input."""
        try:
            if grace and self.is_usable and not self.output.has_ended:
                self.write(b"")
                self.wait(grace)
        finally:
            self._quit()

    def _order(self, order: Order) -> None:
        if self._quit.alive:
            with suppress(OSError):  # `wait` finds that it is gone
                write_all(self._orders, marshal.dumps(order))


def _keeper(scratch: Path, orders: int, sink: int, log: int | None) -> "subprocess.Popen[bytes]":
    arguments = (os.getpid(), scratch, Path(__file__).parent, *filter(None, sys.path))
    return subprocess.Popen(
        [sys.executable, "-S", "-P", "-c", START, *map(str, arguments)],
        stdin=orders,
        stdout=sink,
        stderr=log,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _quit(owner: int, keeper: "Forked | subprocess.Popen[bytes]", orders: int, scratch: Path) -> None:
    if owner != os.getpid():
        return
    with suppress(OSError):
        write_all(orders, marshal.dumps(None))
    os.close(orders)
    deadline = time.monotonic() + QUIT_SECONDS
    while keeper.poll() is None:
        if time.monotonic() > deadline:
            keeper.kill()
        time.sleep(0.002)
    shutil.rmtree(scratch, ignore_errors=True)
