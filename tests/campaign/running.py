"""Working through a range of problems, in processes that may crash or hang, with a journal to resume from."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from functools import lru_cache
from pathlib import Path
from threading import Event, Lock

from attrs import asdict, frozen

from railspec.formats import write_plan, write_problem
from railspec.solvers.protocol import features_of
from railspec.spec.kit.worker import Worker, WorkerError, WorkerHungError
from tests.campaign.cases import draw, draw_of_a_depot
from tests.campaign.judging import ENTRANTS, SOUND, Outcome, ending_of_the_search, try_entrant
from tests.campaign.traits import cost_traits, traits

GRACE_SECONDS = 60
"""How long after its time limit a solver counts as hung."""

DEPOT_EVERY = 4
"""The last of each so many problems uses the rules of a depot."""

ORACLE = "exhaustive search"


@frozen
class Campaign:
    """`shares` gives each solver one problem in so many. `planted` is entered around each solver's run.

    With `depot`, every problem uses some of the rules of a depot.
    """

    seed: int
    numbers: range
    shares: dict[str, int]
    folder: Path
    seconds: float | None = None
    planted: object = nullcontext
    depot: bool = False

    @property
    def name(self):
        return f"{'depot-' if self.depot else ''}seed-{self.seed}"

    @property
    def journal(self):
        return self.folder / f"{self.name}.jsonl"

    def file(self, number, suffix="json"):
        return self.folder / f"{self.name}-problem-{number}.{suffix}"

    def records(self):
        """The journal's latest record of each problem. A line that a killed run cut short is skipped."""
        found = {}
        for line in self.journal.read_text(encoding="utf-8").splitlines() if self.journal.exists() else ():
            with suppress(ValueError):
                record = json.loads(line)
                found[record["number"]] = record
        return found

    def run(self, jobs=1, resume=False, tell=lambda record: None):
        """The record of each problem. With `resume`, what the journal holds is not tried again."""
        done = self.records() if resume else {}
        numbers, lock, stop = iter(self.numbers), Lock(), Event()
        self.folder.mkdir(parents=True, exist_ok=True)

        def work(journal):
            with Worker(self._serve) as worker:
                for number in numbers:
                    if stop.is_set():
                        return
                    if (record := self._try(worker, number, done.get(number))) != done.get(number):
                        with lock:
                            done[number] = record
                            print(json.dumps(record), file=journal, flush=True)
                            tell(record)

        with self.journal.open("a" if resume else "w", encoding="utf-8") as journal:
            print(file=journal, flush=True)
            with ThreadPoolExecutor(jobs) as pool:
                try:
                    for job in [pool.submit(work, journal) for _ in range(jobs)]:
                        job.result()
                except KeyboardInterrupt:
                    pass
                finally:
                    stop.set()
        return [done[number] for number in self.numbers if number in done]

    def _try(self, worker, number, record):
        def ask(task, seconds=0):
            worker.send((number, task))
            try:
                return worker.receive(seconds + GRACE_SECONDS)
            except WorkerError as error:
                return Outcome("hang" if isinstance(error, WorkerHungError) else "crash", str(error)[-2000:])

        record = record or ask("describe")
        if isinstance(record, Outcome):
            return {"number": number, "outcomes": {ORACLE: asdict(record)}}
        outcomes = dict(record["outcomes"])
        if "family" in record and outcomes[ORACLE]["kind"] not in SOUND:
            ask("save")
        for name, one_in in self.shares.items():
            if number % one_in == 0 and name not in outcomes and "family" in record:
                outcomes[name] = asdict(ask(name, self.seconds or ENTRANTS[name].seconds))
                if outcomes[name]["kind"] not in SOUND:
                    ask("save")
        return record | {"outcomes": outcomes}

    def _serve(self, call):
        """Runs in the worker."""
        (number, task), started = call, time.process_time()
        case = _drawn(self.seed, number, self.depot)
        if task == "describe":
            return {
                "number": number,
                "family": case.family,
                "prices": case.prices,
                "too_large": case.too_large,
                "features": sorted(features_of(case.problem)),
                "traits": traits(case) + cost_traits(case.problem),
                "outcomes": {
                    ORACLE: asdict(Outcome(*ending_of_the_search(case), time.process_time() - started))
                },
            }
        if task == "save":
            write_problem(case.problem, self.file(number))
            return case.best and write_plan(case.best, case.problem, self.file(number, "plan.json"))
        with self.planted():
            return try_entrant(task, case, seed=number, seconds=self.seconds)


def problem_of(seed, number, depot=False):
    return (draw_of_a_depot if depot or (number + 1) % DEPOT_EVERY == 0 else draw)(seed, number)


_drawn = lru_cache(maxsize=1)(problem_of)


def faults_in(record):
    """Each solver that failed on a problem, with its outcome."""
    return [(name, outcome) for name, outcome in record["outcomes"].items() if outcome["kind"] not in SOUND]
