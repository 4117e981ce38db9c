"""Running the rounds of a campaign here, on several processes or on a Dask cluster.

Results come back in the order of the rounds, so the first finding is the same however it is run.
"""

import logging
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from importlib import import_module
from itertools import cycle
from typing import Any, NamedTuple

from railspec.formats import InputError
from railspec.spec.kit.ahead import trials_drawn_ahead
from railspec.spec.kit.bench import Bench
from railspec.spec.kit.report import Finding, Tally
from railspec.spec.kit.rounds import Round, rounds, trials_of
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.trials import Trial
from railspec.spec.kit.worker import Worker, WorkerError

LARGEST_DASK_BATCH = 30
"""In rounds. On a cluster each batch starts the solver afresh, so batches are long."""
CONNECT_SECONDS = 10


class LostError(ConnectionError):
    """A process or a cluster of the campaign is gone. That says nothing about the solver."""


class Batch(NamedTuple):
    """Trials up to and including the first finding."""

    tally: Tally
    finding: Finding | None


Batches = Generator[Batch, None, None]


def one_by_one(subject: Subject, given: Iterable[Trial]) -> Batches:
    with Bench(subject) as bench:
        yield from (_examined(bench, [trial]) for trial in given)


def here(subject: Subject, examples: int) -> Batches:
    with closing(trials_drawn_ahead(subject.scope, examples)) as drawn:
        yield from one_by_one(subject, drawn)


def on_processes(subject: Subject, examples: int, jobs: int) -> Batches:
    run = partial(_run, Bench(subject))  # it starts on first use, so each process has its own
    with ExitStack() as stack:
        workers = [stack.enter_context(Worker[Sequence[Round], Batch](run)) for _ in range(jobs)]
        waiting: deque[Worker[Sequence[Round], Batch]] = deque()
        for worker, each in zip(cycle(workers), rounds(subject.scope, examples), strict=False):
            worker.send([each])
            waiting.append(worker)
            if len(waiting) >= 8 * jobs:
                yield _batch_of(waiting.popleft())
        yield from map(_batch_of, waiting)


def on_cluster(subject: Subject, examples: int, scheduler: str) -> Batches:
    """The scheduler runs again whatever a lost worker was running or holding."""
    with _connected(scheduler) as client:
        threads, every = max(1, sum(client.nthreads().values())), list(rounds(subject.scope, examples))
        size = max(1, min(LARGEST_DASK_BATCH, len(every) // (4 * threads)))
        waiting: deque[Any] = deque()
        for first in range(0, len(every), size):
            some = every[first : first + size]
            waiting.append(client.submit(_run_remotely, subject, some, pure=False, priority=-first))
            if len(waiting) >= 4 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _run(bench: Bench, some: Sequence[Round]) -> Batch:
    return _examined(bench, (trial for each in some for trial in trials_of(bench.subject.scope, each)))


def _run_remotely(subject: Subject, some: Sequence[Round]) -> Batch:
    with Bench(subject) as bench:
        return _run(bench, some)


def _examined(bench: Bench, given: Iterable[Trial]) -> Batch:
    tally = Tally()
    for outcome in map(bench.examine, given):
        tally.add(outcome.tally())
        if outcome.finding:
            return Batch(tally, outcome.finding)
    return Batch(tally, None)


def _batch_of(worker: Worker[Sequence[Round], Batch]) -> Batch:
    try:
        return worker.receive()
    except WorkerError as error:
        raise LostError(f"a process of the campaign, not the solver, ended with {error}") from None


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask logs one for each try to reach a lost scheduler."""
    return not record.exc_info


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError.because("scheduler", "needs Dask: pip install 'railspec[dask]'", "usage") from None
    if not scheduler.strip():
        raise InputError.because("scheduler", "give an address, such as tcp://127.0.0.1:8786", "usage")
    with ExitStack() as stack:
        log = logging.getLogger("distributed.client")
        log.addFilter(_has_no_traceback)
        stack.callback(log.removeFilter, _has_no_traceback)
        try:
            client = stack.enter_context(
                distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
            )
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError.because(
                scheduler, f"no Dask cluster with a worker is there: {error}", "usage"
            ) from None
        try:
            yield client
        except Exception as error:
            if client.status == "running" and not isinstance(
                error, CancelledError | OSError | distributed.KilledWorker
            ):
                raise
            raise LostError(f"the Dask cluster at {scheduler} was lost ({type(error).__name__})") from None
