"""The last resort for a function that cannot be sent to a fresh process: a copy of this one."""

import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterable


class Forked:
    """Like a `Popen` in a session of its own. It gets these three standard streams, and closes `others`."""

    def __init__(
        self, work: Callable[[], None], streams: tuple[int, int, int], others: Iterable[int | None]
    ) -> None:
        self._code: int | None = None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about threads, such as pytest's or Dask's
            self.pid = os.fork()
        if self.pid:
            return
        try:
            _part(streams, others)
            work()
            os._exit(0)
        except BaseException:
            sys.__excepthook__(*sys.exc_info())
        finally:
            os._exit(1)  # without any of the parent's clean-up

    def poll(self) -> int | None:
        return self._waited(os.WNOHANG)

    def wait(self) -> int:
        return self._waited(0) or 0

    def kill(self) -> None:
        if self._code is None:
            os.kill(self.pid, signal.SIGKILL)

    def _waited(self, options: int) -> int | None:
        if self._code is None:
            try:
                ended, status = os.waitpid(self.pid, options)
            except ChildProcessError:
                ended, status = self.pid, 0
            if ended:
                self._code = os.waitstatus_to_exitcode(status)
        return self._code


_inherited: list[object] = []
"""The parent's streams are kept, so that what it left in them is never flushed here."""


def _part(streams: tuple[int, int, int], others: Iterable[int | None]) -> None:
    os.setsid()
    signal.set_wakeup_fd(-1)
    for number in (signal.SIGTERM, signal.SIGCHLD):
        signal.signal(number, signal.SIG_DFL)
    for number_there, descriptor in enumerate(streams):
        os.dup2(descriptor, number_there)
    for other in {*streams, *others}:
        if other is not None and other > 2:
            os.close(other)
    _inherited.extend((sys.stdout, sys.stderr))
    sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
