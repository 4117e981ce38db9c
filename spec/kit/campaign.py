"""A campaign: put problems to a solver until one breaks it, and make that one small."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

from attrs import evolve, frozen

from railspec.formats import InputError
from railspec.formats.files import FilePath
from railspec.solvers.protocol import features_of
from railspec.spec.kit import batches
from railspec.spec.kit.advisers import Advisers
from railspec.spec.kit.bench import Bench
from railspec.spec.kit.corpus import given_trial, problem_paths
from railspec.spec.kit.report import Finding, Flaw, Report, Tally
from railspec.spec.kit.rounds import rounds, trials_of, try_remembered
from railspec.spec.kit.saving import saved_trials
from railspec.spec.kit.shrink import is_readable, shrink, weight
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.timeline import size_of
from railspec.spec.kit.trials import SAVED, Trial, laws_for
from railspec.spec.planting.sizes import Size
from railspec.spec.strategies import TINY_TIERS

DEFAULT_EXAMPLES = 500
QUICK_EXAMPLES, QUICK_SIZE = 50, Size(assemblies=20, days=3)

FURTHER_STARTS = 3
FURTHER_PROBLEMS = 200
ADVICE_SECONDS = 10
"""The least time that each of our solvers gets to find a plan for a user's problem."""

OnNews = Callable[[str], None]
"""Hears how far a campaign is, after every step."""


def ignore_news(news: str) -> None:
    """For a caller who does not care."""


@frozen
class Campaign:
    """The findings in the folder `saved` are tried first. On Ctrl-C a report covers what was done."""

    subject: Subject
    min_solved: float = 0
    shrinking: bool = True
    saved: Path | None = None
    on_news: OnNews = ignore_news

    def __attrs_post_init__(self) -> None:
        if not 0 <= self.min_solved <= 1:
            raise InputError.because(
                "min-solved", f"must be a share from 0 to 1, not {self.min_solved}", "usage"
            )

    def as_asked(
        self,
        examples: int,
        jobs: int,
        scheduler: str | None,
        *,
        quick: bool,
        replay: FilePath | Iterable[FilePath],
        known: FilePath | None,
    ) -> Report:
        """The run that the options of the command and of `verify` call for."""
        paths = problem_paths(replay)
        if known is not None and len(paths) != 1:
            raise InputError.because("known", "needs --replay with one problem", "usage")
        if paths:
            return self.replay([given_trial(path, known) for path in paths])
        if not quick:
            return self.run(examples, jobs, scheduler)
        subject = evolve(self.subject, largest=self.subject.largest.within(QUICK_SIZE))
        examples = QUICK_EXAMPLES if examples == DEFAULT_EXAMPLES else examples
        return evolve(self, subject=subject).run(examples, jobs, scheduler)

    def run(self, examples: int = DEFAULT_EXAMPLES, jobs: int = 1, scheduler: str | None = None) -> Report:
        """Judge the solver on generated problems."""
        generated = _batches(self.subject, examples, jobs, scheduler)
        earlier = self._report(self._earlier_findings(), None)
        if not earlier.conforms:
            return self._shrunk(evolve(earlier, found_at=None))
        report = self._report(generated, examples)
        files = earlier.tally.tiers
        report.tally.problems["saved"] = files[SAVED, "all"]
        report.tally.problems["saved_unsolved"] = files[SAVED, "solvable"] - files[SAVED, "solved"]
        return self._smallest(self._shrunk(self._with_enough_solved(report)), examples)

    def replay(self, given: Sequence[Trial]) -> Report:
        """Judge the solver on a user's problems, with every law, against the best plans of our solvers."""
        taken = [trial for trial in given if self.subject.takes(trial.problem)]
        if not taken:
            lacking = ", ".join(sorted(features_of(given[0].problem) - self.subject.features))
            why = (
                f"uses {lacking}, which the solver does not declare"
                if lacking
                else "is larger than the solver declares"
            )
            raise InputError.because(given[0].origin or "problem", why, "usage")
        with Advisers(self.subject.solver.name, max(ADVICE_SECONDS, self.subject.time_limit)) as advisers:
            advised = map(advisers.advised, self._with_every_law(taken))
            report = self._report(batches.one_by_one(self.subject, advised), len(taken))
        report.tally.problems["beyond"] = len(given) - len(taken)
        return self._shrunk(evolve(self._with_enough_solved(report), found_at=None))

    def _report(self, results: batches.Batches, examples: int | None) -> Report:
        report = Report(self.subject, Tally(), min_solved=self.min_solved)
        try:
            with closing(results):
                for tally, finding in results:
                    report.tally.add(tally)
                    self.on_news(
                        f"{report.examples:,} of {examples:,} problems" if examples else "saved findings"
                    )
                    if finding:
                        return evolve(report, finding=finding, found_at=report.examples)
        except KeyboardInterrupt:
            return evolve(report, interrupted=True)
        except batches.LostError as error:
            return evolve(report, lost=str(error))
        return report

    def _earlier_findings(self) -> batches.Batches:
        """The saved problems, which are the smallest, and then the examples that Hypothesis remembers."""
        if self.saved is None or self._memory is None:
            return
        saved = (
            trial
            for trial in saved_trials(self.saved)
            if self.subject.takes(trial.problem) and (self.subject.large or not trial.large)
        )
        yield from batches.one_by_one(self.subject, self._with_every_law(saved))
        found: list[batches.Batch] = []
        with Bench(self.subject) as bench:

            def fails(trial: Trial) -> bool:
                outcome = bench.examine(evolve(trial, tier=SAVED))
                if outcome.finding:
                    found.append(batches.Batch(outcome.tally(), outcome.finding))
                return outcome.finding is not None

            try_remembered(self.subject.scope, fails, self._memory)
        yield from found

    @property
    def _memory(self) -> Path | None:
        return self.saved and self.saved / ".hypothesis"

    def _with_every_law(self, given: Iterable[Trial]) -> Iterator[Trial]:
        return (evolve(trial, laws=tuple(laws_for(self.subject.features))) for trial in given)

    def _with_enough_solved(self, report: Report) -> Report:
        solved, solvable = (report.tally.problems[sort] for sort in ("solved", "solvable"))
        if not report.conforms or (example := report.tally.unsolved) is None:
            return report
        if not solved:
            message = f"The solver gave no plan for any of the {solvable:,} problems that have one."
            message = message if solvable > 1 else "The solver gave no plan, but there is one."
            return evolve(report, finding=Finding(Flaw.NEVER_SOLVES, message, example))
        if solved / solvable < self.min_solved:
            message = (
                f"The solver gave a plan for {solved:,} of the {solvable:,} problems that have one, "
                f"which is less than the {100 * self.min_solved:g}% asked. This is one that it left."
            )
            return evolve(report, finding=Finding(Flaw.TOO_FEW_SOLVED, message, example))
        return report

    def _shrunk(self, report: Report) -> Report:
        finding = report.finding
        if finding is None or not self.shrinking:
            return report
        news = f"{finding.flaw} found, shrinking (Ctrl-C stops that)"
        self.on_news(news)
        try:
            small = shrink(
                self.subject, finding, lambda p: self.on_news(f"{news}: {size_of(p)}"), self._memory
            )
        except KeyboardInterrupt:
            return report
        return evolve(report, finding=small) if small else evolve(report, repeatable=False)

    def _smallest(self, report: Report, examples: int) -> Report:
        """Shrinking can stick at an example that is still large. The same flaw on a later one may not."""
        best = report.finding
        if not (self.shrinking and report.repeatable and best and report.found_at) or is_readable(best):
            return report
        scope, starts = self.subject.scope, FURTHER_STARTS
        later = (
            pair
            for each in rounds(scope, examples)
            if each.tier in TINY_TIERS and each.numbers[-1] > report.found_at
            for pair in zip(each.numbers, trials_of(scope, each), strict=False)
            if pair[0] > report.found_at
        )
        smallest = report
        with suppress(KeyboardInterrupt), Bench(self.subject) as bench:
            for number, trial in islice(later, FURTHER_PROBLEMS):
                if (found := bench.examine(trial).finding) is None:
                    continue
                if found.flaw is best.flaw:
                    other = self._shrunk(evolve(report, finding=found, found_at=number))
                    if other.repeatable and other.finding and weight(other.finding) < weight(best):
                        smallest, best = other, other.finding
                if is_readable(best) or not (starts := starts - 1):
                    break
        return smallest


def _batches(subject: Subject, examples: int, jobs: int, scheduler: str | None) -> batches.Batches:
    for name, number in (("examples", examples), ("jobs", jobs)):
        if number < 1:
            raise InputError.because(name, f"must be at least 1, not {number}", "usage")
    if scheduler is None:
        return batches.on_processes(subject, examples, jobs) if jobs > 1 else batches.here(subject, examples)
    if jobs > 1:
        raise InputError.because("jobs", "cannot be combined with a scheduler, whose workers decide", "usage")
    return batches.on_cluster(subject, examples, scheduler)
