"""Verifying a solver from Python, and from pytest."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from railspec.formats.files import FilePath, write_atomically
from railspec.spec.kit.batches import LostError
from railspec.spec.kit.campaign import DEFAULT_EXAMPLES, Campaign
from railspec.spec.kit.report import Report
from railspec.spec.kit.saving import save
from railspec.spec.kit.subject import DEFAULT_TIME_LIMIT, AnySolver, subject_of
from railspec.spec.kit.summary import report_text, report_to_junit


def verify(
    solver: AnySolver,
    *,
    examples: int = DEFAULT_EXAMPLES,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    features: Iterable[str] | None = None,
    without: Iterable[str] = (),
    exact: bool | None = None,
    large: bool = True,
    shrink: bool = True,
    jobs: int = 1,
    scheduler: str | None = None,
    quick: bool = False,
    largest: Mapping[str, int] | str | None = None,
    min_solved: float = 0,
    replay: FilePath | Iterable[FilePath] = (),
    known: FilePath | None = None,
    save_to: FilePath | None = None,
) -> Report:
    """Test a solver against the specification. The options are those of ``railspec verify``.

    `solver` is a registered name, ``module:attribute``, ``cmd:COMMAND``, a solver or a plain function.
    A finding is saved in `save_to`, and tried first when that folder is given again. Raises ConnectionError
    if a cluster is lost.
    """
    subject = subject_of(
        solver,
        features=features,
        without=without,
        exact=exact,
        time_limit=time_limit,
        seed=seed,
        large=large,
        largest=largest,
    )
    campaign = Campaign(subject, min_solved, shrink, Path(save_to) if save_to else None)
    report = campaign.as_asked(examples, jobs, scheduler, quick=quick, replay=replay, known=known)
    if report.interrupted:
        raise KeyboardInterrupt
    if report.lost:
        raise LostError(report_text(report))
    if save_to:
        save(report, save_to)
    return report


def assert_conforms(
    solver: AnySolver, *, save_to: FilePath | None = None, junit: FilePath | None = None, **options: Any
) -> Report:
    """Run `verify` with these options, and raise AssertionError on a finding.

    The message explains the example, which is saved in `save_to` or a temporary folder. `junit` is a file for
    the report as JUnit XML.
    """
    __tracebackhide__ = True
    report = verify(solver, save_to=save_to, **options)
    saved = None if report.conforms else save(report, save_to or tempfile.mkdtemp(prefix="railspec-"))
    if junit:
        write_atomically(junit, report_to_junit(report, saved))
    if not report.conforms:
        raise AssertionError(report_text(report, saved))
    return report
