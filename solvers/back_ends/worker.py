"""The worker process: it solves one task after another, and passes on each finding as it is made."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue
from typing import BinaryIO

from railspec.solvers.back_ends.task import Findings, LibraryError, Task, library


class _Relayed(Findings):
    is_watched = True

    def __init__(self, channel: BinaryIO) -> None:
        super().__init__()
        self._channel, self._sending = channel, threading.Lock()

    def note(self, **news: object) -> None:
        """No news at all says that the task is done."""
        with self._sending:  # CP-SAT calls from several threads
            super().note(**news)
            pickle.dump(news, self._channel)
            self._channel.flush()


def serve() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get into the channel
    tasks: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        task, findings = tasks.get(), _Relayed(channel)
        try:
            library(task.backend)(task, findings)
        except LibraryError as error:
            findings.note(failure=str(error))
        except Exception as error:
            findings.note(failure=f"{type(error).__name__}: {error}")
        del task
        findings.note()


def _listen(tasks: SimpleQueue[Task]) -> None:
    """However the parent ends, its end of the pipe closes. The worker then ends too, even in mid-search."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
