"""A campaign: put problems to a solver until one breaks it, and make that one small."""

from collections.abc import Callable
from contextlib import closing, suppress

from attrs import evolve

from railspec.formats import InputError
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.solvers.protocol import features_of
from railspec.spec.kit import batches
from railspec.spec.kit.bench import Bench
from railspec.spec.kit.report import Finding, Flaw, Report, Tally
from railspec.spec.kit.shrink import shrink
from railspec.spec.kit.subject import Subject
from railspec.spec.kit.timeline import size_of
from railspec.spec.kit.trials import Trial, draw_trial, is_large, laws_for

DEFAULT_EXAMPLES = 500

SMALL = 8
"""An example with at most this many rides, and half as many assemblies, is small enough to read."""
FURTHER_STARTS = 3

OnNews = Callable[[str], None]
"""Hears how far a campaign is, after every step."""


def ignore_news(news: str) -> None:
    """For a caller who does not care."""


def run_campaign(
    subject: Subject,
    examples: int = DEFAULT_EXAMPLES,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    shrinking: bool = True,
    on_news: OnNews = ignore_news,
) -> Report:
    """On Ctrl-C the report covers what was done, and says that it was interrupted."""
    tally, finding = Tally(), None
    try:
        with closing(_batches(subject, examples, jobs, scheduler)) as results:
            for more, finding in results:
                tally.add(more)
                on_news(f"{tally.problems['all']:,} of {examples:,} problems")
                if finding:
                    break
    except KeyboardInterrupt:
        return Report(subject, tally, interrupted=True)

    report = Report(subject, tally, finding, tally.problems["all"] if finding else None)
    if finding is None and not tally.problems["solved"]:
        message = (
            f"The solver gave no plan for any of the {tally.problems['solvable']:,} problems that have one."
        )
        report = Report(subject, tally, Finding(Flaw.NEVER_SOLVES, message, draw_trial(subject, 1)), 1)
    return _smallest(_shrunk(report, on_news), examples, on_news) if shrinking else report


def replay(subject: Subject, problem: Problem, known: Plan | None = None) -> Report:
    """Judge the solver on one problem, with every law. Here too it must give a plan if there is one."""
    if lacking := sorted(features_of(problem) - subject.features):
        raise InputError.because(
            "problem", f"uses {', '.join(lacking)}, which the solver does not declare", "usage"
        )
    trial = Trial(problem, known, tuple(laws_for(subject)), is_large(problem))
    with Bench(subject) as bench:
        outcome = bench.examine(trial)
    finding, tally = outcome.finding, outcome.tally()
    if finding is None and tally.problems["solvable"] and not tally.problems["solved"]:
        finding = Finding(
            Flaw.NEVER_SOLVES, "The solver gave no plan, but there is one.", trial, outcome.answer
        )
    return Report(subject, tally, finding)


def _batches(subject: Subject, examples: int, jobs: int, scheduler: str | None) -> batches.Batches:
    for name, number in (("examples", examples), ("jobs", jobs)):
        if number < 1:
            raise InputError.because(name, f"must be at least 1, not {number}", "usage")
    if scheduler is None:
        return batches.on_processes(subject, examples, jobs) if jobs > 1 else batches.here(subject, examples)
    if jobs > 1:
        raise InputError.because("jobs", "cannot be combined with a scheduler, whose workers decide", "usage")
    return batches.on_cluster(subject, examples, scheduler)


def _smallest(report: Report, examples: int, on_news: OnNews) -> Report:
    """Shrinking can stick at an example that is still large. The same flaw on a later problem may not."""

    def size(report: Report) -> int:
        problem = report.finding.trial.problem if report.finding and report.repeatable else None
        return max(2 * len(problem.assemblies), len(list(problem.schedule.rides()))) if problem else 0

    if report.finding is None or report.found_at is None or size(report) <= SMALL:
        return report
    flaw, starts, subject = report.finding.flaw, FURTHER_STARTS, report.subject
    with suppress(KeyboardInterrupt), Bench(subject) as bench:
        for number in range(report.found_at + 1, examples + 1):
            if (found := bench.examine(draw_trial(subject, number)).finding) is not None:
                if found.flaw is flaw:
                    other = _shrunk(evolve(report, finding=found, found_at=number), on_news)
                    report = other if 0 < size(other) < size(report) else report
                if size(report) <= SMALL or not (starts := starts - 1):
                    break
    return report


def _shrunk(report: Report, on_news: OnNews) -> Report:
    if report.finding is None:
        return report
    news = f"{report.finding.flaw} at problem {report.found_at:,}, shrinking (Ctrl-C stops that)"
    on_news(news)
    try:
        small = shrink(report.subject, report.finding, lambda problem: on_news(f"{news}: {size_of(problem)}"))
    except KeyboardInterrupt:
        return report
    return evolve(report, finding=small) if small else evolve(report, repeatable=False)
