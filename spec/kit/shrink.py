"""Making a finding as small as it will go, while it stays the same flaw."""

from collections.abc import Callable
from contextlib import suppress
from functools import reduce

from attrs import evolve

from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import features_of
from railspec.spec.edits import without
from railspec.spec.kit.bench import Bench, Outcome
from railspec.spec.kit.report import Finding, Flaw
from railspec.spec.kit.smaller import PASSES, attempt
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.trials import Trial, is_large
from railspec.spec.transformations import ids_of

MOST_TRIES = 1500

HANG_PATIENCES = (0.15, 1.5)
"""A hang is shrunk with little patience. If the result does not hang in full, more is tried."""

FALSE_CLAIMS = (Flaw.FALSE_OPTIMAL, Flaw.FALSE_INFEASIBLE, Flaw.BOUND_TOO_HIGH)
SELF_EVIDENT = (Flaw.CRASH, Flaw.HANG, Flaw.UNREADABLE, Flaw.IMPOSSIBLE, Flaw.INSUFFICIENT, Flaw.UNNECESSARY)
"""These show without exhaustive search, so none is run while they are shrunk."""

OnShrunk = Callable[[Problem], None]


def recurrence(subject: Subject, finding: Finding) -> Finding | None:
    """The finding, as a fresh process shows it again on that problem alone."""
    with Bench(subject) as bench:
        return _same_flaw(finding, bench.examine(finding.trial))


def shrink(subject: Subject, finding: Finding, on_shrunk: OnShrunk) -> Finding | None:
    """The smallest finding that recurs, or None if none does. Ctrl-C settles for the smallest so far."""
    if finding.flaw is not Flaw.HANG and recurrence(subject, finding) is None:
        return None
    for patience in HANG_PATIENCES if finding.flaw is Flaw.HANG else (None,):
        with Bench(subject, patience) as bench:
            shrinker = _Shrinker(bench, finding, on_shrunk)
            with suppress(KeyboardInterrupt):
                shrinker.run()
        small = shrinker.best.trial
        if confirmed := recurrence(
            subject, evolve(shrinker.best, trial=evolve(small, large=is_large(small.problem)))
        ):
            return confirmed
    return recurrence(subject, finding)


class _Shrinker:
    def __init__(self, bench: Bench, finding: Finding, on_shrunk: OnShrunk) -> None:
        self.bench, self.best, self.on_shrunk = bench, finding, on_shrunk
        self.tried = {finding.trial.problem}

    def run(self) -> None:
        """Go through every pass until a whole round gains nothing."""
        before = None
        while before is not self.best:
            before = self.best
            for edits_of in PASSES:
                edits, index = list(edits_of(self.best.trial.problem)), 0
                while index < len(edits) and len(self.tried) <= MOST_TRIES:
                    if self._accepts(attempt(edits[index])):
                        edits = list(edits_of(self.best.trial.problem))
                    else:
                        index += 1

    def _accepts(self, problem: Problem | None) -> bool:
        if (
            problem is None
            or problem in self.tried
            or not features_of(problem) <= self.bench.subject.features
        ):
            return False
        self.tried.add(problem)
        found = _same_flaw(self.best, self.bench.examine(self._trial(problem)))
        if found is None or found.trial.problem != problem:
            return False
        self.best = found
        self.on_shrunk(problem)
        return True

    def _trial(self, problem: Problem) -> Trial:
        old = self.best.trial
        gone = set(ids_of(old.problem)).difference(ids_of(problem))
        planted = old.planted and reduce(lambda plan, name: without(plan, name) or Plan(), gone, old.planted)
        laws = old.laws if self.best.flaw is Flaw.BROKEN_LAW else ()
        return Trial(problem, planted, laws, large=self.best.flaw in SELF_EVIDENT or is_large(problem))


def _same_flaw(finding: Finding, outcome: Outcome) -> Finding | None:
    """A broken law may turn into the false claim behind it, once the problem is small enough to search."""
    found = outcome.finding
    if finding.flaw is Flaw.NEVER_SOLVES:
        unsolved = found is None and outcome.answer is not None and outcome.answer.plan is None
        if unsolved and outcome.trial.truth.plan is not None:
            return evolve(finding, trial=outcome.trial, answer=outcome.answer)
        return None
    if found is None:
        return None
    if finding.flaw is Flaw.BROKEN_LAW and found.flaw in FALSE_CLAIMS:
        return found
    same_cause = not finding.rules or finding.rules[0] in found.rules
    return found if found.flaw is finding.flaw and same_cause else None
