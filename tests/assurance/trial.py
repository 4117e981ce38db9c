"""Running tests against one mutant, in a forked child of a process that has already done the slow work."""

import gc
import importlib.machinery
import os
import resource
import signal
import sys
import time
from collections import defaultdict
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType

import coverage
import pytest
from _pytest.runner import runtestprotocol

PYTEST = ["-q", "--noconftest", "--assert=plain", "--tb=line", "--no-header", "-p", "no:cacheprovider"]
PYTEST += ["-p", "tests.audit_mode", "-p", "tests.command_line"]
MEMORY = 2 << 30


def forked(work):
    """Run `work(tell)` in a child. Give the last thing that it told, and whether it ran to its end."""
    reader, writer = os.pipe()
    sys.stdout.flush()
    if (child := os.fork()) == 0:
        try:
            for stream in 1, 2:
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
            work(lambda text: os.write(writer, f"{text}\n".encode()))
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        told = pipe.read().splitlines()
    return told[-1] if told else "import", os.waitpid(child, 0)[1] == 0


def passes(item):
    return not any(report.failed for report in runtestprotocol(item, log=False, nextitem=None))


def timed(item):
    started = time.process_time()
    if not passes(item):
        raise AssertionError(f"{item.nodeid} fails without any mutant")
    return time.process_time() - started


def run_until_failure(items, seconds, tell):
    """A test that takes three times as long as it did has hung, and the timer ends the child."""
    for item in items:
        tell(item.nodeid)
        signal.setitimer(signal.ITIMER_PROF, 0.3 + 3 * seconds[item.nodeid])
        if not passes(item):
            raise AssertionError(item.nodeid)


def collected(files, then):
    """Collect tests once, and hand them to `then` in place of running them."""

    class Loop:
        def pytest_runtestloop(self, session):
            if not session.testsfailed:
                then({item.nodeid: item for item in session.items})
            return True

    if pytest.main([*PYTEST, *files], [Loop()]) != 0:
        raise AssertionError("pytest was interrupted, or could not collect the tests")


class Survey:
    """Which tests run each line, and how long they take. The test "" is importing, so make this first."""

    def __init__(self, folders):
        self.tracer = coverage.Coverage(data_file=None, include=[f"{Path(f).resolve()}/*" for f in folders])
        self.tracer.start()

    def take(self, items):
        """The first round fills the tests' caches, and the second is traced."""
        self.tracer.stop()
        self.cold, self.warm = {name: timed(item) for name, item in items.items()}, {}
        self.tracer.start()
        for name, item in items.items():
            self.tracer.switch_context(name)
            self.warm[name] = timed(item)
        self.tracer.stop()
        data = self.tracer.get_data()
        self.tests_at = {os.path.relpath(f): data.contexts_by_lineno(f) for f in data.measured_files()}
        self.crowd = defaultdict(dict)
        """For each file and test, how many tests run the rarest line that it runs there."""
        for file, lines in self.tests_at.items():
            for tests in sorted(lines.values(), key=len, reverse=True):
                self.crowd[file] |= dict.fromkeys(tests, len(tests))


def lines_reached(calls, files):
    """For each file and line, the numbers of the calls that run it."""
    tracer = coverage.Coverage(data_file=None, include=list(map(str, files)))
    tracer.start()
    for number, call in enumerate(calls):
        tracer.switch_context(str(number))
        call()
    tracer.stop()
    data = tracer.get_data()
    return {
        (file, line): [int(number) for number in numbers if number]
        for file in data.measured_files()
        for line, numbers in data.contexts_by_lineno(file).items()
    }


class LiveFunctions:
    """The functions that exist once everything is imported, so that a mutant can be swapped into them."""

    def __init__(self):
        self.by_place, self.caches = defaultdict(list), {}
        for thing in gc.get_objects():
            if type(thing) is FunctionType:
                self.by_place[thing.__code__.co_filename].append(thing)
            elif type(thing) is type(_compiled):
                self.caches[thing.__wrapped__] = thing

    def plant(self, swaps):
        """What a function has cached would hide its fault."""
        for function, code in swaps:
            function.__code__ = code
            if function in self.caches:
                self.caches[function].cache_clear()

    def swaps(self, path, tree):
        """Pairs of a function and its mutated code; none if only a fresh import would show the fault."""
        file = str(Path(path).resolve())
        pairs = list(_differing(_compiled(file), compile(tree, file, "exec")))
        live = {function.__code__ for function in self.by_place[file]}
        if any(old in live and old.co_freevars != new.co_freevars for old, new in pairs):
            return []
        return [
            (function, new)
            for old, new in pairs
            for function in self.by_place[file]
            if function.__code__ == old
        ]


@cache
def _compiled(file):
    return compile(Path(file).read_text(), file, "exec")


def _differing(old, new):
    if old != new:
        yield old, new
        inner = ([const for const in code.co_consts if isinstance(const, CodeType)] for code in (old, new))
        for pair in zip(*inner, strict=False):
            if (
                pair[0].co_qualname == pair[1].co_qualname
                and pair[0].co_firstlineno == pair[1].co_firstlineno
            ):
                yield from _differing(*pair)


@contextmanager
def imported_as(path, tree):
    """Import a module from a mutated tree rather than from its file."""
    loader, file = importlib.machinery.SourceFileLoader, str(Path(path).resolve())
    usual = loader.get_code
    loader.get_code = lambda self, name: (
        compile(tree, file, "exec") if self.path == file else usual(self, name)
    )
    try:
        yield
    finally:
        loader.get_code = usual
