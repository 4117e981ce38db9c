"""The runner: the process in which a `Worker` has its function serve one call after another.

Calls come on standard input, and each answer leaves on standard output after a mark and its length. Both
streams are first moved out of the function's reach, so that all that it prints goes to standard error.
"""

import faulthandler
import gc
import marshal
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from railspec.spec.kit.mishaps import LoadingError
from railspec.spec.kit.packing import pack_plainly
from railspec.spec.kit.processes import write_all
from railspec.spec.kit.unpacking import unpack

LENGTH_BYTES = 8
GIVE_UP = marshal.dumps(None)
"""In place of a call: say where the running call is, and end."""

START = """
import sys
mark, count, *rest = sys.argv[1:]
sys.path[:], sys.argv[:] = rest[: int(count)], rest[int(count) :]
from railspec.spec.kit.runner import serve
serve(mark.encode())
"""

last_words: list[Callable[[], None]] = []
"""What explains a hang better than the stack would, while it is listed here."""

_loading = threading.Event()


def command(mark: bytes) -> list[str]:
    """What starts a runner that finds the same modules as we do."""
    flags = ["-u", "-P", *["-O"] * sys.flags.optimize, *["-B"] * sys.dont_write_bytecode]
    paths = list(map(str, sys.path))
    return [sys.executable, *flags, "-c", START, mark.decode(), str(len(paths)), *paths, *sys.argv]


def is_loading() -> bool:
    """Whether this process is only importing the user's code, for a runner or for `multiprocessing`."""
    pools = sys.modules.get("multiprocessing")
    return _loading.is_set() or bool(pools and getattr(pools.current_process(), "_inheriting", False))


def serve(mark: bytes, function: Callable[[Any], object] | None = None) -> None:
    """Without a function, the first call holds it. The first answer is the id of this process."""
    source, answers, log = os.dup(0), os.dup(1), os.dup(2)
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    faulthandler.enable(log, all_threads=False)
    if hasattr(signal, "SIGUSR1"):
        signal.signal(signal.SIGUSR1, signal.SIG_DFL)
        faulthandler.unregister(signal.SIGUSR1)
        faulthandler.register(signal.SIGUSR1, log, all_threads=False, chain=True)
    calls = SimpleQueue[bytes]()
    threading.Thread(target=_listen, args=(source, calls, log), daemon=True).start()

    def answer(result: object, is_error: bool = False) -> None:
        data = pack_plainly((result, is_error))
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()
        write_all(log, mark)
        write_all(answers, mark + len(data).to_bytes(LENGTH_BYTES) + data)

    if function is None:
        _loading.set()
        try:
            function = unpack(calls.get())
        except BaseException as error:
            return answer(traceback.format_exception_only(error)[-1].strip(), is_error=True)
        _loading.clear()
    answer(os.getpid())
    while call := calls.get():
        try:
            answer(function(pickle.loads(call)))
        except LoadingError as error:  # of a worker within this one
            answer(error, is_error=True)
        except BaseException:
            traceback.print_exc()
            os._exit(1)
    gc.freeze()  # a last collection would only delay the exit
    return None


def _listen(source: int, calls: SimpleQueue[bytes], log: int) -> None:
    with suppress(EOFError, OSError), os.fdopen(source, "rb") as pipe:
        while (call := marshal.load(pipe)) is not None:
            calls.put(call)
        try:
            (last_words[-1] if last_words else lambda: write_all(log, _stack()))()
        finally:
            os._exit(1)
    calls.put(b"")


def _stack() -> bytes:
    """That of the main thread, as `faulthandler` writes it."""
    frames = traceback.walk_stack(sys._current_frames()[threading.main_thread().ident or 0])
    lines = (f'  File "{f.f_code.co_filename}", line {line} in {f.f_code.co_name}\n' for f, line in frames)
    return "".join(("Stack (most recent call first):\n", *lines)).encode(errors="replace")
