"""``railspec verify``."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console
from railspec.cli.page import ReportPath, write_report
from railspec.cli.reading import warnings_shown

if TYPE_CHECKING:
    from railspec.spec.kit.report import Report

INTERRUPTED = 130
QUIET_SECONDS = 2.0
STORAGE = "HYPOTHESIS_STORAGE_DIRECTORY"

SolverName = Annotated[
    str,
    typer.Argument(
        metavar="SOLVER", help="A registered name, module:attribute, cmd:COMMAND or cmd-stream:COMMAND."
    ),
]
Examples = Annotated[
    int, typer.Option(metavar="N", min=1, help="How many problems to try. --quick makes 50 of 500.")
]
Features = Annotated[
    list[str] | None,
    typer.Option(
        metavar="A,B",
        help="Test these features, in place of the solver's own. 'railspec solvers' lists them.",
    ),
]
Without = Annotated[list[str] | None, typer.Option(metavar="A,B", help="Features to leave out.")]
Exact = Annotated[
    bool | None,
    typer.Option(
        "--exact/--not-exact",
        help="Whether the solver always finds a best plan, given time; by default, what it declares. "
        "An exact solver must finish small problems.",
    ),
]
Large = Annotated[bool, typer.Option(help="Also try problems too large for exhaustive search.")]
Quick = Annotated[
    bool, typer.Option("--quick", help="For pull requests: 50 problems, of at most 20 assemblies and 3 days.")
]
Largest = Annotated[
    str | None,
    typer.Option(
        metavar="SIZE", help="The most that the solver takes on, such as assemblies=12,rides=200,days=3."
    ),
]
MinSolved = Annotated[
    float,
    typer.Option(
        metavar="SHARE", min=0, max=1, help="Fail below this share, from 0 to 1, of the problems with a plan."
    ),
]
Shrink = Annotated[bool, typer.Option(help="Make a counterexample as small as it will go.")]
Jobs = Annotated[int, typer.Option("--jobs", "-j", metavar="N", min=1, max=256, help="Processes to use.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster. Needs the extra dask.")
]
Replay = Annotated[
    list[Path] | None,
    typer.Option(metavar="PROBLEM", help="Try only this problem, or those in this folder. Repeatable."),
]
Known = Annotated[
    Path | None,
    typer.Option(
        metavar="PLAN",
        help="With --replay: a plan known to suffice, for a problem that is too large to search.",
    ),
]
SaveTo = Annotated[
    Path,
    typer.Option(
        metavar="FOLDER",
        file_okay=False,
        help="Where findings are saved. Without --replay, those in it are tried first.",
    ),
]
JUnit = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML here.", callback=console.writable)
]


def verify(
    solver: SolverName,
    examples: Examples = 500,
    seed: console.Seed = 0,
    time_limit: console.TimeLimit = 3,
    features: Features = None,
    without: Without = None,
    exact: Exact = None,
    large: Large = True,
    shrink: Shrink = True,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    replay: Replay = None,
    known: Known = None,
    save_to: SaveTo = Path("railspec-findings"),
    junit: JUnit = None,
    as_json: Annotated[
        bool, console.json_option("Print the counts, and any finding with its files, as JSON.")
    ] = False,
    page: ReportPath = None,
    quick: Quick = False,
    largest: Largest = None,
    min_solved: MinSolved = 0,
) -> None:
    """Test a solver against the specification. Get a small counterexample, or a count of what was tested.

    The seed picks the problems, and is passed to the solver. The time limit holds for each problem.

    Exit codes: 0 the solver conforms; 1 a finding; 2 bad usage, or a lost cluster; 130 cut short by Ctrl-C.
    """
    from railspec.spec.kit.campaign import Campaign
    from railspec.spec.kit.subject import subject_of

    if known and not replay:
        raise typer.BadParameter("needs --replay", param_hint="--known")
    console.keep_inputs(junit, *(replay or ()), *filter(None, [known]))
    # What a solver prints is not the result.
    with redirect_stdout(sys.stderr), hypothesis_elsewhere(), warnings_shown():
        subject = subject_of(
            solver,
            features=features,
            without=without or (),
            exact=exact,
            time_limit=time_limit,
            seed=seed,
            large=large,
            largest=largest,
        )
        campaign = Campaign(subject, min_solved, shrink, save_to, NewsLines())
        report = campaign.as_asked(examples, jobs, scheduler, quick=quick, replay=replay or (), known=known)
    _present(report, save_to, junit, as_json)
    if found := report.finding:
        title, plan = f"Counterexample for {solver}", found.answer.plan if found.answer else None
        write_report(page, found.trial.problem, plan, title=title, answer=found.answer, notes=[found.message])
    elif page:
        console.warn(f"There is no finding to draw, so {page} was not written.")
    if report.lost:
        raise typer.Exit(console.BAD_INPUT)
    raise typer.Exit(INTERRUPTED if report.interrupted else 0 if report.conforms else console.NOT_VALID)


def _present(report: "Report", save_to: Path, junit: Path | None, as_json: bool) -> None:
    from railspec.formats.files import write_atomically
    from railspec.spec.kit.saving import save
    from railspec.spec.kit.summary import report_text, report_to_json, report_to_junit

    saved = None
    try:
        saved = save(report, save_to)
    finally:  # a finding that cannot be saved is still shown
        if as_json:
            console.say_json(report_to_json(report, saved))
        else:
            console.say([report_text(report, saved)])
        if junit:
            write_atomically(junit, report_to_junit(report, saved))


@contextmanager
def hypothesis_elsewhere() -> Iterator[None]:
    """Keep Hypothesis from leaving its caches in the current folder."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        is_ours = os.environ.setdefault(STORAGE, folder) == folder
        try:
            yield
        finally:
            if is_ours:
                del os.environ[STORAGE]


class NewsLines:
    """Prints how far the campaign is, at most every two seconds."""

    def __init__(self) -> None:
        self._started = self._shown_at = time.monotonic()

    def __call__(self, news: str) -> None:
        if (now := time.monotonic()) >= self._shown_at + QUIET_SECONDS:
            self._shown_at = now
            console.warn(f"{now - self._started:5.0f} s: {news}")
