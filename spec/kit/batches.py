"""Running numbered trials here, on several processes or on a Dask cluster.

Results come back in the order of their numbers, so the first finding is the same however it is run.
"""

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from itertools import cycle
from typing import Any, NamedTuple

from railspec.formats import InputError
from railspec.spec.kit.bench import Bench
from railspec.spec.kit.report import Finding, Tally
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.trials import draw_trial
from railspec.spec.kit.worker import Worker, WorkerError

PROCESS_BATCH = 10
LARGEST_DASK_BATCH = 250
"""On a cluster each batch starts the solver afresh, so batches are long."""
CONNECT_SECONDS = 10


class Batch(NamedTuple):
    """Trials up to and including the first finding."""

    tally: Tally
    finding: Finding | None


Batches = Generator[Batch, None, None]


def run_batch(bench: Bench, numbers: range) -> Batch:
    tally = Tally()
    for number in numbers:
        outcome = bench.examine(draw_trial(bench.subject, number))
        tally.add(outcome.tally())
        if outcome.finding:
            return Batch(tally, outcome.finding)
    return Batch(tally, None)


def here(subject: Subject, examples: int) -> Batches:
    with Bench(subject) as bench:
        yield from (run_batch(bench, numbers) for numbers in _cut(examples, 1))


def on_processes(subject: Subject, examples: int, jobs: int) -> Batches:
    bench = Bench(subject)  # it starts on first use, so each process has its own

    with ExitStack() as stack:
        workers = [
            stack.enter_context(Worker[range, Batch](lambda n: run_batch(bench, n))) for _ in range(jobs)
        ]
        waiting: deque[Worker[range, Batch]] = deque()
        for worker, numbers in zip(cycle(workers), _cut(examples, PROCESS_BATCH), strict=False):
            worker.send(numbers)
            waiting.append(worker)
            if len(waiting) >= 4 * jobs:
                yield _batch_of(waiting.popleft())
        yield from map(_batch_of, waiting)


def on_cluster(subject: Subject, examples: int, scheduler: str) -> Batches:
    """The scheduler runs again whatever a lost worker was running or holding."""
    with _connected(scheduler) as client:
        threads = max(1, sum(client.nthreads().values()))
        size = max(1, min(LARGEST_DASK_BATCH, examples // (4 * threads)))
        waiting: deque[Any] = deque()
        for index, numbers in enumerate(_cut(examples, size)):
            waiting.append(client.submit(_run_remotely, subject, numbers, pure=False, priority=-index))
            if len(waiting) >= 4 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _batch_of(worker: Worker[range, Batch]) -> Batch:
    try:
        return worker.receive()
    except WorkerError as error:
        raise ChildProcessError(f"a process of the campaign, not the solver, ended with {error}") from None


def _run_remotely(subject: Subject, numbers: range) -> Batch:
    with Bench(subject) as bench:
        return run_batch(bench, numbers)


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError.because("scheduler", "needs Dask: pip install 'railspec[dask]'", "usage") from None
    if not scheduler.strip():
        raise InputError.because("scheduler", "give an address, such as tcp://127.0.0.1:8786", "usage")
    with ExitStack() as stack:
        try:
            client = stack.enter_context(
                distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
            )
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError.because(
                scheduler, f"no Dask cluster with a worker is there: {error}", "usage"
            ) from None
        yield client


def _cut(examples: int, size: int) -> Iterator[range]:
    numbers = range(1, examples + 1)
    return (numbers[start : start + size] for start in range(0, examples, size))
