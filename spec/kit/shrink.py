"""Making a finding as small as it will go, while it stays the same flaw.

Hypothesis comes first, and simplifies the choices that made the problem. The edits of `smaller` then reach
problems that no generator makes, and they alone can shrink a user's file.
"""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from attrs import evolve

from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.spec.edits import without
from railspec.spec.kit.advisers import Advisers
from railspec.spec.kit.bench import Bench, Outcome
from railspec.spec.kit.report import Finding, Flaw
from railspec.spec.kit.rounds import shrink_drawn
from railspec.spec.kit.smaller import PASSES, attempt
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.trials import Trial, is_large
from railspec.spec.planting.sizes import Size
from railspec.spec.strategies import Tier
from railspec.spec.transformations import ids_of

MOST_TRIES = 1500
SLOW_SECONDS, MOST_SLOW_SECONDS = 0.5, 180
HYPOTHESIS_TRIES = {
    Tier.TINY: 20,
    Tier.DEPOT: 20,
    Tier.DEEP: 5,
    Tier.CROWDED: 5,
    Tier.JOINED: 60,
    Tier.RAILWAY: 12,
    Tier.YEARS: 0,
}
ADVICE_SECONDS = 2

READABLE = Size(assemblies=4, rides=8)

HASTE = {Flaw.HANG: (0.15, 1.5), Flaw.NOT_EXACT: (0.3, 1.5)}
"""These flaws take long to show, so they are shrunk with so few seconds. If the result does not recur with
the full time, the next is tried, and at last an earlier step is taken."""

FALSE_CLAIMS = (Flaw.FALSE_OPTIMAL, Flaw.FALSE_INFEASIBLE, Flaw.BOUND_TOO_HIGH)
UNSOLVED = (Flaw.NEVER_SOLVES, Flaw.TOO_FEW_SOLVED)
SELF_EVIDENT = (Flaw.CRASH, Flaw.HANG, Flaw.UNREADABLE, Flaw.IMPOSSIBLE, Flaw.INSUFFICIENT, Flaw.UNNECESSARY)
"""These show without the right answer, so none is sought while they are shrunk."""

OnShrunk = Callable[[Problem], None]


class _SpentError(BaseException):
    """Shrinking has used up its tries. It passes through Hypothesis."""


def is_readable(finding: Finding) -> bool:
    return READABLE.holds(finding.trial.problem)


def weight(finding: Finding) -> int:
    size = Size.of(finding.trial.problem)
    return 2 * size.assemblies + size.rides


def shrink(
    subject: Subject, finding: Finding, on_shrunk: OnShrunk, memory: Path | None = None
) -> Finding | None:
    """The smallest finding that recurs, or None if none does. Ctrl-C settles for the smallest so far."""
    with Advisers(subject.solver.name, ADVICE_SECONDS) as advisers:
        for seconds in HASTE.get(finding.flaw, (None,)):
            with _bench(subject, finding.flaw, seconds) as bench:
                if seconds is None and _same_flaw(finding, bench.examine(finding.trial)) is None:
                    return None
                shrinker = _Shrinker(bench, advisers, finding, on_shrunk)
                with suppress(KeyboardInterrupt, _SpentError):
                    shrinker.run(memory)
            if confirmed := _recurrence(subject, _sized(shrinker.best)):
                return confirmed
    return _last_that_recurs(subject, shrinker.taken[:-1]) or _recurrence(subject, finding)


def _sized(finding: Finding) -> Finding:
    return evolve(finding, trial=evolve(finding.trial, large=is_large(finding.trial.problem)))


def _last_that_recurs(subject: Subject, ever_smaller: list[Finding]) -> Finding | None:
    """By bisection, since shrinking in haste goes astray at one step and stays so."""
    if not ever_smaller:
        return None
    middle = len(ever_smaller) // 2
    if confirmed := _recurrence(subject, _sized(ever_smaller[middle])):
        return _last_that_recurs(subject, ever_smaller[middle + 1 :]) or confirmed
    return _last_that_recurs(subject, ever_smaller[:middle])


def _bench(subject: Subject, flaw: Flaw, seconds: float | None) -> Bench:
    if seconds is None:
        return Bench(subject, hasty=True)
    if flaw is Flaw.HANG:
        return Bench(evolve(subject, time_limit=seconds / 2), hasty=True, patience=seconds)
    return Bench(evolve(subject, time_limit=min(seconds, subject.time_limit)), hasty=True, patience=30)


def _recurrence(subject: Subject, finding: Finding) -> Finding | None:
    """The finding, as a fresh process shows it again on that problem alone."""
    with Bench(subject) as bench:
        return _same_flaw(finding, bench.examine(finding.trial))


class _Shrinker:
    def __init__(self, bench: Bench, advisers: Advisers, finding: Finding, on_shrunk: OnShrunk) -> None:
        self.bench, self.advisers, self.best, self.on_shrunk = bench, advisers, finding, on_shrunk
        self.tried, self.slow_seconds = {finding.trial.problem}, 0.0
        self.taken: list[Finding] = []

    def run(self, memory: Path | None) -> None:
        """Go through every pass until a whole round gains nothing."""
        first = self.best.trial
        if first.tier in tuple(Tier) and first.origin and (memory or not is_readable(self.best)):
            shrink_drawn(
                self.bench.subject.scope, first, self._fails, HYPOTHESIS_TRIES[Tier(first.tier)], memory
            )
        before = None
        while before is not self.best:
            before = self.best
            for edits_of in PASSES:
                edits, index = list(edits_of(self.best.trial.problem)), 0
                while index < len(edits):
                    if self._accepts(attempt(edits[index])):
                        edits = list(edits_of(self.best.trial.problem))
                    else:
                        index += 1

    def _fails(self, trial: Trial) -> bool:
        """What is simpler to Hypothesis need not be smaller."""
        if (found := self._found(trial)) and weight(found) <= weight(self.best):
            self._take(found)
        return found is not None

    def _accepts(self, problem: Problem | None) -> bool:
        if problem is None or problem in self.tried or not self.bench.subject.takes(problem):
            return False
        if found := self._found(self._trial(problem)):
            self._take(found)
        return found is not None

    def _found(self, trial: Trial) -> Finding | None:
        if len(self.tried) > MOST_TRIES or self.slow_seconds > MOST_SLOW_SECONDS:
            raise _SpentError
        self.tried.add(trial.problem)
        started = time.monotonic()
        found = _same_flaw(self.best, self.bench.examine(trial))
        lacks_a_plan = found is None and self.best.flaw in (*FALSE_CLAIMS, *UNSOLVED, Flaw.NOT_EXACT)
        if lacks_a_plan and (advised := self.advisers.advised(trial)) != trial:
            found = _same_flaw(self.best, self.bench.examine(advised))
        if (seconds := time.monotonic() - started) > SLOW_SECONDS:
            self.slow_seconds += seconds
        return found if found and found.trial.problem == trial.problem else None

    def _take(self, found: Finding) -> None:
        self.best = found
        self.taken.append(found)
        self.on_shrunk(found.trial.problem)

    def _trial(self, problem: Problem) -> Trial:
        old = self.best.trial
        gone = set(ids_of(old.problem)).difference(ids_of(problem))
        planted = old.planted and (without(old.planted, *gone) or Plan())
        laws = old.laws if self.best.flaw is Flaw.BROKEN_LAW else ()
        large = self.best.flaw in SELF_EVIDENT or is_large(problem)
        return Trial(problem, planted, laws, large, tier=old.tier, origin=old.origin)


def _same_flaw(finding: Finding, outcome: Outcome) -> Finding | None:
    """A broken law may turn into the false claim behind it, and one false claim into another."""
    found = outcome.finding
    if finding.flaw in UNSOLVED:
        unsolved = found is None and outcome.answer is not None and outcome.answer.plan is None
        if unsolved and outcome.trial.truth.plan is not None:
            return evolve(finding, trial=outcome.trial, answer=outcome.answer)
        return None
    if found is None:
        return None
    if finding.flaw in (Flaw.BROKEN_LAW, *FALSE_CLAIMS) and found.flaw in FALSE_CLAIMS:
        return found
    same_cause = not finding.rules or finding.rules[0] in found.rules
    same_crash = finding.flaw is not Flaw.CRASH or _crash_site(found) == _crash_site(finding)
    return found if found.flaw is finding.flaw and same_cause and same_crash else None


def _crash_site(finding: Finding) -> list[str]:
    """The kind of exception or exit, and the last line of a Python traceback."""
    return finding.message.split(": ")[:2] + re.findall(r'File "[^\n]*", line \d+', finding.detail)[-1:]
