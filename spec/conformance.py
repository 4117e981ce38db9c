"""Verifying a solver from Python, and from pytest."""

import tempfile
from collections.abc import Iterable
from typing import Any

from railspec.formats.files import FilePath
from railspec.spec.kit.campaign import DEFAULT_EXAMPLES, run_campaign
from railspec.spec.kit.report import Report
from railspec.spec.kit.saving import save
from railspec.spec.kit.subject import DEFAULT_TIME_LIMIT, AnySolver, subject_of
from railspec.spec.kit.summary import report_text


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
) -> Report:
    """Test a solver against the specification. The options are those of ``railspec verify``.

    `solver` is a registered name, ``module:attribute``, ``cmd:COMMAND``, a solver or a plain function.
    """
    subject = subject_of(
        solver, features=features, without=without, exact=exact, time_limit=time_limit, seed=seed, large=large
    )
    report = run_campaign(subject, examples, jobs=jobs, scheduler=scheduler, shrinking=shrink)
    if report.interrupted:
        raise KeyboardInterrupt
    return report


def assert_conforms(solver: AnySolver, *, save_to: FilePath | None = None, **options: Any) -> Report:
    """Run `verify` with these options, and raise AssertionError on a finding.

    The message explains the example, which is saved in `save_to` or a temporary folder.
    """
    __tracebackhide__ = True
    report = verify(solver, **options)
    if not report.conforms:
        raise AssertionError(
            report_text(report, save(report, save_to or tempfile.mkdtemp(prefix="railspec-")))
        )
    return report
