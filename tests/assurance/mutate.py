"""Mutation testing of `domain` and `planning`: ``make mutants``, or ``make survivors`` for what is left.

It works on a copy in build/mutants. Each mutant meets only the tests that run its lines, likely killers
first, until one fails. A fault inside a function is swapped into the running program; any other is
imported afresh. It fails if a survivor is not in survivors.toml, if that file names a mutant that does not
exist, or if all mutants were tried and fewer than 95% are killed.
"""

import argparse
import ast
import gc
import json
import math
import os
import re
import shutil
import signal
import sys
import tomllib
from collections import Counter, defaultdict
from importlib import import_module
from itertools import accumulate
from multiprocessing import get_context
from pathlib import Path

from tests.assurance import trial
from tests.assurance.mutants import mutants_of
from tests.shared import ROOT, SHARED

COPY = ROOT / "build" / "mutants"
RESULTS = ROOT / "build" / "mutants.json"
EXPLAINED = Path(__file__).with_name("survivors.toml")
FOLDERS = ("railspec/domain", "railspec/planning")
LEAST_KILLED = 0.95
QUICK = 0.05
"""Seconds. A slower test waits, or it would use up the budget of many."""

PARTS = {
    "rotations": (
        "rotation",
        "tests/rotation/test_checker.py tests/rotation/test_unrolling*.py tests/rotation/test_clock*.py"
        " tests/planning/test_rotation*.py",
    ),
    "rolling": (
        "rolling|events|recorded",
        "tests/rolling tests/planning/test_rolling*.py"
        " --ignore=tests/rolling/test_benchmark.py --ignore=tests/rolling/test_laws.py",
    ),
    "allocation": ("allocation", "tests/domain/test_axioms.py tests/planning/test_allocation.py"),
    "certificates": ("certificate", "tests/domain/test_axioms.py tests/certificates"),
    "advice": (
        "advice|reasons|difference|outlook|next_due|most_urgent|diagram_names",
        "tests/advice/test_reasons.py tests/advice/test_warnings.py tests/advice/test_urgency.py"
        " tests/advice/test_diagram_names.py tests/planning/test_advice.py"
        " tests/formats/test_work_list.py tests/report/test_lists.py tests/test_sentences.py"
        " --deselect=tests/formats/test_work_list.py::test_every_move_of_any",
    ),
    "core": (
        "",
        "tests/domain tests/planning tests/spec_pages/test_deviations.py"
        " --ignore-glob=*_stateful.py --ignore-glob=*_without_contracts.py --ignore-glob=*_edges.py"
        " --ignore-glob=*_zones.py --deselect=tests/planning/test_planted_faults.py::test_the_environment",
    ),
}
"""A module is in the first part whose pattern is in its path, and meets the tests that follow.

Left out are tests that draw examples, which is slow, and those in a process that would not see the mutant.
"""


def part_of(name):
    """The part of a module's path, or of a mutant's name."""
    return next(part for part, (pattern, _) in PARTS.items() if re.search(pattern, name.split()[0]))


def saved():
    """For each mutant tried so far, the test that killed it or None, and the digest of its code."""
    return json.loads(RESULTS.read_text()) if RESULTS.exists() else {}


def explained():
    return {name for group in tomllib.loads(EXPLAINED.read_text())["group"] for name in group["mutants"]}


def chosen(mutants, options):
    """The mutants that `--listed` and `--only` leave."""
    if options.listed:
        listed = explained()
        mutants = [mutant for mutant in mutants if mutant.name in listed]
    return [mutant for mutant in mutants if any(text in mutant.name for text in options.only or [""])]


class Campaign:
    def __init__(self, part, options):
        self.part, self.only_survivors, self.budget = part, options.survivors, options.budget
        self.excused = explained() if options.unexplained else set()
        words = PARTS[part][1].split()
        self.arguments = [str(found) for word in words for found in sorted(Path().glob(word)) or [word]]
        paths = sorted(str(path) for folder in FOLDERS for path in Path(folder).rglob("*.py"))
        self.sources = {path: Path(path).read_text() for path in paths if part_of(path) == part}
        self.mutants = [mutant for path, text in self.sources.items() for mutant in mutants_of(path, text)]
        self.chosen = chosen(self.mutants, options)
        self.last, self.killer, self.kills = saved(), {}, defaultdict(Counter)

    def run(self):
        self.survey = trial.Survey(FOLDERS)
        trial.collected(["-s", *self.arguments], self.swap_in)
        self.import_afresh()
        self.save()

    def _is_settled(self, mutant):
        killer, context = self.last.get(mutant.name, (None, None))
        stands = mutant.name in self.excused if killer is None else killer in ("import", *self.survey.cold)
        return stands and context == mutant.context

    def waiting(self):
        return (mutant for mutant in self.chosen if mutant.name not in self.killer)

    def covering(self, mutant):
        lines = self.survey.tests_at.get(mutant.path, {})
        return {test for line in mutant.lines for test in lines.get(line, ())}

    def in_order(self, mutant, tests, seconds):
        """Within budget: last time's killer, then the quick tests, led by those that killed neighbours."""
        scope, before = mutant.name.partition(":")[0], self.last.get(mutant.name, [None])[0]
        near, far, crowd = self.kills[scope], self.kills[mutant.path], self.survey.crowd[mutant.path]

        def promise(test):
            rarity = (1 + far[test]) / seconds[test] / crowd.get(test, len(seconds))
            return test == before, seconds[test] < QUICK, near[test], rarity

        tests = sorted(tests, key=promise, reverse=True)
        spent = accumulate(map(seconds.get, tests), initial=0)
        return [test for test, so_far in zip(tests, spent, strict=False) if so_far < self.budget]

    def swap_in(self, items):
        """Try each mutant of a function in the running program. One whose lines imports run may go on."""
        self.survey.take(items)
        for mutant in filter(self._is_settled, self.chosen if self.only_survivors else ()):
            killer = self.last[mutant.name][0]
            self.record(mutant, killer, survived=killer is None)
        live, seconds = trial.LiveFunctions(), self.survey.warm
        gc.freeze()

        def tried(swaps, tests):
            def work(tell):
                live.plant(swaps)
                trial.run_until_failure(map(items.get, tests), seconds, tell)

            return trial.forked(work)

        test, passed = tried((), items)
        if not passed:
            sys.exit(f"{test} fails in a child process without any mutant, so no kill would count.")
        for mutant in self.waiting():
            if swaps := live.swaps(mutant.path, mutant.planted_in(self.sources[mutant.path])):
                covering = self.covering(mutant)
                killer, survived = tried(swaps, self.in_order(mutant, covering - {""}, seconds))
                if not (survived and "" in covering):
                    self.record(mutant, killer, survived)

    def import_afresh(self):
        first = self.mutants[0]
        test, passed = self._imported(first, ast.parse(self.sources[first.path]), self.survey.cold)
        if not passed:
            sys.exit(f"{test} fails when the unchanged code is imported afresh, so no kill would count.")
        for mutant in self.waiting():
            tests = self.in_order(mutant, self.survey.cold, self.survey.cold)
            self.record(mutant, *self._imported(mutant, mutant.planted_in(self.sources[mutant.path]), tests))

    def _imported(self, mutant, tree, tests):
        def work(tell):
            def run(items):
                trial.run_until_failure(map(items.get, tests), self.survey.cold, tell)

            for name in [name for name in sys.modules if name.partition(".")[0] in ("railspec", "tests")]:
                del sys.modules[name]
            signal.setitimer(signal.ITIMER_PROF, 20)
            with trial.imported_as(mutant.path, tree):
                trial.collected(self.arguments, run)

        return trial.forked(work)

    def record(self, mutant, last_test, survived):
        self.killer[mutant.name] = None if survived else last_test
        for place in () if survived else (mutant.name.partition(":")[0], mutant.path):
            self.kills[place][last_test] += 1
        if len(self.killer) % 100 == 0:
            self.save()
            progress = f"{self.part}: {len(self.killer)} of {len(self.chosen)}, {sum(os.times()[:4]):.0f} s"
            print(progress, file=sys.__stderr__, flush=True)

    def save(self):
        """Keep the other parts' results, and the last ones of mutants that have not had their turn."""
        results = {name: result for name, result in saved().items() if part_of(name) != self.part}
        results |= {m.name: self.last[m.name] for m in self.mutants if m.name in self.last}
        results |= {m.name: (self.killer[m.name], m.context) for m in self.mutants if m.name in self.killer}
        RESULTS.write_text(json.dumps(results, indent=1))


def work_on_a_copy():
    shutil.rmtree(COPY, ignore_errors=True)
    for folder in (*FOLDERS, "tests", "examples", "docs", "spec"):
        source = ROOT / folder.removeprefix("railspec/")
        shutil.copytree(source, COPY / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", COPY)
    shutil.copy(ROOT / "api/__init__.py", COPY / "railspec")
    os.environ["RAILSPEC_SHARED"] = str(SHARED.resolve())
    os.chdir(COPY)
    sys.path.insert(0, str(COPY))
    for name in "tests", "tests.assurance", "tests.shared":
        del sys.modules[name]
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for library in "attrs", "icontract", "networkx":
        import_module(library)
    sys.dont_write_bytecode, sys.pycache_prefix = False, str(COPY / "bytecode")  # for importing afresh


def report(campaigns):
    """Print what became of the chosen mutants, and say whether that is good enough."""
    parts = [campaign.part for campaign in campaigns]
    every = {mutant.name for campaign in campaigns for mutant in campaign.mutants}
    tried = {mutant.name for campaign in campaigns for mutant in campaign.chosen}
    known = {name for name in explained() if part_of(name) in parts}
    alive = tried & {name for name, (test, _) in saved().items() if test is None}
    print(f"| Part | Mutants | Tried | Killed | Explained | Unexplained |\n{'| --- ' * 6}|")
    for part in (*parts, "all"):
        own = {name for name in every if part in ("all", part_of(name))}
        names, left, killed = own & tried, own & alive, len(own & tried - alive)
        share = f" ({killed / len(names):.1%})" if names else ""
        counts = f"{killed}{share} | {len(left & known)} | {len(left - known)}"
        print(f"| {part} | {len(own)} | {len(names)} | {counts} |")
    print(f"\n{sum(os.times()[:4]):.0f} CPU seconds")
    remarks = {"unexplained": alive - known, "gone": known - every, "killed": known & tried - alive}
    for label, names in remarks.items():
        print("".join(f"{label}: {name}\n" for name in sorted(names)), end="")
    kills_enough = tried != every or len(alive) <= (1 - LEAST_KILLED) * len(every)
    return kills_enough and alive <= known <= every


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--survivors", action="store_true", help="skip mutants that the last run killed")
    parser.add_argument("--unexplained", action="store_true", help="and also those in survivors.toml")
    parser.add_argument("--part", action="append", choices=PARTS, help="mutate only this part")
    parser.add_argument("--listed", action="store_true", help="try only the mutants in survivors.toml")
    parser.add_argument("--only", action="append", metavar="TEXT", help="try only those with it in the name")
    parser.add_argument("--budget", type=float, default=math.inf, help="seconds of tests for each mutant")
    options = parser.parse_args()
    work_on_a_copy()
    campaigns = [Campaign(part, options) for part in options.part or PARTS]
    for text in options.only or ():
        if not any(text in mutant.name for campaign in campaigns for mutant in campaign.chosen):
            parser.error(f"no mutant to be tried has {text!r} in its name")
    for campaign in (campaign for campaign in campaigns if campaign.chosen):
        process = get_context("fork").Process(target=campaign.run)  # to import and trace the code anew
        process.start()
        process.join()
        if process.exitcode:
            sys.exit(f"The run of {campaign.part} did not finish.")
    sys.exit(not report(campaigns))


if __name__ == "__main__":
    main()
