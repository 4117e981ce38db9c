"""Making sure that no process outlives the one that started it, however it was started."""

import ctypes
import os
import signal
import sys
from contextlib import suppress

PR_SET_CHILD_SUBREAPER = 36
SCRATCH = "RAILSPEC_SCRATCH"
"""Names the folder of the keeper above, which removes it even if it has to kill the keepers below."""


class Descendants:
    """All that this process starts, and all that those start.

    On Linux it adopts every descendant whose parent ends, daemons too. Elsewhere it knows those that were
    there when it last looked.
    """

    def __init__(self) -> None:
        self._adopts = _adopt_orphans()
        self._seen: dict[int, float] = {}

    def look(self) -> None:
        if not self._adopts:
            self._note()

    def end(self, group: int) -> None:
        """Kill them. The child that led this process group must have been waited for."""
        if hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(group, signal.SIGKILL)
        while self._any_left() and self._kill():
            pass

    def _any_left(self) -> bool:
        try:
            while self._adopts and os.waitpid(-1, os.WNOHANG)[0]:
                pass
        except ChildProcessError:
            return False
        return True

    def _note(self) -> None:
        """Each is known by its id and the time of its start, since ids are used again."""
        import psutil

        earlier, self._seen = self._seen, {}
        for pid in (os.getpid(), *earlier):
            with suppress(psutil.Error):
                if pid not in self._seen:
                    root = psutil.Process(pid)
                    if pid == os.getpid() or root.create_time() == earlier[pid]:
                        for process in (root, *root.children(recursive=True)):
                            with suppress(psutil.Error):
                                self._seen[process.pid] = process.create_time()
        self._seen.pop(os.getpid(), None)

    def _kill(self) -> bool:
        """Whether there was any that could be killed, or that has yet to be waited for."""
        import psutil

        self._note()
        found = False
        for pid in self._seen:
            with suppress(psutil.Error):
                process = psutil.Process(pid)
                process.kill()
                found |= process.status() != psutil.STATUS_ZOMBIE or process.ppid() == os.getpid()
        return found


def spell_exit(code: int | None) -> str:
    """How a process ended. A negative code is a signal."""
    if code is None:
        return "the loss of its keeper"
    return f"exit code {code}" if code >= 0 else f"signal {-code} ({signal.strsignal(-code)})"


def write_all(descriptor: int, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


def _adopt_orphans() -> bool:
    with suppress(OSError, AttributeError):
        return sys.platform == "linux" and not ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    return False
