"""Mutation testing of `domain` and `planning`: ``make mutants``, or ``make survivors`` for what is left.

It works on a copy in build/mutants. Each mutant meets only the tests that run its lines, likely killers
first, until one fails. A fault inside a function is swapped into the running program; any other is
imported afresh. It fails if fewer than 95% are killed, or if a survivor is not in survivors.toml.
"""

import argparse
import ast
import gc
import json
import os
import shutil
import signal
import sys
import tomllib
from collections import Counter, defaultdict
from importlib import import_module
from pathlib import Path

from tests.assurance import trial
from tests.assurance.mutants import mutants_of

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "build" / "mutants"
RESULTS = ROOT / "build" / "mutants.json"
EXPLAINED = Path(__file__).with_name("survivors.toml")
FOLDERS = ("railspec/domain", "railspec/planning")
TESTS = ("tests/domain/test_*.py", "tests/planning/test_*.py", "tests/spec_pages/test_deviations.py")
LEFT_OUT = ("test_stateful.py", "test_without_contracts.py")
"""They need other packages, or another process, which would not see the mutant."""
LEAST_KILLED = 0.95


class Campaign:
    def __init__(self, only_survivors):
        self.files = sorted(
            str(f) for pattern in TESTS for f in Path().glob(pattern) if f.name not in LEFT_OUT
        )
        paths = sorted(path for folder in FOLDERS for path in Path(folder).rglob("*.py"))
        self.sources = {str(path): path.read_text() for path in paths}
        self.mutants = [mutant for path, text in self.sources.items() for mutant in mutants_of(path, text)]
        self.seconds, self.tests_at = self._survey()
        self.last = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
        self.killer = {
            m.name: self.last[m.name][0] for m in self.mutants if only_survivors and self._is_settled(m)
        }
        self.kills = defaultdict(Counter)
        self.pace = {}

    def _is_settled(self, mutant):
        killer, context = self.last.get(mutant.name, (None, None))
        return (killer == "import" or killer in self.seconds) and context == mutant.context

    def _survey(self):
        def work(tell):
            Path("survey.json").write_text(json.dumps(trial.survey(self.files, FOLDERS)))

        if not trial.forked(work)[1]:
            sys.exit("The tests fail without any mutant; run them first.")
        return json.loads(Path("survey.json").read_text())

    def covering(self, mutant):
        lines = self.tests_at.get(mutant.path, {})
        return {test for line in mutant.lines for test in lines.get(str(line), ())}

    def in_order(self, mutant, tests):
        """Last time's killer, then those that killed its neighbours, then the quickest."""
        scope, before = mutant.name.partition(":")[0], self.last.get(mutant.name, [None])[0]
        return sorted(tests, key=lambda test: (test != before, -self.kills[scope][test], self.pace[test]))

    def swap_in(self, items):
        """Try each mutant of a function in the running program. One whose lines imports run may go on."""
        for name, item in [*items.items()] * 2:  # the first round fills the tests' caches
            self.pace[name] = trial.timed(item)
        live = trial.LiveFunctions()
        gc.freeze()
        for mutant in (mutant for mutant in self.mutants if mutant.name not in self.killer):
            swaps = live.swaps(mutant.path, mutant.planted_in(self.sources[mutant.path]))
            covering = self.covering(mutant)

            def work(tell, mutant=mutant, swaps=swaps, tests=covering - {""}):
                for function, code in swaps:
                    function.__code__ = code
                trial.run_until_failure(map(items.get, self.in_order(mutant, tests)), self.seconds, tell)

            if swaps and not self.record(mutant, *trial.forked(work)) and "" in covering:
                del self.killer[mutant.name]

    def import_afresh(self):
        first = self.mutants[0]
        if not self._imported(first, ast.parse(self.sources[first.path]))[1]:
            sys.exit("The tests fail when the unchanged code is imported afresh, so no kill would count.")
        for mutant in (mutant for mutant in self.mutants if mutant.name not in self.killer):
            self.record(mutant, *self._imported(mutant, mutant.planted_in(self.sources[mutant.path])))

    def _imported(self, mutant, tree):
        def work(tell):
            def run(items):
                trial.run_until_failure(
                    map(items.get, self.in_order(mutant, self.seconds)), self.seconds, tell
                )

            for name in [name for name in sys.modules if name.partition(".")[0] in ("railspec", "tests")]:
                del sys.modules[name]
            signal.setitimer(signal.ITIMER_PROF, 20)
            with trial.imported_as(mutant.path, tree):
                trial.collected(self.files, run)

        return trial.forked(work)

    def record(self, mutant, last_test, survived):
        self.killer[mutant.name] = None if survived else last_test
        if not survived:
            self.kills[mutant.name.partition(":")[0]][last_test] += 1
        if len(self.killer) % 100 == 0:
            self.save()
            print(f"{len(self.killer)} of {len(self.mutants)}", file=sys.__stderr__, flush=True)
        return not survived

    def save(self):
        tried = {m.name: (self.killer[m.name], m.context) for m in self.mutants if m.name in self.killer}
        RESULTS.write_text(json.dumps(tried, indent=1))


def work_on_a_copy():
    shutil.rmtree(COPY, ignore_errors=True)
    for folder in (*FOLDERS, "tests"):
        source = ROOT / folder.removeprefix("railspec/")
        shutil.copytree(source, COPY / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", COPY)
    os.chdir(COPY)
    sys.path.insert(0, str(COPY))
    for name in "tests", "tests.assurance":
        del sys.modules[name]
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for library in "attrs", "icontract", "networkx":
        import_module(library)


def report(killer):
    groups = tomllib.loads(EXPLAINED.read_text()).get("group", [])
    explained = {name for group in groups for name in group["mutants"]}
    alive = {name for name, test in killer.items() if test is None}
    share, cpu = 1 - len(alive) / len(killer), sum(os.times()[:4])
    print("| Mutants | Killed | Explained | Unexplained | CPU seconds |\n| --- | --- | --- | --- | --- |")
    killed = f"{len(killer) - len(alive)} ({share:.1%})"
    print(f"| {len(killer)} | {killed} | {len(alive & explained)} | {len(alive - explained)} | {cpu:.0f} |")
    for label, names in (
        ("unexplained", alive - explained),
        ("explained, but gone or killed", explained - alive),
    ):
        print("".join(f"{label}: {name}\n" for name in sorted(names)), end="")
    return share >= LEAST_KILLED and alive <= explained


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--survivors", action="store_true", help="skip mutants that the last run killed")
    only_survivors = parser.parse_args().survivors
    work_on_a_copy()
    campaign = Campaign(only_survivors)
    try:
        trial.collected(["-s", *campaign.files], campaign.swap_in)
        campaign.import_afresh()
    finally:
        campaign.save()
    sys.exit(not report(campaign.killer))


if __name__ == "__main__":
    main()
