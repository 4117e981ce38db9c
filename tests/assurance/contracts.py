"""Mutants of the searches and of `apply_changes`, with only the contracts as the judge: ``make contracts``.

Each mutant answers the same generated questions. Where an answer differs from the right one, the question is
asked again in audit mode, and the mutant is caught if a contract then fails. The right answer only picks out
the mutants that matter. It fails if fewer than 90% of those are caught.
"""

import gc
import os
import signal
import sys
import time
from argparse import ArgumentParser
from collections import Counter
from functools import partial
from itertools import islice
from multiprocessing import get_context
from pathlib import Path

from icontract import ViolationError

from railspec import planning
from railspec.planning import apply_changes, auditing, check, cost_of, gen_changes
from railspec.planning.generate import best_plan, some_change_is_needed
from tests.assurance import trial
from tests.assurance.mutants import mutants_of
from tests.assurance.pairs import pair
from tests.campaign.cases import draw

FOLDER = Path(planning.__file__).resolve().parent
FILES = [*sorted((FOLDER / "search").rglob("*.py")), FOLDER / "core" / "update.py"]
EFFORT, LEAST_CAUGHT = 100_000, 0.9
MOST_AUDITS = 8
"""A mutant counts as missed once the contracts have passed so many of its wrong answers."""

CAUGHT, MISSED, SAME, CRASHED = "caught", "missed", "changes no result", "crashes or hangs"


def verdict_on(problem, plan):
    """Without the wording of violations, which no contract speaks of."""
    verdict = check(problem, plan)
    needless = [(v.assemblies, v.at) for v in verdict.violations if verdict.sufficient]
    return verdict.possible, verdict.sufficient, verdict.necessary, verdict.cost, needless


def least_cost(problem):
    return (plan := best_plan(problem)) and cost_of(problem, plan)


def first_costs(problem):
    return [cost_of(problem, plan) for plan in islice(gen_changes(problem), 2)]


def questions(pairs, problems):
    asked = [partial(verdict_on, *pair(number, seed=1)) for number in range(pairs)]
    for case in (draw(1, number) for number in range(problems)):
        asked.append(partial(least_cost, case.problem))
        if case.best and case.best.changes:
            asked += [partial(question, case.problem, case.best) for question in (verdict_on, apply_changes)]
        if len(case.problem.grid) * len(case.problem.assemblies) <= 20 and some_change_is_needed(
            case.problem
        ):
            asked.append(partial(first_costs, case.problem))
    return asked


class Trial:
    def __init__(self, asked):
        self.asked, self.right, self.seconds = asked, [], []
        for question in asked:
            started = time.process_time()
            self.right.append(question())
            self.seconds.append(time.process_time() - started)
        self.reached = trial.lines_reached(asked, FILES)
        self.live = trial.LiveFunctions()
        gc.freeze()

    def fate(self, mutant):
        """None for a fault in code that only an import runs."""
        if not (swaps := self.live.swaps(mutant.path, mutant.planted_in(Path(mutant.path).read_text()))):
            return None
        numbers = {n for line in mutant.lines for n in self.reached.get((mutant.path, line), ())}

        def work(tell):
            for function, code in swaps:
                function.__code__ = code
            tell(self._ask(sorted(numbers, key=self.seconds.__getitem__), tell))

        told, has_ended = trial.forked(work)
        return told if has_ended or told == MISSED else CRASHED

    def _ask(self, numbers, tell):
        passed = 0
        try:
            for number in numbers:
                signal.setitimer(signal.ITIMER_PROF, 0.5 + 10 * self.seconds[number])
                if self.asked[number]() != self.right[number]:
                    tell(MISSED)
                    signal.setitimer(signal.ITIMER_PROF, 60)
                    with auditing(EFFORT):
                        self.asked[number]()
                    if (passed := passed + 1) == MOST_AUDITS:
                        break
        except ViolationError:
            return CAUGHT
        return MISSED if passed else SAME


def fate_of(mutant):
    return mutant, TRIAL.fate(mutant)


def main():
    global TRIAL
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=200, help="how many generated pairs to check")
    parser.add_argument("--problems", type=int, default=60, help="how many generated problems to search")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="try one mutant in N")
    options = parser.parse_args()
    mutants = [mutant for file in FILES for mutant in mutants_of(str(file), file.read_text())]
    TRIAL, fates = Trial(questions(options.pairs, options.problems)), Counter()
    with get_context("fork").Pool() as pool:
        for mutant, fate in pool.imap_unordered(fate_of, mutants[:: options.every]):
            fates[fate] += fate is not None
            if fate == MISSED:
                print(f"missed: {os.path.relpath(mutant.name)}", flush=True)
    share = fates[CAUGHT] / (fates[CAUGHT] + fates[MISSED])
    print(*(f"{fates[fate]:>7,}  {fate}" for fate in (SAME, CRASHED, CAUGHT, MISSED)), sep="\n")
    print(
        f"Of the mutants that change a result on {len(TRIAL.asked)} questions, contracts catch {share:.1%}."
    )
    return share < LEAST_CAUGHT


if __name__ == "__main__":
    sys.exit(main())
