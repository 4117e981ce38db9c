"""The conformance kit on faults that nobody chose: ``python -m benchmarks.kit_mutants [HALF ...]``.

Mutants are drawn at random from the lines that a subject runs. One counts if a witness, a problem from
outside the campaign, shows that it gives an invalid plan or makes a false claim. One that crashes first does
not. A digest of its name puts it in the half ``tuning`` or ``held-out``. Each then meets the default
campaign. Results are kept in build/kit-mutants, and a later run goes on from there. It needs the package
coverage.
"""

import hashlib
import json
import random
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import coverage
from attrs import evolve

from benchmarks.kit_subjects import EXAMPLE, READER, SOURCES, Mutated, read_again, written
from railspec.formats import problem_from_json, read_problem
from railspec.planning import Answer, Status
from railspec.solvers import ALL_FEATURES, solve
from railspec.spec import Flaw
from railspec.spec.kit.bench import Bench
from railspec.spec.kit.campaign import Campaign
from railspec.spec.kit.rounds import trials
from railspec.spec.kit.subject import Scope, subject_of
from railspec.spec.kit.trials import Trial, is_large
from tests.assurance.mutants import Mutant, mutants_of
from tests.campaign.cases import draw
from tests.kit.planted import PLANTED
from tests.shared import ROOT, SHARED

WANTED = {"auto": 43, "cp-sat": 55, "routing-mip": 38, "scenario-mip": 12, READER: 5, EXAMPLE: 5}
MOST_WITNESSES = 200
OTHER_SEED = 1000
OBVIOUS = 10
"""A mutant is obvious if it is shown by one of the first so many witnesses that run its line."""

NO_WRONG_ANSWER = (Flaw.NOT_EXACT, Flaw.HANG, Flaw.FALSE_UNSUPPORTED)
FOLDER = ROOT / "build" / "kit-mutants"

Record = dict[str, Any]


class Journal:
    """A file with a line for each mutant."""

    def __init__(self, path: Path) -> None:
        self._path = path
        lines = path.read_text().splitlines() if path.exists() else []
        self.records: dict[str, Record] = {record["mutant"]: record for record in map(json.loads, lines)}

    def add(self, record: Record) -> None:
        self.records[record["mutant"]] = record
        with self._path.open("a") as file:
            print(json.dumps(record), file=file)


@cache
def witnesses(features: frozenset[str]) -> list[Trial]:
    """The solvers' own campaign, the worked cases, known faults' problems, and another seed of the kit."""
    found = []
    if features == ALL_FEATURES:
        for case in (draw(OTHER_SEED, number) for number in range(400)):
            truth = Answer(Status.OPTIMAL, case.best, case.cost) if case.best else Answer(Status.INFEASIBLE)
            found.append(Trial(case.problem, proved=truth))
    files = [path for name in PLANTED for path in ROOT.glob(f"tests/kit/files/{name}.json")]
    files += [ROOT / "examples/regional.json", *SHARED.glob("faults/planning/three-days.json")]
    cases = (json.loads(path.read_text())["problem"] for path in sorted(SHARED.glob("cases/case-*.json")))
    for problem in (*map(read_problem, sorted(files)), *map(problem_from_json, cases)):
        found.append(Trial(problem, solve(problem, time_limit=3).plan, large=is_large(problem)))
    drawn = trials(Scope(features, OTHER_SEED), 300)
    found += [evolve(trial, laws=()) for trial in drawn if trial.tier != "years"]
    random.Random(0).shuffle(found)
    return found


@cache
def witnesses_by_line(name: str) -> dict[tuple[str, int], list[Trial]]:
    """For each line, the witnesses that run it and that the subject answers quickly and rightly."""
    subject = subject_of(Mutated(name), time_limit=1)
    usable, features = [], subject.features if name in (EXAMPLE, "scenario-mip") else ALL_FEATURES
    with Bench(subject, hasty=True) as bench:
        for trial in witnesses(features):
            if subject.takes(trial.problem) and (
                name in ("auto", READER) or not trial.large or len(usable) % 4 == 0
            ):
                outcome = bench.examine(trial)
                if not outcome.finding and outcome.answer and "time" not in (outcome.answer.reason or ""):
                    usable.append(trial)
    tracer = coverage.Coverage(data_file=None, include=[str(ROOT / pattern) for pattern in SOURCES[name]])
    tracer.start()
    for index, trial in enumerate(usable):
        if name == READER:
            tracer.switch_context("writing")
            written(trial.problem)
        tracer.switch_context(str(index))
        if name == READER:
            read_again(trial.problem)
        else:
            subject.solver.solve(trial.problem, time_limit=3, seed=0, progress=lambda _: None)
    tracer.stop()
    data = tracer.get_data()
    return {
        (str(Path(file).relative_to(ROOT)), line): [usable[index] for index in sorted(map(int, contexts))]
        for file in data.measured_files()
        for line, contexts in data.contexts_by_lineno(file).items()
        if all(map(str.isdigit, contexts))
    }


@cache
def candidates(name: str) -> list[Mutant]:
    paths = sorted(path for pattern in SOURCES[name] for path in ROOT.glob(pattern))
    found = [mutant for path in paths for mutant in mutants_of(str(path.relative_to(ROOT)), path.read_text())]
    return sorted(found, key=lambda mutant: _digest("order", mutant))


def shown_wrong(name: str) -> list[Record]:
    """Mutants are tried in their random order until enough are shown to be wrong."""
    journal = Journal(FOLDER / f"{name}.jsonl")
    for mutant in candidates(name):
        if sum(map(is_wrong, journal.records.values())) >= WANTED[name]:
            break
        if mutant.name in journal.records or " module:" in mutant.name:
            continue
        if running := witnesses_by_line(name).get((mutant.path, mutant.lines.start)):
            journal.add({"mutant": mutant.name} | witnessed(name, mutant, running[:MOST_WITNESSES]))
    return list(filter(is_wrong, journal.records.values()))


def is_wrong(record: Record) -> bool:
    return record["shown"] not in (None, Flaw.CRASH)


def witnessed(name: str, mutant: Mutant, running: list[Trial]) -> Record:
    """A mutant that is twice too slow or too shy is given up."""
    excused = 0
    with Bench(subject_of(Mutated(name, mutant), time_limit=2), hasty=True) as bench:
        for number, trial in enumerate(running, start=1):
            if (finding := bench.examine(trial).finding) and finding.flaw not in NO_WRONG_ANSWER:
                return {"shown": finding.flaw.value, "after": number}
            if (excused := excused + bool(finding)) == 2:
                break
    return {"shown": None}


def campaigns(name: str, half: str) -> Iterator[Record]:
    mutants = {mutant.name: mutant for mutant in candidates(name)}
    journal = Journal(FOLDER / f"{name}.{half}.jsonl")
    for record in shown_wrong(name):
        if half_of(mutant := mutants[record["mutant"]]) == half:
            if mutant.name not in journal.records:
                report = Campaign(subject_of(Mutated(name, mutant)), shrinking=False).run()
                caught = report.finding and report.finding.flaw.value
                journal.add(record | {"caught": caught, "at": report.found_at})
            yield journal.records[mutant.name]


def half_of(mutant: Mutant) -> str:
    return ("tuning", "held-out")[_digest("half", mutant)[0] % 2]


def _digest(purpose: str, mutant: Mutant) -> bytes:
    return hashlib.sha256(f"{purpose} {mutant.name}".encode()).digest()


def main(halves: list[str], names: list[str]) -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name in names:
        shown_wrong(name)
    for half in halves:
        rows: dict[str, Counter[str]] = defaultdict(Counter)
        for name in names:
            for record in campaigns(name, half):
                is_slow = record["caught"] in NO_WRONG_ANSWER
                for row in (name, "all", *["not obvious"] * (record["after"] > OBVIOUS)):
                    rows[row].update(wrong=1, caught=int(bool(record["caught"])), slow=int(is_slow))
                if not record["caught"]:
                    print(f"Missed: {record['mutant']}")
        print(f"\n| Mutants, {half} | Wrong | Caught | Of those, as slow or shy |\n| --- |" + " ---: |" * 3)
        for row, count in rows.items():
            print(f"| {row} | {count['wrong']} | {count['caught']} | {count['slow']} |")


if __name__ == "__main__":
    words = sys.argv[1:]
    asked = [word for word in words if word in ("tuning", "held-out")]
    main(
        asked if words else ["tuning", "held-out"],
        [word for word in words if word in SOURCES] or list(SOURCES),
    )
