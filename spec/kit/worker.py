"""A function in a process of its own, which may hang or die without harm to the caller.

The caller starts a `keeper`, and the keeper starts the `runner`, which gets the function by `packing`.
Only a function that cannot be packed is run in a fork of the caller, on a system that has forks.
"""

import marshal
import os
import pickle
import signal
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Generic, Self, TypeVar

from railspec.formats.errors import InputError
from railspec.spec.kit import runner
from railspec.spec.kit.kept import Kept
from railspec.spec.kit.mishaps import LoadingError
from railspec.spec.kit.packing import Parcel, pack, pack_plainly
from railspec.spec.kit.printed import Printed
from railspec.spec.kit.processes import spell_exit
from railspec.spec.kit.threads import a_fork_would_lack_threads, in_a_fork

A = TypeVar("A")
R = TypeVar("R")

LOAD_SECONDS = 600
LAST_WORDS_SECONDS = 2
SIGNAL_SECONDS = 2
CLOSING_SECONDS = 3


class WorkerError(RuntimeError):
    """The process gave no result. `output` is the last that it printed."""

    def __init__(self, how: str, output: str) -> None:
        super().__init__(f"{how}\n{output}".strip())
        self.how, self.output = how, output


class WorkerHungError(WorkerError):
    """It was still running when time was up. If it `lacked_threads`, it may have waited for one of them."""

    def __init__(self, how: str, output: str, lacked_threads: bool = False) -> None:
        super().__init__(how, output)
        self.lacked_threads = lacked_threads


class NotLoadedError(InputError, LoadingError):
    """The function never got to run, so this is bad usage and no finding."""


class Worker(Generic[A, R]):
    """Starts with the first call, and again after it was closed or lost, which drops the waiting calls.

    `output` is the end of what was printed during the call that was last received.
    """

    def __init__(self, function: Callable[[A], R]) -> None:
        self._function = function
        self._runner: _Runner | None = None
        self._early: list[bytes] = []
        self._must_fork = False
        self.output = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has a process of its own."""
        return Worker, (self._function,)

    def send(self, argument: A) -> None:
        call = pack_plainly(argument)
        if self._runner is None:
            self._runner, self._early = self._started(), []
        if self._runner.pid is None:
            self._early.append(call)
        self._runner.send(call)

    def receive(self, seconds: float | None = None) -> R:
        """The result of the oldest call that is not yet answered. The seconds count once it is loaded."""
        running = self._loaded()
        try:
            result, is_error = running.receive(seconds)
        except WorkerError:
            self._runner = None
            raise
        finally:
            self.output = running.output
        if is_error:
            raise result
        answer: R = result
        return answer

    def close(self) -> None:
        running, self._runner = self._runner, None
        if running:
            running.close()

    def _started(self) -> "_Runner":
        if runner.is_loading():
            raise _not_loaded("its module tests it on import; put that under if __name__ == '__main__'")
        if self._must_fork:
            return _Runner(self._function)
        try:
            parcel = pack(self._function)
        except Exception as error:
            if not hasattr(os, "fork"):
                raise _not_loaded(
                    f"{error}; make it an attribute of a module, and name it as module:attribute"
                ) from error
            self._must_fork = True
            return self._started()
        return _Runner(parcel)

    def _loaded(self) -> "_Runner":
        if (running := self._runner) is None:
            raise RuntimeError("no call was sent")
        if running.pid is not None or (why_not := running.load()) is None:
            return running
        self.close()
        if not (running.has_attributes and hasattr(os, "fork")):
            raise _not_loaded(why_not)
        self._must_fork = True
        self._runner = self._started()
        for call in self._early:
            self._runner.send(call)
        return self._loaded()


class _Runner:
    """One life of a worker's process. It has a `pid` once it has loaded the function."""

    def __init__(self, function: Parcel | Callable[[Any], object]) -> None:
        self.pid: int | None = None
        self.output, self._waiting = "", 1
        self.has_attributes = isinstance(function, Parcel) and function.has_attributes
        self._mark = f"<{os.urandom(12).hex()}>".encode()
        self._lacks_threads = not isinstance(function, Parcel) and a_fork_would_lack_threads()
        prints, log = os.pipe()
        try:
            forked = None
            if not isinstance(function, Parcel):
                forked = partial(in_a_fork, self._lacks_threads, partial(runner.serve, self._mark, function))
            self._kept = Kept(log, forked=forked)
        finally:
            os.close(log)
            self._printed = Printed(prints, self._mark)
        # With one order of sets in every process, a finding that depends on that order recurs.
        told = {"PYTHONHASHSEED": os.environ.get("PYTHONHASHSEED") or "0"}
        self._kept.start(runner.command(self._mark), told)
        if isinstance(function, Parcel):
            self._kept.write(marshal.dumps(function.data))

    def load(self) -> str | None:
        """Wait for the function to be loaded, or say why it is not."""
        try:
            said, is_error = self.receive(LOAD_SECONDS)
        except WorkerHungError as error:
            return f"it was still loading after {LOAD_SECONDS} s\n{error.output}".strip()
        except WorkerError as error:
            return f"that process ended with {error}"
        if is_error:
            return str(said)
        self.pid = said
        return None

    def send(self, call: bytes) -> None:
        self._waiting += 1
        self._kept.write(marshal.dumps(call))

    def receive(self, seconds: float | None) -> tuple[Any, bool]:
        is_in_time = self._kept.wait(seconds, self._place_of_answer)
        with self._kept.output.changed:
            place = self._place_of_answer(self._kept.output.data)
        if place:
            self._waiting -= 1
            self.output = self._printed.of_next_call()
            answer: tuple[Any, bool] = pickle.loads(self._kept.take(place.stop)[place])
            return answer
        try:
            if not is_in_time:
                self._hear_last_words()
        finally:
            self._kept.close()
        self.output = self._printed.rest()
        if is_in_time:
            raise WorkerError(spell_exit(self._kept.output.code), self.output)
        raise WorkerHungError(f"no result within {seconds:g} s", self.output, self._lacks_threads)

    def close(self) -> None:
        """An idle runner may tidy up first."""
        self._kept.close(grace=0 if self._waiting else CLOSING_SECONDS)

    def _place_of_answer(self, data: bytearray) -> slice | None:
        if (mark := data.find(self._mark)) < 0:
            return None
        start = mark + len(self._mark) + runner.LENGTH_BYTES
        stop = start + int.from_bytes(data[start - runner.LENGTH_BYTES : start])
        return slice(start, stop) if stop <= len(data) else None

    def _hear_last_words(self) -> None:
        """Native code that holds the interpreter's lock gives way only to a signal."""
        self._kept.write(runner.GIVE_UP)
        if not self._kept.wait(LAST_WORDS_SECONDS) and self.pid and hasattr(signal, "SIGUSR1"):
            with suppress(OSError):
                os.kill(self.pid, signal.SIGUSR1)
            self._kept.wait(SIGNAL_SECONDS)


def _not_loaded(why: str) -> InputError:
    return NotLoadedError.because("solver", f"cannot be loaded in a process of its own: {why}", "usage")
